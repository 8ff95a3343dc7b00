--- Interval arithmetic on a graph: from ranges of some inputs to a range of each node, as new nodes.
--- Rounding is not directed; these bounds set wave speeds, and need not hold to the last digit.
local graphs = require "hjlab.trace.graph"
local values = require "hjlab.trace.values"

local bounds = {}

local huge, pi = math.huge, math.pi

--- The least and the greatest value. They are one and the same for a value that does not range.
---@alias hjlab.Range { [1]: hjlab.Number, [2]: hjlab.Number }

---@type table<string, fun(g: hjlab.Graph, x: hjlab.Range, y: hjlab.Range, z: hjlab.Range): hjlab.Number, hjlab.Number>
local RULES = {
  add = function(g, x, y) return g:apply("add", x[1], y[1]), g:apply("add", x[2], y[2]) end,
  sub = function(g, x, y) return g:apply("sub", x[1], y[2]), g:apply("sub", x[2], y[1]) end,
  neg = function(g, x) return g:apply("neg", x[2]), g:apply("neg", x[1]) end,
  min = function(g, x, y) return g:apply("min", x[1], y[1]), g:apply("min", x[2], y[2]) end,
  max = function(g, x, y) return g:apply("max", x[1], y[1]), g:apply("max", x[2], y[2]) end,
  lt = function(g, x, y) return g:apply("lt", x[2], y[1]), g:apply("le", x[1], y[2]) end,
  eq = function(g, x, y) return 0, g:apply("min", g:apply("le", x[1], y[2]), g:apply("le", y[1], x[2])) end,
  acos = function(g, x) return g:apply("acos", g:apply("min", x[2], 1)), g:apply("acos", g:apply("max", x[1], -1)) end,
}

-- A tie counts as either outcome, so that the range of a slope there holds both one-sided ones.
RULES.le = RULES.lt

-- The rising functions, with where they begin.
for op, least in pairs {
  floor = false, ceil = false, sign = false, exp = false, sinh = false, tanh = false,
  sqrt = 0, log = 0, log2 = 0, log10 = 0, asin = -1,
} do
  RULES[op] = function(g, x)
    return g:apply(op, least and g:apply("max", x[1], least) or x[1]), g:apply(op, x[2])
  end
end

function RULES.abs(g, x)
  local negated = g:apply("neg", x[1])
  return g:apply("max", g:apply("max", x[1], g:apply("neg", x[2])), 0), g:apply("max", negated, x[2])
end

function RULES.cosh(g, x)
  local low, high = RULES.abs(g, x)
  return g:apply("cosh", low), g:apply("cosh", high)
end

function RULES.mul(g, x, y)
  if x == y then
    local low, high = RULES.abs(g, x)
    return g:apply("mul", low, low), g:apply("mul", high, high)
  elseif x[1] == x[2] then
    x, y = y, x
  end
  if y[1] == y[2] and not values.is_node(y[1]) then
    return g:apply("mul", x[y[1] < 0 and 2 or 1], y[1]), g:apply("mul", x[y[1] < 0 and 1 or 2], y[1])
  end
  local a, b = g:apply("chain", x[1], y[1]), g:apply("chain", x[2], y[1])
  local low, high = g:apply("min", a, b), g:apply("max", a, b)
  if y[1] == y[2] then
    return low, high
  end
  a, b = g:apply("chain", x[1], y[2]), g:apply("chain", x[2], y[2])
  return g:apply("min", low, g:apply("min", a, b)), g:apply("max", high, g:apply("max", a, b))
end
RULES.chain = RULES.mul

function RULES.inverse(g, x)
  local apart = g:apply("lt", 0, g:apply("mul", x[1], x[2]))
  return g:apply("select", apart, g:apply("div", 1, x[2]), -huge),
    g:apply("select", apart, g:apply("div", 1, x[1]), huge)
end

function RULES.div(g, x, y)
  local inverse = y[1] == y[2] and g:apply("div", 1, y[1])
  return RULES.mul(g, x, inverse and { inverse, inverse } or { RULES.inverse(g, y) })
end

function RULES.pow(g, x, y)
  local low, high = RULES.mul(g, { RULES.log(g, { RULES.abs(g, x) }) }, y)
  high = g:apply("exp", high)
  return g:apply("select", g:apply("lt", x[1], 0), g:apply("neg", high), g:apply("exp", low)), high
