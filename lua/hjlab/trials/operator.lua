--- The trial of an HJB operator F(D2u) = max of (c - A : D2u): its coefficients A against its own values.
local differences = require "hjlab.conformance.differences"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

local CASES = { { name = "epsilon = 0.1", epsilon = 0.1 }, { name = "epsilon = 0.001", epsilon = 0.001 } }

local ARGUMENTS = "(x, y, det, uxx, uxy, uyy)"

--- The columns of the arguments, and those of the results.
local UXX, UXY, UYY = 4, 5, 6
local F, AXX, AXY, AYY = 1, 2, 3, 4

--- A test on random Hessians of any sign, and on the multiples of the identity, whose eigenvectors are not unique.
---@param body fun(map: hjlab.Map, rows: number[][], results: number[][])
---@return fun(plugin: hjlab.Candidate)
local function on_hessians(body)
  return function(plugin)
    trial.each(CASES, function(case)
      local rows = trial.list(100, function()
        return trial.list(UYY, function(k) return k < UXX and trial.uniform(0.1, 1) or trial.uniform(-2, 2) end)
      end)
      for diagonal = -1, 1 do
        table.insert(rows, { 0.5, 0.5, 1, diagonal, 0, diagonal })
      end
      local function map(points) return calls.operator_eval(plugin.object, case.epsilon, points) end
      body(map, rows, map(rows))
    end)
  end
end

local function check_coefficients(_, rows, results)
  for i, result in ipairs(results) do
    local value, a, b, c = table.unpack(result)
    local where = ("at %s = %s"):format(ARGUMENTS, trial.spell(rows[i]))
    trial.demand(trial.is_finite(value), "F is %g %s", value, where)
    trial.demand(a > 0 and a * c - b^2 > 0, "A = %s is not positive definite %s", trial.spell { a, b, c }, where)
    trial.demand(trial.agree(a + c, a^2 + 2 * b^2 + c^2, 1e-9), "A = %s has not been multiplied by tr A / |A|^2 %s",
      trial.spell { a, b, c }, where)
  end
end

--- The A that attains the maximum is minus the derivative of F, and F lies above the plane that it spans.
local function check_maximum(map, rows, results)
  local slopes = trial.list(#rows, function(i) return { -results[i][AXX], -2 * results[i][AXY], -results[i][AYY] } end)
  differences.compare(map, rows, slopes, {
    { name = "-Axx, as dF/duxx,", of = F, by = UXX, column = 1 },
    { name = "-2 Axy, as dF/duxy,", of = F, by = UXY, column = 2 },
    { name = "-Ayy, as dF/duyy,", of = F, by = UYY, column = 3 },
  }, ARGUMENTS)
  local others = trial.list(#rows, function(i)
    return table.move(rows[i % #rows + 1], UXX, UYY, UXX, { table.unpack(rows[i]) })
  end)
  for i, result in ipairs(map(others)) do
    local plane = results[i][F]
    for k = UXX, UYY do
      plane = plane + slopes[i][k - UXX + 1] * (others[i][k] - rows[i][k])
    end
    trial.demand(result[F] >= plane - 1e-9, "F is not a maximum: it is %.9g at %s, where the A of %s gives %.9g",
      result[F], trial.spell(others[i]), trial.spell(rows[i]), plane)
  end
  differences.compare_with_single_points(map, rows)
end

---@type hjlab.Test[]
return {
  { "its coefficients are positive definite, and scaled", on_hessians(check_coefficients) },
  { "F is the maximum that its coefficients attain", on_hessians(check_maximum) },
}
