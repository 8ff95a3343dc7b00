--- Turns a user's function into tapes that C runs, or says why it cannot. This file has data functions,
--- Hamiltonians and the functions of `array:map`; define/kernel.lua has fluxes, limiters and terms.
---
--- The function is not called with stand-ins for numbers: Lua would hide `x == 0`, `t[x]`, `type(x)`
--- and side effects from them, and the trace would be silently wrong. Its bytecode is interpreted
--- instead (trace/machine.lua), so everything it does is seen, and nothing it does takes effect.
local attempt = require "hjlab.trace.attempt"
local bounds = require "hjlab.trace.bounds"
local derive = require "hjlab.trace.derive"
local graphs = require "hjlab.trace.graph"
local tape = require "hjlab.trace.tape"
local ties = require "hjlab.trace.ties"

local trace = {}

local AXES = { "x", "y", "z", "w" }

--- How many arguments to pass. A function that names none of them is a constant, and fits any mesh.
---@param f function
---@param role string
---@param hamiltonian boolean
---@param dim integer
---@param timed boolean
---@return integer
local function count_parameters(f, role, hamiltonian, dim, timed)
  local list = table.move(AXES, 1, dim, 1, {})
  if hamiltonian then
    list[#list + 1] = "u"
    for axis = 1, dim do
      list[#list + 1] = dim == 1 and "p" or "p" .. AXES[axis]
    end
  end
  local info, most = debug.getinfo(f, "u"), #list + (timed and 1 or 0)
  if info.isvararg and info.nparams <= most or info.nparams == most then
    return most
  elseif info.nparams == #list or info.nparams == 0 and not hamiltonian then
    return #list
  end
  local message = "%s%s takes %d parameter%s, but on a %d-D mesh it must be function(%s%s)"
  local plural, time = info.nparams == 1 and "" or "s", timed and " [, t]" or ""
  error(message:format(role, attempt.origin(f), info.nparams, plural, dim, table.concat(list, ", "), time), 0)
end

--- H at the centre of a box of p, then the least and the greatest of each dH/dp over it. The box's
--- other corner comes after the parameters.
---@param graph hjlab.Graph
---@param slopes hjlab.Number[] H, dH/du and dH/dp
---@param curvature hjlab.Number[] the second derivatives in p
---@param dim integer
---@return hjlab.Tape
local function make_bounds_tape(graph, slopes, curvature, dim)
  local centre, box, inputs = {}, {}, #graph.inputs
  graph.stage = 0
  for d = 1, dim do
    local p, other = graph.inputs[dim + 1 + d], graph.inputs[inputs - dim + d]
    local mean = graph:apply("mul", graph:apply("add", p, other), 0.5)
    centre[p], box[p] = { mean, mean }, { graph:apply("min", p, other), graph:apply("max", p, other) }
  end
  local results = { bounds.of(graph, { slopes[1] }, centre)[1][1] }
  local ranges, singular = bounds.of(graph, { table.unpack(slopes, 3) }, box)
  for d = 1, dim do
    results[1 + d], results[1 + dim + d] = table.unpack(ranges[d])
  end
  local made = tape.make(results, inputs)
  made.quality = "stepwise"
  for _, second in ipairs(curvature) do
    if second ~= 0 then
      made.quality = singular and "singular" or "sharp"
    end
  end
  return made
end

---@param graph hjlab.Graph
---@param result hjlab.Number
---@param hamiltonian boolean
---@param dim integer
---@param timed boolean
---@return hjlab.Tape[] # for the requests of pointwise.h
local function make_tapes(graph, result, hamiltonian, dim, timed)
  local first, last = hamiltonian and dim + 1 or 1, hamiltonian and 2 * dim + 1 or dim
  local rule = hamiltonian and "mean" or "nearest"
  local order, slopes, of_branches = graphs.in_order { result }, { result }, { result }
  for k = first, last do
    slopes[k - first + 2], of_branches[k - first + 2] = ties.slope(graph, result, order, k, rule)
  end
  local curvature = hamiltonian and {} or table.move(slopes, 1, #slopes, 1, {})
  for l = last - dim + 1, last do
    for k = last - dim + 1, l do
      curvature[#curvature + 1] = derive.of(graph, of_branches[k - first + 2], l)
    end
  end
  local tapes = {}
  for request, results in ipairs { { result }, slopes, curvature } do
    tapes[request] = tape.make(results, #graph.inputs - dim)
  end
  if hamiltonian and timed then -- if they are too many, dH/dp is sampled instead
    local made, bounds_tape = pcall(make_bounds_tape, graph, of_branches, curvature, dim)
    tapes[#tapes + 1] = made and bounds_tape or nil
  end
  return tapes
end

--- Trace a data function or a Hamiltonian.
---@param f function
---@param role string what the function is to the user: "H", "boundary"
---@param hamiltonian boolean
---@param lower number[] a corner of the mesh's bounding box
---@param upper number[] the opposite one
---@param final_time number 0 if the problem has no time
---@return integer parameters
---@return hjlab.Tape[]? tapes nil if the function must be called point by point
function trace.compile(f, role, hamiltonian, lower, upper, final_time)
  local dim, timed = #lower, final_time > 0
  local count, ranges = count_parameters(f, role, hamiltonian, dim, timed), {}
  for d = 1, dim do
    ranges[d] = { lower[d], upper[d] }
  end
  if count > (hamiltonian and 2 * dim + 1 or dim) then
    ranges[count] = { 0, final_time }
  end
  return count, attempt.run {
    f = f,
    body = f,
    role = role,
    count = count,
    ranges = ranges,
    spare = dim,
    key = ("%s %d %s"):format(hamiltonian, dim, timed),
    make = function(graph, result) return make_tapes(graph, result, hamiltonian, dim, timed) end,
  }
end

--- Trace a function of some numbers, for its value alone.
---@param f function
---@param count integer of its arguments
---@return hjlab.Tape? # nil if the function must be called point by point
function trace.elementwise(f, count)
  local tapes = attempt.run({
    f = f,
    body = f,
    role = "the function of map",
    count = count,
    ranges = {},
    key = "elementwise",
    make = function(_, result) return { tape.make({ result }, count) } end,
  }, true)
  return tapes and tapes[1]
end

return trace
