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

check.run(tests)
