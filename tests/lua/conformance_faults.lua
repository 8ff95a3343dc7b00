-- hjlab check fails a faulty plugin of every kind, and for the right reason. The same plugin passes without its fault.
local check = require "check"
local lu = require "luaunit"

local tests = {}

--- The sanitizers would take a deliberate crash for one of ours.
local function run(file, fault, words)
  return check.shell(("FAULT='%s' ASAN_OPTIONS=\"$ASAN_OPTIONS:handle_segv=0\" '%s/bin/hjlab' check %s %s")
    :format(fault, check.build, file, words or ""))
end

--- Each reason must stand right below a test that has failed.
local function assert_fails(fault, reasons, status, output)
  lu.assertEquals(status, 1, fault .. "\n" .. output)
  local complaints = {}
  for line in output:gmatch "\nnot ok [^\n]*\n(# [^\n]*)" do
    complaints[#complaints + 1] = line
  end
  for _, reason in ipairs(type(reasons) == "table" and reasons or { reasons }) do
    lu.assertTrue(table.concat(complaints, "\n"):find(reason, 1, true) ~= nil, ("%s: no '%s' in\n%s"):format(fault, reason, output))
  end
end

local function built(kind)
  local file = ("%s/%s.faulty.so"):format(kind, kind)
  if not check.exists(file) then
    check.compile(("%s/tests/faulty/%s.c"):format(check.root, kind), file)
  end
  return file
end

-- The faults of tests/faulty/KIND.c, with what the check must say of each.
local FAULTS = {
  hamiltonian = {
    refuses = "it refuses every case", errs = "2-D: not on this mesh [HJ_ERR_NUMERIC]", nan = "H is NaN",
    crashes = "it crashed: Segmentation fault", aborts = "it crashed: Abort", ["aborts at the end"] = "it crashed: Abort",
    exits = "it called exit, with status 0", ["exits with 7"] = "it called exit, with status 7",
    slope = "dH/dp[0] is wrong", unfilled = "a derivative of H is NaN", flat = "p = (0)", batch = "in a batch",
    hessian = "HJ_PAIR(0, 0) is wrong", bounds = "outside its bounds", ["wide bounds"] = "HJ_BOUNDS_SHARP",
    ["free of x"] = "it claims HJ_FREE_OF_X", affine = "it claims HJ_AFFINE_IN_P", speed = "the zeros of H are not",
    enclosure = "the coefficient 0 is enclosed", taylor = "the coefficient 2 is enclosed",
  },
  method = {
    refuses = "it refuses every case", errs = "a rarefaction: it broke down", unconverged = "it does not converge",
    ["no snapshots"] = "snapshots", ["early snapshots"] = "the snapshot at t = 0.0625 has the error", threads = "on three",
  },
  functional = {
    jacobian = "the derivative of row 0", ["hidden column"] = "in v[0] is wrong: it is 0,", nan = "has the residual nan",
    weight = "has the weight -1", shifted = "far from it",
  },
  term = { du = "of 'faulty' in v[0] is wrong", idle = "its residual is 0 at every point", threads = "on three" },
  minimizer = {
    idle = "it reaches the least J in no case", ["idle on l1"] = "it claims to converge", ["errs on l1"] = "it broke down",
    climbs = "it raises J", nan = "NaN",
  },
  mesh = {
    hanging = "the vertex (0.5, 0.5) lies inside the edge", apart = "the mesh falls apart", random = "the second time",
  },
  basis = {
    node = "but the field is", gradient = "the derivative along axis 0 is wrong", unfilled = "HJ_PAIR(0, 0) is wrong",
    jumps = "but the field is", degree = "it misses a polynomial of its degree",
  },
  linear = { rough = "x[0] is", stale = "x[0] is", triangle = "a symmetric matrix of order 9", singular = "singular gives HJ_OK" },
  operator = {
    unscaled = "tr A / |A|^2", indefinite = "not positive definite", swapped = "as dF/duxx, is wrong", minimum = "F is not a maximum",
  },
  path = { stops = "the nearest data is at", ["no length"] = "claims the length nan", straight = "off the ray" },
  writer = {
    taken = "the writer csv already has", empty = "the file is empty", short = "but not that of node 9",
    positions = "two different fields give the same file", ["no field"] = "it crashed", rounds = "read back differs",
  },
  team = {
    rank = "rank 1 of 1", max = "the max over one rank", swallows = "into HJ_OK", halos = "trade round a ring", read = "read gives",
    status = "leaves with status 3 gets 0",
  },
  stepper = {
    order = "it claims order 4, but as", time = "it claims order 3, but as", weights = "it claims order 3, but as",
    empty = "reads array 3", decay = "it claims the decay limit 2.7", stability = "it is not stable at the automatic step",
    ["dg limit"] = "ldg of degree 3: it is not stable", ["weno limit"] = "weno of order 5: it is not stable",
  },
  flux = {
    roe = { "it is not monotone", "it does not find the viscosity solution" }, central = "it is not monotone",
    viscous = "it changes faster than the speeds allow", offset = "where H is", batch = "in a batch",
    refuses = "it refuses every case",
  },
  limiter = {
    drifts = "a smooth wave does not converge", rounds = "a smooth wave does not converge", erases = "it flattens the wave",
    nan = "into nan", batch = "in a batch", threads = "on three",
  },
  refiner = {
    ["wrong cells"] = "is marked, but not cut", shrinks = "the measure of the domain goes", ["no side"] = "the group 'side'",
    ["other side"] = "the group 'side' moves", hanging = "the measure of the boundary goes", bisects = "children, and not 4",
  },
  problem = { ignores = "the option 'periods' changes nothing", ["mixes up"] = "the error goes from" },
}

local OPTIONS = { problem = "--dim 1 initial=1 boundary='function(x, t) return 2 end' H='function(x, u, p) return u end' "
  .. "exact='function(x, t) return math.exp(-t) end'" }

for kind, faults in pairs(FAULTS) do
  tests["a_faulty_" .. kind .. "_fails"] = function()
    local status, output = run(built(kind), "none", OPTIONS[kind])
    lu.assertEquals(status, 0, output)
    for fault, reasons in pairs(faults) do
      assert_fails(fault, reasons, run(built(kind), fault, OPTIONS[kind]))
    end
  end
end

-- Slips in the templates: the text, what takes its place, and what the check must say. The suite kit runs them as they are.
local SLIPS = {
  ["function"] = {
    { "(a == b)", "1", "HJ_PAIR(0, 1) is wrong" },
    { "= -k * x[a][i] * f", "= -k * x[a][i] * (out->value ? 1 : f)", "'dx' is" },
  },
  estimator = {
    { "diameter * fabs(residual)", "diameter * residual", "not negative" },
    { "diameter * fabs(residual)", "diameter * 0 + 1", "on a mesh three times as fine" },
    { '"estimate", HJ_ENTRY_REAL, greatest);', '"estimate", HJ_ENTRY_REAL, 0); hj_record_put(results, "bound", 0, 1e-6);',
      "its bound is" },
  },
  method = {
    { " || problem->source_count > 0", "", "a point", also = { "data->items[0].name", "false" } },
    { "-(value[i] - dissipation[i])", "-(value[i] - 0.3 - dissipation[i])", "on a mesh four times as fine" },
  },
  transform = {
    { "ddu[pair] - du[a] * du[b]", "ddu[pair]", "HJ_PAIR(0, 0) is wrong" },
    { "return -expm1(-hj_field_node(state, index, x));", "return hj_field_node(state, index, x);", "but the field is" },
    { ".ops = &ops", ".extensions = (const hj_extension[]){{HJ_KEEPS_NODES, &ops}, {0}}, .ops = &ops", "it claims to keep the nodes" },
  },
}

local function replaced(source, text, slip)
  local first, last = source:find(text, 1, true)
  lu.assertNotNil(first, "the template no longer has " .. text)
  return source:sub(1, first - 1) .. slip .. source:sub(last + 1)
end

for kind, slips in pairs(SLIPS) do
  tests["a_slip_in_the_template_of_a_" .. kind .. "_fails"] = function()
    for _, slip in ipairs(slips) do
      local source = replaced(check.read(("%s/plugins/templates/%s.c"):format(check.root, kind)), slip[1], slip[2])
      local file = ("slip_%s/%s.example.so"):format(kind, kind)
      check.compile(check.write("slip.c", slip.also and replaced(source, table.unpack(slip.also)) or source), file)
      assert_fails(slip[2], slip[3], run(file, ""))
    end
  end
end

function tests.every_kind_with_a_trial_has_a_fault_here()
  for kind in check.output_of("ls '%s/lua/hjlab/trials'", check.root):gmatch "([%w_]+)%.lua" do
    lu.assertTrue((FAULTS[kind] or SLIPS[kind]) ~= nil, kind)
  end
end

function tests.a_hang_ends_its_test_and_the_others_go_on()
  local status, output = run(built "hamiltonian", "hangs", "--time-limit 2")
  assert_fails("hangs", "it did not end within 2 s", status, output)
  lu.assertStrContains(output, "ok 9 - ")
end

function tests.what_a_plugin_prints_stays_out_of_the_report()
  local status, output, errors = run(built "hamiltonian", "prints")
  lu.assertEquals(status, 0, output)
  lu.assertNotStrContains(output, "a line of the plugin")
  lu.assertStrContains(errors, "a line of the plugin")
end

function tests.a_limiter_is_told_apart_from_an_obstacle()
  lu.assertStrContains(select(2, run(built "limiter", "none")), "towards the solution with the obstacle")
  local status, output = run(built "limiter", "none, with slopes")
  lu.assertEquals(status, 0, output)
  lu.assertNotStrContains(output, "towards the solution with the obstacle")
end

function tests.a_problem_that_no_method_accepts_says_so()
  local status, output = run(built "problem", "none", "floor=0")
  lu.assertEquals(status, 0, output)
  lu.assertStrContains(output, "# SKIP no method accepts it")
end

check.run(tests)
