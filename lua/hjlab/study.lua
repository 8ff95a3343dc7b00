--- hj.study: every method on every mesh, for every combination of parameters.
local ledger = require "hjlab.study.ledger"
local names = require "hjlab.names"
local native = require "hjlab.native"
local tables = require "hjlab.study.results"
local variant = require "hjlab.variant"

local DEFAULTS = { problem = false, meshes = false, methods = false, parameters = {}, norms = { "L1", "Linf" },
  title = false }

--- All the combinations, each with its values and a text such as " p=1".
---@param parameters table<string, any[]>
---@return { values: table, label: string }[]
local function combinations(parameters)
  local all = { { values = {}, label = "" } }
  for _, name in ipairs(names.sorted_keys(parameters)) do
    if type(parameters[name]) ~= "table" or #parameters[name] == 0 then
      names.raise(("hj.study: parameters.%s must be a list of values"):format(name))
    end
    local wider = {}
    for _, before in ipairs(all) do
      for _, value in ipairs(parameters[name]) do
        local values = { [name] = value }
        for key, other in pairs(before.values) do
          values[key] = other
        end
        wider[#wider + 1] = { values = values, label = ("%s %s=%s"):format(before.label, name, tostring(value)) }
      end
    end
    all = wider
  end
  return all
end

---@param item any an object, or a function that makes one from the parameters
---@param values table
---@param kind string
---@return hjlab.Object
local function resolve(item, values, kind)
  item = type(item) == "function" and item(values) or item
  item = kind == "method" and type(item) == "string" and native.constructor(kind, item)() or item
  if not tostring(item):find("^" .. kind .. "%.") then
    names.raise(("hj.study: expected a %s, got %s"):format(kind, tostring(item)))
  end
  return item
end

--- Mark a row as failed; but an interruption stops the study.
---@param row hjlab.Row
---@param problem any
local function fail(row, problem)
  if native.interrupted() or tostring(problem):find "interrupted!$" then -- the latter from the stock interpreter
    error(problem, 0)
  end
  row.converged, row.failure = false, tostring(problem):gsub("^[^\n]-:%d+: ", "")
  native.fail_to_converge(("hj.study: %s failed: %s"):format(row.method, row.failure))
end

--- Solve on some meshes. Without an exact solution, the errors are against the finest of them.
---@param series hjlab.Series
---@param meshes hjlab.Mesh[]
---@param norms string[]
---@return hjlab.Row[]
local function run(series, meshes, norms)
  local rows, solutions, finest = {}, {}, nil
  for k, mesh in ipairs(meshes) do
    local solved, u = pcall(native.solve, series.problem, mesh, series.method)
    if solved then
      rows[k], solutions[k] = tables.row(u, series.label), u
      finest = not series.problem.has_exact and (finest and finest.stats.dofs > u.stats.dofs and finest or u) or nil
    else
      rows[k] = { method = series.label, h = mesh.h, errors = {} }
      fail(rows[k], u)
    end
  end
  for k, row in ipairs(rows) do
    if solutions[k] and solutions[k] ~= finest then
      local u <close> = solutions[k]
      local measured, message = pcall(tables.measure, row, norms, u, finest)
      if not measured then
        fail(row, message)
      end
    end
  end
  return rows
end

---@param given table
---@return hjlab.Study
return function(given)
  local options = names.with_defaults("hj.study", given, DEFAULTS)
  for _, key in ipairs { "meshes", "methods", "norms" } do
    if type(options[key]) ~= "table" or #options[key] == 0 and key ~= "norms" then
      names.raise(("hj.study: %s must be a list, as in %s = { ... }"):format(key, key))
    end
  end
  for k, mesh in ipairs(options.meshes) do
    if (getmetatable(mesh) or {}).__name ~= "hjlab.mesh" then
      names.raise(("hj.study: meshes[%d] must be a mesh, got %s"):format(k, tostring(mesh)))
    end
  end
  local results, taken, work = tables.new(options.norms), {}, ledger.open(options.meshes, options.norms, run)
  results.title = options.title and tostring(options.title) or nil
  for _, combination in ipairs(combinations(options.parameters)) do
    local problem = resolve(options.problem, combination.values, "problem")
    for _, item in ipairs(options.methods) do
      local method = resolve(item, combination.values, "method")
      local label = variant.label(method) .. combination.label
      taken[label] = (taken[label] or 0) + 1
      label = taken[label] > 1 and ("%s (%d)"):format(label, taken[label]) or label
      for _, mesh in ipairs(options.meshes) do
        tables.remember(results, problem, mesh, method)
      end
      if not problem.has_exact and #options.meshes > 1 then
        results.remark = "There is no exact solution: the errors are against each method's finest solution."
      end
      work:add { problem = problem, method = method, label = label }
    end
  end
  for place, row in ipairs(work:close()) do
    tables.add(results, row, options.meshes[(place - 1) % #options.meshes + 1].dim)
  end
  return results
end
