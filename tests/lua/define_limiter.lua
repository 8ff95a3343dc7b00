-- Limiters in Lua.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"
local pieces = require "own_pieces"

local tests = {}

check.compile(check.root .. "/plugins/templates/limiter.c", check.scratch .. "plugins/limiter.example.so")
require "hjlab.native".add_plugin_folder(check.scratch .. "plugins")

local function waves(...)
  local sum = 0
  for axis = 1, select("#", ...) - 1 do
    sum = sum + math.sin(2 * math.pi * select(axis, ...) + axis) / 5
  end
  return sum
end

local function torus(dim, cells, shape)
  return hj.mesh.box { to = { table.unpack({ 1, 1, 1 }, 1, dim) }, cells = cells, periodic = true, shape = shape }
end

-- The cells of the last have 343 nodes, which are not all limited at once.
function tests.a_scaling_agrees_with_its_c_form_traced_or_not()
  local problem = hj.evolution { H = "quadratic", initial = waves, time = 0.004 }
  for _, case in ipairs {
    { "weno", torus(1, 7) }, { "weno", torus(2, 19) }, { "ldg", torus(1, 9) }, { "dg", torus(2, 7) }, { "central_dg", torus(2, 5) },
    { "ldg", torus(2, 4, "triangle") }, { "ldg", torus(3, 2), 6 },
  } do
    local function solve(limiter)
      return hj.solve(problem, case[2], hj.method[case[1]] { limiter = limiter, degree = case[3], step = 0.002, stepper = "ssprk3" })
    end
    local in_c = solve(hj.limiter.example { floor = -0.15 })
    check.below(1e-3, pieces.distance(solve(), in_c), "what the limiter does")
    check.said()
    check.below(pieces.distance(solve(hj.define("limiter", pieces.scaling(-0.15))), in_c), 1e-13, case[1])
    lu.assertNotStrContains(check.said(), "point by point")
    check.below(pieces.distance(solve(hj.define("limiter", check.untraced(pieces.scaling(-0.15)))), in_c), 1e-13, case[1])
    lu.assertStrContains(check.said(), "point by point")
  end
end

-- u falls at the rate 1 until it meets the obstacle, which falls more slowly.
function tests.an_obstacle_that_moves()
  local function ground(x, y, t)
    return math.sin(2 * math.pi * x) * y / 2 - 0.5 - t / 4
  end
  local problem = hj.evolution {
    H = function(x, y, u, p, q) return 1 end,
    initial = 0,
    time = 0.8,
    exact = function(x, y, t) return math.max(-t, ground(x, y, t)) end,
  }
  local obstacle = hj.define("limiter", function(x, u, _, t) return math.max(u, ground(x[1], x[2], t)) end)
  local seen = 0
  local method = hj.method.weno { limiter = obstacle, step = 0.005, stepper = "ssprk3" }
  hj.solve(problem, check.box(12), method, { times = { 0.2, 0.4, 0.6, 0.7, 0.8 }, snapshot = function(u)
    seen = seen + 1
    check.below(u:error "nodal", 0.005)
  end })
  lu.assertEquals(seen, 5)
end

-- Nothing moves, and one Euler step is taken; so the limiter acts twice, and here changes u only at the end.
function tests.it_gets_the_numbers_of_the_cell_and_of_its_neighbours()
  local plane = hj.evolution { H = function(x, y, u, p, q) return 0 end, initial = function(x, y) return x + 10 * y end, time = 1 }
  local euler = hj.define("stepper", { a = {}, b = { 1 } })
  local function after(name, read)
    local limiter = hj.define("limiter", function(x, u, cell, t) return t > 0.5 and read(cell) or u end)
    return hj.solve(plane, check.box(10),
      hj.method[name] { limiter = limiter, stepper = euler, step = 1, degree = name == "dg" and 1 or nil })
  end
  for face, offset in ipairs { -0.1, 0.1, -1, 1 } do
    check.near(after("weno", function(cell) return cell.neighbours[face] end)(0.4, 0.6), 6.4 + offset, 1e-12)
    check.near(after("dg", function(cell) return cell.neighbours[face] end)(0.45, 0.65), 6.95 + offset, 1e-12)
  end
  local gauss = 1.1 / (2 * math.sqrt(3))
  for member, offset in pairs { mean = 0, least = -gauss, greatest = gauss } do
    check.near(after("dg", function(cell) return cell[member] end)(0.45, 0.65), 6.95 + offset, 1e-12, member)
    check.near(after("weno", function(cell) return cell[member] end)(0.4, 0.6), 6.4, 1e-12, member)
  end
end

function tests.bad_limiters_are_refused()
  local function solve(body)
    hj.solve(hj.evolution { H = "quadratic", initial = waves, time = 0.1 }, torus(1, 9),
      hj.method.ldg { limiter = hj.define("limiter", body) })
  end
  check.refuses(function() solve(function(x, u, cell) return cell.maen end) end, "no such member", "mean, least", "define_limiter.lua:")
  check.refuses(function() solve(function(x, u) return math.max(u, x) end) end, "the limiter (", "failed at x = (")
  check.refuses(function() solve(function(x, u) return math.sqrt(u) end) end, "the limiter lua makes u")
  check.refuses(function() solve(function() end) end, "returned nil")
  check.refuses(function() solve(function(x, y, u, cell, t) end) end, "takes 5 parameters")
end

check.run(tests)
