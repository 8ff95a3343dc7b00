--- The hjlab command: its verbs, its flags and its exit status.
local checkpoints = require "hjlab.checkpoints"
local files = require "hjlab.files"
local help = require "hjlab.help"
local names = require "hjlab.names"
local native = require "hjlab.native"
local ordered = require "hjlab.ordered"
local params = require "hjlab.params"
local team_library = require "hjlab.team.library"

local command = {}

local STATUS = { ok = 0, error = 1, usage = 2, unconverged = 3 }

--- Frames beyond this level are left out of a message, so that a runaway recursion does not fill the screen.
local DEEPEST_CALLER = 20

--- What the flags of `hjlab check` have set.
---@type { seconds: number?, dim: integer? }
local check_settings = {}

--- What each flag that takes a value does with it.
---@type table<string, fun(value: string)>
local FLAGS = {
  ["--out"] = function(folder)
    files.out = folder
  end,
  ["--threads"] = function(text)
    local count = math.tointeger(tonumber(text) or 0)
    if not count or count < 1 then
      names.misuse("--threads needs a positive whole number, got '%s'", text)
    end
    native.set_threads(count)
  end,
  ["--checkpoint"] = function(text)
    local seconds = text == "never" and math.huge or tonumber(text)
    if not (seconds and seconds >= 0) then
      names.misuse("--checkpoint needs a number of seconds, or never; got '%s'", text)
    end
    checkpoints.interval, checkpoints.required = seconds, true
  end,
  ["--plugins"] = function(folder)
    local found, problem = pcall(native.add_plugin_folder, folder)
    if not found then
      names.misuse("%s", problem)
    end
  end,
  ["--time-limit"] = function(text)
    check_settings.seconds = tonumber(text) or 0
    if check_settings.seconds <= 0 then
      names.misuse("--time-limit needs a positive number of seconds, got '%s'", text)
    end
  end,
  ["--dim"] = function(text)
    check_settings.dim = math.tointeger(tonumber(text) or 0) or 0
    if check_settings.dim < 1 then
      names.misuse("--dim needs a positive whole number, got '%s'", text)
    end
  end,
}

