--- A plugin's options, from the words key=value of `hjlab check`.
local hj = require "hjlab"
local native = require "hjlab.native"

local options = {}

--- The types of option whose value is the text itself.
local TEXTS = { choice = true, string = true, file = true }

--- The types of option in which a bare word names a plugin.
local OBJECTS = { object = true, plugin = true }

---@param option hjlab.Option
---@param text string
---@return any
local function read_value(option, text)
  local is_text = TEXTS[option.type] and not text:find "^{" or OBJECTS[option.type] and text:find "^%l[%w_]*$"
  if is_text then
    return text
  end
  local chunk, problem = load("return " .. text, "=" .. option.name, "t", { hj = hj, math = math })
  local results = chunk and table.pack(pcall(chunk)) or { false, problem }
  if not results[1] or results[2] == nil then
    local reason = results[2] or "it has no value"
    error(("cannot read %s=%s as a value in Lua: %s"):format(option.name, text, reason), 0)
  end
  return results.n > 2 and { table.unpack(results, 2, results.n) } or results[2]
end

--- Text is taken as it is. Anything else is an expression in Lua, and several, with commas, are a list.
---@param kind string
---@param name string
---@param words string[]
---@param defaults table for those of its options that the words leave out
---@return table
function options.read(kind, name, words, defaults)
  local declared, values = {}, {}
  for _, option in ipairs((select(2, native.describe(kind, name)))) do
    declared[option.name] = option
    values[option.name] = not option.preset and defaults[option.name] or nil
  end
  for _, word in ipairs(words) do
    local key, text = word:match "^([^=]*)=(.*)$"
    values[key] = read_value(declared[key] or { type = "string" }, text) -- the constructor refuses an unknown key
  end
  for key, option in pairs(declared) do
    if option.required and values[key] == nil then
      error(("the option '%s' is required; give it after the file, as %s=VALUE"):format(key, key), 0)
    end
  end
  return values
end

return options
