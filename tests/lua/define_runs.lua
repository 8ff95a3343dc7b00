-- Pieces in Lua on threads and ranks, in checkpoints, and by their names in studies and reports.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"
local pieces = require "own_pieces"
local variant = require "hjlab.variant"

local tests = {}

local HJLAB = ("'%s/bin/hjlab'"):format(check.build)
local OWN_RUN = (" run '%s/tests/support/own_run.lua' "):format(check.root)

local function outcome(command)
  local status, output, said = check.shell(command)
  lu.assertEquals(status, 0, said)
  return output, said
end

function tests.threads_ranks_and_machine_code_change_no_bit()
  for _, arguments in ipairs { "cells=100", "traced=false cells=14", "method=monotone" } do
    local alone = outcome("HJLAB_COMPILE=never OMP_NUM_THREADS=1 " .. HJLAB .. OWN_RUN .. arguments)
    lu.assertEquals(outcome("HJLAB_COMPILE=always OMP_NUM_THREADS=3 " .. HJLAB .. OWN_RUN .. arguments), alone, arguments)
    lu.assertEquals(outcome("OMP_NUM_THREADS=1 " .. check.mpirun(2) .. OWN_RUN .. arguments), alone, arguments)
  end
end

function tests.a_term_on_threads_changes_no_bit()
  check.write("term.lua", [[
    local hj = require "hjlab"
    local term = hj.define("term", function(x, u, p, at) return at.H(at.beyond) - at.H(p) end, { place = "inner_faces", weight = 0.1 })
    local first_look = hj.define("minimizer", function(objective, v)
      local J, gradient = objective.eval(v)
      print(("%a %a"):format(J, (hj.array(gradient)^2):sum()))
      return { converged = true }
    end)
    local method = hj.method.best_approximation { functional = hj.functional.l1 { terms = { term } }, minimizer = first_look }
    hj.solve(hj.stationary { H = "eikonal", boundary = 0 }, hj.mesh.box { cells = 40 }, method)]])
  local alone = outcome("HJLAB_COMPILE=never OMP_NUM_THREADS=1 " .. HJLAB .. " run term.lua")
  lu.assertStrContains(alone, "0x")
  lu.assertEquals(outcome("HJLAB_COMPILE=always OMP_NUM_THREADS=3 " .. HJLAB .. " run term.lua"), alone)
  lu.assertEquals(outcome("OMP_NUM_THREADS=1 " .. check.mpirun(2) .. " run term.lua"), alone)
end

function tests.the_same_pieces_resume_bit_for_bit_and_others_do_not()
  for _, arguments in ipairs { "cells=14", "method=dg cells=4", "traced=false cells=8" } do
    local command = HJLAB .. OWN_RUN .. arguments .. " --checkpoint 0"
    local unbroken = outcome(command)
    lu.assertEquals(check.shell("STOP=1 " .. command), 1)
    local status, _, refusal = check.shell("FLOOR=-0.11 " .. command .. " --resume")
    lu.assertEquals(status, 1)
    lu.assertStrContains(refusal, "differs in its method")
    local resumed, said = outcome(command .. " --resume")
    lu.assertStrContains(said, "resuming at t = 0.0")
    lu.assertEquals(resumed, unbroken, arguments)
  end
end

-- The method counts its calls in a variable and in tables, which are not as they were when it is resumed.
function tests.a_study_of_a_method_resumes_without_its_finished_runs()
  check.write("runs.lua", [[
    local hj = require "hjlab"
    local calls, log, totals = 0, {}, { calls = 0 }
    local own = hj.define("method", function(problem, mesh)
      calls, totals.calls = calls + 1, totals.calls + 1
      table.insert(log, mesh.cells)
      return hj.solve(problem, mesh, hj.method.sweeping {})
    end)
    local problem = hj.stationary { H = "eikonal", boundary = 0, exact = function(x, y) return math.min(x, 1 - x, y, 1 - y) end }
    local study = hj.study { problem = problem, meshes = { hj.mesh.box { cells = 3 }, hj.mesh.box { cells = 5 } }, methods = { own } }
    assert(not os.getenv "STOP")
    print(calls, ("%a"):format(study.rows[2].errors.L1))]])
  local command = HJLAB .. " run runs.lua --checkpoint 0"
  local calls, error = outcome(command):match "(%d+)%s+(%S+)"
  lu.assertEquals({ calls, (check.shell("STOP=1 " .. command)) }, { "2", 1 })
  lu.assertEquals({ outcome(command .. " --resume"):match "(%d+)%s+(%S+)" }, { "0", error })
end

