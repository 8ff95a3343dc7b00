-- Terms that are added to a functional.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"
local native = require "hjlab.native"

native.add_plugin_folder(check.build .. "/tests/plugins")
local trial = hj.term.trial

local tests = {}

local square = hj.stationary { H = check.eikonal, boundary = 0, exact = check.square_distance }
local line = hj.stationary { H = function(_, _, p) return math.abs(p) - 1 end, boundary = 0 }
local stretched = hj.stationary {
  H = function(_, _, _, p, q) return math.sqrt((p + q)^2 + 100 * (p - q)^2) - 1 end,
  sources = { { 0.5, 0.5 } },
}
local inflow = {
  hj.stationary { H = function(x, u, p) return u + (1 + x) * p - 2 end, boundary = { left = 0 } },
  hj.stationary { H = function(x, _, u, p, q) return u + (1 + x) * p + q - 2 end, boundary = { left = 0, bottom = 0 } },
}

local function solve(problem, mesh, options)
  return hj.solve(problem, mesh, hj.method.best_approximation(options))
end

local WAVES = {
  function(x) return math.sin(7 * x) + x * x end,
  function(x, y) return math.sin(3 * x) * math.cos(2 * y) + x * x end,
}

--- Call `visit(J, v)` with the objective of a functional, and with the start that the options give.
local function inspect(problem, mesh, options, visit)
  local results
  options.start = options.start or WAVES[mesh.dim]
  options.minimizer = hj.define("minimizer", function(objective, start)
    results = { visit(objective.eval, start) }
    return { converged = true }
  end)
  solve(problem, mesh, options)
  return table.unpack(results)
end

--- J and its gradient at the start.
local function at_start(problem, mesh, options)
  return inspect(problem, mesh, options, function(J, v) return J(v) end)
end

local function assert_same_objective(problem, mesh, degree, one, other)
  local J, gradient = at_start(problem, mesh, { degree = degree, functional = one })
  local other_J, other_gradient = at_start(problem, mesh, { degree = degree, functional = other })
  check.within(1e-12, other_J, J, "J")
  for i, slope in ipairs(gradient) do
    check.near(other_gradient[i], slope, 1e-10 * (1 + math.abs(slope)), "dJ/dv")
  end
end

local function own_entropy(...)
  return hj.functional.l1 { entropy = "none", terms = { ... } }
end

function tests.a_term_can_restate_the_shipped_entropies()
  local fast = hj.stationary { H = function(x, _, _, p, q) return (20 + 9 * x) * math.sqrt(p^2 + q^2) - 1 end, boundary = 0 }
  for _, p in ipairs { 1, 1.5 } do
    local shipped = hj.functional.l1 { p = p, guard = false }
    assert_same_objective(fast, check.distorted(7), 1, shipped, own_entropy(trial { power = p }))
  end
  assert_same_objective(line, hj.mesh.interval { cells = 9 }, 1, hj.functional.l1 {}, own_entropy(trial {}))
  local bend = trial { form = "bend", place = "cells" }
  assert_same_objective(line, hj.mesh.interval { cells = 9 }, 2, hj.functional.l1 {}, own_entropy(trial {}, bend))
end

function tests.a_term_can_restate_the_residual()
  for degree = 1, 3 do
    for name, penalty in pairs { l1 = "abs", least_squares = "square" } do
      local function functional(terms) return hj.functional[name] { entropy = name == "l1" and "none" or nil, terms = terms } end
      local again = trial { form = "residual", place = "cells", penalty = penalty }
      assert_same_objective(inflow[2], check.box(3), degree, functional { functional() }, functional { again })
      local once = at_start(inflow[2], check.box(3), { degree = degree, functional = functional() })
      check.within(1e-12, at_start(inflow[2], check.box(3), { degree = degree, functional = functional { again } }), 2 * once)
    end
  end
end

