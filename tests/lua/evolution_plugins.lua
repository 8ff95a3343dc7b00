-- Steppers, fluxes, limiters and schemes that are written in C outside the tree.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"
local native = require "hjlab.native"

local tests = {}

--- Build a template under a name, perhaps with one piece of its text replaced.
local function build(kind, name, old, new)
  local source = check.read(("%s/share/hjlab/kit/%s.c"):format(check.build, kind)):gsub('"example"', '"' .. name .. '"')
  if old then
    local first, last = assert(source:find(old, 1, true))
    source = source:sub(1, first - 1) .. new .. source:sub(last + 1)
  end
  check.compile(check.write(name .. ".c", source), ("own/%s.%s.so"):format(kind, name))
end

build("stepper", "heun")
build("flux", "roe")
build("flux", "broken", "b->value[i] -= alpha", "b->value[i] -= NAN * alpha")
build("limiter", "floor")
build("limiter", "broken", "u[k] = fmax(mean + theta * (u[k] - mean), lowest)", "u[k] = theta * NAN")
check.compile(check.root .. "/docs/examples/eno.c", "own/method.eno.so")
check.shell(("cp '%s/tests/plugins/limiter.blur.so' own"):format(check.build))
native.add_plugin_folder "own"

local pi = math.pi

local function ring(cells)
  return hj.mesh.interval { cells = cells, periodic = true }
end

local function wave(x, t) return math.sin(2 * pi * (x - t)) end
local drift = hj.evolution { H = function(x, u, p) return p end, initial = wave, exact = wave, time = 0.5 }

-- The viscosity solution rounds the kink off; a flux without an entropy fix keeps it.
local function fan(x, t) return math.abs(x - 0.5) < t and (x - 0.5)^2 / (2 * t + 1e-300) or math.abs(x - 0.5) - t / 2 end
local rarefaction = hj.evolution { H = function(x, u, p) return p^2 / 2 end, initial = fan, exact = fan, time = 0.25 }

function tests.the_templates_take_under_40_lines()
  for _, kind in ipairs { "stepper", "flux", "limiter" } do
    check.below(select(2, check.read(("%s/share/hjlab/kit/%s.c"):format(check.build, kind)):gsub("\n", "")), 40)
  end
end

-- For u_t = -u, a step of Heun's multiplies by 1 - dt + dt^2 / 2.
function tests.heun_takes_the_steps_of_its_formula()
  local decay = hj.evolution { H = function(x, u, p) return u end, initial = 1, time = 1 }
  for _, name in ipairs { "weno", "ldg", "dg", "central_dg", "eno" } do
    local u = hj.solve(decay, ring(8), hj.method[name] { stepper = "heun", step = 0.125 })
    check.near(u(0.3), (1 - 0.125 + 0.125^2 / 2)^8, 1e-14, name)
    lu.assertEquals(u.stats.stages, 16)
  end
end

function tests.heun_is_of_second_order_with_data_that_enter()
  local inflow = hj.evolution { H = function(x, u, p) return p end, initial = wave, boundary = wave, exact = wave, time = 0.5 }
  local function error_at(step)
    return hj.solve(inflow, hj.mesh.interval { cells = 10 }, hj.method.ldg { degree = 6, stepper = "heun", step = step }):error "L2"
  end
  check.near(math.log(error_at(1e-3) / error_at(5e-4), 2), 2, 0.05)
end

function tests.the_automatic_step_of_heun_is_stable_and_accurate()
  local long = hj.evolution { H = function(x, u, p) return p end, initial = wave, exact = wave, time = 10 }
  for _, name in ipairs { "weno", "ldg" } do
    local shipped = hj.solve(long, ring(24), hj.method[name] {}):error "L2"
    check.below(hj.solve(long, ring(24), hj.method[name] { stepper = "heun" }):error "L2", 2 * shipped)
  end
end

