-- Steppers in Lua: as Butcher tables, and as functions.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"
local pieces = require "own_pieces"

local tests = {}

local RK4 = { a = { { 0.5 }, { 0, 0.5 }, { 0, 0, 1 } }, b = { 1 / 6, 1 / 3, 1 / 3, 1 / 6 } }

local function ssprk104(u, F, dt)
  local q1, q2 = u, u
  for _ = 1, 5 do
    q1 = q1 + dt / 6 * F(q1)
  end
  q2 = q2 / 25 + 9 / 25 * q1
  q1 = 15 * q2 - 5 * q1
  for _ = 6, 9 do
    q1 = q1 + dt / 6 * F(q1)
  end
  return q2 + 3 / 5 * q1 + dt / 10 * F(q1)
end

local burgers = hj.evolution {
  H = function(x, u, p, t) return (p + t)^2 / 2 end,
  initial = function(x) return math.sin(2 * math.pi * x) / 7 end,
  time = 0.2,
}
local ring = hj.mesh.interval { cells = 24, periodic = true }

function tests.restatements_give_the_bits_of_the_shipped_steppers()
  local square = { a = { { 0, 0, 0 }, { 1, 0, 0 }, { 0.25, 0.25, 0 } }, b = { 1 / 6, 1 / 6, 2 / 3 }, c = { 0, 1, 0.5 } }
  local function classical(u, F, dt)
    local k1 = F(u)
    local k2 = F(u + dt / 2 * k1)
    local k3 = F(u + k2 * dt / 2)
    return u + dt / 6 * (F(u) + 2 * k2 + 2 * k3 - -F(u + dt * k3))
  end
  for _, case in ipairs {
    { "ssprk3", pieces.ssprk3 }, { "ssprk3", square }, { "rk4", RK4 }, { "rk4", classical }, { "ssprk104", ssprk104 },
  } do
    for _, name in ipairs { "weno", "ldg", "dg", "central_dg" } do
      local shipped = hj.solve(burgers, ring, hj.method[name] { stepper = case[1], step = 0.002 })
      local own = hj.solve(burgers, ring, hj.method[name] { stepper = hj.define("stepper", case[2]), step = 0.002 })
      lu.assertEquals({ own:values(), own.stats.stages }, { shipped:values(), shipped.stats.stages }, name .. " " .. case[1])
    end
  end
end

function tests.ssprk3_gets_the_steps_of_the_shipped_one()
  for _, name in ipairs { "weno", "ldg" } do
    local function steps(stepper)
      return hj.solve(burgers, ring, hj.method[name] { stepper = stepper }).stats.steps
    end
    lu.assertEquals(steps(hj.define("stepper", pieces.ssprk3)), steps "ssprk3")
  end
end

