--- `hjlab new KIND NAME`: a folder with a working plugin, its build and its test.
local names = require "hjlab.names"
local native = require "hjlab.native"

local kit = {}

local KINDS = { "estimator", "functional", "hamiltonian", "method", "minimizer" }
local PREFIX = debug.getinfo(1, "S").source:match "^@(.*)/lib/%.%./share/lua/5%.4/hjlab/kit%.lua$"

---@param file string
---@return string
local function template(file)
  local stream <close> = assert(io.open(PREFIX .. "/share/hjlab/kit/" .. file, "rb"))
  return stream:read "a"
end

---@param kind string?
---@param name string?
function kit.new(kind, name)
  if not (" " .. table.concat(KINDS, " ") .. " "):find(" " .. tostring(kind) .. " ", 1, true) then
    names.misuse("new needs a kind, as in hjlab new hamiltonian NAME%s", native.suggest(kind or "", KINDS))
  elseif not (name or ""):find "^%l[%l%d_]*$" or not load("local " .. name) then
    names.misuse("the name must be of small letters, digits and _, and no word of Lua; got '%s'", name or "")
  elseif native.exists(name) then
    error(("'%s' already exists here"):format(name), 0)
  end
  for _, other in ipairs(native.list(kind)) do
    if other == name then
      error(("there already is a %s named %s"):format(kind, name), 0)
    end
  end
  local values = { KIND = kind, NAME = name, PREFIX = PREFIX:gsub('[\\"$;]', "\\%0") }
  native.write_text(("%s/%s.c"):format(name, name), (template(kind .. ".c"):gsub('"example"', '"' .. name .. '"')))
  native.write_text(name .. "/CMakeLists.txt", (template "CMakeLists.txt.in":gsub("@(%u+)@", values)))
  native.write_text(name .. "/test.t", (template "test.t.in":gsub("@(%u+)@", values)))
  print((([[
Wrote NAME/NAME.c. To build it, test it and use it as hj.KIND.NAME {}:

  cmake -S NAME -B NAME/build && cmake --build NAME/build
  prove -e sh NAME/test.t
  hjlab run SCENARIO --plugins NAME/build]]):gsub("%u%u%u%u+", values)))
end

return kit
