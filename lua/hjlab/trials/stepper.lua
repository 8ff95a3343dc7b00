--- The trial of a stepper: its stages on equations whose solutions are known, and long runs at its longest step.
local hj = require "hjlab"
local problems = require "hjlab.conformance.problems"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

--- An error of an ordinary equation below this is round-off.
local ROUND_OFF = 1e-13

--- In a long run of this many steps, nothing may grow by more than this factor. That allows the slight growth that all
--- methods of order 1 or 2 have with schemes of high order.
local STEPS, MOST_GROWTH = 300, 2

local CELLS = 32

--- Take one step of dy/dt = f(y, t), as hjlab/evolution.h defines a stage.
---@param stages table[]
---@generic Y
---@param f fun(y: Y, t: number): Y
---@param y Y
---@param t number
---@param dt number
---@return Y
local function take_step(stages, f, y, t, dt)
  local arrays = { [0] = y }
  for number, stage in ipairs(stages) do
    local function read(array)
      trial.demand(arrays[array], "stage %d reads array %d, which holds nothing yet", number, array)
      return arrays[array]
    end
    local from = read(stage.from)
    local to = from + stage.rate * dt * f(from, t + stage.time * dt)
    for _, extra in ipairs(stage) do
      to = to + extra.weight * (read(extra.array) - from)
    end
    arrays[stage.to] = to
  end
  trial.demand(arrays[1], "it leaves no result in array 1")
  return arrays[1]
end

--- The greatest error on the way of y' = -2 t y^2, whose solution is 1 / (1 + t^2). The equation is nonlinear and
--- depends on t, so that wrong times and wrong products of weights show.
---@param stages table[]
---@param steps integer
---@return number
local function error_in(stages, steps)
  local function exact(t) return 1 / (1 + t^2) end
  local function f(y, t) return -2 * t * y^2 end
  local y, greatest = exact(1), 0
  for step = 1, steps do
    y = take_step(stages, f, y, 1 + (step - 1) / steps, 1 / steps)
    greatest = math.max(math.abs(y - exact(1 + step / steps)), greatest)
    trial.demand(trial.is_finite(y), "it gives %g for an equation whose solution is smooth", y)
  end
  return greatest
end

---@param plugin hjlab.Candidate
local function check_order(plugin)
  local stages, claimed = calls.stepper_stages(plugin.object), calls.stepper_claims(plugin.object).order
  local steps = 4
  while steps < 64 and error_in(stages, 4 * steps) > ROUND_OFF do
    steps = 2 * steps
  end
  local coarse, fine = error_in(stages, steps), error_in(stages, 2 * steps)
  local order = math.log(coarse / fine, 2)
  trial.demand(order >= math.max(claimed, 1) - 0.5 or fine <= ROUND_OFF,
    "it %s, but as the step is halved the error goes from %.3g to %.3g",
    claimed > 0 and "claims order " .. claimed or "must converge", coarse, fine)
  trial.note("the observed order is %.1f", order)
end

---@param plugin hjlab.Candidate
local function check_decay(plugin)
  local stages, limit = calls.stepper_stages(plugin.object), calls.stepper_claims(plugin.object).decay_limit
  if limit == 0 then
    trial.skip "it leaves that to the driver"
  end
  for k = 1, 100 do
    local factor = take_step(stages, function(y) return -y end, 1, 0, limit * k / 100)
    trial.demand(math.abs(factor) <= 1 + ROUND_OFF,
      "it claims the decay limit %g, but a step of %g multiplies u by %.6g", limit, limit * k / 100, factor)
  end
end

--- Without the cure, ldg is linear, and nothing damps an instability.
local SCHEMES = {
  { name = "weno of order 5", method = "weno", options = { order = 5 } },
  { name = "weno of order 11", method = "weno", options = { order = 11 } },
  { name = "ldg with its cure", method = "ldg", options = { degree = 2 } },
}
for degree = 0, 7 do
  local options = { degree = degree, cure = false }
  table.insert(SCHEMES, { name = "ldg of degree " .. degree, method = "ldg", options = options })
end

