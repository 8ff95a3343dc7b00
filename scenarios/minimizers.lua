-- Every installed minimizer on one problem. Those that do not fit it say why; try dim=1.
local hj = require "hjlab"
local params = hj.params { cells = 32, p = 2, degree = 1, dim = 2 }

local problem = hj.stationary { H = hj.hamiltonian.eikonal {}, boundary = 0 }
local mesh = (params.dim == 1 and hj.mesh.interval or hj.mesh.box) { cells = params.cells + params.dim % 2 }
local functional, last = hj.functional.l1 { p = params.p }, nil

print "minimizer               J  iterations  factorizations  seconds"
for name in pairs(hj.minimizer) do
  local method = hj.method.best_approximation { degree = params.degree, functional = functional, minimizer = name }
  local solved, u = pcall(hj.solve, problem, mesh, method)
  if solved then
    local s = u.stats
    print(("%-15s %9.6f %11d %15d %8.2f"):format(name, s.functional, s.iterations, s.factorizations or 0, s.seconds))
    last = u
  else
    print(("%-15s %s"):format(name, (u:gsub("^.-:%d+: ", ""))))
  end
end
print("wrote " .. last:plot "minimizers.png")
