-- Time and memory of `marching` on boxes, for a point source and the speed 1 + 2y.
local hj = require "hjlab"

local function memory(key)
  local status <close> = assert(io.open "/proc/self/status")
  return tonumber(status:read "a":match(key .. ":%s*(%d+)")) * 1024
end

local function reset_peak()
  local control <close> = assert(io.open("/proc/self/clear_refs", "w"))
  control:write "5"
end

print "nodes    order  factored  ns per node  bytes per node"
for _, size in ipairs { { 2, 2048 }, { 3, 192 } } do
  local corner, source = { table.unpack({ 1, 1, 1 }, 1, size[1]) }, { table.unpack({ 0.5, 0.5, 0.5 }, 1, size[1]) }
  local speed = function(_, y, ...) return 1 + 2 * y end
  local problem = hj.stationary { H = hj.hamiltonian.eikonal { speed = speed }, sources = { source } }
  local mesh = hj.mesh.box { to = corner, cells = size[2] }
  for _, options in ipairs { { order = 1, factored = false }, { order = 2, factored = true } } do
    reset_peak()
    local before = memory "VmRSS"
    local u <close> = hj.solve(problem, mesh, hj.method.marching(options))
    print(("%-8s %5d %9s %12.0f %15.1f"):format(size[2] + 1 .. "^" .. size[1], options.order, options.factored,
      1e9 * u.stats.seconds / mesh.vertices, (memory "VmHWM" - before) / mesh.vertices))
  end
end