function tests.roe_is_upwind_for_transport_and_opens_a_rarefaction()
  local roe = hj.solve(drift, ring(40), hj.method.weno { flux = "roe" })
  local godunov = hj.solve(drift, ring(40), hj.method.weno { flux = hj.flux.godunov {} })
  lu.assertEquals(roe:error("nodal", 0), godunov:error("nodal", 0))
  for _, name in ipairs { "weno", "ldg", "eno" } do
    local u = hj.solve(rarefaction, hj.mesh.interval { cells = 200 }, hj.method[name] { flux = "roe" })
    check.below(u:error "Linf", 0.01) -- a kink that stays is 0.125 off
  end
end

-- Where u_t = -1 meets the floor, u = max(u0 - t, floor).
function tests.a_limiter_holds_u_above_a_floor()
  local function held(x, y, t) return math.max(math.sin(2 * pi * x) * math.sin(2 * pi * y) - t, -0.7) end
  local function start(x, y) return math.sin(2 * pi * x) * math.sin(2 * pi * y) end
  local sinking = hj.evolution { H = function(x, y, u, p, q) return 1 end, initial = start, exact = held, time = 0.5 }
  local limiter = hj.limiter.floor { floor = -0.7 }
  for _, name in ipairs { "weno", "eno" } do
    check.below(hj.solve(sinking, check.box(12), hj.method[name] { limiter = limiter }):error "nodal", 1e-12)
  end
  for name, shape in pairs { ldg = "triangle", dg = "box", central_dg = "box" } do
    local u = hj.solve(sinking, hj.mesh.box { cells = 12, shape = shape }, hj.method[name] { limiter = limiter })
    check.below(u:error "L1", 0.02) -- it is 0.15 without the limiter
  end
end

function tests.a_limiter_does_not_shorten_the_steps_on_a_fine_mesh()
  local long = hj.evolution { H = function(x, u, p) return p + 0.1 end, initial = wave, time = 8 }
  local free = hj.solve(long, ring(100), hj.method.weno {})
  local held = hj.solve(long, ring(100), hj.method.weno { limiter = hj.limiter.floor { floor = -0.9 } })
  check.below(held.stats.stages, 1.5 * free.stats.stages)
end

local function at_rest(initial)
  return hj.evolution { H = function(...) return 0 end, initial = initial, time = 1 }
end

function tests.a_limiter_gets_the_mean_of_each_cell()
  local problem = at_rest(function(x, y) return x^2 + x * y end)
  local limiter = hj.limiter.blur { share = 0, flat = true }
  check.near(hj.solve(problem, check.box(1), hj.method.ldg { limiter = limiter })(0.5, 0.5), 1 / 3 + 1 / 4, 1e-13)
  local halves = hj.solve(problem, hj.mesh.box { cells = 1, shape = "triangle" }, hj.method.ldg { limiter = limiter, cure = false })
  check.near(halves:error("L1", 0), 1 / 3 + 1 / 4, 1e-13)
end

function tests.a_limiter_gets_the_neighbour_beyond_each_face()
  local function bump(x, y) return math.sin(2 * pi * x) + 3 * math.cos(2 * pi * y + 1) end
  local mesh = hj.mesh.box { cells = { 8, 10 }, periodic = true }
  for face, shift in pairs { [0] = { -1 / 8, 0 }, { 1 / 8, 0 }, { 0, -1 / 10 }, { 0, 1 / 10 } } do
    local limiter = hj.limiter.blur { share = 1, face = face, once = true }
    for _, method in ipairs { hj.method.weno { limiter = limiter }, hj.method.ldg { degree = 0, limiter = limiter } } do
      local u = hj.solve(at_rest(bump), mesh, method)
      check.below(u:error("nodal", function(x, y) return bump(x + shift[1], y + shift[2]) end), 1e-13)
    end
  end
  local limiter = hj.limiter.blur { share = 1, face = 0, once = true }
  local u = hj.solve(at_rest(function(x) return x end), hj.mesh.interval { cells = 8 }, hj.method.weno { limiter = limiter })
  check.below(u:error("nodal", function(x) return math.max(x - 1 / 8, 0) end), 1e-15)
end

