-- Remark 3.2 of Xiong, Shu and Zhang: where dH/dp changes sign, the global Lax-Friedrichs flux
-- loses half an order for even degrees. The local one does not.
local hj = require "hjlab"
local case = require "problems.smooth".advection
local params = hj.params { degree = 2, cells = { 20, 40, 80, 160, 320 } }

local before, u = {}, nil
print "cells       node  order      local  order     global  order"
for k, cells in ipairs(params.cells) do
  io.write(("%5d"):format(cells))
  for _, flux in ipairs { "node", "local", "global" } do
    local method = hj.method.ldg { degree = params.degree, flux = flux, quadrature = "exact" }
    u = hj.solve(case.problem, case.mesh(cells), method)
    local now = u:error "L2" / math.sqrt(case.size)
    local order = k > 1 and ("%.2f"):format(math.log(before[flux] / now, cells / params.cells[k - 1])) or ""
    io.write(("%11.2e %6s"):format(now, order))
    before[flux] = now
  end
  print()
end
print("wrote " .. u:plot("lax_friedrichs.png", { title = "Advection at the speed sin x" }))
