--- The trial of a flux: consistency and monotonicity at single points, and the viscosity solution of a rarefaction.
local differences = require "hjlab.conformance.differences"
local hj = require "hjlab"
local problems = require "hjlab.conformance.problems"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

local POINTS = 200

local ROUND_OFF = 1e-11

--- A flux may search between p- and p+ for an extremum of H, and miss it by this share of their distance.
local RESOLUTION = 1e-4

--- So many slopes find an extremum of H more closely than that.
local SAMPLES = 10000

--- The slopes lie between minus this and this, also after they are raised by up to RISE.
local STEEPEST, RISE = 2, 0.4

--- Each H is a sum of one term for each axis, so `speeds` can give the least and the greatest dH/dp along an axis from
--- the range of the slopes along it alone.
local HAMILTONIANS = {
  { name = "H = p^2 / 2", dim = 1,
    H = function(_, _, p) return p^2 / 2 end,
    speeds = function(_, _, least, greatest) return least, greatest end },
  { name = "H = u - (1 + x) p^2", dim = 1,
    H = function(x, u, p) return u - (1 + x) * p^2 end,
    speeds = function(x, _, least, greatest) return -2 * (1 + x) * greatest, -2 * (1 + x) * least end },
  { name = "H = |p|", dim = 1,
    H = function(_, _, p) return math.abs(p) end,
    speeds = function(_, _, least, greatest) return least > 0 and 1 or -1, greatest < 0 and -1 or 1 end },
  { name = "H = p^3 / 3 - p", dim = 1,
    H = function(_, _, p) return p^3 / 3 - p end,
    speeds = function(_, _, least, greatest)
      local nearest_zero = math.max(least, math.min(0, greatest))
      return nearest_zero^2 - 1, math.max(least^2, greatest^2) - 1
    end },
  { name = "H = (p^2 + q^2) / 2", dim = 2,
    H = function(_, _, _, p, q) return (p^2 + q^2) / 2 end,
    speeds = function(_, _, least, greatest) return least, greatest end },
  { name = "H = p - q^2 / 2", dim = 2,
    H = function(_, _, _, p, q) return p - q^2 / 2 end,
    speeds = function(_, axis, least, greatest) return axis == 1 and 1 or -greatest, axis == 1 and 1 or -least end },
}

--- The arguments of the flux at a point: x..., u, p-..., p+...
---@param dim integer
---@return number[]
local function random_point(dim)
  return trial.list(3 * dim + 1, function(k)
    return k <= dim and math.random() or trial.uniform(-STEEPEST, STEEPEST - RISE)
  end)
end

--- The least and the greatest dH/dp along an axis, for the slopes between p- and p+.
---@return number
---@return number
local function speeds_at(case, point, axis)
  local minus, plus = point[case.dim + 1 + axis], point[2 * case.dim + 1 + axis]
  return case.speeds(point[1], axis, math.min(minus, plus), math.max(minus, plus))
end

--- H at the mean of p- and p+.
---@return number
local function central_value(case, point)
  local dim = case.dim
  return case.H(table.unpack(trial.list(2 * dim + 1, function(k)
    return k <= dim + 1 and point[k] or (point[k] + point[k + dim]) / 2
  end)))
end

--- A point with what the driver would add: the bounds of dH/dp, and last the flux of Lax and Friedrichs. The bounds
--- also hold at its partner, so that a pair of points shares them.
---@param point number[]
---@param partner number[]
---@return number[]
local function with_bounds(case, point, partner)
  local dim = case.dim
  local row, lax_friedrichs = { table.unpack(point) }, central_value(case, point)
  for d = 1, dim do
    local low, high = speeds_at(case, point, d)
    local other_low, other_high = speeds_at(case, partner, d)
    low, high = math.min(low, other_low), math.max(high, other_high)
    row[3 * dim + 1 + d], row[4 * dim + 1 + d] = low, high
    lax_friedrichs = lax_friedrichs - math.max(high, -low) * (row[2 * dim + 1 + d] - row[dim + 1 + d]) / 2
  end
  row[5 * dim + 2] = lax_friedrichs
  return row
end

