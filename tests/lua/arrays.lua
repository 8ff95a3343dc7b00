-- Arrays, and the ways between them and meshes and fields.
local check = require "check"
local hj = require "hjlab"
local lu = require "luaunit"

local tests = {}

local function list(array)
  return { table.unpack(array) }
end

function tests.an_array_reads_like_a_list()
  local a = hj.array { 3, 1.5, -2 }
  local copy = hj.array(a)
  a[2] = 7
  lu.assertEquals({ #a, list(a), list(copy), a[0], a[4], a[1.5], a.shape }, { 3, { 3, 7, -2 }, { 3, 1.5, -2 } })
  lu.assertEquals({ a:sum(), a:range() }, { 8, -2, 7 })
  lu.assertEquals({ list(hj.array(2)), list(hj.array(2, 5)), #hj.array {} }, { { 0, 0 }, { 5, 5 }, 0 })
  local seen = 0
  for _ in ipairs(a) do
    seen = seen + 1
  end
  lu.assertEquals(seen, 3)
  lu.assertNaN((hj.array { 1, 0 / 0, 2 }:range()))
end

function tests.operators_give_the_bits_of_lua()
  local function formula(a, b)
    return -(2 - a) * b / (3 + b) + a^2 - 1 / a + (a / 7)^b * 2^a - b * 0.1 + (b - 1)
  end
  local a, b = {}, {}
  for i = 1, 37 do
    a[i], b[i] = check.uniform(0.5, 2), check.uniform(-1, 1)
  end
  local result = formula(hj.array(a), hj.array(b))
  for i = 1, #a do
    lu.assertEquals(result[i], formula(a[i], b[i]))
  end
  lu.assertEquals(list(b - hj.array(a)), list(hj.array(b) - a))
end

function tests.map_is_traced_on_long_arrays_and_called_on_short_ones()
  local function f(a, b, c)
    return a > b and math.sin(a) * c or math.max(a * b, 0.1)
  end
  for _, cells in ipairs { 3, 40 } do
    local x, y = check.box(cells):coordinates()
    for _, how in ipairs { f, check.untraced(f), check.untraced(f) } do
      local result = x:map(how, y, 3)
      lu.assertEquals(result.shape, { cells + 1, cells + 1 })
      for i = 1, #x do
        check.near(result[i], f(x[i], y[i], 3), 1e-15)
      end
    end
    lu.assertEquals(select(2, check.said():gsub("point by point", "")), cells == 3 and 0 or 1)
  end
end

function tests.a_shift_wraps_round_or_stops_at_the_side()
  local mesh = hj.mesh.box { to = { 4, 3, 5 }, cells = { 4, 3, 5 }, periodic = { true, false, true } }
  local x = { mesh:coordinates() }
  local function f(a, b, c)
    return a % 4 + 10 * b + 100 * (c % 5)
  end
  local u = x[1]:map(f, x[2], x[3])
  for axis = 1, 3 do
    for by = -7, 7 do
      local shifted = u:shift(axis, by)
      for i = 1, #u do
        local at = { x[1][i], x[2][i], x[3][i] }
        at[axis] = axis == 2 and math.min(math.max(at[2] + by, 0), 3) or at[axis] + by
        lu.assertEquals(shifted[i], f(table.unpack(at)))
      end
    end
  end
end

function tests.meshes_give_their_vertices_and_cells()
  for _, mesh in ipairs { hj.mesh.box { cells = { 3, 2 } }, hj.mesh.box { cells = 3, shape = "triangle" }, check.unstructured(4) } do
    local x, y = mesh:coordinates()
    lu.assertEquals(#x, mesh.vertices)
    for cell = 1, mesh.cells do
      for k, vertex in ipairs(mesh:cell_vertices(cell)) do
        lu.assertEquals({ x[vertex], y[vertex] }, mesh:corners(cell)[k])
      end
    end
    local outer, left = {}, {}
    for i = 1, #x do
      outer[#outer + 1] = check.square_distance(x[i], y[i]) < 1e-9 and i or nil
      left[#left + 1] = x[i] == 0 and i or nil
    end
    lu.assertEquals(mesh:boundary_vertices(), outer)
    if mesh.groups[1] == "left" then
      lu.assertEquals(mesh:boundary_vertices "left", left)
    end
  end
  for _, shape in ipairs { "box", "triangle" } do
    lu.assertEquals(#hj.mesh.box { cells = 3, periodic = { true, false }, shape = shape }:boundary_vertices(), 8)
  end
  lu.assertEquals(hj.mesh.interval { cells = 4 }:boundary_vertices(), { 1, 5 })
  lu.assertEquals(hj.mesh.box { from = { 1, 0 }, to = { 2, 3 }, cells = { 4, 2 }, periodic = { false, true } }:axes(), {
    { cells = 4, from = 1, to = 2, step = 0.25, periodic = false },
    { cells = 2, from = 0, to = 3, step = 1.5, periodic = true },
  })
  lu.assertNil(check.unstructured(4):axes())
end

function tests.a_field_from_values_is_a_solution_like_any_other()
  local function plane(x, y)
    return 1 + 2 * x - 3 * y
  end
  for _, mesh in ipairs { hj.mesh.box { cells = { 3, 2 } }, check.unstructured(4) } do
    local x, y = mesh:coordinates()
    local u = hj.field(mesh, plane(x, y))
    check.below(u:error("H1", plane), 1e-13)
    lu.assertEquals(list(u:values()), list(plane(x, y)))
    lu.assertEquals(u:values().shape, x.shape)
    lu.assertEquals(hj.load(u:write "u.hjf"):values(), u:values())
    check.below(select(2, ((u(x / 2, 0.3) - plane(x / 2, 0.3))^2):range()), 1e-28)
    local _, by_y = u:gradient(x, y)
    check.near(by_y:sum() / #by_y, -3, 1e-13)
  end
end

function tests.values_and_coordinates_serve_any_basis()
  local rest = hj.evolution { H = function(x, y, u, p, q) return 0 end, initial = function(x, y) return x * y^2 end, time = 1 }
  local u = hj.solve(rest, hj.mesh.box { cells = { 3, 2 } }, hj.method.ldg { degree = 2 })
  local x, y = u:coordinates()
  lu.assertEquals({ #u:values(), u:values().shape }, { 54, { 9, 3, 2 } })
  check.below(select(2, ((hj.array(u) - x * y^2)^2):range()), 1e-26)
  check.near(hj.field(u.mesh, x^2 * y, { basis = "gauss", degree = 2 })(0.3, 0.7), 0.063, 1e-14)
end

function tests.bad_input_is_refused()
  local a, mesh = hj.array(3), check.box(1)
  for _, case in ipairs {
    { function() a[4] = 1 end, "places 1 to 3, and not 4" },
    { function() a[1] = "1" end, "holds numbers, got string" },
    { function() return a + hj.array(2) end, "one length, got 3 and 2" },
    { function() return a + true end, "got boolean" },
    { function() return a:mpa() end, "did you mean 'map'" },
    { function() return a.sum() end, "colon" },
    { function() return a:map(1) end, "a function first" },
    { function() return a:map(function() end) end, "returned nil" },
    { function() return a:shift(1, 1) end, "only values on a box" },
    { function() return mesh:coordinates():shift(3, 1) end, "from 1 to 2, got 3" },
    { function() return hj.array(-1) end, "whole number, got -1" },
    { function() return hj.array(1e15) end, "memory" },
    { function() return hj.array { 1, "x" } end, "item 2 is string" },
    { function() return hj.array "x" end, "got string" },
    { function() return hj.field(mesh, a) end, "each of the 4 vertices", "got 3" },
    { function() return hj.field(mesh, { 1, 2, 0 / 0, 4 }) end, "NaN, as value 3" },
    { function() return hj.field(mesh, 1) end, "an array or a list" },
    { function() return hj.field(a, a) end, "expected a mesh" },
    { function() return hj.field(mesh, a, { basis = "gauss", degree = 1 }) end, "4 coefficients" },
    { function() return hj.field(mesh, a, { degree = -1 }) end, "degree must be" },
    { function() return hj.field(mesh, a, { tiem = 1 }) end, "did you mean 'time'" },
    { function() return mesh:cell_vertices(2) end, "from 1 to 1, got 2" },
    { function() return mesh:boundary_vertices "lfet" end, "left" },
  } do
    check.refuses(function() return (case[1]()) end, "arrays.lua:", table.unpack(case, 2))
  end
end

check.run(tests)
