-- What the Lua suites share. A suite fills a table with tests and ends with check.run(tests).
local hj = require "hjlab"
local lu = require "luaunit"
local probe = require "probe"

local check = {
  root = os.getenv "HJLAB_ROOT",
  build = os.getenv "HJLAB_BUILD",
  scratch = os.getenv "HJLAB_SCRATCH" .. "/",
  sanitized = os.getenv "HJLAB_SANITIZED" ~= nil,
  said = probe.said,
  SQUARE = { { 0, 0 }, { 1, 0 }, { 1, 1 }, { 0, 1 } },
  L_SHAPE = { { 0, 0 }, { 1, 0 }, { 1, 0.5 }, { 0.5, 0.5 }, { 0.5, 1 }, { 0, 1 } },
}

function check.run(tests)
  local instances = {}
  for name, test in pairs(tests) do
    instances[#instances + 1] = { name, function()
      math.randomseed(2008)
      probe.said()
      test()
    end }
  end
  table.sort(instances, function(a, b) return a[1] < b[1] end)
  local runner = lu.LuaUnit.new()
  runner:setOutputType "tap"
  runner:runSuiteByInstances(instances)
  os.exit(runner.result.notSuccessCount == 0, true)
end

function check.near(got, wanted, tolerance, what)
  local close = math.abs(got - wanted) <= tolerance
  lu.assertTrue(close, ("%s is %.15g, not %.15g within %.2g"):format(what or "it", got, wanted, tolerance))
end

function check.within(share, got, wanted, what)
  check.near(got, wanted, share * math.abs(wanted), what)
end

function check.below(got, limit, what)
  lu.assertTrue(got < limit, ("%s is %.6g, not below %.6g"):format(what or "it", got, limit))
end

--- The call must raise an error that holds each of the given pieces of text.
function check.refuses(call, ...)
  local ok, message = pcall(call)
  lu.assertFalse(ok, "no error was raised; expected: " .. ...)
  for _, words in ipairs { ... } do
    lu.assertStrContains(tostring(message), words)
  end
end

function check.uniform(low, high)
  return low + (high - low) * math.random()
end

function check.write(name, text)
  local file <close> = assert(io.open(check.scratch .. name, "wb"))
  assert(file:write(text))
  return check.scratch .. name
end

function check.read(path)
  local file <close> = io.open(path, "rb")
  return file and file:read "a"
end

--- Run a shell command; return its status, standard output and standard error.
function check.shell(command)
  local pipe = assert(io.popen(("(%s) 2>%sstderr"):format(command, check.scratch)))
  local output = pipe:read "a"
  local _, _, status = pipe:close()
  return status, output, check.read(check.scratch .. "stderr")
end

--- The output of a shell command that must succeed. The command is a format for the other arguments.
function check.output_of(command, ...)
  local status, output, errors = check.shell(command:format(...))
  lu.assertEquals(status, 0, command .. "\n" .. output .. errors)
  return output
end

function check.hjlab(arguments)
  return check.shell(("'%s/bin/hjlab' %s"):format(check.build, arguments))
end

--- Build a plugin as a user would, from the installed headers and libraries. `file` is FOLDER/KIND.NAME.so.
function check.compile(source, file)
  local flags = ("$(PKG_CONFIG_PATH='%s/lib/pkgconfig' pkg-config --cflags --libs hjlab-support)"):format(check.build)
  local command = ("mkdir -p '%s' && cc -std=c11 -O1 -shared -fPIC '%s' -Wl,--as-needed %s -o '%s'")
    :format(file:match "^(.*)/", source, flags, file)
  lu.assertEquals({ check.shell(command) }, { 0, "", "" })
end

