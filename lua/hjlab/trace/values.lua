--- The values that exist only during a trace, and the refusal that ends one.
local values = {}

--- A number that depends on the arguments.
---@class hjlab.Node
---@field op string
---@field id integer
---@field stage integer when to compute it: the id of the step of the function that it belongs to
---@field result integer? of an input that a call fills: which of the call's results it is
---@field [integer] hjlab.Number the operands; for an input, its position
values.Node = {}

---@alias hjlab.Number hjlab.Node|number

--- One of two values that are not both numbers: `yes` where the condition is not 0, else `no`.
---@class hjlab.Choice
---@field condition hjlab.Node
---@field yes any
---@field no any
---@field stage integer that of the nodes that were made at the same time
values.Choice = {}

--- A Lua function, made by the traced code or read from outside.
---@class hjlab.Closure
---@field proto hjlab.Prototype
---@field upvalues table<integer, hjlab.Upvalue> from 0
values.Closure = {}

--- Follows the results of a call if their number depends on the arguments. Those missing are nil.
values.UNEVEN = {}

local metatable = debug.getmetatable

---@param value any
---@return boolean
function values.is_node(value)
  return metatable(value) == values.Node
end

---@param value any
---@return boolean
function values.is_choice(value)
  return metatable(value) == values.Choice
end

---@param value any
---@return boolean
function values.is_number(value)
  return type(value) == "number" or values.is_node(value)
end

--- Whether the value depends on the arguments.
---@param value any
---@return boolean
function values.varies(value)
  return values.is_node(value) or values.is_choice(value)
end

--- Whether nothing can tell two values apart, as `math.type` can 1 and 1.0, or a division 0.0 and -0.0.
---@param a any
---@param b any
---@return boolean
function values.identical(a, b)
  return rawequal(a, b) and (type(a) ~= "number" or math.type(a) == math.type(b) and 1 / a == 1 / b)
end

--- What Lua's `type` would say.
---@param value any not a choice
---@return string
function values.type(value)
  return values.is_node(value) and "number" or metatable(value) == values.Closure and "function" or type(value)
end

local Refusal = {}

--- End the trace.
---@param reason string completes "because it ..."
function values.refuse(reason)
  error(setmetatable({ reason = reason }, Refusal))
end

--- Why a trace ended: a refusal, or an error that the function may raise when it is really called.
---@param problem any
---@return string
function values.reason(problem)
  if problem == "not enough memory" then
    error(problem, 0)
  end
  return metatable(problem) == Refusal and problem.reason or "can raise an error"
end

return values
