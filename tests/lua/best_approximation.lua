-- The L1 method against an independent prototype's results, and against exact solutions.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"

local tests = {}
local sin, cos, exp, pi, distance = math.sin, math.cos, math.exp, math.pi, check.square_distance
local square = hj.stationary { H = check.eikonal, boundary = 0, exact = distance }

function tests.square_p2_matches_the_reference()
  for n, row in pairs {
    [8] = { 0.284397, 1.55e-2, 9.55e-2, 2.45e-1 },
    [16] = { 0.187317, 9.07e-3, 7.62e-2, 1.79e-1 },
    [32] = { 0.129440, 4.76e-3, 5.20e-2, 1.27e-1 },
    [64] = { 0.090034, 2.38e-3, 3.68e-2, 8.78e-2 },
    [128] = { 0.063062, 1.18e-3, 2.58e-2, 6.06e-2 },
  } do
    local u <close> = hj.solve(square, check.box(n), check.l1 { p = 2 })
    lu.assertEquals({ u.stats.converged, u.stats.dofs }, { true, (n - 1)^2 })
    check.within(1e-4, u.stats.functional, row[1], "J")
    check.below(u.stats.factorizations, 41)
    for k, norm in ipairs { "L1", "Linf", "W11" } do
      check.within(0.02, u:error(norm), row[k + 1], norm)
    end
  end
  lu.assertEquals(check.said(), "")
end