-- A periodic box has no place of its own, so a solution moves with its data.
function tests.a_limited_state_is_still_periodic()
  for _, name in ipairs { "ldg", "dg", "central_dg" } do
    local function solve(shift)
      local function start(x) return wave(x, shift) end
      local problem = hj.evolution { H = function(x, u, p) return p end, initial = start, time = 0.1 }
      return hj.solve(problem, ring(8), hj.method[name] { limiter = hj.limiter.blur { share = 0.1 }, step = 0.01 })
    end
    check.near(solve(0)(0.03), solve(0.5)(0.53), 1e-12, name)
  end
end

function tests.a_nan_from_a_plugin_is_put_down_to_it()
  local method = hj.method.weno { flux = "broken" }
  check.refuses(function() hj.solve(rarefaction, hj.mesh.interval {}, method) end, "the flux broken is NaN at x")
  local limiter = hj.limiter.broken { floor = 0 }
  check.refuses(function() hj.solve(drift, ring(8), hj.method.ldg { limiter = limiter }) end, "the limiter broken makes u")
  check.refuses(function() hj.method.weno { stepper = "heunn" } end, "did you mean 'heun'")
  check.refuses(function() hj.method.weno { flux = hj.stepper.rk4 {} } end, "flux must be a flux, got a stepper")
end

function tests.an_outside_scheme_has_its_order()
  local function slant(x, y, t) return math.exp(x + y - 3 * t) end
  local function H(x, y, u, p, q) return p + 2 * q end
  local problem = hj.evolution { H = H, initial = slant, boundary = slant, exact = slant, time = 0.3 }
  check.below(1.8, (check.order(problem, check.box, hj.method.eno {}, "L1", 32)))
  check.below(1.7, (check.order(drift, ring, hj.method.eno { stepper = "heun", flux = "roe" }, "L1", 200)))
end

function tests.an_outside_scheme_warns_of_characteristics_that_enter()
  check.write("open.lua", [[
    local hj = require "hjlab"
    hj.solve(hj.evolution { H = function(x, u, p) return p end, initial = math.sin, time = 0.1 }, hj.mesh.interval {}, hj.method.eno {})]])
  lu.assertStrContains(select(3, check.hjlab "run open.lua --plugins own"), "characteristics enter")
end

local OWN = (" run '%s/tests/support/long_run.lua' --plugins own stepper=heun flux=roe limiter=blur "):format(check.root)
local HJLAB = ("'%s/bin/hjlab'"):format(check.build)

--- All that the long run prints and writes: its snapshots, its counts and its result.
local function outcome(command)
  os.remove "result.npy"
  local status, output, said = check.shell(command)
  lu.assertEquals(status, 0, said)
  return output .. check.read "result.npy", said
end

function tests.own_pieces_give_the_same_bits_on_threads()
  for _, arguments in ipairs { "cells=100,90", "method=ldg cells=32,30", "method=eno cells=100,90 data=true" } do
    local command = "OMP_WAIT_POLICY=passive " .. HJLAB .. OWN .. arguments .. " time=0.01 --threads "
    lu.assertTrue(outcome(command .. 1) == outcome(command .. 3), arguments)
  end
end

function tests.own_pieces_give_the_same_bits_on_ranks()
  for _, arguments in ipairs {
    "periodic=true", "data=true", "method=ldg cells=5,7 periodic=true", "method=ldg cells=3,3,4", "method=eno",
  } do
    local command = OWN .. arguments .. " time=0.05"
    local together, said = outcome(check.mpirun(3) .. command)
    local alone = outcome(HJLAB .. command)
    lu.assertTrue(together:match "\147NUMPY.*" == alone:match "\147NUMPY.*", arguments)
    lu.assertEquals(said:find "one rank" ~= nil, arguments == "method=eno")
  end
end

function tests.own_pieces_resume_bit_for_bit()
  for _, arguments in ipairs { "", "method=ldg cells=4,4 shape=triangle", "method=central_dg cells=4,4", "method=eno data=true" } do
    local command = HJLAB .. OWN .. arguments
    local unbroken = outcome(command)
    lu.assertEquals(check.shell("STOP_AT=4 " .. command), 143)
    local resumed, said = outcome(command .. " --resume")
    lu.assertStrContains(said, "resuming at t = 0.15")
    lu.assertTrue(resumed == unbroken, arguments)
  end
end

check.run(tests)
