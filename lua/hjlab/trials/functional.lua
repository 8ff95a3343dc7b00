--- The trial of a functional: its Jacobian against differences, and its value at a known solution.
local objectives = require "hjlab.conformance.objectives"
local trial = require "hjlab.conformance.trial"

---@param plugin hjlab.Candidate
local function check_jacobian(plugin)
  trial.each(objectives.CASES, function(case)
    objectives.examine(plugin.object, case, function(objective, start)
      for _, most in ipairs { 0.02, 0.3 } do
        objectives.check_jacobian(objective, objectives.disturbed(start, most))
      end
    end)
  end)
end

--- The solution is linear, so it has neither a residual nor a kink. J may not be less at an iterate that is far
--- from it: one with noise, and one that is too high or too low.
---@param plugin hjlab.Candidate
local function check_solution(plugin)
  trial.each({ objectives.line, objectives.plane }, function(case)
    objectives.examine(plugin.object, case, function(objective, solution)
      local least = objective.eval(solution)
      local others = trial.list(10, function() return objectives.disturbed(solution, 0.3) end)
      for _, shift in ipairs { -0.3, 0.3 } do
        table.insert(others, trial.list(#solution, function(i) return solution[i] + shift end))
      end
      local greatest = least
      for _, v in ipairs(others) do
        local value = objective.eval(v)
        trial.demand(value >= least, "J is %.6g at the solution, but %.6g far from it", least, value)
        greatest = math.max(greatest, value)
      end
      trial.demand(greatest > least, "J is %.6g at the solution, and no greater far from it", least)
    end)
  end, "it refuses the linear equations")
end

---@type hjlab.Test[]
return {
  { "its rows are well formed, and its Jacobian agrees with differences", check_jacobian },
  { "J is least at a solution that the elements hold", check_solution },
}
