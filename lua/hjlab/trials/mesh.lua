--- The trial of a mesh: its cells against plain geometry.
local cells = require "hjlab.conformance.cells"
local native = require "hjlab.native"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

---@param plugin hjlab.Candidate
local function check_cells(plugin)
  local mesh = plugin.object
  local tables = calls.mesh_tables(mesh)
  trial.demand(mesh.cells > 0 and trial.is_finite(mesh.measure) and mesh.measure > 0, "it has %d cells, of measure %g",
    mesh.cells, mesh.measure)
  cells.check_overlaps(mesh)
  if not tables.is_grid then
    cells.check_conformity(mesh)
  end
  trial.note("%s, of measure %.9g, with a boundary of measure %.9g", mesh, mesh.measure, mesh.boundary_measure)
end

--- Each rank builds the mesh for itself, and so does a run that resumes from a checkpoint.
---@param plugin hjlab.Candidate
local function check_repeatable(plugin)
  local first = calls.mesh_tables(plugin.object)
  local second = calls.mesh_tables(native.constructor(plugin.kind, plugin.name)(plugin.options))
  for _, key in ipairs { "points", "cells" } do
    trial.demand(#first[key] == #second[key], "it has %d %s, and the second time %d", #first[key], key, #second[key])
    for i, row in ipairs(first[key]) do
      for k, number in ipairs(row) do
        trial.demand(number == second[key][i][k], "item %d of its %s has %.17g, and the second time %s", i - 1, key,
          number, second[key][i][k])
      end
    end
  end
end

---@type hjlab.Test[]
return {
  { "its cells are conforming, and do not overlap", check_cells },
  { "it is the same each time that it is built", check_repeatable },
}
