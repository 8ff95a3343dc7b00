-- The one-dimensional paper: its algorithms against an independent prototype's results.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"

local tests = {}
local abs, sin, cos, pi = math.abs, math.sin, math.cos, math.pi

local function uniform(n)
  return hj.mesh.interval { cells = n }
end

local function random(n)
  local nodes = { 0 }
  for i = 1, n do
    nodes[i + 1] = nodes[i] + check.uniform(0.5, 1.5)
  end
  for i = 1, n + 1 do
    nodes[i] = nodes[i] / nodes[n + 1]
  end
  return hj.mesh.interval { nodes = nodes }
end

local function solve(problem, mesh, functional, minimizer)
  return hj.solve(problem, mesh, hj.method.best_approximation {
    functional = hj.functional.l1(functional),
    minimizer = minimizer or "fronts",
  })
end

local function transport(beta)
  return hj.stationary { H = hj.hamiltonian.advection { velocity = beta, reaction = 1, source = 1 }, boundary = 0 }
end

local function shock(x) return x <= 0.5 and 0.1 or -1 end
local function diverging(x) return x <= 0.5 and -0.5 or 1 end
local NO_ENTROPY = { entropy = "none" }

function tests.algorithm_1_gives_the_optimum_of_the_linear_program()
  for beta, values in pairs {
    [0.5] = { [30] = 0.446795247333, [100] = 0.436660238375, [1000] = 0.432764735897 },
    [shock] = { [30] = 0.070008694271, [100] = 0.062980915605, [1000] = 0.060279193303 },
  } do
    for n, J in pairs(values) do
      local u = solve(transport(beta), uniform(n), NO_ENTROPY)
      check.near(u.stats.functional, J, 2e-12)
      lu.assertTrue(u.stats.converged)
      check.below(u.stats.iterations, 1.5 * n + 3)
    end
  end
  check.within(1e-3, abs(solve(transport(0.5), uniform(100), NO_ENTROPY)(0.5) - 1 + math.exp(-1)), 1.226e-5)
end

function tests.a_diverging_flow_still_gets_the_minimum()
  local u = solve(transport(diverging), uniform(30), NO_ENTROPY)
  check.near(u.stats.functional, 0.2034, 5e-5)
  lu.assertTrue(u.stats.converged)
end

function tests.algorithm_1_agrees_with_the_interior_point_method()
  for trial = 1, 40 do
    local a, b, k = check.uniform(-1, 1), check.uniform(0.3, 1), check.uniform(1, 9)
    local beta = ({ 0.5, shock, diverging, function(x) return a + b * sin(k * x) end })[trial % 4 + 1]
    local mesh = random(math.random(10, 150))
    local ours, theirs = solve(transport(beta), mesh, NO_ENTROPY), solve(transport(beta), mesh, NO_ENTROPY, "interior_point")
    check.near(ours.stats.functional, theirs.stats.functional, 1e-9, "J in trial " .. trial)
    lu.assertTrue(ours.stats.converged and theirs.stats.converged)
  end
end

function tests.the_eikonal_equation()
  local problem = hj.stationary { H = "eikonal", boundary = 0, exact = function(x) return 0.5 - abs(x - 0.5) end }
  for _, variant in ipairs { "auto", "printed" } do
    for n, J in pairs { [19] = 1 / 19, [20] = 0 } do
      local u = solve(problem, uniform(n), { p = 2 }, hj.minimizer.fronts { variant = variant })
      check.near(u.stats.functional, J, 1e-12)
      check.below(u:error "nodal", 1e-12)
    end
  end
end

local quadratic = hj.stationary {
  H = function(x, u, p) return p^2 / pi^2 + u + abs(cos(pi * x)) - sin(pi * x)^2 end,
  boundary = -1,
  exact = function(x) return -abs(cos(pi * x)) end,
}

function tests.the_quadratic_table()
  for n, row in pairs {
    [9] = { 5.36e-1, 1.432e-2, 1.806e-1, 41.7800 }, [10] = { 1.63e-1, 3.677e-3, 8.737e-3, 42.0755 },
    [19] = { 2.51e-1, 3.233e-3, 8.411e-2, 46.3628 }, [20] = { 7.99e-2, 9.523e-4, 2.409e-3, 45.5235 },
    [39] = { 1.22e-1, 7.785e-4, 4.063e-2, 48.1333 }, [40] = { 3.96e-2, 2.494e-4, 6.426e-4, 47.1415 },
    [79] = { 5.99e-2, 1.927e-4, 1.997e-2, 48.9379 }, [80] = { 1.97e-2, 6.520e-5, 1.683e-4, 47.9288 },
    [159] = { 2.97e-2, 4.821e-5, 9.902e-3, 49.3252 }, [160] = { 9.84e-3, 1.694e-5, 4.356e-5, 48.3179 },
    [1001] = { 4.71e-3, 1.247e-6, 1.570e-3, 49.6444 }, [1000] = { 1.57e-3, 4.636e-7, 1.177e-6, 48.6428 },
  } do
    for _, variant in ipairs { "auto", "printed" } do
      local u = solve(quadratic, uniform(n), { p = 2 }, hj.minimizer.fronts { variant = variant })
      for k, norm in ipairs { "W11", "L1", "Linf" } do
        check.within(0.03, u:error(norm), row[k], norm .. " for " .. n)
      end
      check.within(1e-5, n * u.stats.functional, row[4], "J / h")
    end
  end
  lu.assertEquals(check.said(), "")
