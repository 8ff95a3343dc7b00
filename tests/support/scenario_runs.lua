-- Runs of the scenarios in a folder, with the numbers that they must print.
local check = require "check"
local lu = require "luaunit"

-- Per scenario: a pattern in its output, and the interval for the number that it captures.
-- Only `warns` may appear on standard error. `with` makes a long one shorter.
local EXPECTED = {
  transport = { "L1: J = (%S+),", 0.4467952, 0.4467953, warns = "far from the viscosity solution" },
  transport_shock = { "100 cells: J = (%S+)", 0.0629809, 0.062981 },
  eikonal_1d = { "19 cells: J / h = (%S+),", 0.9999, 1.0001 },
  quadratic_1d = { "\n +160 +(%S+)", 9.5e-3, 1.02e-2 },
  degenerate_1d = { "Linf error (%S+)", 6e-4, 7e-4 },
  burgers = { "from (%S+) to", -1.5, -1.48, warns = "viscosity solution" },
  minimizers = { "\nirls +961 +%S+ +%d+ +%S+ +(%S+)", 1e-3, 2e-2 },
  papers = { "5.2, uniform: rate of H1 +0.75 +(%S+)", 0.7, 0.8, with = "size=0.5" },
  adaptive = { "Linf error (%S+)", 1e-4, 4e-3 },
  seismic = { "x = 12 km: (%S+) s", 2, 4 },
  pentagon = { "Linf error +(%S+)", 1e-3, 8e-3 },
  pentagon_aligned = { "Linf error (%S+)", 0, 1e-9 },
  l_shape = { "Linf (%S+),", 1e-3, 2e-2 },
  orders = { "\nldg k=3 +640 [^\n]* (%S+)\n", 3.9, 4.1 },
  lax_friedrichs = { "\nglobal +960 [^\n]* (%S+)\n", 2.5, 2.6 },
  own_pieces = { "\nroe, heun +480 [^\n]* (%S+)\n", 2.85, 3, with = "cells=80,160" },
  kinks = { "quartic +cured[^\n]* (%S+)\n", 5e-3, 1.5e-2, warns = "A kink needs cure = true" },
  front = { "u = (%S+) behind", 0.02, 0.06 }, -- exactly, 0.038
  air3d = { "distance of (%S+)", 17.4, 18.2, with = "cells=20" },
  monge_ampere = { "adaptive: Linf error (%S+),", 1e-7, 3e-6, with = "max_dofs=2500" },
  monge_ampere_uniform = { "\nexp +16 +%d+ +(%S+)", 1.5e-6, 1.8e-6, warns = "not in L2", with = "cells=4,16" },
  distance = { "inradius (%S+),", 0.57, 0.585 }, -- exactly, 0.5805
}

--- A test for each scenario. The frozen releases use the same table, so a row stays for good.
return function(folder)
  local tests = {}
  for name in select(2, check.shell(("ls '%s'"):format(folder))):gmatch "(%S+)%.lua" do
    tests[name] = function()
      local expected = EXPECTED[name] or error "say what this scenario should print"
      local pattern, low, high = table.unpack(expected)
      local status, output, errors = check.hjlab(("run '%s/%s.lua' --out out %s"):format(folder, name, expected.with or ""))
      lu.assertEquals({ status, expected.warns and errors:match(expected.warns) or errors }, { 0, expected.warns or "" })
      check.near(tonumber(output:match(pattern)), (low + high) / 2, (high - low) / 2, output)
      lu.assertStrContains(output, "wrote ")
      for path in output:gmatch "wrote (%S+)" do
        check.below(100, #check.read(path))
      end
    end
  end
  return tests
end
