-- The cured local DG scheme on a periodic rectangle, written as plainly as it can be.
-- A state is u[i][j], with the nodes of an axis numbered from 0 across all cells.
local plain = {}

local GAUSS = {
  { nodes = { 0.5 - 0.5 / 3^0.5, 0.5 + 0.5 / 3^0.5 }, weights = { 0.5, 0.5 } },
  { nodes = { 0.5 - 0.15^0.5, 0.5, 0.5 + 0.15^0.5 }, weights = { 5 / 18, 8 / 18, 5 / 18 } },
}

-- The polynomial through the values, and its slope, by Neville's scheme.
local function interpolate(nodes, values, s)
  local v, d = table.move(values, 1, #nodes, 1, {}), { 0, 0, 0 }
  for gap = 1, #nodes - 1 do
    for m = 1, #nodes - gap do
      local a, b = nodes[m], nodes[m + gap]
      d[m] = ((s - a) * d[m + 1] + v[m + 1] - (s - b) * d[m] - v[m]) / (b - a)
      v[m] = ((s - a) * v[m + 1] - (s - b) * v[m]) / (b - a)
    end
  end
  return v[1], d[1]
end

local function position(rule, h, i)
  return h * (i // #rule.nodes + rule.nodes[i % #rule.nodes + 1])
end

-- p- and p+ at node i of a line, whose values `at` gives; and the mean slope of the cell.
local function slopes(rule, h, range, at, i)
  local nodes, n = rule.nodes, #rule.nodes
  local m, cells, unit = i % n + 1, { [-1] = {}, [0] = {}, {} }, {}
  for k = 1, n do
    unit[k] = k == m and 1 or 0
    for side = -1, 1 do
      cells[side][k] = at(i - m + k + side * n)
    end
  end
  local p, kinks = {}, {}
  for face = 0, 1 do
    local left, left_slope = interpolate(nodes, cells[face - 1], 1)
    local right, right_slope = interpolate(nodes, cells[face], 0)
    local lift = interpolate(nodes, unit, face) / rule.weights[m]
    p[face] = (select(2, interpolate(nodes, cells[0], nodes[m])) + (right - left) * lift) / h
    kinks[face] = (right_slope - left_slope) / h
  end
  local a, b, tau = math.abs(kinks[0]), math.abs(kinks[1]), range * h
  local size = n == 2 and math.max(math.abs(kinks[1] - kinks[0]) / 2, 4 * (math.min(a, b) - range / 3)) or math.max(a, b)
  local theta = math.min(math.max((size - tau) / (3 * tau), 0), 1)
  for face = 0, 1 do
    local difference = (at(i + face) - at(i + face - 1)) / (position(rule, h, i + face) - position(rule, h, i + face - 1))
    p[face] = p[face] + theta * (difference - p[face])
  end
  return p[0], p[1], (cells[0][n] - cells[0][1]) / (h * (nodes[n] - nodes[1]))
end

--- Three stages of Shu and Osher's method for H = (p + q + x)^2 / 2 on the unit square.
--- Returns a list of { x, y, u }.
function plain.step(initial, degree, cells, dt)
  local rule, h = GAUSS[degree], { 1 / cells[1], 1 / cells[2] }
  local nx, ny, ranges = cells[1] * (degree + 1), cells[2] * (degree + 1), { 1, 1 }
  local function each(f)
    local out = {}
    for i = 0, nx - 1 do
      out[i] = {}
      for j = 0, ny - 1 do
        out[i][j] = f(i, j, position(rule, h[1], i), position(rule, h[2], j))
      end
    end
    return out
  end
  local start = each(function(_, _, x, y) return initial(x, y) end)
  local function stage(u, share)
    local low, high = { math.huge, math.huge }, { -math.huge, -math.huge }
    local out = each(function(i, j, x)
      local pm, pp, px = slopes(rule, h[1], ranges[1], function(k) return u[k % nx][j] end, i)
      local qm, qp, py = slopes(rule, h[2], ranges[2], function(k) return u[i][k % ny] end, j)
      low, high = { math.min(low[1], px), math.min(low[2], py) }, { math.max(high[1], px), math.max(high[2], py) }
      local mean = (pm + pp + qm + qp) / 2 + x
      local alpha = math.abs(mean) + (math.abs(pp - pm) + math.abs(qp - qm)) / 2
      return (1 - share) * start[i][j] + share * (u[i][j] - dt * (mean^2 / 2 - alpha * (pp - pm + qp - qm) / 2))
    end)
    ranges = { high[1] - low[1], high[2] - low[2] }
    return out
  end
  stage(start, 0)
  local last, list = stage(stage(stage(start, 1), 1 / 4), 2 / 3), {}
  each(function(i, j, x, y) list[#list + 1] = { x, y, last[i][j] } end)
  return list
end

return plain
