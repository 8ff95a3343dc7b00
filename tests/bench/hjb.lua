-- hjb and its estimator on a smooth and a singular problem, at two sizes ten times apart.
local check = require "check"
local hj = require "hjlab"
local problems = dofile(check.root .. "/scenarios/problems/convex.lua")

print "problem  unknowns  steps  seconds  assembly  estimator/solve  growth  peak GB"
for _, name in ipairs { "exp", "sines" } do
  local before
  for _, cells in ipairs { 40, 128 } do
    local u <close> = hj.solve(problems[name], hj.mesh.box { cells = cells }, hj.method.hjb {})
    local stats, begun = u.stats, os.clock()
    u:estimate(hj.estimator.alexandrov {})
    local estimating = os.clock() - begun -- summed over its threads
    local peak = tonumber(check.read "/proc/self/status":match "VmHWM:%s*(%d+)") / 1e6
    print(("%-8s %8d %6d %8.2f %8.0f%% %16.2f %7s %8.2f"):format(name, stats.dofs, stats.iterations, stats.seconds,
      100 * stats.assembly_seconds / stats.seconds, estimating / stats.seconds,
      before and ("%.1f"):format(stats.seconds / before) or "", peak))
    before = stats.seconds
  end
end
