-- What all methods for evolutions share: failures, snapshots, slices and figures.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"

local tests = {}

local function norm(x, y, u, p, q) return math.sqrt(p^2 + q^2) end
local function cone(x, y) return math.sqrt((x - 0.5)^2 + (y - 0.5)^2) - 0.1 end
local growth = hj.evolution { H = norm, initial = cone, time = 0.2 }

local function each_method(test)
  for _, name in ipairs { "ldg", "dg", "central_dg", "weno" } do
    test(function(options) return hj.method[name](options or {}) end, check.box(8))
  end
  test(function(options) return hj.method.ldg(options or {}) end, check.distorted(4))
end

function tests.a_constant_stays_constant()
  each_method(function(method, mesh)
    local low, high = hj.solve(hj.evolution { H = norm, initial = 1, time = 1 }, mesh, method()):range()
    check.near(low, 1, 1e-13)
    check.near(high, 1, 1e-13)
  end)
end

function tests.a_nan_names_the_function_the_point_the_slope_and_the_time()
  local problem = hj.evolution { H = function(x, y, u, p, q) return math.sqrt(p - 1) end, initial = 1, time = 1 }
  each_method(function(method, mesh)
    check.refuses(function() hj.solve(problem, mesh, method()) end, "evolution.lua:", "NaN", "x = (", "p = (", "t = 0")
  end)
end

function tests.a_blow_up_says_when_and_where()
  local problem = hj.evolution {
    H = function(x, y, u, p, q) return -u^2 end, initial = function(x, y) return 2 - (x - 0.3)^2 - (y - 0.7)^2 end, time = 1,
  }
  each_method(function(method, mesh)
    local _, message = pcall(hj.solve, problem, mesh, method())
    local t, x, y = tostring(message):match "blows up at t = (%S+) near x = %((%S+), (%S+)%)"
    lu.assertNotNil(t, message)
    check.near(tonumber(t), 0.5, 0.02)
    check.below(math.abs(x - 0.3) + math.abs(y - 0.7), 0.3)
    local unstable = hj.evolution { H = function(x1, x2, u, p, q) return p * (1 + u^2) end, initial = cone, time = 50 }
    check.refuses(function() hj.solve(unstable, mesh, method { step = 1 }) end, "blows up", "'step'")
  end)
end

function tests.growth_from_nothing_is_no_blow_up()
  local problem = hj.evolution { H = function(x, y, u, p, q, t) return -7 * t^6 * x end, initial = 0, time = 1 }
  each_method(function(method, mesh) check.near(hj.solve(problem, mesh, method())(0.3, 0.6), 0.3, 1e-6) end)
end

function tests.units_do_not_matter()
  local scaled = hj.evolution {
    H = function(x, y, u, p, q) return 1e-3 * norm(x, y, u, p, q) end,
    initial = function(x, y) return 1e-5 * cone(x / 1e4, y / 1e4) end,
    time = 2e6,
  }
  for _, name in ipairs { "ldg", "dg", "central_dg", "weno" } do
    local u = hj.solve(growth, check.box(12), hj.method[name] {})
    local v = hj.solve(scaled, hj.mesh.box { to = { 1e4, 1e4 }, cells = 12 }, hj.method[name] {})
    check.near(1e5 * v(7100, 4300), u(0.71, 0.43), 1e-6, name)
  end
end

function tests.a_hamiltonian_plugin_serves_too()
  local problem = hj.evolution { H = hj.hamiltonian.eikonal {}, initial = cone, time = 0.2 }
  each_method(function(method, mesh)
    check.near(hj.solve(problem, mesh, method())(0.9, 0.8) - 0.2, hj.solve(growth, mesh, method())(0.9, 0.8), 2e-3)
  end)
end

