--- The runs of a study: which rank does each, and which were done before a restart.
--- A task is one run; without an exact solution it is a whole series, whose runs need the finest.
--- Finished tasks travel between ranks, and into checkpoints, as one list of numbers.
local checkpoints = require "hjlab.checkpoints"
local native = require "hjlab.native"
local signatures = require "hjlab.signatures"
local team = require "hjlab.team"

local ledger = {}

--- Finished tasks are saved about this often, so a signal need not wait for them.
local SECONDS_UNSAVED = 1

--- The message of a failed run is cut to this many bytes, since each travels as a number.
local LONGEST_FAILURE = 4096

local STATISTICS = { "h", "cells", "dofs", "seconds", "iterations", "functional" }
local COUNTS = { cells = true, dofs = true, iterations = true }

---@alias hjlab.Series { problem: hjlab.Object, method: hjlab.Object, label: string }

---@class hjlab.Task
---@field series hjlab.Series
---@field meshes hjlab.Mesh[]
---@field place integer of its first row
---@field rank integer?

---@class hjlab.Ledger
---@field meshes hjlab.Mesh[]
---@field norms string[]
---@field run fun(series: hjlab.Series, meshes: hjlab.Mesh[], norms: string[]): hjlab.Row[]
---@field stem string? of its files
---@field labels string[] per row
---@field loads number[] per rank, from 1
---@field saved table<integer, { path: string, signature: number[], rows: table[] }> by place
---@field done number[] this rank's tasks
---@field unsaved number[] those since the last checkpoint
---@field unsaved_places integer[]
---@field unsaved_seconds number
---@field has_saved boolean?
local Ledger = {}
Ledger.__index = Ledger

