--- Runs the instructions of one Lua 5.4 function, on all of its paths. The path that is furthest
--- behind always goes next, so those that will meet again wait for each other and merge.
local paths = require "hjlab.trace.paths"
local values = require "hjlab.trace.values"

local interpreter = {}

local refuse = values.refuse

local MOST_STEPS, MOST_FORKS = 200000, 2048

--- In the order of their codes.
local NAMES = {}
for name in ([[
  MOVE LOADI LOADF LOADK LOADKX LOADFALSE LFALSESKIP LOADTRUE LOADNIL GETUPVAL SETUPVAL GETTABUP GETTABLE GETI
  GETFIELD SETTABUP SETTABLE SETI SETFIELD NEWTABLE SELF ADDI ADDK SUBK MULK MODK POWK DIVK IDIVK BANDK BORK BXORK
  SHRI SHLI ADD SUB MUL MOD POW DIV IDIV BAND BOR BXOR SHL SHR MMBIN MMBINI MMBINK UNM BNOT NOT LEN CONCAT CLOSE TBC
  JMP EQ LT LE EQK EQI LTI LEI GTI GEI TEST TESTSET CALL TAILCALL RETURN RETURN0 RETURN1 FORLOOP FORPREP TFORPREP
  TFORCALL TFORLOOP SETLIST CLOSURE VARARG VARARGPREP EXTRAARG]]):gmatch "%S+" do
  NAMES[#NAMES + 1] = name
end

--- The operators in the order of the numbers, from FIRST_EVENT, that an MMBIN instruction gives them.
local EVENTS = { "add", "sub", "mul", "mod", "pow", "div", "idiv", "band", "bor", "bxor", "shl", "shr" }
local FIRST_EVENT = 6

---@class hjlab.Instruction
---@field name string
---@field a integer
---@field b integer
---@field c integer
---@field k boolean
---@field bx integer
---@field ax integer

---@param word integer
---@return hjlab.Instruction
local function decode(word)
  return {
    name = NAMES[(word & 0x7f) + 1],
    a = word >> 7 & 0xff,
    k = word >> 15 & 1 == 1,
    b = word >> 16 & 0xff,
    c = word >> 24,
    bx = word >> 15,
    ax = word >> 7,
  }
end

-- Signed operands are stored with these added.
local SIGNED_BYTE, SIGNED_BX, SIGNED_JUMP = 127, 65535, 16777215

--- One call under way.
---@class hjlab.Frame
---@field machine hjlab.Machine
---@field closure hjlab.Closure
---@field constants table<integer, any>
---@field arguments table
---@field path hjlab.Path the one being run
---@field waiting hjlab.Path[]
---@field returned hjlab.Path[] with their results in the registers from 1 to `top`
local Frame = {}
Frame.__index = Frame

--- A nested function copies the locals that it uses, so they must not change afterwards.
---@param index integer
---@param value any
function Frame:set(index, value)
  if self.path.captured[index] then
    refuse "changes a local that a nested function uses"
  end
  self.path.registers[index] = value
end

--- Put values in the registers from `first`: `count` of them or, if that is negative, all.
---@param first integer
---@param count integer
---@param ... any
function Frame:set_list(first, count, ...)
  local list = table.pack(...)
  for k = 1, count < 0 and list.n or count do
    self:set(first + k - 1, list[k])
  end
  self.path.top = first + list.n - 1
end

---@param first integer
---@param count integer negative for all up to the top
---@return ...
function Frame:list(first, count)
  return table.unpack(self.path.registers, first, count < 0 and self.path.top or first + count - 1)
end

--- Consume the next instruction, as an argument of this one.
---@return hjlab.Instruction
function Frame:take_next()
  self.path.pc = self.path.pc + 1
  return decode(self.closure.proto.code[self.path.pc - 1])
end

--- Skip the next instruction unless `value` counts as `expected`.
---@param value any
---@param expected boolean
---@param on_outcome fun(path: hjlab.Path, truth: 0|1)?
function Frame:test(value, expected, on_outcome)
  local machine, path = self.machine, self.path
  local truth = paths.truth(machine.graph, value)
  local outcomes = { [truth ~= 0 and 1 or 0] = path }
  if values.is_node(truth) then
    machine.forks = machine.forks + 1
    if machine.forks > MOST_FORKS then
      refuse(("makes more than %d tests on its arguments"):format(MOST_FORKS))
    end
    outcomes = { [0] = path, [1] = paths.fork(path, truth) }
    self.waiting[#self.waiting + 1] = outcomes[1]
  end
  for outcome, its_path in next, outcomes do
    its_path.pc = its_path.pc + ((outcome == 1) == expected and 0 or 1)
    if on_outcome then
      on_outcome(its_path, outcome)
    end
  end
end

---@param ... any
function Frame:finish(...)
  self.path.registers, self.path.top = { ... }, select("#", ...)
  self.returned[#self.returned + 1], self.path = self.path, nil
end

--- The third operand of a store: a constant or a register.
---@param i hjlab.Instruction
---@return any
function Frame:stored(i)
  return (i.k and self.constants or self.path.registers)[i.c]
end

--- What each instruction does, given the frame, the instruction, the registers and the machine.
---@type table<string, fun(f: hjlab.Frame, i: hjlab.Instruction, r: table<integer, any>, m: hjlab.Machine)>
local RUN = {
  MOVE = function(f, i, r) f:set(i.a, r[i.b]) end,
  LOADI = function(f, i) f:set(i.a, i.bx - SIGNED_BX) end,
  LOADF = function(f, i) f:set(i.a, i.bx - SIGNED_BX + 0.0) end,
  LOADK = function(f, i) f:set(i.a, f.constants[i.bx]) end,
  LOADKX = function(f, i) f:set(i.a, f.constants[f:take_next().ax]) end,
  LOADFALSE = function(f, i) f:set(i.a, false) end,
  LFALSESKIP = function(f, i) f:set(i.a, not f:take_next()) end,
  LOADTRUE = function(f, i) f:set(i.a, true) end,
  LOADNIL = function(f, i) f:set_list(i.a, i.b + 1) end,
  GETUPVAL = function(f, i) f:set(i.a, f.closure.upvalues[i.b]) end,
  SETUPVAL = function() refuse "assigns to a variable from outside" end,
  GETTABUP = function(f, i, _, m) f:set(i.a, m:index(f.closure.upvalues[i.b], f.constants[i.c])) end,
  GETTABLE = function(f, i, r, m) f:set(i.a, m:index(r[i.b], r[i.c])) end,
  GETI = function(f, i, r, m) f:set(i.a, m:index(r[i.b], i.c)) end,
  GETFIELD = function(f, i, r, m) f:set(i.a, m:index(r[i.b], f.constants[i.c])) end,
  SETTABUP = function(f, i, _, m) m:store(f.closure.upvalues[i.a], f.constants[i.b], f:stored(i)) end,
  SETTABLE = function(f, i, r, m) m:store(r[i.a], r[i.b], f:stored(i)) end,
  SETI = function(f, i, r, m) m:store(r[i.a], i.b, f:stored(i)) end,
  SETFIELD = function(f, i, r, m) m:store(r[i.a], f.constants[i.b], f:stored(i)) end,
  NEWTABLE = function(f, i, _, m) f:set(i.a, f:take_next() and m:new_table()) end,
  SELF = function(f, i, r, m) f:set_list(i.a, 2, m:index(r[i.b], f:stored(i)), r[i.b]) end,
  UNM = function(f, i, r, m) f:set(i.a, m:operate("unm", r[i.b], r[i.b])) end,
  BNOT = function(f, i, r, m) f:set(i.a, m:operate("bnot", r[i.b], r[i.b])) end,
  NOT = function(f, i, r, m) f:set(i.a, m.graph:choose(paths.truth(m.graph, r[i.b]), false, true)) end,
  LEN = function(f, i, r, m) f:set(i.a, m:length(r[i.b])) end,
  TBC = function() refuse "has a variable to close" end,
  JMP = function(f, i) f.path.pc = f.path.pc + i.ax - SIGNED_JUMP end,
  EQ = function(f, i, r, m) f:test(m:equal(r[i.a], r[i.b]), i.k) end,
  LT = function(f, i, r, m) f:test(m:operate("lt", r[i.a], r[i.b]), i.k) end,
  LE = function(f, i, r, m) f:test(m:operate("le", r[i.a], r[i.b]), i.k) end,
  EQK = function(f, i, r, m) f:test(m:equal(r[i.a], f.constants[i.b]), i.k) end,
  EQI = function(f, i, r, m) f:test(m:equal(r[i.a], i.b - SIGNED_BYTE), i.k) end,
  LTI = function(f, i, r, m) f:test(m:operate("lt", r[i.a], i.b - SIGNED_BYTE), i.k) end,
  LEI = function(f, i, r, m) f:test(m:operate("le", r[i.a], i.b - SIGNED_BYTE), i.k) end,
  GTI = function(f, i, r, m) f:test(m:operate("lt", i.b - SIGNED_BYTE, r[i.a]), i.k) end,
  GEI = function(f, i, r, m) f:test(m:operate("le", i.b - SIGNED_BYTE, r[i.a]), i.k) end,
  CALL = function(f, i, r, m) f:set_list(i.a, i.c - 1, m:call(r[i.a], f:list(i.a + 1, i.b - 1))) end,
  TAILCALL = function(f, i, r, m) f:finish(m:call(r[i.a], f:list(i.a + 1, i.b - 1))) end,
  RETURN = function(f, i) f:finish(f:list(i.a, i.b - 1)) end,
  RETURN0 = function(f) f:finish() end,
  RETURN1 = function(f, i, r) f:finish(r[i.a]) end,
  TFORPREP = function(f, i, r) f.path.pc = r[i.a + 3] and refuse "has a loop to close" or f.path.pc + i.bx end,
  TFORCALL = function(f, i, r, m) f:set_list(i.a + 4, i.c, m:call(r[i.a], r[i.a + 1], r[i.a + 2])) end,
  VARARGPREP = function() end,
}

--- Every binary operator is followed by an MMBIN instruction that restates it in full, for its
--- metamethod: the operands in their original order, and which operator it was.
---@param f hjlab.Frame
---@param i hjlab.Instruction
---@param r table<integer, any>
---@param m hjlab.Machine
local function binary(f, i, r, m)
  local full = f:take_next()
  local x, y = r[full.a], (full.name == "MMBINK" and f.constants or r)[full.b]
  if full.name == "MMBINI" then
    y = full.b - SIGNED_BYTE
  end
  if full.k then
    x, y = y, x
  end
  f:set(i.a, m:operate(EVENTS[full.c - FIRST_EVENT + 1], x, y))
end

for code = 22, 46 do -- from ADDI to SHR
  RUN[NAMES[code]] = binary
end

function RUN.TEST(f, i, r, m)
  local value = r[i.a]
  f:test(value, i.k, function(path, truth)
    path.registers[i.a] = paths.given(m.graph, value, truth)
  end)
end

function RUN.TESTSET(f, i, r, m)
  local value = r[i.b]
  f:set(i.a, r[i.a])
  f:test(value, i.k, function(path, truth)
    if (truth == 1) == i.k then
      path.registers[i.a] = paths.given(m.graph, value, truth)
    end
  end)
end

function RUN.CONCAT(f, i, r, m)
  for index = i.a + i.b - 2, i.a, -1 do
    f:set(index, m:operate("concat", r[index], r[index + 1]))
  end
end

function RUN.CLOSE(f, i)
  for index in next, f.path.captured do
    f.path.captured[index] = index < i.a or nil
  end
end

--- Begin the next turn of a numeric loop, if there is one. Its registers hold the counter, the
--- limit, the step, and the user's copy of the counter.
---@param f hjlab.Frame
---@param i hjlab.Instruction
---@param r table<integer, any>
---@param first boolean
---@return boolean
local function turn(f, i, r, first)
  local counter, limit, step = f:list(i.a, 3)
  if not (math.type(counter) and math.type(limit) and math.type(step)) or step == 0 then
    refuse "has a loop whose bounds vary"
  end
  counter = counter + (first and step * 0 or step)
  r[i.a], r[i.a + 3] = counter, counter
  return step > 0 and counter <= limit or step < 0 and counter >= limit
end

function RUN.FORPREP(f, i, r)
  f.path.pc = f.path.pc + (turn(f, i, r, true) and 0 or i.bx + 1)
end

function RUN.FORLOOP(f, i, r)
  f.path.pc = f.path.pc - (turn(f, i, r, false) and i.bx or 0)
end

function RUN.TFORLOOP(f, i, r)
  if values.is_choice(r[i.a + 4]) then
    refuse "has a loop whose bounds vary"
  elseif r[i.a + 4] ~= nil then
    r[i.a + 2], f.path.pc = r[i.a + 4], f.path.pc - i.bx
  end
end

function RUN.SETLIST(f, i, r, m)
  local before = i.c + (i.k and f:take_next().ax * 256 or 0)
  m.born[r[i.a]] = m.guard -- nothing has seen the table yet, whatever forked among its items
  for k = 1, i.b > 0 and i.b or f.path.top - i.a do
    m:store(r[i.a], before + k, r[i.a + k])
  end
end

function RUN.CLOSURE(f, i, r)
  local closure = setmetatable({ proto = f.closure.proto.children[i.bx + 1], upvalues = {} }, values.Closure)
  f:set(i.a, closure)
  for k, capture in ipairs(closure.proto.captures) do
    closure.upvalues[k - 1] = (capture.in_register and r or f.closure.upvalues)[capture.index]
    if capture.in_register then
      f.path.captured[capture.index] = true
    end
  end
end

function RUN.VARARG(f, i)
  f:set_list(i.a, i.c - 1, table.unpack(f.arguments, f.closure.proto.parameters + 1, f.arguments.n))
end

--- Take the waiting paths that are furthest behind, merged. The last to arrive are the innermost
--- branches, so merging from the back pairs each with its sibling.
---@return hjlab.Path?
function Frame:next_path()
  local least, chosen = math.huge, nil
  for _, path in ipairs(self.waiting) do
    least = math.min(least, path.pc)
  end
  for k = #self.waiting, 1, -1 do
    if self.waiting[k].pc == least then
      local path = table.remove(self.waiting, k)
      if chosen then
        paths.merge(self.machine.graph, chosen, path)
      end
      chosen = chosen or path
    end
  end
  return chosen
end

---@param machine hjlab.Machine
---@param closure hjlab.Closure
---@param arguments table from table.pack
---@return table results as from table.pack
function interpreter.run(machine, closure, arguments)
  local proto = closure.proto
  local registers = table.move(arguments, 1, proto.parameters, 0, {})
  local frame = setmetatable({
    machine = machine,
    closure = closure,
    constants = proto.constants,
    arguments = arguments,
    path = { pc = 1, registers = registers, captured = {}, top = 0, guard = machine.guard },
    waiting = {},
    returned = {},
  }, Frame)
  while frame.path do
    local path = frame.path
    machine.guard, machine.proto, machine.pc, machine.steps = path.guard, proto, path.pc, machine.steps + 1
    if machine.steps > MOST_STEPS then
      refuse(("takes more than %d steps"):format(MOST_STEPS))
    end
    local instruction = frame:take_next()
    RUN[instruction.name](frame, instruction, path.registers, machine)
    if #frame.waiting > 0 then
      frame.waiting[#frame.waiting + 1] = frame.path
      frame.path = frame:next_path()
    end
  end

  local results = table.remove(frame.returned)
  for k = #frame.returned, 1, -1 do
    if frame.returned[k].top ~= results.top then
      refuse "does not return the same number of values on every path"
    end
    paths.merge(machine.graph, results, frame.returned[k])
  end
  results.registers.n = results.top
  return results.registers
end

return interpreter
