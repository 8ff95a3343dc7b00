--- `hjlab new KIND NAME`: a folder with a working plugin, its build and its test.
local names = require "hjlab.names"
local native = require "hjlab.native"

local kit = {}

local PREFIX = debug.getinfo(1, "S").source:match "^@(.*)/lib/%.%./share/lua/5%.4/hjlab/kit%.lua$"
local TEMPLATES = PREFIX .. "/share/hjlab/kit/"

local INSTRUCTIONS = [[
Wrote @NAME@/@NAME@.c. To build it, test it and use it@USE@:

  cmake -S @NAME@ -B @NAME@/build && cmake --build @NAME@/build
  prove -e sh @NAME@/test.t
  hjlab run SCENARIO --plugins @NAME@/build]]

---@param file string
---@return string
local function template(file)
  local stream <close> = assert(io.open(TEMPLATES .. file, "rb"))
  return stream:read "a"
end

--- The kinds that have a template, as a set.
---@return table<string, boolean>
local function kinds()
  local found = {}
  for _, file in ipairs(native.list_folder(TEMPLATES)) do
    local kind = file:match "^([%l_]+)%.c$"
    if kind then
      found[kind] = true
    end
  end
  return found
end

---@param kind string?
---@param name string?
local function check_arguments(kind, name)
  if not kinds()[kind] then
    local hint = native.suggest(kind or "", names.sorted_keys(kinds()))
    names.misuse("new needs a kind, as in hjlab new hamiltonian NAME%s", hint)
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
end

--- How a scenario makes an object of the plugin, if it ever does.
---@param kind string
---@param name string
---@return string
local function use_of(kind, name)
  if names.INTERNAL_KINDS[kind] then
    return ""
  end
  return (kind == "function" and ' as hj["%s"].%s {}' or " as hj.%s.%s {}"):format(kind, name) -- a word of Lua
end

---@param kind string?
---@param name string?
function kit.new(kind, name)
  check_arguments(kind, name)
  local values = { KIND = kind, NAME = name, USE = use_of(kind, name), PREFIX = PREFIX:gsub('[\\"$;]', "\\%0") }
  local function filled(text)
    return (text:gsub("@(%u+)@", values))
  end
  local source = template(kind .. ".c"):gsub('"example"', '"' .. name .. '"')
  native.write_text(("%s/%s.c"):format(name, name), source)
  native.write_text(name .. "/CMakeLists.txt", filled(template "CMakeLists.txt.in"))
  native.write_text(name .. "/test.t", filled(template "test.t.in"))
  print(filled(INSTRUCTIONS))
end

return kit
