--- The trial of a refiner: the fine mesh against the coarse one.
local cells = require "hjlab.conformance.cells"
local fields = require "hjlab.conformance.fields"
local hj = require "hjlab"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

--- Later rounds work on the refiner's own results, with their hanging nodes and their uneven cells.
local ROUNDS = 3

--- The vertices of two rows of two cells, of which the middle one is off centre.
local POINTS = { 0, 0, 1, 0, 2, 0, 0, 1, 1.2, 0.9, 2, 1, 0, 2, 1, 2, 2, 2 }
local BOTTOM = { 1, 2, 2, 3 }

local CASES = {
  { name = "an interval", dim = 1, mesh = function() return hj.mesh.interval { nodes = { 0, 0.2, 0.7, 1 } } end },
  { name = "a rectangle", dim = 2, mesh = function() return hj.mesh.box { to = { 2, 1 }, cells = { 3, 2 } } end },
  { name = "a box", dim = 3, mesh = function() return hj.mesh.box { to = { 2, 1, 1 }, cells = 2 } end },
  { name = "segments", dim = 1, shape = "segment", mesh = function()
    return calls.stored_mesh(1, { 0.7, 0, 1, 0.2 }, 2, { 2, 4, 1, 3, 4, 1 }, { 1, 3 }, { 3 })
  end },
  { name = "triangles", dim = 2, shape = "triangle", mesh = function()
    local corners = { 1, 2, 5, 1, 5, 4, 2, 3, 6, 2, 6, 5, 4, 5, 7, 5, 8, 7, 5, 6, 9, 5, 9, 8 }
    return calls.stored_mesh(2, POINTS, 3, corners, { 1, 2, 3 }, BOTTOM)
  end },
  { name = "quadrilaterals", dim = 2, shape = "quadrilateral", mesh = function()
    return calls.stored_mesh(2, POINTS, 4, { 1, 2, 5, 4, 2, 3, 6, 5, 4, 5, 8, 7, 5, 6, 9, 8 }, { 1, 2 }, BOTTOM)
  end },
  { name = "triangles and quadrilaterals", dim = 2, shape = "mixed", mesh = function()
    local corners = { 1, 2, 5, 0, 1, 5, 4, 0, 2, 3, 6, 5, 4, 5, 8, 7, 5, 6, 9, 8 }
    return calls.stored_mesh(2, POINTS, 4, corners, { 1, 3 }, BOTTOM)
  end },
}

--- The cell of the coarse mesh that each fine cell lies in.
---@param coarse hjlab.Mesh
---@param fine hjlab.Mesh
---@return integer[]
local function parents_of(coarse, fine)
  return trial.list(fine.cells, function(cell)
    local point = fields.point_in(fine, cell)
    local parent = calls.locate(coarse, point)
    trial.demand(parent, "the point %s of the fine mesh is outside the coarse one", trial.spell(point))
    return parent
  end)
end

--- The integral of x + 2 y over a group of vertices or edges, which tells where it is.
---@param tables table from mesh_tables
---@param group table
---@return number
local function moment(tables, group)
  local sum = 0
  for k = 1, #group.items, group.dim + 1 do
    local a, b = tables.points[group.items[k]], tables.points[group.items[k + group.dim]]
    local length = group.dim == 0 and 1 or math.sqrt((a[1] - b[1])^2 + (a[2] - b[2])^2)
    sum = sum + length * (a[1] + b[1] + 2 * ((a[2] or 0) + (b[2] or 0))) / 2
  end
  return sum
end

