--- The trial of a writer. Its format is unknown, so this asks only what holds for any format.
local fields = require "hjlab.conformance.fields"
local hj = require "hjlab"
local native = require "hjlab.native"
local trial = require "hjlab.conformance.trial"

local calls = trial.calls

local SUBJECTS = {
  { name = "an interval", dim = 1, basis = "multilinear", options = { to = { 1 }, cells = 9 } },
  { name = "rectangles", dim = 2, basis = "multilinear", options = { cells = { 4, 3 } } },
  { name = "triangles", dim = 2, basis = "lagrange", options = { cells = 3, shape = "triangle" } },
  { name = "a box", dim = 3, basis = "multilinear", options = { to = { 1, 1, 1 }, cells = 2 } },
}

--- A number in a file stands for a value if they agree to the six digits of "%g".
local PRINTED = 1e-5

---@param writer hjlab.Object
---@return string[]
local function extensions_of(writer)
  local extensions = {}
  for word in (calls.writer_formats(writer) or ""):gmatch "%S+" do
    extensions[#extensions + 1] = word
  end
  trial.demand(#extensions > 0, "it names no extension, so no file would be given to it")
  return extensions
end

--- A test on each extension and each subject.
---@param body fun(plugin: hjlab.Candidate, case: table)
---@param if_none string?
---@return fun(plugin: hjlab.Candidate)
local function on_files(body, if_none)
  return function(plugin)
    local cases = {}
    for _, extension in ipairs(extensions_of(plugin.object)) do
      for _, subject in ipairs(SUBJECTS) do
        local name = (".%s on %s"):format(extension, subject.name)
        local case = { name = name, path = plugin.scratch .. "u." .. extension }
        table.insert(cases, setmetatable(case, { __index = subject }))
      end
    end
    trial.each(cases, function(case) body(plugin, case) end, if_none)
  end
end

--- A field with random values of both signs at the vertices.
---@param case table
---@return hjlab.Solution
---@return number[] values
local function random_field(case)
  local mesh = hj.mesh.box(case.options)
  local values = trial.list(mesh.vertices, function(k) return (-1)^k * trial.uniform(0.1, 1) end)
  return calls.basis_field(case.basis, mesh, 1, 0, values), values
end

---@return string content
local function write(plugin, subject, path)
  calls.write(plugin.object, subject, path)
  local file <close> = assert(io.open(path, "rb"))
  local content = file:read "a"
  trial.demand(#content > 0, "the file is empty")
  trial.demand(content:find "\0" or not (" " .. content .. " "):find "[%s,;]%-?nan[%s,;]", "the file holds a NaN")
  return content
end

--- A text that lists most of the values must list them all.
---@param content string
---@param values number[]
local function check_listed(content, values)
  local numbers, missing = {}, {}
  for word in content:gmatch "%-?%d+%.%d+[eE]?[-+]?%d*" do
    numbers[#numbers + 1] = tonumber(word)
  end
  for node, value in ipairs(values) do
    local found = false
    for _, number in ipairs(numbers) do
      found = found or math.abs(number - value) <= PRINTED * math.abs(value)
    end
    missing[#missing + 1] = not found and node or nil
  end
  trial.demand(#missing == 0 or #missing > #values / 2, "the file lists most values, but not that of node %d",
    (missing[1] or 0) - 1)
end

--- An index of other files does not depend on the field. It must hold the lists of names among its options instead.
---@param content string
---@param options table
---@return boolean
local function is_index(content, options)
  local listed = false
  for _, option in pairs(options) do
    for _, item in ipairs(type(option) == "table" and option or {}) do
      if type(item) == "string" and not content:find(item, 1, true) then
        return false
      end
      listed = listed or type(item) == "string"
    end
  end
  return listed
end

local function check_content(plugin, case)
  local u, values = random_field(case)
  local content = write(plugin, u, case.path)
  check_listed(content, values)
  trial.demand(write(plugin, (random_field(case)), case.path) ~= content or is_index(content, plugin.options),
    "two different fields give the same file")
end

local function check_mesh(plugin, case)
  write(plugin, hj.mesh.box(case.options), case.path)
end

local function check_reading(plugin, case)
  if not select(2, calls.writer_formats(plugin.object)) then
    trial.skip "it does not read"
  end
  local u = random_field(case)
  write(plugin, u, case.path)
  local loaded = native.load(case.path)
  trial.demand(loaded, "it reads no field back")
  fields.demand_same_nodes(u, loaded, "the field that is read back differs")
  fields.check(loaded)
end

---@param plugin hjlab.Candidate
local function check_extensions(plugin)
  local own = {}
  for _, extension in ipairs(extensions_of(plugin.object)) do
    trial.demand(not extension:find "[%u.]", "the extension '%s' must be in lower case, without a dot", extension)
    own[extension] = true
  end
  for _, name in ipairs(native.list "writer") do
    local made, other = pcall(function() return native.constructor("writer", name)() end)
    for extension in (made and name ~= plugin.name and calls.writer_formats(other) or ""):gmatch "%S+" do
      trial.demand(not own[extension], "the writer %s already has the extension '%s'", name, extension)
    end
  end
end

---@type hjlab.Test[]
return {
  { "its extensions are free", check_extensions },
  { "its files hold the field", on_files(check_content) },
  { "it writes a mesh alone, or refuses to", on_files(check_mesh, "it refuses to") },
  { "it reads back what it wrote", on_files(check_reading) },
}
