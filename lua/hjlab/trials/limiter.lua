--- The trial of a limiter: a smooth wave must still converge with it.
--- A limiter may hold an obstacle, and then the wave is not the solution. So the reference follows each
--- characteristic, and calls the limiter all along it on a tiny cell where u is flat. A limiter of slopes has nothing
--- to do there, and leaves the wave; an obstacle leaves the solution of the obstacle problem.
local differences = require "hjlab.conformance.differences"
local hj = require "hjlab"
local problems = require "hjlab.conformance.problems"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

--- The reference has this many characteristics, and calls the limiter this many times on each.
local CHARACTERISTICS, CALLS = 41, 200

--- Of the mesh that a limiter is opened on, when it is called directly.
local MESH_CELLS = 32

--- The width of the tiny cell.
local TINY = 1e-9

--- The nodes of Gauss in a cell of width 1 round 0, and their weights, by their number.
local RULES = {
  [1] = { offsets = { 0 }, weights = { 1 } },
  [3] = { offsets = { -math.sqrt(0.15), 0, math.sqrt(0.15) }, weights = { 5 / 18, 8 / 18, 5 / 18 } },
}

local SCHEMES = {
  { name = "weno", dim = 1, rule = RULES[1], method = "weno" },
  { name = "ldg of degree 2", dim = 1, rule = RULES[3], method = "ldg" },
}

--- Call the limiter on cells of a line.
---@param limiter hjlab.Object
---@param scheme table
---@param t number
---@param width number of a cell
---@param cells number[][] each has its centre, the means below and above it, and then its values
---@return number[][] values of each cell
local function limit(limiter, scheme, t, width, cells)
  local count, nodes, neighbours = #scheme.rule.weights, {}, {}
  for c, cell in ipairs(cells) do
    neighbours[c] = { cell[2], cell[3] }
    for k, offset in ipairs(scheme.rule.offsets) do
      table.insert(nodes, { cell[1] + width * offset, cell[3 + k] })
    end
  end
  local mesh = problems.wave.mesh(MESH_CELLS)
  local values = calls.limit(limiter, mesh, problems.END, t, scheme.rule.weights, nodes, neighbours)
  for i, value in ipairs(values) do
    trial.demand(trial.is_finite(value), "it makes u = %g into %g at x = %g", nodes[i][2], value, nodes[i][1])
  end
  return trial.list(#cells, function(c) return table.move(values, (c - 1) * count + 1, c * count, 1, {}) end)
end

--- The solution at the end, at the places `ends`. The wave moves with the speed 1.
---@param limiter hjlab.Object
---@param scheme table
---@param ends number[]
---@return number[]
local function reference(limiter, scheme, ends)
  local values = trial.list(#ends, function(i) return problems.wave.exact(ends[i], problems.END) end)
  for call = 0, CALLS do
    local t = problems.END * call / CALLS
    local limited = limit(limiter, scheme, t, TINY, trial.list(#ends, function(i)
      local u = values[i]
      return { (ends[i] - problems.END + t) % 1, u, u, u, u, u }
    end))
    values = trial.list(#ends, function(i) return limited[i][1] end)
  end
  return values
end

---@param plugin hjlab.Candidate
local function check_convergence(plugin)
  local ends = trial.list(CHARACTERISTICS, function(i) return (i - 0.3) / CHARACTERISTICS end)
  local function distance(values, f)
    local sum = 0
    for i, x in ipairs(ends) do
      sum = sum + math.abs(values[i] - f(x))
    end
    return sum / #ends
  end
  trial.each(SCHEMES, function(scheme)
    local wanted = reference(plugin.object, scheme, ends)
    trial.demand(math.max(table.unpack(wanted)) - math.min(table.unpack(wanted)) > 0.01,
      "it flattens the wave, whose values lie between -1 and 1; if it holds an obstacle, give it one that is lower")
    local method = hj.method[scheme.method] { limiter = plugin.object }
    local errors = trial.list(2, function(k)
      return distance(wanted, hj.solve(problems.wave.problem(), problems.wave.mesh(8 << 2 * k), method))
    end)
    trial.demand(errors[2] <= errors[1] / 2 + problems.NEGLIGIBLE,
      "a smooth wave does not converge: the error goes from %.3g to %.3g on a mesh four times as fine", errors[1],
      errors[2])
    local function free_wave(x) return problems.wave.exact(x, problems.END) end
    local holds_obstacle = distance(wanted, free_wave) > problems.NEGLIGIBLE
    trial.note("%s: the observed order is %.1f%s", scheme.name, math.log(errors[1] / errors[2], 4),
      holds_obstacle and ", towards the solution with the obstacle that it holds" or "")
  end)
end

--- Rough cells of all sizes, so that the limiter has work to do whatever its thresholds.
---@param plugin hjlab.Candidate
local function check_batches(plugin)
  trial.each(SCHEMES, function(scheme)
    local cells = trial.list(300, function(c)
      local size = 10^(c % 4 - 1)
      return trial.list(6, function(k) return k == 1 and trial.uniform(0.1, 0.9) or trial.uniform(-size, size) end)
    end)
    local function limited(rows) return limit(plugin.object, scheme, 0.1, 1 / MESH_CELLS, rows) end
    differences.compare_with_single_points(limited, cells)
  end)
end

---@param plugin hjlab.Candidate
local function check_threads(plugin)
  local cases = { { name = "weno on a torus", dim = 2, method = "weno", cells = problems.THREADED },
    { name = "ldg on a torus", dim = 2, method = "ldg", cells = problems.THREADED // 3 } }
  trial.each(cases, function(case)
    local problem = hj.evolution {
      H = problems.wave_on_torus.H,
      initial = function(x, y) return 20 * math.sin(2 * math.pi * x) * math.abs(math.sin(2 * math.pi * y)) end,
      time = problems.FEW_STEPS,
    }
    local mesh, method = problems.wave_on_torus.mesh(case.cells), hj.method[case.method] { limiter = plugin.object }
    trial.demand_same_on_threads(function() return hj.solve(problem, mesh, method) end)
  end, "it refuses two dimensions")
end

---@type hjlab.Test[]
return {
  { "a smooth wave converges, to the solution with any obstacle that it holds", check_convergence },
  { "a cell's values stay finite, and do not depend on its batch", check_batches },
  { "the number of threads changes no bit", check_threads },
}
