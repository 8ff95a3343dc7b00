--- The trial of a path: its ends and its length against the shortest paths, which are known.
local hj = require "hjlab"
local problems = require "hjlab.conformance.problems"
local trial = require "hjlab.conformance.trial"

local CELLS = 24

--- The solution is of first order, so a path may be off by about a cell.
local TOLERANCE = 1.5 / CELLS

--- Each case has starts, with the nearest point of the data.
local CASES = {}
for _, entry in ipairs {
  { problems.travel_time, "sweeping", { { 0.3 }, { 0 } }, { { 0.6 }, { 1 } } },
  { problems.source, "marching", { { 0.3, 0.8 }, { 0, 0.8 } }, { { 0.7, 0.15 }, { 1, 0.5 } } },
  { problems.distance_on_triangles, "sweeping", { { 0.3, 0.45 }, { 0, 0.45 } }, { { 0.55, 0.75 }, { 0.55, 1 } } },
  { problems.distance_in_cube, "marching", { { 0.45, 0.55, 0.7 }, { 0.45, 0.55, 1 } } },
} do
  local case = { method = entry[2], journeys = { table.unpack(entry, 3) } }
  table.insert(CASES, setmetatable(case, { __index = entry[1] }))
end

---@param a number[]
---@param b number[]
---@return number
local function distance(a, b)
  local squares = 0
  for d, x in ipairs(a) do
    squares = squares + (x - b[d])^2
  end
  return math.sqrt(squares)
end

local function check_journey(u, follower, start, goal)
  local arguments = { table.unpack(start) }
  table.insert(arguments, follower)
  local path = u:path(table.unpack(arguments))
  local from = "the path from " .. trial.spell(start)
  trial.demand(#path >= 2 and distance(path[1], start) <= 1e-9, "%s does not begin there", from)
  trial.demand(distance(path[#path], goal) <= TOLERANCE, "%s ends at %s, but the nearest data is at %s", from,
    trial.spell(path[#path]), trial.spell(goal))
  local length = 0
  for k = 2, #path do
    length = length + distance(path[k - 1], path[k])
  end
  trial.demand(trial.agree(path.length, length, 1e-3), "%s claims the length %.6g, but its points give %.6g", from,
    path.length, length)
  trial.demand(length <= distance(start, goal) + TOLERANCE, "%s has the length %.6g, but the shortest has %.6g", from,
    length, distance(start, goal))
end

---@param plugin hjlab.Candidate
local function check_paths(plugin)
  trial.each(CASES, function(case)
    local u = hj.solve(case.problem(), case.mesh(CELLS), hj.method[case.method] {})
    for _, journey in ipairs(case.journeys) do
      check_journey(u, plugin.object, journey[1], journey[2])
    end
  end)
end

--- Where the speed is 1 + 2 y, rays are circles round points with y = -1/2, and a straight line is no answer.
---@param plugin hjlab.Candidate
local function check_bending(plugin)
  trial.each({ { name = "a speed that rises with y", dim = 2 } }, function()
    local problem = hj.stationary {
      H = function(_, y, _, p, q) return (1 + 2 * y) * math.sqrt(p^2 + q^2) - 1 end,
      sources = { { 0, 0 } },
    }
    local u = hj.solve(problem, hj.mesh.box { cells = CELLS }, hj.method.marching {})
    local path = u:path(1, 0, plugin.object)
    local centre, radius = { 0.5, -0.5 }, math.sqrt(0.5)
    for k = 2, #path do
      local middle = { (path[k - 1][1] + path[k][1]) / 2, (path[k - 1][2] + path[k][2]) / 2 }
      local off = math.abs(distance(middle, centre) - radius)
      trial.demand(off <= TOLERANCE, "the path passes %s, which is %.3g off the ray", trial.spell(middle), off)
    end
  end, "it refuses a speed that varies in the plane")
end

---@type hjlab.Test[]
return {
  { "it goes from the point to the nearest data, by the shortest way", check_paths },
  { "it bends as a ray does", check_bending },
}
