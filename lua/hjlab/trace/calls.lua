--- Calls of the problem's H from a traced flux or term. H may be a plugin, so it is not part of the
--- graph: each result of a call is a further input, and the tape stops to have it filled in.
---
--- The inputs of the function begin with x, u and slopes. A call takes other slopes, at the same x and u.
--- Its results are H, dH/du, and dH/dp for each axis.
local graphs = require "hjlab.trace.graph"
local paths = require "hjlab.trace.paths"
local ties = require "hjlab.trace.ties"
local values = require "hjlab.trace.values"

local calls = {}

local VALUE, BY_U = 1, 2

--- Any H will do to compare a trace with real calls, if it tells the slopes apart.
---@param _ number[] the point
---@param slopes number[]
---@return number
local function model(_, slopes)
  local sum = 0
  for axis, slope in ipairs(slopes) do
    sum = sum + math.sin(axis + slope)
  end
  return sum
end

--- The tape does the work of every branch at every point. Where the path of a call is not taken, its
--- slopes may be NaN, at which H would fail; so H gets the function's own slopes there.
---@param machine hjlab.Machine
---@param slopes any
---@param dim integer
---@return hjlab.Node
local function record_call(machine, slopes, dim)
  local graph, arguments = machine.graph, {}
  local taken = paths.condition(graph, machine.guard)
  for axis = 1, dim do
    local slope = machine:present(machine:index(slopes, axis))
    if not values.is_number(slope) or machine:index(slopes, dim + 1) ~= nil then
      values.refuse "can give H something other than one slope per axis"
    end
    slope = graphs.untyped(slope)
    local is_given = values.is_node(slope) and slope.op == "input" and not slope.result
    arguments[axis] = is_given and slope or graph:apply("select", taken, slope, graph.inputs[dim + 1 + axis])
  end
  return graph:call_result(VALUE, arguments)
end

--- What a traced function is to call for H, with its point and a list of slopes.
---@param dim integer
---@return hjlab.TraceCall
function calls.of_hamiltonian(dim)
  return { model = model, stand_in = function(machine, _, slopes) return record_call(machine, slopes, dim) end }
end

--- sum + a b, without the terms that are known to be 0.
---@param graph hjlab.Graph
---@param sum hjlab.Number
---@param a hjlab.Number
---@param b hjlab.Number
---@return hjlab.Number
local function add_product(graph, sum, a, b)
  if a == 0 or b == 0 then
    return sum
  end
  local product = graph:apply("chain", a, b)
  return sum == 0 and product or graph:apply("add", sum, product)
end

--- The derivative of `result` in one input, through the calls too:
---
---     dr/dv = r_v + the sum over the calls of r_H (H_u u_v + the sum over the axes of H_p dp/dv).
---@param graph hjlab.Graph
---@param result hjlab.Number
---@param input integer
---@param dim integer
---@return hjlab.Number
function calls.slope(graph, result, input, dim)
  local of_calls = {}

  ---@param value hjlab.Number
  ---@return hjlab.Number
  local function total(value)
    local order = graphs.in_order { value }
    local sum = ties.slope(graph, value, order, input, "mean")
    for _, node in ipairs(order) do
      if of_calls[node] then
        sum = add_product(graph, sum, ties.slope(graph, value, order, node[1], "mean"), of_calls[node])
      end
    end
    return sum
  end

  for _, node in ipairs(graphs.in_order { result }) do
    if node.result then
      local sum = input == dim + 1 and graph:call_result(BY_U, { node }) or 0.0
      for axis = 1, dim do
        sum = add_product(graph, sum, graph:call_result(BY_U + axis, { node }), total(node[1 + axis]))
      end
      of_calls[node] = sum
    end
  end
  return total(result)
end

return calls