---@param coarse hjlab.Mesh
---@param fine hjlab.Mesh
---@param parents integer[]
local function check_groups(coarse, fine, parents)
  local before, after = calls.mesh_tables(coarse), calls.mesh_tables(fine)
  for _, old in ipairs(before.groups) do
    local new = { measure = 0 }
    for _, group in ipairs(after.groups) do
      new = group.name == old.name and group.dim == old.dim and group or new
    end
    trial.demand(trial.agree(old.measure, new.measure), "the measure of the group '%s' goes from %.9g to %.9g",
      old.name, old.measure, new.measure)
    if old.dim == coarse.dim then
      local belongs = {}
      for _, cell in ipairs(old.items) do
        belongs[cell] = true
      end
      for _, cell in ipairs(new.items) do
        trial.demand(belongs[parents[cell]], "the group '%s' moves to other cells", old.name)
      end
    elseif not (before.is_grid or after.is_grid) then
      trial.demand(trial.agree(moment(before, old), moment(after, new)), "the group '%s' moves", old.name)
    end
  end
end

--- The fine mesh must cover the same domain, with the same groups, and be conforming.
---@param coarse hjlab.Mesh
---@param fine hjlab.Mesh
---@return integer[] parents
local function check_same_domain(coarse, fine)
  trial.demand(trial.agree(coarse.measure, fine.measure), "the measure of the domain goes from %.9g to %.9g",
    coarse.measure, fine.measure)
  trial.demand(trial.agree(coarse.boundary_measure, fine.boundary_measure),
    "the mesh is not conforming: the measure of the boundary goes from %.9g to %.9g", coarse.boundary_measure,
    fine.boundary_measure)
  if not calls.mesh_tables(fine).is_grid then
    cells.check_overlaps(fine)
    cells.check_conformity(fine)
  end
  local parents = parents_of(coarse, fine)
  check_groups(coarse, fine, parents)
  return parents
end

---@param refiner hjlab.Object
---@param coarse hjlab.Mesh
---@param marked integer[]
---@return hjlab.Mesh
local function refine(refiner, coarse, marked)
  local fine = coarse:refine { cells = marked, refiner = refiner }
  local parents = check_same_domain(coarse, fine)
  for _, cell in ipairs(marked) do
    for child, parent in ipairs(parents) do
      trial.demand(parent ~= cell or cells.measure(fine:corners(child)) < 0.99 * cells.measure(coarse:corners(cell)),
        "cell %d is marked, but not cut", cell)
    end
  end
  return fine
end

---@param plugin hjlab.Candidate
local function check_marked(plugin)
  trial.each(CASES, function(case)
    local mesh = case.mesh()
    refine(plugin.object, mesh, {})
    refine(plugin.object, mesh, trial.list(mesh.cells, function(cell) return cell end))
    for round = 1, ROUNDS do
      local marked = { 1, math.random(2, mesh.cells) }
      if round == 1 then
        mesh = refine(plugin.object, mesh, marked)
      else -- the result may have a shape that the refiner does not take
        local accepted, finer = trial.attempt(refine, plugin.object, mesh, marked)
        mesh = accepted and finer or mesh
      end
    end
  end)
end

---@param plugin hjlab.Candidate
local function check_halving(plugin)
  trial.each(CASES, function(case)
    local coarse = case.mesh()
    local fine = case.shape and calls.refiner_takes(plugin.object, case.shape) and calls.halve(plugin.object, coarse)
      or trial.skip "it halves no stored mesh"
    local children = trial.list(coarse.cells, function() return 0 end)
    for _, parent in ipairs(check_same_domain(coarse, fine)) do
      children[parent] = children[parent] + 1
    end
    for cell, count in ipairs(children) do
      trial.demand(count == 1 << case.dim, "cell %d has %d children, and not %d", cell, count, 1 << case.dim)
    end
    local points = calls.mesh_tables(fine).points
    for vertex, point in ipairs(calls.mesh_tables(coarse).points) do
      trial.demand(point[1] == points[vertex][1] and point[2] == points[vertex][2],
        "the vertex %s does not keep its number", trial.spell(point))
    end
  end)
end

---@type hjlab.Test[]
return {
  { "it cuts the marked cells, and keeps the domain, the groups and conformity", check_marked },
  { "it halves every edge", check_halving },
}
