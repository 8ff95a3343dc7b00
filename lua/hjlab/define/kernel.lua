--- Fluxes, limiters and terms in Lua. Each is a function of one point, whose vectors are lists. An *adapter*
--- takes the plain numbers that C has, in the order that the kind's file in lua/src/define gives, and calls the
--- function with them. It is the adapter that is traced, or else called point by point.
local attempt = require "hjlab.trace.attempt"
local calls = require "hjlab.trace.calls"
local names = require "hjlab.names"
local native = require "hjlab.native"
local tape = require "hjlab.trace.tape"

local kernel = {}

--- What the parameters of an adapter depend on.
---@class hjlab.KernelShape
---@field dim integer
---@field detail integer the faces of a cell for a limiter, and the degree for a term
---@field extent number
---@field place string? of a term

---@alias hjlab.CallOfH fun(numbers: number[], slopes: number[]): number

---@param numbers number[]
---@param before integer
---@param count integer
---@return number[]
local function take(numbers, before, count)
  return { table.unpack(numbers, before + 1, before + count) }
end

--- H at a point, as a function of a list of slopes, or of the slopes one by one.
---@param call hjlab.CallOfH
---@param numbers number[]
---@return function
local function hamiltonian_at(call, numbers)
  return function(first, ...)
    return (call(numbers, type(first) == "table" and first or { first, ... }))
  end
end

--- A metatable that makes it an error to read a member that is not there.
---@param name string
---@param members string
---@return table
local function only(name, members)
  local message = name .. " has no such member here; it has " .. members
  return { __index = function() error(message, 2) end }
end

---@class hjlab.KernelKind
---@field parameters string those of the user's function
---@field count fun(shape: hjlab.KernelShape): integer, integer? the adapter's parameters, and the variables among them
---@field adapt fun(body: function, shape: hjlab.KernelShape, call: hjlab.CallOfH): function
---@field timed boolean? the last parameter is the time
---@field has_H boolean?

---@type hjlab.KernelKind
local FLUX = { parameters = "x, u, minus, plus, H, low, high, t", timed = true, has_H = true }

function FLUX.count(shape)
  return 5 * shape.dim + 2
end

