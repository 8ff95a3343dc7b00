-- H and its three slopes: traced, written by hand in C, and called in Lua point by point.
local hj = require "hjlab"
local stopwatch = require "stopwatch"

local sqrt, sin, cos, exp = math.sqrt, math.sin, math.cos, math.exp

-- Each returns its slopes too, worked out by hand; hjlab uses the first result only.
local WITH_SLOPES = {
  eikonal = function(x, y, u, p, q)
    local n = sqrt(p^2 + q^2)
    return n - 1, 0, p / n, q / n
  end,
  algebraic = function(x, y, u, p, q)
    local a, b, c = 1 + x^2, x * y / 4, 2 + y^2
    local mp, mq = a * p + b * q, b * p + c * q
    local n = sqrt(p * mp + q * mq)
    return n + u^2 / 10 + y * p - 1, u / 5, mp / n + y, mq / n
  end,
  transcendental = function(x, y, u, p, q)
    local s, e, n = 2 + sin(3 * x) * cos(2 * y), exp(u / 2), sqrt(p^2 + q^2)
    return s * n + e - 2, e / 2, s * p / n, s * q / n
  end,
}

local mesh = hj.mesh.box {}
print "ns per point     traced  2 threads  C by hand  Lua, slopes by hand  Lua, differences  traced/C  Lua/traced"
for _, name in ipairs { "eikonal", "algebraic", "transcendental" } do
  local H, untraceable = WITH_SLOPES[name], nil
  local function called(x, y, u, p, q)
    untraceable = not untraceable
    return H(x, y, u, p, q)
  end
  local traced, pointwise = hj.stationary { H = H }, hj.stationary { H = called }
  local best, sum = {}, select(2, stopwatch.problem(traced, mesh))
  for _ = 1, 30 do -- in turns, so that a busy moment of the machine does not fall on one of them
    for k, run in ipairs {
      { stopwatch.problem, traced, mesh },
      { stopwatch.problem, traced, mesh, 2 },
      { stopwatch.by_hand, name, mesh },
      { stopwatch.calls, H },
      { stopwatch.problem, pointwise, mesh },
    } do
      local nanoseconds, its_sum = run[1](table.unpack(run, 2))
      assert(math.abs(its_sum / sum - 1) < 1e-8, "the results differ")
      best[k] = math.min(best[k] or math.huge, nanoseconds)
    end
  end
  best[6], best[7] = best[1] / best[3], best[4] / best[1]
  print(("%-15s %7.2f %10.2f %10.2f %20.0f %17.0f %9.2f %11.1f"):format(name, table.unpack(best)))
end
