-- The convex envelope, the bound of its error, and adaptivity for Monge-Ampere.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"
local problems = dofile(check.root .. "/scenarios/problems/convex.lua")

local tests = {}
local alexandrov = hj.estimator.alexandrov {}

local function solve(problem, cells, options)
  return hj.solve(problem, check.box(cells), hj.method.hjb(options or {}))
end

function tests.the_reference_figures_hold()
  for name, wanted in pairs { -- rhs0, estimate, bound and rhs_epsilon of an independent prototype, on 16 cells
    corner = { 2.451e-2, 1.290e-2, 1.290e-2, 2.451e-2 },
    exp = { 7.221e-4, 2.551e-4, 2.551e-4, 7.221e-4 },
    crease = { 0.270, 0.158, 0.212, 3.90 },
    sines = { 0.466, 0.169, 0.396, 40.6 },
  } do
    local found = solve(problems[name], 16, { epsilon = name == "sines" and 1e-4 or 1e-3 }):estimate(alexandrov)
    for k, figure in ipairs { "rhs0", "estimate", "bound", "rhs_epsilon" } do
      check.within(0.15, found[figure], wanted[k], name .. ": " .. figure) -- its quadrature is not refined
    end
  end
end

function tests.the_constants_are_those_worked_out_by_hand()
  local flat = solve(hj.monge_ampere { det = function(x, y) return 0 end, boundary = 0 }, 16)
  lu.assertEquals({ flat:estimate(alexandrov).bound, flat:envelope()(0.3, 0.4) }, { 0, 0 })
  local det = 0 -- read when it is used: v = 0 is then judged against det = 1
  local problem = hj.monge_ampere { det = function(x, y) return det end, boundary = 0 }
  local square, oblong = solve(problem, 16), hj.solve(problem, hj.mesh.box { to = { 3, 2 }, cells = 16 }, hj.method.hjb {})
  det = 1
  check.near(square:estimate(alexandrov).estimate, 1 / 8^0.5, 1e-12)
  check.near(square:estimate(alexandrov).rhs0, 0.791, 1e-3)
  check.near(oblong:estimate(alexandrov).bound, 6 / 8^0.5, 1e-12)
end

-- A convex function of a random kind, and its det.
local function random_solution(kind)
  local a, b, c, angle = check.uniform(0.1, 3), check.uniform(0.1, 3), check.uniform(-0.5, 0.5), check.uniform(0, 7)
  local function turn(x, y) return x * math.cos(angle) + y * math.sin(angle) - c, y * math.cos(angle) - x * math.sin(angle) end
  local u, det = table.unpack(({
    { function(s, t) return math.exp(a * s) + b * t^2 end, function(s) return 2 * b * a^2 * math.exp(a * s) end },
    { function(s, t) return a * math.abs(s) + b * t end, function() return 0 end },
    { function(s) return a * math.max(s, 0)^2 end, function() return 0 end },
    { function(s, t) return a * s^4 + b * t^2 end, function(s) return 24 * a * b * s^2 end },
    { function(s, t) return a * math.max(s, 0)^2 + b * t^2 end, function(s) return s > 0 and 4 * a * b or 0 end },
  })[kind])
  local function exact(x, y) return u(turn(x, y)) end
  return hj.monge_ampere { det = function(x, y) return det(turn(x, y)) end, boundary = exact, exact = exact }
end

function tests.the_bound_holds_for_random_solutions_converged_or_not()
  for round = 1, 60 do
    local mesh = hj.mesh.box {
      from = { check.uniform(-2, -0.2), check.uniform(-2, -0.2) },
      to = { check.uniform(0.2, 2), check.uniform(0.2, 2) },
      cells = { math.random(1, 9), math.random(1, 9) },
    }
    mesh = round % 2 == 0 and mesh:refine { cells = { math.random(mesh.cells) } } or mesh
    local method = hj.method.hjb { epsilon = 10^-check.uniform(1, 6), max_iterations = ({ 1, 2, 100 })[round % 3 + 1] }
    local u = hj.solve(random_solution(round % 5 + 1), mesh, method)
    check.below(u:envelope():error "Linf", u:estimate(alexandrov).bound, "round " .. round)
  end
