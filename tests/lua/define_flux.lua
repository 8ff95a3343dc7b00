-- Fluxes in Lua.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"
local pieces = require "own_pieces"

local tests = {}

check.compile(check.root .. "/plugins/templates/flux.c", check.scratch .. "plugins/flux.example.so")
require "hjlab.native".add_plugin_folder(check.scratch .. "plugins")

local function bump(...)
  local sum = 0
  for axis = 1, select("#", ...) - 1 do
    sum = sum + math.abs(math.sin(math.pi * (select(axis, ...) - 0.1 * axis))) / 3
  end
  return sum
end

local function torus(dim, cells, shape)
  return hj.mesh.box { to = { table.unpack({ 1, 1, 1, 1 }, 1, dim) }, cells = cells, periodic = true, shape = shape }
end

local function solve(H, mesh, name, flux)
  return hj.solve(hj.evolution { H = H, initial = bump, time = 0.05 }, mesh, hj.method[name] { flux = flux, step = 0.005 })
end

local function drifting(x, y, u, p, q, t)
  return (p^2 + q^2) / 2 + math.sin(2 * math.pi * x) * q + u * t
end

function tests.one_roe_flux_agrees_with_its_c_form_in_all_dimensions()
  local roe = hj.define("flux", pieces.roe)
  for _, case in ipairs {
    { "quadratic", torus(1, 7), "weno" }, { "quadratic", torus(1, 20), "ldg" }, { drifting, torus(2, 13), "weno" },
    { drifting, torus(2, 5), "ldg" }, { "eikonal", torus(2, 3, "triangle"), "ldg" }, { check.untraced(drifting), torus(2, 6), "weno" },
    { "eikonal", torus(3, 6), "weno" }, { "quadratic", torus(4, 6), "weno" },
  } do
    local H, mesh, name = table.unpack(case)
    local in_c = solve(H, mesh, name, "example")
    check.below(pieces.distance(solve(H, mesh, name, roe), in_c), 1e-13, name)
    check.below(1e-6, pieces.distance(solve(H, mesh, name, "global"), in_c), "the difference from another flux")
  end
  lu.assertNotStrContains(check.said(), "the flux")
end

function tests.the_region_sets_the_bounds()
  for over, shipped in pairs { cell = "local", domain = "global" } do
    for _, name in ipairs { "weno", "ldg" } do
      local own = solve(drifting, torus(2, 8), name, hj.define("flux", pieces.lax_friedrichs, { over = over }))
      check.below(pieces.distance(own, solve(drifting, torus(2, 8), name, shipped)), 1e-13, over)
    end
  end
end

function tests.an_untraced_flux_gives_the_same_with_one_note()
  local slow = hj.define("flux", check.untraced(pieces.roe), { label = "roe" })
  for _, name in ipairs { "weno", "ldg" } do
    check.below(pieces.distance(solve(drifting, torus(2, 6), name, slow), solve(drifting, torus(2, 6), name, "example")), 1e-13)
  end
  local _, notes = check.said():gsub("the flux roe %(.-%) is called point by point, which is slow, because it calls pcall", "")
  lu.assertEquals(notes, 1)
end

-- The first branch is never taken, and its slope is NaN.
function tests.h_may_be_called_in_branches_and_on_its_own_results()
  local function godunov(x, u, minus, plus, H, low, high, t)
    local a, b = minus[1], plus[1]
    if t < 0 then
      return H(math.sqrt(t - 1))
    elseif a > b then
      return math.max(H(minus), H(b))
    end
    return H { math.min(math.max(a, H(0) - H(H(0) - H(0))), b) }
  end
  local own = solve("quadratic", torus(1, 40), "weno", hj.define("flux", godunov))
  lu.assertEquals(check.said(), "")
  check.below(pieces.distance(own, solve("quadratic", torus(1, 40), "weno", "godunov")), 1e-7)
  check.below(pieces.distance(own, solve("quadratic", torus(1, 40), "weno", hj.define("flux", check.untraced(godunov)))), 1e-14)
end

function tests.it_gets_x_u_and_t()
  local function H(x, y, u, p, q, t)
    return p - 2 * q + math.sin(2 * math.pi * (x + 2 * y)) * t + u
  end
  local by_hand = hj.define("flux", function(x, u, minus, plus, _, _, _, t) return H(x[1], x[2], u, minus[1], plus[2], t) end)
  check.below(pieces.distance(solve(H, torus(2, 9), "weno", by_hand), solve(H, torus(2, 9), "weno", "godunov")), 1e-13)
end

function tests.the_entropy_fix_opens_a_fan()
  local fan = hj.evolution {
    H = function(x, u, p) return p^2 / 2 end,
    initial = math.abs,
    time = 0.3,
    exact = function(x, t) return math.abs(x) < t and x^2 / (2 * t) or math.abs(x) - t / 2 end,
  }
  local method = hj.method.weno { flux = hj.define("flux", pieces.roe), stepper = hj.define("stepper", pieces.heun) }
  local order, finest = check.order(fan, function(n) return hj.mesh.interval { from = -1, to = 1, cells = n } end, method, "Linf", 80)
  check.below(0.8, order)
  check.below(finest, 3e-3)
