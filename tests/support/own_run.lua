-- A scenario with pieces in Lua, for the tests of threads, ranks and checkpoints. It prints every digit of its
-- results. With STOP=1 in its environment it fails at its third snapshot, and FLOOR changes its limiter.
local hj = require "hjlab"
local params = hj.params { method = "weno", cells = 40, traced = true }
local pieces = require "own_pieces"

math.randomseed(1)
local calls = 0
local function hidden(f)
  return params.traced and f or function(...)
    calls = calls + 1
    return f(...) + 0 * math.random()
  end
end

local method = params.method == "monotone" and hj.define("method", pieces.monotone(2)) or hj.method[params.method] {
  stepper = hj.define("stepper", pieces.heun),
  flux = hj.define("flux", hidden(pieces.roe)),
  limiter = hj.define("limiter", hidden(pieces.scaling(tonumber(os.getenv "FLOOR" or -0.1)))),
}
local problem = hj.evolution {
  H = "quadratic",
  initial = function(x, y) return math.sin(2 * math.pi * x) * math.cos(2 * math.pi * y) / 7 end,
  time = 0.04,
}
local seen = {}
local u = hj.solve(problem, hj.mesh.box { cells = params.cells, periodic = true }, method, { times = 4, snapshot = function(now)
  seen[#seen + 1] = ("%a"):format(hj.array(now):sum())
  assert(#seen < 3 or not os.getenv "STOP", "stopped")
end })
print(table.concat(seen, " "), ("%a %a"):format((hj.array(u)^2):sum(), math.random()))
