-- Each allocation of a small solve is made to fail in turn. That must give an error which says so, or
-- else the same result; the sanitizers see to leaks.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"
local solves = require "small_solves"
local starve = require "starve"

local tests = {}

--- The same functions in every run, so that they are traced only once.
local function keeping()
  local kept = {}
  return function(role, f)
    kept[role] = kept[role] or f
    return kept[role]
  end
end

local function fail_each(job)
  local wanted, counts = job(), {}
  for _, where in ipairs { "C", "Lua" } do
    for n = 1, math.huge do
      if n % 16 == 0 then
        collectgarbage() -- Lua runs no finalizers in the collections that a failure sets off
      end
      local reached, ran, result = starve(where, n, job)
      if ran then
        check.within(1e-6, result, wanted, ("the result without allocation %d in %s"):format(n, where))
      else
        lu.assertStrContains(tostring(result), "memory", false, ("allocation %d in %s"):format(n, where))
      end
      if not reached then
        counts[where] = n - 1
        break
      end
    end
    check.below(5, counts[where], "the number of allocations")
  end
  print(("# %d allocations in C and %d in Lua"):format(counts.C, counts.Lua))
end

for name, solve in pairs(solves) do
  tests[name] = function()
    local wrap = keeping()
    fail_each(function() return solve(wrap):error("L1", 0) end)
  end
end

function tests.what_examines_a_solution()
  local bowl, cone = solves.hjb(keeping()), solves.sweeping(keeping())
  fail_each(function()
    local quadtree = bowl.mesh:refine { cells = { 1 } }
    local saddle = hj.solve(hj.monge_ampere { det = 0, boundary = cone }, quadtree, hj.method.hjb { operator = "pucci" })
    return bowl:estimate(hj.estimator.alexandrov {}).estimate + saddle:envelope { samples = 1 }(0.5, 0.5)
  end)
  fail_each(function()
    return cone:estimate(hj.estimator.residual {}).estimate + cone:path(0.3, 0.6).length + cone.mesh:refine { cells = { 2 } }:refine().cells
  end)
end

require "hjlab.native".add_plugin_folder(check.build .. "/tests/plugins")

function tests.added_terms()
  local H = hj.hamiltonian.eikonal {}
  fail_each(function()
    local terms = { hj.term.trial {}, hj.functional.least_squares { terms = hj.term.trial { form = "bend", place = "cells" } } }
    local method = hj.method.best_approximation { functional = hj.functional.l1 { entropy = "none", terms = terms } }
    return hj.solve(hj.stationary { H = H, boundary = 0 }, check.box(2), method).stats.functional
  end)
end

function tests.a_limiter()
  local problem = hj.evolution { H = hj.hamiltonian.advection { velocity = { 1, 1 } }, initial = 1, boundary = 0, time = 0.01 }
  fail_each(function() return hj.solve(problem, check.box(2), hj.method.ldg { limiter = "blur", step = 0.01 })(0.3, 0.3) end)
end

function tests.files()
  local u = solves.marching(keeping())
  fail_each(function()
    u:slice { x = 0.5 }:write "u.vtu"
    u:write "u.msh"
    return hj.grid { file = check.scratch .. u:write "u.csv" }(0.3, 0.3) + hj.grid { file = check.scratch .. u:write "u.npy" }(0.3, 0.3)
      + hj.load(u:write "u.hjf")(0.3, 0.3)
  end)
end

check.run(tests)