end

local degenerate = hj.stationary {
  H = function(x, u, p) return abs(p) / (2 * pi) - abs(cos(2 * pi * x)) end,
  boundary = 0,
  exact = function(x)
    local y = math.min(x, 1 - x)
    return y <= 0.25 and sin(2 * pi * y) or 2 - sin(2 * pi * y)
  end,
}

function tests.the_degenerate_equation_on_every_mesh()
  for n = 20, 119 do
    for _, mesh in ipairs { uniform(n), random(n) } do
      for p = 1, 2 do
        local u = solve(degenerate, mesh, { p = p })
        lu.assertTrue(u.stats.converged)
        check.below(u:error "Linf", 5 / n, ("Linf for %d, p = %d"):format(n, p))
      end
    end
  end
  check.within(1e-5, 100 * solve(degenerate, uniform(100), { p = 2 }).stats.functional, 373.928)
end

function tests.algorithm_2_as_printed_breaks_down_and_says_so()
  local u = solve(degenerate, uniform(100), { p = 2 }, hj.minimizer.fronts { variant = "printed", u_init = 4 })
  lu.assertFalse(u.stats.converged)
  lu.assertStrContains(check.said(), "as printed breaks down")
end

function tests.the_burgers_shock_sits_in_one_cell()
  local problem = hj.stationary { H = function(x, u, p) return u + u * p end, boundary = { left = -1, right = 1 } }
  for n, J in pairs { [100] = 6.96, [101] = 5.9802 } do
    local u, jumps = solve(problem, uniform(n), { entropy = "variation" }), 0
    check.near(n * u.stats.functional, J, 1e-4)
    for i = 1, n do
      local value = u(i / n)
      jumps = jumps + (value > u((i - 1) / n) + 1e-9 and 1 or 0)
      check.near(value, (value < 0 and -1 or 2) - i / n, n == 101 and 1e-10 or 1.01 / n)
    end
    lu.assertEquals(jumps, 1)
  end
end

function tests.least_squares_has_the_wrong_limit()
  local e = math.exp(2)
  local function wrong(x) return 1 - ((1 - 1 / e) * e^x + (e - 1) * e^-x) / (e - 1 / e) end
  local u = hj.solve(transport(0.5), uniform(200), hj.method.best_approximation { functional = "least_squares" })
  check.below(u:error("Linf", wrong), 1e-4)
  lu.assertStrContains(check.said(), "far from the viscosity solution")
end

function tests.walls_and_sources_split_the_interval()
  local problem = hj.stationary {
    H = hj.hamiltonian.eikonal {},
    sources = { { 0.2 }, { 0.7, value = 0.1 } },
    exact = function(x) return math.min(abs(x - 0.2), 0.1 + abs(x - 0.7)) end,
  }
  check.below(solve(problem, uniform(40), {}):error "Linf", 1e-12)
  local outflow = hj.stationary { H = hj.hamiltonian.advection { velocity = -1, source = 2 }, boundary = { right = 1 } }
  check.below(solve(outflow, random(9), NO_ENTROPY):error("Linf", function(x) return 3 - 2 * x end), 1e-12)
end

function tests.the_entropy_of_4_5_takes_the_steeper_cell()
  local method = hj.method.best_approximation {
    functional = hj.functional.l1 { p = 2, rescale = false },
    minimizer = hj.minimizer.newton { max_iterations = 0 },
    start = -0.3,
  }
  local u = hj.solve(hj.stationary { H = "eikonal", boundary = 0 }, hj.mesh.interval { nodes = { 0, 0.25, 1 } }, method)
  check.near(u.stats.functional, 0.25 * 0.2 + 0.75 * 0.6 + (0.25 * 1.6 / 0.75)^2, 1e-13)
end

function tests.the_guide_can_be_left_out()
  local problem = hj.stationary { H = function(x, u, p) return u + p / 2 - 1 end, boundary = 0 }
  local method = hj.method.best_approximation { functional = hj.functional.l1 { entropy = "none" }, minimizer = "fronts", guided = false }
  check.near(hj.solve(problem, hj.mesh.interval { cells = 1000 }, method).stats.functional, 0.432764735897, 1e-12)
  check.refuses(function() hj.method.best_approximation { guided = false } end, "primal_dual needs a start")
end

check.run(tests)
