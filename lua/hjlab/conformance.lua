--- `hjlab check FILE`: try a compiled plugin against the contract of its kind, and report in TAP.
--- The trial of a kind is the module hjlab.trials.KIND, which is a list of tests, perhaps with `defaults`. Each test
--- runs in a process of its own, so this one never loads the plugin, and outlives whatever that does.
local names = require "hjlab.names"
local native = require "hjlab.native"
local options = require "hjlab.conformance.options"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

local conformance = {}

local TRIALS = debug.getinfo(1, "S").source:match "^@(.*/)" .. "trials/"

--- The shipped plugins need under two seconds for a test. The rest is room for slow ideas and busy machines.
local SECONDS_PER_TEST = 60

---@class hjlab.Candidate
---@field kind string
---@field name string
---@field file string
---@field folder string of the file
---@field words string[] the options, as key=value
---@field defaults (fun(): table)? from its trial: values for the options that all plugins of the kind share
---@field options table those of the words and the defaults, as values
---@field object any what the constructor makes of them
---@field scratch string an empty folder, with its final slash

---@alias hjlab.Test { [1]: string, [2]: fun(plugin: hjlab.Candidate) }

---@param plugin hjlab.Candidate
local function check_name(plugin)
  for _, other in ipairs(native.list(plugin.kind)) do
    trial.demand(other ~= plugin.name or calls.comes_from(plugin.kind, plugin.name, plugin.file),
      "there already is a %s named %s", plugin.kind, plugin.name)
  end
end

---@param plugin hjlab.Candidate
local function load_plugin(plugin)
  native.add_plugin_folder(plugin.folder)
  plugin.options = options.read(plugin.kind, plugin.name, plugin.words, plugin.defaults and plugin.defaults() or {})
  plugin.object = native.constructor(plugin.kind, plugin.name)(plugin.options)
end

---@param kind string
---@return hjlab.Test[]
local function tests_of(kind)
  if native.exists(TRIALS .. kind .. ".lua") then
    return require("hjlab.trials." .. kind)
  end
  local function say_so()
    local kinds = {}
    for _, file in ipairs(native.list_folder(TRIALS)) do
      kinds[#kinds + 1] = file:match "^(.*)%.lua$"
    end
    table.sort(kinds)
    trial.demand(false, "there is no trial for the kind '%s', so only its loading was checked%s", kind,
      native.suggest(kind, kinds))
  end
  return { { "its kind has a trial", say_so } }
end

--- Print the line of a test. Its text goes below as comments, but for a first line that begins with SKIP.
---@param number integer
---@param title string
---@param passed boolean
---@param text string
local function report(number, title, passed, text)
  local directive, comments = text:match "^(SKIP [^\n]*)(.*)$"
  print(("%sok %d - %s%s"):format(passed and "" or "not ", number, title, directive and " # " .. directive or ""))
  for line in (comments or text):gmatch "[^\n]+" do
    print("# " .. line)
  end
end

---@param file string
---@param words string[] the plugin's options, as key=value
---@param settings { seconds: number?, dim: integer? } the time for each test, and the only dimension to try
---@return boolean passed
function conformance.run(file, words, settings)
  local folder, kind, name = file:match "^(.-)([%w_]+)%.([%w_]+)%.so$"
  if not kind or folder:find "[^/]$" or not native.exists(file) then
    names.misuse("check needs an existing file KIND.NAME.so, got '%s'", file)
  elseif select(2, native.rank()) > 1 then
    names.misuse "check runs in one process; start it without mpirun"
  end
  local plugin = { kind = kind, name = name, file = file, folder = folder == "" and "." or folder, words = words }
  trial.only_dim = settings.dim
  local tests = tests_of(kind)
  plugin.defaults = tests.defaults

  local count, all_passed = 0, true
  local function run(title, ...)
    local steps = { ... }
    local passed, text = calls.isolated(function(scratch)
      plugin.scratch = scratch .. "/"
      return trial.run(steps, plugin)
    end, settings.seconds or SECONDS_PER_TEST)
    count = count + 1
    all_passed = all_passed and passed
    report(count, title, passed, text)
    return passed
  end

  print("1.." .. 2 + #tests)
  run("its name is free", check_name)
  local loads = run("it loads, and takes its options", load_plugin)
  for k, test in ipairs(tests) do
    if loads then
      run(test[1], load_plugin, test[2])
    else
      report(2 + k, test[1], false, "it did not load")
    end
  end
  return all_passed
end

return conformance
