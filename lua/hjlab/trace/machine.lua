--- Lua's semantics for values that may depend on the arguments: calls, tables and operators.
--- Whatever would be seen outside the call, or needs the value of an argument, is refused.
local bytecode = require "hjlab.trace.bytecode"
local choices = require "hjlab.trace.choices"
local integers = require "hjlab.trace.integers"
local interpreter = require "hjlab.trace.interpreter"
local library = require "hjlab.trace.library"
local logic = require "hjlab.trace.logic"
local paths = require "hjlab.trace.paths"
local values = require "hjlab.trace.values"

local refuse, is_choice, is_number = values.refuse, values.is_choice, values.is_number

local DEEPEST_CALL = 64

--- Joining this many bytes of text takes about as long as a step.
local BYTES_PER_STEP = 256

--- The userdata that can be indexed without any effect, such as the problem that a method in Lua gets.
local READABLE = { ["hjlab.object"] = true, ["hjlab.array"] = true }

---@class hjlab.Machine
---@field graph hjlab.Graph
---@field guard hjlab.Guard of the path being run
---@field born table<table, hjlab.Guard> the tables that the traced code made, and on which path
---@field ragged table<table, boolean> those of them with an item that is there at some points only
---@field reads table<any, table> per key, or per table, the memo of reading through choices of the other
---@field watched table<table, boolean> the tables that those memos have read
---@field closures table<function, hjlab.Closure> the functions from outside
---@field stand_ins table<function, fun(machine: hjlab.Machine, ...: any): ...> for functions of this trace alone
---@field depth integer of calls
---@field forks integer
---@field proto hjlab.Prototype? the function being run
---@field pc integer? and the place in it
local Machine = {}
Machine.__index = Machine

--- Call `f` once for every value that a choice can be, on the part of the path where it is that.
---@param choice hjlab.Choice
---@param f fun(value: any): ...
---@return ...
function Machine:each(choice, f)
  local guard, results, count, uneven = self.guard, {}, nil, false
  for _, alternative in ipairs(choices.alternatives(self.graph, choice)) do
    self.guard = paths.narrow(guard, alternative.condition, true)
    local list = table.pack(f(alternative.value))
    if rawequal(list[list.n], values.UNEVEN) then
      list[list.n], list.n, uneven = nil, list.n - 1, true
    end
    uneven = uneven or list.n ~= (count or list.n)
    results[choices.key(alternative.value)], count = list, math.max(count or 0, list.n)
  end
  self.guard = guard
  local merged = { [count + 1] = values.UNEVEN }
  for k = 1, count do
    merged[k] = choices.map(self.graph, choice, function(one) return results[choices.key(one)][k] end, {})
  end
  return table.unpack(merged, 1, uneven and count + 1 or count)
end

--- Whether a condition can hold on the path being run.
---@param condition hjlab.Number
---@return boolean
function Machine:can_hold(condition)
  return condition ~= 0 and logic.can_both_hold(self.graph, paths.condition(self.graph, self.guard), condition)
end

--- A value without its alternatives nil and false, if the tests that led here rule them out.
---@param value any
---@return any
function Machine:present(value)
  if not is_choice(value) then
    return value
  end
  local absent = self.graph:apply("select", choices.truth(self.graph, value), 0, 1)
  if absent == 0 or absent == 1 or self:can_hold(absent) then
    return value
  end
  return choices.given(self.graph, value, true)
end

--- The condition under which a value is nil.
---@param value any
---@return hjlab.Number
function Machine:where_nil(value)
  return choices.truth(self.graph, self:equal(value, nil))
end

--- Refuse an entry of a table that may or may not be there.
---@param value any
function Machine:require_entry(value)
  if is_choice(value) and self:can_hold(self:where_nil(value)) then
    refuse "builds a table whose shape varies"
  end
end

---@param value any
---@param event string
---@return any
local function metamethod(value, event)
  local metatable = debug.getmetatable(value)
  return metatable and rawget(metatable, event)
end

---@param f function written in Lua
---@return hjlab.Closure
local function as_closure(f)
  local closure = setmetatable({ proto = bytecode.read(f), upvalues = {} }, values.Closure)
  for index = 1, #closure.proto.captures do
    closure.upvalues[index - 1] = { value = select(2, debug.getupvalue(f, index)) }
  end
  return closure
end