--- Apply the flags, and return the other words.
---@param arguments string[]
---@param switches table<string, fun()> the flags without a value
---@return string[]
local function take_flags(arguments, switches)
  local words = {}
  while #arguments > 0 do
    local word = table.remove(arguments, 1)
    local flag, value = word:match "^(%-%-[^=]+)=(.*)$"
    flag = flag or word
    if FLAGS[flag] then
      value = value or table.remove(arguments, 1)
      if not value or value == "" then
        names.misuse("%s needs a value", flag)
      end
      FLAGS[flag](value)
    elseif switches[word] then
      switches[word]()
    elseif word:find "^%-." then
      names.misuse("unknown flag '%s'%s", word, native.suggest(flag, names.sorted_keys(FLAGS, switches)))
    else
      words[#words + 1] = word
    end
  end
  return words
end

--- Compile a scenario, and explain the two slips of an editor that Lua's own messages hide.
---@param path string
---@return function
local function load_scenario(path)
  local file <close> = io.open(path, "rb")
  local start = file and file:read(2)
  if start == "\xff\xfe" or start == "\xfe\xff" or (start or ""):find "\0" then
    error(path .. " is saved as UTF-16; save it as UTF-8", 0)
  end
  local scenario, problem = loadfile(path, "t")
  if not scenario and problem:find "near '<\\[12]%d%d>'" then
    problem = problem .. "; that is a character outside ASCII, such as a no-break space or a curly quote"
  end
  return scenario or error(problem, 0)
end

---@param after string what the words follow
---@param ... string
local function demand_assignments(after, ...)
  for _, word in ipairs { ... } do
    if not word:find "^[%a_][%w_]*=" then
      names.misuse("expected key=value after the %s, got '%s'", after, word)
    end
  end
end

--- Each takes the words that follow it, and returns the exit status, or nothing for success.
---@type table<string, fun(...: string): integer?>
local VERBS = {}

function VERBS.run(path, ...)
  if not path then
    names.misuse "run needs a scenario: hjlab run SCENARIO [key=value ...]"
  end
  demand_assignments("scenario", ...)
  _G.arg = { [-1] = "hjlab", [0] = path, ... }
  package.path = files.scenario_folder() .. "?.lua;" .. package.path
  local scenario = load_scenario(path)
  _G.pairs = ordered.pairs
  team_library.prepare()
  checkpoints.begin(path, { ... })
  scenario(...)
  checkpoints.finish()
  if ... and not params.declared then
    names.misuse("'%s' had no effect: the scenario does not call hj.params", ...)
  end
  return native.unconverged() and STATUS.unconverged or STATUS.ok
end

function VERBS.plugins(extra)
  if extra then
    names.misuse("plugins takes no arguments, got '%s'; try hjlab help %s", extra, extra)
  end
  print(help.plugins())
end

function VERBS.new(kind, name, extra)
  if extra then
    names.misuse("new takes a kind and a name, but also got '%s'", extra)
  end
  require "hjlab.kit".new(kind, name)
end

function VERBS.check(file, ...)
  if not file then
    names.misuse "check takes one file, as in hjlab check build/hamiltonian.mine.so [key=value ...]"
  end
  demand_assignments("file", ...)
  return require "hjlab.conformance".run(file, { ... }, check_settings) and STATUS.ok or STATUS.error
end

function VERBS.help(topic, extra)
  if extra then
    names.misuse("help takes one topic, as in hjlab help %s.%s", topic, extra)
  end
  print(topic and help.topic(topic) or help.USAGE)
end

---@param arguments string[]
---@param set_quiet fun(quiet: boolean)
---@return integer? status
local function dispatch(arguments, set_quiet)
  check_settings = {}
  local answer
  local function show_usage()
    answer = help.USAGE
  end
  local words = take_flags(arguments, {
    ["--help"] = show_usage,
    ["-h"] = show_usage,
    ["--version"] = function()
      answer = "hjlab " .. native.version
    end,
    ["--resume"] = function()
      checkpoints.resuming, checkpoints.required = true, true
    end,
    ["--quiet"] = function()
      set_quiet(true)
    end,
  })
  local verb = table.remove(words, 1)
  if answer then
    return print(answer)
  elseif not verb then
    names.misuse("no command given\n%s", help.USAGE)
  elseif not VERBS[verb] then
    local hint = verb:find "%.lua$" and "; try hjlab run " .. verb or native.suggest(verb, names.sorted_keys(VERBS))
    names.misuse("unknown command '%s'%s", verb, hint)
  elseif verb ~= "check" and next(check_settings) then
    names.misuse("--dim and --time-limit are for hjlab check, not for hjlab %s", verb)
  end
  return VERBS[verb](table.unpack(words))
end

--- Add the chain of the user's own calls, if there is more than one.
---@param problem any
---@return any
local function add_callers(problem)
  if names.is_misuse(problem) then
    return problem
  end
  local lines = {}
  for level = 2, DEEPEST_CALLER do
    local frame = debug.getinfo(level, "Sl")
    if frame and names.is_users(frame) then
      lines[#lines + 1] = ("\n  called from %s:%d"):format(frame.short_src, frame.currentline)
    end
  end
  return tostring(problem) .. table.concat(lines, "", 2)
end

---@param arguments string[]
---@param set_quiet fun(quiet: boolean)
---@return integer status
---@return string? message
function command.main(arguments, set_quiet)
  local ok, result = xpcall(dispatch, add_callers, arguments, set_quiet)
  if ok then
    return result or STATUS.ok
  end
  return names.is_misuse(result) and STATUS.usage or STATUS.error, tostring(result)
end

return command
