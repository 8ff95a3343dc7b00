--- Steppers in Lua. Either form of one is brought to a Butcher table, from which stages.lua makes the stages:
---
---     K_i = dt F(u + the sum over j < i of a[i][j] K_j),    and the result is u + the sum of b[i] K_i.
local names = require "hjlab.names"
local stages = require "hjlab.define.stages"

local stepper = {}

--- Sums that must be equal may differ by this much, since some published tables are consistent to only 10 digits.
local TOLERANCE = 1e-9

--- Far more stages than any method has. It ends a loop that would never stop.
local MOST_STAGES = 200

---@param format string
---@param ... any
local function refuse(format, ...)
  names.raise('hj.define("stepper"): ' .. format:format(...))
end

---@param list number[]
---@return number
local function sum(list)
  local total = 0
  for _, item in ipairs(list) do
    total = total + item
  end
  return total
end

---@param list any
---@param name string
local function check_numbers(list, name)
  if type(list) ~= "table" then
    refuse("%s must be a list of numbers, got %s", name, tostring(list))
  end
  for key, item in next, list do
    if math.type(key) ~= "integer" or key < 1 or key > 1 and list[key - 1] == nil then
      refuse("%s must be a list without gaps, but it has the key %s", name, tostring(key))
    elseif type(item) ~= "number" or item ~= item or math.abs(item) == math.huge then
      refuse("%s[%d] must be a finite number, got %s", name, key, tostring(item))
    end
  end
end

