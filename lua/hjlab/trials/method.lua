--- The trial of a method: its solutions and snapshots against exact ones.
local fields = require "hjlab.conformance.fields"
local hj = require "hjlab"
local problems = require "hjlab.conformance.problems"
local trial = require "hjlab.conformance.trial"

local EVOLUTIONS = { problems.wave, problems.rarefaction, problems.inflow, problems.inflow_on_triangles,
  problems.wave_on_torus }

local CASES = { problems.travel_time, problems.distance, problems.distance_on_triangles, problems.source,
  problems.decay, problems.distance_in_cube, problems.bowl, table.unpack(EVOLUTIONS) }

--- The cells along an axis of the coarse mesh, by dimension. The fine mesh has four times as many.
local COARSE = { 32, 6, 4 }

--- What order 1/2 gives, which theory promises of any monotone scheme.
local LEAST_FALL = 2

---@param u hjlab.Solution
local function check_statistics(u)
  trial.demand(u.stats.converged == true, "it does not converge on %d cells", u.mesh.cells)
  local dofs = rawget(u.stats, "dofs")
  trial.demand(trial.is_finite(dofs) and dofs > 0, "its statistics lack the count 'dofs'")
end

---@param plugin hjlab.Candidate
local function check_convergence(plugin)
  trial.each(CASES, function(case)
    local problem, errors = case.problem(), {}
    for k, cells in ipairs { COARSE[case.dim], 4 * COARSE[case.dim] } do
      local mesh = case.mesh(cells)
      local u <close> = hj.solve(problem, mesh, plugin.object)
      check_statistics(u)
      trial.demand(trial.agree(u.mesh.measure, mesh.measure), "its field covers %g of a domain of %g", u.mesh.measure,
        mesh.measure)
      if k == 1 then
        fields.check(u)
      end
      errors[k] = u:error "L1"
    end
    trial.demand(errors[2] <= errors[1] / LEAST_FALL + problems.NEGLIGIBLE,
      "the error goes from %.6g to %.6g on a mesh four times as fine", errors[1], errors[2])
  end)
end

--- A snapshot must be about as good as the result of a solve without snapshots.
---@param plugin hjlab.Candidate
local function check_snapshots(plugin)
  local times, end_time = { 0, 0.0625, 0.17, problems.END }, problems.END
  trial.each(EVOLUTIONS, function(case)
    local problem, mesh = case.problem(), case.mesh(2 * COARSE[case.dim])
    local plain = hj.solve(problem, mesh, plugin.object)
    trial.demand(plain.time == end_time, "its field has the time %g, and not the end, %g", plain.time, end_time)
    local snapshots = {}
    local last = hj.solve(problem, mesh, plugin.object, {
      times = times,
      snapshot = function(u) table.insert(snapshots, u) end,
    })
    trial.demand(#snapshots == #times, "it gives %d of %d snapshots", #snapshots, #times)
    local allowed = 3 * plain:error "L1" + problems.NEGLIGIBLE
    for k, u in ipairs(snapshots) do
      trial.demand(trial.agree(u.time, times[k]), "the snapshot for t = %g has the time %g", times[k], u.time)
      local found = u:error("L1", k == 1 and case.initial or nil)
      trial.demand(found <= allowed, "the snapshot at t = %g has the error %.3g, but a plain solve ends with %.3g",
        u.time, found, plain:error "L1")
    end
    trial.demand(last:error "L1" <= allowed, "snapshots raise the final error from %.3g to %.3g", plain:error "L1",
      last:error "L1")
  end, "it takes no evolutions with snapshots")
end

--- This takes a large mesh, so one case is enough: the first that the method accepts, if possible in the plane.
---@param plugin hjlab.Candidate
local function check_threads(plugin)
  for _, dim in ipairs(trial.only_dim and { trial.only_dim } or { 2, 3, 1 }) do
    for _, case in ipairs(CASES) do
      local function solve(cells) return hj.solve(case.problem(problems.FEW_STEPS), case.mesh(cells), plugin.object) end
      local accepted, u = false, nil
      if case.dim == dim then
        accepted, u = trial.attempt(solve, 2 * COARSE[dim])
      end
      if accepted then
        check_statistics(u)
        local cells = math.ceil(2 * COARSE[dim] * (problems.THREADED^2 / u.stats.dofs)^(1 / dim))
        return trial.demand_same_on_threads(function() return solve(cells) end)
      end
    end
  end
  trial.demand(false, "it refuses every case")
end

---@type hjlab.Test[]
return {
  { "it converges to the viscosity solution, on every problem that it accepts", check_convergence },
  { "its snapshots come at their times, and are as good as its result", check_snapshots },
  { "the number of threads changes no bit", check_threads },
}
