--- The trial of a minimizer: the J that it reaches against the least there is.
local hj = require "hjlab"
local objectives = require "hjlab.conformance.objectives"
local trial = require "hjlab.conformance.trial"

--- It has arrived if no more than this share is left of the way from J at the start down to the least J.
local SHARE_LEFT = 0.05

local CELLS = 4

--- The move of one unknown that shows whether J still falls. The solutions are of size 1.
local PROBE = 1e-2

local CASES = {}
for _, functional in ipairs { "least_squares", "l1" } do
  for _, problem in ipairs { objectives.line, objectives.plane, objectives.travel_time, objectives.distance } do
    local name = ("%s on %s"):format(functional, problem.name)
    table.insert(CASES, setmetatable({ name = name, functional = functional }, { __index = problem }))
  end
end

--- Start from 0 where J is convex, and elsewhere from a hump.
---@param case table
---@param minimizer hjlab.Object
---@param start hjlab.Solution? in the place of those
---@return hjlab.Solution
local function minimize(case, minimizer, start)
  local method = hj.method.best_approximation {
    functional = case.functional,
    minimizer = minimizer,
    start = start or case.solution and 0 or objectives.HUMPS[case.dim],
    guided = false,
  }
  return hj.solve(case.problem(), case.mesh(CELLS), method)
end

---@param stats table
local function check_statistics(stats)
  local history = rawget(stats, "history")
  trial.demand(trial.is_finite(stats.functional), "it leaves J = %g", stats.functional)
  trial.demand(type(stats.converged) == "boolean" and math.type(rawget(stats, "iterations")) == "integer",
    "its statistics lack the flag 'converged' or the count 'iterations'")
  for k, value in ipairs(history) do
    trial.demand(trial.is_finite(value), "item %d of its history is %g", k, value)
  end
end

--- Whether no single unknown can lower J any further. A search along the axes, such as the template of release 0.1, has
--- then converged in its own sense, though at a corner of J that need not be a minimum.
---@param case table
---@param u hjlab.Solution
---@return boolean
local function is_at_a_corner(case, u)
  local stuck = true
  minimize(case, hj.define("minimizer", function(objective, v)
    local here = objective.eval(v)
    for i, value in ipairs(v) do
      for _, move in ipairs { -PROBE, PROBE } do
        v[i] = value + move
        stuck = stuck and objective.eval(v) >= here * (1 - PROBE / 100)
      end
      v[i] = value
    end
    return { converged = true }
  end), u)
  return stuck and case.functional == "l1"
end

--- Where the elements hold the solution, the least J is 0. Elsewhere J has local minima, any of which will do, so the
--- least is what a shipped minimizer reaches from the result.
---@param plugin hjlab.Candidate
local function check_descent(plugin)
  local idle = hj.define("minimizer", function() return { converged = true } end)
  local arrivals = 0
  trial.each(CASES, function(case)
    local u = minimize(case, plugin.object)
    local stats = u.stats
    check_statistics(stats)
    local first = minimize(case, idle).stats.functional
    local least = case.solution and 0 or minimize(case, hj.minimizer.primal_dual {}, u).stats.functional
    local arrived = stats.functional - least <= SHARE_LEFT * (first - least)
    trial.demand(stats.functional <= first, "it raises J from %.6g to %.6g", first, stats.functional)
    local claim = ("it claims to converge, but takes J from %.6g to %.6g, and not to %.6g")
      :format(first, stats.functional, least)
    trial.demand(arrived or not stats.converged or is_at_a_corner(case, u), "%s", claim)
    if arrived then
      arrivals = arrivals + 1
    elseif stats.converged then
      trial.note("%s: warning: %s; it is stuck at a corner of J", case.name, claim)
    else
      trial.note("%s: it stops at J = %.6g, and says that it has not converged", case.name, stats.functional)
    end
  end)
  trial.demand(arrivals > 0, "it reaches the least J in no case")
end

---@type hjlab.Test[]
return { { "it reaches the least J, or says that it has not converged", check_descent } }
