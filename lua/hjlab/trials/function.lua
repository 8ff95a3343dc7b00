--- The trial of a function: its derivatives and its enclosures against its own values.
local differences = require "hjlab.conformance.differences"
local functions = require "hjlab.conformance.functions"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

---@param count integer
---@param dim integer
---@return number[][]
local function random_points(count, dim)
  return trial.list(count, function() return functions.random_point(dim) end)
end

local function check_derivatives(f, case)
  local function compute(points, outputs) return calls.compute(f, case.t, points, outputs) end
  local points = random_points(100, case.dim)
  local outputs = differences.compare_derivatives(compute, points)
  functions.compare_with_eval(f, case, points, outputs)
  if outputs ~= "value dx dxx" then
    trial.note("%s: it gives only '%s'", case.name, outputs)
  end
  -- Meshes have vertices at the corners and at the centre. The core refuses results that are not finite.
  compute(trial.list(3, function(k) return trial.list(case.dim, function() return (k - 1) / 2 end) end), "value")
end

local function check_batches(f, case)
  local points = random_points(functions.LONG_BATCH, case.dim)
  for _, output in ipairs { "value", "dx", "dxx" } do
    local function map(rows) return calls.compute(f, case.t, rows, output) end
    if output == "value" or trial.attempt(map, { points[1] }) then
      differences.compare_with_single_points(map, points)
    end
  end
end

---@type hjlab.Test[]
return {
  { "its gradient and its Hessian agree with differences", functions.on_boxes(check_derivatives) },
  { "a point's results do not depend on its batch", functions.on_boxes(check_batches) },
  functions.enclosure_test(functions.random_point),
}
