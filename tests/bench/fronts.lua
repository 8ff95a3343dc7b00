-- The whole solve with `fronts`, at two sizes: it should be linear in N.
local hj = require "hjlab"

local abs, cos, sin, pi = math.abs, math.cos, math.sin, math.pi
local CASES = {
  { "linear", function(x, u, p) return u + p / 2 - 1 end, 0, { entropy = "none" } },
  { "quadratic", function(x, u, p) return (p / pi)^2 + u + abs(cos(pi * x)) - sin(pi * x)^2 end, -1, { p = 2 } },
}

print "H          seconds at N = 1e5  at 1e6  ratio"
for _, case in ipairs(CASES) do
  local problem, best = hj.stationary { H = case[2], boundary = case[3] }, {}
  local method = hj.method.best_approximation { functional = hj.functional.l1(case[4]), minimizer = "fronts" }
  for _ = 1, 3 do
    for k, cells in ipairs { 1e5, 1e6 } do
      local u <close> = hj.solve(problem, hj.mesh.interval { cells = cells }, method)
      best[k] = math.min(best[k] or math.huge, u.stats.seconds)
    end
  end
  print(("%-10s %18.3f %7.2f %6.1f"):format(case[1], best[1], best[2], best[2] / best[1]))
end
