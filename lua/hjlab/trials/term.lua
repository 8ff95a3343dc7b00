--- The trial of a term: its derivatives against differences, in the rows that a functional makes of it.
local hj = require "hjlab"
local objectives = require "hjlab.conformance.objectives"
local problems = require "hjlab.conformance.problems"
local trial = require "hjlab.conformance.trial"

---@param plugin hjlab.Candidate
local function check_derivatives(plugin)
  local functional = hj.functional.least_squares { terms = { plugin.object } }
  local has_effect = false
  trial.each(objectives.CASES, function(case)
    objectives.examine(functional, case, function(objective, start)
      for _, most in ipairs { 0.02, 0.3, 2 } do
        local v = objectives.disturbed(start, most)
        objectives.check_jacobian(objective, v)
        local residuals = select(3, objective.eval(v))
        for t = 2, #residuals do -- the first term is the functional's own
          for _, residual in ipairs(residuals[t]) do
            has_effect = has_effect or residual ~= 0
          end
        end
      end
    end)
  end)
  trial.demand(has_effect, "its residual is 0 at every point, so nothing was tried")
end

---@param plugin hjlab.Candidate
local function check_threads(plugin)
  local minimizer = hj.minimizer.irls { max_iterations = 1, linear = hj.linear.cholmod { ordering = "amd" } }
  local ripples = { function(x) return math.sin(40 * x) / 20 end, function(x, y) return math.sin(40 * x * y) / 20 end }
  -- Smaller meshes are not shared among threads.
  trial.each({ problems.travel_time, problems.source }, function(case)
    local method = hj.method.best_approximation {
      functional = hj.functional.least_squares { terms = { plugin.object } },
      minimizer = minimizer,
      start = ripples[case.dim],
      guided = false,
    }
    local mesh = case.mesh(case.dim == 1 and 10000 or 64)
    trial.demand_same_on_threads(function() return hj.solve(case.problem(), mesh, method) end)
  end, "it refuses linear elements")
end

---@type hjlab.Test[]
return {
  { "its derivatives agree with differences", check_derivatives },
  { "the number of threads changes no bit", check_threads },
}
