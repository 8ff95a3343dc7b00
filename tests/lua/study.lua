-- hj.study, its files and reports; and minimizers and estimators written in Lua.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"

local tests = {}

local function wave(x, t) return math.sin(2 * math.pi * (x - t)) end
local function drift(x, u, p) return p end
local known = hj.evolution { H = drift, initial = wave, exact = wave, time = 0.1 }
local square = hj.stationary { H = check.eikonal, boundary = 0, exact = check.square_distance }

local function rings(...)
  local meshes = {}
  for k, cells in ipairs { ... } do
    meshes[k] = hj.mesh.interval { cells = cells, periodic = true }
  end
  return meshes
end

function tests.rates_are_observed_per_method_and_parameter()
  local rows = hj.study {
    problem = known, meshes = rings(20, 30), norms = { "L2" }, parameters = { k = { 1, 3 } },
    methods = { function(given) return hj.method.ldg { degree = given.k } end },
  }.rows
  lu.assertEquals({ #rows, rows[1].method, rows[4].method, rows[4].dofs, rows[3].rates }, { 4, "ldg k=1", "ldg k=3", 120, {} })
  check.near(rows[2].rates.L2, 2, 0.1)
  check.near(rows[4].rates.L2, 4, 0.1)
end

function tests.without_an_exact_solution_the_finest_stands_in()
  local meshes = rings(10, 20, 160)
  local study = hj.study { problem = hj.evolution { H = drift, initial = wave, time = 0.1 }, meshes = meshes, methods = { "ldg" } }
  check.within(0.01, study.rows[2].errors.L1, hj.solve(known, meshes[2], hj.method.ldg {}):error "L1")
  lu.assertEquals(study.rows[3].errors, {})
  lu.assertStrContains(check.read(study:write "finest.md"), "finest solution")
end

function tests.a_failure_marks_its_row_and_the_study_goes_on()
  local study = hj.study { problem = known, meshes = rings(8, 16), methods = { "hjb", "ldg", "ldg" } }
  lu.assertStrContains(study.rows[2].failure, "does not fit")
  lu.assertEquals({ study.rows[2].converged, study.rows[4].converged, study.rows[6].method }, { false, true, "ldg (2)" })
  lu.assertStrContains(check.said(), "hjb failed")
  lu.assertStrContains(check.read(study:write "failed.html"), "failed: the method hjb")
end

function tests.bad_studies_are_refused()
  check.refuses(function() hj.study { problem = known, mesh = {} } end, "'mesh'", "meshes")
  check.refuses(function() hj.study { problem = known, meshes = { 8 }, methods = { "ldg" } } end, "meshes[1]")
  check.refuses(function() hj.study { meshes = rings(8), methods = { "ldg" } } end, "expected a problem")
  local study = hj.study { problem = known, meshes = rings(8), methods = { "ldg" } }
  check.refuses(function() study:write "table.xls" end, ".csv")
  check.refuses(function() study:plot("a.png", { kind = "pie" }) end, "convergence")
end

function tests.labels_stay_text_in_every_format()
  local label = '=1+1,"<script>|\\input{x}_%$ é'
  local study = hj.study { problem = known, meshes = rings(8, 16), methods = { hj.method.ldg { label = label } }, title = "</title><b>" }
  check.write("read.py", [[
import csv, json
rows, table = json.load(open("t.json", encoding="utf-8"))["rows"], list(csv.DictReader(open("t.csv", encoding="utf-8")))
assert float(table[1]["L1"]) == rows[1]["errors"]["L1"] and table[1]["method"] == "'" + rows[1]["method"]
open("back.txt", "w", encoding="utf-8").write(rows[0]["method"] + " " + rows[1]["errors"]["L1"].hex())]])
  study:write "t.json"
  study:write "t.csv"
  lu.assertEquals({ check.shell "/usr/bin/python3 read.py" }, { 0, "", "" })
  local name, value = check.read "back.txt":match "^(.*) (%S+)$"
  lu.assertEquals({ name, tonumber(value) }, { label, study.rows[2].errors.L1 })
  lu.assertStrContains(check.read(study:write "t.tex"), [[\textless{}script\textgreater{}\textbar{}\textbackslash{}input\{x\}\_\%\$]])
  lu.assertStrContains(check.read(study:write "t.md"), [[\<script\>\|\\input{x}\_%\$]])
  local page = check.read(study:write "t.html")
  lu.assertNil(page:find "<script" or page:find "<b>")
end

function tests.a_report_holds_its_figures_its_options_and_its_scenario()
  check.write("reported.lua", [[
    local hj = require "hjlab" -- a < b
    local problem = hj.stationary { H = hj.hamiltonian.eikonal {}, boundary = 0 }
    local study = hj.study { problem = problem, meshes = { hj.mesh.box { cells = 4 } }, methods = { hj.method.best_approximation {} } }
    local mesh = hj.mesh.box { cells = hj.params { cells = 2 }.cells }
    mesh:plot "same.png"
    hj.report { title = "T", study, "Words.", mesh }:write "r.html"]])
  lu.assertEquals(check.hjlab "run reported.lua cells=3", 0)
  local page = check.read "r.html"
  for _, text in ipairs { "a &#60; b", "cells=3", "hjlab " .. hj.version, "hj.minimizer.primal_dual { ", "degree = 1", "<p>Words." } do
    lu.assertStrContains(page, text)
  end
  check.write("last.txt", page:match '.*base64,(.-)"')
  lu.assertEquals(check.shell "base64 -d last.txt | cmp - same.png", 0)
end

function tests.a_minimizer_in_lua_reaches_the_least_squares_solution()
  local descent = hj.define("minimizer", function(objective, v)
    for _ = 1, 3000 do
      local _, gradient = objective.eval(v)
      for i = 1, #v do
        v[i] = v[i] - 0.05 * gradient[i]
      end
    end
    return { converged = true, iterations = 3000 }
  end)
  local problem = hj.stationary { H = function(x, u, p) return u + p / 2 - 1 end, boundary = 0 }
  local function solve(by)
    return hj.solve(problem, hj.mesh.interval { cells = 6 }, hj.method.best_approximation { functional = "least_squares", minimizer = by })
  end
  collectgarbage()
  check.near(solve(descent)(0.5), solve "newton"(0.5), 1e-6)

  local kept
  check.refuses(function() solve(hj.define("minimizer", function(objective) kept = objective end)) end, "'converged'")
  check.refuses(function() kept.eval {} end, "after its minimizer")
  check.refuses(function() solve(hj.define("minimizer", function() error "mine" end)) end, "mine")
  check.refuses(function() solve(hj.define("minimizer", function(_, v) v[2] = 0 / 0 return { converged = true } end)) end, "v[2]")
end

function tests.an_estimator_in_lua_steers_adaptivity()
  local leftmost = hj.define("estimator", function(u)
    local indicators = {}
    for cell = 1, u.mesh.cells do
      local a, b, c = table.unpack(u.mesh:corners(cell))
      indicators[cell] = a[1] + b[1] + c[1] < 0.75 and 1 or 0
    end
    return { estimate = 1 / u.mesh.cells, indicators = indicators }
  end)
  local u = hj.adapt(square, check.box(4), hj.method.sweeping {}, { estimator = leftmost, tolerance = 0.01 })
  lu.assertEquals({ u.stats.converged, u:estimate(leftmost).estimate }, { true, 1 / u.mesh.cells })
  check.near(u.mesh.h, 2^0.5 / 4, 1e-12) -- the right side is as it was
  check.refuses(function() u:estimate(hj.define("estimator", function() return { estimate = 1 } end)) end, "indicators")
  check.refuses(function() u:estimate(hj.define("estimator", function(v) return v:estimate(leftmost) end)) end, "problem")
end

check.run(tests)
