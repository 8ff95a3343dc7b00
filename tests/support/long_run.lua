-- A scenario for the tests of checkpoints and teams. It prints every digit that it can of its results.
-- With STOP_AT=N in its environment, it sends itself a signal at its Nth snapshot.
local hj = require "hjlab"
local params = hj.params { method = "weno", cells = { 21, 19 }, periodic = { false }, shape = "box", time = 0.3, order = 0, data = false,
  stepper = "", flux = "", limiter = "" }

local stop, speed = tonumber(os.getenv "STOP_AT" or 0), tonumber(os.getenv "SPEED" or 1)
local dim = #params.cells

local function bump(...)
  local sum = 0
  for axis = 1, dim do
    sum = sum + math.abs(math.sin(math.pi * (select(axis, ...) - 0.1 * axis)))^1.5
  end
  return sum / dim
end
local function H(...)
  local square = 0
  for axis = 1, dim do
    square = square + select(dim + 1 + axis, ...)^2
  end
  return speed * math.sqrt(square) + (select(2 * dim + 2, ...) - 0.1) * select(2 * dim + 1, ...)
end

local problem = hj.evolution { H = H, initial = bump, time = params.time, boundary = params.data and { left = bump } or nil }
local mesh = hj.mesh.box { to = { table.unpack({ 1, 1, 1, 1 }, 1, dim) }, cells = params.cells,
  periodic = #params.periodic > 1 and params.periodic or params.periodic[1], shape = params.shape }
local corner, seen = { table.unpack({ 0.97, 0.93, 0.99, 0.95 }, 1, dim) }, {}
local options = { order = params.order > 0 and params.order or nil }
for _, kind in ipairs { "stepper", "flux", "limiter" } do
  options[kind] = params[kind] ~= "" and params[kind] or nil
end
local u = hj.solve(problem, mesh, hj.method[params.method](options), {
  times = 6,
  snapshot = function(now)
    seen[#seen + 1] = ("%.17g"):format(now(table.unpack(corner)))
    if #seen == stop then
      local process <close> = assert(io.open "/proc/self/stat")
      io.popen(("kill -%s %d"):format(os.getenv "SIGNAL" or "TERM", process:read "n")):close()
    end
  end,
})
print(table.concat(seen, " "))
print(("%d %d %.17g %.17g"):format(u.stats.steps, u.stats.stages, u:error("nodal", 0), u.stats.history[#u.stats.history]))
u:write "result.npy"