function tests.the_points_and_weights_integrate_polynomials()
  local function start(x, y) return x * y end
  local problem = hj.stationary { H = function(_, _, _, p, q) return p + q - 1 end, boundary = { left = 0, bottom = 0 } }
  local function integral(degree, options)
    local function J(...)
      return (at_start(problem, check.box(3), { degree = degree, start = start, guided = false, functional = own_entropy(...) }))
    end
    return J(trial(options)) - J()
  end
  for degree = 2, 4 do
    check.near(integral(degree, { form = "rise", place = "cells" }), 1 / 6 + 1, 1e-11, "x u + u_xy")
    check.near(integral(degree, { form = "rise", place = "boundary" }), 1 / 2 + 1 / 3, 1e-11, "x u on two sides")
    check.near(integral(degree, { form = "flow", place = "boundary", weight = 3 }), 3, 1e-11, "the flow out")
    local edges = (1 / 9 + 4 / 9) / 2 + (1 / 3 + 2 / 3) / 3 -- upright and level
    for k = -2, 2 do -- the diagonals y = x + k / 3
      local function primitive(x) return math.sqrt(2) * (x^4 / 4 + k * x^3 / 9) end
      edges = edges + primitive(math.min(1, 1 - k / 3)) - primitive(math.max(0, -k / 3))
    end
    check.near(integral(degree, { form = "rise", place = "faces" }), edges, 1e-11, "x u on the inner edges")
  end
end

function tests.the_jacobians_agree_with_differences()
  for dim, mesh in ipairs { hj.mesh.interval { cells = 5 }, check.distorted(2) } do
    local problem = dim == 1 and inflow[1] or hj.stationary { H = check.eikonal, boundary = 0 }
    for _, place in ipairs { "cells", "faces", "boundary" } do
      local flows_out = place == "boundary" and dim == 2
      for degree = 1, 4 do
        local functional = hj.functional.least_squares { terms = trial { form = "tangle", place = place, penalty = "square" } }
        local options = { degree = degree, functional = functional }
        inspect(flows_out and inflow[2] or problem, flows_out and check.box(2) or mesh, options, function(J, v)
          for i, slope in ipairs((select(2, J(v)))) do
            local function moved(shift)
              local w = { table.unpack(v) }
              w[i] = w[i] + shift
              return (J(w))
            end
            check.near(slope, (moved(1e-7) - moved(-1e-7)) / 2e-7, 1e-5 * (1 + math.abs(slope)), place)
          end
        end)
      end
    end
  end
end

-- Teeth solve |u'| = 1 almost everywhere, as the viscosity solution does.
function tests.an_entropy_of_ones_own_selects_the_viscosity_solution()
  check.compile(check.root .. "/plugins/templates/term.c", "kit/term.example.so")
  native.add_plugin_folder(check.scratch .. "kit")
  local function tent(x) return math.min(x, 1 - x) end
  local function teeth(x) return math.min(tent(x), 0.25 + math.abs(x - 0.5)) end
  local function error_of(functional)
    return solve(line, hj.mesh.interval { cells = 16 }, { functional = functional, start = teeth, guided = false }):error("Linf", tent)
  end
  check.near(error_of(own_entropy()), 0.25, 1e-9)
  check.below(error_of(own_entropy(hj.term.example { weight = 8 })), 1e-9)
  check.near(error_of(own_entropy(hj.term.example { weight = 8, allowed = 40 })), 0.25, 1e-9, "with the kink in the dead zone")
  check.below(select(2, check.read(check.root .. "/plugins/templates/term.c"):gsub("\n", "")), 40, "its lines")
end

function tests.results_do_not_depend_on_the_units()
  local function probe(name, length, height, size)
    local problem = hj.stationary {
      H = function(x, _, _, p, q) return size * (math.sqrt(p^2 + q^2) * length / height - 1 - x / length) end,
      boundary = 0,
    }
    local terms = { trial { power = 2 }, trial { form = "bend", place = "cells", penalty = "square", weight = 0.1 } }
    local functional = hj.functional[name] { entropy = name == "l1" and "none" or nil, terms = terms }
    local u = solve(problem, hj.mesh.box { to = { length, length }, cells = 5 }, { degree = 2, functional = functional })
    return u(0.4 * length, 0.5 * length) / height, u.stats.functional / length^2 / size^(name == "l1" and 1 or 2)
  end
  for _, name in ipairs { "l1", "least_squares" } do
    local value, J = probe(name, 1, 1, 1)
    local other_value, other_J = probe(name, 1e3, 1e-4, 1e5)
    check.within(1e-6, other_value, value, name)
    check.within(1e-6, other_J, J, name)
  end
