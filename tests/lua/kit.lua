-- hjlab new and hjlab check.
local check = require "check"
local lu = require "luaunit"

local tests = {}

local function compile(source, file)
  check.compile(source, file)
  return check.hjlab("check " .. file)
end

-- Per kind, a fault to put into the template, and what the check must then say.
for kind, fault in pairs {
  hamiltonian = { "copysign%(1,", "copysign(2,", "dH/dp[0] is wrong" },
  functional = { "k %? dp : %-dp", "k ? dp : dp", "is wrong" },
  minimizer = { "if %(value < best%) best = value;", "if (value > best && value < 9) best = value;", "times that of" },
  estimator = { "HJ_ENTRY_SERIES, high %- low", "HJ_ENTRY_SERIES, low - high", "negative" },
  method = { "== HJ_STATIONARY", "== 9", "does not fit" },
} do
  tests["a_new_" .. kind .. "_passes_and_a_faulty_one_does_not"] = function()
    local name = "my_" .. kind
    lu.assertEquals(check.hjlab(("new %s %s"):format(kind, name)), 0)
    local status, output = compile(("%s/%s.c"):format(name, name), ("good/%s.%s.so"):format(kind, name))
    lu.assertEquals({ status, select(2, output:gsub("\nok ", "")) }, { 0, 3 }, output)
    check.write("faulty.c", (check.read(("%s/%s.c"):format(name, name)):gsub(fault[1], fault[2])))
    status, output = compile("faulty.c", ("bad/%s.%s.so"):format(kind, name))
    lu.assertEquals(status, 1, output)
    lu.assertStrContains(output, fault[3])
  end
end

function tests.what_cannot_be_loaded_is_refused_with_the_reason()
  check.write("empty.c", "int nothing;")
  lu.assertStrContains(select(2, compile("empty.c", "empty/method.empty.so")), "hj_plugin_entry")
  lu.assertStrContains(select(2, compile("empty.c", "twice/method.ldg.so")), "there already is a method named ldg")
  lu.assertStrContains(select(2, check.hjlab(("check '%s/tests/plugins/method.future.so'"):format(check.build))), "ABI")
end

function tests.of_two_plugins_with_one_name_the_later_is_refused()
  check.shell(("mkdir copy && cp '%s/lib/hjlab/method.weno.so' copy"):format(check.build))
  lu.assertStrContains(select(3, check.hjlab "help weno --plugins copy"), "method.weno.so is refused as a duplicate")
end

function tests.the_shipped_plugins_conform()
  for _, name in ipairs { "hamiltonian.eikonal", "functional.l1", "minimizer.newton", "estimator.alexandrov", "method.hjb" } do
    local status, output = check.hjlab(("check '%s/lib/hjlab/%s.so'"):format(check.build, name))
    lu.assertEquals(status, 0, name .. output)
  end
end

function tests.new_loses_nothing_and_refuses_bad_names()
  check.shell "mkdir taken"
  for words, wanted in pairs {
    ["method taken"] = "already exists", ["method ldg"] = "already is", ["method ../up"] = "small letters",
    ["method end"] = "word of Lua", ["metod mine"] = "method",
  } do
    local status, _, errors = check.hjlab("new " .. words)
    lu.assertTrue(status > 0 and errors:find(wanted, 1, true) ~= nil, errors)
  end
end

function tests.the_page_of_options_is_current()
  lu.assertTrue(select(2, check.hjlab "help all") == check.read(check.root .. "/docs/options.md"), "run hjlab help all > docs/options.md")
end

check.run(tests)
