--- The C functions that a trace may call. They are known by identity, so it does not matter under
--- what name, or how early, the user's code took hold of them. Any other ends the trace.
local choices = require "hjlab.trace.choices"
local integers = require "hjlab.trace.integers"
local names = require "hjlab.names"
local native = require "hjlab.native"
local ordered = require "hjlab.ordered"
local values = require "hjlab.trace.values"

local library = {}

local refuse = values.refuse

--- Each takes the machine, then the arguments.
---@type table<function, fun(machine: hjlab.Machine, ...: any): ...>
local STAND_INS = {}

--- Register a function that has no side effects. It is really called unless an argument varies.
---@param f function?
---@param on_nodes (fun(graph: hjlab.Graph, ...: hjlab.Number): ...)? what it does to numbers that vary
local function pure(f, on_nodes)
  STAND_INS[f or false] = function(machine, ...)
    local arguments, varies, numbers = table.pack(...), false, true
    for k = 1, arguments.n do
      arguments[k] = machine:present(arguments[k])
      varies = varies or values.varies(arguments[k])
      numbers = numbers and values.is_number(arguments[k])
      if type(arguments[k]) == "table" and not values.varies(arguments[k]) then
        refuse("passes a table to " .. library.name(f))
      end
    end
    if not varies then
      return f(table.unpack(arguments, 1, arguments.n))
    elseif not (numbers and on_nodes) then
      refuse("passes a value that varies to " .. library.name(f))
    end
    return on_nodes(machine.graph, table.unpack(arguments, 1, arguments.n))
  end
end

for _, name in ipairs { "floor", "ceil" } do
  pure(math[name], function(g, x) return integers.round(g, name, x) end)
end
for name in ("sqrt sin cos tan asin acos sinh cosh tanh exp log10"):gmatch "%S+" do
  pure(math[name], function(g, x) return g:apply(name, x) end)
end
for _, name in ipairs { "min", "max" } do
  pure(math[name], function(g, best, ...)
    for _, x in ipairs { ... } do
      best = integers.extreme(g, name, best, x)
    end
    return best
  end)
end
pure(math.abs, function(g, x) return integers.apply(g, "abs", x) end)
pure(math.fmod, function(g, x, y) return integers.apply(g, "fmod", x, y) end)
pure(rawget(math, "pow"), function(g, x, y) return g:apply("pow", x, y) end)
pure(math.atan, function(g, y, x) return g:apply("atan2", y, x or 1) end)
pure(math.deg, function(g, x) return g:apply("mul", x, 180 / math.pi) end)
pure(math.rad, function(g, x) return g:apply("mul", x, math.pi / 180) end)
pure(math.log, function(g, x, base)
  if base == 2 or base == 10 then
    return g:apply(base == 2 and "log2" or "log10", x)
  end
  return base and g:apply("div", g:apply("log", x), g:apply("log", base)) or g:apply("log", x)
end)
pure(math.modf, function(g, x)
  local whole = integers.select(g, g:apply("lt", x, 0), integers.round(g, "ceil", x), integers.round(g, "floor", x))
  return whole, g:apply("sub", x, whole)
end)
pure(tonumber, function(_, x) return x end)
pure(math.type)
pure(math.tointeger)

STAND_INS[type] = function(machine, value)
  return choices.map(machine.graph, value, values.type, machine.graph:memo "type")
end

STAND_INS[select] = function(_, index, ...)
  return select(index, ...)
end

STAND_INS[assert] = function(machine, condition, ...)
  condition = machine:present(condition)
  if choices.truth(machine.graph, condition) ~= 1 then
    refuse "can fail an assert"
  end
  return condition, ...
end

STAND_INS[error] = function()
  refuse "can raise an error"
end

--- Register a function that reads a table which has no metatable to change its meaning.
---@param f function
---@param read (fun(machine: hjlab.Machine, f: function, source: any, ...: any): ...)? in place of a plain call
local function reader(f, read)
  STAND_INS[f] = function(machine, source, key, ...)
    source = machine:present(source)
    if debug.getmetatable(source) or values.varies(key) then
      refuse("passes " .. library.name(f) .. " something other than a plain table and key")
    elseif read then
      return read(machine, f, source, key, ...)
    end
    return f(source, key, ...)
  end
end

--- A step through a table must find an entry that is there at every point of the path.
---@param machine hjlab.Machine
---@param step function
---@param source table
---@param before any
---@return any key
---@return any value
local function next_entry(machine, step, source, before)
  local key, value = step(source, before)
  machine:require_entry(value)
  return key, value
end

reader(ipairs)
reader(ordered.plain_pairs)
reader(rawget)
reader((ipairs {}), next_entry)
reader(ordered.step, next_entry)
reader(next, next_entry)

reader(ordered.pairs, function(machine, sorted_pairs, source)
  for _ in next, source do
    machine.graph:spend(1)
  end
  return sorted_pairs(source)
end)

reader(table.unpack, function(machine, unpack, source, first, last)
  return unpack(source, first, last or machine:length(source))
end)

STAND_INS[table.pack] = function(machine, ...)
  local packed = machine:new_table()
  for key, value in next, table.pack(...) do
    machine:store(packed, key, value)
  end
  return packed
end

STAND_INS[table.insert] = function(machine, list, ...)
  if select("#", ...) ~= 1 then
    refuse "inserts in the middle of a list"
  end
  machine:store(list, machine:operate("add", machine:length(list), 1), ...)
end

STAND_INS[setmetatable] = function(machine, target, metatable)
  local plain = values.type(metatable) == "table" and not values.varies(metatable)
  if machine.born[target] ~= machine.guard or not plain or rawget(metatable, "__gc") then
    refuse "sets a metatable in a way that cannot be followed"
  end
  machine:forget_reads(target)
  return setmetatable(target, metatable)
end

--- The usual name of a C function. Of several, as atan and atan2, it is the first in the alphabet.
---@param f function
---@return string
function library.name(f)
  for _, module in ipairs { "math", "string", "table", "os", "io", "coroutine", "_G" } do
    local members = package.loaded[module] or {}
    for _, name in ipairs(names.sorted_keys(members)) do
      if rawget(members, name) == f then
        return module == "_G" and name or module .. "." .. name
      end
    end
  end
  return "a C function"
end

---@param machine hjlab.Machine
---@param f function written in C
---@param ... any
---@return ...
function library.call(machine, f, ...)
  local evaluated = native.evaluator_function(f) -- as the H that a method in Lua gets
  if evaluated then
    return (machine:call(evaluated, ...))
  elseif not STAND_INS[f] then
    refuse("calls " .. library.name(f))
  end
  return STAND_INS[f](machine, ...)
end

return library
