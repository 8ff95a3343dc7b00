--- The geometry of stored cells, worked out from their corners alone, for the trials of meshes and refiners.
local fields = require "hjlab.conformance.fields"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

local cells = {}

--- Points nearer than this share of an edge are taken to be the same.
local SAME_PLACE = 1e-9

--- The length of a segment, the area of a polygon, or the volume of a box.
---@param corners number[][]
---@return number
function cells.measure(corners)
  if #corners[1] == 1 then
    return corners[2][1] - corners[1][1]
  end
  local area, first = 0, corners[1]
  for k = 3, math.min(#corners, 4) do
    local a, b = corners[k - 1], corners[k]
    area = area + ((a[1] - first[1]) * (b[2] - first[2]) - (a[2] - first[2]) * (b[1] - first[1])) / 2
  end
  return #first == 3 and area * (corners[5][3] - first[3]) or area
end

---@param a integer
---@param b integer
---@return integer
local function edge_key(a, b)
  return math.min(a, b) << 32 | math.max(a, b)
end

--- The edges that only one cell has, once those with a hanging node are taken as their halves.
---@param tables table from mesh_tables
---@return integer[][]
local function open_edges(tables)
  local middles, uses, edges = {}, {}, {}
  for _, triple in ipairs(tables.hanging) do
    middles[edge_key(triple[2], triple[3])] = triple[1]
  end
  local function add(a, b)
    local key = edge_key(a, b)
    if middles[key] then
      add(a, middles[key])
      return add(middles[key], b)
    end
    uses[key] = (uses[key] or 0) + 1
    edges[#edges + 1] = { a, b }
  end
  for _, corners in ipairs(tables.cells) do
    for k, vertex in ipairs(corners) do
      add(vertex, corners[k % #corners + 1])
    end
  end
  local open = {}
  for _, edge in ipairs(edges) do
    if uses[edge_key(edge[1], edge[2])] == 1 then
      open[#open + 1] = edge
    end
  end
  return open
end

--- For each vertex, a number that is the same for all that cells join it to.
---@param tables table from mesh_tables
---@return fun(vertex: integer): integer
local function components(tables)
  local parents = {}
  local function root(vertex)
    while parents[vertex] do
      parents[vertex] = parents[parents[vertex]] or parents[vertex]
      vertex = parents[vertex]
    end
    return vertex
  end
  for _, corners in ipairs(tables.cells) do
    for _, vertex in ipairs(corners) do
      local own, first = root(vertex), root(corners[1])
      parents[own] = own ~= first and first or nil
    end
  end
  return root
end

--- Where a point lies along an edge, from 0 to 1; nil if it is off its line.
---@param from number[]
---@param to number[]
---@param point number[]
---@return number?
local function share_along(from, to, point)
  local dx, dy, x, y = to[1] - from[1], to[2] - from[2], point[1] - from[1], point[2] - from[2]
  local squared = dx^2 + dy^2
  return math.abs(dx * y - dy * x) < SAME_PLACE * squared and (dx * x + dy * y) / squared or nil
end

local UNJOINED = "cells touch at %s, but share no vertex there, so the mesh falls apart"

---@param tables table from mesh_tables
local function check_segments(tables)
  local root = components(tables)
  local order = trial.list(#tables.points, function(vertex) return vertex end)
  table.sort(order, function(a, b) return tables.points[a][1] < tables.points[b][1] end)
  local extent = tables.points[order[#order]][1] - tables.points[order[1]][1]
  for k = 2, #order do
    local point, before = tables.points[order[k]], tables.points[order[k - 1]]
    trial.demand(point[1] - before[1] > SAME_PLACE * extent or root(order[k]) == root(order[k - 1]), UNJOINED,
      trial.spell(point))
  end
end

--- A solver takes an edge that only one cell has for a part of the boundary. So no vertex may lie inside such an edge,
--- and cells that touch must be joined. Two vertices may share a place on the banks of a slit.
---@param mesh hjlab.Mesh
function cells.check_conformity(mesh)
  local tables = calls.mesh_tables(mesh)
  if mesh.dim == 1 then
    return check_segments(tables)
  end
  local root, open = components(tables), open_edges(tables)
  for _, edge in ipairs(open) do
    local from, to = tables.points[edge[1]], tables.points[edge[2]]
    for _, other in ipairs(open) do
      local point = tables.points[other[1]]
      local share = share_along(from, to, point)
      if share and share > SAME_PLACE and share < 1 - SAME_PLACE then
        trial.demand(false, "the mesh is not conforming: the vertex %s lies inside the edge from %s to %s",
          trial.spell(point), trial.spell(from), trial.spell(to))
      elseif share and math.abs(share) <= SAME_PLACE then
        trial.demand(root(other[1]) == root(edge[1]), UNJOINED, trial.spell(point))
      end
    end
  end
end

--- A point inside a cell must lie in no other.
---@param mesh hjlab.Mesh
function cells.check_overlaps(mesh)
  local most_tried = 2000
  for cell = 1, mesh.cells, mesh.cells // most_tried + 1 do
    local point = fields.point_in(mesh, cell)
    local found = calls.locate(mesh, point)
    trial.demand(found == cell, "the point %s of cell %d is found in cell %s", trial.spell(point), cell, found)
  end
end

return cells
