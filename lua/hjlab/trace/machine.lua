--- Lua's semantics for values that may depend on the arguments: calls, tables and operators.
--- Whatever would be seen outside the call, or needs the value of an argument, is refused.
local bytecode = require "hjlab.trace.bytecode"
local interpreter = require "hjlab.trace.interpreter"
local library = require "hjlab.trace.library"
local paths = require "hjlab.trace.paths"
local values = require "hjlab.trace.values"

local refuse, is_choice, is_number = values.refuse, values.is_choice, values.is_number

local DEEPEST_CALL = 64

---@class hjlab.Machine
---@field graph hjlab.Graph
---@field guard hjlab.Guard of the path being run
---@field born table<table, hjlab.Guard> the tables that the traced code made, and on which path
---@field depth integer of calls
---@field steps integer
---@field forks integer
---@field proto hjlab.Prototype? the function being run
---@field pc integer? and the place in it
local Machine = {}
Machine.__index = Machine

--- Apply `f` to every value that a choice can be.
---@param value any
---@param f fun(value: any): any
---@return any
function Machine:each(value, f)
  if not is_choice(value) then
    return (f(value))
  end
  local guard = self.guard
  self.guard = paths.narrow(guard, value.condition, true)
  local yes = self:each(value.yes, f)
  self.guard = paths.narrow(guard, value.condition, false)
  local no = self:each(value.no, f)
  self.guard = guard
  return self.graph:choose(value.condition, yes, no)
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
    closure.upvalues[index - 1] = select(2, debug.getupvalue(f, index))
  end
  return closure
end

---@param f any
---@param ... any
---@return ...
function Machine:call(f, ...)
  if is_choice(f) then
    local arguments = table.pack(...)
    return self:each(f, function(one)
      local results = table.pack(self:call(one, table.unpack(arguments, 1, arguments.n)))
      if results.n ~= 1 then
        refuse "chooses between functions that do not return one value"
      end
      return results[1]
    end)
  elseif type(f) == "function" and debug.getinfo(f, "S").what == "C" then
    return library.call(self, f, ...)
  elseif values.type(f) ~= "function" then
    local handler = metamethod(f, "__call") or refuse("calls a " .. values.type(f) .. " value")
    return self:call(handler, f, ...)
  elseif self.depth == DEEPEST_CALL then
    refuse(("nests more than %d calls"):format(DEEPEST_CALL))
  end
  local guard = self.guard
  self.depth = self.depth + 1
  local results = interpreter.run(self, type(f) == "function" and as_closure(f) or f, table.pack(...))
  self.guard, self.depth = guard, self.depth - 1
  return table.unpack(results, 1, results.n)
end

---@param source any
---@param key any
---@return any
function Machine:index(source, key)
  if is_choice(source) then
    return self:each(source, function(one) return self:index(one, key) end)
  elseif values.varies(key) then
    refuse "indexes a table with a value that varies"
  end
  local is_table = values.type(source) == "table"
  local found, handler = is_table and rawget(source, key), metamethod(source, "__index")
  if is_table and (found ~= nil or handler == nil) then
    return found
  elseif handler == nil then
    refuse("indexes a " .. values.type(source) .. " value")
  elseif values.type(handler) == "function" then
    return (self:call(handler, source, key))
  end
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
  if not self.born[target] then
    refuse "changes a table or a global from outside"
  elseif values.varies(key) then
    refuse "indexes a table with a value that varies"
  elseif self.born[target] ~= self.guard then
    value = self.graph:choose(paths.condition(self.graph, self.guard, paths.ALWAYS), value, rawget(target, key))
  end
  if is_choice(value) or metamethod(target, "__newindex") then
    refuse "builds a table whose shape varies"
  end
  rawset(target, key, value)
end

---@param value any
---@return hjlab.Number
function Machine:length(value)
  return self:each(value, function(one)
    local handler = metamethod(one, "__len")
    if handler then
      return self:call(handler, one)
    end
    return values.type(one) == type(one) and rawlen(one) or refuse "takes the length of a number"
  end)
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

--- Lua's remainder takes the sign of the divisor.
---@param g hjlab.Graph
---@param x hjlab.Number
---@param y hjlab.Number
---@return hjlab.Number
local function modulo(g, x, y)
  local rest = g:apply("fmod", x, y)
  local opposed = g:apply("lt", g:apply("mul", g:apply("sign", rest), g:apply("sign", y)), 0)
  return g:apply("select", opposed, g:apply("add", rest, y), rest)
end

---@param g hjlab.Graph
---@param event string
---@param x hjlab.Number
---@param y hjlab.Number
---@return any
local function on_nodes(g, event, x, y)
  if event == "unm" then
    return g:apply("neg", x)
  elseif event == "mod" then
    return modulo(g, x, y)
  elseif event == "idiv" then
    return g:apply("floor", g:apply("div", x, y))
  elseif event == "lt" or event == "le" then
    return g:choose(g:apply(event, x, y), true, false)
  elseif event:find "^b" or event:find "^sh" or event == "concat" then
    refuse "uses a value that varies as bits or as text"
  end
  return g:apply(event, x, y)
end

--- Any operator but ==, by the name of its metamethod. A unary one gets its operand twice.
---@param event string
---@param x any
---@param y any
---@return any
function Machine:operate(event, x, y)
  if type(x) ~= "table" and type(y) ~= "table" and type(x) ~= "userdata" and type(y) ~= "userdata" then
    return OPERATORS[event](x, y)
  elseif is_number(x) and is_number(y) then
    return on_nodes(self.graph, event, x, y)
  elseif is_choice(x) then
    return self:each(x, function(one) return self:operate(event, one, rawequal(x, y) and one or y) end)
  elseif is_choice(y) then
    return self:each(y, function(one) return self:operate(event, x, one) end)
  end
  local handler = metamethod(x, "__" .. event) or metamethod(y, "__" .. event)
  return (self:call(handler or refuse "can compute with something that is not a number", x, y))
end

---@param x any
---@param y any
---@return any
function Machine:equal(x, y)
  if is_choice(x) then
    return self:each(x, function(one) return self:equal(one, y) end)
  elseif is_choice(y) then
    return self:equal(y, x)
  elseif is_number(x) and is_number(y) and (values.is_node(x) or values.is_node(y)) then
    return self.graph:choose(self.graph:apply("eq", x, y), true, false)
  elseif metamethod(x, "__eq") or metamethod(y, "__eq") then
    refuse "compares through __eq"
  end
  return rawequal(x, y)
end

local machine = {}

--- The first result of `f`, as a node of the graph or a constant.
---@param graph hjlab.Graph
---@param f function
---@param arguments hjlab.Node[]
---@return hjlab.Number
function machine.run(graph, f, arguments)
  local self = { graph = graph, guard = paths.ALWAYS, born = {}, depth = 0, steps = 0, forks = 0 }
  setmetatable(self, Machine)
  local ran, result = pcall(self.call, self, f, table.unpack(arguments))
  if not ran then
    local line = self.proto and self.proto.lines[self.pc]
    refuse(values.reason(result) .. (line and (" at %s:%d"):format(self.proto.source, line) or ""))
  elseif not is_number(result) then
    refuse "does not return a number on every path"
  end
  return result
end

return machine
