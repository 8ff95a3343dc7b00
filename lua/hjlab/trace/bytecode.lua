--- Reads what string.dump writes. The format is the same in every release of Lua 5.4.
local values = require "hjlab.trace.values"

local bytecode = {}

---@class hjlab.Prototype
---@field source string
---@field parameters integer
---@field registers integer
---@field code hjlab.Instruction[]
---@field constants table<integer, any> from 0, as the code counts them
---@field constant_count integer
---@field captures { in_register: boolean, index: integer }[] where each upvalue comes from
---@field children hjlab.Prototype[]
---@field lines integer[] per instruction; empty if the code was stripped

local HEADER = "\27Lua\x54\0\x19\x93\r\n\x1a\n\4\8\8"
local FALSE, TRUE, INTEGER, FLOAT, SHORT_STRING, LONG_STRING = 1, 17, 3, 19, 4, 20
local ABSOLUTE_LINE = -128

--- In the order of their codes.
---@type string[]
bytecode.NAMES = {}
for name in ([[
  MOVE LOADI LOADF LOADK LOADKX LOADFALSE LFALSESKIP LOADTRUE LOADNIL GETUPVAL SETUPVAL GETTABUP GETTABLE GETI
  GETFIELD SETTABUP SETTABLE SETI SETFIELD NEWTABLE SELF ADDI ADDK SUBK MULK MODK POWK DIVK IDIVK BANDK BORK BXORK
  SHRI SHLI ADD SUB MUL MOD POW DIV IDIV BAND BOR BXOR SHL SHR MMBIN MMBINI MMBINK UNM BNOT NOT LEN CONCAT CLOSE TBC
  JMP EQ LT LE EQK EQI LTI LEI GTI GEI TEST TESTSET CALL TAILCALL RETURN RETURN0 RETURN1 FORLOOP FORPREP TFORPREP
  TFORCALL TFORLOOP SETLIST CLOSURE VARARG VARARGPREP EXTRAARG]]):gmatch "%S+" do
  bytecode.NAMES[#bytecode.NAMES + 1] = name
end

--- The length of a jump is stored with this added.
local SIGNED_JUMP = 16777215

---@class hjlab.Instruction
---@field name string
---@field a integer
---@field b integer
---@field c integer
---@field k boolean
---@field bx integer
---@field ax integer
---@field target integer? where a JMP goes

---@param word integer
---@return hjlab.Instruction
local function decode(word)
  return {
    name = bytecode.NAMES[(word & 0x7f) + 1],
    a = word >> 7 & 0xff,
    k = word >> 15 & 1 == 1,
    b = word >> 16 & 0xff,
    c = word >> 24,
    bx = word >> 15,
    ax = word >> 7,
  }
end

--- The compiler lets a branch at the end of a `while` loop jump straight to its head. Send it by way
--- of the loop's last jump, where it meets the other branches of the same turn.
---@param code hjlab.Instruction[]
local function find_targets(code)
  local last_jump_to = {}
  for pc = #code, 1, -1 do
    if code[pc].name == "JMP" then
      local target = pc + 1 + code[pc].ax - SIGNED_JUMP
      code[pc].target = target <= pc and last_jump_to[target] or target
      last_jump_to[target] = last_jump_to[target] or pc
    end
  end
end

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
  proto.parameters = self:take "Bx"
  proto.registers = self:take "B"
  for i = 1, self:size() do
    proto.code[i] = decode(self:take "I4")
  end
  find_targets(proto.code)
  proto.constant_count = self:size()
  for i = 0, proto.constant_count - 1 do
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
