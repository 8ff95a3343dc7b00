--- What `require "hjlab"` returns. Constructors come from the plugins found, on first use.
local files = require "hjlab.files"
local names = require "hjlab.names"
local native = require "hjlab.native"
local params = require "hjlab.params"
local variant = require "hjlab.variant"

local hj = {
  version = native.version,
  params = params.read,
  solve = native.solve,
  load = files.load,
  series = require "hjlab.series",
  adapt = require "hjlab.adapt",
  study = require "hjlab.study",
  report = require "hjlab.report",
  define = function(kind, body, options)
    return require "hjlab.define"(kind, body, options) -- not before, since it loads the tracer
  end,
  array = native.array,
  field = require "hjlab.field",
  grid = function(options)
    return variant.constructor("function", "grid")(options)
  end,
  stationary = variant.constructor("problem", "stationary"),
  evolution = variant.constructor("problem", "evolution"),
  monge_ampere = variant.constructor("problem", "monge_ampere"),
}

--- The table hj.KIND, in which each name is a constructor.
---@param kind string
---@return table<string, fun(options: table?): userdata>
local function constructors(kind)
  return setmetatable({}, {
    __index = function(self, name)
      self[name] = variant.constructor(kind, tostring(name))
      return self[name]
    end,
    __pairs = function(self)
      local list, place = native.list(kind), 0
      return function()
        place = place + 1
        return list[place], list[place] and self[list[place]]
      end
    end,
    __call = function()
      names.raise(("choose a %s, as in hj.%s.NAME {}%s"):format(kind, kind, native.suggest("", native.list(kind))))
    end,
  })
end

return setmetatable(hj, {
  __index = function(_, key)
    local kinds = {}
    for _, kind in ipairs(native.list()) do
      kinds[kind] = not names.INTERNAL_KINDS[kind] or nil
    end
    if not kinds[key] then
      names.refuse_member("hj", tostring(key), hj, kinds)
    end
    hj[key] = constructors(key)
    return hj[key]
  end,
})
