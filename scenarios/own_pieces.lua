-- A flux and a stepper of one's own, in one study with the shipped ones.
local hj = require "hjlab"
local case = require "problems.smooth".advection
local params = hj.params { degree = 2, cells = { 40, 80, 160, 320 } }

-- Roe's flux takes the upwind slope. Where dH/dp changes sign, it takes the mean, and damps the jump.
local roe = hj.define("flux", function(x, _, minus, plus, H, low, high)
  local p, damping = {}, 0
  for d = 1, #x do
    if low[d] >= 0 then
      p[d] = minus[d]
    elseif high[d] <= 0 then
      p[d] = plus[d]
    else
      p[d] = (minus[d] + plus[d]) / 2
      damping = damping + math.max(high[d], -low[d]) * (plus[d] - minus[d]) / 2
    end
  end
  return H(p) - damping
end, { label = "roe" })

-- Heun's method has order 2, so it gets shorter steps for the same error.
local heun = hj.define("stepper", function(u, F, dt)
  local v = u + dt * F(u)
  return (u + v + dt * F(v)) / 2
end, { label = "heun" })

local function ldg(flux, stepper, label)
  return hj.method.ldg { degree = params.degree, flux = flux, stepper = stepper, label = label }
end

local study = hj.study {
  problem = case.problem,
  meshes = case.meshes(params.cells),
  methods = {
    ldg("global", "ssprk3", "global, ssprk3"),
    ldg("godunov", "ssprk3", "godunov, ssprk3"),
    ldg(roe, "ssprk3", "roe, ssprk3"),
    ldg(roe, heun, "roe, heun"),
  },
  norms = { "L2" },
}

study:print()
print("wrote " .. study:plot("own_pieces.png", { kind = "work", title = "Advection at the speed sin x" }))
