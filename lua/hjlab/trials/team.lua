--- The trial of a team, as far as one process can show: with a single rank, every call must change nothing.
local fields = require "hjlab.conformance.fields"
local hj = require "hjlab"
local problems = require "hjlab.conformance.problems"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

---@param what string
---@param found number[]
---@param wanted number[]
local function demand_same(what, found, wanted)
  for i, value in ipairs(wanted) do
    trial.demand(found[i] == value, "%s gives %s in the place of %.17g", what, found[i], value)
  end
end

---@param count integer
---@return number[]
local function random_values(count)
  return trial.list(count, function() return trial.uniform(-1, 1) end)
end

local function check_reductions(team)
  for _, how in ipairs { "sum", "max" } do
    for _, count in ipairs { 0, 3, 100 } do
      local values = random_values(count)
      local found, status = calls.team_reduce(team, how, values)
      trial.demand(status == "HJ_OK", "reduce gives %s", status)
      demand_same("the " .. how .. " over one rank", found, values)
    end
  end
  local _, status, message = calls.team_reduce(team, "max", {}, "a failure")
  trial.demand(status == "HJ_ERR_NUMERIC" and message == "a failure", "reduce turns this rank's error into %s, '%s'",
    status, message)
end

--- On a periodic axis, a lone rank is its own neighbour on both sides.
local function check_halos(team)
  local sent = trial.list(5, function() return random_values(2) end)
  for _, received in ipairs(calls.team_trade(team, -1, sent)) do
    local untouched = not (trial.is_finite(received[1]) or trial.is_finite(received[2]))
    trial.demand(untouched, "trade receives from a rank that is not there")
  end
  for i, received in ipairs(calls.team_trade(team, 0, sent)) do
    demand_same("trade round a ring", received, { sent[i][2], sent[i][1] })
  end
end

local function check_arrays(team)
  local values, first = random_values(5000), 1234
  local length, found = calls.team_share(team, values, first)
  trial.demand(length == #values, "a shared array of %d values has the length %d", #values, length)
  demand_same("read", found, table.move(values, first + 1, #values, 1, {}))
end

local function check_delegation(team)
  local problem, mesh, method = problems.distance.problem(), problems.distance.mesh(4), hj.method.sweeping {}
  local u, stats = calls.team_delegate(team, problem, mesh, method)
  fields.demand_same_nodes(hj.solve(problem, mesh, method), u, "a solve that is delegated differs")
  trial.demand(stats.converged, "a solve that is delegated loses its statistics")
end

--- A process can join only once, and that is slow, so all of this is one test.
---@param plugin hjlab.Candidate
local function check_alone(plugin)
  local team = plugin.object
  local rank, ranks = calls.team_join(team)
  trial.demand(rank == 0 and ranks == 1, "a lone process is rank %d of %d", rank, ranks)
  check_reductions(team)
  check_halos(team)
  check_arrays(team)
  check_delegation(team)
  local together, status, speaks = calls.team_leave(3)
  trial.demand(together and status == 3 and speaks, "a lone rank that leaves with status 3 gets %d, or may not speak",
    status)
  trial.note "only one rank was tried"
end

---@type hjlab.Test[]
return { { "a lone rank joins, reduces, trades, shares, delegates and leaves", check_alone } }
