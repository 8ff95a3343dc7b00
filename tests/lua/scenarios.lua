-- Every scenario runs, and prints numbers that are right.
local check = require "check"
local lu = require "luaunit"

local tests = require "scenario_runs"(check.root .. "/scenarios")

function tests.distance_takes_a_mesh_from_the_current_folder()
  require "hjlab".mesh.box { to = { 3, 1 }, cells = { 3, 2 } }:write "strip.msh"
  local _, output = check.hjlab(("run '%s/scenarios/distance.lua' mesh=strip.msh vertices=100"):format(check.root))
  lu.assertStrContains(output, "6 cells, 12 vertices, area 3\n")
  check.within(0.01, tonumber(output:match "inradius (%S+),"), 0.5)
end

check.run(tests)
