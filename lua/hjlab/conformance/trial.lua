--- What the tests of `hjlab check` are written with. A test passes unless it raises an error.
local native = require "hjlab.native"

local trial = {
  --- The direct calls of the interfaces, which lua/src/check/ describes.
  calls = native.trial_calls(),
  ---@type integer? the dimension given as --dim
  only_dim = nil,
}

--- The only status by which a plugin may decline a case.
local REFUSAL = "HJ_ERR_UNSUPPORTED"

--- The metatable of the error that ends a test or a case which does not apply.
local Skip = {}

---@type string[]
local notes = {}

--- Fail, unless the condition holds. State it so that NaN makes it false.
---@param condition any
---@param format string
---@param ... any
function trial.demand(condition, format, ...)
  if not condition then
    error(format:format(...), 0)
  end
end

---@param reason string
function trial.skip(reason)
  error(setmetatable({ reason = reason }, Skip))
end

--- Add a line to the report of this test.
---@param format string
---@param ... any
function trial.note(format, ...)
  notes[#notes + 1] = format:format(...)
end

--- An error as text, with its status if it came from the library.
---@param problem any
---@return string
local function explain(problem)
  local status = native.status_of(problem)
  return status and ("%s [%s]"):format(problem, status) or tostring(problem)
end

--- Call the steps of a test in turn.
---@param steps fun(plugin: hjlab.Candidate)[]
---@param plugin hjlab.Candidate
---@return boolean passed
---@return string text why it failed or was skipped, and then the notes
function trial.run(steps, plugin)
  math.randomseed(1)
  local passed, problem = true, nil
  for _, step in ipairs(steps) do
    if passed then
      passed, problem = pcall(step, plugin)
    end
  end
  local skipped = getmetatable(problem) == Skip
  if not passed then
    table.insert(notes, 1, skipped and "SKIP " .. problem.reason or explain(problem))
  end
  return passed or skipped, table.concat(notes, "\n")
end

--- Call a function that the plugin may refuse. Any other error is raised again.
---@param f function
---@param ... any
---@return boolean accepted
---@return any result of the function, or the reason for the refusal
function trial.attempt(f, ...)
  local ran, result = pcall(f, ...)
  if not ran and native.status_of(result) ~= REFUSAL then
    error(result, 0)
  end
  return ran, result
end

---@class hjlab.Case
---@field name string
---@field dim integer? nil if it serves for any dimension

--- A refusal, without the advice on other methods that the core adds.
---@param refusal string
---@return string
local function own_words(refusal)
  return (refusal:gsub("; methods that fit.*", ""):gsub("; no installed method fits.*", ""))
end

--- Note each reason for a refusal once, with the first case that it was given for.
---@param refusals { case: string, reason: string }[]
local function note_refusals(refusals)
  local counts = {}
  for _, refusal in ipairs(refusals) do
    counts[refusal.reason] = (counts[refusal.reason] or 0) + 1
  end
  for _, refusal in ipairs(refusals) do
    local count = counts[refusal.reason]
    if count then
      local others = count > 1 and (", and %d more"):format(count - 1) or ""
      trial.note("refused %s%s: %s", refusal.case, others, refusal.reason)
    end
    counts[refusal.reason] = nil
  end
end

--- Run `body` on each case. The plugin may refuse some, but an error of any other status fails the test.
---@param cases hjlab.Case[]
---@param body fun(case: any)
---@param if_none string? the reason to skip the test if it refuses them all; without one, that is a failure
function trial.each(cases, body, if_none)
  local passed, refusals = 0, {}
  for _, case in ipairs(cases) do
    if not (trial.only_dim and case.dim) or case.dim == trial.only_dim then
      local ran, problem = pcall(body, case)
      if ran then
        passed = passed + 1
      elseif getmetatable(problem) == Skip then
        if_none = problem.reason
      elseif native.status_of(problem) == REFUSAL then
        table.insert(refusals, { case = case.name, reason = own_words(problem) })
      else
        error(("%s: %s"):format(case.name, explain(problem)), 0)
      end
    end
  end
  note_refusals(refusals)
  if passed == 0 and if_none then
    trial.skip(if_none)
  end
  trial.demand(passed + #refusals > 0, "the trial has no case in %s dimensions", trial.only_dim)
  trial.demand(passed > 0, "it refuses every case")
end

---@param value any
---@return boolean
function trial.is_finite(value)
  return type(value) == "number" and math.abs(value) < math.huge
end

--- Whether two numbers agree, but for round-off or a given share of 1 + their size.
---@param a number
---@param b number
---@param share number?
---@return boolean
function trial.agree(a, b, share)
  return a == b or math.abs(a - b) <= (share or 1e-11) * (1 + math.min(math.abs(a), math.abs(b)))
end

---@param low number
---@param high number
---@return number
function trial.uniform(low, high)
  return low + (high - low) * math.random()
end

--- The list of item(1), ..., item(count).
---@generic T
---@param count integer
---@param item fun(k: integer): T
---@return T[]
function trial.list(count, item)
  local list = {}
  for k = 1, count do
    list[k] = item(k)
  end
  return list
end

--- Numbers for a message, as "(0.5, 1)".
---@param numbers number[]
---@return string
function trial.spell(numbers)
  return "(" .. table.concat(trial.list(#numbers, function(k) return ("%.6g"):format(numbers[k]) end), ", ") .. ")"
end

--- A computation must give the same bits on one thread and on three, among which work is never shared evenly.
---@param solve fun(): hjlab.Solution
function trial.demand_same_on_threads(solve)
  local function nodes_on(threads)
    native.set_threads(threads)
    local u <close> = solve()
    return trial.calls.field_nodes(u)
  end
  local alone, shared = nodes_on(1), nodes_on(3)
  trial.demand(#alone == #shared, "it has %d nodes on one thread, but %d on three", #alone, #shared)
  for k, node in ipairs(alone) do
    trial.demand(node[#node] == shared[k][#node], "node %d has the value %.17g on one thread, but %.17g on three", k,
      node[#node], shared[k][#node])
  end
end

return trial
