-- Terms in Lua.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"
local pieces = require "own_pieces"

local tests = {}

check.compile(check.write("term.c", pieces.DEAD_ZONE_IN_C), check.scratch .. "plugins/term.example.so")
require "hjlab.native".add_plugin_folder(check.scratch .. "plugins")

local ENTROPY = { place = "inner_faces", penalty = "positive" }

local function bent(x, y, u, p, q)
  return math.sqrt(1 + p^2 + 2 * q^2) + x * u^2 - 2
end

--- Call `look` with the rows of a term, as a function of the unknowns, and with some unknowns.
local function inspect(term, H, mesh, degree, look)
  local minimizer = hj.define("minimizer", function(objective, v)
    local moved = {}
    for i = 1, #v do
      moved[i] = v[i] + math.sin(i * i) / 20
    end
    local function rows(at)
      local J, _, residuals, jacobians = objective.eval(at)
      return residuals[#residuals], jacobians[#jacobians], J
    end
    look(rows, moved, objective.terms[#objective.terms])
    return { converged = true }
  end)
  local functional = hj.functional.l1 { entropy = "none", terms = { term } }
  local problem = hj.stationary { H = H, boundary = { left = 0 } }
  local function ramp(x, ...) return x / 2 end
  hj.solve(problem, mesh, hj.method.best_approximation { functional = functional, minimizer = minimizer, degree = degree, start = ramp })
end

local function numbers_of(term, H, mesh, degree)
  local all
  inspect(term, H, mesh, degree, function(rows, v)
    local residuals, jacobian, J = rows(v)
    all = table.move(jacobian, 1, #jacobian, #residuals + 1, residuals)
    all[#all + 1] = J
  end)
  return hj.array(all)
end

local function difference(a, b)
  return select(2, a:map(function(x, y) return math.abs(x - y) / (1 + math.abs(y)) end, b):range())
end

function tests.an_entropy_agrees_with_its_c_form()
  for _, case in ipairs { { check.box(5), 1 }, { check.box(3), 2 }, { hj.mesh.interval { to = 3, cells = 5 }, 1 } } do
    local in_c = numbers_of(hj.term.example {}, "eikonal", case[1], case[2])
    check.below(difference(numbers_of(hj.define("term", pieces.dead_zone, ENTROPY), "eikonal", case[1], case[2]), in_c), 1e-13)
    lu.assertNotStrContains(check.said(), "point by point")
    local slow = hj.define("term", check.untraced(pieces.dead_zone), ENTROPY)
    check.below(difference(numbers_of(slow, "eikonal", case[1], case[2]), in_c), 1e-8)
    lu.assertStrContains(check.said(), "point by point")
  end
end

local NONLINEAR = {
  cells = function(x, u, p, at)
    local bend = at.hessian[1][1] + 2 * at.hessian[1][2] * at.hessian[2][1] / 50 + 3 * at.hessian[2][2]
    return at.diameter * bend * math.cos(u + x[2]) + at.H(p[2] * u, at.H(p))^2 / at.speed
  end,
  inner_faces = function(x, u, p, at)
    local normal = at.normal[1] * p[1] + at.normal[2] * at.beyond[2]
    return u > 0 and at.H(at.beyond) * at.H(p) or math.sin(normal) * at.H(math.sqrt(1 - u), p[1])
  end,
  boundary_faces = function(x, u, p, at)
    return math.exp(u) * at.H(at.normal) + p[1] * p[2] * at.degree
  end,
}

function tests.the_jacobian_agrees_with_differences_through_calls_of_h()
  for place, body in pairs(NONLINEAR) do
    for _, H in ipairs { bent, hj.hamiltonian.quadratic { source = 1 } } do
      local term, looked = hj.define("term", body, { place = place }), false
      inspect(term, H, check.box(2), 2, function(rows, v, about)
        local _, jacobian = rows(v)
        for unknown = 1, #v do
          local kept, step = v[unknown], 1e-6
          v[unknown] = kept + step
          local above = rows(v)
          v[unknown] = kept - step
          local below = rows(v)
          v[unknown] = kept
          for k, column in ipairs(about.columns) do
            if column == unknown then
              local row = (k - 1) // about.width + 1
              check.near(jacobian[k], (above[row] - below[row]) / (2 * step), 1e-6 * (1 + math.abs(jacobian[k])), place)
              looked = true
            end
          end
        end
      end)
      lu.assertTrue(looked)
      lu.assertNotStrContains(check.said(), "point by point")
      local slow = hj.define("term", check.untraced(body), { place = place })
      check.below(difference(numbers_of(slow, H, check.box(2), 2), numbers_of(term, H, check.box(2), 2)), 1e-6, place)
      check.said()
    end
  end
end

function tests.the_options_set_the_cost()
  local function cost(options)
    local function J(term)
      local all = numbers_of(term, "eikonal", check.box(3), 1)
      return all[#all]
    end
    return J(hj.define("term", function(x, u, p, at) return 3 * at.slope end, options)) - J(hj.define("term", function() return 0 end))
  end
  local plain = cost {}
  check.below(0, plain)
  check.within(1e-12, cost { weight = 2.5 }, 2.5 * plain)
  check.within(1e-12, cost { penalty = "square" }, 3 * plain)
  check.within(1e-12, cost { penalty = "positive", power = 3 }, 9 * plain)
end

function tests.a_new_entropy_selects_the_viscosity_solution()
  local problem = hj.stationary { H = "eikonal", boundary = 0, exact = function(x) return math.min(x, 1 - x) end }
  local function error_with(terms)
    local functional = hj.functional.l1 { entropy = "none", terms = terms }
    local function zigzag(x) return 0.25 - math.abs(math.abs(x - 0.5) - 0.25) end
    local method = hj.method.best_approximation { functional = functional, start = zigzag, minimizer = "interior_point" }
    return hj.solve(problem, hj.mesh.interval { cells = 16 }, method):error "Linf"
  end
  check.below(0.4, error_with(nil))
  check.below(error_with { hj.define("term", pieces.dead_zone, { place = "inner_faces", penalty = "positive", weight = 10 }) }, 1e-9)
end

function tests.bad_terms_are_refused()
  local function use(body, options)
    numbers_of(hj.define("term", body, options), "eikonal", check.box(2), 1)
  end
  check.refuses(function() use(pieces.dead_zone) end, "own_pieces.lua:", "no such member here", "hessian")
  check.refuses(function() use(function(x, u) return math.sqrt(-1 - u) end) end, "NaN")
  check.refuses(function() use(function() error "mine" end) end, "the term (", "mine")
  check.refuses(function() use(pieces.dead_zone, { place = "faces" }) end, "place must be one of", "inner_faces")
  check.refuses(function() use(pieces.dead_zone, { power = 2 }) end, 'needs penalty = "positive"')
  check.refuses(function() use(pieces.dead_zone, { penalty = "positive", power = 0.5 }) end, "from 1 on, got 0.5")
  check.refuses(function() use(pieces.dead_zone, { weight = -1 }) end, "not negative")
end

check.run(tests)
