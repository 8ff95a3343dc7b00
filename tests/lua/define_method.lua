-- Methods in Lua.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"
local pieces = require "own_pieces"

local tests = {}

local monotone = hj.define("method", pieces.monotone(1), { label = "monotone", accepts = "evolution" })

local function wave(x, y, t)
  return math.sin(2 * math.pi * (x + y - t))
end
local drift = hj.evolution { H = function(x, y, u, p, q, t) return (p + q) / 2 end, initial = wave, time = 0.1, exact = wave }
local function torus(n)
  return hj.mesh.box { cells = n, periodic = true }
end

local richardson = hj.define("method", function(problem, mesh)
  local coarse, fine = hj.solve(problem, mesh, monotone), hj.solve(problem, mesh:refine(), monotone)
  return 2 * fine(mesh:coordinates()) - hj.array(coarse), { dofs = fine.stats.dofs }
end, { label = "richardson" })

-- Dijkstra's method along the edges of any mesh, by relaxation.
local along_edges = hj.define("method", function(problem, mesh)
  local x, y = mesh:coordinates()
  local u, history = hj.array(#x, math.huge), {}
  for group, data in pairs(type(problem.boundary) == "table" and problem.boundary or { problem.boundary }) do
    for _, i in ipairs(mesh:boundary_vertices(group ~= 1 and group or nil)) do
      u[i] = data(x[i], y[i])
    end
  end
  repeat
    local changes = 0
    for cell = 1, mesh.cells do
      for _, i in ipairs(mesh:cell_vertices(cell)) do
        for _, j in ipairs(mesh:cell_vertices(cell)) do
          local through = u[j] + math.sqrt((x[i] - x[j])^2 + (y[i] - y[j])^2)
          u[i], changes = math.min(u[i], through), changes + (through < u[i] and 1 or 0)
        end
      end
    end
    history[#history + 1] = changes
  until changes == 0
  return hj.field(mesh, u), { iterations = #history, history = history, mine = 0.5 }
end, { label = "edges", accepts = function(problem, mesh) return mesh.simplicial, "it needs triangles" end })

local square = hj.stationary { H = "eikonal", boundary = 0, exact = check.square_distance }

function tests.a_study_shows_the_orders_of_a_scheme_and_of_its_extrapolation()
  local rows = hj.study { problem = drift, meshes = { torus(32), torus(64) }, methods = { monotone, richardson }, norms = { "nodal" } }.rows
  lu.assertEquals({ rows[2].method, rows[2].dofs, rows[4].method, rows[4].dofs }, { "monotone", 65 * 65, "richardson", 129 * 129 })
  check.near(rows[2].rates.nodal, 1, 0.1)
  check.near(rows[4].rates.nodal, 2, 0.3)
end

function tests.snapshots_have_their_times_and_are_saved()
  local forwarding = hj.define("method", function(problem, mesh, snapshots) return hj.solve(problem, mesh, monotone, snapshots) end)
  for _, method in ipairs { monotone, forwarding } do
    local times = {}
    local u = hj.solve(drift, torus(64), method, { times = { 0.02, 0.05 }, snapshot = function(now)
      times[#times + 1] = now.time
      check.below(now:error "Linf", 0.7 * now.time)
    end })
    lu.assertEquals({ times, u.time, u.stats.converged, u.stats.iterations }, { { 0.02, 0.05 }, 0.1, true, 16 })
    local saved = hj.load(u:write "u.hjf", { problem = drift })
    lu.assertEquals({ saved:error "L1", saved.stats.iterations }, { u:error "L1", 16 })
  end
end

function tests.a_method_on_triangles_reports_statistics_and_adapts()
  local from_the_left = hj.stationary { H = "eikonal", boundary = { left = 2 }, exact = function(x, y) return 2 + x end }
  local u = hj.solve(from_the_left, hj.mesh.box { cells = 4, shape = "triangle" }, along_edges)
  check.below(u:error "Linf", 1e-14)
  lu.assertEquals({ u.stats.mine, u.stats.history[u.stats.iterations], u.stats.dofs }, { 0.5, 0, 25 })
  local last, levels = hj.adapt(square, check.unstructured(3), along_edges, { max_dofs = 100 })
  lu.assertEquals(levels.rows[#levels.rows].method, "edges")
  check.below(levels.rows[1].dofs, last.stats.dofs)
  check.below(last:error "L1", levels.rows[1].errors.L1)
end

local function look(problem, mesh, body, options)
  hj.solve(problem, mesh, hj.define("method", function(...)
    body(...)
    return hj.array(mesh.vertices)
  end, options))
end

function tests.the_fields_of_the_problem_can_be_evaluated()
  local function H(x, y, u, p, q) return x * p^2 + u * q - y end
  look(hj.stationary { H = H, sources = { { 0.5, 0.25, value = 3 } } }, check.box(2), function(problem)
    lu.assertEquals({ problem.H(2, 3, 4, 5, 6), problem.dH(2, 3, 4, 5, 6) }, { 71, 6, 20, 4 })
    lu.assertEquals(problem.H(2, 3, 4, hj.array { 5, 1 }, 6)[2], 23)
    lu.assertEquals(select(2, problem.dH(2, 3, 4, { 5, 1 }, 6))[2], 4)
    lu.assertEquals({ problem.equation, problem.time, problem.sources, problem.boundary, problem.exact, problem.initial },
      { "stationary", 0, { { 0.5, 0.25, value = 3 } }, false, false, false })
    check.refuses(function() problem.H(1, 2, 3) end, "H takes 5 arguments", "got 3")
    check.refuses(function() return problem.intial end, "did you mean 'initial'")
  end)
  look(drift, torus(2), function(problem)
    check.near(problem.initial(0.1, 0.2), wave(0.1, 0.2, 0), 1e-15)
    check.near(problem.exact(0.1, 0.2, 0.07), wave(0.1, 0.2, 0.07), 1e-15)
    check.refuses(function() problem.H(1, 2, 3, 4, 5) end, "6 arguments here (x, u, p, t)")
    check.refuses(function() problem.exact(1, 2, hj.array(1)) end, "the time must be one number")
  end)
  look(hj.monge_ampere { det = 4, boundary = 1 }, check.box(2), function(problem)
    lu.assertEquals({ problem.equation, problem.det(0, 0), problem.boundary(0, 0), problem.H }, { "monge_ampere", 4, 1, false })
  end)
end

function tests.its_fields_make_other_problems_that_are_traced()
  local in_halves = hj.define("method", function(problem, mesh)
    local function twice(x, y, u, p, q, t) return 2 * problem.H(x, y, u, p, q, t) end
    local half = hj.solve(hj.evolution { H = problem.H, initial = problem.initial, time = problem.time / 2 }, mesh, hj.method.weno {})
    return hj.solve(hj.evolution { H = twice, initial = half, time = problem.time / 4 }, mesh, hj.method.weno {})
  end)
  check.below(hj.solve(drift, torus(32), in_halves):error "Linf", 1e-4)
  lu.assertEquals(check.said(), "")
end

function tests.a_problem_outlives_its_method_and_a_method_may_call_itself()
  local kept, depth, nested = nil, 0, nil
  nested = hj.define("method", function(problem, mesh)
    kept, depth = problem, depth + 1
    return hj.solve(problem, mesh:refine(), mesh.cells < 8 and nested or hj.method.sweeping {})
  end)
  local u = hj.solve(hj.stationary { H = function(x, y, u, p, q) return p^2 + q^2 - depth / 3 end, boundary = 0 }, check.box(1), nested)
  collectgarbage()
  lu.assertEquals({ depth, u.mesh.vertices, kept.H(0, 0, 0, 2, 0) }, { 3, 81, 3 })
  check.near(u(0.5, 0.25), 0.25, 0.01)
end

function tests.extra_fields_go_only_to_a_method_that_understands_them()
  check.compile(check.write("weighed.c", [[
    #include <hjlab.h>
    static const hj_option options[] = {{.name = "floor", .type = HJ_OPTION_OBJECT, .allows = "function"},
                                        {.name = "rates", .type = HJ_OPTION_REAL, .depth = 1}, {0}};
    static const hj_problem_ops ops = {.size = sizeof ops, .extends = "evolution"};
    const hj_plugin hj_plugin_entry = {HJ_PLUGIN("problem", "floored"), .doc = "", .options = options, .ops = &ops};]]),
    check.scratch .. "plugins/problem.floored.so")
  require "hjlab.native".add_plugin_folder(check.scratch .. "plugins")
  local both = hj.problem.floored { H = "quadratic", initial = 0, time = 1,
    floor = function(x, y, t) return x + y * t end, rates = { 1, 2 } }
  check.refuses(function() hj.solve(both, torus(2), monotone) end, "does not understand")
  local seen = {}
  local function note(problem)
    seen[#seen + 1] = { problem.equation, problem.floor(1, 2, 0.5), problem.rates }
  end
  look(both, torus(2), note, { understands = "floor rates" })
  look(hj.problem.floored { H = "quadratic", initial = 0, time = 1, floor = 3 }, torus(2), note, { understands = "floor rates" })
  lu.assertEquals(seen, { { "evolution", 2, { 1, 2 } }, { "evolution", 3, false } })
end

function tests.a_plugin_may_hand_it_a_changed_problem()
  check.compile(check.write("halved.c", [[
    #include <hjlab.h>
    static const hj_option options[] = {{.name = "inner", .type = HJ_OPTION_OBJECT, .allows = "method"}, {0}};
    static hj_status accepts(const void *c, const hj_problem *p, const hj_mesh *m, hj_error *err) { return HJ_OK; }
    static hj_status solve(const void *c, const hj_problem *p, hj_mesh *m, hj_field **out, hj_record *stats, hj_error *err) {
        hj_problem half = *p;
        half.time /= 2;
        return hj_solve(&half, m, *(hj_object *const *)c, out, stats, err);
    }
    static const hj_method_ops ops = {sizeof ops, accepts, solve};
    const hj_plugin hj_plugin_entry = {HJ_PLUGIN("method", "halved"), .doc = "", .options = options,
        .config_size = sizeof(void *), .ops = &ops};]]),
    check.scratch .. "halving/method.halved.so")
  require "hjlab.native".add_plugin_folder(check.scratch .. "halving")
  local u = hj.solve(drift, torus(32), hj.method.halved { inner = richardson })
  lu.assertEquals(u.time, 0.05)
  check.below(u:error "nodal", 2e-3)
end

function tests.not_to_converge_is_passed_on()
  local inner = hj.define("method", function(_, mesh) return hj.array(mesh.vertices), { converged = false, iterations = 7 } end)
  local u = hj.solve(square, check.box(2),
    hj.define("method", function(problem, mesh) return hj.solve(problem, mesh, inner) end, { label = "outer" }))
  lu.assertFalse(u.stats.converged)
  lu.assertStrContains(check.said(), "outer did not converge in 7 iterations")
end

function tests.bad_methods_are_refused()
  local function solve(body, snapshots)
    hj.solve(drift, torus(1), hj.define("method", body), snapshots and { times = snapshots, snapshot = type })
  end
  local zeros, kept = hj.array(4), nil
  for _, case in ipairs {
    { function() end, nil, "its result must be a field", "got nil" },
    { function() return { 1, 2 } end, nil, "each of the 4 vertices" },
    { function() return zeros / 0 end, nil, "NaN" },
    { function() return zeros, 1 end, nil, "a table of statistics" },
    { function() return zeros, { name = "x" } end, nil, "the statistic name" },
    { function() return zeros, { converged = 1 } end, nil, "true or false" },
    { function() return hj.field(hj.mesh.interval { cells = 3 }, zeros) end, nil, "in 1 dimensions" },
    { function() error "mine" end, nil, "mine" },
    { function() coroutine.yield() end, nil, "yield" },
    { function() return zeros end, 2, "gives no snapshots" },
    { function(_, _, snapshots) kept = snapshots return zeros end, 2, "delivered 0 of the 3" },
    { function(_, _, snapshots) snapshots.snapshot(zeros) end, nil, "snapshots.times has only 0" },
  } do
    check.refuses(function() solve(case[1], case[2]) end,
      ("define_method.lua:%d) failed"):format(debug.getinfo(case[1], "S").linedefined), table.unpack(case, 3))
  end
  check.refuses(function() kept.snapshot(zeros) end, "after its method has returned")
  check.refuses(function() hj.solve(drift, torus(2), monotone, { times = 1, snapshot = function() error "theirs" end }) end, "theirs")
  check.refuses(function() hj.solve(square, check.box(2), monotone) end, "monotone", "accepts only: evolution", "methods that fit")
  check.refuses(function() hj.solve(square, check.box(2), along_edges) end, "it needs triangles")
  check.refuses(function() hj.define("method", print, { accepts = true }) end, "accepts must be names of equations")
  check.refuses(function() hj.define("minimizer", print, { over = "cell" }) end, "unknown option 'over'")
  check.refuses(function() hj.define("estimator", print, { label = 1 }) end, "label must be a string")
  check.refuses(function() hj.define("estimator", print, "mine") end, "in braces")
end

check.run(tests)
