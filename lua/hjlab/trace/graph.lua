--- Expressions over a function's arguments. Equal expressions are one node, and constants are folded.
--- A condition is a number that is 1 or 0.
local values = require "hjlab.trace.values"

local graphs = {}

--- Nodes and constants are numbered together, and three numbers and an operation must fit in one key.
local ID_BITS, MOST_NODES = 19, 500000

--- A second or two of tracing. Work is counted and not timed, so that every run decides alike.
local MOST_STEPS = 1000000

--- Higher powers are left to the C library, since each product adds a rounding error.
local HIGHEST_EXPANDED = 8

local is_node = values.is_node

---@param holds boolean
---@return number
local function indicator(holds)
  return holds and 1.0 or 0.0
end

--- What each operation means, on floats. instruction.h has the same list.
---@type table<string, fun(x: number, y: number, z: number): number>
local MEANING = {
  add = function(x, y) return x + y end,
  sub = function(x, y) return x - y end,
  mul = function(x, y) return x * y end,
  div = function(x, y) return x / y end,
  pow = function(x, y) return x ^ y end,
  neg = function(x) return -x end,
  floor = function(x) return x // 1 end,
  ceil = function(x) return -(-x // 1) end,
  lt = function(x, y) return indicator(x < y) end,
  le = function(x, y) return indicator(x <= y) end,
  eq = function(x, y) return indicator(x == y) end,
  select = function(x, y, z) return x ~= 0 and y or z end,
  log2 = function(x) return math.log(x, 2) end,
  log10 = function(x) return math.log(x, 10) end,
  atan2 = math.atan,
  min = function(x, y) return y < x and y or x end,
  max = function(x, y) return x < y and y or x end,
  -- For derivatives: a reciprocal that is 0 at 0, and a product in which 0 beats infinity.
  sign = function(x) return indicator(x > 0) - indicator(x < 0) end,
  inverse = function(x) return x == 0 and 0.0 or 1 / x end,
  chain = function(x, y) return (x == 0 or y == 0) and 0.0 or x * y end,
}
for name in ("abs sqrt fmod sin cos tan asin acos sinh cosh tanh exp log"):gmatch "%S+" do
  MEANING[name] = math[name]
end

graphs.COMPARISONS = { lt = true, le = true, eq = true }

local COMMUTES = { add = true, mul = true, eq = true, chain = true }

---@type table<string, integer>
local CODES = {}
do
  local count = 0
  for op in next, MEANING do
    count = count + 1
    CODES[op] = count
  end
end

---@class hjlab.Graph
---@field inputs hjlab.Node[]
---@field nodes table<integer, hjlab.Node> by id
---@field by_key table<integer, hjlab.Node> by operation and operands
---@field constants table<number|string, integer> their ids
---@field count integer the last id
---@field steps integer the work of interpreting the function
---@field stage integer? that of new nodes, if they belong to an earlier step
---@field memos table<any, table> what other modules have found out about nodes and choices
local Graph = {}
Graph.__index = Graph

---@param inputs integer
---@return hjlab.Graph
function graphs.new(inputs)
  local graph = { inputs = {}, nodes = {}, by_key = {}, constants = {}, count = inputs, steps = 0, memos = {} }
  for k = 1, inputs do
    graph.inputs[k] = setmetatable({ op = "input", id = k, stage = k, k }, values.Node)
    graph.nodes[k] = graph.inputs[k]
  end
  return setmetatable(graph, Graph)
end

--- Every loop of the tracer whose length the function decides must pay here.
---@param steps integer
function Graph:spend(steps)
  self.steps = self.steps + steps
  if self.steps > MOST_STEPS then
    values.refuse(("takes more than %d steps"):format(MOST_STEPS))
  end
end

--- The table that is kept under a name for as long as the graph.
---@param name any
---@return table
function Graph:memo(name)
  self.memos[name] = self.memos[name] or {}
  return self.memos[name]
end

---@param graph hjlab.Graph
---@return integer
local function new_id(graph)
  graph.count = graph.count + 1
  if graph.count > MOST_NODES then
    values.refuse(("needs more than %d operations"):format(MOST_NODES))
  end
  return graph.count
end

---@param graph hjlab.Graph
---@param operand hjlab.Number?
---@return integer
local function id_of(graph, operand)
  if type(operand) ~= "number" then
    return operand and operand.id or 0
  end
  local key = operand ~= operand and "nan" or operand == 0 and 1 / operand < 0 and "-0" or operand
  graph.constants[key] = graph.constants[key] or new_id(graph)
  return graph.constants[key]
end

--- A number as the graph holds it: a float, or a node without what integers.lua knows of its type.
---@param number hjlab.Number?
---@return hjlab.Number?
local function untyped(number)
  if type(number) == "table" then
    return number.untyped or number
  end
  return number and number * 1.0
end
graphs.untyped = untyped

---@param operand hjlab.Number
---@return boolean # whether it is a constant that is neither zero nor infinite
local function is_ordinary(operand)
  return not is_node(operand) and operand ~= 0 and math.abs(operand) < math.huge
end

--- Small whole and half powers are far faster as products and roots.
---@param graph hjlab.Graph
---@param base hjlab.Node
---@param power number
---@return hjlab.Number?
local function expand_power(graph, base, power)
  if power == 0 or power == 1 then
    return power == 0 and 1.0 or base
  elseif math.abs(power) > HIGHEST_EXPANDED or power * 2 % 1 ~= 0 then
    return nil
  elseif power < 0 then
    return graph:apply("div", 1, graph:apply("pow", base, -power))
  elseif power == 0.5 then
    return graph:apply("sqrt", base)
  end
  local first = power % 2 == 0 and power / 2 or power % 1 == 0 and 1 or 0.5
  return graph:apply("mul", graph:apply("pow", base, first), graph:apply("pow", base, power - first))
end

---@param graph hjlab.Graph
---@param op string
---@param x hjlab.Number
---@param y hjlab.Number?
---@param z hjlab.Number?
---@return hjlab.Number?
local function simplify(graph, op, x, y, z)
  if op == "select" then
    if not is_node(x) or values.identical(y, z) then
      return x ~= 0 and y or z
    elseif x.op == "select" and x[2] == 0 and x[3] == 1 then
      return graph:apply("select", x[1], z, y)
    end
    return y == 1 and z == 0 and x or nil
  elseif op == "pow" and not is_node(y) then
    return expand_power(graph, x, y)
  elseif op == "div" and not is_node(y) and math.abs(y) == 2 ^ (math.log(math.abs(y), 2) // 1) then
    return graph:apply("mul", x, 1 / y)
  elseif op == "chain" and (is_ordinary(x) or is_ordinary(y)) then
    return graph:apply("mul", x, y)
  elseif op == "mul" then
    return x == 1 and y or y == 1 and x or nil
  end
  return nil
end

---@param operand hjlab.Number?
---@return integer
local function stage_of(operand)
  return type(operand) == "table" and operand.stage or 0
end

---@param op string
---@param x hjlab.Number
---@param y hjlab.Number?
---@param z hjlab.Number?
---@return hjlab.Number
function Graph:apply(op, x, y, z)
  x, y, z = untyped(x), untyped(y), untyped(z)
  if type(x) ~= "table" and type(y) ~= "table" and type(z) ~= "table" then
    return MEANING[op](x, y, z)
  end
  local simpler = simplify(self, op, x, y, z)
  if simpler then
    return simpler
  end
  local first, second = id_of(self, x), id_of(self, y)
  if COMMUTES[op] and second < first then
    first, second = second, first
  end
  local key = ((CODES[op] << ID_BITS | first) << ID_BITS | second) << ID_BITS | id_of(self, z)
  local node = self.by_key[key]
  if not node then
    local id = new_id(self)
    local stage = self.stage and math.max(self.stage, stage_of(x), stage_of(y), stage_of(z)) or id
    node = setmetatable({ x, y, z, op = op, id = id, stage = stage }, values.Node)
    self.by_key[key], self.nodes[id] = node, node
  end
  return node
end

--- A further input, which holds a result of a call that the tape makes while it runs (see calls.lua).
--- It lists its operands after its position, so that they are computed before it.
---@param result integer which of the call's results it is
---@param operands hjlab.Number[] the call's arguments for the first result, and that result for the others
---@return hjlab.Node
function Graph:call_result(result, operands)
  local key = { result }
  for k, operand in ipairs(operands) do
    key[k + 1] = id_of(self, operand)
  end
  local made, name = self:memo "call results", table.concat(key, " ")
  if not made[name] then
    local id, position = new_id(self), #self.inputs + 1
    local stage = result == 1 and id or operands[1].stage
    made[name] = setmetatable({ op = "input", id = id, stage = stage, result = result, position,
      table.unpack(operands) }, values.Node)
    self.inputs[position], self.nodes[id] = made[name], made[name]
  end
  return made[name]
end

--- The nodes that some results need, each after its operands.
---@param results hjlab.Number[]
---@param by_stage boolean? in the order in which to compute them, and not that in which they were made
---@return hjlab.Node[]
function graphs.in_order(results, by_stage)
  local order, ranked, seen = {}, {}, {}
  local pending, count = table.move(results, 1, #results, 1, {}), #results
  while count > 0 do
    local node = pending[count]
    count = count - 1
    if not seen[node] and type(node) == "table" then
      local rank = (by_stage and node.stage << ID_BITS or 0) | node.id
      order[#order + 1], ranked[rank], seen[node] = rank, node, true
      for k = 1, #node do
        pending[count + k] = node[k]
      end
      count = count + #node
    end
  end
  table.sort(order)
  for k, rank in ipairs(order) do
    order[k] = ranked[rank]
  end
  return order
end

---@param operand hjlab.Number
---@return string
local function spell_operand(operand)
  return is_node(operand) and "#" .. operand.id or ("%a"):format(operand)
end

--- A text that is the same only for the same expression.
---@param result hjlab.Number
---@return string
function graphs.spell(result)
  local words = { spell_operand(result) }
  for _, node in ipairs(graphs.in_order { result }) do
    words[#words + 1] = node.id .. "=" .. node.op
    for _, operand in ipairs(node) do
      words[#words + 1] = spell_operand(operand)
    end
  end
  return table.concat(words, " ")
end

---@param result hjlab.Number
---@param order hjlab.Node[] from in_order
---@param point number[]
---@param call (fun(point: number[], arguments: number[]): number)? what the graph's calls go to
---@return number
function graphs.evaluate(result, order, point, call)
  local known = {}
  for _, node in ipairs(order) do
    local x, y, z = node[1], node[2], node[3]
    if node.result and call then
      local arguments = {}
      for k = 2, #node do
        arguments[k - 1] = known[node[k]] or node[k]
      end
      known[node] = call(point, arguments)
    else
      known[node] = node.op == "input" and point[x] or MEANING[node.op](known[x] or x, known[y] or y, known[z] or z)
    end
  end
  return known[result] or result
end

return graphs
