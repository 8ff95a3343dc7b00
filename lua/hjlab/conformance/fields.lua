--- What every field must do, whether a method, a basis or a transform has made it.
local differences = require "hjlab.conformance.differences"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

local fields = {}

--- At most about this many cells or nodes of a field are tried.
local SAMPLES = 60

--- Far above the round-off in a position, and far below the width of a cell.
local NUDGE = 1e-6

--- Evaluating a polynomial of high degree loses a few digits.
local ROUND_OFF = 1e-9

--- A random point inside a cell.
---@param mesh hjlab.Mesh
---@param cell integer
---@return number[]
function fields.point_in(mesh, cell)
  local point, total = trial.list(mesh.dim, function() return 0 end), 0
  for _, corner in ipairs(mesh:corners(cell)) do
    local weight = 0.01 + math.random()^3
    total = total + weight
    for d, x in ipairs(corner) do
      point[d] = point[d] + (x - point[d]) * weight / total
    end
  end
  return point
end

--- The values at a point, as each of the cells round it gives them.
---@param u hjlab.Solution
---@param point number[]
---@return number[]
local function values_round(u, point)
  local values, seen = {}, {}
  for _ = 1, 8 << #point do
    local nudged = trial.list(#point, function(d) return point[d] + trial.uniform(-NUDGE, NUDGE) end)
    local cell = calls.locate(u.mesh, nudged)
    if cell and not seen[cell] then
      seen[cell] = true
      values[#values + 1] = calls.field_compute(u, cell, { point }, "value")[1][1]
    end
  end
  return values
end

---@param u hjlab.Solution
local function check_nodes(u)
  local nodes = calls.field_nodes(u)
  trial.demand(#nodes > 0, "the field has no nodes")
  for k, point in ipairs(nodes) do
    local value = table.remove(point)
    trial.demand(trial.is_finite(value), "node %d has the value %g", k - 1, value)
    if k % (#nodes // SAMPLES + 1) == 0 then
      trial.demand(calls.locate(u.mesh, point), "node %d is at %s, outside the mesh", k - 1, trial.spell(point))
      local values = values_round(u, point)
      local found = #values == 0
      for _, other in ipairs(values) do
        found = found or trial.agree(value, other, ROUND_OFF)
      end
      trial.demand(found, "node %d at %s has the value %.12g, but the field is %.12g there", k - 1, trial.spell(point),
        value, values[1])
    end
  end
end

--- At a corner of the cell, and at a point of the edge that begins there.
---@param u hjlab.Solution
---@param cell integer
local function check_continuity(u, cell)
  local corners = u.mesh:corners(cell)
  local k = math.random(math.min(#corners, 4))
  local from, to = corners[k], corners[k % math.min(#corners, 4) + 1]
  for _, share in ipairs { 0, trial.uniform(0.1, 0.9) } do
    local point = trial.list(#from, function(d) return from[d] + share * (to[d] - from[d]) end)
    local values = values_round(u, point)
    for _, value in ipairs(values) do
      trial.demand(trial.agree(value, values[1], ROUND_OFF),
        "the field claims to be continuous, but at %s it jumps from %.12g to %.12g",
        trial.spell(point), values[1], value)
    end
  end
end

--- The nodes must be finite and lie on the field, the derivatives must agree with differences, and a claim of
--- continuity must hold.
---@param u hjlab.Solution
function fields.check(u)
  check_nodes(u)
  for cell = 1, u.mesh.cells, u.mesh.cells // SAMPLES + 1 do
    local function compute(points, outputs) return calls.field_compute(u, cell, points, outputs) end
    local points = trial.list(3, function() return fields.point_in(u.mesh, cell) end)
    local outputs = differences.compare_derivatives(compute, points)
    differences.compare_with_single_points(function(rows) return compute(rows, outputs) end, points)
    if calls.is_continuous(u) then
      check_continuity(u, cell)
    end
  end
end

--- Two fields must have the same nodes, to the bit.
---@param u hjlab.Solution
---@param v hjlab.Solution
---@param complaint string
function fields.demand_same_nodes(u, v, complaint)
  local first, second = calls.field_nodes(u), calls.field_nodes(v)
  trial.demand(#first == #second, "%s: there are %d nodes, and then %d", complaint, #first, #second)
  for i, node in ipairs(first) do
    for k, number in ipairs(node) do
      trial.demand(number == second[i][k], "%s: node %d has %.17g, and then %.17g", complaint, i - 1, number,
        second[i][k])
    end
  end
end

return fields
