--- hj.define: a method, or a piece of one, written in Lua. Each kind checks its body and options, and
--- makes a *definition*: the table that its file in lua/src/define calls back into.
local attempt = require "hjlab.trace.attempt"
local kernel = require "hjlab.define.kernel"
local method = require "hjlab.define.method"
local names = require "hjlab.names"
local native = require "hjlab.native"
local stepper = require "hjlab.define.stepper"
local variant = require "hjlab.variant"

--- An option: a test of its value, and the words that complete "must be".
---@class hjlab.DefineOption
---@field allows fun(value: any): boolean
---@field wanted string
---@field default any

---@param default string?
---@return hjlab.DefineOption
local function text(default)
  local function allows(value)
    return type(value) == "string" and not value:find "\0"
  end
  return { allows = allows, wanted = "a string", default = default }
end

---@return hjlab.DefineOption
local function word_list()
  local function allows(value)
    return type(value) == "string" and not value:find "[^%w_ ]"
  end
  return { allows = allows, wanted = 'words with spaces between them, as in "lower upper"' }
end

--- One of some words, of which the first is the default.
---@param ... string
---@return hjlab.DefineOption
local function choice(...)
  local words = {}
  for _, word in ipairs { ... } do
    words[word] = true
  end
  local wanted = 'one of "' .. table.concat({ ... }, '", "') .. '"'
  return { allows = function(value) return words[value] == true end, wanted = wanted, default = (...) }
end

---@param wanted string
---@param test fun(value: number): boolean
---@param default number?
---@return hjlab.DefineOption
local function number(wanted, test, default)
  local function allows(value)
    return type(value) == "number" and value < math.huge and test(value)
  end
  return { allows = allows, wanted = wanted, default = default }
end

--- No explicit method comes near this order, and it fits the integers of C.
local HIGHEST_ORDER = 100

---@class hjlab.DefineKind
---@field options table<string, hjlab.DefineOption> beside `label`
---@field complete fun(definition: table)? checks the body, and adds what the C side needs
---@field takes_table boolean? as its body

---@type table<string, hjlab.DefineKind>
local KINDS = {
  estimator = { options = { understands = word_list() } },
  minimizer = { options = {} },
  method = {
    options = {
      accepts = {
        allows = function(value) return type(value) == "string" or type(value) == "function" end,
        wanted = 'names of equations, such as "evolution", or a function(problem, mesh)',
      },
      understands = word_list(),
    },
    complete = method.complete,
  },
  stepper = {
    options = {
      order = number("a whole number from 1 on", function(n) return n >= 1 and n <= HIGHEST_ORDER and n % 1 == 0 end),
      stability = number("a positive number", function(share) return share > 0 end),
    },
    complete = stepper.complete,
    takes_table = true,
  },
  flux = { options = { over = choice("node", "cell", "domain") }, complete = kernel.complete },
  limiter = { options = {}, complete = kernel.complete },
  term = {
    options = {
      place = choice("cells", "inner_faces", "boundary_faces"),
      penalty = choice("abs", "positive", "square"),
      power = number("a number from 1 on", function(power) return power >= 1 end, 1),
      weight = number("a number that is not negative", function(weight) return weight >= 0 end, 1),
    },
    complete = kernel.complete,
  },
}

local LABEL = text "lua"

--- The options that were given, over their defaults.
---@param kind string
---@param given table?
---@return table
local function read_options(kind, given)
  local owner, rules, known = ('hj.define("%s")'):format(kind), { label = LABEL }, { label = false }
  for name, rule in next, KINDS[kind].options do
    rules[name], known[name] = rule, false
  end
  names.with_defaults(owner, given, known)
  local options = {}
  for _, name in ipairs(names.sorted_keys(rules)) do
    local value, rule = (given or {})[name], rules[name]
    if value ~= nil and not rule.allows(value) then
      names.raise(("%s: %s must be %s, got %s"):format(owner, name, rule.wanted, variant.spell(value)))
    end
    options[name] = value or rule.default
  end
  return options
end

---@param kind string
---@param body function|table
---@param given table?
---@return hjlab.Object
return function(kind, body, given)
  if not KINDS[kind] then
    local hint = native.suggest(tostring(kind), names.sorted_keys(KINDS))
    names.raise(("hj.define: there is no kind '%s'%s"):format(tostring(kind), hint))
  end
  local takes_table = KINDS[kind].takes_table
  if not (type(body) == "function" or takes_table and type(body) == "table") then
    local wanted = takes_table and "a function or a Butcher table" or "a function"
    names.raise(('hj.define("%s") takes %s, got %s'):format(kind, wanted, type(body)))
  end
  local options, definition = read_options(kind, given), read_options(kind, given)
  definition.kind, definition.body = kind, body
  definition.role = "the " .. kind .. (given and given.label and " " .. given.label or "")
  definition.title = definition.role .. (type(body) == "function" and attempt.origin(body) or "")
  if KINDS[kind].complete then
    KINDS[kind].complete(definition)
  end
  local object = native["define_" .. kind](definition)
  local essence = definition.stages or body
  variant.remember_piece(object, { kind = kind, body = body, options = options, given = given, essence = essence })
  return object
end
