--- Tells one Lua function from another, in two runs of a scenario or on two ranks. The fingerprint
--- covers its bytecode and all that it reads from outside: variables, globals, tables, and other functions.
--- Comments, line numbers and the names of locals do not count.
---
--- A function may also write outside, as to a counter or a log. What is there then depends on how often it
--- has been called, which a resumed run must not hold against it. So variables that it assigns are left
--- out, and of a table only the named fields that it never assigns are read afresh; the rest count as they
--- were when the table was first seen.
local bytecode = require "hjlab.trace.bytecode"
local library = require "hjlab.trace.library"

local fingerprint = {}

---@type table<table, { keys: any[], values: table }>
local first_seen = setmetatable({}, { __mode = "k" })

local own_folder = debug.getinfo(1, "S").source:match "^(.*/)define/"

---@class hjlab.FingerprintWalk
---@field describe fun(value: userdata): string
---@field assigned table<any, boolean> names of fields, and identities of variables
---@field assigned_outside table<string, boolean> those of the names that are fields of upvalues, as globals are
---@field numbers table<any, integer> of the tables and functions so far, to end cycles
---@field count integer
---@field hash integer
local Walk = {}
Walk.__index = Walk

local FNV_OFFSET, FNV_PRIME = 0xcbf29ce484222325, 0x100000001b3

--- 64 bits of FNV-1a. The length comes first, so that texts do not run together.
---@param text string
function Walk:text(text)
  local hash = (self.hash ~ #text) * FNV_PRIME
  for k = 1, #text do
    hash = (hash ~ text:byte(k)) * FNV_PRIME
  end
  self.hash = hash
end

--- Take in the code of a function and of those within it, and note what it assigns.
---@param proto hjlab.Prototype
---@param variables table<integer, any> the identities of its upvalues that are outside, from 0
---@param reads { variable: any, name: string }[] receives the fields of upvalues that it reads, globals too
function Walk:code(proto, variables, reads)
  self:value(proto.parameters)
  for _, instruction in ipairs(proto.code) do
    self:text(string.pack("zI4", instruction.name, instruction.ax))
    if instruction.name == "SETUPVAL" then
      self.assigned[variables[instruction.b] or false] = true
    elseif instruction.name == "SETFIELD" then
      self.assigned[proto.constants[instruction.b]] = true
    elseif instruction.name == "SETTABUP" then
      local name = proto.constants[instruction.b]
      self.assigned[name], self.assigned_outside[name] = true, true
    elseif instruction.name == "GETTABUP" then
      reads[#reads + 1] = { variable = variables[instruction.b], name = proto.constants[instruction.c] }
    end
  end
  for k = 0, proto.constant_count - 1 do
    self:value(proto.constants[k])
  end
  for _, child in ipairs(proto.children) do
    local inherited = {}
    for k, capture in ipairs(child.captures) do
      self:value(capture.in_register and -1 - capture.index or capture.index)
      inherited[k - 1] = not capture.in_register and variables[capture.index] or nil
    end
    self:code(child, inherited, reads)
  end
end

--- Of the globals, only those that the function names.
---@param f function
function Walk:lua_function(f)
  local proto, variables, reads = bytecode.read(f), {}, {}
  for k = 1, #proto.captures do
    variables[k - 1] = debug.upvalueid(f, k)
  end
  self:code(proto, variables, reads)
  for k = 1, #proto.captures do
    local name, value = debug.getupvalue(f, k)
    if name == "_ENV" and type(value) == "table" then
      for _, read in ipairs(reads) do
        local counts = read.variable == variables[k - 1] and not self.assigned_outside[read.name]
        self:value(counts and rawget(value, read.name))
      end
    elseif not self.assigned[variables[k - 1]] then
      self:value(value)
    end
  end
end

--- Numbers first, then strings. Keys of other types have no order that holds from run to run.
---@param source table
---@return { keys: any[], values: table }
local function take_stock(source)
  local keys, words, values = {}, {}, {}
  for key, value in next, source do
    local list = type(key) == "number" and keys or type(key) == "string" and words or {}
    list[#list + 1], values[key] = key, value
  end
  table.sort(keys)
  table.sort(words)
  return { keys = table.move(words, 1, #words, #keys + 1, keys), values = values }
end

---@param source table
function Walk:table(source)
  first_seen[source] = first_seen[source] or take_stock(source)
  local stock = first_seen[source]
  self:value(#stock.keys)
  for _, key in ipairs(stock.keys) do
    local is_setting = type(key) == "string" and not self.assigned[key]
    self:value(key)
    self:value(rawget(is_setting and source or stock.values, key))
  end
  self:value(debug.getmetatable(source))
end

--- Lua's libraries and hjlab itself are known by name alone.
local LIBRARIES = { "_G", "coroutine", "debug", "hjlab.api", "io", "math", "os", "package", "string", "table", "utf8" }

---@param value table|function
---@return string?
local function library_name(value)
  if type(value) == "function" then
    local info = debug.getinfo(value, "S")
    return (info.what == "C" or info.source:sub(1, #own_folder) == own_folder) and library.name(value) or nil
  end
  for _, name in ipairs(LIBRARIES) do
    if rawequal(package.loaded[name], value) then
      return name
    end
  end
  return nil
end

---@param value any
function Walk:value(value)
  local kind = math.type(value) or type(value)
  if kind == "integer" or kind == "float" then
    self:text(kind == "integer" and string.pack("c1j", "i", value) or string.pack("c1n", "f", value))
  elseif kind == "string" then
    self:text("s" .. value)
  elseif kind == "userdata" then
    self:text("u" .. self.describe(value))
  elseif kind ~= "table" and kind ~= "function" then
    self:text(kind == "boolean" and tostring(value) or kind)
  elseif self.numbers[value] then
    self:text("#" .. self.numbers[value])
  else
    self.count = self.count + 1
    self.numbers[value] = self.count
    local name = library_name(value)
    if name then
      self:text("l" .. name)
    elseif kind == "table" then
      self:table(value)
    else
      self:lua_function(value)
    end
  end
end

---@param value any
---@param describe fun(value: userdata): string what stands for a userdata
---@return string # 16 hexadecimal digits
function fingerprint.of(value, describe)
  local walk = setmetatable({ describe = describe, assigned = {}, assigned_outside = {} }, Walk)
  for _ = 1, 2 do -- the first pass finds out what is assigned
    walk.numbers, walk.count, walk.hash = {}, 0, FNV_OFFSET
    walk:value(value)
  end
  return ("%016x"):format(walk.hash)
end

return fingerprint
