--- hj.report: one HTML file with tables, figures, and all that is needed to repeat the run.
local files = require "hjlab.files"
local formats = require "hjlab.study.formats"
local names = require "hjlab.names"
local native = require "hjlab.native"
local plots = require "hjlab.study.plots"
local tables = require "hjlab.study.results"
local team = require "hjlab.team"
local variant = require "hjlab.variant"

local escape = formats.escape_html

local HEAD = [[
<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<style>
body { font: 16px/1.5 system-ui, sans-serif; max-width: 64em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; border-block: 2px solid; margin: 1em 0; font-variant-numeric: tabular-nums }
th { border-bottom: 1px solid }
th, td { padding: 0.1em 0.6em; text-align: left }
.n { text-align: right }
img { width: 21em; max-width: 100%; vertical-align: top }
pre { background: #f4f4f4; padding: 1em; white-space: pre-wrap; font-size: 14px }
</style>]]

local DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

---@param bytes string
---@return string
local function base64(bytes)
  return (bytes:gsub("..?.?", function(group)
    local bits, text = string.unpack(">I3", group .. "\0\0"), ""
    for k = 0, 3 do
      local digit = (bits >> (18 - 6 * k) & 63) + 1
      text = text .. (k <= #group and DIGITS:sub(digit, digit) or "=")
    end
    return text
  end))
end

---@param path string?
---@return string?
local function read(path)
  local file <close> = path and io.open(path, "rb") or nil
  return file and file:read "a"
end

---@param subject hjlab.Study|hjlab.Solution|hjlab.Mesh
---@param options table?
---@return string png
local function draw(subject, options)
  local reserved = os.tmpname()
  local drawn, problem = pcall(subject.plot, subject, reserved .. ".png", options)
  local bytes = drawn and read(reserved .. ".png")
  os.remove(reserved .. ".png")
  os.remove(reserved)
  return bytes or error(problem, 0)
end

--- One rank draws it, since the others may not see its temporary files.
---@param subject hjlab.Study|hjlab.Solution|hjlab.Mesh
---@param options table?
---@param caption string
---@return string
local function image(subject, options, caption)
  local png = team.once(draw, subject, options)
  return ('<img alt="%s" src="data:image/png;base64,%s">'):format(escape(caption), base64(png))
end

---@class hjlab.Report
---@field title string
---@field sections string[]
---@field settings string[]
local Report = {}
Report.__index = Report

---@param results hjlab.Study
---@param page_title string
---@return string
local function show_study(results, page_title)
  local sections = { (results.title or page_title) ~= page_title and "<h2>" .. escape(results.title) .. "</h2>" or "" }
  local remark = results.remark and "<p>" .. results.remark .. "</p>" or ""
  sections[2] = formats.html(formats.of_study(results)) .. remark
  for _, kind in ipairs { "convergence", "work", "history" } do
    local norm = results.rows[1] and not results.rows[1].estimate and results.norms[1] or false
    if #plots.figure({ results }, kind, norm).curves > 0 then
      sections[#sections + 1] = image(results, { kind = kind, norm = norm, title = kind }, kind)
    end
  end
  return table.concat(sections, "\n")
end

---@param rows any[][] the first holds the headings
---@return string
local function show_rows(rows)
  local columns = {}
  for k in ipairs(type(rows[1]) == "table" and rows[1] or names.raise "a table in a report is a list of rows") do
    columns[k] = {}
    for i, row in ipairs(rows) do
      columns[k][i] = row[k] or false
    end
  end
  return formats.html(columns)
end

--- Add a study, a paragraph, a list of rows, or the figure of a solution or mesh.
---@param item any
---@param options table? of that figure
---@return hjlab.Report
function Report:add(item, options)
  local section, settings
  if tables.is(item) then
    section, settings = show_study(item, self.title), item.settings
  elseif type(item) == "userdata" then
    section = image(item, options, options and options.title or tostring(item))
    settings = { variant.spell(getmetatable(item).__name == "hjlab.mesh" and item or item.mesh) }
  else
    section, settings = type(item) == "table" and show_rows(item) or "<p>" .. escape(tostring(item)) .. "</p>", {}
  end
  self.sections[#self.sections + 1] = section
  table.move(settings, 1, #settings, #self.settings + 1, self.settings)
  return self
end

---@param file string
---@return string path
function Report:write(file)
  if type(file) ~= "string" or not file:lower():find "%.html$" then
    names.raise(("a report is written as .html; got '%s'"):format(tostring(file)))
  end
  local words = type(arg) == "table" and arg or {}
  local run = ("hjlab %s, %s, %s\nhjlab run %s %s"):format(native.version, _VERSION, os.date "!%Y-%m-%d %H:%M UTC",
    (words[0] or ""):match "[^/]*$", table.concat(words, " "))
  local page = { HEAD, ("<title>%s</title>\n<h1>%s</h1>"):format(escape(self.title), escape(self.title)),
    table.concat(self.sections, "\n"), "<h2>To repeat this run</h2>" }
  for _, text in ipairs { run, table.concat(self.settings, "\n"), read(words[-1] and words[0]) } do
    page[#page + 1] = text ~= "" and "<pre>" .. escape(text) .. "</pre>" or nil
  end
  return native.write_text(files.output(file), table.concat(page, "\n") .. "\n</html>\n")
end

---@param given table? its title, and a list of items to add
---@return hjlab.Report
return function(given)
  local report = setmetatable({ sections = {}, settings = {} }, Report)
  local named = {}
  for key, value in pairs(type(given) == "table" and given or {}) do
    named[key] = math.type(key) ~= "integer" and value or nil
  end
  named = names.with_defaults("hj.report", type(given) == "table" and named or given, { title = "hjlab report" })
  report.title = tostring(named.title)
  for _, item in ipairs(given or {}) do
    report:add(item)
  end
  return report
end