function tests.arrays_are_reused()
  for body, most in pairs { [pieces.heun] = 2, [pieces.ssprk3] = 2, [RK4] = 3, [ssprk104] = 3 } do
    local definition, highest = { body = body }, 0
    require "hjlab.define.stepper".complete(definition)
    for _, stage in ipairs(definition.stages) do
      highest = math.max(highest, stage.to)
      lu.assertTrue(stage.rate ~= 0 and #stage <= 3)
    end
    lu.assertEquals(highest, most)
  end
end

-- With H free of p and constant data, the equation is the ODE u' = u^2 cos t.
local function rate(u, t)
  return u^2 * math.cos(t)
end
local ode = hj.evolution { H = function(x, u, p, t) return -rate(u, t) end, initial = 0.5, time = 1 }

local function at_the_end(body, steps)
  return hj.solve(ode, ring, hj.method.weno { stepper = hj.define("stepper", body), step = 1 / steps })(0.5)
end

function tests.each_table_has_its_order()
  local dormand_prince = {
    a = { { 1 / 5 }, { 3 / 40, 9 / 40 }, { 44 / 45, -56 / 15, 32 / 9 }, { 19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729 },
      { 9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656 }, { 35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84 } },
    b = { 35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84, 0 },
  }
  local exact = 1 / (2 - math.sin(1))
  for order, body in ipairs { { a = {}, b = { 1 } }, pieces.heun, pieces.ssprk3, RK4, dormand_prince } do
    check.near(math.log((at_the_end(body, 48) - exact) / (at_the_end(body, 96) - exact), 2), order, 0.25, "the order")
  end
end

-- They have zeros and tiny numbers next to the diagonal, and more extras than one pass takes.
function tests.random_tables_do_what_their_formula_says()
  for _ = 1, 60 do
    local count, a, b, total = math.random(2, 7), {}, {}, 0
    for i = 1, count do
      a[i] = {}
      for j = 1, i - 1 do
        a[i][j] = ({ 0, 1e-9, 1, 1 })[math.random(4)] * math.random() / count
      end
      b[i] = (i == 1 or math.random() < 0.7) and math.random() or 0
      total = total + b[i]
    end
    for i = 1, count do
      b[i] = b[i] / total
    end
    local u, dt = 0.5, 1 / 4
    for step = 0, 3 do
      local k, before = {}, u
      for i = 1, count do
        local v, c = before, 0
        for j = 1, i - 1 do
          v, c = v + dt * a[i][j] * k[j], c + a[i][j]
        end
        k[i] = rate(v, (step + c) * dt)
        u = u + dt * b[i] * k[i]
      end
    end
    check.near(at_the_end({ a = a, b = b }, 4), u, 1e-11)
  end
end

function tests.the_options_reach_the_driver()
  local function steps(options)
    local wave = hj.evolution { H = function(x, u, p) return p end, initial = function(x) return math.abs(x - 0.5) end, time = 3 }
    return hj.solve(wave, ring, hj.method.weno { stepper = hj.define("stepper", pieces.ssprk3, options) }).stats.steps
  end
  check.within(0.05, steps { stability = 0.05 }, 2 * steps { stability = 0.1, order = 3 })
  check.refuses(function() steps { order = 4, label = "bold" } end, "bold", "claims order 4")
end

function tests.bad_steppers_are_refused_with_the_reason()
  for _, case in ipairs {
    { { a = { { 0.5 } }, b = { 1 } }, "implicit", "a[1][1] is 0.5" },
    { { a = { { 0, 1 }, { 1, 0 } }, b = { 0.5, 0.5 } }, "implicit", "a[1][2]" },
    { { a = { { 1 } }, b = { 0.5, 0.4 } }, "sum to 0.9" },
    { { a = { { 1 } }, b = { 0.5, 0.5 }, c = { 0, 0.5 } }, "c[2] is 0.5" },
    { { a = { { 1 } }, b = { 0.5, 0.5 }, c = { 0 } }, "as many numbers" },
    { { a = {}, b = { 0.5, 0.25, 0.25 } }, "a row for each of the 3" },
    { { a = { { "1" } }, b = { 0.5, 0.5 } }, "a[1][1] must be a finite number" },
    { { a = { 1 }, b = { 0.5, 0.5 } }, "a[1] must be a list" },
    { { a = { { 1, 0, 0 } }, b = { 0.5, 0.5 } }, "has 3 numbers" },
    { { a = {}, b = { 0 / 0 } }, "b[1] must be a finite" },
    { { a = {}, b = {} }, "sum to 0" },
    { { a = {} }, "b must be a list" },
    { { a = {}, b = { 1 }, d = {} }, "unknown option 'd'" },
    { function(u, F) return u + F(u) end, "one factor dt" },
    { function(u, F, dt) return u + dt * F(u) + 1 end, "a number to an array" },
    { function(u, F, dt) return u + dt * u * F(u) end, "two arrays" },
    { function(u, F, dt) return u + dt * F(u) / u end, "divides by an array" },
    { function(u, F, dt) return u + dt * F(F(u)) end, "the argument of F must be a state" },
    { function(u, F, dt) return 2 * u + dt * F(u) end, "2 times u" },
    { function(u, F, dt) return u + dt / 2 * F(u) end, "sum to 0.5" },
    { function(u, F, dt) return dt < 1 and u end, "the value of dt" },
    { function() end, "the result must be a state" },
    { function(u, F, dt) repeat u = u + dt * F(u) until false end, "more than" },
    { "heun", "a function or a Butcher table" },
  } do
    check.refuses(function() hj.define("stepper", case[1]) end, "define_stepper.lua:", table.unpack(case, 2))
  end
  check.refuses(function() hj.define("stepper", RK4, { order = 2.5 }) end, "order must be a whole number", "2.5")
  check.refuses(function() hj.define("stepper", RK4, { stability = 0 }) end, "stability must be a positive")
end

function tests.slips_in_the_parameters_are_refused()
  check.refuses(function() hj.define("stepper", function(u, F, dt) return u + dt * F(u, dt) end) end, "F takes one argument")
  check.refuses(function() hj.define("stepper", function(u, dt, F) return u + dt * F(u) end) end, "(u, F, dt)")
  check.refuses(function() hj.define("method", print, { understands = "lower, upper" }) end, "words with spaces")
end

check.run(tests)