---@param f any
---@param ... any
---@return ...
function Machine:call(f, ...)
  self.graph:spend(1 + select("#", ...))
  f = self:present(f)
  if is_choice(f) then
    local arguments = table.pack(...)
    return self:each(f, function(one) return self:call(one, table.unpack(arguments, 1, arguments.n)) end)
  elseif self.stand_ins[f] then
    return self.stand_ins[f](self, ...)
  elseif type(f) == "function" and debug.getinfo(f, "S").what == "C" then
    return library.call(self, f, ...)
  elseif values.type(f) ~= "function" then
    local handler = metamethod(f, "__call") or refuse("calls a " .. values.type(f) .. " value")
    return self:call(handler, f, ...)
  elseif self.depth == DEEPEST_CALL then
    refuse(("nests more than %d calls"):format(DEEPEST_CALL))
  elseif type(f) == "function" then
    self.closures[f] = self.closures[f] or as_closure(f)
    f = self.closures[f]
  end
  local guard = self.guard
  self.depth = self.depth + 1
  local results = table.pack(interpreter.run(self, f, table.pack(...)))
  self.guard, self.depth = guard, self.depth - 1
  return table.unpack(results, 1, results.n)
end

--- A key that varies, as a choice among constants.
---@param key any
---@return any
function Machine:spread(key)
  if values.is_node(key) then
    return choices.of_constants(self.graph, key) or refuse "indexes a table with a value that varies"
  end
  return self:present(key)
end

--- Index where the table or the key is a choice. What plain tables give is
--- remembered, since a loop that keeps the best of its candidates reads an ever longer choice.
---@param source any
---@param key any
---@return any
function Machine:index_choice(source, key)
  local by_source, choice, fixed = is_choice(source), key, source
  if by_source then
    choice, fixed = source, key
  end
  local function operands(one)
    if by_source then
      return one, key
    end
    return source, one
  end
  local name, plain = choices.key(fixed), true
  self.reads[name] = self.reads[name] or { [true] = {}, [false] = {} }
  local found = choices.map(self.graph, choice, function(one)
    local one_source, one_key = operands(one)
    plain = plain and values.type(one_source) == "table" and not values.varies(one_key)
    if plain then
      local entry = rawget(one_source, one_key)
      plain = entry ~= nil and not is_choice(entry) or not debug.getmetatable(one_source)
      self.watched[one_source] = true
      return entry
    end
  end, self.reads[name][by_source])
  if plain then
    return found
  end
  self.reads[name] = nil
  return (self:each(choice, function(one) return self:index(operands(one)) end))
end

--- To be called before a table changes.
---@param target table
function Machine:forget_reads(target)
  if self.watched[target] then
    self.reads, self.watched = {}, {}
  end
end

---@param source any
---@param key any
---@return any
function Machine:index(source, key)
  source, key = self:present(source), self:spread(key)
  if is_choice(source) or is_choice(key) then
    return self:index_choice(source, key)
  end
  local is_table = values.type(source) == "table"
  local found, handler = is_table and rawget(source, key), metamethod(source, "__index")
  if is_table and handler == nil then
    return found
  elseif is_table and found ~= nil then
    self:require_entry(found)
    return found
  elseif READABLE[metamethod(source, "__name")] then
    return source[key]
  elseif handler == nil then
    refuse("indexes a " .. values.type(source) .. " value")
  elseif values.type(handler) == "function" then
    return (self:call(handler, source, key))
  end
  self.graph:spend(1)
  return self:index(handler, key)
end

---@return table
function Machine:new_table()
  local made = {}
  self.born[made] = self.guard
  return made
end

--- Paths share their tables, so a store on one path keeps the old value for the others.
---@param target any
---@param key any
---@param value any
function Machine:store(target, key, value)
  target, key = self:present(target), self:spread(key)
  if is_choice(target) then
    return self:each(target, function(one) self:store(one, key, value) end)
  elseif not self.born[target] then
    refuse "changes a table or a global from outside"
  elseif is_choice(key) then
    return self:each(key, function(one) self:store(target, one, value) end)
  elseif metamethod(target, "__newindex") then
    refuse "stores through __newindex"
  elseif self.born[target] ~= self.guard then
    value = choices.choose(self.graph, paths.condition(self.graph, self.guard), value, rawget(target, key))
  end
  if type(key) == "number" and is_choice(value) and self:where_nil(value) ~= 0 then
    self.ragged[target] = true
  end
  self:forget_reads(target)
  rawset(target, key, value)
end

