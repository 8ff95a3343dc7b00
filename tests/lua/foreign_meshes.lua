-- Gmsh files written by other projects, against the figures in their index. They are not part of
-- the repository; the suite is skipped without them.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"

local folder = (os.getenv "HJLAB_FOREIGN_MESHES" or check.root .. "/../shared/meshes") .. "/"
local index = check.read(folder .. "INDEX.md")
if not index then
  print "1..0 # SKIP no foreign meshes; set HJLAB_FOREIGN_MESHES to their folder"
  return
end

local tests = {}

local function load(name)
  return hj.mesh.gmsh { file = folder .. name }
end

local ROW = "\n| (%S+%.msh) |[^|]*|([^|]*)| (%d+) | ([%d.]+) | ([%d.]+) | ([%d.]+) |[^|]*| ([^|]*) |"
for name, kinds, vertices, area, length, inradius, groups in index:gmatch(ROW) do
  tests[name] = function()
    local mesh, cells = load(name), 0
    for count in kinds:gmatch "(%d+) %a" do
      cells = cells + tonumber(count)
    end
    lu.assertEquals({ mesh.cells, mesh.vertices }, { cells, tonumber(vertices) })
    check.within(1e-7, mesh.measure, tonumber(area), "the area")
    check.within(1e-7, mesh.boundary_measure, tonumber(length), "the boundary")
    for group in groups:gmatch "%d:#?([^,]+)" do
      lu.assertTableContains(mesh.groups, group)
    end
    while mesh.vertices < 4000 do
      mesh = mesh:refine()
    end
    local u = hj.solve(hj.stationary { H = check.eikonal, boundary = 0 }, mesh, hj.method.best_approximation {})
    lu.assertTrue(u.stats.converged)
    check.within(0.08, select(2, u:range()), tonumber(inradius), "the inradius")
    lu.assertNotStrContains(check.said(), "warning")
  end
end
assert(tests["skfem-annulus.msh"], "the index has changed its layout")

function tests.volumes_and_curved_surfaces_are_refused()
  check.refuses(function() load "refuse-volume-cube.msh" end, "3-D volume mesh; only planar 2-D meshes are supported")
  check.refuses(function() load "refuse-curved-surface.msh" end, "the surface is not planar")
end

function tests.a_piece_without_data_is_unreachable()
  local mesh = load "lehrfem-test1.msh"
  local x, y = check.read(mesh:write(check.scratch .. "nodes.csv")):match "\n(.-),(.-)\n"
  local problem = hj.stationary { H = check.eikonal, sources = { { tonumber(x), tonumber(y) } } }
  check.refuses(function() hj.solve(problem, mesh, hj.method.best_approximation {}) end, "of the 39 vertices are unreachable")
end

function tests.line_endings_do_not_matter()
  local text = check.read(folder .. "skfem-oriented_squares.msh")
  local ours, theirs = hj.mesh.gmsh { file = check.write("lf.msh", (text:gsub("\r", ""))) }, load "skfem-oriented_squares.msh"
  lu.assertEquals({ ours.cells, ours.measure, ours.groups }, { theirs.cells, theirs.measure, theirs.groups })
end

function tests.groups_are_kept_or_their_absence_explained()
  lu.assertEquals(load "petsc-qua-8node.msh":group "Neumann".dim, 1)
  lu.assertStrContains(check.said(), "straightened")
  check.refuses(function() load "omegah-square-4.0.msh":group "inlet" end, "no groups at all")
  check.refuses(function() load "skfem-annulus.msh":group "inlet" end, "exter", "inter")
end

check.run(tests)
