--- `hjlab check FILE`: what every plugin of a kind must do, with its default options, as TAP.
local hj = require "hjlab"
local names = require "hjlab.names"
local native = require "hjlab.native"

local conformance = {}

local function norm(_, _, _, p, q) return math.sqrt(p^2 + q^2) end
local function distance(x, y) return math.min(x, 1 - x, y, 1 - y) end
local function wave(x, y, t) return math.sin(x + y - 2 * t) end
local function bowl(x, y) return math.exp((x^2 + y^2) / 2) end

--- A problem of each kind with its solution, and one in one dimension.
---@return { [1]: hjlab.Object, [2]: fun(cells: integer): hjlab.Mesh }[]
local function problems()
  local function box(cells) return hj.mesh.box { cells = cells } end
  local function interval(cells) return hj.mesh.interval { cells = cells + 1 } end
  local function eikonal(...) return norm(...) - 1 end
  local function line(x) return distance(x, 0.5) end
  local function drift(_, _, _, p, q) return p + q end
  return {
    { hj.stationary { H = eikonal, boundary = 0, exact = distance }, box },
    { hj.stationary { H = function(_, _, p) return math.abs(p) - 1 end, boundary = 0, exact = line }, interval },
    { hj.evolution { H = drift, initial = wave, boundary = wave, exact = wave, time = 0.2 }, box },
    { hj.monge_ampere { det = function(x, y) return (1 + x^2 + y^2) * bowl(x, y)^2 end, boundary = bowl, exact = bowl },
      box },
  }
end

