-- The residual estimator, local refinement, and hj.adapt.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"

local tests = {}
local pentagon = check.pentagon

function tests.random_refinement_stays_conforming_and_keeps_its_groups()
  local mesh = hj.mesh.polygon { points = check.L_SHAPE, lines = { { { 0.2, 0 }, { 0.2, 0.7 } } }, size = 0.3 }
  for _ = 1, 12 do
    local cells = { 1 }
    for k = 2, 12 do
      cells[k] = math.random(mesh.cells)
    end
    local finer = mesh:refine { cells = cells }
    check.below(mesh.cells, finer.cells)
    mesh = finer
    check.near(mesh.boundary_measure, 4, 1e-11) -- a hanging node would add to it
    check.near(mesh.measure, 0.75, 1e-11)
    check.near(mesh:group "line1".measure + mesh:group "outer".measure, 4.7, 1e-11)
  end
  lu.assertEquals(hj.mesh.interval { cells = 4 }:refine { cells = { 2, 4 } }.cells, 6)
  check.refuses(function() mesh:refine { cells = { 0 } } end, "numbered from 1")
  lu.assertEquals(check.box(2):refine { cells = { 1 } }.hanging, 2)
  check.refuses(function() hj.mesh.box { periodic = true }:refine { cells = { 1 } } end, "periodic")
end

function tests.the_estimate_follows_the_error()
  for _, method in ipairs { check.l1 {}, hj.method.sweeping {}, hj.method.marching {} } do
    for _, size in ipairs { 0.08, 0.02 } do
      local u = hj.solve(pentagon.problem, pentagon.mesh(size), method)
      local figures, sum = u:estimate(hj.estimator.residual {}), 0
      lu.assertEquals({ #figures.indicators, figures.bound }, { u.mesh.cells, nil })
      for _, indicator in ipairs(figures.indicators) do
        sum = sum + indicator
      end
      check.within(1e-12, sum, figures.estimate)
      check.near(figures.estimate / u:error "Linf", 4, 3)
    end
  end
  local exact = hj.solve(hj.stationary { H = "eikonal", boundary = 0 }, check.aligned(6), check.l1 {})
  check.below(exact:estimate(hj.estimator.residual {}).estimate, 1e-12)
end

function tests.adapting_beats_uniform_refinement()
  local u, levels = hj.adapt(pentagon.problem, pentagon.mesh(0.1), check.l1 {}, { max_dofs = 10000 })
  local uniform = hj.solve(pentagon.problem, pentagon.mesh(0.0082), check.l1 {})
  lu.assertTrue(u.stats.converged and u.stats.dofs <= 10000 and uniform.stats.dofs >= 10000)
  check.below(3 * u:error "Linf", uniform:error "Linf")
  lu.assertEquals(levels.rows[#levels.rows].errors.Linf, u:error "Linf")
  lu.assertEquals(check.said(), "")
end

function tests.a_tolerance_is_met_or_missed_aloud()
  local problem = hj.stationary { H = "eikonal", boundary = 0 }
  for _, mesh in ipairs { check.box(5), hj.mesh.interval { nodes = { 0, 0.3, 1 } } } do
    for _, method in ipairs { hj.method.sweeping {}, hj.method.marching {} } do
      local u, levels = hj.adapt(problem, mesh, method, { tolerance = 0.02 })
      lu.assertTrue(u.stats.converged)
      check.below(levels.rows[#levels.rows].estimate, 0.02)
      check.below(0.02, levels.rows[#levels.rows - 1].estimate)
    end
  end
  lu.assertFalse(hj.adapt(problem, check.unstructured(5), hj.method.sweeping {}, { tolerance = 1e-6, max_dofs = 300 }).stats.converged)
  lu.assertStrContains(check.said(), "above the tolerance 1e-06; raise max_dofs")
  check.refuses(function() hj.adapt(problem, check.box(5), check.l1 {}, { maxdofs = 1 }) end, "did you mean 'max_dofs'", "adapt.lua:")
end

check.run(tests)
