--- Paths through a function. At a test on the arguments a path forks; where paths meet again they
--- merge into one whose values are selects. So k tests in a row cost k steps, not 2^k.
local values = require "hjlab.trace.values"

local paths = {}

--- The tests that lead to a path, as a chain from the last one up to paths.ALWAYS.
---@class hjlab.Guard
---@field parent hjlab.Guard?
---@field depth integer
---@field condition hjlab.Number
---@field holds boolean

---@class hjlab.Path
---@field pc integer the next instruction
---@field registers table<integer, any>
---@field captured table<integer, boolean> the registers that a nested function has copied
---@field top integer the end of an open list of values
---@field guard hjlab.Guard

---@type hjlab.Guard
paths.ALWAYS = { depth = 0, condition = 1, holds = true }

---@param guard hjlab.Guard
---@param condition hjlab.Number
---@param holds boolean
---@return hjlab.Guard
function paths.narrow(guard, condition, holds)
  return { parent = guard, depth = guard.depth + 1, condition = condition, holds = holds }
end

--- The condition for a guard, given that its ancestor holds.
---@param graph hjlab.Graph
---@param guard hjlab.Guard
---@param ancestor hjlab.Guard
---@return hjlab.Number
function paths.condition(graph, guard, ancestor)
  local all = 1
  while guard ~= ancestor do
    all = graph:apply("select", guard.condition, guard.holds and all or 0, guard.holds and 0 or all)
    guard = guard.parent
  end
  return all
end

---@param source table
---@return table
local function copy(source)
  local result = {}
  for key, value in next, source do
    result[key] = value
  end
  return result
end

--- Keep `path` for where the condition fails, and return a new one for where it holds.
---@param path hjlab.Path
---@param condition hjlab.Node
---@return hjlab.Path
function paths.fork(path, condition)
  local other = copy(path)
  other.registers, other.captured = copy(path.registers), copy(path.captured)
  other.guard = paths.narrow(path.guard, condition, true)
  path.guard = paths.narrow(path.guard, condition, false)
  return other
end

--- Merge `other` into `path`.
---@param graph hjlab.Graph
---@param path hjlab.Path
---@param other hjlab.Path
function paths.merge(graph, path, other)
  local a, b = path.guard, other.guard
  while a ~= b do
    a, b = a.depth >= b.depth and a.parent or a, b.depth > a.depth and b.parent or b
  end
  local ours, theirs = path.guard, other.guard
  if ours.parent == a and not ours.holds then
    path.registers, other.registers, ours, theirs = other.registers, path.registers, theirs, ours
  end
  local condition, last = paths.condition(graph, ours, a), 0
  for _, registers in ipairs { path.registers, other.registers } do
    for index in next, registers do
      last = math.max(last, index)
    end
  end
  for index = 0, last do
    path.registers[index] = graph:choose(condition, path.registers[index], other.registers[index])
  end
  for index in next, other.captured do
    path.captured[index] = true
  end
  local siblings = ours.parent == a and theirs.parent == a and ours.condition == theirs.condition
  path.guard = siblings and a
    or paths.narrow(a, graph:apply("select", condition, 1, paths.condition(graph, theirs, a)), true)
end

--- Whether a value counts as true, as a condition.
---@param graph hjlab.Graph
---@param value any
---@return hjlab.Number
function paths.truth(graph, value)
  if values.is_choice(value) then
    return graph:apply("select", value.condition, paths.truth(graph, value.yes), paths.truth(graph, value.no))
  end
  return value and 1 or 0
end

--- A value on a path where it is known to count as true, or as false.
---@param graph hjlab.Graph
---@param value any
---@param truth 0|1
---@return any
function paths.given(graph, value, truth)
  if not values.is_choice(value) then
    return value
  elseif paths.truth(graph, value.yes) == 1 - truth then
    return paths.given(graph, value.no, truth)
  elseif paths.truth(graph, value.no) == 1 - truth then
    return paths.given(graph, value.yes, truth)
  end
  return graph:choose(value.condition, paths.given(graph, value.yes, truth), paths.given(graph, value.no, truth))
end

return paths
