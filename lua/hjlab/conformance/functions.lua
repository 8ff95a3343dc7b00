--- What the trials of functions and of Hamiltonians share: where they are opened, and the test of enclosures.
local differences = require "hjlab.conformance.differences"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

local functions = {}

--- More points than the blocks that solvers work in, so that a buffer of fixed length shows.
functions.LONG_BATCH = 600

--- The highest Taylor coefficient that is tried. Beyond it, divided differences drown in round-off.
local HIGHEST_ORDER = 3

---@class hjlab.FunctionCase: hjlab.Case
---@field end_time number
---@field t number the time at which it is evaluated

---@type hjlab.FunctionCase[]
local CASES = {}
for dim = 1, 4 do
  table.insert(CASES, { name = dim .. "-D", dim = dim, end_time = 0, t = 0 })
  table.insert(CASES, { name = dim .. "-D with time", dim = dim, end_time = 1, t = 0.37 })
end

local MANY_AXES = { name = "6-D with time", dim = 6, end_time = 1, t = 0.37 }

--- A test that opens the plugin on the unit box in each dimension, with and without time.
---@param body fun(opened: userdata, case: hjlab.FunctionCase)
---@return fun(plugin: hjlab.Candidate)
function functions.on_boxes(body)
  return function(plugin)
    local cases = { table.unpack(CASES) }
    cases[#cases + 1] = calls.understands(plugin.object, "6d") and MANY_AXES or nil
    trial.each(cases, function(case)
      body(calls.open(plugin.object, case.dim, case.end_time), case)
    end)
  end
end

--- A random point of the unit box. It keeps off the sides, so that differences stay inside.
---@param dim integer
---@return number[]
function functions.random_point(dim)
  return trial.list(dim, function() return trial.uniform(0.001, 0.999) end)
end

--- A plugin may have both `compute` and the older `eval`, and then they must agree.
---@param opened userdata
---@param case hjlab.FunctionCase
---@param rows number[][]
---@param outputs string
function functions.compare_with_eval(opened, case, rows, outputs)
  for _, wanted in ipairs(case == MANY_AXES and {} or { "value", outputs }) do
    differences.demand_same(rows, calls.eval(opened, case.t, rows, wanted), calls.compute(opened, case.t, rows, wanted),
      "at %s, eval gives %.15g, but compute gives %.15g")
  end
end

--- The divided difference of order k on the segment, at equal steps, equals the Taylor coefficient k at some point
--- of it. So the enclosure over the box that the segment spans must hold it.
---@param opened userdata
---@param from number[] arguments, and last the time
---@param to number[]
local function check_segment(opened, from, to)
  local enclosures = calls.enclose(opened, from, to, HIGHEST_ORDER) or trial.skip "it has no enclosures"
  local values, size = {}, 0
  for j = 0, HIGHEST_ORDER do
    local row = trial.list(#from, function(k) return from[k] + (to[k] - from[k]) * j / HIGHEST_ORDER end)
    local t = table.remove(row)
    values[j + 1] = calls.compute(opened, t, { row }, "value")[1][1]
    size = math.max(size, math.abs(values[j + 1]))
  end
  local round_off = 1e-13 * (1 + size)
  for order = 0, size < math.huge and HIGHEST_ORDER or -1 do
    local low, high = table.unpack(enclosures[order + 1])
    for _, value in ipairs(values) do
      trial.demand(value >= low - round_off and value <= high + round_off,
        "from %s to %s, the coefficient %d is enclosed by [%.9g, %.9g], but takes the value %.9g", trial.spell(from),
        trial.spell(to), order, low, high, value)
    end
    local width = (order + 1) / HIGHEST_ORDER
    values = trial.list(#values - 1, function(j) return (values[j + 1] - values[j]) / width end)
    round_off = 2 * round_off / width
  end
end

--- The test of the extension hj.enclosure/1, on large boxes and on small ones.
---@param random_row fun(dim: integer): number[]
---@return hjlab.Test
function functions.enclosure_test(random_row)
  return { "its enclosures hold its values and their Taylor coefficients", functions.on_boxes(function(opened, case)
    for box = 1, 30 do
      local from, far = random_row(case.dim), random_row(case.dim)
      table.insert(from, case.end_time * math.random())
      table.insert(far, case.end_time * math.random())
      local share = 0.2 ^ (box % 3)
      check_segment(opened, from, trial.list(#from, function(k) return from[k] + share * (far[k] - from[k]) end))
    end
  end) }
end

return functions