--- Run a trial on each case; those that the plugin refuses with an error are left out, but not all may be.
---@param cases any[]
---@param trial fun(case: any): string? a complaint
local function on_what_fits(cases, trial)
  local fitted, refusals = false, {}
  for _, case in ipairs(cases) do
    local ran, complaint = pcall(trial, case)
    assert(not ran or not complaint, complaint)
    fitted, refusals[#refusals + 1] = fitted or ran, not ran and tostring(complaint) or nil
  end
  assert(fitted, table.concat(refusals, "\n"))
end

---@param slope number
---@param at fun(shift: number): number
---@return boolean agrees with a difference to one side at least, which allows for a kink
local function is_slope(slope, at)
  local step = 1e-7
  local ahead, behind = (at(step) - at(0)) / step, (at(0) - at(-step)) / step
  local slack = 1e-4 * (math.abs(slope) + math.abs(at(0)) + 1e-3)
  return slope >= math.min(ahead, behind) - slack and slope <= math.max(ahead, behind) + slack
end

---@type table<string, table<string, fun(object: hjlab.Object)>>
local SUITES = { hamiltonian = {}, functional = {}, minimizer = {}, estimator = {}, method = {} }

SUITES.hamiltonian["its slopes agree with differences"] = function(h)
  on_what_fits({ { 1 }, { 1, 1 }, { 1, 1, 1 } }, function(corner)
    local mesh, dim = hj.mesh.box { to = corner, cells = 1 }, #corner
    for _ = 1, 50 do
      local point = {}
      for k = 1, 2 * dim + 1 do
        point[k] = k <= dim and math.random() or 4 * math.random() - 2
      end
      local found = native.hamiltonian_at(h, mesh, table.unpack(point))
      for k = 0, dim do
        local agrees = is_slope(found[3 + k], function(shift)
          local moved = { table.unpack(point) }
          moved[dim + 1 + k] = moved[dim + 1 + k] + shift
          return native.hamiltonian_at(h, mesh, table.unpack(moved))[1]
        end)
        if not agrees or math.abs(found[1] - found[2]) > 1e-12 * (1 + math.abs(found[1])) then
          local what = agrees and "H, with and without slopes," or k == 0 and "dH/du" or ("dH/dp[%d]"):format(k - 1)
          return ("%s is wrong at (x, u, p) = (%s)"):format(what, table.concat(point, ", "))
        end
      end
    end
  end)
end

SUITES.functional["its Jacobian agrees with differences"] = function(functional)
  on_what_fits(problems(), function(case)
    local complaint
    local probe = hj.define("minimizer", function(objective, start)
      local v = {}
      for i, value in ipairs(start) do
        v[i] = value + math.random() / 20
      end
      for i, slope in ipairs((select(2, objective.eval(v)))) do
        complaint = complaint or not is_slope(slope, function(shift)
          local moved = { table.unpack(v) }
          moved[i] = v[i] + shift
          return (objective.eval(moved))
        end) and ("dJ/dv[%d] is wrong"):format(i) or nil
      end
      return { converged = true }
    end)
    hj.solve(case[1], case[2](5), hj.method.best_approximation { functional = functional, minimizer = probe })
    return complaint
  end)
end

SUITES.minimizer["it comes within 5% of the least J, on some functional"] = function(minimizer)
  local least = math.huge
  on_what_fits({ { 1, "l1" }, { 2, "l1" }, { 1, "least_squares" } }, function(choice)
    local case = problems()[choice[1]]
    local function reached(by)
      local method = hj.method.best_approximation { functional = choice[2], minimizer = by }
      return hj.solve(case[1], case[2](4), method).stats.functional
    end
    least = math.min(least, reached(minimizer) / reached "primal_dual")
  end)
  assert(least <= 1.05, ("its J is %.3g times that of primal_dual"):format(least))
end

SUITES.estimator["it has an indicator per cell, none negative, and any bound holds"] = function(estimator)
  local cases = problems()
  for k, method in ipairs { "sweeping", "sweeping", "ldg", "hjb" } do
    cases[k][3] = hj.method[method] {}
  end
  on_what_fits(cases, function(case)
    local u = hj.solve(case[1], case[2](6), case[3])
    local figures = u:estimate(estimator)
    local indicators = figures.indicators or {}
    return not figures.estimate and "there is no estimate"
      or #indicators ~= u.mesh.cells and ("%d indicators for %d cells"):format(#indicators, u.mesh.cells)
      or math.min(table.unpack(indicators)) < 0 and "an indicator is negative"
      or (figures.bound or math.huge) < u:error "Linf" and "the error is above the bound" or nil
  end)
end

SUITES.method["it converges on the problems that it accepts"] = function(method)
  on_what_fits(problems(), function(case)
    local coarse, fine = hj.solve(case[1], case[2](6), method), hj.solve(case[1], case[2](18), method)
    local before, after = coarse:error "L1", fine:error "L1"
    return not (fine.stats.converged and rawget(fine.stats, "dofs")) and "its stats lack converged = true, or dofs"
      or after > before / 1.3 + 1e-9 and ("%s: the error goes from %g to %g"):format(case[1].name, before, after) or nil
  end)
end

---@param file string
---@return boolean passed
function conformance.run(file)
  local folder, kind, name = file:match "^(.-)([%w_]+)%.([%w_]+)%.so$"
  if not kind or not native.exists(file) then
    names.misuse("check needs an existing file KIND.NAME.so, got '%s'", file)
  end
  local taken, object = false, nil
  for _, other in ipairs(native.list(kind)) do
    taken = taken or other == name
  end
  local steps = {
    { "its name is free", function()
      assert(not taken or folder:find "lib/hjlab/$", ("there already is a %s named %s"):format(kind, name))
    end },
    { "it loads, and its options have defaults", function()
      native.add_plugin_folder(folder == "" and "." or folder)
      object = native.constructor(kind, name)()
    end },
  }
  for _, title in ipairs(names.sorted_keys(SUITES[kind] or {})) do
    steps[#steps + 1] = { title, function() SUITES[kind][title](object or error "it did not load") end }
  end
  math.randomseed(1)
  print("1.." .. #steps)
  local passed = true
  for k, step in ipairs(steps) do
    local ok, problem = pcall(step[2])
    print(("%sok %d - %s"):format(ok and "" or "not ", k, step[1]))
    io.write(ok and "" or "# " .. tostring(problem):gsub("^[^\n]-%.lua:%d+: ", ""):gsub("\n", "\n# ") .. "\n")
    passed = passed and ok
  end
  return passed
end

return conformance