function tests.square_p1_matches_the_reference()
  for n, row in pairs {
    [8] = { 0.24748, 6.79e-3, 3.67e-2 },
    [16] = { 0.12569, 1.81e-3, 1.89e-2 },
    [32] = { 0.06334, 4.67e-4, 9.43e-3 },
    [64] = { 0.03179, 1.19e-4, 4.72e-3 },
    [128] = { 0.015924, 2.86e-5, 2.29e-3 },
  } do
    local u <close> = hj.solve(square, check.box(n), hj.method.best_approximation {})
    check.within(1e-3, u.stats.functional, row[1], "J")
    check.within(0.03, u:error "L1", row[2], "L1")
    check.within(0.02, u:error "nodal", row[3], "nodal")
    check.below(u.stats.factorizations, 41)
    lu.assertEquals(#u.stats.history, u.stats.iterations + 1)
  end
  lu.assertEquals(check.said(), "")
end

function tests.any_power_lies_between_its_neighbours()
  local previous = 0
  for _, p in ipairs { 1, 1.5, 2, 3 } do
    local u = hj.solve(square, check.box(32), check.l1 { p = p })
    lu.assertTrue(u.stats.converged)
    check.below(previous, u:error "L1")
    previous = u:error "L1"
  end
  check.below(previous, 0.02)
end

function tests.aligned_meshes_are_exact_from_any_good_start()
  local diagonals = { { { 0, 0 }, { 1, 1 } }, { { 1, 0 }, { 0, 1 } } }
  local function bump(x, y) return 0.5 * (sin(pi * x) * sin(pi * y))^0.8 end
  for _, mesh in ipairs { check.aligned(16), hj.mesh.box { cells = 9, shape = "crossed" },
    hj.mesh.polygon { points = check.SQUARE, lines = diagonals, size = 0.06 } } do
    for p = 1, 2 do
      check.below(hj.solve(square, mesh, check.l1 { p = p }):error "Linf", 1e-9)
    end
    local method = hj.method.best_approximation { functional = hj.functional.l1 { p = 2 }, start = bump }
    check.below(hj.solve(square, mesh, method):error "Linf", 1e-9)
  end
end

local function ramp(x, y) return (exp(2 * distance(x, y)) - 1) / 2 end
local function wave(x, y) return sin(pi * x) * sin(pi * y) / pi end

function tests.three_other_hamiltonians_match_the_reference()
  for _, case in ipairs {
    { function(x, y, u, p, q) return u + (p^2 + q^2) / 2 - ramp(x, y) - exp(4 * distance(x, y)) / 2 end,
      ramp, check.aligned, { 0.148320, 0.082796 } },
    { function(x, y, u, p, q)
      return u + (p^2 + q^2 - (cos(pi * x) * sin(pi * y))^2 - (sin(pi * x) * cos(pi * y))^2) / 2 - wave(x, y)
    end, wave, check.box, { 0.082848, 0.044175 } },
    { function(x, y, u, p, q) return math.sqrt(p^2 + q^2) - exp(2 * distance(x, y)) end,
      ramp, check.aligned, { 0.125646, 0.073436 } },
  } do
    local problem = hj.stationary { H = case[1], boundary = 0, exact = case[2] }
    for k, J in ipairs(case[4]) do
      check.within(0.01, hj.solve(problem, case[3](16 * k), check.l1 { p = 2 }).stats.functional, J, "J")
    end
    for p = 1, 2 do
      local order, last = check.order(problem, case[3], check.l1 { p = p }, "L1", 32)
      check.below(0.75, order, "0.75, against the order,")
      check.below(last, 3e-3)
    end
  end
end

local function value_of(start, options)
  local method = hj.method.best_approximation {
    functional = hj.functional.l1(options),
    minimizer = hj.minimizer.primal_dual { max_iterations = 0 },
    start = start,
  }
  return hj.solve(square, check.aligned(16), method).stats.functional
end

function tests.the_entropy_has_the_right_sign_and_size()
  local function sawtooth(x, y) return math.abs((distance(x, y) + 1 / 8) % (1 / 4) - 1 / 8) end
  check.near(value_of(distance, { p = 2 }), 0, 1e-13)
  check.near(value_of(function(x, y) return -distance(x, y) end, { p = 2 }), math.sqrt(2), 1e-12)
  check.near(value_of(sawtooth, { p = 2 }), 2.70710678, 1e-8)
  check.near(value_of(sawtooth, { p = 2, weight = 3 }), 3 * 2.70710678, 1e-7)
  check.near(value_of(sawtooth, { p = 1, guard = false }), 3 * math.sqrt(2) / 16, 1e-12)
  check.near(value_of(sawtooth, { entropy = "none" }), 0, 1e-13)
end

function tests.a_start_that_leads_astray_is_reported()
  local method = hj.method.best_approximation {
    start = function(x, y) return -distance(x, y) end,
    functional = hj.functional.l1 { entropy = "none" },
  }
  hj.solve(square, check.aligned(16), method)
  lu.assertStrContains(check.said(), "may be far from the viscosity solution")
  check.refuses(function()
    hj.solve(square, check.box(8), hj.method.best_approximation { start = 0 })
  end, "stationary point")
end

function tests.a_coarse_solution_serves_as_start()
  local coarse = hj.solve(square, check.box(8), check.l1 { p = 2 })
  local method = hj.method.best_approximation { functional = hj.functional.l1 { p = 2 }, start = coarse }
  check.within(1e-3, hj.solve(square, check.box(16), method).stats.functional, 0.187317)
end

function tests.fans_converge()
  local function cone(x, y) return math.sqrt((x - 0.5)^2 + (y - 0.5)^2) end
  local function from_corner(x, y) return math.sqrt(x^2 + y^2) end
  for _, case in ipairs { { { 0.5, 0.5 }, cone, check.box }, { { 0, 0 }, from_corner, check.unstructured } } do
    local problem = hj.stationary { H = check.eikonal, sources = { case[1] }, exact = case[2] }
    for p = 1, 2 do
      local order, last = check.order(problem, case[3], check.l1 { p = p }, "Linf", 24)
      check.below(0.55, order, "0.55, against the order,")
      check.below(last, 2 * hj.solve(problem, case[3](48), hj.method.sweeping {}):error "Linf")
    end
  end
end

function tests.without_its_guard_p1_turns_a_cone_into_planes()
  local problem = hj.stationary { H = check.eikonal, sources = { { 0, 0 } } }
  local function cone(x, y) return math.sqrt(x^2 + y^2) end
  local plain = hj.solve(problem, check.unstructured(48), check.l1 { guard = false })
  check.below(4 * hj.solve(problem, check.unstructured(48), check.l1 {}):error("Linf", cone), plain:error("Linf", cone))
end

function tests.a_hole_as_wall_is_walked_round()
  local hole = { { 0.4, 0.2 }, { 0.6, 0.2 }, { 0.6, 0.8 }, { 0.4, 0.8 } }
  local outer = { { 0, 0 }, { 1, 0 }, { 1, 1 }, { 0, 1 }, { 0, 0.5 } }
  local mesh = hj.mesh.polygon { points = outer, holes = { hole }, size = 0.02 }
  local u = hj.solve(hj.stationary { H = check.eikonal, sources = { { 0, 0.5 } } }, mesh, check.l1 {})
  check.within(0.025, u(1, 0.5), 1.2)
  check.refuses(function() return u(0.5, 0.5) end, "(0.5, 0.5) is outside the mesh")
end

function tests.data_on_an_interior_line_keeps_its_kink()
  local mesh = hj.mesh.polygon { points = check.SQUARE, lines = { { { 0.3, 0 }, { 0.3, 1 } } }, size = 0.1 }
  local problem = hj.stationary { H = check.eikonal, boundary = { line1 = 2 } }
  for p = 1, 2 do
    local u = hj.solve(problem, mesh, check.l1 { p = p })
    check.below(u:error("Linf", function(x, y) return 2 + math.abs(x - 0.3) end), 1e-9)
  end
end

function tests.smooth_data_is_met_better_than_by_the_start()
  local function exact(x, y) return sin(2 * x + y) end
  local H = hj.hamiltonian.advection { velocity = { 1, 0.3 }, source = function(x, y) return 2.3 * cos(2 * x + y) end }
  local problem = hj.stationary { H = H, boundary = exact, exact = exact }
  local start = hj.solve(problem, check.unstructured(24), hj.method.sweeping {})
  check.below(5 * hj.solve(problem, check.unstructured(24), check.l1 {}):error "L1", start:error "L1")
end

function tests.a_hamiltonian_with_corners_converges()
  local H = function(x, y, u, p, q) return math.abs(p) + math.abs(q) - 1 end
  local problem = hj.stationary { H = H, boundary = 0, exact = distance }
  check.below(0.6, (check.order(problem, check.unstructured, check.l1 {}, "L1", 12)))
end

function tests.one_dimension()
  local problem = hj.stationary {
    H = function(x, u, p) return p^2 / pi^2 + u + math.abs(cos(pi * x)) - sin(pi * x)^2 end,
    boundary = -1,
    exact = function(x) return -math.abs(cos(pi * x)) end,
  }
  local function interval(n) return hj.mesh.interval { cells = n } end
  check.below(0.9, (check.order(problem, interval, check.l1 {}, "W11", 40)))
end

function tests.units_and_origin_do_not_matter()
  local function solve(scale, shift, speed, p)
    local points = {}
    for k, point in ipairs(check.L_SHAPE) do
      points[k] = { shift + scale * point[1], scale * point[2] - shift }
    end
    local problem = hj.stationary { H = hj.hamiltonian.eikonal { speed = speed }, boundary = 0 }
    local u = hj.solve(problem, hj.mesh.polygon { points = points, size = scale / 16 }, check.l1 { p = p })
    return u(shift + 0.3 * scale, 0.28 * scale - shift) * speed / scale
  end
  for p = 1, 2 do
    local reference = solve(1, 0, 1, p)
    for _, case in ipairs { { 1e-6, 0, 1 }, { 1e6, 0, 1 }, { 1, 1e4, 1 }, { 1e3, 5e6, 3000 }, { 1, 0, 1e-4 } } do
      check.within(1e-6, solve(case[1], case[2], case[3], p), reference, table.concat(case, " "))
    end
  end
end

function tests.a_hamiltonian_that_is_not_convex_is_refused()
  for _, H in ipairs {
    function(x, y, u, p, q) return 1 - math.sqrt(p^2 + q^2) end,
    function(x, y, u, p, q) return (p^2 + q^2 - 1) * (p^2 + q^2 - 4) end,
    function(x, y, u, p, q) return p^2 - q^2 - 1 end,
    function(x, y, u, p, q) return math.sqrt(p^2 + q^2) - 1 + 0.1 * sin(6 * p) end,
    function(x, y, u, p, q) return (p^2 + q^2)^(math.abs(x - 0.5) + math.abs(y - 0.3) < 0.04 and 0.25 or 0.5) - 1 end,
    function(x, y, u, p, q) return 1e-6 - 1e12 * (p^2 + q^2) end,
  } do
    for _, method in ipairs { check.l1 {}, hj.method.sweeping {} } do
      check.refuses(function() hj.solve(hj.stationary { H = H, boundary = 0 }, check.box(32), method) end, "not convex")
    end
  end
end

function tests.running_out_of_iterations_gives_the_best_iterate()
  local method = hj.method.best_approximation { minimizer = hj.minimizer.primal_dual { max_iterations = 3 } }
  local u = hj.solve(square, check.box(16), method)
  lu.assertEquals({ u.stats.converged, u.stats.iterations }, { false, 3 })
  lu.assertEquals(u.stats.functional, math.min(table.unpack(u.stats.history)))
  lu.assertStrContains(check.said(), "warning: best_approximation did not converge")
end

function tests.a_mesh_without_unknowns()
  local u = hj.solve(hj.stationary { H = check.eikonal, boundary = 3 }, check.box(1), check.l1 {})
  lu.assertEquals({ u.stats.converged, u.stats.dofs, u(0.5, 0.5) }, { true, 0, 3 })
end

check.run(tests)
