-- Every shipped plugin goes through hjlab check.
local check = require "check"
local lu = require "luaunit"

local tests = {}

check.write("values.csv", "1,2,3.5\n2,1,5\n0,4,2\n4,4,1\n")

-- For those that need options, and for those whose defaults would leave much untried.
local OPTIONS = {
  ["function.grid"] = "file=values.csv layout=yx --dim 2",
  ["hamiltonian.anisotropic"] = "tensor='{2, 0.5}, {0.5, function(x, y) return 1 + x * y end}' --dim 2",
  ["hamiltonian.quadratic"] = "velocity=1,-2,0.5 reaction=3 source='function(x, y, z) return x * z end' --dim 3",
  ["mesh.gmsh"] = ("file='%s/scenarios/meshes/obstacle.geo' size=0.2"):format(check.root),
  ["mesh.polygon"] = "points='{0, 0}, {2, 0}, {0, 1}' size=0.2",
  ["problem.stationary"] = "exact='function(x, y) return math.min(x, 1 - x, y, 1 - y) end'",
  ["transform.slice"] = "y=0.3 --dim 2",
  ["writer.figure"] = "width=200",
  ["writer.pvd"] = "files=\"{'a.vtu'}\" times=0",
}

-- A lone process of Open MPI needs no daemon and no network, and leaks as it does under mpirun.
local ALONE = "OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self "
  .. (check.sanitized and check.mpirun(1):match "^env (.-)timeout" or "")

local count = 0
for file in check.output_of("ls '%s/lib/hjlab'", check.build):gmatch "[^\n]+" do
  local plugin = file:match "^(.*)%.so$"
  if plugin then
    count = count + 1
    tests[plugin:gsub("%.", "_")] = function()
      local status, output, errors = check.shell(("%s'%s/bin/hjlab' check '%s/lib/hjlab/%s' %s")
        :format(plugin == "team.mpi" and ALONE or "", check.build, check.build, file, OPTIONS[plugin] or ""))
      local failures = select(2, output:gsub("\nnot ok ", ""))
      lu.assertEquals({ status, failures }, { 0, 0 }, output .. errors)
      lu.assertStrContains(output, "\nok 3 - ")
    end
  end
end

function tests.each_folder_of_the_tree_is_among_them()
  local folders = check.output_of("cd '%s/plugins' && ls -d */*/ | grep -v '^support/\\|^team/'", check.root)
  lu.assertTrue(count >= select(2, folders:gsub("\n", ""))) -- a team is optional
end

check.run(tests)
