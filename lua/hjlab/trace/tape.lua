--- Lays a graph out as the straight-line code that tape.c runs.
local graphs = require "hjlab.trace.graph"
local values = require "hjlab.trace.values"

local tape = {}

local MOST_REGISTERS = 2048 -- as in instruction.h

---@alias hjlab.Operand { [1]: "register"|"constant"|"input"|"output", [2]: integer }

---@class hjlab.Tape
---@field code table[] each { operation, result, operand, ... }
---@field constants number[]
---@field registers integer
---@field inputs integer
---@field outputs integer
---@field quality "sharp"|"singular"|"stepwise"? of bounds, as in function.h

local FUSED = { mul_add = true, mul_sub = true, mul_mul = true, add_add = true, add_mul = true, chain_add = true }

--- The steps for some nodes, each as { operation, operand, ..., node = its result }. A node that is
--- used once, by an operation that tape.c can do in the same pass, becomes part of that step.
---@param order hjlab.Node[]
---@param results hjlab.Number[]
---@return table[]
local function fuse(order, results)
  local uses, step_of, steps = {}, {}, {}
  for _, user in ipairs(table.move(order, 1, #order, 2, { results })) do
    for _, operand in ipairs(user) do
      operand = values.is_node(operand) and operand or false
      uses[operand] = (uses[operand] or 0) + 1
    end
  end
  for _, node in ipairs(order) do
    local step = { node.op, node[1], node[2], node[3], node = node }
    for k = 1, node.op == "sub" and 1 or 2 do
      local inner = uses[node[k] or false] == 1 and step_of[node[k]]
      if inner and FUSED[inner[1] .. "_" .. step[1]] then
        step, step_of[inner.node] = { inner[1] .. "_" .. step[1], inner[2], inner[3], node[3 - k], node = node }, nil
      end
    end
    if node.result then
      step = { "call", node = node, table.unpack(node, 2, node.result == 1 and #node or 1) }
    end
    step_of[node] = (node.op ~= "input" or node.result) and step or nil
  end
  for _, node in ipairs(order) do
    steps[#steps + 1] = step_of[node]
  end
  return steps
end

--- Replace a call by its instructions. The arguments and results pass through the outputs that follow the
--- tape's own. Only the first result makes the call; the others are still there when they are read.
---@param code table[] ends with { "call", the result's place, the arguments' places... }
---@param result integer
---@param before integer the number of the tape's own outputs
---@param arguments integer how many a call has
local function lay_out_call(code, result, before, arguments)
  local call, source = table.remove(code), { "output", before + arguments + result }
  if result == 1 then
    for k = 1, arguments do
      code[#code + 1] = { "copy", { "output", before + k }, call[2 + k] }
    end
    code[#code + 1] = { "hook", source, source }
  end
  code[#code + 1] = { "copy", call[2], source }
end

--- Each step of the function is followed by its derivatives, so that a long sum keeps few values alive.
---@param results hjlab.Number[]
---@param inputs integer
---@param calls { arguments: integer, results: integer }? the shape of the graph's calls, if it may have any
---@return hjlab.Tape
function tape.make(results, inputs, calls)
  local outputs = #results + (calls and calls.arguments + calls.results or 0)
  local made = { code = {}, constants = {}, registers = 0, inputs = inputs, outputs = outputs }
  local order, places, last_use, free = graphs.in_order(results, true), {}, {}, {}
  local steps = fuse(order, results)
  for _, node in ipairs(order) do
    places[node] = node.op == "input" and not node.result and { "input", node[1] } or nil
  end
  for _, step in ipairs(steps) do
    for k = 2, #step do
      last_use[values.is_node(step[k]) and step[k] or false] = step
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

  for _, step in ipairs(steps) do
    local instruction, node = { step[1], false }, step.node
    for k = 2, #step do
      instruction[k + 1] = place_of(step[k])
      if last_use[step[k]] == step and instruction[k + 1][1] == "register" then
        free[#free + 1], last_use[step[k]] = instruction[k + 1], nil
      end
    end
    if not places[node] and #free == 0 then
      made.registers = made.registers + 1
      free[1] = { "register", made.registers }
    end
    places[node] = places[node] or table.remove(free)
    instruction[2] = places[node]
    made.code[#made.code + 1] = instruction
    if calls and node.result then
      lay_out_call(made.code, node.result, #results, calls.arguments)
    end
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