--- The start of a command that runs hjlab on ranks of this machine, over shared memory.
function check.mpirun(ranks, seconds)
  local leaks = "env LSAN_OPTIONS='suppressions=%s/tests/support/mpi_leaks.supp:print_suppressions=0:malloc_context_size=2' "
    .. "LD_PRELOAD='%s/tests/keep_loaded.so' "
  local command = "timeout %d mpirun --allow-run-as-root --oversubscribe --host localhost:%d -n %d --mca pml ob1 --mca btl self,vader "
    .. "--mca oob_tcp_if_include lo --mca odls_base_sigkill_timeout 1 '%s/bin/hjlab'"
  return (check.sanitized and leaks:format(check.root, check.build) or "") .. command:format(seconds or 120, ranks, ranks, check.build)
end

function check.exists(path)
  return os.rename(path, path) ~= nil
end

--- The same function, hidden from the tracer.
function check.untraced(f)
  return function(...) return select(2, pcall(f, ...)) end
end

function check.eikonal(x, y, u, px, py)
  return math.sqrt(px^2 + py^2) - 1
end

function check.square_distance(x, y)
  return math.min(x, 1 - x, y, 1 - y)
end

function check.l1(options)
  return hj.method.best_approximation { functional = hj.functional.l1(options) }
end

--- The errors on two meshes, and the observed order between them.
function check.order(problem, mesh_of, method, norm, n)
  local errors = {}
  for k = 1, 2 do
    local u <close> = hj.solve(problem, mesh_of(n * k), method)
    lu.assertTrue(u.stats.converged)
    errors[k] = u:error(norm)
  end
  return math.log(errors[1] / errors[2], 2), errors[2]
end

function check.box(n)
  return hj.mesh.box { cells = n }
end

local corners = {}
for k = 1, 5 do
  corners[k] = { math.sin(2 * math.pi * k / 5) / 2, math.cos(2 * math.pi * k / 5) / 2 }
end

check.pentagon = {
  mesh = function(size) return hj.mesh.polygon { points = corners, size = size } end,
  problem = hj.stationary {
    H = check.eikonal,
    boundary = 0,
    exact = function(x, y)
      return math.cos(math.pi / 5) / 2 - math.sqrt(x^2 + y^2) * math.cos(math.atan(x, y) % (2 * math.pi / 5) - math.pi / 5)
    end,
  },
}

local squares = {}

function check.unstructured(n)
  squares[n] = squares[n] or hj.mesh.polygon { points = check.SQUARE, size = 1 / n }
  return squares[n]
end

--- A mesh of the unit square from a grid, through a file. `move` displaces the interior vertices,
--- and `rising(i, j)` says which diagonal cuts a cell.
function check.grid_mesh(n, move, rising)
  local lines = { "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes", (n + 1) * (n + 1) }
  for j = 0, n do
    for i = 0, n do
      local inside = move and i % n > 0 and j % n > 0 and move or 0
      local x, y = i + check.uniform(-inside, inside), j + check.uniform(-inside, inside)
      lines[#lines + 1] = ("%d %.17g %.17g 0"):format(j * (n + 1) + i + 1, x / n, y / n)
    end
  end
  lines[#lines + 1] = "$EndNodes\n$Elements\n" .. 2 * n * n
  for cell = 0, n * n - 1 do
    local a = cell + cell // n + 1
    local b, c, d = a + 1, a + n + 2, a + n + 1
    if not rising(cell % n, cell // n) then
      a, b, c, d = b, c, d, a
    end
    lines[#lines + 1] = ("%d 2 2 0 1 %d %d %d\n%d 2 2 0 1 %d %d %d"):format(2 * cell + 1, a, b, c, 2 * cell + 2, a, c, d)
  end
  return hj.mesh.gmsh { file = check.write("grid.msh", table.concat(lines, "\n") .. "\n$EndElements\n") }
end

--- The square cut so that both of its diagonals are edges; n is even.
function check.aligned(n)
  return check.grid_mesh(n, nil, function(i, j) return (2 * i < n) == (2 * j < n) end)
end

--- Full of obtuse triangles.
function check.distorted(n)
  return check.grid_mesh(n, 0.24, function() return math.random() < 0.5 end)
end

return check
