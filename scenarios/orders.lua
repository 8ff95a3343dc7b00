-- Theorems 3.1 and 3.3 of Xiong, Shu and Zhang: DG and LDG of degree k converge at order k + 1.
-- The other cases are cosine, advection and burgers_2d; central_dg is another method.
local hj = require "hjlab"
local smooth = require "problems.smooth"
local params = hj.params {
  case = "burgers",
  methods = { "dg", "ldg" },
  degrees = { 1, 2, 3, 4 },
  cells = { 20, 40, 80, 160 },
}

local case = smooth[params.case] or error("there is no case " .. params.case)
local u
for _, name in ipairs(params.methods) do
  print(("%-10s degree  cells  root mean square error  order"):format(name))
  for _, degree in ipairs(params.degrees) do
    local before
    for k, cells in ipairs(params.cells) do
      u = hj.solve(case.problem, case.mesh(cells), hj.method[name] { degree = degree })
      local now = u:error "L2" / math.sqrt(case.size)
      local order = before and ("%7.2f"):format(math.log(before / now, cells / params.cells[k - 1])) or ""
      print(("%17d %6d %23.2e%s"):format(degree, cells, now, order))
      before = now
    end
  end
end
print("wrote " .. u:plot("orders.png", { title = params.case }))
