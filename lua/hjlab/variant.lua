--- Objects never change; a variant is a new one with some options replaced.
local native = require "hjlab.native"

local variant = {}

---@type table<hjlab.Object, table>
local options_of = setmetatable({}, { __mode = "k" })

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
    options_of[object] = merge({}, (...))
    return object
  end
end

---@param object hjlab.Object
---@param changes table
---@return hjlab.Object
function variant.of(object, changes)
  return native.constructor(object.kind, object.name)(merge(merge({}, options_of[object]), changes))
end

return variant
