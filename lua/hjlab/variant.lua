--- The options that objects were made with: to spell them out, or to make a variant with some replaced.
local names = require "hjlab.names"
local native = require "hjlab.native"

local variant = {}

---@type table<hjlab.Object, table>
local options_of = setmetatable({}, { __mode = "k" })

---@type table<userdata, string[]>
local makers = setmetatable({}, { __mode = "k" })

---@param into table
---@param from table?
---@return table
local function merge(into, from)
  for key, value in pairs(from or {}) do
    into[key] = value
  end
  return into
end

--- A constructor whose objects can have variants.
---@param kind string
---@param name string
---@return fun(options: table?): hjlab.Object
function variant.constructor(kind, name)
  local make = native.constructor(kind, name)
  return function(...)
    local object = make(...)
    options_of[object], makers[object] = merge({}, (...)), { kind, name }
    return object
  end
end

---@param object hjlab.Object
---@param changes table
---@return hjlab.Object
function variant.of(object, changes)
  return native.constructor(object.kind, object.name)(merge(merge({}, options_of[object]), changes))
end

--- Only what was given, so that the text stays the same when a release adds an option.
---@param value any
---@return string
function variant.as_given(value)
  if makers[value] then
    return table.concat(makers[value], ".") .. variant.as_given(options_of[value])
  elseif type(value) ~= "table" then
    return math.type(value) and ("%a"):format(value):gsub(",", ".")
      or type(value) == "function" and "function" or tostring(value)
  end
  local parts = {}
  for key, item in pairs(value) do
    parts[#parts + 1] = key .. "=" .. variant.as_given(item)
  end
  table.sort(parts)
  return "{" .. table.concat(parts, ",") .. "}"
end

---@param kind string
---@param name string
---@param given table
---@return string
local function spell_plugin(kind, name, given)
  local parts = { given.label and "label = " .. variant.spell(given.label) }
  for _, option in ipairs((select(2, native.describe(kind, name)))) do
    local value = given[option.name]
    local is_text = option.type == "choice" or option.type == "string" or option.type == "plugin"
    local named = value == nil and option.preset or value
    local text = value ~= nil and variant.spell(value) or option.preset and (is_text and "%q" or "%s"):format(named)
    if option.type == "object" and type(named) == "string" and not tonumber(named) then
      text = spell_plugin(option.allows:match "%S+", named, {})
    end
    parts[#parts + 1] = text and option.name .. " = " .. text or nil
  end
  return ("hj.%s%s { %s }"):format(kind == "problem" and "" or kind .. ".", name, table.concat(parts, ", "))
end

--- A value as it would be written, with the defaults of every plugin filled in.
---@param value any
---@return string
function variant.spell(value)
  if makers[value] then
    return spell_plugin(makers[value][1], makers[value][2], options_of[value])
  elseif type(value) == "function" then
    local info = debug.getinfo(value, "S")
    return ("<function at %s:%d>"):format(info.short_src:match "[^/]*$", info.linedefined)
  elseif type(value) == "number" then
    return (tostring(value):gsub(",", ".")) -- in any locale
  elseif type(value) ~= "table" then
    return (type(value) == "string" and "%q" or type(value) == "userdata" and "<%s>" or "%s"):format(value)
  end
  local parts = {}
  for k, item in ipairs(value) do
    parts[k] = variant.spell(item)
  end
  for _, key in ipairs(names.sorted_keys(value)) do
    parts[#parts + 1] = key .. " = " .. variant.spell(value[key])
  end
  return "{ " .. table.concat(parts, ", ") .. " }"
end

return variant
