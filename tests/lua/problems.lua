-- Problem plugins from outside the tree, old and new, and the extension hj.adapt/1.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"
local native = require "hjlab.native"
local signatures = require "hjlab.signatures"

local tests = {}

local PAGE = check.read(check.root .. "/docs/plugins/problem.md")
local SOURCES = check.root .. "/tests/plugins/problems/"
local RELEASE = check.root .. "/tests/compat/0.1/"
local TEMPLATE = check.read(check.root .. "/plugins/templates/problem.c")

local function build(text, plugin)
  check.compile(check.write(plugin .. ".c", text), ("outside/%s.so"):format(plugin))
end

local function build_for_release(text, plugin)
  check.output_of("cc -shared -fPIC -I'%sinclude' '%s' -L'%s/lib' -lhjlab -lm -o outside/%s.so",
    RELEASE, check.write(plugin .. ".c", text), check.build, plugin)
end

local function extending(base, name)
  return (TEMPLATE:gsub('"example"', '"' .. name .. '"'):gsub('"evolution"', '"' .. base .. '"'))
end

for block in PAGE:gmatch "```c\n(.-)```" do
  build(block, ("%s.%s"):format(block:match 'hj_plugin_entry = {HJ_PLUGIN%("(%l+)", "(%l+)"'))
end
build(extending("stationary", "walled"), "problem.walled")
build(extending("bounded", "twice"):gsub('"obstacle"', '"ceiling"'), "problem.twice")
build(extending("circle", "circle"), "problem.circle")
build(check.read(SOURCES .. "method.planner.c"), "method.planner")
build_for_release(check.read(SOURCES .. "problem.old.c"), "problem.old")
build_for_release(check.read(SOURCES .. "method.old.c"), "method.old")
build_for_release(check.read(RELEASE .. "plugins/estimator.example.c"):gsub('"example"', '"variation"'), "estimator.variation")
build_for_release(check.read(RELEASE .. "plugins/method.example.c"):gsub("== HJ_STATIONARY", "<= HJ_MONGE_AMPERE"), "method.example")
native.add_plugin_folder "outside"

local line = hj.mesh.interval { from = -1, to = 1, cells = 40 }

local function cone(name, fields)
  fields.H = function(_, _, p) return math.abs(p) end
  fields.initial = function(x) return math.abs(x) end
  fields.time = 0.3
  return hj.problem[name](fields)
end

function tests.the_page_does_what_it_says()
  lu.assertStrContains(TEMPLATE:gsub('"example"', '"bounded"'), PAGE:match "```c\n(.-)```")
  check.write("obstacle.lua", PAGE:match '```lua title="obstacle.lua"\n(.-)```')
  lu.assertEquals({ check.hjlab "run obstacle.lua --plugins outside" }, { 0, "0.250 0.500\n", "" })
end

