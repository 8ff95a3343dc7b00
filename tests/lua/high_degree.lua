-- Elements of higher degree, and the volume and vertex entropies.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"

local tests = {}
local sin, cos, pi, distance = math.sin, math.cos, math.pi, check.square_distance
local square = hj.stationary { H = check.eikonal, boundary = 0, exact = distance }

local function method(degree, options, more)
  more = more or {}
  more.degree, more.functional = degree, hj.functional.l1(options)
  return hj.method.best_approximation(more)
end

local function to_notch(along, across)
  return math.sqrt(math.max(0.5 - along, 0)^2 + (across - 0.5)^2)
end

function tests.degree_2_matches_the_reference()
  local pentagon = check.pentagon
  local l_shape = hj.stationary {
    H = check.eikonal,
    boundary = 0,
    exact = function(x, y) return math.min(distance(x, y), to_notch(x, y), to_notch(y, x)) end,
  }
  for _, case in ipairs {
    { square, check.box(32), 0.038131, 6.91e-4, 2.56e-2, 4.49e-2 },
    { pentagon.problem, pentagon.mesh(1 / 32), 0.01265, 1.52e-4, 6.96e-3, 2.34e-2 },
    { l_shape, hj.mesh.polygon { points = check.L_SHAPE, size = 1 / 32 }, 0.0544, 9.74e-4, 1.90e-2, 5.11e-2 },
  } do
    local u = hj.solve(case[1], case[2], method(2, { p = 2 }))
    check.within(0.1, u.stats.functional, case[3], "J")
    for k, norm in ipairs { "L1", "Linf", "W11" } do
      check.within(0.1, u:error(norm), case[3 + k], norm)
    end
  end
end

local function wave(x, y) return sin(pi * x) * sin(pi * y) / pi end
local smooth = hj.stationary {
  H = function(x, y, u, p, q)
    return u + (p^2 + q^2 - (cos(pi * x) * sin(pi * y))^2 - (sin(pi * x) * cos(pi * y))^2) / 2 - wave(x, y)
  end,
  boundary = 0,
  exact = wave,
}

function tests.the_volume_entropy_holds_a_smooth_solution_to_first_order()
  for n, L1 in pairs { [16] = 1.23e-3, [32] = 5.73e-4 } do
    check.within(0.1, hj.solve(smooth, check.box(n), method(2, { p = 2 })):error "L1", L1)
  end
end

function tests.each_degree_reproduces_its_polynomials()
  for degree = 1, 5 do
    local function exact(x, y) return ((2 + x - y / 2) / 3)^degree end
    local function source(x, y) return degree / 6 * ((2 + x - y / 2) / 3)^(degree - 1) end
    local problem = hj.stationary { H = hj.hamiltonian.advection { velocity = { 1, 1 }, source = source }, boundary = exact }
    local u = hj.solve(problem, check.distorted(4), method(degree, { entropy = "none" }))
    lu.assertEquals(u.stats.dofs, (4 * degree - 1)^2)
    check.below(u:error("H2", exact), 1e-6, "H2 for degree " .. degree)
  end
end

function tests.without_entropy_a_smooth_solution_gains_an_order_per_degree()
  local problem = hj.stationary {
    H = function(x, u, p) return u + p^2 / 2 - math.exp(x) - math.exp(2 * x) / 2 end,
    boundary = { left = 1 },
    exact = math.exp,
  }
  for degree = 1, 4 do
    local order = check.order(problem, function(n) return hj.mesh.interval { cells = n } end,
      method(degree, { entropy = "none" }), "L2", 4)
    check.near(order, degree + 1, 0.15)
  end
end

function tests.degrees_up_to_4_converge_to_the_distance()
  for degree = 2, 4 do
    for _, options in ipairs { {}, { p = 2 }, { p1 = 2, p2 = 1 } } do
      local order, last = check.order(square, check.box, method(degree, options), "L1", 5)
      check.below(0.7, order, "0.7, against the order for degree " .. degree .. ",")
      check.below(last, hj.solve(square, check.box(10), method(1, { p = options.p or options.p1 })):error "L1")
    end
    check.below(hj.solve(square, check.aligned(4), method(degree, { p = 2 })):error "Linf", 1e-9)
  end
end

local function value_of(start, mesh, degree, options)
  local problem = hj.stationary { H = check.eikonal, boundary = start }
  local idle = { minimizer = hj.minimizer.primal_dual { max_iterations = 0 }, start = start }
  local with = hj.solve(problem, mesh, method(degree, options, idle)).stats.functional
  return with - hj.solve(problem, mesh, method(degree, { entropy = "none" }, idle)).stats.functional
end

function tests.the_volume_entropy_is_h_times_the_greatest_eigenvalue()
  local function saddle(x, y) return 3 * x * y - (x^2 + y^2) / 2 end -- eigenvalues 2 and -4
  for degree = 2, 4 do
    for _, p1 in ipairs { 1, 2, 3 } do
      local options = { p1 = p1, p2 = 2, rescale = false }
      check.within(0.01, value_of(saddle, check.box(4), degree, options), math.sqrt(2) / 4 * 2^p1)
    end
  end
end

function tests.the_vertex_entropy_prices_the_sawtooth()
  local function sawtooth(x, y) return math.abs((distance(x, y) + 1 / 8) % (1 / 4) - 1 / 8) end
  for n, J in pairs { [16] = 264, [64] = 1128 } do
    check.within(0.003, value_of(sawtooth, check.aligned(n), 1, { entropy = "vertex", guard = false }), J)
  end
  check.within(1e-3, hj.solve(square, check.box(32), method(1, { entropy = "vertex" })).stats.functional, 0.06334)
  check.refuses(function() hj.solve(square, check.unstructured(6), method(1, { entropy = "vertex" })) end, "hj.mesh.box")
end

check.run(tests)