---@param points number[][]
---@param partners number[][]
---@return number[]
local function fluxes(flux, h, case, points, partners)
  return calls.flux_eval(flux, h, trial.list(#points, function(i) return with_bounds(case, points[i], partners[i]) end))
end

--- A test on random points, for each H.
---@param body fun(at: fun(points: number[][], partners: number[][]?): number[], case: table, points: number[][])
---@return fun(plugin: hjlab.Candidate)
local function on_points(body)
  return function(plugin)
    trial.each(HAMILTONIANS, function(case)
      local h = calls.open(case.H, case.dim, 1)
      local function at(points, partners) return fluxes(plugin.object, h, case, points, partners or points) end
      body(at, case, trial.list(POINTS, function() return random_point(case.dim) end))
    end)
  end
end

local function check_consistency(at, case, points)
  local dim = case.dim
  for i, point in ipairs(points) do
    if i == 1 then -- a flat place, where many formulas divide 0 by 0
      table.move({ 0, 0 }, 1, dim, dim + 2, point)
    end
    table.move(point, dim + 2, 2 * dim + 1, 2 * dim + 2)
  end
  for i, value in ipairs(at(points)) do
    local wanted = central_value(case, points[i])
    trial.demand(trial.agree(value, wanted, ROUND_OFF), "it is %.9g at (x, u, p-, p+) = %s, where H is %.9g", value,
      trial.spell(points[i]), wanted)
  end
end

--- The distance between p- and p+, summed over the axes.
---@return number
local function gap(dim, point)
  local sum = 0
  for k = dim + 2, 2 * dim + 1 do
    sum = sum + math.abs(point[k] - point[k + dim])
  end
  return sum
end

--- Godunov's flux, by samples. H is a sum over the axes, so each axis has its extremum whatever the other slopes are.
---@return number
local function godunov_value(case, point)
  local dim = case.dim
  local arguments = table.move(point, 1, 2 * dim + 1, 1, {})
  for k = dim + 2, 2 * dim + 1 do
    local minus, plus = point[k], point[k + dim]
    local sign, best, best_slope = minus <= plus and 1 or -1, math.huge, minus
    for sample = 0, SAMPLES do
      arguments[k] = minus + (plus - minus) * sample / SAMPLES
      local value = sign * case.H(table.unpack(arguments))
      if value < best then
        best, best_slope = value, arguments[k]
      end
    end
    arguments[k] = best_slope
  end
  return case.H(table.unpack(arguments))
end

--- Whether a value lies between the fluxes of Godunov and of Lax and Friedrichs. A flux that does is a blend of two
--- monotone ones, by a share that may vary, and has no less dissipation than Godunov's: an E-flux.
---@return boolean
local function is_a_blend(case, point, partner, value, slack)
  local row = with_bounds(case, point, partner)
  local lax_friedrichs, godunov = row[#row], godunov_value(case, point)
  return value >= math.min(lax_friedrichs, godunov) - slack and value <= math.max(lax_friedrichs, godunov) + slack
end

--- Raising p- must raise the flux, and raising p+ must lower it, but neither by more than the greatest speed allows.
--- Where it does not, it must be a blend before and after.
local function check_monotony(at, case, points)
  local dim, blends = case.dim, 0
  for argument = dim + 2, 3 * dim + 1 do
    local is_minus, axis = argument <= 2 * dim + 1, (argument - dim - 2) % dim + 1
    local slope = ("%s[%d]"):format(is_minus and "minus" or "plus", axis - 1)
    for _, rise in ipairs { RISE, RISE / 40 } do
      local raised = differences.shifted(points, argument, rise)
      local before, after = at(points, raised), at(raised, points)
      for i, point in ipairs(points) do
        local change = (after[i] - before[i]) * (is_minus and 1 or -1)
        local low, high = speeds_at(case, point, axis)
        local raised_low, raised_high = speeds_at(case, raised[i], axis)
        local fastest = math.max(high, raised_high, -low, -raised_low)
        local slack = ROUND_OFF + RESOLUTION * math.max(gap(dim, point), gap(dim, raised[i]))
        if not (change >= -slack and change <= fastest * rise + slack) then
          local blend = is_a_blend(case, point, raised[i], before[i], slack)
            and is_a_blend(case, raised[i], point, after[i], slack)
          trial.demand(blend, "it %s: at (x, u, p-, p+) = %s it goes from %.9g to %.9g as %s rises by %g",
            change > 0 and "changes faster than the speeds allow" or "is not monotone", trial.spell(point), before[i],
            after[i], slope, rise)
          blends = blends + 1
        end
      end
    end
  end
  if blends > 0 then
    trial.note("%s: in %d tries it is not monotone, but lies between the fluxes of Godunov and of Lax and Friedrichs",
      case.name, blends)
  end
end

local function check_batches(at, _, points)
  differences.compare_with_single_points(function(rows)
    local values = at(rows)
    return trial.list(#rows, function(i) return { values[i] } end)
  end, points)
end

--- The kink must be at a node to stay one: in the middle of a cell for ldg, and at a vertex for weno.
local SCHEMES = {
  { name = "ldg of degree 0", dim = 1, cells = { 25, 101 }, method = "ldg", degree = 0 },
  { name = "ldg of degree 2", dim = 1, cells = { 16, 64 }, method = "ldg", degree = 2 },
  { name = "weno", dim = 1, cells = { 24, 96 }, method = "weno" },
}

---@param plugin hjlab.Candidate
local function check_rarefaction(plugin)
  local case = problems.rarefaction
  trial.each(SCHEMES, function(scheme)
    local method = hj.method[scheme.method] { flux = plugin.object, degree = scheme.degree }
    local errors = trial.list(2, function(k)
      return hj.solve(case.problem(), case.mesh(scheme.cells[k]), method):error "Linf"
    end)
    trial.demand(errors[2] <= errors[1] / 2,
      "it does not find the viscosity solution: the error goes from %.3g to %.3g on a mesh four times as fine",
      errors[1], errors[2])
  end, "it refuses H = p^2 / 2")
end

---@param plugin hjlab.Candidate
local function check_threads(plugin)
  trial.each({ { name = "weno on a torus", dim = 2 } }, function()
    local problem = hj.evolution {
      H = function(_, _, _, p, q) return (p^2 + q^2) / 2 end,
      initial = problems.wave_on_torus.initial,
      time = problems.FEW_STEPS / 10, -- its speeds are ten times as great
    }
    local mesh, method = problems.wave_on_torus.mesh(problems.THREADED), hj.method.weno { flux = plugin.object }
    trial.demand_same_on_threads(function() return hj.solve(problem, mesh, method) end)
  end, "it refuses H = |p|^2 / 2 in two dimensions")
end

---@type hjlab.Test[]
return {
  { "it equals H where p- = p+", on_points(check_consistency) },
  { "it is monotone within the speeds, or a blend of monotone fluxes", on_points(check_monotony) },
  { "a point's value does not depend on its batch", on_points(check_batches) },
  { "weno and ldg find the viscosity solution of a rarefaction with it", check_rarefaction },
  { "the number of threads changes no bit", check_threads },
}
