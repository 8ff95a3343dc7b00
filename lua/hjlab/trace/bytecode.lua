--- Reads what string.dump writes. The format is the same in every release of Lua 5.4.
local values = require "hjlab.trace.values"

local bytecode = {}

---@class hjlab.Prototype
---@field source string
---@field parameters integer
---@field code integer[]
---@field constants table<integer, any> from 0, as the code counts them
---@field captures { in_register: boolean, index: integer }[] where each upvalue comes from
---@field children hjlab.Prototype[]
---@field lines integer[] per instruction; empty if the code was stripped

local HEADER = "\27Lua\x54\0\x19\x93\r\n\x1a\n\4\8\8"
local FALSE, TRUE, INTEGER, FLOAT, SHORT_STRING, LONG_STRING = 1, 17, 3, 19, 4, 20
local ABSOLUTE_LINE = -128

---@class hjlab.Reader
---@field bytes string
---@field position integer
local Reader = {}
Reader.__index = Reader

---@param format string for string.unpack
---@return any
function Reader:take(format)
  local value
  value, self.position = string.unpack(format, self.bytes, self.position)
  return value
end

--- Seven bits per byte, the highest first; the last byte has its top bit set.
---@return integer
function Reader:size()
  local size = 0
  repeat
    local byte = self:take "B"
    size = size << 7 | byte & 0x7f
  until byte >= 0x80
  return size
end

---@return string?
function Reader:text()
  local size = self:size()
  return size > 0 and self:take("c" .. size - 1) or nil
end

---@return any
function Reader:constant()
  local tag = self:take "B"
  if tag == INTEGER or tag == FLOAT then
    return self:take(tag == INTEGER and "j" or "n")
  elseif tag == SHORT_STRING or tag == LONG_STRING then
    return self:text()
  elseif tag == TRUE or tag == FALSE then
    return tag == TRUE
  end
  return nil
end

--- Lines are stored as steps, with a table of absolute values for the large ones.
---@param line integer where the function begins
---@return integer[]
function Reader:lines(line)
  local lines, absolute = {}, {}
  for i = 1, self:size() do
    lines[i] = self:take "b"
  end
  for _ = 1, self:size() do
    local instruction = self:size() + 1
    absolute[instruction] = self:size()
  end
  for i, step in ipairs(lines) do
    line = step == ABSOLUTE_LINE and absolute[i] or line + step
    lines[i] = line
  end
  return lines
end

---@param source string
---@return hjlab.Prototype
function Reader:prototype(source)
  local proto = { source = source, code = {}, constants = {}, captures = {}, children = {} }
  self:text()
  local first_line = self:size()
  self:size()
  proto.parameters = self:take "Bxx"
  for i = 1, self:size() do
    proto.code[i] = self:take "I4"
  end
  for i = 0, self:size() - 1 do
    proto.constants[i] = self:constant()
  end
  for i = 1, self:size() do
    proto.captures[i] = { in_register = self:take "B" ~= 0, index = self:take "Bx" }
  end
  for i = 1, self:size() do
    proto.children[i] = self:prototype(source)
  end
  proto.lines = self:lines(first_line)
  for _ = 1, self:size() do -- the names of locals, and their ranges
    self:text()
    self:size()
    self:size()
  end
  for _ = 1, self:size() do -- the names of upvalues
    self:text()
  end
  return proto
end

---@type table<function, hjlab.Prototype>
local cache = setmetatable({}, { __mode = "k" })

---@param f function written in Lua
---@return hjlab.Prototype
function bytecode.read(f)
  if not cache[f] then
    local bytes = string.dump(f)
    if bytes:sub(1, #HEADER) ~= HEADER then
      values.refuse "is compiled by a Lua whose bytecode is unknown"
    end
    local reader = setmetatable({ bytes = bytes, position = #HEADER + 8 + 8 + 2 }, Reader)
    cache[f] = reader:prototype(debug.getinfo(f, "S").short_src)
  end
  return cache[f]
end

return bytecode