--- Row `stage` of `a`, with a number for each stage before it.
---@param row any
---@param name string
---@param stage integer
---@param count integer of the stages
---@return number[]
local function read_row(row, name, stage, count)
  check_numbers(row, name)
  if #row > count then
    refuse("%s has %d numbers, but b has only %d", name, #row, count)
  end
  local lower = {}
  for j = 1, count do
    if j < stage then
      lower[j] = row[j] or 0
    elseif (row[j] or 0) ~= 0 then
      refuse("the table is implicit, since %s[%d] is %s: stage %d may use only the stages before it", name, j, row[j],
        stage)
    end
  end
  return lower
end

--- The rows of `a` may be square or ragged, and the first, which is empty, may be left out.
---@param given table
---@return number[][] # the rows of `a`, and then `b`
local function read_table(given)
  local butcher = names.with_defaults('the Butcher table of hj.define("stepper")', given,
    { a = false, b = false, c = false })
  check_numbers(butcher.b or nil, "b")
  local count = #butcher.b
  if type(butcher.a) ~= "table" or #butcher.a ~= count and #butcher.a ~= count - 1 then
    refuse("a must be a list with a row for each of the %d numbers of b; the first row may be left out", count)
  end
  local rows, missing = { {} }, count - #butcher.a
  for stage = 1 + missing, count do
    rows[stage] = read_row(butcher.a[stage - missing], ("a[%d]"):format(stage - missing), stage, count)
  end
  if butcher.c then
    check_numbers(butcher.c, "c")
    for stage = 1, math.max(count, #butcher.c) do
      if not (butcher.c[stage] and rows[stage]) then
        refuse("c must have as many numbers as b, which has %d; got %d", count, #butcher.c)
      elseif math.abs(butcher.c[stage] - sum(rows[stage])) > TOLERANCE then
        refuse("the table is inconsistent: c[%d] is %s, but that row of a sums to %s; c may be left out", stage,
          butcher.c[stage], sum(rows[stage]))
      end
    end
  end
  rows[count + 1] = table.move(butcher.b, 1, count, 1, {})
  return rows
end

--- What a stepper's function computes with: dt^power times a number, or times a sum of u and the K_i.
---@class hjlab.Symbol
---@field power integer
---@field factor number? if it is no array
---@field shares table<integer, number>? if it is one: of u at 0, and of K_i at i
local Symbol = { __name = "hjlab.symbol" }

---@param value any
---@return hjlab.Symbol
local function as_symbol(value)
  if type(value) == "number" and math.abs(value) < math.huge then
    return { power = 0, factor = value }
  elseif getmetatable(value) ~= Symbol then
    refuse("it computes with %s, which is neither a finite number, nor dt, nor an array", tostring(value))
  end
  return value
end

--- a x + b y, of two arrays.
---@param a number
---@param x table<integer, number>
---@param b number
---@param y table<integer, number>
---@return table<integer, number>
local function combine(a, x, b, y)
  local shares = {}
  for i = 0, math.max(#x, #y) do
    shares[i] = a * (x[i] or 0) + b * (y[i] or 0)
  end
  return shares
end

---@param x any
---@param y any
---@param sign 1|-1
---@return hjlab.Symbol
local function add(x, y, sign)
  x, y = as_symbol(x), as_symbol(y)
  if (x.shares == nil) ~= (y.shares == nil) then
    refuse "it adds a number to an array"
  elseif x.power ~= y.power then
    refuse "it adds terms of different units; each F(v) needs one factor dt before it is added to u"
  end
  local made = { power = x.power }
  made.shares = x.shares and combine(1, x.shares, sign, y.shares)
  made.factor = x.factor and x.factor + sign * y.factor
  return setmetatable(made, Symbol)
end

function Symbol.__add(x, y)
  return add(x, y, 1)
end

function Symbol.__sub(x, y)
  return add(x, y, -1)
end

function Symbol.__mul(x, y)
  x, y = as_symbol(x), as_symbol(y)
  if x.shares and y.shares then
    refuse "it multiplies two arrays, but a stepper must be linear in u and F"
  elseif x.shares then
    x, y = y, x
  end
  local made = { power = x.power + y.power }
  made.shares = y.shares and combine(x.factor, y.shares, 0, {})
  made.factor = y.factor and x.factor * y.factor
  return setmetatable(made, Symbol)
end

function Symbol.__div(x, y)
  y = as_symbol(y)
  if y.shares or y.factor == 0 then
    refuse("it divides by %s", y.shares and "an array, but a stepper must be linear in u and F" or "0")
  end
  return Symbol.__mul(x, setmetatable({ power = -y.power, factor = 1 / y.factor }, Symbol))
end

function Symbol.__unm(x)
  return Symbol.__mul(-1, x)
end

function Symbol.__call()
  refuse "it calls u or dt; its parameters are (u, F, dt), in that order"
end

function Symbol.__lt()
  refuse "it looks at the value of dt or of an array, but its stages must be the same in every step"
end
Symbol.__le = Symbol.__lt

--- The shares of the K_i in an array that stands for the solution at some time.
---@param value any
---@param count integer of the stages so far
---@param what string
---@return number[]
local function as_row(value, count, what)
  if getmetatable(value) ~= Symbol or not value.shares or value.power ~= 0 then
    refuse("%s must be a state, such as u + dt * F(u)", what)
  elseif math.abs(value.shares[0] - 1) > TOLERANCE then
    refuse("it is inconsistent: %s holds %s times u, and must hold u once", what, value.shares[0])
  end
  local row = {}
  for i = 1, count do
    row[i] = value.shares[i] or 0
  end
  return row
end

---@param a number[]
---@param b number[] at least as long
---@return boolean
local function are_same_state(a, b)
  for i, share in ipairs(b) do
    if share ~= (a[i] or 0) then
      return false
    end
  end
  return true
end

--- Run the function on symbols. F is evaluated once for each state, however often it is asked for.
---@param body function
---@return number[][] # the rows of `a`, and then `b`
local function record(body)
  local rows, rates = {}, {}
  local function F(state, ...)
    if select("#", ...) > 0 then
      refuse "F takes one argument, a state; it knows the time from the way in which that was made"
    end
    local row = as_row(state, #rows, "the argument of F")
    for i, earlier in ipairs(rows) do
      if are_same_state(earlier, row) then
        return rates[i]
      end
    end
    if #rows == MOST_STAGES then
      refuse("it has more than %d stages", MOST_STAGES)
    end
    rows[#rows + 1] = row
    local shares = combine(0, row, 0, {})
    shares[#rows] = 1
    rates[#rows] = setmetatable({ power = -1, shares = shares }, Symbol)
    return rates[#rows]
  end
  local u = setmetatable({ power = 0, shares = { [0] = 1 } }, Symbol)
  local result = body(u, F, setmetatable({ power = 1, factor = 1 }, Symbol))
  rows[#rows + 1] = as_row(result, #rows, "the result")
  return rows
end

--- Add the stages to a definition.
---@param definition table
function stepper.complete(definition)
  local rows = (type(definition.body) == "table" and read_table or record)(definition.body)
  local advance = sum(rows[#rows])
  if math.abs(advance - 1) > TOLERANCE then
    refuse("it is inconsistent: the weights of its stages sum to %.15g, and must sum to 1", advance)
  end
  definition.stages = stages.plan(rows)
end

return stepper