function tests.without_its_field_a_problem_is_plain()
  local plain, extended = cone("evolution", {}), cone("bounded", {})
  for _, method in ipairs { hj.method.weno {}, hj.method.ldg {} } do
    lu.assertEquals(hj.solve(extended, line, method)(0.45), hj.solve(plain, line, method)(0.45))
    lu.assertEquals(signatures.of(extended, line, method, {}), signatures.of(plain, line, method, {}))
  end
  lu.assertEquals(#signatures.of(plain, line, hj.method.weno {}, {}), 18)
  lu.assertEquals(check.said(), "")
end

function tests.with_it_only_those_that_list_the_word_get_the_problem()
  local problem = cone("bounded", { obstacle = function(x) return 0.25 + x / 10 end })
  for _, name in ipairs { "weno", "sweeping", "old", "example" } do
    check.refuses(function() hj.solve(problem, line, hj.method[name] {}) end,
      ("method.%s does not understand 'obstacle'; methods that fit: lifted"):format(name))
  end
  local times = {}
  local u = hj.solve(problem, line, hj.method.lifted {}, { times = 2, snapshot = function(v) times[#times + 1] = v.time end })
  lu.assertEquals(times, { 0, 0.15, 0.3 })
  check.near(u(0.2), 0.27, 1e-12)

  local distance = hj.solve(hj.stationary { H = "eikonal", boundary = 0 }, check.box(4), hj.method.sweeping {})
  local walled = hj.load(distance:write "u.hjf", { problem = hj.problem.walled { H = "eikonal", boundary = 0, obstacle = 0.1 } })
  check.refuses(function() walled:estimate(hj.estimator.residual {}) end, "estimator.residual does not understand 'obstacle'")
  check.refuses(function() walled:path(0.3, 0.4) end, "path.characteristic does not understand 'obstacle'")
end

function tests.a_problem_may_extend_one_that_extends_another()
  check.near(hj.solve(cone("twice", { obstacle = 0.25 }), line, hj.method.lifted {})(0), 0.25, 1e-12)
  check.refuses(function() hj.solve(cone("twice", { obstacle = 0.25, ceiling = 1 }), line, hj.method.lifted {}) end,
    "method.lifted does not understand 'ceiling'")
  check.refuses(function() cone("twice", { obstacel = 1 }) end, "problem.twice", "did you mean 'obstacle'")
  check.refuses(function() hj.problem.circle {} end, "problem.circle: it extends itself")
end

function tests.help_comes_from_the_plugins()
  local listing = select(2, check.hjlab "plugins --plugins outside")
  for _, pattern in ipairs { "problem.bounded +an evolution above", "problem.stationary +H", "problem.circle +REFUSED" } do
    lu.assertStrContains(listing, pattern, true)
  end
  lu.assertStrContains(select(2, check.hjlab "help bounded --plugins outside"),
    "^hj.problem.bounded {...}.*\n  obstacle .*\n  initial ", true)
  lu.assertStrContains(select(2, check.hjlab "help evolution"), "^hj.evolution {...}", true)
end

function tests.the_signature_covers_each_extra_field()
  local function sign(name, fields) return signatures.of(cone(name, fields), line, hj.method.weno {}, {}) end
  local all = {
    sign("twice", {}), sign("twice", { obstacle = 0 }), sign("twice", { ceiling = 0 }), sign("twice", { obstacle = 1e-6 }),
    sign("twice", { obstacle = 0, ceiling = 1 }), sign("twice", { obstacle = function(_, t) return t end }),
  }
  for i, ours in ipairs(all) do
    for j, stored in ipairs(all) do
      local ok, message = pcall(signatures.check, "file", ours, stored)
      lu.assertEquals(ok, i == j)
      lu.assertStrContains(message or "extra fields", "extra fields")
    end
  end
  check.refuses(function() signatures.check("file", sign("old", { floor = 1 }), sign("old", { floor = 2 })) end, "own options")
  signatures.check("file", sign("old", { floor = 1 }), sign("evolution", {})) -- which is all that release 0.1 stored
end

local RESUMED = [[
  local hj = require "hjlab"
  local problem = hj.problem.bounded { H = function(x, u, p) return math.abs(p) end, initial = math.abs, time = 0.3,
    obstacle = tonumber(os.getenv "OBSTACLE") }
  local count = 0
  local u = hj.solve(problem, hj.mesh.interval { from = -1, to = 1, cells = 40 }, hj.method.lifted {}, { times = 6,
    snapshot = function()
      count = count + 1
      assert(count < 4 or not os.getenv "FAIL", "stopped")
    end })
  print(("%d %a"):format(count, u(0.55)))]]

function tests.a_checkpoint_resumes_with_the_same_field_only()
  check.write("resumed.lua", RESUMED)
  local function run(environment, flags)
    return check.shell(("%s '%s/bin/hjlab' run resumed.lua --plugins outside %s"):format(environment, check.build, flags))
  end
  local _, unbroken = run("OBSTACLE=0.25", "")
  lu.assertStrContains(unbroken, "^7 ", true)
  lu.assertStrContains(select(3, run("OBSTACLE=0.25 FAIL=1", "--checkpoint 1e-9")), "stopped")
  lu.assertStrContains(select(3, run("OBSTACLE=0.26", "--resume")), "differs in its equation or its extra fields")
  local _, resumed, said = run("OBSTACLE=0.25", "--resume")
  lu.assertStrContains(said, "resuming at t = 0.1")
  lu.assertEquals(resumed, unbroken)
end

function tests.a_problem_of_the_release_works_with_its_method_and_no_other()
  local problem = cone("old", { floor = 0.25 })
  check.refuses(function() hj.solve(problem, line, hj.method.weno {}) end,
    "method.weno does not understand 'floor'; methods that fit: example, old")
  lu.assertEquals(hj.solve(problem, line, hj.method.old {}, { snapshot = function() end }).stats.floor, 0.25)
  lu.assertStrContains(check.said(), "^warning: method.old may ignore 'floor' of problem.old[^\n]*\n$", true)
  hj.solve(cone("old", {}), line, hj.method.weno {})
  lu.assertEquals(check.said(), "")
end

function tests.a_method_must_deliver_its_snapshots()
  local count = 0
  local function snapshot() count = count + 1 end
  hj.solve(cone("evolution", {}), line, hj.method.example { inner = "weno" }, { snapshot = snapshot })
  lu.assertEquals(count, 11)
  check.refuses(function() hj.solve(cone("old", {}), line, hj.method.old { deaf = true }, { snapshot = snapshot }) end,
    "method.old delivered 0 of the 11 snapshots")
end

function tests.fields_and_counts_pass_through_a_team()
  if not check.exists(check.build .. "/lib/hjlab/team.mpi.so") then
    lu.skip "MPI is left out"
  end
  check.write("ranks.lua", [[
    local hj = require "hjlab"
    local function cone(name, fields)
      fields.H, fields.initial, fields.time = function(x, u, p) return math.abs(p) end, math.abs, 0.3
      return hj.problem[name](fields)
    end
    local line, watch = hj.mesh.interval { from = -1, to = 1, cells = 40 }, { snapshot = function() end }
    print(("%.6f"):format(hj.solve(cone("bounded", { obstacle = 0.25 }), line, hj.method.lifted {}, watch)(0)))
    print(hj.solve(cone("old", { floor = 0.5 }), line, hj.method.old {}, watch).stats.floor)
    print(select(2, pcall(hj.solve, cone("old", {}), line, hj.method.old { deaf = true }, watch)):match "delivered.-snapshots")]])
  lu.assertEquals(check.output_of("%s run ranks.lua --plugins outside", check.mpirun(2)),
    "0.250000\n0.5\ndelivered 0 of the 11 snapshots\n")
end

function tests.an_outside_method_plans_its_levels()
  local problem, seen = hj.problem.walled { H = "eikonal", boundary = 0 }, {}
  local u = hj.adapt(problem, hj.mesh.interval { cells = 4 }, hj.method.planner {}, {
    bulk = 1,
    max_dofs = 1600,
    each = function(v, estimate)
      seen[#seen + 1] = { v.stats.level, v.stats.started, v.mesh.cells }
      check.near(estimate.estimate, 1 / v.mesh.cells, 1e-9, "the variation in a cell")
    end,
  })
  lu.assertEquals(seen, { { 1, false, 4 }, { 2, true, 4 }, { 3, true, 8 }, { 4, true, 8 }, { 5, true, 16 }, { 6, true, 16 } })
  lu.assertEquals(u.stats.dofs, 1600)
  lu.assertEquals(check.said(), "warning: hj.adapt stopped at 1600 unknowns before the planner was content; raise max_dofs\n")
  check.refuses(function() hj.adapt(problem, line, hj.method.planner { level = -1 }) end, "it has no plan")
end

function tests.a_method_without_a_plan_gets_the_estimator_of_the_problem()
  local wrapper = hj.method.example { inner = "hjb" }
  local _, levels = hj.adapt(hj.monge_ampere { det = 1, boundary = 0 }, check.box(2), wrapper, { max_dofs = 1 })
  lu.assertIsNumber(levels.rows[1].bound)
  hj.adapt(hj.problem.walled { H = "eikonal", boundary = 0 }, line, hj.method.sweeping {}, {
    max_dofs = 1,
    each = function(_, estimate) lu.assertIsNumber(estimate.residual) end,
  })
  check.refuses(function() hj.adapt(cone("evolution", {}), line, hj.method.weno {}) end, "has a default estimator; give the option")
end

check.run(tests)
