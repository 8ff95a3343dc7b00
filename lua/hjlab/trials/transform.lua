--- The trial of a transform. What it should compute is its own affair, so this asks that the result be a sound field.
local fields = require "hjlab.conformance.fields"
local problems = require "hjlab.conformance.problems"
local trial = require "hjlab.conformance.trial"

local CELLS = 6

--- A saved result is made again from its source, so a transform must give the same each time.
---@param plugin hjlab.Candidate
local function check_result(plugin)
  trial.each(problems.SOLUTIONS, function(case)
    local u = case.solve(CELLS)
    local result = u:transform(plugin.object)
    fields.demand_same_nodes(case.solve(CELLS), u, "it changes its source")
    fields.demand_same_nodes(result, u:transform(plugin.object), "it does not give the same result twice")
    u:close()
    fields.check(result)
  end)
end

---@param plugin hjlab.Candidate
local function check_kept_nodes(plugin)
  if not trial.calls.has_extension(plugin.object, "hj.keeps_nodes/1") then
    trial.skip "it does not claim to"
  end
  trial.each(problems.SOLUTIONS, function(case)
    local u = case.solve(CELLS)
    fields.demand_same_nodes(u, u:transform(plugin.object), "it claims to keep the nodes")
  end)
end

---@type hjlab.Test[]
return {
  { "its result is a sound field, and the same each time", check_result },
  { "it keeps the nodes", check_kept_nodes },
}
