--- The trial of a basis: its fields against differences, and against the polynomials of its degree.
local fields = require "hjlab.conformance.fields"
local hj = require "hjlab"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

--- Some bases are described by an order as well, which nothing but trying can tell.
local HIGHEST_ORDER = 12

local MESHES = {
  { "an uneven interval", 1, function() return hj.mesh.interval { nodes = { 0, 0.2, 0.7, 1 } } end },
  { "an interval", 1, function() return hj.mesh.interval { cells = 12 } end },
  { "rectangles", 2, function() return hj.mesh.box { to = { 1, 0.7 }, cells = { 3, 2 } } end },
  { "triangles", 2, function() return hj.mesh.box { to = { 1, 0.7 }, cells = 2, shape = "triangle" } end },
  { "a box", 3, function() return hj.mesh.box { to = { 1, 0.7, 0.5 }, cells = { 2, 1, 2 } } end },
}

local CASES = {}
for _, entry in ipairs(MESHES) do
  for degree = 0, 3 do
    local name = ("degree %d on %s"):format(degree, entry[1])
    table.insert(CASES, { name = name, dim = entry[2], mesh = entry[3], degree = degree })
  end
end

--- The basis on the mesh of a case, with the least order that it accepts.
---@param name string
---@param case table
---@return fun(coefficients: number[]): hjlab.Solution
---@return integer count of the coefficients
local function open(name, case)
  local mesh, order = case.mesh(), 0
  while order < HIGHEST_ORDER and not trial.attempt(calls.basis_size, name, mesh, case.degree, order) do
    order = order + 1
  end
  local count = calls.basis_size(name, mesh, case.degree, order)
  return function(coefficients) return calls.basis_field(name, mesh, case.degree, order, coefficients) end, count
end

---@param plugin hjlab.Candidate
local function check_fields(plugin)
  trial.each(CASES, function(case)
    local field_of, count = open(plugin.name, case)
    fields.check(field_of(trial.list(count, function() return trial.uniform(-1, 1) end)))
  end)
end

--- Remove from a vector its part along a unit vector.
---@param vector number[]
---@param unit number[]
local function remove_part(vector, unit)
  local product = 0
  for i, value in ipairs(vector) do
    product = product + value * unit[i]
  end
  for i, value in ipairs(vector) do
    vector[i] = value - product * unit[i]
  end
end

---@param vector number[]
---@return number
local function norm(vector)
  local squares = 0
  for _, value in ipairs(vector) do
    squares = squares + value^2
  end
  return math.sqrt(squares)
end

--- What is left of `target` after its best fit by the columns, by the modified method of Gram and Schmidt.
---@param columns number[][]
---@param target number[]
---@return number[]
local function misfit(columns, target)
  local rest = { table.unpack(target) }
  for k, column in ipairs(columns) do
    local length = norm(column)
    trial.demand(length > 1e-9, "coefficient %d adds nothing to those before it", k - 1)
    local unit = trial.list(#column, function(i) return column[i] / length end)
    for later = k + 1, #columns do
      remove_part(columns[later], unit)
    end
    remove_part(rest, unit)
  end
  return rest
end

--- If each coefficient is the value at a node, the polynomial is interpolated. Otherwise it is fitted.
---@param plugin hjlab.Candidate
local function check_polynomials(plugin)
  trial.each(CASES, function(case)
    local function polynomial(x, y, z) return (1 + x + (y or 0) / 2 + (z or 0) / 3)^case.degree end
    local field_of, count = open(plugin.name, case)
    local numbered = field_of(trial.list(count, function(k) return k end))
    local mesh, nodes = numbered.mesh, calls.field_nodes(numbered)
    local is_nodal = #nodes == count
    for k, node in ipairs(nodes) do
      is_nodal = table.remove(node) == k and is_nodal
    end

    local points = trial.list(4 * count + 4 * mesh.cells, function(i)
      return fields.point_in(mesh, i % mesh.cells + 1)
    end)
    local function samples(f) return trial.list(#points, function(i) return f(table.unpack(points[i])) end) end
    local wanted = samples(polynomial)
    local rest
    if is_nodal then
      local found = samples(field_of(trial.list(count, function(k) return polynomial(table.unpack(nodes[k])) end)))
      rest = trial.list(#points, function(i) return wanted[i] - found[i] end)
    else
      rest = misfit(trial.list(count, function(k)
        return samples(field_of(trial.list(count, function(j) return j == k and 1 or 0 end)))
      end), wanted)
    end
    local share = norm(rest) / norm(wanted)
    trial.demand(share <= 1e-9, "it misses a polynomial of its degree by a share of %.3g", share)
  end)
end

---@type hjlab.Test[]
return {
  { "its nodes, its derivatives and its continuity agree with its values", check_fields },
  { "it holds the polynomials of its degree", check_polynomials },
}
