--- hj.adapt: solve, estimate, mark and refine, until the estimate or the size says stop.
local names = require "hjlab.names"
local native = require "hjlab.native"
local study = require "hjlab.study"

local DEFAULTS = { estimator = "residual", tolerance = false, max_dofs = 20000, bulk = 0.5, norms = false }
local MOST_LEVELS = 100

---@param given table?
---@return table
local function read_options(given)
  local options = names.with_defaults("hj.adapt", given, DEFAULTS)
  for key, most in pairs { tolerance = math.huge, max_dofs = math.huge, bulk = 1 } do
    local value = options[key]
    if value and not (type(value) == "number" and value > 0 and value <= most) then
      names.raise(("hj.adapt: %s must be a number in (0, %s], got %s"):format(key, most, tostring(value)))
    end
  end
  if type(options.estimator) == "string" then
    options.estimator = native.constructor("estimator", options.estimator)()
  end
  return options
end

--- The fewest cells that hold the share `bulk` of the indicators, the largest first.
---@param indicators number[]
---@param bulk number
---@return integer[]
local function mark(indicators, bulk)
  local cells, total = {}, 0
  for cell, indicator in ipairs(indicators) do
    cells[cell], total = cell, total + indicator
  end
  table.sort(cells, function(a, b)
    return indicators[a] > indicators[b] or indicators[a] == indicators[b] and a < b
  end)
  local count, sum = 0, 0
  while count < #cells and sum < bulk * total do
    count = count + 1
    sum = sum + indicators[cells[count]]
  end
  return table.move(cells, 1, count, 1, {})
end

--- Refine as many of the marked cells as keep the unknowns within the limit; nil if that is too few
--- to be worth another solve. A box that the method has left whole is refined everywhere.
---@param u hjlab.Solution
---@param cells integer[]
---@param max_dofs number
---@return hjlab.Mesh?
local function refine_within(u, cells, max_dofs)
  local per_vertex, marked = u.nodes / u.mesh.vertices, #cells
  while #cells > marked / 10 do
    local finer = u.mesh:refine(u.mesh.simplicial and { cells = cells } or 1)
    local room, growth = max_dofs - u.stats.dofs, 1.03 * per_vertex * (finer.vertices - u.mesh.vertices)
    if growth <= room then
      return finer
    end
    cells = table.move(cells, 1, math.floor(#cells * math.max(0, math.min(0.95, room / growth))), 1, {})
  end
  return nil
end

---@param problem hjlab.Object
---@param mesh hjlab.Mesh
---@param method hjlab.Object
---@param given table?
---@return hjlab.Solution last
---@return hjlab.Study levels
local function adapt(problem, mesh, method, given)
  local options, results = read_options(given), nil
  local u, size
  for _ = 1, MOST_LEVELS do
    u = native.solve(problem, mesh, method)
    results = results or study.new(options.norms or problem.has_exact and { "L1", "Linf" } or {})
    local figures, row = u:estimate(options.estimator), study.add(results, u, method.label)
    row.estimate, row.bound, size = figures.estimate, figures.bound, figures.bound or figures.estimate
    if size <= (options.tolerance or 0) then
      return u, results
    end
    mesh = refine_within(u, mark(figures.indicators, options.bulk), options.max_dofs)
    if not mesh then
      break
    end
  end
  if options.tolerance then
    u.stats.converged, results.rows[#results.rows].converged = false, false
    native.fail_to_converge(("hj.adapt stopped at %d unknowns with an estimate of %.3g, above the tolerance %g; "
      .. "raise max_dofs"):format(u.stats.dofs, size, options.tolerance))
  end
  return u, results
end

return adapt
