--- The texts of `hjlab plugins` and `hjlab help`, all from the plugins' own tables.
local names = require "hjlab.names"
local native = require "hjlab.native"

local help = {}

local WIDTH = 96

help.USAGE = [[
usage: hjlab run SCENARIO [key=value ...] [options]   run a Lua scenario, with its parameters
       hjlab plugins                                  list the plugins
       hjlab help [KIND.NAME]                         describe one, such as method.sweeping; or all
       hjlab new KIND NAME                            write the folder NAME, with a working plugin
       hjlab check FILE [key=value ...]               test a compiled plugin against its interface
       hjlab --version

options:
  --out DIR       write files under DIR (default: the current folder)
  --threads N     use N threads (default: all cores)
  --plugins DIR   look for plugins in DIR first; may be repeated
  --checkpoint S  keep a checkpoint every S seconds (default: 300), or never
  --resume        go on from the last checkpoint of the same command
  --quiet         give no notes and no progress; warnings remain
  --dim N         check only the cases in N dimensions
  --time-limit S  fail a test of check after S seconds (default: 60)

exit status: 0; 1 error; 2 wrong usage; 3 a solve did not converge; 130 interrupted]]

--- Break a text into lines: the first begins with `head`, the others with as many spaces.
---@param head string
---@param text string
---@return string
local function wrap(head, text)
  local lines = { head }
  for word in text:gmatch "%S+" do
    if #lines[#lines] > #head and #lines[#lines] + #word >= WIDTH then
      lines[#lines + 1] = (" "):rep(#head)
    end
    lines[#lines] = lines[#lines] .. " " .. word
  end
  return table.concat(lines, "\n")
end

--- One line per plugin, of one kind or of all.
---@param only string?
---@return string
function help.plugins(only)
  local lines = {}
  for _, kind in ipairs(only and { only } or native.list()) do
    for _, name in ipairs(native.list(kind)) do
      local loaded, doc = pcall(native.describe, kind, name)
      local head = ("%-26s"):format(kind .. "." .. name)
      lines[#lines + 1] = wrap(head, (loaded and "" or "REFUSED: ") .. doc:match "[^\n]*")
    end
  end
  return table.concat(lines, "\n")
end

--- What an option accepts, in words.
---@param option hjlab.Option
---@return string
local function accepted(option)
  local text = option.type
  if option.type == "choice" then
    text = '"' .. option.allows:gsub(" ", '", "') .. '"'
  elseif option.type == "plugin" then
    text = ('a %s, or the name of one'):format(option.allows)
    local installed = native.list(option.allows)
    text = #installed > 0 and ('%s: "%s"'):format(text, table.concat(installed, '", "')) or text
  elseif option.type == "object" then
    text = option.allows:gsub(" ", " or "):gsub("%f[%w]function%f[%W]", "function or number")
  elseif option.allows then
    text = text .. " in " .. option.allows
  end
  if option.depth < 0 then
    return text .. ", or a table of them by name"
  end
  return option.depth > 0 and ("{"):rep(option.depth) .. text .. ("}"):rep(option.depth) or text
end

--- The help on one plugin.
---@param kind string
---@param name string
---@return string
local function describe(kind, name)
  local doc, options = native.describe(kind, name)
  local lines = { names.constructor(kind, name) .. " {...}" }
  for paragraph in doc:gmatch "[^\n]+" do
    lines[#lines + 1] = wrap(" ", paragraph)
  end
  if kind == "method" then
    options[#options + 1] = { name = "label", type = "string", depth = 0, doc = "its name in reports", preset = name }
  end
  for _, option in ipairs(options) do
    local default = option.required and "; required" or option.preset and "; default: " .. option.preset or ""
    lines[#lines + 1] = "\n" .. wrap(("  %-15s"):format(option.name), accepted(option) .. default)
    lines[#lines + 1] = wrap((" "):rep(17), option.doc)
  end
  return table.concat(lines, "\n")
end

--- The kinds of plugin, with the problems first, since a scenario begins with one.
---@return string[]
local function kinds()
  local list = native.list()
  table.sort(list, function(a, b)
    return (a == "problem" and "" or a) < (b == "problem" and "" or b)
  end)
  return list
end

--- The text of docs/options.md.
---@return string
local function reference()
  local sections = {
    "# Options",
    "The options of every problem and plugin. This page is the output of `hjlab help all`.",
  }
  for _, kind in ipairs(kinds()) do
    for _, name in ipairs(native.list(kind)) do
      sections[#sections + 1] = ("## %s.%s\n\n```\n%s\n```"):format(kind, name, describe(kind, name))
    end
  end
  return table.concat(sections, "\n\n")
end

--- Help on KIND.NAME, on a kind, or on a name alone.
---@param topic string
---@return string
function help.topic(topic)
  if topic == "all" then
    return reference()
  end
  topic = topic:gsub("^hj%.", "")
  if topic == "problem" then
    local texts = {}
    for k, name in ipairs(native.list(topic)) do
      texts[k] = describe(topic, name)
    end
    return table.concat(texts, "\n\n")
  end
  local known = {}
  for _, kind in ipairs(kinds()) do
    for _, name in ipairs(native.list(kind)) do
      if topic == kind .. "." .. name or topic == name then
        return describe(kind, name)
      elseif topic == kind then
        return help.plugins(kind)
      end
      known[#known + 1] = topic:find "%." and kind .. "." .. name or name
    end
  end
  return names.misuse("there is no help on '%s'%s", topic, native.suggest(topic, known))
end

return help