---@param scheme table
---@param problem hjlab.Object
---@param options table further ones of the method
---@return hjlab.Solution
local function solve(scheme, problem, options)
  for key, value in pairs(scheme.options) do
    options[key] = value
  end
  return hj.solve(problem, problems.tent.mesh(CELLS), hj.method[scheme.method](options))
end

--- The step that the driver takes when accuracy asks for no shorter one, as it does not for a constant.
---@param scheme table
---@param stepper hjlab.Object
---@return number
local function longest_step(scheme, stepper)
  local crossing = 1 / CELLS / ((scheme.options.degree or 0) + 1) -- the time from one node to the next
  local problem = hj.evolution { H = problems.tent.H, initial = 0, time = 100 * crossing }
  local longest = 0
  for _, step in ipairs(solve(scheme, problem, { stepper = stepper, cfl = 1 }).stats.history) do
    longest = math.max(longest, step)
  end
  return longest
end

--- Complex numbers, as far as a stage needs them. A product has its real factor on the left.
local Complex = {}
local function complex(re, im) return setmetatable({ re = re, im = im }, Complex) end
function Complex.__add(a, b) return complex(a.re + b.re, a.im + b.im) end
function Complex.__sub(a, b) return complex(a.re - b.re, a.im - b.im) end
function Complex.__mul(factor, a) return complex(factor * a.re, factor * a.im) end

--- What upwind differences of an odd order make of -d/dx, on the wave exp(i angle x) and the nodes x = -m to m - 1.
--- The weight of a node is the slope at 0 of its polynomial of Lagrange.
---@param order integer
---@param angle number
---@return table
local function eigenvalue(order, angle)
  local m, sum = (order + 1) // 2, complex(0, 0)
  for node = -m, m - 1 do
    local weight = node ~= 0 and 1 / node or 0
    for other = -m, m - 1 do
      weight = weight * ((other == 0 or other == node) and 1 or other / (other - node))
    end
    sum = sum - weight * complex(math.cos(node * angle) - 1, math.sin(node * angle))
  end
  return sum
end

--- Where u is smooth, weno is such differences. Its weights keep an instability of these bounded, and spoil the
--- solution in doing so. So the growth of each wave is worked out, as von Neumann does.
---@param stages table[]
---@param order integer
---@param courant number the step times the speed, over the width of a cell
---@return number the greatest factor by which a step multiplies a wave
local function amplification(stages, order, courant)
  local angles, greatest = 64, 0
  for k = 1, angles do
    local lambda = eigenvalue(order, math.pi * k / angles)
    local function rate(u) return lambda.re * u + lambda.im * complex(-u.im, u.re) end
    local factor = take_step(stages, rate, complex(1, 0), 0, courant)
    greatest = math.max(greatest, math.sqrt(factor.re^2 + factor.im^2))
  end
  return greatest
end

--- The driver shortens the steps when their error grows, which would hide an instability here, but not in every
--- problem. So the long run keeps the longest step. The shortest waves grow first, and show in the slopes.
---@param plugin hjlab.Candidate
local function check_stability(plugin)
  local stages = calls.stepper_stages(plugin.object)
  trial.each(SCHEMES, function(scheme)
    local step = longest_step(scheme, plugin.object)
    local complaint = ("it is not stable at the automatic step, %.3g cells"):format(step * CELLS)
    local factor = scheme.options.order and amplification(stages, scheme.options.order, step * CELLS) or 1
    trial.demand(factor^STEPS <= MOST_GROWTH, "%s: a step multiplies some wave by %.4f", complaint, factor)
    local ran, u = pcall(solve, scheme, problems.tent.problem(STEPS * step), { stepper = plugin.object, step = step })
    trial.demand(ran, "%s: %s", complaint, u)
    local growth = u:error("W11", 0) / problems.tent.norm
    trial.demand(growth <= MOST_GROWTH, "%s: in %d steps, u and its slopes grow by a factor of %.3g",
      complaint, STEPS, growth)
  end)
end

---@type hjlab.Test[]
return {
  { "it converges in time, with the order that it claims", check_order },
  { "it is stable up to the decay limit that it claims", check_decay },
  { "long runs of weno and ldg are stable at the automatic step", check_stability },
}