end

function tests.there_is_no_bound_unless_det_is_integrable()
  lu.assertNil(solve(problems.sqrt, 8):estimate(alexandrov).bound)
  lu.assertStrContains(check.said(), "not in L2")
  for power, integrable in pairs { [0.5] = true, [1] = false, [1.5] = false } do
    local u = solve(hj.monge_ampere { det = function(x, y) return 100 + x^-power end, boundary = 0 }, 4)
    lu.assertEquals(u:estimate(alexandrov).bound ~= nil, integrable, power)
  end
end

function tests.the_envelope_of_a_double_well_is_flat_between_the_wells()
  local function well(x, y) return (x^2 - 1)^2 + y^2 end
  local problem = hj.evolution { H = function(x, y, u, p, q) return 0 end, initial = well, time = 1 }
  local u = hj.solve(problem, hj.mesh.box { from = { -2, -1 }, to = { 2, 1 }, cells = 8 }, hj.method.ldg { degree = 4 })
  check.below(u:envelope():error("Linf", function(x, y) return math.max(x^2 - 1, 0)^2 + y^2 end), 1e-3)
  check.near(u:envelope()(1.7, 0.33), well(1.7, 0.33), 1e-12)
  local contact = u:envelope { contact = true }
  lu.assertEquals({ contact(0.4, 0.1), contact(-1.4, 0.1) }, { 0, 1 })
  check.refuses(function() hj.solve(problem, check.distorted(2), hj.method.ldg {}):envelope() end, "no envelope", "triangles")
  check.refuses(function() u:estimate(alexandrov) end, "hjb")
end

function tests.the_corner_converges_at_a_high_rate_under_the_bound()
  local _, levels = hj.adapt(problems.corner, check.box(2), hj.method.hjb {}, {
    max_dofs = 4000,
    each = function(u, figures) check.below(u:envelope():error "Linf", figures.bound) end,
  })
  local first, last = levels.rows[8], levels.rows[#levels.rows]
  check.below(1.6, math.log(first.errors.Linf / last.errors.Linf, last.dofs / first.dofs), "the rate wanted")
  check.below(last.dofs, 4001)
end

function tests.the_bound_holds_on_every_adaptive_mesh()
  for name, options in pairs { crease = {}, sines = { mix = true }, c1 = { indicator = "paper" } } do
    local _, levels = hj.adapt(problems[name], check.box(2), hj.method.hjb { epsilon = name == "crease" and 0.1 or 1e-3 }, {
      estimator = hj.estimator.alexandrov(options),
      max_dofs = 700,
      each = function(u, figures) check.below(u:envelope { samples = 4 }:error "Linf", figures.bound, name) end,
    })
    check.below(levels.rows[#levels.rows].bound, levels.rows[1].bound / 1.5, name)
  end
end

function tests.a_tolerance_lowers_epsilon_when_that_is_the_limit()
  local function exact(x, y) return x^2 + 1e-4 * y^2 end
  local problem = hj.monge_ampere { det = 4e-4, boundary = exact, exact = exact }
  local u, levels = hj.adapt(problem, check.box(2), hj.method.hjb { epsilon = 0.1 }, { tolerance = 1e-6 })
  lu.assertTrue(u.stats.converged and u.stats.epsilon < 2e-4 and levels.rows[#levels.rows].bound <= 1e-6)
  check.below(u:error "Linf", 1e-6)
end

function tests.a_tolerance_out_of_reach_is_reported()
  lu.assertFalse(hj.adapt(problems.exp, check.box(2), hj.method.hjb {}, { tolerance = 1e-9, max_dofs = 200 }).stats.converged)
  lu.assertStrContains(check.said(), "with a bound of")
  lu.assertFalse(hj.adapt(problems.sqrt, check.box(2), hj.method.hjb {}, { tolerance = 10, max_dofs = 100 }).stats.converged)
  lu.assertStrContains(check.said(), "without a bound")
end

check.run(tests)
