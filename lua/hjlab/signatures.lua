--- Telling one run from another: that of a checkpoint, or of another rank.
local names = require "hjlab.names"
local native = require "hjlab.native"
local variant = require "hjlab.variant"

local signatures = {}

--- The components of a signature in their order, each with what it is called in a message. That of a plain problem
--- ends before "fields". "options" are those of a problem plugin that is older than extra fields.
local COMPONENTS = {
  { "mesh", "mesh" }, { "time", "end time" }, { "H", "H" }, { "initial", "initial data" },
  { "boundary", "boundary data" }, { "det", "det" }, { "exact", "exact solution" },
  { "method", "method or its options" }, { "output", "snapshots or norms" },
  { "fields", "equation or its extra fields" }, { "options", "own options" },
}
local PLAIN_COMPONENTS = 9

--- Two numbers that differ by less than this share of their scale differ by round-off only.
local ROUND_OFF = 1e-13

local FNV_OFFSET = 2166136261
local FNV_PRIME = 16777619

--- 32 bits, by FNV-1a.
---@param text string
---@return integer
function signatures.hash(text)
  local value = FNV_OFFSET
  for k = 1, #text do
    value = (value ~ text:byte(k)) * FNV_PRIME & 0xffffffff
  end
  return value
end

--- For each component, a number and its scale.
---@param problem hjlab.Object
---@param mesh hjlab.Mesh
---@param method hjlab.Object
---@param output table the times of snapshots, or the norms of a study
---@param with_exact boolean?
---@return number[]
function signatures.of(problem, mesh, method, output, with_exact)
  local components = native.signature(problem, mesh, with_exact)
  components.method = { signatures.hash(variant.as_given(method)), 0 }
  components.output = { signatures.hash(variant.as_given(output)), 0 }
  local count = (components.fields or components.options) and #COMPONENTS or PLAIN_COMPONENTS
  local list = {}
  for k = 1, count do
    table.move(components[COMPONENTS[k][1]] or { 0, 0 }, 1, 2, #list + 1, list)
  end
  return list
end

--- What the first component is called in which two signatures differ, if there is one.
---@param ours number[]
---@param theirs number[]
---@return string?
local function difference(ours, theirs)
  for k, component in ipairs(COMPONENTS) do
    local missing = k <= PLAIN_COMPONENTS and math.huge or 0
    local gap = math.abs((ours[2 * k - 1] or missing) - (theirs[2 * k - 1] or missing))
    local same = gap <= ROUND_OFF * (ours[2 * k] or 0)
    local was_never_signed = component[1] == "options" and not theirs[2 * k - 1] -- as by release 0.1
    if not same and not was_never_signed then
      return component[2]
    end
  end
end

--- Raise unless a checkpoint is of this run.
---@param path string
---@param ours number[]
---@param stored any
function signatures.check(path, ours, stored)
  local component = difference(ours, type(stored) == "table" and stored or {})
  if component then
    names.raise(("cannot resume: %s is the checkpoint of a different problem, which differs in its %s; change that "
      .. "back, or leave out --resume"):format(path, component))
  end
end

--- Raise unless all ranks have this signature. All call it together.
---@param signature number[]
function signatures.check_ranks(signature)
  local length = 2 * #COMPONENTS
  local padded = {}
  for k = 1, length do
    padded[k] = signature[k] or 0
  end
  local all = native.gather(padded)
  for first = length + 1, #all, length do
    local component = difference(all, table.move(all, first, first + length - 1, 1, {}))
    if component then
      names.raise(("the ranks have different problems, which differ in their %s"):format(component))
    end
  end
end

--- Each rank calls a function at its own points, so one that remembers its calls gives other data on more ranks.
---@param signature number[]
---@param again number[] of the same problem
function signatures.check_repeatable(signature, again)
  local component = difference(signature, again)
  if component then
    native.warn(("the %s of this evolution changes from call to call, so the result depends on the number of "
      .. "ranks; draw its numbers with math.random, or into a table beforehand"):format(component))
  end
end

return signatures
