--- Figures of a study: convergence, work against precision, and histories.
local names = require "hjlab.names"
local native = require "hjlab.native"

local plots = {}

---@class hjlab.Curves
---@field curves number[][][]
---@field legend string[]
---@field guides integer?

--- The rows of a study, as a list per method.
---@param results hjlab.Study
---@return hjlab.Row[][]
local function series_of(results)
  local series = {}
  for k, row in ipairs(results.rows) do
    if k == 1 or row.method ~= results.rows[k - 1].method then
      series[#series + 1] = {}
    end
    table.insert(series[#series], row)
  end
  return series
end

---@param into hjlab.Curves
---@param label string
---@param items any[]
---@param point_of fun(item: any, place: integer): number?, number?
local function add_curve(into, label, items, point_of)
  local curve = {}
  for k, item in ipairs(items) do
    local x, y = point_of(item, k)
    curve[#curve + 1] = x and y and x > 0 and y > 0 and y < math.huge and { x, y } or nil
  end
  if #curve > 0 then
    into.curves[#into.curves + 1], into.legend[#into.legend + 1] = curve, label
  end
end

--- The figure's options for a kind of plot.
---@param studies hjlab.Study[]
---@param kind string
---@param norm string|false
---@return table
function plots.figure(studies, kind, norm)
  local figure = { curves = {}, legend = {}, name = "error", against = kind == "work" and "seconds" or "unknowns" }
  local last, least = {}, math.huge
  for _, results in ipairs(studies) do
    local quantities = norm and { norm } or table.move(results.norms, 1, #results.norms, 3, { "bound", "estimate" })
    for _, rows in ipairs(series_of(results)) do
      for _, name in ipairs(kind == "history" and {} or quantities) do
        add_curve(figure, rows[1].method .. ": " .. name, rows, function(row)
          return kind == "work" and row.seconds or row.dofs, row.errors[name] or row[name]
        end)
      end
      last[#last + 1], least = rows[#rows], math.min(least, rows[#rows].functional or 0)
    end
  end
  if kind == "history" then
    figure.name, figure.against = least > 0 and "J less the least J" or "history", "iteration"
    for _, row in ipairs(last) do
      add_curve(figure, row.method, row.history or {}, function(value, place) return place, value - least end)
    end
  end
  return figure
end

--- Lines of given orders in h, from just below the start of the first curve.
---@param figure hjlab.Curves
---@param slopes number[]
---@param dim integer
local function add_slopes(figure, slopes, dim)
  local first, last = figure.curves[1][1], figure.curves[1][#figure.curves[1]]
  figure.guides = #slopes
  for _, order in ipairs(slopes) do
    add_curve(figure, ("order %g"):format(order), { first[1], last[1] }, function(dofs)
      return dofs, first[2] / 2 * (first[1] / dofs)^(order / dim)
    end)
  end
end

---@param results hjlab.Study
---@param file string
---@param given table?
---@return string path
function plots.draw(results, file, given)
  local options = names.with_defaults("plot", given,
    { kind = "convergence", norm = false, slopes = false, title = results.title or false, with = false })
  if options.kind ~= "convergence" and options.kind ~= "work" and options.kind ~= "history" then
    names.raise(('plot: kind must be "convergence", "work" or "history", got %s'):format(tostring(options.kind)))
  end
  local figure = plots.figure({ results, options.with or nil }, options.kind, options.norm)
  if #figure.curves == 0 then
    names.raise "plot: the study has nothing of that kind to draw"
  end
  if options.kind == "convergence" then
    local rows = series_of(results)[1]
    local rate = not options.with and rows[#rows].rates[options.norm or results.norms[1]]
    local rounded = rate and rate > 0.25 and math.floor(2 * rate + 0.5) / 2 or nil
    add_slopes(figure, options.slopes or { rounded }, results.dim)
  end
  figure.title = options.title or nil
  return native.constructor("mesh", "interval") { cells = 1 }:plot(file, figure) -- a figure is always of something
end

return plots