--- Append a list, after its length.
---@param numbers number[]
---@param list number[]
local function put_list(numbers, list)
  numbers[#numbers + 1] = #list
  table.move(list, 1, #list, #numbers + 1, numbers)
end

---@param numbers number[]
---@param place integer
---@param signature number[]
---@param rows hjlab.Row[]
---@param norms string[]
local function encode(numbers, place, signature, rows, norms)
  put_list(numbers, { place, #rows })
  put_list(numbers, signature)
  for _, row in ipairs(rows) do
    put_list(numbers, { row.converged and 1 or 0 })
    put_list(numbers, { (row.failure or ""):byte(1, LONGEST_FAILURE) })
    put_list(numbers, row.history or {})
    for _, key in ipairs(STATISTICS) do
      put_list(numbers, { row[key] })
    end
    local errors = {}
    for k, norm in ipairs(norms) do
      errors[k] = row.errors[norm]
    end
    put_list(numbers, errors)
  end
end

--- The tasks in a list of numbers, each with its place, signature and rows.
---@param numbers number[]
---@param norms string[]
---@return { place: integer, signature: number[], rows: hjlab.Row[] }[]
local function decode(numbers, norms)
  local tasks, at = {}, 1
  local function take()
    local length = math.tointeger(numbers[at])
    assert(length and length >= 0 and at + length <= #numbers, "a checkpoint of a study is not as the format has it")
    at = at + 1 + length
    return table.move(numbers, at - length, at - 1, 1, {})
  end
  while at <= #numbers do
    local place, count = table.unpack(take())
    local task = { place = math.tointeger(place), signature = take(), rows = {} }
    for k = 1, count do
      local row = { converged = take()[1] == 1, failure = string.char(table.unpack(take())), history = take() }
      row.failure, row.history = row.failure ~= "" and row.failure or nil, row.history[1] and row.history or nil
      for _, key in ipairs(STATISTICS) do
        local value = take()[1]
        row[key] = value and COUNTS[key] and math.tointeger(value) or value
      end
      row.errors = {}
      for n, value in ipairs(take()) do
        row.errors[norms[n] or n] = value
      end
      task.rows[k] = row
    end
    tasks[#tasks + 1] = task
  end
  return tasks
end

--- Read what any rank of an earlier sitting has saved.
function Ledger:recall()
  local folder, name = self.stem:match "^(.*/)(.*)$"
  for _, file in ipairs(native.list_folder(folder)) do
    if file:sub(1, #name) == name and file:sub(#name + 1):find "^%-rows%-%d+%.hjf$" then
      for _, task in ipairs(decode(select(2, native.load(folder .. file)).tasks or {}, self.norms)) do
        self.saved[task.place], task.path = task, folder .. file
      end
    end
  end
end

---@param meshes hjlab.Mesh[]
---@param norms string[]
---@param run fun(series: hjlab.Series, meshes: hjlab.Mesh[], norms: string[]): hjlab.Row[]
---@return hjlab.Ledger
function ledger.open(meshes, norms, run)
  local self = setmetatable({ meshes = meshes, norms = norms, run = run, stem = checkpoints.next_stem "study",
    labels = {}, loads = {}, saved = {}, done = {}, unsaved = {}, unsaved_places = {}, unsaved_seconds = 0 }, Ledger)
  for rank = 1, select(2, native.rank()) do
    self.loads[rank] = 0
  end
  if self.stem and checkpoints.resuming then
    team.alone(self.recall, self)
    team.meet() -- before any rank adds a file
  end
  return self
end

---@param task hjlab.Task
---@return number[]
function Ledger:signature(task)
  local list = {}
  for _, mesh in ipairs(task.meshes) do
    local own = signatures.of(task.series.problem, mesh, task.series.method, self.norms, true)
    for k, value in ipairs(own) do
      list[k] = (list[k] or 0) + value
    end
  end
  return list
end

function Ledger:save()
  local path = ("%s-rows-%d.hjf"):format(self.stem, self.unsaved_places[1])
  local saved, problem = pcall(native.save, path, { tasks = self.unsaved })
  if not saved and checkpoints.required then
    error(problem, 0)
  elseif not saved then
    native.warn("this study goes on without checkpoints: " .. problem)
    self.stem = nil
    return
  end
  for _, place in ipairs(self.unsaved_places) do
    checkpoints.forget(("%s-run-%d"):format(self.stem, place), #self.meshes)
  end
  self.unsaved, self.unsaved_places, self.unsaved_seconds, self.has_saved = {}, {}, 0, true
end

--- A task that failed is not saved: it may have run out of memory, and is tried again.
---@param task hjlab.Task
function Ledger:perform(task)
  local stem, begun = self.stem and ("%s-run-%d"):format(self.stem, task.place), native.seconds()
  local rows = checkpoints.within(stem, self.run, task.series, task.meshes, self.norms)
  encode(self.done, task.place, {}, rows, self.norms)
  for _, row in ipairs(rows) do
    stem = not row.failure and stem
  end
  if stem and checkpoints.interval < math.huge then
    encode(self.unsaved, task.place, self:signature(task), rows, self.norms)
    self.unsaved_places[#self.unsaved_places + 1] = task.place
    self.unsaved_seconds = self.unsaved_seconds + native.seconds() - begun
    if self.unsaved_seconds >= math.min(SECONDS_UNSAVED, checkpoints.interval) then
      self:save()
    end
  end
end

---@param task hjlab.Task
function Ledger:restore(task)
  local saved = self.saved[task.place]
  signatures.check(saved.path, self:signature(task), #saved.rows == #task.meshes and saved.signature)
  if native.rank() == 0 then
    encode(self.done, task.place, {}, saved.rows, self.norms)
    for _, row in ipairs(saved.rows) do
      if not row.converged then
        native.fail_to_converge(("hj.study: %s did not converge, before the restart"):format(task.series.label))
      end
    end
  end
end

--- The largest first, each to the rank with the least work so far.
---@param tasks hjlab.Task[]
function Ledger:deal(tasks)
  local costs, order = {}, table.move(tasks, 1, #tasks, 1, {})
  for _, task in ipairs(tasks) do
    costs[task] = 0
    for _, mesh in ipairs(self.saved[task.place] and {} or task.meshes) do
      costs[task] = costs[task] + mesh.cells^(1 + 1 / mesh.dim)
    end
  end
  table.sort(order, function(a, b) return costs[a] > costs[b] or costs[a] == costs[b] and a.place < b.place end)
  for _, task in ipairs(order) do
    local idlest = 1
    for rank, load in ipairs(self.loads) do
      idlest = load < self.loads[idlest] and rank or idlest
    end
    task.rank, self.loads[idlest] = idlest - 1, self.loads[idlest] + costs[task]
  end
end

--- Do this rank's share of a method on all the meshes. It is done at once, since the functions of the
--- problem may read variables that the next series changes.
---@param series hjlab.Series
function Ledger:add(series)
  local tasks = {}
  for k, mesh in ipairs(self.meshes) do
    self.labels[#self.labels + 1] = series.label
    if series.problem.has_exact or k == 1 then
      local meshes = series.problem.has_exact and { mesh } or self.meshes
      tasks[k] = { series = series, place = #self.labels, meshes = meshes }
    end
  end
  self:deal(tasks)
  for _, task in ipairs(tasks) do
    local solves = native.solves()
    if self.saved[task.place] then
      self:restore(task)
    elseif task.rank == native.rank() then
      team.alone(self.perform, self, task)
    end
    native.solves(solves + #task.meshes) -- whoever did them, and whenever: random data is seeded by the count
  end
end

--- The rows of all ranks, in order.
---@return hjlab.Row[]
function Ledger:close()
  if self.stem and self.unsaved_places[1] and (next(self.saved) or self.has_saved) then
    team.alone(self.save, self)
  end
  local rows = {}
  for _, task in ipairs(decode(native.gather(self.done), self.norms)) do
    for k, row in ipairs(task.rows) do
      rows[task.place + k - 1], row.method = row, self.labels[task.place + k - 1]
    end
  end
  return rows
end

return ledger
