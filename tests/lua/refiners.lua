-- Refiners: choosing one, and putting one's own in the place of those installed.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"

local tests = {}

local function build(folder, name, source)
  check.compile(check.write(name .. ".c", source), ("%s/%s.so"):format(folder, name))
end

local function run(folder, code)
  check.write("scenario.lua", 'local hj = require "hjlab"\n' .. code)
  local status, output, errors = check.hjlab("run scenario.lua --plugins " .. folder)
  return status == 0 and output or errors
end

--- A refiner of triangles with these members, whose function `refine` has this body.
local function refiner(name, body, members)
  return ([[
    #include <hjlab/support/refinement.h>
    #include <string.h>
    static hj_status refine(const void *config, const hj_mesh *mesh, const bool *marked, hj_mesh **out, hj_error *err) { %s }
    static hj_status halve(const void *config, const hj_mesh *mesh, hj_mesh **out, hj_error *err)
    { return refine(config, mesh, (bool[64]){true}, out, err); }
    static const hj_refiner_ops ops = {.size = sizeof ops, .shapes = "triangle", .refine = refine, %s};
    const hj_plugin hj_plugin_entry = {HJ_PLUGIN("refiner", "%s"), .doc = "a trial", .ops = &ops};]]):format(body, members or "", name)
end

-- Each marked triangle of a small mesh is cut in three, from its centroid.
local THIRDS = [=[
  hj_cells fine = *hj_mesh_describe(mesh)->cells;
  double x[256][2] = {0};
  hj_id corners[256][3];
  size_t first_child[65] = {0};
  memcpy(x, fine.coordinates, fine.vertex_count * sizeof *x);
  for (size_t cell = 0; cell < fine.cell_count; cell++) {
      const hj_id *own = fine.corners + 3 * cell;
      const int children = marked[cell] ? 3 : 1;
      for (int k = 0; k < children; k++) {
          memcpy(corners[first_child[cell] + k], own, sizeof *corners);
          if (!marked[cell]) continue;
          corners[first_child[cell] + k][k] = fine.vertex_count;
          for (int d = 0; d < 2; d++) x[fine.vertex_count][d] += x[own[k]][d] / 3;
      }
      fine.vertex_count += marked[cell];
      first_child[cell + 1] = first_child[cell] + children;
  }
  fine.coordinates = *x;
  fine.corners = *corners;
  fine.cell_count = first_child[fine.cell_count];
  hj_pool pool = {0};
  hj_status status = hj_refine_groups(mesh, first_child, NULL, &pool, &fine, err);
  if (status == HJ_OK) status = hj_mesh_from_cells(&fine, out, err);
  hj_pool_release(&pool);
  return status;]=]

function tests.a_refiner_is_chosen_by_shape_name_or_object()
  local mesh = hj.mesh.box { cells = 2, shape = "triangle" }
  -- The first triangle shares its longest edge with the second.
  for _, choice in ipairs { false, "bisection", hj.refiner.bisection {} } do
    lu.assertEquals(mesh:refine { cells = { 1 }, refiner = choice or nil }.cells, 10)
  end
  lu.assertEquals(check.box(2):refine { cells = { 1 }, refiner = "quadtree" }.cells, 7)
  lu.assertEquals(mesh:refine { cells = {} }.cells, 8)
  lu.assertEquals(check.said(), "")
end

function tests.a_wrong_choice_is_named()
  local mesh = hj.mesh.box { cells = 2, shape = "triangle" }
  local function by(choice)
    return function() mesh:refine { cells = { 1 }, refiner = choice } end
  end
  check.refuses(by "bisect", "there is no refiner 'bisect'", "bisection")
  check.refuses(by "quadtree", "takes the shapes 'box quadrilateral mixed'", "has the shape 'triangle'")
  check.refuses(by(hj.method.marching {}), "expected a refiner", "method.marching")
  check.refuses(by(3), "expected a refiner", "got number")
  check.refuses(function() mesh:refine { refiner = "bisection" } end, "cells = {...}")
  mesh:refine { cells = { 1 }, refinr = "quadtree" }
  lu.assertStrContains(check.said(), "ignores 'refinr'")
end

-- Its name comes after "bisection", and it has no `halve`.
function tests.an_outside_refiner_takes_over_its_shape_and_no_more()
  build("thirds", "refiner.thirds", refiner("thirds", THIRDS))
  lu.assertEquals(run("thirds", [[
    local mesh = hj.mesh.box { cells = 2, shape = "triangle" }
    local finer = mesh:refine { cells = { 1, 3, 8 } }
    print(finer.cells, finer.vertices, ("%.12f"):format(finer.measure), finer:group "top".count)
    print(mesh:refine { cells = { 1 }, refiner = "bisection" }.vertices, mesh:refine().cells)
    print(hj.mesh.box { cells = 2 }:refine { cells = { 1 } }.hanging)]]), "14\t12\t1.000000000000\t2\n10\t32\n2\n")
end

function tests.the_template_keeps_a_box_a_box()
  build("layers", "refiner.layers", (check.read(check.root .. "/plugins/templates/refiner.c"):gsub('"example"', '"layers"')))
  lu.assertEquals(run("layers", [[
    local flat = hj.mesh.box { cells = 4 }:refine { cells = { 1 } }
    local solid = hj.mesh.box { to = { 1, 1, 1 }, cells = 2, periodic = { true, false, false } }:refine { cells = { 2, 4 } }
    print(flat.cells, flat.hanging, solid.cells, #solid.groups, table.concat(solid:corners(2)[7], " "))]]),
    "25\t0\t36\t4\t0.75 0.25 0.25\n")
end

function tests.a_broken_contract_is_an_error()
  local interval = "return hj_mesh_from_axes(1, &(hj_axis){.cells = 1, .to = 1}, out, err);"
  for name, case in pairs {
    empty = { "return HJ_OK;", "{ cells = { 1 } }", "refiner.empty: it gave no mesh" },
    line = { interval, "{ cells = { 1 } }", "refiner.line: it made a 1-D mesh of a 2-D one" },
    lazy = { THIRDS, "()", "refiner.lazy: to halve every edge makes 32 stored cells, not 10" },
  } do
    build(name, "refiner." .. name, refiner(name, case[1], ".halve = halve"))
    lu.assertStrContains(run(name, 'hj.mesh.box { cells = 2, shape = "triangle" }:refine' .. case[2]), case[3])
  end
end

function tests.the_hamiltonian_of_the_page_on_axes_serves_a_shipped_method()
  build("kinetic", "hamiltonian.kinetic", check.read(check.root .. "/docs/plugins/axes.md"):match "```c\n(.-)```")
  check.below(tonumber(run("kinetic", [[
    local function exact(x, y, t) return (x^2 + y^2) / (2 * (1 + t)) end
    local problem = hj.evolution { H = "kinetic", initial = function(x, y) return exact(x, y, 0) end, exact = exact, time = 0.5 }
    print(hj.solve(problem, hj.mesh.box { from = { -1, -1 }, cells = 16 }, hj.method.weno {}):error "nodal")]])), 1e-4)
end

check.run(tests)
