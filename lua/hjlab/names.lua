--- Errors that point at the user's line, and say which name was probably meant.
local native = require "hjlab.native"

local names = {}

--- The kinds of plugin that have no constructors, since no scenario has a use for their objects.
names.INTERNAL_KINDS = { basis = true, team = true, writer = true }

--- How a scenario names the constructor of a plugin. Some problems and data have the shorthand hj.NAME.
---@param kind string
---@param name string
---@return string
function names.constructor(kind, name)
  local may_have_shorthand = kind == "problem" or kind == "function"
  if may_have_shorthand and type(rawget(require "hjlab.api", name)) == "function" then
    return "hj." .. name
  elseif kind == "function" then
    return 'hj["function"].' .. name
  end
  return ("%s%s.%s"):format(names.INTERNAL_KINDS[kind] and "" or "hj.", kind, name)
end

local own_folder = debug.getinfo(1, "S").source:match "^(.*/)"

--- Whether a stack frame is the user's Lua code.
---@param frame debuginfo
---@return boolean
function names.is_users(frame)
  return frame.currentline > 0 and frame.source:sub(1, #own_folder) ~= own_folder
end

--- Prefix a message with the innermost line of the user's code on the stack.
---@param message string
---@return string
function names.locate(message)
  for level = 2, math.huge do
    local frame = debug.getinfo(level, "Sl")
    if not frame then
      break
    elseif names.is_users(frame) then
      return ("%s:%d: %s"):format(frame.short_src, frame.currentline, message)
    end
  end
  return message
end

--- Raise an error at that line.
---@param message string
function names.raise(message)
  error(names.locate(message), 0)
end

--- The string keys of some tables, each once, in order.
---@param ... table
---@return string[]
function names.sorted_keys(...)
  local keys = {}
  local seen = {}
  for _, source in ipairs { ... } do
    for key in next, source do
      if type(key) == "string" and not seen[key] then
        keys[#keys + 1] = key
        seen[key] = true
      end
    end
  end
  table.sort(keys)
  return keys
end

--- Raise, because `key` is in none of the tables that make up `owner`.
---@param owner string
---@param key string
---@param ... table
function names.refuse_member(owner, key, ...)
  local noun = owner:gsub("^hjlab%.", "this ")
  names.raise(("%s has no '%s'%s"):format(noun, key, native.suggest(key, names.sorted_keys(...))))
end

--- Options over their defaults, in which false stands for none; any other key is an error.
---@param owner string
---@param given table?
---@param defaults table
---@return table
function names.with_defaults(owner, given, defaults)
  if given ~= nil and type(given) ~= "table" then
    names.raise(("%s takes its options in braces, as a table; got a %s"):format(owner, type(given)))
  end
  for key in pairs(given or {}) do
    if defaults[key] == nil then
      key = tostring(key)
      names.raise(("%s: unknown option '%s'%s"):format(owner, key, native.suggest(key, names.sorted_keys(defaults))))
    end
  end
  local options = {}
  for key, default in pairs(defaults) do
    options[key] = given and given[key] or default
  end
  return options
end

local Usage = {
  __tostring = function(self)
    return self.message
  end,
}

--- Raise an error in how the command was called, for which it exits with status 2.
---@param format string
---@param ... any
function names.misuse(format, ...)
  error(setmetatable({ message = format:format(...) }, Usage))
end

--- Whether an error was raised by names.misuse.
---@param failure any
---@return boolean
function names.is_misuse(failure)
  return getmetatable(failure) == Usage
end

return names
