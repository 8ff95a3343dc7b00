--- Methods in Lua: the problem as they see it, their snapshots, and the checks of what they return.
local checkpoints = require "hjlab.checkpoints"
local field = require "hjlab.field"
local names = require "hjlab.names"
local native = require "hjlab.native"
local variant = require "hjlab.variant"

local method = {}

--- The problem that has these fields. It is needed if a plugin has changed the scenario's own.
---@param fields table
---@return hjlab.Object
local function rebuild(fields)
  local options = { sources = fields.sources[1] and fields.sources, time = fields.time > 0 and fields.time or nil }
  for _, name in ipairs { "H", "initial", "boundary", "det", "exact" } do
    options[name] = fields[name] or nil
  end
  return variant.constructor("problem", fields.equation)(options)
end

--- The problem, with its fields as members. One that the method understands is false if it was left out.
---@param definition table
---@param original hjlab.Object?
---@param fields table
---@return hjlab.Object
local function view(definition, original, fields)
  original = original or rebuild(fields)
  for word in (definition.understands or ""):gmatch "%S+" do
    fields[word] = fields[word] or false
  end
  fields[1] = original -- which keeps its functions alive
  for _, key in ipairs { "kind", "name", "label", "has_exact" } do
    fields[key] = original[key]
  end
  return native.problem_with_members(original, fields)
end

--- Why the method does not take a problem; nil if it does.
---@param definition table
---@param problem hjlab.Object
---@param mesh hjlab.Mesh
---@return string?
local function refusal(definition, problem, mesh)
  local accepts = definition.accepts
  if type(accepts) == "string" then
    local is_listed = (" " .. accepts .. " "):find(" " .. problem.equation .. " ", 1, true)
    return not is_listed and ("%s accepts only: %s"):format(definition.title, accepts) or nil
  end
  local fits, reason = accepts(problem, mesh)
  return not fits and ("%s says: %s"):format(definition.title, tostring(reason or "it does not accept this")) or nil
end

--- What the method gives as the solution at a time, as a field of that time.
---@param given any
---@param mesh hjlab.Mesh
---@param time number
---@param what string
---@return hjlab.Solution
local function as_solution(given, mesh, time, what)
  local kind = type(given) == "userdata" and getmetatable(given).__name
  if kind == "hjlab.array" or type(given) == "table" then
    return field(mesh, given, { time = time })
  elseif kind ~= "hjlab.solution" then
    error(("%s must be a field, or the values at the vertices; got %s"):format(what, tostring(given)), 0)
  elseif given.mesh.dim ~= mesh.dim then
    error(("%s is a field in %d dimensions, but the mesh has %d"):format(what, given.mesh.dim, mesh.dim), 0)
  end
  return given.time == time and given or native.field_at_time(given, time)
end

---@param value any
---@return boolean
local function is_statistic(value)
  for _, item in next, type(value) == "table" and value or {} do
    if type(item) ~= "number" then
      return false
    end
  end
  return type(value) == "table" or type(value) == "number" or type(value) == "boolean"
end

--- The statistics that were returned, over those of a solution that was, over the defaults.
---@param given any
---@param inherited table
---@param u hjlab.Solution
---@return table
local function read_statistics(given, inherited, u)
  if given ~= nil and type(given) ~= "table" then
    error(("its second result must be a table of statistics, got %s"):format(tostring(given)), 0)
  end
  local stats = { converged = true, dofs = u.nodes, iterations = 0 }
  for name, value in next, inherited do
    stats[name] = value
  end
  for name, value in next, given or {} do
    if type(name) ~= "string" or not is_statistic(value) then
      error(("the statistic %s must have a name, and be a number, a boolean or a list of numbers; got %s")
        :format(tostring(name), tostring(value)), 0)
    end
    stats[name] = value
  end
  if type(stats.converged) ~= "boolean" then
    error(("the statistic converged must be true or false, got %s"):format(tostring(stats.converged)), 0)
  end
  return stats
end

---@param definition table
---@param problem hjlab.Object
---@param mesh hjlab.Mesh
---@param times number[]
---@param deliver fun(u: hjlab.Solution)
---@return hjlab.Solution
---@return table stats
local function solve(definition, problem, mesh, times, deliver)
  local info, delivered = debug.getinfo(definition.body, "u"), 0
  if #times > 0 and info.nparams < 3 and not info.isvararg then
    error("it gives no snapshots; ask for none, or make it a function(problem, mesh, snapshots)", 0)
  end
  local snapshots = { times = table.move(times, 1, #times, 1, {}) }
  function snapshots.snapshot(given)
    if delivered == #times then
      names.raise(("this is snapshot %d, but snapshots.times has only %d"):format(delivered + 1, #times))
    end
    delivered = delivered + 1
    deliver(as_solution(given, mesh, times[delivered], "a snapshot"))
  end
  -- One rank runs this for all, so the studies within it must not take numbers among the checkpoints.
  local result, given = checkpoints.within(nil, definition.body, problem, mesh, snapshots)
  local u = as_solution(result, mesh, problem.time, "its result")
  local is_field = type(result) == "userdata" and getmetatable(result) == getmetatable(u)
  local stats = read_statistics(given, is_field and result.stats or {}, u)
  if delivered < #times and stats.converged then
    error(("it delivered %d of the %d snapshots; call snapshots.snapshot at each of snapshots.times")
      :format(delivered, #times), 0)
  end
  return u, stats
end

--- Add `solve` to a definition, and `refusal` if it says what it accepts.
---@param definition table
function method.complete(definition)
  function definition.solve(original, fields, mesh, times, deliver)
    return solve(definition, view(definition, original, fields), mesh, times, deliver)
  end
  if definition.accepts then
    function definition.refusal(original, fields, mesh)
      return refusal(definition, view(definition, original, fields), mesh)
    end
  end
end

return method
