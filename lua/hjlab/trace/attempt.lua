--- One attempt to turn a function into tapes: interpret it, check the expression against real calls,
--- and lay out the tapes. If that fails, a note says why.
local bounds = require "hjlab.trace.bounds"
local graphs = require "hjlab.trace.graph"
local machine = require "hjlab.trace.machine"
local native = require "hjlab.native"
local values = require "hjlab.trace.values"

local attempt = {}

--- The number of real calls that a trace is compared with, and the relative difference that is allowed:
--- far above round-off, and far below any mistake.
local CHECKS, TOLERANCE = 12, 1e-9

--- Where an argument that has no known range is tried.
local USUAL_RANGE = { -2, 2 }

---@class hjlab.TraceJob
---@field f function takes `count` numbers, and returns one
---@field body function the user's function, which is `f` or is called by it
---@field role string what that is to the user: "H", "the flux"
---@field count integer
---@field ranges table<integer, number[]> by position, those of the coordinates and of the time
---@field spare integer? further inputs, for `make`
---@field key string tells apart the jobs on one body for which `make` does different things
---@field make fun(graph: hjlab.Graph, result: hjlab.Number): hjlab.Tape[]
---@field call hjlab.TraceCall? a function that `f` calls, and that the tape will call in turn

---@class hjlab.TraceCall
---@field model fun(point: number[], arguments: number[]): number what `f` calls while it is traced
---@field stand_in fun(machine: hjlab.Machine, ...: any): hjlab.Number what the tracer runs in its place

--- The reason last given for each function, so that a study gives it once. Functions are known by
--- their place in the source if they are made anew in a loop.
local noted = setmetatable({}, { __mode = "k" })

---@type table<function, { key: string, made: boolean, outcome: any }>
local latest = setmetatable({}, { __mode = "k" })

--- Where a function was written, as " (file:line)"; empty if that is not known.
---@param f function
---@return string
function attempt.origin(f)
  local info = debug.getinfo(f, "S")
  return info.linedefined > 0 and (" (%s:%d)"):format(info.short_src, info.linedefined) or ""
end

--- A last defence, against a Lua whose bytecode or library is not what the machine expects. The points
--- are multiples of irrational shares of the ranges, and so are scattered.
---@param job hjlab.TraceJob
---@param result hjlab.Number
local function compare_with_calls(job, result)
  local order = graphs.in_order { result }
  for check = 1, CHECKS do
    local point = {}
    for k = 1, job.count do
      local range, share = job.ranges[k] or USUAL_RANGE, check * math.sqrt(k + 1.1) % 1
      point[k] = range[1] + share * (range[2] - range[1])
    end
    local ran, called = pcall(job.f, table.unpack(point))
    if not ran then
      values.reason(called) -- which passes on a lack of memory
    end
    local traced = graphs.evaluate(result, order, point, job.call and job.call.model)
    local same = ran and (called == traced or called ~= called and traced ~= traced)
    local close = ran and math.type(called) and math.abs(called - traced) <= TOLERANCE * (math.abs(called) + 1)
    if not (same or close) then
      values.refuse "does not give the same value when traced"
    end
  end
end

--- Methods look a little beyond the mesh, as into ghost cells, so each range is widened by its own length.
---@param ranges table<integer, number[]>
---@return table<integer, number[]>
local function widen(ranges)
  local wider = {}
  for k, range in next, ranges do
    local length = range[2] - range[1]
    wider[k] = { range[1] - length, range[2] + length }
  end
  return wider
end

--- The function is interpreted every time, since what it reads may have changed. The rest takes
--- longer, and is done again only if the expression is another.
---@param job hjlab.TraceJob
---@return hjlab.Tape[]
local function find_tapes(job)
  local graph = graphs.new(job.count + (job.spare or 0))
  bounds.assume(graph, widen(job.ranges))
  local stand_ins = job.call and { [job.call.model] = job.call.stand_in }
  local result = machine.run(graph, job.f, { table.unpack(graph.inputs, 1, job.count) }, stand_ins)
  local key, last = ("%s %d %s"):format(job.key, job.count, graphs.spell(result)), latest[job.body]
  if not (last and last.key == key) then
    compare_with_calls(job, result)
    local made, outcome = pcall(job.make, graph, result)
    last = { key = key, made = made, outcome = made and outcome or values.reason(outcome) }
    latest[job.body] = last
  end
  return last.made and last.outcome or values.refuse(last.outcome)
end

---@param job hjlab.TraceJob
---@param by_place boolean? give one note for all functions that are written at the same place
---@return hjlab.Tape[]? # nil if the function must be called point by point
function attempt.run(job, by_place)
  local traced, result = pcall(find_tapes, job)
  if traced then
    return result
  end
  local reason, origin = values.reason(result), attempt.origin(job.body)
  local subject = by_place and origin or job.body
  if noted[subject] ~= reason then
    noted[subject] = reason
    native.note(("%s%s is called point by point, which is slow, because it %s"):format(job.role, origin, reason))
  end
  return nil
end

return attempt
