--- hj.adapt: solve, estimate, mark and refine, until the estimate or the size says stop.
--- Whatever is peculiar to a problem or a method comes from their extension hj.adapt/1, as a plan.
local names = require "hjlab.names"
local native = require "hjlab.native"
local study = require "hjlab.study.results"
local variant = require "hjlab.variant"

local DEFAULTS = { estimator = false, tolerance = false, max_dofs = 20000, bulk = 0.5, norms = false, each = false }

--- This ends a loop whose unknowns hardly grow, or whose plans keep the mesh for ever.
local MOST_LEVELS = 100
--- To refine a smaller share of the marked cells is not worth another solve.
local LEAST_SHARE_REFINED = 0.1
--- Each try that has too many unknowns keeps at most this share of its cells, so that the tries are few.
local MOST_SHARE_KEPT = 0.95
--- The unknowns per vertex grow a little with refinement, since the boundary's share of the vertices falls.
local GROWTH_MARGIN = 1.03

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
  if options.each and type(options.each) ~= "function" then
    names.raise "hj.adapt: each must be a function(u, estimate, row)"
  end
  return options
end

---@param given hjlab.Object|string|false
---@param plan hjlab.Plan that of the first level
---@param problem hjlab.Object
---@param method hjlab.Object
---@return hjlab.Object
local function choose_estimator(given, plan, problem, method)
  if type(given) == "string" then
    return variant.constructor("estimator", given)()
  elseif given then
    return given
  elseif not plan.estimator then
    names.raise(("hj.adapt: neither %s nor %s has a default estimator; give the option estimator%s")
      :format(problem, method, native.suggest("", native.list "estimator")))
  end
  return variant.constructor("estimator", plan.estimator)(plan.estimator_settings)
end

--- The user's method, as a plan wants it for one level.
---@param method hjlab.Object
---@param plan hjlab.Plan
---@param last hjlab.Solution? the solution on the level before
---@return hjlab.Object
local function method_for(method, plan, last)
  local changes = plan.method_settings or {}
  if plan.start_option then
    changes[plan.start_option] = last
  end
  return next(changes) and variant.of(method, changes) or method
end

--- The cells that the estimator has marked, and then the fewest that hold the share `bulk` of the
--- indicators, the largest first.
---@param estimate table
---@param bulk number
---@return integer[]
local function mark(estimate, bulk)
  local indicators = estimate.indicators
  local cells = {}
  local total = 0
  for cell, indicator in ipairs(estimate.marked_only and bulk < 1 and {} or indicators) do
    cells[cell] = cell
    total = total + indicator
  end
  table.sort(cells, function(a, b)
    return indicators[a] > indicators[b] or indicators[a] == indicators[b] and a < b
  end)
  local count = 0
  local sum = 0
  while count < #cells and (sum < bulk * total or bulk == 1) do
    count = count + 1
    sum = sum + indicators[cells[count]]
  end
  local marked = bulk < 1 and estimate.marked or {}
  return table.move(cells, 1, count, #marked + 1, marked)
end

--- How many more unknowns than u has the method would have on a finer mesh.
---@param method hjlab.Object
---@param u hjlab.Solution
---@param finer hjlab.Mesh
---@return number
local function growth_on(method, u, finer)
  local unknowns = native.unknowns(method, finer)
  if unknowns then
    return unknowns - u.stats.dofs
  end
  return GROWTH_MARGIN * (u.nodes / u.mesh.vertices) * (finer.vertices - u.mesh.vertices)
end

--- Refine as many of the marked cells as keep the unknowns within the limit.
---@param method hjlab.Object
---@param u hjlab.Solution
---@param cells integer[]
---@param locally boolean false to refine everywhere, whatever is marked
---@param max_dofs number
---@return hjlab.Mesh? nil if that is too few to be worth another solve
local function refine_within(method, u, cells, locally, max_dofs)
  local fewest = LEAST_SHARE_REFINED * #cells
  local room = max_dofs - u.stats.dofs
  while #cells > fewest do
    local finer = u.mesh:refine(locally and { cells = cells } or 1)
    local growth = growth_on(method, u, finer)
    if growth <= room then
      return finer
    end
    local share = math.max(0, math.min(MOST_SHARE_KEPT, room / growth))
    cells = table.move(cells, 1, math.floor(#cells * share), 1, {})
  end
  return nil
end

---@param u hjlab.Solution
---@param results hjlab.Study
---@param size number|false|nil the last bound or estimate
---@param needs_bound boolean
---@param tolerance number
local function miss_tolerance(u, results, size, needs_bound, tolerance)
  u.stats.converged = false
  results.rows[#results.rows].converged = false
  local reason = "without a bound of the error"
  if size then
    reason = ("with %s of %.3g, above the tolerance %g; raise max_dofs")
      :format(needs_bound and "a bound" or "an estimate", size, tolerance)
  end
  native.fail_to_converge(("hj.adapt stopped at %d unknowns %s"):format(u.stats.dofs, reason))
end

---@param problem hjlab.Object
---@param mesh hjlab.Mesh
---@param method hjlab.Object
---@param given table?
---@return hjlab.Solution last
---@return hjlab.Study levels
local function adapt(problem, mesh, method, given)
  local options = read_options(given)
  local first = native.plan(problem, method, options.tolerance)
  local chosen = choose_estimator(options.estimator, first, problem, method)
  local results = study.new(options.norms or problem.has_exact and { "L1", "Linf" } or {})
  study.remember(results, problem, mesh, method, chosen)
  local plan = first
  local estimator = chosen
  local u, size
  for _ = 1, MOST_LEVELS do
    local solver = method_for(method, plan, u)
    u = native.solve(problem, mesh, solver)
    local estimate = u:estimate(estimator)
    local row = study.row(u, method.label)
    study.measure(row, results.norms, u)
    study.add(results, row, u.mesh.dim)
    row.estimate = estimate.estimate
    row.bound = estimate.bound
    size = estimate.bound or not first.needs_bound and estimate.estimate
    if options.each then
      options.each(u, estimate, row)
    end
    if size and size <= (options.tolerance or 0) then
      return u, results
    end

    plan = native.plan(problem, solver, options.tolerance, u, u.stats, estimator, estimate)
    if plan.estimator_settings then
      estimator = variant.of(chosen, plan.estimator_settings)
    end
    if not plan.keeps_mesh then
      local locally = u.mesh.simplicial or first.takes_hanging_nodes
      mesh = refine_within(solver, u, mark(estimate, options.bulk), locally, options.max_dofs)
    end
    if not mesh then
      break
    end
  end
  if options.tolerance then
    miss_tolerance(u, results, size, first.needs_bound, options.tolerance)
  elseif plan.shortfall then
    native.warn(("hj.adapt stopped at %d unknowns %s; raise max_dofs"):format(u.stats.dofs, plan.shortfall))
  end
  return u, results
end

return adapt