end

function tests.variables_are_read_when_a_solve_begins()
  local share = 1
  local blend = hj.define("flux", function(...) return share * pieces.roe(...) + (1 - share) * pieces.lax_friedrichs(...) end)
  local function distance_from_roe()
    return pieces.distance(solve("quadratic", torus(1, 20), "weno", blend), solve("quadratic", torus(1, 20), "weno", "example"))
  end
  check.below(distance_from_roe(), 1e-13)
  share = 0
  check.below(1e-6, distance_from_roe())
end

function tests.bad_fluxes_are_refused_with_their_line()
  local kept
  for _, case in ipairs {
    { function(x, u, minus, plus, H) return H(minus) + 0.001 end, "must equal H where minus = plus" },
    { function(x, u, minus, plus, H) return H(minus) + minus[2] end, "failed at x = (", "nil value" },
    { function(x, u, minus, plus, H) return H(x[1], u, minus[1]) end, "the slopes alone", "must be 1" },
    { function(x, u, minus, plus, H) return H {} end, "the slopes alone" },
    { function(x, u, minus, plus, H) kept = H end, "returned nil" },
    { function(x, u, minus, plus, H) return H(minus) + 0 * math.sqrt(minus[1] - plus[1]) end, "is NaN at x = (", "minus = (" },
    { function(x, u, minus, plus, H, low, high, t) return t > 0.02 and error "late" or H(minus) end, "late" },
  } do
    check.refuses(function() solve("quadratic", torus(1, 20), "weno", hj.define("flux", case[1])) end,
      ("define_flux.lua:%d"):format(debug.getinfo(case[1], "S").linedefined), table.unpack(case, 2))
  end
  check.refuses(function() kept(1) end, "after the function has returned")
  check.refuses(function() solve("quadratic", torus(1, 20), "weno", hj.define("flux", function(x, u, minus, plus, H)
    return H(minus[1] + 0 * math.log(minus[1] - plus[1] + 1e-3))
  end)) end, "H is NaN")
  check.refuses(function() hj.define("flux", function(x, y, u, a, b, c, d, e, f) end) end, "takes 9 parameters", "x is a list")
  check.refuses(function() hj.define("flux", pieces.roe, { over = "mesh" }) end, 'over must be one of "node", "cell", "domain"', "mesh")
  check.refuses(function() hj.define("flux", pieces.roe, { ovre = "cell" }) end, "did you mean 'over'")
  check.refuses(function() hj.define("flux", {}) end, "takes a function, got table")
  check.refuses(function() hj.define("flx", pieces.roe) end, "did you mean 'flux'")
  check.refuses(function() hj.method.weno { flux = hj.define("stepper", pieces.heun) } end, "must be a flux, got a stepper")
end

function tests.a_flux_that_divides_by_the_gap_is_compared_with_h_too()
  local function secant(share)
    return hj.define("flux", function(x, u, minus, plus, H)
      local speed = (H(plus) - H(minus)) / (plus[1] - minus[1])
      return share * (H(minus) + H(plus)) - math.abs(speed) * (plus[1] - minus[1]) / 2
    end)
  end
  check.refuses(function() solve(function(x, u, p) return p end, torus(1, 41), "weno", secant(1)) end, "must equal H")
end

function tests.a_dissipation_that_the_steps_do_not_allow_for_gets_a_warning()
  check.write("damped.lua", [[
    local hj = require "hjlab"
    local factor = hj.params { factor = 1.0 }.factor
    local flux = hj.define("flux", function(x, u, minus, plus, H, low, high)
      return H((minus[1] + plus[1]) / 2) - factor * math.max(high[1], -low[1]) * (plus[1] - minus[1]) / 2
    end)
    local problem = hj.evolution { H = function(x, u, p) return p^2 / 2 end, initial = function(x) return math.sin(x) end, time = 0.01 }
    hj.solve(problem, hj.mesh.interval { to = 2 * math.pi, periodic = true }, hj.method.weno { flux = flux })]])
  lu.assertEquals(select(3, check.hjlab "run damped.lua"), "")
  lu.assertStrContains(select(3, check.hjlab "run damped.lua factor=2"), "unless cfl is at most 0.45")
  lu.assertStrContains(select(3, check.hjlab "run damped.lua factor=-1"), "check its signs")
end

function tests.a_compiled_flux_is_named_in_a_study()
  local problem = hj.evolution { H = function(x, u, p) return p end, initial = 1, exact = 1, time = 0.01 }
  local methods = { hj.method.weno { flux = hj.flux.example { label = "mine" } }, hj.method.weno { flux = "godunov" } }
  local rows = hj.study { problem = problem, meshes = { torus(1, 8) }, methods = methods }.rows
  lu.assertEquals({ rows[1].method, rows[2].method }, { "weno flux=mine", "weno" })
end

check.run(tests)
