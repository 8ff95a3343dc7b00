--- The trial of a Hamiltonian: its derivatives and its extensions against its own values.
local differences = require "hjlab.conformance.differences"
local functions = require "hjlab.conformance.functions"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

local POINTS = 50
local ARGUMENTS = "(x, u, p)"

--- The outputs that methods need, and their columns.
local SLOPES = "value du dp"
local VALUE, DU, DP = 1, 2, 3

--- x in the unit box, and u and p between -2 and 2.
---@param dim integer
---@return number[]
local function random_row(dim)
  local row = functions.random_point(dim)
  for k = dim + 1, 2 * dim + 1 do
    row[k] = trial.uniform(-2, 2)
  end
  return row
end

---@param count integer
---@param dim integer
---@return number[][]
local function random_rows(count, dim)
  return trial.list(count, function() return random_row(dim) end)
end

--- The row with other slopes.
---@param row number[]
---@param slope fun(d: integer, p: number): number
---@return number[]
local function with_slopes(row, slope)
  local first = #row // 2 + 1
  return trial.list(#row, function(k) return k > first and slope(k - first, row[k]) or row[k] end)
end

local function check_slopes(h, case)
  local function compute(rows, outputs) return calls.compute(h, case.t, rows, outputs) end
  local function values(rows) return compute(rows, "value") end
  local rows = random_rows(POINTS, case.dim)
  local results = calls.compute(h, case.t, rows, SLOPES)
  differences.compare_outputs(compute, rows, SLOPES)
  functions.compare_with_eval(h, case, rows, SLOPES)
  local derivatives = { { name = "dH/du", of = VALUE, by = case.dim + 1, column = DU } }
  for d = 0, case.dim - 1 do
    table.insert(derivatives, { name = ("dH/dp[%d]"):format(d), of = VALUE, by = case.dim + 2 + d, column = DP + d })
  end
  differences.compare(values, rows, results, derivatives, ARGUMENTS)
  local gives_dx, dx = trial.attempt(compute, rows, "dx")
  if gives_dx then
    differences.compare(values, rows, dx, trial.list(case.dim, function(d)
      return { name = ("dH/dx[%d]"):format(d - 1), of = VALUE, by = d, column = d }
    end), ARGUMENTS)
  end
  -- Solvers start from flat iterates, where a norm has its kink. The core refuses results that are not finite.
  calls.compute(h, case.t, { with_slopes(rows[1], function() return 0 end) }, SLOPES)
end

local function check_batches(h, case)
  differences.compare_with_single_points(function(rows) return calls.compute(h, case.t, rows, SLOPES) end,
    random_rows(functions.LONG_BATCH, case.dim))
end

local function check_hessian(h, case)
  local rows = random_rows(POINTS, case.dim)
  local hessians = calls.hessian(h, case.t, rows) or trial.skip "it has no Hessian"
  differences.compare(function(moved) return calls.compute(h, case.t, moved, "dp") end, rows, hessians,
    differences.second_derivatives(case.dim, case.dim + 2), ARGUMENTS)
end

--- Sample dH/dp in the box of slopes between `row` and `corner`: at some of its corners, and inside.
---@return number width of the widest bound
---@return boolean sharp
local function check_box(h, case, row, corner)
  local dim = case.dim
  local results, sharp = calls.bounds(h, case.t, { row }, { corner })
  local bounds = results and results[1] or trial.skip "it has no bounds"
  local samples = trial.list(16, function(k)
    return with_slopes(row, function(d, p)
      local share = k == 1 and 0.5 or k % 2 == 0 and math.random(0, 1) or math.random()
      return p + share * (corner[d] - p)
    end)
  end)
  local found, width = calls.compute(h, case.t, samples, SLOPES), 0
  trial.demand(trial.agree(bounds[VALUE], found[1][VALUE]) or not trial.is_finite(bounds[VALUE]),
    "the bounds give H = %.15g at the centre %s, but it is %.15g",
    bounds[VALUE], trial.spell(samples[1]), found[1][VALUE])
  for d = 1, dim do
    local low, high = bounds[1 + d], bounds[1 + dim + d]
    for k, sample in ipairs(samples) do
      local slope = found[k][DP + d - 1]
      local beyond = slope < low and not trial.agree(slope, low) or slope > high and not trial.agree(slope, high)
      trial.demand(not beyond, "dH/dp[%d] is %.9g at %s, outside its bounds [%.9g, %.9g]", d - 1, slope,
        trial.spell(sample), low, high)
    end
    width = math.max(width, trial.is_finite(high - low) and high - low or math.huge) -- NaN makes no claim
  end
  return width, sharp
end

local function check_bounds(h, case)
  if case.end_time == 0 then
    trial.skip "it has no bounds" -- they serve evolutions only
  end
  local tightened, claims_sharp = 0, false
  local rows = random_rows(20, case.dim)
  for _, row in ipairs(rows) do
    local function corner(side)
      return trial.list(case.dim, function(d) return row[case.dim + 1 + d] + side * trial.uniform(-1, 1) end)
    end
    local wide, sharp = check_box(h, case, row, corner(2))
    local narrow = check_box(h, case, row, corner(1e-4))
    claims_sharp = sharp
    tightened = tightened + (narrow < math.huge and narrow <= wide / 2 + 1e-9 and 1 or 0)
  end
  trial.demand(not claims_sharp or tightened > #rows / 2,
    "its bounds claim to be HJ_BOUNDS_SHARP, but only %d of %d tighten as the box shrinks", tightened, #rows)
end

local function check_traits(h, case)
  local dim = case.dim
  local claimed = calls.traits(h) or trial.skip "it claims no traits"
  local rows, others = random_rows(POINTS, dim), random_rows(POINTS, dim)
  local before = calls.compute(h, case.t, rows, SLOPES)
  local function compare(trait, first_moved, last_moved, t, first_kept)
    local moved = trial.list(#rows, function(i)
      return table.move(others[i], first_moved, last_moved, first_moved, { table.unpack(rows[i]) })
    end)
    for i, after in ipairs(claimed[trait] and calls.compute(h, t, moved, SLOPES) or {}) do
      for k = first_kept, #after do
        trial.demand(trial.agree(after[k], before[i][k]),
          "it claims %s, but a result goes from %.9g at %s to %.9g at %s",
          trait, before[i][k], trial.spell(rows[i]), after[k], trial.spell(moved[i]))
      end
    end
  end
  compare("HJ_FREE_OF_X", 1, dim, case.t, VALUE)
  compare("HJ_FREE_OF_U", dim + 1, dim + 1, case.t, VALUE)
  compare("HJ_FREE_OF_T", 1, 0, 0.81 * case.end_time, VALUE)
  compare("HJ_AFFINE_IN_P", dim + 1, 2 * dim + 1, case.t, DP)
end

--- H must vanish where speed |p| = 1, and neither at half of those slopes nor at twice.
local function check_speed(h, case)
  local rows = random_rows(POINTS, case.dim)
  local speeds = calls.speed(h, case.t, rows) or trial.skip "it does not claim to be eikonal"
  for i, row in ipairs(rows) do
    local speed, squares = speeds[i][1], 0
    trial.demand(trial.is_finite(speed) and speed >= 0, "its speed is %g at %s", speed, trial.spell(row))
    for k = case.dim + 2, #row do
      squares = squares + row[k]^2
    end
    local function value_at(share)
      local scaled = with_slopes(row, function(_, p) return share * p / (speed * math.sqrt(squares)) end)
      return math.abs(calls.compute(h, case.t, { scaled }, "value")[1][VALUE])
    end
    trial.demand(speed == 0 or value_at(1) < 1e-9 * math.min(value_at(0.5), value_at(2)),
      "its speed is %.9g at %s, but the zeros of H are not where speed |p| = 1", speed, trial.spell(row))
  end
end

---@type hjlab.Test[]
return {
  { "its slopes agree with differences, and are finite at p = 0", functions.on_boxes(check_slopes) },
  { "a point's results do not depend on its batch", functions.on_boxes(check_batches) },
  { "its Hessian agrees with differences", functions.on_boxes(check_hessian) },
  { "its bounds hold dH/dp", functions.on_boxes(check_bounds) },
  { "it has the traits that it claims", functions.on_boxes(check_traits) },
  { "its zeros are those of speed |p| - 1", functions.on_boxes(check_speed) },
  functions.enclosure_test(random_row),
}
