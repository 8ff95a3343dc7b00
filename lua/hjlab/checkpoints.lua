--- The checkpoints of `hjlab run`: where they are, whose they are, and going on from them.
--- A resumed scenario runs from its top. Its evolutions and studies are numbered as they come, and each
--- takes up the files with its number.
local files = require "hjlab.files"
local native = require "hjlab.native"
local signatures = require "hjlab.signatures"
local team = require "hjlab.team"

local checkpoints = {
  --- In seconds; infinite for none, even after a signal.
  interval = 300,
  --- They were asked for, so a failure to write one is an error.
  required = false,
  resuming = false,
}

-- These act on the calling rank. In a team, those in `os` are replaced by ones that all ranks call together.
local remove = os.remove
local rename = os.rename

--- Under `hjlab run`, every evolution is signed whether or not it is kept. Signing calls its functions, and
--- one that remembers its calls would otherwise give other values with --checkpoint never.
local has_begun = false
---@type string? of this command's files
local folder
--- The prefix of the next names, and the counts so far; false while nothing is to be kept.
---@type { prefix: string, evolution: integer, study: integer }|false
local scope = false

---@param path string
---@param pattern string
local function remove_files(path, pattern)
  for _, name in ipairs(native.list_folder(path)) do
    if name:find(pattern) then
      remove(path .. "/" .. name)
    end
  end
  remove(path) -- if that left it empty
end

--- The drafts that a killed process has left behind.
local UNFINISHED = "^%.hjlab%-.*%.tmp$"

---@param path string
local function discard(path)
  remove_files(path, "%.hjf$")
  remove_files(path, UNFINISHED)
end

local function set_aside()
  discard(folder .. ".old")
  rename(folder, folder .. ".old")
end

---@param parent string
local function open_folder(parent)
  remove_files(folder, UNFINISHED)
  if not checkpoints.resuming then
    if native.exists(folder) then
      set_aside()
      native.note(("starting afresh, without --resume; the last checkpoint is set aside as %s.old"):format(folder))
    end
  elseif not native.exists(folder) then
    for _, name in ipairs(native.list_folder(parent)) do
      if name:find "^%x+$" then
        error(("cannot resume: the checkpoint in %s is of a different problem, run with other parameters; give "
          .. "the same ones, or leave out --resume"):format(parent), 0)
      end
    end
    native.note(("there is no checkpoint in %s, so this run starts from the beginning"):format(parent))
  end
end

--- Each list of parameters has a folder of its own, so that the runs of a sweep do not meet.
---@param scenario string its path
---@param parameters string[]
function checkpoints.begin(scenario, parameters)
  local parent = files.output(scenario:match "[^/]*$":gsub("%.[lL][uU][aA]$", "") .. ".checkpoint")
  has_begun = true
  if checkpoints.interval == math.huge and not checkpoints.resuming then
    return
  end
  table.sort(parameters)
  folder = ("%s/%08x"):format(parent, signatures.hash(table.concat(parameters, "\0")))
  scope = { prefix = folder .. "/", evolution = 0, study = 0 }
  if native.rank() == 0 then
    open_folder(parent)
  end
  team.meet()
end

--- The scenario has come to its end, and needs them no more.
function checkpoints.finish()
  team.meet()
  if folder and native.rank() == 0 then
    set_aside() -- at one stroke, so that a kill cannot leave half of it
    discard(folder .. ".old")
    remove(folder:match "^.*/") -- with its final slash, which spares a link to a folder
  end
end

--- The start of the file names of the next evolution or study; nil if nothing is kept.
---@param kind "evolution"|"study"
---@return string?
function checkpoints.next_stem(kind)
  if scope then
    scope[kind] = scope[kind] + 1
    return ("%s%s-%d"):format(scope.prefix, kind, scope[kind])
  end
end

--- Call a function whose evolutions are numbered apart, under a stem; without one, they are not kept.
---@param stem string?
---@param body function
---@return ...
function checkpoints.within(stem, body, ...)
  local outer = scope
  scope = stem and { prefix = stem .. "-", evolution = 0, study = 0 } or false
  local _ <close> = setmetatable({}, { __close = function() scope = outer end })
  return body(...)
end

--- Remove the files of the evolutions within a stem, which had no snapshots.
---@param stem string
---@param count integer of the evolutions
function checkpoints.forget(stem, count)
  for k = 1, count do
    remove(("%s-evolution-%d.hjf"):format(stem, k))
  end
end

--- Load the checkpoint into the plan, with a function that gives the scenario its earlier snapshots again.
---@param plan table
---@param stem string
---@param problem hjlab.Object
---@param snapshot function?
local function resume(plan, stem, problem, snapshot)
  local path = stem .. ".hjf"
  local u, state = native.load(path, problem)
  signatures.check(path, plan.signature.signature, u and state.signature)
  plan.resume = u
  plan.state = state
  plan.snapshots = math.tointeger(state.snapshots)
  native.note(("resuming at t = %g, from %s"):format(u.time, path))
  state.announce = true
  function plan.replay()
    for k = 1, snapshot and plan.snapshots or 0 do
      local earlier = native.load(("%s-snapshot-%d.hjf"):format(stem, k), problem)
      checkpoints.within(nil, snapshot, earlier)
    end
  end
end

--- All ranks call this together, and get the same answer.
---@param path string
---@return boolean
local function exists_for_rank_0(path)
  return native.gather { native.exists(path) and 1 or 0 }[1] == 1
end

--- What hj.solve is to keep of an evolution, and to go on from; nil for nothing.
---@param problem hjlab.Object
---@param mesh hjlab.Mesh
---@param method hjlab.Object
---@param times number[]
---@param snapshot function?
---@return table?
function checkpoints.plan(problem, mesh, method, times, snapshot)
  local stem = checkpoints.next_stem "evolution"
  local in_team = select(2, native.rank()) > 1
  local signature = has_begun and signatures.of(problem, mesh, method, times)
  if in_team then
    signatures.check_ranks(signature)
    signatures.check_repeatable(signature, signatures.of(problem, mesh, method, times))
  end
  if not stem then
    return nil
  end
  local plan = { stem = checkpoints.interval < math.huge and stem or nil, interval = checkpoints.interval,
    required = checkpoints.required, signature = { signature = signature } }
  if checkpoints.resuming and exists_for_rank_0(stem .. ".hjf") then
    resume(plan, stem, problem, snapshot)
  end
  return plan
end

return checkpoints
