-- The bodies of pieces for hj.define, which the suites define_* and the benchmark share.
local pieces = {}

function pieces.heun(u, F, dt)
  local v = u + dt * F(u)
  return (u + v + dt * F(v)) / 2
end

function pieces.ssprk3(u, F, dt)
  local v = u + dt * F(u)
  v = 3 / 4 * u + (v + dt * F(v)) / 4
  return u / 3 + 2 / 3 * (v + dt * F(v))
end

-- As plugins/templates/flux.c.
function pieces.roe(x, u, minus, plus, H, low, high)
  local p, damping = {}, 0
  for d = 1, #x do
    if low[d] >= 0 then
      p[d] = minus[d]
    elseif high[d] <= 0 then
      p[d] = plus[d]
    else
      p[d] = (minus[d] + plus[d]) / 2
      damping = damping + math.max(high[d], -low[d]) * (plus[d] - minus[d]) / 2
    end
  end
  return H(p) - damping
end

function pieces.lax_friedrichs(x, u, minus, plus, H, low, high)
  local p, damping = {}, 0
  for d = 1, #x do
    p[d] = (minus[d] + plus[d]) / 2
    damping = damping + math.max(high[d], -low[d]) * (plus[d] - minus[d])
  end
  return H(p) - damping / 2
end

-- As plugins/templates/limiter.c.
function pieces.scaling(floor)
  return function(x, u, cell)
    if cell.least >= floor then
      return u
    end
    local theta = cell.mean > floor and (cell.mean - floor) / (cell.mean - cell.least) or 0
    return math.max(cell.mean + theta * (u - cell.mean), floor)
  end
end

pieces.DEAD_ZONE_IN_C = [[
#include <hjlab.h>
static hj_status eval(const void *state, const hj_term_batch *at, hj_error *err) {
    for (size_t i = 0; i < at->count; i++) {
        at->value[i] = -at->slope * at->diameter[i] / at->extent;
        for (int d = 0; d < at->dim; d++) {
            at->value[i] += (at->beyond[d][i] - at->p[d][i]) * at->normal[d][i];
            at->dbeyond[d][i] = at->normal[d][i];
            at->dp[d][i] = -at->normal[d][i];
        }
    }
    return HJ_OK;
}
static const hj_term_ops ops = {.size = sizeof ops, .eval = eval, .place = HJ_ON_INNER_FACES, .penalty = HJ_PENALTY_POSITIVE};
const hj_plugin hj_plugin_entry = {HJ_PLUGIN("term", "example"), .doc = "", .ops = &ops};]]

function pieces.dead_zone(x, u, p, at)
  local jump = -at.slope * at.diameter / at.extent
  for d = 1, #x do
    jump = jump + (at.beyond[d] - p[d]) * at.normal[d]
  end
  return jump
end

-- The monotone scheme of Lax and Friedrichs on a uniform box of any dimension, for speeds of at most `speed`.
function pieces.monotone(speed)
  return function(problem, mesh, snapshots)
    local axes, x = mesh:axes(), { mesh:coordinates() }
    local u, t, steps, longest = problem.initial(table.unpack(x)), 0, 0, 0.9 * axes[1].step / (speed * #x)
    local function advance(goal)
      while t < goal do
        local dt, arguments, damping = math.min(longest, goal - t), { table.unpack(x) }, 0
        arguments[#x + 1], arguments[2 * #x + 2] = u, t
        for d, axis in ipairs(axes) do
          local behind, ahead = u:shift(d, -1), u:shift(d, 1)
          arguments[#x + 1 + d] = (ahead - behind) / (2 * axis.step)
          damping = damping + speed * (ahead - 2 * u + behind) / (2 * axis.step)
        end
        u, t, steps = u - dt * (problem.H(table.unpack(arguments)) - damping), dt < longest and goal or t + dt, steps + 1
      end
      return u
    end
    for _, time in ipairs(snapshots.times) do
      snapshots.snapshot(advance(time))
    end
    return advance(problem.time), { iterations = steps }
  end
end

--- The greatest difference between the nodal values of two solutions.
function pieces.distance(u, v)
  local least, greatest = (require "hjlab".array(u) - v:values()):range()
  return math.max(greatest, -least)
end

return pieces