function FLUX.adapt(body, shape, call)
  local dim = shape.dim
  return function(...)
    local numbers = { ... }
    local minus, plus = take(numbers, dim + 1, dim), take(numbers, 2 * dim + 1, dim)
    local low, high = take(numbers, 3 * dim + 1, dim), take(numbers, 4 * dim + 1, dim)
    local H = hamiltonian_at(call, numbers)
    return (body(take(numbers, 0, dim), numbers[dim + 1], minus, plus, H, low, high, numbers[#numbers]))
  end
end

---@type hjlab.KernelKind
local LIMITER = { parameters = "x, u, cell, t", timed = true }

local CELL = only("the cell", "mean, least, greatest and neighbours")

function LIMITER.count(shape)
  return shape.dim + shape.detail + 5
end

function LIMITER.adapt(body, shape)
  local dim, faces = shape.dim, shape.detail
  return function(...)
    local numbers = { ... }
    local u, mean, least, greatest = table.unpack(numbers, dim + 1, dim + 4)
    local cell = { mean = mean, least = least, greatest = greatest, neighbours = take(numbers, dim + 4, faces) }
    return (body(take(numbers, 0, dim), u, setmetatable(cell, CELL), numbers[#numbers]))
  end
end

---@type hjlab.KernelKind
local TERM = { parameters = "x, u, p, at", has_H = true }

local EVERYWHERE = "H, diameter, speed, slope, extent and degree"
local AT = {
  cells = only("at", "hessian, " .. EVERYWHERE .. '; for a normal, choose another place'),
  inner_faces = only("at", "beyond, normal, " .. EVERYWHERE),
  boundary_faces = only("at", "normal, " .. EVERYWHERE),
}

function TERM.count(shape)
  local dim, place = shape.dim, shape.place
  local variables = 1 + dim + (place == "cells" and dim * (dim + 1) // 2 or place == "inner_faces" and dim or 0)
  return dim + variables + (place == "cells" and 0 or dim) + 3, variables
end

--- A symmetric matrix, from its entries in the order xx, xy, yy.
---@param numbers number[]
---@param before integer
---@param dim integer
---@return number[][]
local function take_matrix(numbers, before, dim)
  local matrix = {}
  for j = 1, dim do
    matrix[j] = {}
    for i = 1, j do
      local entry = numbers[before + j * (j - 1) // 2 + i]
      matrix[i][j], matrix[j][i] = entry, entry
    end
  end
  return matrix
end

function TERM.adapt(body, shape, call)
  local dim, place = shape.dim, shape.place
  return function(...)
    local numbers = { ... }
    local at = { H = hamiltonian_at(call, numbers), extent = shape.extent, degree = shape.detail }
    at.diameter, at.speed, at.slope = table.unpack(numbers, #numbers - 2)
    at.hessian = place == "cells" and take_matrix(numbers, 2 * dim + 1, dim) or nil
    at.beyond = place == "inner_faces" and take(numbers, 2 * dim + 1, dim) or nil
    at.normal = place ~= "cells" and take(numbers, #numbers - 3 - dim, dim) or nil
    return (body(take(numbers, 0, dim), numbers[dim + 1], take(numbers, dim + 1, dim), setmetatable(at, AT[place])))
  end
end

local KINDS = { flux = FLUX, limiter = LIMITER, term = TERM }

--- The tape of the value; and if there are variables, which follow x, that of the value and its derivatives.
---@param kind hjlab.KernelKind
---@param shape hjlab.KernelShape
---@param graph hjlab.Graph
---@param result hjlab.Number
---@return hjlab.Tape[]
local function make_tapes(kind, shape, graph, result)
  local dim, count, variables = shape.dim, kind.count(shape)
  local tapes = { tape.make({ result }, count, kind.has_H and { arguments = dim, results = 1 } or nil) }
  if variables then
    local slopes = { result }
    for k = 1, variables do
      slopes[1 + k] = calls.slope(graph, result, dim + k, dim)
    end
    tapes[2] = tape.make(slopes, count, { arguments = dim, results = dim + 2 })
  end
  return tapes
end

---@param definition table
---@param shape hjlab.KernelShape
---@param ranges table<integer, number[]>
---@return hjlab.Tape[]?
local function trace(definition, shape, ranges)
  local kind, call = KINDS[definition.kind], calls.of_hamiltonian(shape.dim)
  return attempt.run {
    f = kind.adapt(definition.body, shape, call.model),
    body = definition.body,
    role = definition.role,
    count = kind.count(shape),
    ranges = ranges,
    key = ("%s %d %s"):format(definition.kind, shape.dim, shape.place),
    make = function(graph, result) return make_tapes(kind, shape, graph, result) end,
    call = call,
  }
end

---@param definition table
local function check(definition)
  local parameters, taken = KINDS[definition.kind].parameters, debug.getinfo(definition.body, "u").nparams
  if taken > select(2, parameters:gsub("%w+", "")) then
    names.raise(("%s takes %d parameters, but it must be function(%s), or leave out some at the end; x is a list")
      :format(definition.title, taken, parameters))
  elseif definition.kind == "term" and definition.power ~= 1 and definition.penalty ~= "positive" then
    names.raise(('hj.define("term"): power = %s needs penalty = "positive"'):format(definition.power))
  end
end

--- Add `compile` to a definition. That returns the adapter to call point by point, the number of its
--- parameters, and its tapes if it can be traced.
---@param definition table
function kernel.complete(definition)
  check(definition)
  local kind = KINDS[definition.kind]
  local adapters = {} -- C holds them weakly

  function definition.compile(lower, upper, final_time, detail)
    local shape, ranges = { dim = #lower, detail = detail, extent = 0, place = definition.place }, {}
    for d = 1, shape.dim do
      ranges[d], shape.extent = { lower[d], upper[d] }, math.max(shape.extent, upper[d] - lower[d])
    end
    local count, key = kind.count(shape), ("%d %d %a"):format(shape.dim, detail, shape.extent)
    ranges[count] = kind.timed and { 0, final_time } or nil
    adapters[key] = adapters[key] or kind.adapt(definition.body, shape, native.hamiltonian_here)
    return adapters[key], count, trace(definition, shape, ranges)
  end
end

return kernel
