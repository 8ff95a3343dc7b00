--- The trial of a problem: no option may be lost on the way to a method, and the methods that accept it must solve it.
local hj = require "hjlab"
local native = require "hjlab.native"
local problems = require "hjlab.conformance.problems"
local trial = require "hjlab.conformance.trial"

--- Data for the members that problems share. It serves in any dimension.
---@return table
local function defaults()
  return { H = hj.hamiltonian.eikonal {}, boundary = 0, initial = 0, time = problems.END, det = 1 }
end

--- The unit box, which is the square unless --dim says otherwise.
---@param cells integer
---@return hjlab.Mesh
local function box(cells)
  return hj.mesh.box { to = trial.list(trial.only_dim or 2, function() return 1 end), cells = cells }
end

--- Values to try for an option; none unless it takes one number or a flag.
---@param option hjlab.Option
---@return any[]
local function values_for(option)
  if option.depth > 0 then
    return {}
  elseif option.type == "boolean" then
    return { true, false }
  end
  local takes_number = option.type == "number" or option.type == "integer"
    or option.type == "object" and option.allows:find "function"
  return takes_number and { 1, 2, 3, 0.5, 0.25, 0, -1 } or {}
end

--- The signature as text, for the problem with one option changed; nil if the plugin does not allow that value.
---@param plugin hjlab.Candidate
---@param key string
---@param value any
---@return string?
local function signature_with(plugin, key, value)
  local options = {}
  for name, given in pairs(plugin.options) do
    options[name] = given
  end
  options[key] = value
  local made, problem = pcall(native.constructor(plugin.kind, plugin.name), options)
  if not made then
    return native.status_of(problem) ~= "HJ_ERR_ARG" and error(problem, 0) or nil
  end
  local entries = {}
  for name, numbers in pairs(native.signature(problem, box(4), true)) do
    entries[#entries + 1] = ("%s %a"):format(name, numbers[1])
  end
  table.sort(entries)
  return table.concat(entries, " ")
end

--- The signature covers all that a method is handed: the members of hj_problem, and the extra fields.
---@param plugin hjlab.Candidate
local function check_options(plugin)
  local tried = 0
  for _, option in ipairs((select(2, native.describe(plugin.kind, plugin.name)))) do
    local signatures, differ = {}, false
    for _, value in ipairs(values_for(option)) do
      signatures[#signatures + 1] = signature_with(plugin, option.name, value)
      differ = differ or signatures[#signatures] ~= signatures[1]
    end
    trial.demand(differ or #signatures < 2, "the option '%s' changes nothing that a method sees", option.name)
    tried = tried + (differ and 1 or 0)
  end
  if tried == 0 then
    trial.skip "it has no option that takes a number or a flag"
  end
end

---@param plugin hjlab.Candidate
local function check_solutions(plugin)
  local problem, cases = plugin.object, {}
  for _, name in ipairs(native.list "method") do
    local made, method = pcall(native.constructor("method", name))
    cases[#cases + 1] = made and { name = name, method = method } or nil
  end
  trial.each(cases, function(case)
    local coarse = hj.solve(problem, box(6), case.method)
    trial.demand(coarse.stats.converged, "it does not converge")
    if problem.has_exact then
      local before, after = coarse:error "L1", hj.solve(problem, box(24), case.method):error "L1"
      trial.demand(after <= before / 2 + problems.NEGLIGIBLE,
        "the error goes from %.6g to %.6g on a mesh four times as fine", before, after)
    end
  end, "no method accepts it; name the folder of one with --plugins")
  if not problem.has_exact then
    trial.note "the solutions were not compared with an exact one; give that as exact=FUNCTION"
  end
end

---@type hjlab.Test[]
return {
  defaults = defaults,
  { "each option changes what a method sees", check_options },
  { "the methods that accept it solve it", check_solutions },
}
