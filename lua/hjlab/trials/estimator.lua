--- The trial of an estimator: its estimates and bounds against true errors.
local problems = require "hjlab.conformance.problems"
local trial = require "hjlab.conformance.trial"

local COARSE, FINE = 6, 18

--- On a mesh three times as fine, an estimate of order 1/4 falls by this factor.
local LEAST_FALL = 1.3

---@param u hjlab.Solution
---@param estimator hjlab.Object
---@return number estimate
local function checked_estimate(u, estimator)
  local result, cells = u:estimate(estimator), u.mesh.cells
  local estimate, indicators = result.estimate, result.indicators
  trial.demand(trial.is_finite(estimate) and estimate >= 0, "the estimate is %s", estimate)
  trial.demand(type(indicators) == "table", "there is no series 'indicators'")
  trial.demand(#indicators == cells, "there are %d indicators for %d cells", #indicators, cells)
  for cell, indicator in ipairs(indicators) do
    trial.demand(trial.is_finite(indicator) and indicator >= 0,
      "the indicator of cell %d is %g; it must be finite, and not negative", cell, indicator)
  end
  for _, cell in ipairs(result.marked or {}) do
    trial.demand(math.tointeger(cell) and cell >= 1 and cell <= cells, "it marks cell %g, of those from 1 to %d", cell,
      cells)
  end
  local true_error = u:error "Linf"
  trial.demand(not result.bound or result.bound >= true_error, "its bound is %s, but the error is %.6g", result.bound,
    true_error)
  trial.demand(estimate == 0 or math.max(table.unpack(indicators)) > 0, "the estimate is %g, but every indicator is 0",
    estimate)
  return estimate
end

---@param plugin hjlab.Candidate
local function check_estimates(plugin)
  local sees_an_error = false
  trial.each(problems.SOLUTIONS, function(case)
    local scale = case.dim == 3 and 2 or 1 -- a cube has cells enough with half as many along an axis
    local coarse = checked_estimate(case.solve(COARSE // scale), plugin.object)
    local fine = checked_estimate(case.solve(FINE // scale), plugin.object)
    trial.demand(fine <= coarse / LEAST_FALL + problems.NEGLIGIBLE,
      "the estimate goes from %.6g to %.6g on a mesh three times as fine", coarse, fine)
    sees_an_error = sees_an_error or coarse > 0
  end)
  trial.demand(sees_an_error, "the estimate is 0 in every case, though the errors are not")
end

---@type hjlab.Test[]
return { { "it has an indicator per cell, its estimate falls with the error, and any bound holds", check_estimates } }
