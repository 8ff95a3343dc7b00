--- The problems of the trials, each with its solution in closed form.
local hj = require "hjlab"

local problems = {}

---@class hjlab.ProblemCase: hjlab.Case
---@field problem fun(): hjlab.Object
---@field mesh fun(cells: integer): hjlab.Mesh

local function square(cells) return hj.mesh.box { cells = cells } end
local function triangles(cells) return hj.mesh.box { cells = cells, shape = "triangle" } end
local function cube(cells) return hj.mesh.box { to = { 1, 1, 1 }, cells = cells } end
local function interval(cells) return hj.mesh.interval { cells = cells } end
local function ring(cells) return hj.mesh.interval { cells = cells, periodic = true } end
local function torus(cells) return hj.mesh.box { cells = cells, periodic = true } end

--- With an odd number of cells, the kink in the middle is not at a vertex.
local function odd_interval(cells) return hj.mesh.interval { cells = cells | 1 } end

local function eikonal_2d(_, _, _, p, q) return math.sqrt(p^2 + q^2) - 1 end

local function distance_to_sides()
  return hj.stationary {
    H = eikonal_2d,
    boundary = 0,
    exact = function(x, y) return math.min(x, 1 - x, y, 1 - y) end,
  }
end

--- The same problem on triangles.
---@param case hjlab.ProblemCase
---@return hjlab.ProblemCase
local function on_triangles(case)
  return setmetatable({ name = case.name .. ", on triangles", mesh = triangles }, { __index = case })
end

problems.distance = { name = "the distance to the sides of a square", dim = 2, problem = distance_to_sides,
  mesh = square }
problems.distance_on_triangles = on_triangles(problems.distance)

problems.travel_time = { name = "a travel time on an interval", dim = 1, mesh = odd_interval, problem = function()
  return hj.stationary {
    H = function(x, _, p) return (1 + x) * math.abs(p) - 1 end,
    boundary = 0,
    exact = function(x) return math.min(math.log(1 + x), math.log(2 / (1 + x))) end,
  }
end }

--- A method that takes no notice of `sources`, or of the name of a group, fails on this one.
problems.source = { name = "the distance to a point and to one side", dim = 2, mesh = square, problem = function()
  return hj.stationary {
    H = eikonal_2d,
    boundary = { left = 0 },
    sources = { { 1, 0.5 } },
    exact = function(x, y) return math.min(x, math.sqrt((x - 1)^2 + (y - 0.5)^2)) end,
  }
end }

problems.distance_in_cube = { name = "the distance to the sides of a cube", dim = 3, mesh = cube, problem = function()
  return hj.stationary {
    H = function(_, _, _, _, p, q, r) return math.sqrt(p^2 + q^2 + r^2) - 1 end,
    boundary = 0,
    exact = function(x, y, z) return math.min(x, 1 - x, y, 1 - y, z, 1 - z) end,
  }
end }

--- H depends on u, and the data is not zero.
problems.decay = { name = "steady transport with decay", dim = 2, mesh = square, problem = function()
  local function exact(x, y) return math.exp(-x) * math.cos(y - x / 2) end
  return hj.stationary {
    H = function(_, _, u, p, q) return u + p + q / 2 end,
    boundary = { left = exact, bottom = exact },
    exact = exact,
  }
end }

--- The end of the evolutions, unless a test asks for another.
problems.END = 0.25

---@class hjlab.EvolutionCase: hjlab.ProblemCase
---@field H function
---@field exact function
---@field inflow boolean? the solution is given on the boundary
---@field initial function of x alone
---@field problem fun(time: number?): hjlab.Object

---@param case table with all but `initial` and `problem`
---@return hjlab.EvolutionCase
local function evolution(case)
  local exact = case.exact
  case.initial = case.dim == 1 and function(x) return exact(x, 0) end or function(x, y) return exact(x, y, 0) end
  function case.problem(time)
    return hj.evolution {
      H = case.H,
      initial = case.initial,
      boundary = case.inflow and exact or nil,
      exact = exact,
      time = time or problems.END,
    }
  end
  return case
end

problems.inflow = evolution { name = "a wave that flows into a square", dim = 2, mesh = square, inflow = true,
  H = function(_, _, _, p, q) return p + q / 2 end,
  exact = function(x, y, t) return math.sin(2 * (x + y - 1.5 * t)) end }
problems.inflow_on_triangles = on_triangles(problems.inflow)

problems.wave = evolution { name = "a wave on a ring", dim = 1, mesh = ring,
  H = function(_, _, p) return p end,
  exact = function(x, t) return math.sin(2 * math.pi * (x - t)) end }

problems.wave_on_torus = evolution { name = "a wave on a torus", dim = 2, mesh = torus,
  H = function(_, _, _, p, q) return p - q / 2 end,
  exact = function(x, y, t) return math.sin(2 * math.pi * (x + y - t / 2)) end }

--- Its kinks keep waves of every length in the solution, so any that is unstable will grow.
problems.tent = evolution { name = "a tent on a ring", dim = 1, mesh = ring,
  norm = 0.23^2 + 2 * 0.23, -- of W11
  H = function(_, _, p) return p end,
  exact = function(x, t) return math.max(0, 0.23 - math.abs((x - t) % 1 - 0.41)) end }

--- u = |x - 1/2| - t / 2 solves this almost everywhere too, but is not the viscosity solution.
problems.rarefaction = evolution { name = "a rarefaction", dim = 1, mesh = interval,
  H = function(_, _, p) return p^2 / 2 end,
  exact = function(x, t)
    local distance = math.abs(x - 0.5)
    return distance < t and distance^2 / (2 * t) or distance - t / 2
  end }

problems.bowl = { name = "a bowl for Monge-Ampere", dim = 2, mesh = square, problem = function()
  local function bowl(x, y) return math.exp((x^2 + y^2) / 2) end
  return hj.monge_ampere {
    det = function(x, y) return (1 + x^2 + y^2) * bowl(x, y)^2 end,
    boundary = bowl,
    exact = bowl,
  }
end }

--- Solutions of all sorts, for the plugins that examine one: each with the shipped method that makes it.
---@type { name: string, dim: integer, solve: fun(cells: integer): hjlab.Solution }[]
problems.SOLUTIONS = {}
for _, pair in ipairs {
  { problems.travel_time, "sweeping" },
  { problems.source, "sweeping" },
  { problems.distance_on_triangles, "sweeping" },
  { problems.source, "marching" },
  { problems.distance_in_cube, "marching" },
  { problems.wave, "weno" },
  { problems.inflow, "ldg" },
  { problems.bowl, "hjb" },
} do
  local case, method = table.unpack(pair)
  table.insert(problems.SOLUTIONS, {
    name = ("%s, by %s"):format(case.name, method),
    dim = case.dim,
    solve = function(cells) return hj.solve(case.problem(), case.mesh(cells), hj.method[method] {}) end,
  })
end

--- The cells along each axis of a square that is large enough to be shared among threads, and an end that it reaches
--- in a few steps.
problems.THREADED = 112
problems.FEW_STEPS = 0.002

--- An error below this is round-off or a solver's tolerance, and need not fall.
problems.NEGLIGIBLE = 1e-8

return problems