end

--- Whether the range holds `point` plus a multiple of `period`.
---@param g hjlab.Graph
---@param x hjlab.Range
---@param point number
---@param period number
---@return hjlab.Number
local function passes(g, x, point, period)
  local function turns(at)
    return g:apply("floor", g:apply("mul", g:apply("sub", at, point), 1 / period))
  end
  return g:apply("lt", turns(x[1]), turns(x[2]))
end

for op, peak in pairs { sin = pi / 2, cos = 0 } do
  RULES[op] = function(g, x)
    local a, b = g:apply(op, x[1]), g:apply(op, x[2])
    return g:apply("select", passes(g, x, peak + pi, 2 * pi), -1, g:apply("min", a, b)),
      g:apply("select", passes(g, x, peak, 2 * pi), 1, g:apply("max", a, b))
  end
end

function RULES.tan(g, x)
  local pole = passes(g, x, pi / 2, pi)
  return g:apply("select", pole, -huge, g:apply("tan", x[1])), g:apply("select", pole, huge, g:apply("tan", x[2]))
end

function RULES.atan2(g, x, y)
  local low, high = RULES.div(g, x, y)
  local right = g:apply("lt", 0, y[1])
  return g:apply("select", right, g:apply("atan2", low, 1), -pi),
    g:apply("select", right, g:apply("atan2", high, 1), pi)
end

function RULES.fmod(g, _, y)
  local size = select(2, RULES.abs(g, y))
  return g:apply("neg", size), size
end

function RULES.select(g, condition, yes, no)
  local function bound(k, op)
    local either = condition[1] == condition[2] and no[k]
      or g:apply("select", condition[2], g:apply(op, yes[k], no[k]), no[k])
    return g:apply("select", condition[1], yes[k], either)
  end
  return bound(1, "min"), bound(2, "max")
end

--- The ranges of some results.
---@param g hjlab.Graph
---@param results hjlab.Number[]
---@param given table<hjlab.Node, hjlab.Range> of some inputs; the others keep their value
---@return hjlab.Range[]
---@return boolean singular a root's derivative is among them, which is unbounded however small the box
function bounds.of(g, results, given)
  local known, singular = {}, false
  local function range_of(value)
    return known[value] or { value, value }
  end
  for _, node in ipairs(graphs.in_order(results)) do
    local operands, lows, ranges = {}, {}, false
    g.stage = node.stage
    for k = 1, node.op == "input" and 0 or #node do
      operands[k] = range_of(node[k])
      lows[k], ranges = operands[k][1], ranges or operands[k][1] ~= operands[k][2]
    end
    if ranges then
      known[node] = { RULES[node.op](g, table.unpack(operands)) }
      singular = singular or node.op == "inverse"
    elseif node.op == "input" then
      known[node] = given[node]
    else
      local value = g:apply(node.op, table.unpack(lows))
      known[node] = { value, value }
    end
  end
  local list = {}
  for k, result in ipairs(results) do
    list[k] = range_of(result)
  end
  return list, singular
end

--- Tell `bounds.in_numbers` the ranges of the inputs. Those not given are unbounded.
---@param g hjlab.Graph
---@param ranges table<integer, number[]> by position
function bounds.assume(g, ranges)
  local known = g:memo "ranges"
  for k, input in ipairs(g.inputs) do
    known[input] = ranges[k] or { -huge, huge }
  end
  known.last = #g.inputs
end

--- Two numbers between which a value lies.
---@param g hjlab.Graph
---@param value hjlab.Number
---@return number
---@return number
function bounds.in_numbers(g, value)
  if not values.is_node(value) then
    return value, value
  end
  local known = g:memo "ranges"
  for id = known.last + 1, value.id do
    local node, operands = g.nodes[id], {}
    if node and node.op == "input" then
      known[node] = { -huge, huge }
    elseif node then
      for k, operand in ipairs(node) do
        operands[k] = known[operand] or { operand, operand }
      end
      local low, high = RULES[node.op](g, table.unpack(operands))
      known[node] = { low == low and low or -huge, high == high and high or huge }
    end
    known.last = id
  end
  return table.unpack(known[value])
end

return bounds
