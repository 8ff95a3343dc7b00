--- Lays a graph out as the straight-line code that tape.c runs.
local graphs = require "hjlab.trace.graph"
local values = require "hjlab.trace.values"

local tape = {}

local MOST_REGISTERS = 512 -- as in tape.h

---@alias hjlab.Operand { [1]: "register"|"constant"|"input"|"output", [2]: integer }

---@class hjlab.Tape
---@field code table[] each { operation, result, operand, ... }
---@field constants number[]
---@field registers integer
---@field inputs integer
---@field outputs integer

--- Depth first from the earliest result, which keeps few values alive. A term of a long sum is
--- followed by its derivatives, since all results advance through the function together.
---@param results hjlab.Number[]
---@return hjlab.Node[]
local function schedule(results)
  local order, stage = graphs.in_order(results), {}
  local last_primal = values.is_node(results[1]) and results[1].id or 0
  for _, node in ipairs(order) do
    stage[node] = node.id <= last_primal and node.id or 0
    for _, operand in ipairs(node) do
      stage[node] = math.max(stage[node], stage[operand] or 0)
    end
  end
  table.sort(order, function(a, b)
    return stage[a] < stage[b] or stage[a] == stage[b] and a.id < b.id
  end)
  return order
end

---@param results hjlab.Number[]
---@param inputs integer
---@return hjlab.Tape
function tape.make(results, inputs)
  local made = { code = {}, constants = {}, registers = 0, inputs = inputs, outputs = #results }
  local order, places, last_use, free = schedule(results), {}, {}, {}
  for _, node in ipairs(order) do
    places[node] = node.op == "input" and { "input", node[1] } or nil
    for _, operand in ipairs(node) do
      last_use[values.is_node(operand) and operand or 0] = node
    end
  end
  for k, result in ipairs(results) do
    if values.is_node(result) then
      places[result] = places[result] or { "output", k }
    end
  end

  ---@param operand hjlab.Number
  ---@return hjlab.Operand
  local function place_of(operand)
    local key = values.is_node(operand) and operand or ("%a"):format(operand)
    if not places[key] then
      made.constants[#made.constants + 1] = operand
      places[key] = { "constant", #made.constants }
    end
    return places[key]
  end

  for _, node in ipairs(order) do
    local instruction = { node.op, false }
    for k, operand in ipairs(node.op ~= "input" and node or {}) do
      instruction[2 + k] = place_of(operand)
      if last_use[operand] == node and instruction[2 + k][1] == "register" then
        free[#free + 1], last_use[operand] = instruction[2 + k], nil
      end
    end
    if not places[node] and #free == 0 then
      made.registers = made.registers + 1
      free[1] = { "register", made.registers }
    end
    places[node] = places[node] or table.remove(free)
    instruction[2] = places[node]
    made.code[#made.code + 1] = node.op ~= "input" and instruction or nil
  end
  for k, result in ipairs(results) do
    local place = place_of(result)
    if place[1] ~= "output" or place[2] ~= k then
      made.code[#made.code + 1] = { "copy", { "output", k }, place }
    end
  end
  if made.registers > MOST_REGISTERS then
    values.refuse(("holds more than %d values at once"):format(MOST_REGISTERS))
  end
  return made
end

return tape
