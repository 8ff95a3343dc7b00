--- The options that objects were made with: to spell them out, or to make a variant with some replaced.
local names = require "hjlab.names"
local native = require "hjlab.native"

local variant = {}

---@type table<hjlab.Object, table>
local options_of = setmetatable({}, { __mode = "k" })

---@type table<userdata, string[]>
local makers = setmetatable({}, { __mode = "k" })

--- What hj.define made an object from.
---@class hjlab.Piece
---@field kind string
---@field body function|table
---@field text string? the body, spelt out
---@field options table with their defaults
---@field given table? the options as they were given
---@field essence function|table all that decides what it computes, beside the options

---@type table<hjlab.Object, hjlab.Piece>
local pieces = setmetatable({}, { __mode = "k" })

--- The problems that are alive, for a method in Lua to find its own among them.
---@type table<hjlab.Object, boolean>
variant.problems = setmetatable({}, { __mode = "k" })

--- The kinds that hj.define had in release 0.1. Without options, such a piece has the text in checkpoints and
--- the labels in studies that it had then.
local FIRST_KINDS = { minimizer = true, estimator = true }

--- The kinds of plugin whose functions no checkpoint of release 0.1 holds, and so can be told apart.
local LATER_KINDS = { stepper = true, flux = true, limiter = true, term = true }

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
    variant.problems[object] = kind == "problem" or nil
    return object
  end
end

---@param object hjlab.Object
---@param changes table
---@return hjlab.Object
function variant.of(object, changes)
  return native.constructor(object.kind, object.name)(merge(merge({}, options_of[object]), changes))
end

---@param object hjlab.Object
---@param piece hjlab.Piece
function variant.remember_piece(object, piece)
  piece.given = piece.given and merge({}, piece.given)
  piece.text = variant.spell(piece.body) -- now, since a table may be changed later
  pieces[object] = piece
  variant.as_given(object) -- which notes what the tables that it reads hold now
end

--- The pieces whose fingerprints are being taken, since a method may name itself.
local under_way = {}

--- An array counts as it was when it was first seen, as a list does.
---@type table<userdata, string>
local arrays_seen = setmetatable({}, { __mode = "k" })

--- What stands for a userdata that a piece reads.
---@param value userdata
---@return string
local function describe(value)
  local kind = (debug.getmetatable(value) or {}).__name
  if kind == "hjlab.object" then
    return variant.as_given(value, true)
  elseif kind == "hjlab.solution" or kind == "hjlab.mesh" then
    local is_open, text = pcall(tostring, value)
    return is_open and text .. (kind == "hjlab.solution" and variant.as_given { value:range() } or "") or kind
  elseif kind == "hjlab.array" then
    arrays_seen[value] = arrays_seen[value] or variant.as_given { #value, value:sum(), value:range() }
    return arrays_seen[value]
  end
  return kind or "userdata"
end

--- The module is loaded only now, since it needs much of the tracer.
---@param value any
---@return string
local function fingerprint_of(value)
  return require "hjlab.define.fingerprint".of(value, describe)
end

---@param object hjlab.Object
---@param piece hjlab.Piece
---@return string
local function piece_as_given(object, piece)
  if under_way[object] or FIRST_KINDS[piece.kind] and not piece.given then
    return tostring(object)
  end
  under_way[object] = true
  local _ <close> = setmetatable({}, { __close = function() under_way[object] = nil end })
  return ("%s(%s)"):format(object, fingerprint_of { piece.essence, piece.given or {} })
end

--- Only what was given, so that the text stays the same when a release adds an option.
---@param value any
---@param tells_functions boolean? apart by their fingerprints
---@return string
function variant.as_given(value, tells_functions)
  if pieces[value] then
    return piece_as_given(value, pieces[value])
  elseif makers[value] then
    local options = variant.as_given(options_of[value], tells_functions or LATER_KINDS[makers[value][1]])
    return table.concat(makers[value], ".") .. options
  elseif type(value) == "function" then
    return tells_functions and ("function(%s)"):format(fingerprint_of(value)) or "function"
  elseif type(value) ~= "table" then
    return math.type(value) and ("%a"):format(value):gsub(",", ".") or tostring(value)
  end
  local items = {}
  for key, item in pairs(value) do
    items[#items + 1] = key .. "=" .. variant.as_given(item, tells_functions)
  end
  table.sort(items)
  return "{" .. table.concat(items, ",") .. "}"
end

--- The Lua pieces within a value, each as " flux=roe".
---@param value any
---@return string
local function pieces_within(value)
  local piece = pieces[value]
  if piece then
    return FIRST_KINDS[piece.kind] and not piece.given and "" or (" %s=%s"):format(piece.kind, value.label)
  elseif makers[value] and LATER_KINDS[makers[value][1]] then
    return (" %s=%s"):format(value.kind, value.label)
  end
  local source, texts = options_of[value] or type(value) == "table" and value or {}, {}
  for _, item in ipairs(source) do
    texts[#texts + 1] = pieces_within(item)
  end
  for _, key in ipairs(names.sorted_keys(source)) do
    texts[#texts + 1] = pieces_within(source[key])
  end
  return table.concat(texts)
end

--- What a method is called in a study: the label that it was given, or else its name and its Lua pieces.
---@param method hjlab.Object
---@return string
function variant.label(method)
  local options = options_of[method] or {}
  return method.label .. (options.label and "" or pieces_within(options))
end

---@param kind string
---@param name string
---@param given table
---@return string
local function spell_plugin(kind, name, given)
  local items = { given.label and "label = " .. variant.spell(given.label) }
  for _, option in ipairs((select(2, native.describe(kind, name)))) do
    local value = given[option.name]
    local is_text = option.type == "choice" or option.type == "string" or option.type == "plugin"
    local named = value == nil and option.preset or value
    local text = value ~= nil and variant.spell(value) or option.preset and (is_text and "%q" or "%s"):format(named)
    if option.type == "object" and type(named) == "string" and not tonumber(named) then
      text = spell_plugin(option.allows:match "%S+", named, {})
    end
    items[#items + 1] = text and option.name .. " = " .. text or nil
  end
  return ("%s { %s }"):format(names.constructor(kind, name), table.concat(items, ", "))
end

--- A value as it would be written, with the defaults of every plugin filled in.
---@param value any
---@return string
function variant.spell(value)
  if pieces[value] then
    local piece = pieces[value]
    return ("hj.define(%q, %s, %s)"):format(piece.kind, piece.text, variant.spell(piece.options))
  elseif makers[value] then
    return spell_plugin(makers[value][1], makers[value][2], options_of[value])
  elseif type(value) == "function" then
    local info = debug.getinfo(value, "S")
    return ("<function at %s:%d>"):format(info.short_src:match "[^/]*$", info.linedefined)
  elseif type(value) == "number" then
    return (tostring(value):gsub(",", ".")) -- in any locale
  elseif type(value) ~= "table" then
    return (type(value) == "string" and "%q" or type(value) == "userdata" and "<%s>" or "%s"):format(value)
  end
  local items = {}
  for k, item in ipairs(value) do
    items[k] = variant.spell(item)
  end
  for _, key in ipairs(names.sorted_keys(value)) do
    items[#items + 1] = key .. " = " .. variant.spell(value[key])
  end
  return "{ " .. table.concat(items, ", ") .. " }"
end

return variant