function tests.a_signal_stops_a_method()
  check.write("endless.lua", [[
    local hj = require "hjlab"
    local params = hj.params { snapshots = false }
    local endless = hj.define("method", function(problem, mesh, snapshots)
      local process <close> = assert(io.open "/proc/self/stat")
      io.popen(("kill -TERM %d"):format(process:read "n")):close()
      repeat until params.snapshots and problem.initial(0) ~= 0
    end)
    hj.solve(hj.evolution { H = "quadratic", initial = 0, time = 1 }, hj.mesh.interval {}, endless,
      params.snapshots and { snapshot = type } or nil)]])
  for _, arguments in ipairs { "", "snapshots=true" } do
    lu.assertEquals(check.shell(("timeout -s KILL 20 %s run endless.lua %s"):format(HJLAB, arguments)), 143)
  end
end

function tests.definitions_are_told_apart_by_what_they_compute()
  local function text_of(source)
    local environment = setmetatable({ hj = hj }, { __index = _G })
    return variant.as_given(hj.method.weno { limiter = load(source, "=scenario", "t", environment)() })
  end
  local function with(preamble, result, options)
    return text_of(('%s return hj.define("limiter", function(x, u) return %s end, %s)'):format(preamble, result, options or "nil"))
  end
  local function late(value)
    return text_of('local a, t = 0, { b = 0 } local made = hj.define("limiter", function() return a + t.b end) ' .. value .. " return made")
  end
  local seen = {}
  for k, text in ipairs {
    with("", "u"), with("", "-u"), with("", "u + 1.5"), with("", "u + 2.5"), with("", "u", '{ label = "x" }'),
    with("local a = 1", "a"), with("local a = 2", "a"), with("a = 1", "a"), with("a = 2", "a"),
    with("a = 1", "({ a = a }).a"), with("a = 2", "({ a = a }).a"),
    with("local t = { { 1 } }", "t[1][1]"), with("local t = { { 2 } }", "t[1][1]"),
    with("local f = math.sin", "f(u)"), with("local f = math.cos", "f(u)"),
    with("local function f() return 1 end", "f(u)"), with("local function f() return 2 end", "f(u)"),
    with("local a = hj.array { 1 }", "a[1]"), with("local a = hj.array { 2 }", "a[1]"),
    with("local m = hj.method.weno {}", "m and u"), with("local m = hj.method.weno { order = 11 }", "m and u"),
    late "a = 1", late "a = 2", late "t.b = 2",
    variant.as_given(hj.define("flux", pieces.roe)), variant.as_given(hj.define("flux", pieces.roe, { over = "cell" })),
    variant.as_given(hj.define("stepper", pieces.heun)), variant.as_given(hj.define("stepper", pieces.ssprk3)),
  } do
    lu.assertNil(seen[text], ("definitions %s and %d pass for the same"):format(seen[text], k))
    seen[text] = k
  end
  lu.assertEquals(with("time = 1", "x.time"), with("time = 2", "x.time"))
  lu.assertEquals(with("-- a remark\n\nlocal b = 1 other = 5", "b"), with("local a = 1", "a"))
  lu.assertEquals(variant.as_given(hj.define("stepper", { a = { { 1 } }, b = { 0.5, 0.5 } })),
    variant.as_given(hj.define("stepper", pieces.heun)))
  lu.assertEquals(variant.as_given(hj.define("minimizer", print)), "minimizer.lua") -- as in the checkpoints of release 0.1
end

function tests.studies_and_reports_name_the_pieces()
  local roe, heun = hj.define("flux", pieces.roe, { label = "roe" }), hj.define("stepper", { a = { { 1 } }, b = { 0.5, 0.5 } })
  local study = hj.study {
    problem = hj.evolution { H = "quadratic", initial = 1, time = 0.01, exact = 1 },
    meshes = { hj.mesh.interval { cells = 8, periodic = true } },
    methods = { "weno", hj.method.weno { flux = roe, stepper = heun }, hj.method.weno { flux = roe, label = "mine" } },
  }
  lu.assertEquals({ study.rows[1].method, study.rows[2].method, study.rows[3].method }, { "weno", "weno flux=roe stepper=lua", "mine" })
  local page = check.read(study:write "own.html"):gsub("&#(%d+);", string.char)
  local line = debug.getinfo(pieces.roe, "S").linedefined
  lu.assertStrContains(page, ('flux = hj.define("flux", <function at own_pieces.lua:%d>, { label = "roe", over = "node" })'):format(line))
  lu.assertStrContains(page, 'stepper = hj.define("stepper", { a = { { 1 } }, b = { 0.5, 0.5 } }, { label = "lua" })')
  local entropy = hj.define("term", pieces.dead_zone, { label = "dead zone" })
  lu.assertEquals(variant.label(hj.method.best_approximation { functional = hj.functional.l1 { terms = { entropy } } }),
    "best_approximation term=dead zone")
end

check.run(tests)
