-- Kinks in two dimensions, on triangles and on boxes.
local check = require "check"
local hj = require "hjlab"

local tests = {}

local function across(x, y) return 0.8 * (x - 0.5) + 0.6 * (y - 0.5) end
local function norm(x, y, u, p, q) return math.sqrt(p^2 + q^2) end
local function quartic(p) return (p^2 - 1) * (p^2 - 4) / 4 end

local function circle(x, y, t) return math.max(math.sqrt((x - 0.5)^2 + (y - 0.5)^2) - t, 0) - 0.1 end

local function rarefaction(x, y, t)
  local s = math.abs(across(x, y))
  return s < t and s^2 / (2 * t) or s - t / 2
end

-- Hopf's formula: the least of p s - t H(p) is at p = +-2, or at the root of H'(p) = s / t nearest to 0.
local function fan(x, y, t)
  local s, p = across(x, y), 0
  for _ = 1, 8 do
    p = math.max(-0.8, math.min(0.8, p - (t * (p^3 - 2.5 * p) - s) / (t * (3 * p^2 - 2.5) - 1e-300)))
  end
  return math.min(p * s - t * quartic(p), -2 * math.abs(s))
end

-- Each with the error of the kink that stays, which is what the printed schemes keep.
local CASES = {
  circle = { 0.3, { H = norm, initial = circle, exact = circle, time = 0.3 } },
  rarefaction = { 0.15, {
    H = function(x, y, u, p, q) return (p^2 + q^2) / 2 end,
    initial = rarefaction, exact = rarefaction, boundary = rarefaction, time = 0.3,
  } },
  quartic = { 0.2, {
    H = function(x, y, u, p, q) return quartic(0.8 * p + 0.6 * q) end,
    initial = fan, exact = fan, boundary = fan, time = 0.2,
  } },
}

for name, case in pairs(CASES) do
  tests[name] = function()
    local problem = hj.evolution(case[2])
    local function converges(mesh_of, method, cells)
      local errors = {}
      for k, mesh in ipairs { mesh_of(cells), mesh_of(4 * cells) } do
        errors[k] = hj.solve(problem, mesh, method):error "Linf"
      end
      check.below(errors[2], math.min(errors[1] / 1.5, case[1] / 3), method.name)
    end
    converges(check.unstructured, hj.method.ldg { degree = 1 }, 5)
    converges(check.unstructured, hj.method.ldg { degree = 3 }, 3)
    converges(check.aligned, hj.method.ldg {}, 6)
    converges(check.distorted, hj.method.ldg {}, 4)
    for _, method in ipairs { "ldg", "dg", "central_dg", "weno" } do
      converges(check.box, hj.method[method] {}, 8) -- on fewer cells, the kink is too weak to be sensed
    end
  end
end

-- From outside the domain, the cone would go on sinking for ever.
function tests.nothing_enters_through_walls()
  local problem = hj.evolution {
    H = norm,
    initial = function(x, y) return x + y / 2 end,
    exact = function(x, y, t)
      local dx = math.min(x, math.max(t / 1.25^0.5, math.sqrt(math.max(t^2 - y^2, 0))))
      return x - dx + math.max(y - math.sqrt(math.max(t^2 - dx^2, 0)), 0) / 2
    end,
    time = 0.5,
  }
  for _, name in ipairs { "ldg", "dg", "central_dg", "weno" } do
    check.below(hj.solve(problem, check.box(name == "weno" and 40 or 20), hj.method[name] { walls = true }):error "Linf", 0.05, name)
  end
  check.below(hj.solve(problem, check.unstructured(12), hj.method.ldg { walls = true }):error "Linf", 0.05)
  check.near(hj.solve(problem, check.box(8), hj.method.ldg {})(0, 0), -0.5 * 1.25^0.5, 1e-9)
end

check.run(tests)