end

function tests.every_minimizer_takes_terms_or_refuses()
  local mesh = hj.mesh.interval { cells = 21 }
  for _, name in ipairs { "primal_dual", "newton", "irls", "interior_point" } do
    for _, case in ipairs { { line, mesh }, { square, check.box(10) } } do
      local function reached(functional) return solve(case[1], case[2], { functional = functional, minimizer = name }).stats.functional end
      check.within(1e-3, reached(own_entropy(trial { power = 1.5 })), reached(hj.functional.l1 { p = 1.5, guard = false }), name)
    end
  end
  check.refuses(function() solve(line, mesh, { functional = own_entropy(trial {}), minimizer = "fronts" }) end, "no added terms")
  lu.assertTrue(solve(line, mesh, { functional = own_entropy(), minimizer = "fronts" }).stats.converged)
end

function tests.a_functional_among_the_terms_keeps_its_curvature()
  local function history(functional)
    return solve(square, check.box(4), { degree = 2, functional = functional, minimizer = "newton" }).stats.history
  end
  local idle = trial { weight = 0 }
  local once = history(hj.functional.l1 { p = 2, weight = 0.5 })
  local twice = history(own_entropy(idle, hj.functional.l1 { p = 2, terms = idle }, idle))
  for step = 1, 4 do
    check.within(1e-6, twice[step], 2 * once[step])
  end
end

function tests.coarse_levels_have_the_terms_too()
  local function history(functional) return solve(square, check.box(16), { functional = functional, levels = 3 }).stats.history end
  check.within(1e-4, history(own_entropy(trial {}))[1], history(hj.functional.l1 { guard = false })[1])
end

function tests.terms_turn_the_fallback_off_unless_there_are_none()
  local function falls_back(terms)
    return solve(stretched, check.box(8), { functional = hj.functional.l1 { terms = terms } }).stats.fallback
  end
  lu.assertEquals({ falls_back(nil), falls_back {}, falls_back { trial {} } }, { true, true, false })
end

function tests.threads_and_ranks_change_nothing()
  check.write("job.lua", [[
    local hj = require "hjlab"
    local problem = hj.stationary { H = hj.hamiltonian.eikonal {}, boundary = 0 }
    local terms = { hj.term.trial { power = 2 }, hj.term.trial { serial = true } }
    local method = hj.method.best_approximation {
      functional = hj.functional.l1 { entropy = "none", terms = terms },
      minimizer = hj.minimizer.primal_dual { first_epsilon = 0.1, epsilon = 0.1, tolerance = 0.5 },
    }
    print(("%a"):format(hj.solve(problem, hj.mesh.box { cells = 56 }, method).stats.functional))]])
  local arguments = ("run job.lua --plugins '%s/tests/plugins'"):format(check.build)
  local function on_threads(count) return check.output_of("OMP_NUM_THREADS=%d '%s/bin/hjlab' %s", count, check.build, arguments) end
  local alone = on_threads(1)
  lu.assertNotNil(tonumber(alone))
  lu.assertEquals(on_threads(3), alone)
  if check.exists(check.build .. "/lib/hjlab/team.mpi.so") then
    lu.assertEquals(check.output_of("%s %s", check.mpirun(2), arguments), alone)
  end
end

function tests.a_faulty_term_is_named()
  local function refuses(options, ...)
    options.label = "mine"
    local functional = own_entropy(trial {}, trial(options))
    check.refuses(function() solve(square, check.box(3), { functional = functional }) end, "the term 'mine'", ...)
  end
  refuses({ form = "undefined" }, "is NaN at x = (")
  refuses({ form = "refusal" }, "it dislikes degree 1")
  refuses({ place = "nowhere" }, "its place is 3")
  refuses({ power = 0.5 }, "[1, inf), got 0.5")
  refuses({ power = 3, penalty = "abs" }, "only the penalty of the positive part")
  refuses({ weight = -1 }, "[0, inf), got -1")
  check.refuses(function() own_entropy(hj.minimizer.irls {}) end, "terms[1] must be a term or a functional, got a minimizer")
end

check.run(tests)
