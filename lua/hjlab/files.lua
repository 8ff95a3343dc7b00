--- Where a scenario's files are. Both the command and the stock interpreter set `arg`.
local names = require "hjlab.names"
local native = require "hjlab.native"
local team_library = require "hjlab.team.library"

local files = {
  ---@type string? the folder given as --out
  out = nil,
}

--- The folder of the running scenario, with its final slash; "" for the current one.
---@return string
function files.scenario_folder()
  local script = type(arg) == "table" and arg[-1] and arg[0]
  return script and script:match "^(.*/)" or ""
end

--- Whether the path is the value of some key=value.
---@param path string
---@return boolean
local function typed_on_command_line(path)
  for _, word in ipairs(type(arg) == "table" and arg or {}) do
    if word:match "=(.*)" == path then
      return true
    end
  end
  return false
end

--- An input is relative to the scenario. One named on the command line is first looked for in the
--- current folder, as the shell would.
---@param path string
---@return string
function files.input(path)
  local beside = files.scenario_folder() .. path
  team_library.await(path)
  if path:find "^/" or typed_on_command_line(path) and (native.exists(path) or not native.exists(beside)) then
    return path
  end
  return beside
end

--- An output is relative to the folder given as --out, or else to the current one.
---@param path string
---@return string
function files.output(path)
  if path:find "^/" or not files.out then
    return path
  end
  return files.out:gsub("/$", "") .. "/" .. path
end

--- hj.load. A saved solution is an output too, so it is first looked for where u:write puts it.
---@param file string
---@param given { problem: hjlab.Object? }?
---@return hjlab.Solution
function files.load(file, given)
  if type(file) ~= "string" or file:find "\0" then
    names.raise(('hj.load takes the name of a file, as in hj.load "u.hjf"; got %s'):format(tostring(file)))
  end
  local problem = names.with_defaults("hj.load", given, { problem = false }).problem or nil
  local path, input = files.output(file), files.input(file)
  if not native.exists(path) and native.exists(input) then
    path = input
  end
  return native.load(path, problem) or names.raise(("'%s' holds no solution"):format(path))
end

return files