---@param value any
---@return hjlab.Number
function Machine:length(value)
  value = self:present(value)
  if is_choice(value) then
    return (self:each(value, function(one) return self:length(one) end))
  end
  local handler = metamethod(value, "__len")
  if READABLE[metamethod(value, "__name")] then
    return #value
  elseif handler then
    return (self:call(handler, value))
  elseif values.type(value) ~= type(value) then
    refuse("takes the length of a " .. values.type(value))
  end
  for k = 1, self.ragged[value] and rawlen(value) or 0 do
    self.graph:spend(1)
    self:require_entry(rawget(value, k))
  end
  return rawlen(value)
end

---@type table<string, fun(x: any, y: any): any>
local OPERATORS = {
  add = function(x, y) return x + y end,
  sub = function(x, y) return x - y end,
  mul = function(x, y) return x * y end,
  mod = function(x, y) return x % y end,
  pow = function(x, y) return x ^ y end,
  div = function(x, y) return x / y end,
  idiv = function(x, y) return x // y end,
  band = function(x, y) return x & y end,
  bor = function(x, y) return x | y end,
  bxor = function(x, y) return x ~ y end,
  shl = function(x, y) return x << y end,
  shr = function(x, y) return x >> y end,
  unm = function(x) return -x end,
  bnot = function(x) return ~x end,
  concat = function(x, y) return x .. y end,
  lt = function(x, y) return x < y end,
  le = function(x, y) return x <= y end,
}

---@param g hjlab.Graph
---@param event string
---@param x hjlab.Number
---@param y hjlab.Number
---@return any
local function on_nodes(g, event, x, y)
  if event == "unm" then
    return integers.apply(g, "neg", x)
  elseif event == "lt" or event == "le" then
    return choices.choose(g, integers.compare(g, event, x, y), true, false)
  elseif event == "div" or event == "pow" then
    return g:apply(event, x, y)
  elseif event:find "^b" or event:find "^sh" or event == "concat" then
    refuse "uses a value that varies as bits or as text"
  end
  return integers.apply(g, event, x, y)
end

--- Any operator but ==, by the name of its metamethod. A unary one gets its operand twice.
---@param event string
---@param x any
---@param y any
---@return any
function Machine:operate(event, x, y)
  x, y = self:present(x), self:present(y)
  if type(x) ~= "table" and type(y) ~= "table" and type(x) ~= "userdata" and type(y) ~= "userdata" then
    local result = OPERATORS[event](x, y)
    if event == "concat" then
      self.graph:spend(#result // BYTES_PER_STEP)
    end
    return result
  elseif is_number(x) and is_number(y) then
    return on_nodes(self.graph, event, x, y)
  elseif is_choice(x) then
    return (self:each(x, function(one) return self:operate(event, one, rawequal(x, y) and one or y) end))
  elseif is_choice(y) then
    return (self:each(y, function(one) return self:operate(event, x, one) end))
  end
  local handler = metamethod(x, "__" .. event) or metamethod(y, "__" .. event)
  return (self:call(handler or refuse "can compute with something that is not a number", x, y))
end

---@param x any
---@param y any
---@return any
function Machine:equal(x, y)
  local graph = self.graph
  if is_choice(x) then
    local memo = type(y) == "table" and {} or graph:memo(choices.key(y))
    return choices.map(graph, x, function(one) return self:equal(y, one) end, memo)
  elseif is_choice(y) then
    return self:equal(y, x)
  elseif is_number(x) and is_number(y) and (values.is_node(x) or values.is_node(y)) then
    return choices.choose(graph, integers.compare(graph, "eq", x, y), true, false)
  elseif type(x) == type(y) and (metamethod(x, "__eq") or metamethod(y, "__eq")) then
    refuse "compares through __eq"
  end
  return rawequal(x, y)
end

local machine = {}

--- The first result of `f`, as a node of the graph or a constant.
---@param graph hjlab.Graph
---@param f function
---@param arguments hjlab.Node[]
---@param stand_ins table? by function, what to run in its place
---@return hjlab.Number
function machine.run(graph, f, arguments, stand_ins)
  local self = setmetatable({
    graph = graph,
    guard = paths.everywhere(),
    born = {},
    ragged = {},
    reads = {},
    watched = {},
    closures = {},
    stand_ins = stand_ins or {},
    depth = 0,
    forks = 0,
  }, Machine)
  local ran, result = pcall(self.call, self, f, table.unpack(arguments))
  if not ran then
    local line = self.proto and self.proto.lines[self.pc]
    refuse(values.reason(result) .. (line and (" at %s:%d"):format(self.proto.source, line) or ""))
  end
  result = self:present(result)
  if not is_number(result) then
    refuse "does not return a number on every path"
  end
  return integers.finish(graph, result)
end

return machine
