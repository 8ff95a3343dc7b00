--- Snapshots of an evolution: the last argument of hj.solve.
local names = require "hjlab.names"

local snapshots = {}

--- A greater count is taken for a mistake; its list of times alone would fill the memory.
local MOST_INTERVALS = 1e7
--- A time within this share of the end is meant to be the end.
local ROUND_OFF = 1e-12

--- The times, and the function to call at each. A count stands for that many equal intervals.
---@param given table?
---@param final_time number
---@return number[]
---@return function?
function snapshots.read(given, final_time)
  local options = names.with_defaults("hj.solve", given, { times = 10, snapshot = false })
  if next(given or {}) == nil then
    return {}
  elseif type(options.snapshot) ~= "function" then
    names.raise "hj.solve: snapshot must be a function(u), or hj.series \"NAME.pvd\""
  end
  local times = {}
  local count = type(options.times) == "number" and math.tointeger(options.times)
  if count and count >= 1 and count <= MOST_INTERVALS then
    for k = 0, count do
      times[k + 1] = final_time * (k / count)
    end
  elseif type(options.times) ~= "table" then
    names.raise(("hj.solve: times must be a list, or a number of intervals; got %s"):format(tostring(options.times)))
  end
  for k, time in ipairs(type(options.times) == "table" and options.times or {}) do
    if type(time) ~= "number" then
      names.raise(("hj.solve: times[%d] must be a number, got %s"):format(k, tostring(time)))
    end
    times[k] = math.abs(time - final_time) < ROUND_OFF * final_time and final_time or time
  end
  return times, options.snapshot
end

return snapshots
