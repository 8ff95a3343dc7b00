-- A flux, a limiter, a stepper and a term: in C, in Lua and traced, and in Lua and called point by point.
-- `piece=flux form=traced rounds=1` runs one case alone, to count its instructions.
local check = require "check"
local hj = require "hjlab"
local native = require "hjlab.native"
local pieces = require "own_pieces"
local params = hj.params { cells = 256, steps = 20, rounds = 5, piece = "", form = "" }

local TEMPLATES = check.root .. "/plugins/templates/"
local TERM = check.write("term.c", pieces.DEAD_ZONE_IN_C)
for kind, source in pairs { flux = TEMPLATES .. "flux.c", limiter = TEMPLATES .. "limiter.c", term = TERM } do
  check.output_of("cc -std=c11 -O3 -shared -fPIC '%s' $(PKG_CONFIG_PATH='%s/lib/pkgconfig' pkg-config --cflags --libs hjlab)"
    .. " -lm -o %s.example.so", source, check.build, kind)
end
native.add_plugin_folder(check.scratch)
native.set_threads(1)

local STEP = 0.1 / params.cells
local burgers = hj.evolution {
  H = function(x, y, u, p, q) return (p + q + 1)^2 / 2 end,
  initial = function(x, y) return math.sin(2 * math.pi * x) * math.cos(2 * math.pi * y) / 7 end,
  time = params.steps * STEP,
}

--- The seconds of a solve, and a number that depends on its result.
local function evolve(options)
  options.step, options.stepper, options.degree = STEP, options.stepper or "ssprk3", 2
  local u <close> = hj.solve(burgers, hj.mesh.box { cells = params.cells // 3, periodic = true }, hj.method.ldg(options))
  return u.stats.seconds, u(0.3, 0.4)
end

local function minimize(term)
  local method = hj.method.best_approximation { functional = hj.functional.l1 { entropy = "none", terms = { term } } }
  local u <close> = hj.solve(hj.stationary { H = "eikonal", boundary = 0 }, hj.mesh.box { cells = params.cells // 8 }, method)
  return u.stats.seconds, u(0.3, 0.4)
end

local CASES = {
  { "flux", pieces.roe, in_c = "example" },
  { "limiter", pieces.scaling(-0.1), in_c = hj.limiter.example { floor = -0.1 } },
  { "stepper", pieces.ssprk3, in_c = "ssprk3" },
  { "term", pieces.dead_zone, in_c = hj.term.example {}, options = { place = "inner_faces", penalty = "positive" } },
}

print "seconds per solve        C   traced  point by point  traced/C"
for _, case in ipairs(CASES) do
  local kind, body = table.unpack(case)
  local forms = { c = case.in_c, traced = hj.define(kind, body, case.options) }
  forms.pointwise = kind ~= "stepper" and hj.define(kind, check.untraced(body), case.options) or nil
  local best, first = { c = math.huge, traced = math.huge, pointwise = math.huge }, nil
  for round = 1, params.rounds do -- in turns, so that a busy moment of the machine does not fall on one of them
    for _, form in ipairs { "c", "traced", round == 1 and "pointwise" or nil } do
      if forms[form] and (params.piece == "" or params.piece == kind and params.form == form) then
        local seconds, result = (kind == "term" and minimize or evolve)(kind == "term" and forms[form] or { [kind] = forms[form] })
        first, best[form] = first or result, math.min(best[form], seconds)
        assert(math.abs(result - first) < 1e-4, "the results differ")
      end
    end
  end
  if first then
    print((("%-17s %8.3f %8.3f %15.2f %9.2f"):format(kind, best.c, best.traced, best.pointwise, best.traced / best.c):gsub("inf", "  -")))
  end
end
