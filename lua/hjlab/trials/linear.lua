--- The trial of a sparse solver: systems that are made from their solutions.
local native = require "hjlab.native"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

local CASES = {}
for _, side in ipairs { 1, 3, 12 } do
  for _, symmetric in ipairs { true, false } do
    local name = ("%s matrix of order %d"):format(symmetric and "a symmetric" or "an unsymmetric", side^2)
    table.insert(CASES, { name = name, side = side, symmetric = symmetric })
  end
end

--- Analyse the pattern of the five-point stencil on a square.
---@param linear hjlab.Object
---@param case table
---@return userdata factor
---@return { row: integer, column: integer }[] entries from 1, in the order of their values
local function analyse(linear, case)
  local side, starts, rows, entries = case.side, { 0 }, {}, {}
  for column = 1, side * side do
    for row = 1, case.symmetric and column or side * side do
      local across, along = (row - 1) // side - (column - 1) // side, (row - 1) % side - (column - 1) % side
      if math.abs(across) + math.abs(along) <= 1 then
        table.insert(rows, row - 1)
        table.insert(entries, { row = row, column = column })
      end
    end
    table.insert(starts, #rows)
  end
  return calls.analyse(linear, starts, rows, case.symmetric), entries
end

--- Factor a random matrix whose diagonal dominates, and solve for two right-hand sides.
local function check_matrix(factor, entries, case)
  local order = case.side * case.side
  local values = trial.list(#entries, function(k)
    return entries[k].row == entries[k].column and trial.uniform(4.5, 6) or trial.uniform(-1, 1)
  end)
  calls.factor(factor, values)
  for _ = 1, 2 do
    local wanted = trial.list(order, function() return trial.uniform(-1, 1) end)
    local right = trial.list(order, function() return 0 end)
    for k, entry in ipairs(entries) do
      right[entry.row] = right[entry.row] + values[k] * wanted[entry.column]
      if case.symmetric and entry.row ~= entry.column then
        right[entry.column] = right[entry.column] + values[k] * wanted[entry.row]
      end
    end
    for i, found in ipairs(calls.factor_solve(factor, right)) do
      trial.demand(trial.agree(found, wanted[i], 1e-9), "x[%d] is %.12g, and not %.12g", i - 1, found, wanted[i])
    end
  end
end

---@param plugin hjlab.Candidate
local function check_solutions(plugin)
  trial.each(CASES, function(case)
    local factor, entries = analyse(plugin.object, case)
    check_matrix(factor, entries, case)
    check_matrix(factor, entries, case)
  end)
end

--- Minimizers rely on this to find out that a step needs more damping.
---@param plugin hjlab.Candidate
local function check_singular(plugin)
  trial.each(CASES, function(case)
    local factor, entries = analyse(plugin.object, case)
    local last_diagonal = case.symmetric and -1 or 0
    local values = trial.list(#entries, function(k)
      return k == #entries and last_diagonal or entries[k].row == entries[k].column and 1 or 0
    end)
    local factored, problem = pcall(calls.factor, factor, values)
    local status = factored and "HJ_OK" or native.status_of(problem)
    trial.demand(status == "HJ_ERR_NUMERIC", "a matrix that is %s gives %s, and not HJ_ERR_NUMERIC",
      case.symmetric and "not positive definite" or "singular", status)
    check_matrix(factor, entries, case)
  end)
end

---@type hjlab.Test[]
return {
  { "it solves systems, also after new values are factored", check_solutions },
  { "it reports a matrix that it cannot factor, and then takes another", check_singular },
}
