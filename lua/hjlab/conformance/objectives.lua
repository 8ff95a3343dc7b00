--- What the trials of functionals, terms and minimizers share: problems, and a way to get at their objectives.
local differences = require "hjlab.conformance.differences"
local hj = require "hjlab"
local problems = require "hjlab.conformance.problems"
local trial = require "hjlab.conformance.trial"

local objectives = {}

---@class hjlab.ObjectiveCase: hjlab.ProblemCase
---@field degree integer
---@field solution function? if the elements hold the solution, which leaves no residual

local function line(x) return 1 + x / 2 end
local function plane(x, y) return 1 + x / 2 - y / 4 end

--- With an H that is affine in u and p, J is convex.
objectives.line = { name = "a line that solves a linear equation", dim = 1, degree = 1, solution = line,
  mesh = problems.travel_time.mesh,
  problem = function()
    return hj.stationary { H = function(x, u, p) return u + p - line(x) - 0.5 end, boundary = { left = line } }
  end }

objectives.plane = { name = "a plane that solves a linear equation", dim = 2, degree = 1, solution = plane,
  mesh = problems.distance.mesh,
  problem = function()
    return hj.stationary {
      H = function(x, y, u, p, q) return u + p + q - plane(x, y) - 0.25 end,
      boundary = { left = plane, bottom = plane },
    }
  end }

---@param case hjlab.ProblemCase
---@param degree integer
---@return hjlab.ObjectiveCase
local function of_degree(case, degree)
  local name = ("%s, with degree %d"):format(case.name, degree)
  return setmetatable({ name = name, degree = degree }, { __index = case })
end

objectives.travel_time = of_degree(problems.travel_time, 1)
objectives.distance = of_degree(problems.distance, 1)

--- Both dimensions, with H linear and not, with and without sides that lack data, and with degrees 1 and 2.
---@type hjlab.ObjectiveCase[]
objectives.CASES = { objectives.line, objectives.travel_time, of_degree(problems.travel_time, 2), objectives.plane,
  objectives.distance, of_degree(problems.source, 2) }

--- By dimension, a start that is half the distance to the sides.
objectives.HUMPS = {
  function(x) return math.min(x, 1 - x) / 2 end,
  function(x, y) return math.min(x, 1 - x, y, 1 - y) / 2 end,
}

--- Set a functional up on a small mesh, and hand its objective to `examine`, in the place of a minimizer.
---@param functional hjlab.Object
---@param case hjlab.ObjectiveCase
---@param examine fun(objective: table, start: number[])
function objectives.examine(functional, case, examine)
  local ran, problem = false, "the functional was never handed to a minimizer"
  local minimizer = hj.define("minimizer", function(objective, start)
    ran, problem = pcall(examine, objective, start)
    return { converged = true }
  end)
  local method = hj.method.best_approximation {
    functional = functional,
    minimizer = minimizer,
    degree = case.degree,
    start = case.solution or objectives.HUMPS[case.dim],
    guided = false,
  }
  local solved, failure = pcall(hj.solve, case.problem(), case.mesh(4 // case.degree), method)
  if not solved or not ran then
    error(solved and problem or failure, 0)
  end
end

--- The unknowns, each moved at random by up to `most`.
---@param v number[]
---@param most number
---@return number[]
function objectives.disturbed(v, most)
  return trial.list(#v, function(i) return v[i] + trial.uniform(-most, most) end)
end

---@param term table
---@param unknowns integer
local function check_layout(term, unknowns)
  trial.demand(term.penalty ~= "positive" or term.power >= 1, "'%s' has the power %g, which is below 1", term.name,
    term.power)
  for row, weight in ipairs(term.weights) do
    local scale = term.scales[row]
    trial.demand(trial.is_finite(weight) and weight >= 0, "row %d of '%s' has the weight %g",
      row - 1, term.name, weight)
    trial.demand(trial.is_finite(scale) and scale > 0, "row %d of '%s' has the scale %g", row - 1, term.name, scale)
    local seen = {}
    for k = 1, term.width do
      local column = term.columns[(row - 1) * term.width + k]
      trial.demand(column == 0 or column <= unknowns and not seen[column],
        "row %d of '%s' has the column %d twice, or beyond the %d unknowns", row - 1, term.name, column - 1, unknowns)
      seen[column] = true
    end
  end
end

--- The derivative of a row in an unknown: its entry of the Jacobian, or 0 if the row does not list that column.
---@param term table
---@param jacobian number[]
---@param row integer
---@param unknown integer
---@return number
local function entry(term, jacobian, row, unknown)
  for place = (row - 1) * term.width + 1, row * term.width do
    if term.columns[place] == unknown then
      return jacobian[place]
    end
  end
  return 0
end

--- The rows must be well formed, and every derivative of every residual must agree with differences.
---@param objective table
---@param v number[]
function objectives.check_jacobian(objective, v)
  for _, term in ipairs(objective.terms) do
    check_layout(term, #v)
  end
  local _, _, here, jacobians = objective.eval(v)
  for unknown = 1, #v do
    local function residuals(shift)
      return (select(3, objective.eval(differences.shifted({ v }, unknown, shift)[1])))
    end
    local behind, ahead = residuals(-differences.STEP), residuals(differences.STEP)
    for t, term in ipairs(objective.terms) do
      for row, residual in ipairs(here[t]) do
        trial.demand(residual > -math.huge, "row %d of '%s' has the residual %g", row - 1, term.name, residual)
        local slope = entry(term, jacobians[t], row, unknown)
        trial.demand(differences.allow(slope, behind[t][row], residual, ahead[t][row]),
          "the derivative of row %d of '%s' in v[%d] is wrong: it is %.6g, but differences give %.6g", row - 1,
          term.name, unknown - 1, slope, (ahead[t][row] - behind[t][row]) / (2 * differences.STEP))
      end
    end
  end
end

return objectives