function tests.threads_do_not_change_the_result()
  check.write("threads.lua", [=[
    local hj = require "hjlab"
    local problem = hj.evolution {
      H = function(x, y, u, p, q) return math.sqrt(p^2 + q^2) + y * p end,
      initial = function(x, y) return math.abs(x - 0.4) + y^2 end, time = 0.01,
    }
    for _, run in ipairs { { "ldg", 40 }, { "dg", 32 }, { "central_dg", 32 }, { "weno", 100 }, { "ldg", 12, "triangle" } } do
      local u = hj.solve(problem, hj.mesh.box { cells = run[2], shape = run[3] }, hj.method[run[1]] {})
      print(("%a"):format(u:error("L1", 0)))
    end]=])
  local status, one = check.hjlab "run threads.lua --threads 1"
  lu.assertEquals({ status, (select(2, check.hjlab "run threads.lua --threads 3")) }, { 0, one })
end

function tests.snapshots_come_at_the_times_asked_for()
  each_method(function(method, mesh)
    local taken = {}
    local last = hj.solve(growth, mesh, method(), { times = { 0, 0.05, 0.2 }, snapshot = function(u) taken[#taken + 1] = u end })
    lu.assertEquals({ #taken, taken[1].time, taken[2].time, last.time }, { 3, 0, 0.05, 0.2 })
    check.near(taken[2](0.9, 0.8), 0.35, 5e-3)
    lu.assertEquals(taken[3](0.9, 0.8), last(0.9, 0.8))
  end)
end

function tests.bad_snapshots_are_refused()
  local function solve(options, problem, method)
    return function() hj.solve(problem or growth, check.box(8), method or hj.method.ldg {}, options) end
  end
  check.refuses(solve { times = { 0.1, 0.05 }, snapshot = print }, "times")
  check.refuses(solve { times = { 0.3 }, snapshot = print }, "times")
  check.refuses(solve { times = 4 }, "snapshot must be a function")
  check.refuses(solve { time = 4, snapshot = print }, "times")
  check.refuses(solve { snapshot = function() error "enough" end }, "enough")
  check.refuses(solve({ snapshot = print }, check.pentagon.problem, hj.method.sweeping {}), "evolution")
  check.refuses(function() hj.series "front.vtu" end, ".pvd")
end

function tests.a_series_lists_its_files_with_their_times()
  hj.solve(growth, check.box(4), hj.method.ldg {}, { times = 2, snapshot = hj.series "a&b.pvd" })
  local listed = {}
  for time, file in check.read "a&b.pvd":gmatch 'timestep="(.-)".-file="(.-)"' do
    listed[#listed + 1] = { tonumber(time), file }
    lu.assertStrContains(check.read((file:gsub("&#38;", "&"))), "<VTKFile")
  end
  lu.assertEquals(listed, { { 0, "a&#38;b_0000.vtu" }, { 0.1, "a&#38;b_0001.vtu" }, { 0.2, "a&#38;b_0002.vtu" } })
end

function tests.a_slice_holds_the_values_of_its_plane()
  local problem = hj.evolution {
    H = function(x, y, z, u, p, q, r) return r end, initial = function(x, y, z) return x * y^2 + z end, time = 0.1,
  }
  for _, name in ipairs { "ldg", "weno" } do
    local u = hj.solve(problem, hj.mesh.box { to = { 1, 2, 3 }, cells = 6 }, hj.method[name] {})
    check.near(u:slice { z = 1.3 }(0.4, 1.7), 0.4 * 1.7^2 + 1.2, 1e-9)
    check.near(u:slice { x = 0.4, y = 1.7 }(1.3), 0.4 * 1.7^2 + 1.2, 1e-9)
    check.refuses(function() u:slice { z = 4 } end, "outside")
    check.refuses(function() u:plot "cube.png" end, "slice")
  end
end

function tests.methods_say_what_they_need()
  local function solve(mesh, method) return function() hj.solve(growth, mesh, method) end end
  check.refuses(solve(check.distorted(4), hj.method.weno {}), "box", "ldg")
  check.refuses(solve(check.distorted(4), hj.method.ldg { degree = 5 }), "4")
  check.refuses(solve(check.box(2), hj.method.weno {}), "cells")
  check.refuses(solve(check.box(100000), hj.method.ldg { degree = 7 }), "memory")
  local drift = hj.evolution { H = function(x, y, u, p, q) return p + q^2 end, initial = cone, time = 1 }
  check.refuses(function() hj.solve(drift, check.box(8), hj.method.ldg { flux = "osher_sethian" }) end, "osher_sethian")
end

check.run(tests)
