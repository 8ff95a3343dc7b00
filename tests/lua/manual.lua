-- Every Lua block in the README and the manual runs.
local check = require "check"
local lu = require "luaunit"

local tests = {}

check.shell(("cp '%s/scenarios/data/velocity.csv' ."):format(check.root))
check.write("model.csv", "x,y,vp,vs,rock\n0,0,2,1,sand\n1,0,2,1,sand\n0,1,4,2,salt\n1,1,4,2,salt\n")
for page in select(2, check.shell(("cd '%s' && ls README.md docs/*.md docs/plugins/*.md"):format(check.root))):gmatch "%S+" do
  local number = 0
  for code in check.read(check.root .. "/" .. page):gmatch "```lua\n(.-)```" do
    number = number + 1
    tests[("%s block %d"):format(page, number)] = function()
      check.write("block.lua", 'local hj = require "hjlab"\n' .. code)
      local status, _, errors = check.hjlab "run block.lua"
      lu.assertEquals({ status, errors }, { 0, "" })
    end
  end
end

check.run(tests)
