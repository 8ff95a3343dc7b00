--- hj.params: a scenario's defaults, overridden by key=value on the command line.
local names = require "hjlab.names"
local native = require "hjlab.native"

local params = {
  --- Whether the scenario has asked for its parameters.
  declared = false,
}

local BOOLEANS = { ["true"] = true, ["false"] = false }

--- Read `text` as a value of the same type as `default`; a list is separated by commas.
---@param key string
---@param text string
---@param default any
---@return any
local function parse(key, text, default)
  if type(default) == "table" then
    local list = {}
    for item in text:gmatch "[^,]+" do
      list[#list + 1] = parse(key, item, default[1])
    end
    return list
  elseif type(default) == "number" then
    local number = tonumber(text)
    if not number or math.abs(number) == math.huge then
      names.misuse("%s must be a number, such as %s; got '%s'", key, default, text)
    end
    return math.type(default) == "integer" and math.tointeger(number) or number
  elseif type(default) == "boolean" then
    if BOOLEANS[text] == nil then
      names.misuse("%s must be true or false, got '%s'", key, text)
    end
    return BOOLEANS[text]
  end
  return text
end

--- hj.params. The command and the stock interpreter both leave the words of the command line in `arg`.
---@generic T: table
---@param defaults T
---@return T
function params.read(defaults)
  if type(defaults) ~= "table" then
    names.raise "hj.params takes a table of defaults, as in hj.params { size = 0.1 }"
  end
  params.declared = true
  local values = {}
  for key, default in pairs(defaults) do
    values[key] = default
  end
  for _, word in ipairs(type(arg) == "table" and arg or {}) do
    local key, text = word:match "^([%a_][%w_]*)=(.*)$"
    if key and defaults[key] == nil then
      names.misuse("the scenario has no parameter '%s'%s", key, native.suggest(key, names.sorted_keys(defaults)))
    elseif key then
      values[key] = parse(key, text, defaults[key])
    end
  end
  return values
end

return params
