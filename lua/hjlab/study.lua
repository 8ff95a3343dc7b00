--- Tables of runs: a row per solution, with its errors and their observed rates.
local names = require "hjlab.names"

local study = {}

--- Per study, its last mesh: a figure needs one.
---@type table<hjlab.Study, hjlab.Mesh>
local meshes = setmetatable({}, { __mode = "k" })

---@class hjlab.Row
---@field method string
---@field dofs integer
---@field h number
---@field seconds number
---@field iterations integer
---@field converged boolean
---@field errors table<string, number>
---@field rates table<string, number> in powers of dofs^(-1/dim), which is h on a uniform mesh
---@field estimate number?
---@field bound number?

---@class hjlab.Study
---@field rows hjlab.Row[]
---@field norms string[]
local Study = {}
Study.__index = Study

---@param norms string[]
---@return hjlab.Study
function study.new(norms)
  return setmetatable({ rows = {}, norms = norms }, Study)
end

--- Add a row for a solution.
---@param results hjlab.Study
---@param u hjlab.Solution
---@param method string
---@return hjlab.Row
function study.add(results, u, method)
  local stats, previous = u.stats, results.rows[#results.rows]
  local row = { method = method, h = u.mesh.h, errors = {}, rates = {} }
  row.dofs, row.seconds, row.iterations, row.converged = stats.dofs, stats.seconds, stats.iterations, stats.converged
  for _, norm in ipairs(results.norms) do
    row.errors[norm] = u:error(norm)
    if previous and previous.method == method and previous.dofs > 0 and row.errors[norm] > 0 then
      row.rates[norm] = u.mesh.dim * math.log(previous.errors[norm] / row.errors[norm], row.dofs / previous.dofs)
    end
  end
  results.rows[#results.rows + 1], meshes[results] = row, u.mesh
  return row
end

---@param format string
---@param value any
---@return string
local function cell(format, value)
  return value and format:format(value) or ""
end

--- The columns that have something in them, each a heading and a text per row.
---@return string[][]
local function columns_of(results)
  local columns = {}
  local function add(heading, text_of)
    local column = { heading }
    for k, row in ipairs(results.rows) do
      column[k + 1] = text_of(row)
    end
    columns[#columns + 1] = table.concat(column, "", 2) ~= "" and column or nil
  end
  add("method", function(row) return row.method end)
  add("dofs", function(row) return cell("%d", row.dofs) end)
  add("iterations", function(row) return cell("%d", row.iterations) end)
  add("seconds", function(row) return cell("%.2f", row.seconds) end)
  add("estimate", function(row) return cell("%.3e", row.estimate) end)
  add("bound", function(row) return cell("%.3e", row.bound) end)
  for _, norm in ipairs(results.norms) do
    add(norm, function(row) return cell("%.3e", row.errors[norm]) end)
    add("rate", function(row) return cell("%.2f", row.rates[norm]) end)
  end
  add("", function(row) return row.converged and "" or "not converged" end)
  return columns
end

function Study:print()
  local lines = {}
  for k, column in ipairs(columns_of(self)) do
    local width = 0
    for _, text in ipairs(column) do
      width = math.max(width, utf8.len(text) or #text)
    end
    for i, text in ipairs(column) do
      local padding = (" "):rep(width - (utf8.len(text) or #text))
      lines[i] = k == 1 and text .. padding or lines[i] .. "  " .. padding .. text
    end
  end
  print((table.concat(lines, "\n"):gsub(" +\n", "\n"):gsub(" +$", "")))
end

--- Draw the errors, the estimate and the bound against the unknowns.
---@param file string
---@param given { title: string?, with: hjlab.Study? }? `with` is a second study, to compare
---@return string path
function Study:plot(file, given)
  local options = names.with_defaults("plot", given, { title = false, with = false })
  local curves, legend = {}, {}
  for _, results in ipairs { self, options.with or nil } do
    for _, name in ipairs(table.move(results.norms, 1, #results.norms, 3, { "bound", "estimate" })) do
      local curve = {}
      for _, row in ipairs(results.rows) do
        local value = row.errors[name] or row[name]
        curve[#curve + 1] = value and value < math.huge and { row.dofs, value } or nil
      end
      if #curve > 0 then
        curves[#curves + 1], legend[#legend + 1] = curve, results.rows[1].method .. ": " .. name
      end
    end
  end
  return meshes[self]:plot(file, { curves = curves, legend = legend, name = "error", title = options.title or nil })
end

return study
