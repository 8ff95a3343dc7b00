--- hj.field: a field from its values on a mesh.
local names = require "hjlab.names"
local native = require "hjlab.native"

local DEFAULTS = { time = 0, degree = 1, basis = false, order = 0 }

--- The bases that are linear between the vertices, and whose coefficients are the values there.
local ON_A_BOX, ON_SIMPLICES = "multilinear", "lagrange"

--- Degrees and orders are far below this, which fits the integers of C.
local HIGHEST = 1000

---@param options table
local function check(options)
  for _, key in ipairs { "degree", "order" } do
    local value = options[key]
    if not (type(value) == "number" and value % 1 == 0 and value >= 0 and value <= HIGHEST) then
      names.raise(("hj.field: %s must be a whole number from 0 to %d, got %s"):format(key, HIGHEST, tostring(value)))
    end
  end
  if not (type(options.time) == "number" and math.abs(options.time) < math.huge) then
    names.raise(("hj.field: time must be a finite number, got %s"):format(tostring(options.time)))
  elseif options.basis and type(options.basis) ~= "string" then
    names.raise(("hj.field: basis must be the name of a plugin, got %s"):format(tostring(options.basis)))
  end
end

---@param mesh hjlab.Mesh
---@param values hjlab.Array|number[]
---@param given table?
---@return hjlab.Solution
return function(mesh, values, given)
  local options = names.with_defaults("hj.field", given, DEFAULTS)
  check(options)
  if (getmetatable(mesh) or {}).__name ~= "hjlab.mesh" then
    names.raise(("expected a mesh, as in hj.field(mesh, values); got %s"):format(tostring(mesh)))
  end
  local has_length = type(values) == "table" or (getmetatable(values) or {}).__name == "hjlab.array"
  if has_length and not options.basis and options.degree == 1 and #values ~= mesh.vertices then
    names.raise(("a field needs a value for each of the %d vertices of its mesh, got %d")
      :format(mesh.vertices, #values))
  end
  local basis = options.basis or mesh:axes() and ON_A_BOX or ON_SIMPLICES
  return native.field(mesh, values, basis, options.degree, options.order, options.time)
end
