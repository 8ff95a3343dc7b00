--- Derivatives against differences, and batches against single points. These take a plugin as a map, from rows of
--- arguments to rows of results.
local trial = require "hjlab.conformance.trial"

local differences = {}

---@alias hjlab.Map fun(rows: number[][]): number[][]

--- Near the square root of the round-off, where a one-sided difference is best.
differences.STEP = 1e-7

--- A thousand times the error of such a difference, and far less than that of a wrong formula.
local SLACK = 1e-4

--- Whether a slope lies between the differences to both sides. At a kink, that allows any subgradient.
---@param slope number
---@param behind number the value one step back
---@param here number
---@param ahead number
---@return boolean
function differences.allow(slope, behind, here, ahead)
  if math.max(behind, here, ahead) == math.huge then -- H may overflow, and then has no slope
    return true
  end
  local backward, forward = (here - behind) / differences.STEP, (ahead - here) / differences.STEP
  local slack = SLACK * (math.abs(slope) + math.abs(here) + 1e-3)
  return trial.is_finite(slope + behind + ahead)
    and slope >= math.min(backward, forward) - slack and slope <= math.max(backward, forward) + slack
end

--- The rows, with a number added to one argument.
---@param rows number[][]
---@param argument integer
---@param shift number
---@return number[][]
function differences.shifted(rows, argument, shift)
  return trial.list(#rows, function(i)
    local row = { table.unpack(rows[i]) }
    row[argument] = row[argument] + shift
    return row
  end)
end

---@class hjlab.Derivative
---@field name string
---@field of integer the column of the map's results that is differentiated
---@field by integer the argument
---@field column integer where it stands among the claimed derivatives

---@param map hjlab.Map
---@param rows number[][]
---@param claimed number[][] a row for each row of arguments
---@param derivatives hjlab.Derivative[]
---@param arguments string what the arguments are called, as "(x, u, p)"
function differences.compare(map, rows, claimed, derivatives, arguments)
  local here = map(rows)
  for _, derivative in ipairs(derivatives) do
    local behind = map(differences.shifted(rows, derivative.by, -differences.STEP))
    local ahead = map(differences.shifted(rows, derivative.by, differences.STEP))
    local of = derivative.of
    for i, row in ipairs(rows) do
      local slope = claimed[i][derivative.column]
      if not differences.allow(slope, behind[i][of], here[i][of], ahead[i][of]) then
        trial.demand(false, "%s is wrong at %s = %s: it is %.6g, but differences give %.6g", derivative.name, arguments,
          trial.spell(row), slope, (ahead[i][of] - behind[i][of]) / (2 * differences.STEP))
      end
    end
  end
end

--- The second derivatives, in the order of HJ_PAIR, as derivatives of a map that gives the first.
---@param dim integer
---@param first_argument integer the place of the first axis among the arguments
---@return hjlab.Derivative[]
function differences.second_derivatives(dim, first_argument)
  local derivatives = {}
  for j = 0, dim - 1 do
    for i = 0, j do
      local name = ("the second derivative HJ_PAIR(%d, %d)"):format(i, j)
      table.insert(derivatives, { name = name, of = 1 + i, by = first_argument + j, column = #derivatives + 1 })
    end
  end
  return derivatives
end

--- Two ways to compute the same results must agree, in the columns that the first has.
---@param rows number[][]
---@param first number[][]
---@param second number[][]
---@param format string with places for the arguments and the two numbers
function differences.demand_same(rows, first, second, format)
  for i, results in ipairs(first) do
    for k, result in ipairs(results) do
      if not trial.agree(result, second[i][k]) then
        trial.demand(false, format, trial.spell(rows[i]), result, second[i][k])
      end
    end
  end
end

--- Each output must be the same whether it is wanted alone or with the others.
---@param compute fun(rows: number[][], outputs: string): number[][]
---@param rows number[][]
---@param outputs string such as "value dx dxx"
function differences.compare_outputs(compute, rows, outputs)
  local together, before = compute(rows, outputs), 0
  for output in outputs:gmatch "%S+" do
    local alone = compute(rows, output)
    local among = trial.list(#rows, function(i) return { table.unpack(together[i], before + 1) } end)
    differences.demand_same(rows, alone, among, "at %s, '" .. output .. "' is %.15g alone, but %.15g with the others")
    before = before + #alone[1]
  end
end

--- The value, the gradient and the Hessian of a function or a field must fit together, as far as it gives them.
---@param compute fun(points: number[][], outputs: string): number[][]
---@param points number[][]
---@return string outputs that it gives
function differences.compare_derivatives(compute, points)
  local dim, outputs = #points[1], "value"
  if trial.attempt(compute, points, "dx") then
    local gradient = trial.list(dim, function(d)
      return { name = ("the derivative along axis %d"):format(d - 1), of = 1, by = d, column = d }
    end)
    differences.compare(function(rows) return compute(rows, "value") end, points, compute(points, "dx"), gradient, "x")
    outputs = "value dx"
    if trial.attempt(compute, points, "dxx") then
      differences.compare(function(rows) return compute(rows, "dx") end, points, compute(points, "dxx"),
        differences.second_derivatives(dim, 1), "x")
      outputs = "value dx dxx"
    end
  end
  differences.compare_outputs(compute, points, outputs)
  return outputs
end

--- The results at a point must not depend on the other points of the batch.
---@param map hjlab.Map
---@param rows number[][]
function differences.compare_with_single_points(map, rows)
  local together = map(rows)
  local alone = trial.list(#rows, function(i) return map({ rows[i] })[1] end)
  differences.demand_same(rows, alone, together, "at %s a result is %.15g for the point alone, but %.15g in a batch")
end

return differences
