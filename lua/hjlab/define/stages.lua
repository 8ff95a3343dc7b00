--- From a Butcher table to the stages of hjlab/evolution.h, which evaluate F and mix arrays in one pass:
---
---     to = from + rate dt F(from) + the sum of weight (extra - from).
---
--- No K_i = dt F(Y_i) is stored by itself. Each goes straight into the next state Y_(i+1), and a later stage
--- takes it from there. That is the form of Shu and Osher; its weights are unique, so a method that can do with
--- few arrays gets few, however it was written. If Y_(i+1) holds too little of K_i, an Euler step from Y_i
--- carries it instead, and Y_(i+1) is mixed in a further pass.
local stages = {}

--- A weight below this is what rounding has left of 0.
local NEGLIGIBLE = 1e-13

--- A weight above this would cost as many digits of the result.
local GREATEST_WEIGHT = 1e3

--- Numbers within round-off of a fraction whose denominator is at most this are taken to be that fraction.
--- So a method gives the same bits however its sums were ordered.
local GREATEST_DENOMINATOR, ROUND_OFF = 360, 2e-15

--- A stage of hjlab/evolution.h, with its extras as the list. Until arrays are assigned, states stand for them.
---@class hjlab.Stage
---@field from any
---@field to any
---@field time number
---@field rate number
---@field [integer] { array: any, weight: number }

---@param x number
---@return number
local function tidy(x)
  for denominator = 1, GREATEST_DENOMINATOR do
    local fraction = (x * denominator + 0.5) // 1 / denominator
    if math.abs(x - fraction) <= ROUND_OFF * math.max(1, math.abs(x)) then
      return fraction
    end
  end
  return x
end

--- Leave out the stages that the result does not depend on, as the last of a pair with an error estimate.
---@param rows number[][]
---@return number[][]
local function without_unused(rows)
  local used, kept = { [#rows] = true }, {}
  for i = #rows, 1, -1 do
    for j, share in ipairs(used[i] and rows[i] or {}) do
      used[j] = used[j] or share ~= 0
    end
  end
  for i, row in ipairs(rows) do
    if used[i] then
      local shorter = {}
      for j, share in ipairs(row) do
        shorter[#shorter + 1] = used[j] and share or nil
      end
      kept[#kept + 1] = shorter
    end
  end
  return kept
end

--- The stage that makes one state from another. A state is the list of its shares of the K_i.
---@param from number[]
---@param to number[]
---@param rate number
---@param carriers table<integer, number[]> the states that hold u, at 0, and that end with each K_i to be mixed in
---@param last integer the last of those
---@return hjlab.Stage
local function make_stage(from, to, rate, carriers, last)
  local rest, weights, total, time = table.move(to, 1, last, 1, {}), {}, 0, 0
  for i = last, 1, -1 do
    local weight = rest[i] / carriers[i][i]
    weights[i] = math.abs(weight) > NEGLIGIBLE and weight or 0
    total = total + weights[i]
    for j = 1, i do
      rest[j] = rest[j] - weights[i] * carriers[i][j]
    end
  end
  weights[0] = 1 - total
  for _, share in ipairs(from) do
    time = time + share
  end
  local stage = { from = from, to = to, time = tidy(time), rate = tidy(rate) }
  for i = 0, last do
    if carriers[i] ~= from and math.abs(weights[i]) > NEGLIGIBLE then
      stage[#stage + 1] = { array = carriers[i], weight = tidy(weights[i]) }
    end
  end
  return stage
end

--- The greatest share of K_i in any state, with its sign.
---@param rows number[][]
---@param i integer
---@return number
local function greatest_share(rows, i)
  local greatest = 0
  for k = i + 1, #rows do
    greatest = math.abs(rows[k][i]) > math.abs(greatest) and rows[k][i] or greatest
  end
  return greatest
end

---@param rows number[][] the states Y_i, and then the result
---@param fuses boolean whether a state may carry the K_i before it
---@return hjlab.Stage[]
local function list_stages(rows, fuses)
  local list, carriers = {}, { [0] = rows[1] }
  for i = 1, #rows - 1 do
    local from, to = rows[i], rows[i + 1]
    local is_fused = to[i] ~= 0 and (fuses or i == #rows - 1)
    carriers[i] = to
    if not is_fused then
      carriers[i] = table.move(from, 1, i - 1, 1, {})
      carriers[i][i] = greatest_share(rows, i)
    end
    list[#list + 1] = make_stage(from, carriers[i], carriers[i][i], carriers, i - 1)
    if not is_fused then
      list[#list + 1] = make_stage(carriers[i], to, 0, carriers, i)
    end
  end
  return list
end

---@param list hjlab.Stage[]
---@return boolean
local function is_well_conditioned(list)
  for _, stage in ipairs(list) do
    for _, extra in ipairs(stage) do
      if math.abs(extra.weight) > GREATEST_WEIGHT then
        return false
      end
    end
  end
  return true
end

--- Give each state the first array whose own state is not read any more.
---@param list hjlab.Stage[]
---@return table<number[], integer>
local function assign_arrays(list)
  local last_read, arrays, holders = {}, { [list[1].from] = 0 }, {}
  for k, stage in ipairs(list) do
    last_read[stage.from] = k
    for _, extra in ipairs(stage) do
      last_read[extra.array] = k
    end
  end
  for k, stage in ipairs(list) do
    local array = 1
    while holders[array] and (holders[array] == stage.from or (last_read[holders[array]] or 0) > k) do
      array = array + 1
    end
    arrays[stage.to], holders[array] = array, stage.to
  end
  return arrays
end

---@param rows number[][] those of a Butcher table's `a`, each as long as the number of rows before it, and then `b`
---@return hjlab.Stage[]
function stages.plan(rows)
  rows = without_unused(rows)
  local list = list_stages(rows, true)
  list = is_well_conditioned(list) and list or list_stages(rows, false)
  local arrays = assign_arrays(list)
  local result = arrays[list[#list].to]

  --- The result must be left in array 1, so that number is swapped with the one it has got.
  ---@param state number[]
  ---@return integer
  local function number_of(state)
    local array = arrays[state]
    return array == result and 1 or array == 1 and result or array
  end

  for _, stage in ipairs(list) do
    stage.from, stage.to = number_of(stage.from), number_of(stage.to)
    for _, extra in ipairs(stage) do
      extra.array = number_of(extra.array)
    end
  end
  return list
end

return stages
