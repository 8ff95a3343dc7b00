-- The installed headers elements.h and descent.h, through plugins that are built on them alone.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"
local native = require "hjlab.native"

native.add_plugin_folder(check.build .. "/tests/plugins")

local tests = {}

local function cubic(x, y) return x^3 + x * y^2 end
local smooth = hj.stationary {
  H = function(x, y, u, p, q) return u + p + q - (cubic(x, y) + 3 * x^2 + y^2 + 2 * x * y) end,
  boundary = { left = cubic, bottom = cubic },
  exact = cubic,
}
local square = hj.stationary { H = check.eikonal, boundary = 0, exact = check.square_distance }

local function solve(problem, cells, options)
  return hj.solve(problem, check.box(cells), hj.method.best_approximation(options))
end

function tests.a_method_builds_its_own_field()
  for degree = 3, 8 do
    local u = hj.solve(smooth, check.box(2), hj.method.interpolant { degree = degree })
    lu.assertEquals(u.stats.dofs, (2 * degree + 1)^2)
    check.near(u.stats.integral, 1 / 4 + 1 / 6, 1e-13)
    check.below(u:error "H1", 1e-11)
    check.near(hj.load(u:write "u.hjf")(0.3, 0.6), cubic(0.3, 0.6), 1e-13)
  end
  check.near(check.order(smooth, check.box, hj.method.interpolant { degree = 2 }, "L2", 4), 3, 0.05, "the order")
  check.refuses(function() hj.solve(smooth, check.box(2), hj.method.interpolant { degree = 9 }) end, "[1, 8], got 9")
end

function tests.a_functional_builds_on_the_residual()
  local weighted = hj.functional.weighted { weight = function(x, y) return x * y end }
  local function plane(x, _) return 3 * x end
  local function zero(_, _) return 0 end
  local problem = hj.stationary { H = check.eikonal, boundary = { left = zero } }
  local u = solve(problem, 3, { degree = 2, functional = weighted, start = plane, guided = false })
  check.near(u.stats.history[1], (3 - 1) / 4, 1e-13, "J at the start")

  local restated = hj.functional.weighted { terms = { hj.term.trial {} } }
  local shipped = hj.functional.l1 { guard = false }
  local function reached(functional) return solve(square, 12, { functional = functional }).stats.functional end
  check.within(1e-6, reached(restated), reached(shipped))
end

function tests.a_minimizer_gives_only_its_curvatures()
  local function stats(minimizer) return solve(square, 12, { functional = hj.functional.l1 { p = 2 }, minimizer = minimizer }).stats end
  local plain, damped = stats "damped", stats(hj.minimizer.damped { damping = 4 })
  check.within(0.005, plain.functional, stats "primal_dual".functional)
  lu.assertTrue(plain.converged)
  check.below(1.5 * plain.iterations, damped.iterations, "the steps without damping")
end

function tests.a_minimizer_assembles_its_own_step()
  local u = solve(smooth, 3, {
    degree = 3, functional = "least_squares", minimizer = "one_step", guided = false, start = function(x, y) return x - y end,
  })
  check.below(u:error "Linf", 1e-9)
  lu.assertEquals(u.stats.factorizations, 1)
end

check.run(tests)
