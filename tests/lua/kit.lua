-- hjlab new, and the command line of hjlab check.
local check = require "check"
local lu = require "luaunit"

local tests = {}

local function compile(source, file)
  check.compile(source, file)
  return check.hjlab("check " .. file)
end

local function shipped(name, words)
  return check.hjlab(("check '%s/lib/hjlab/%s.so' %s"):format(check.build, name, words))
end

-- The suite installation runs the printed commands word for word. Here one project builds all folders, which saves
-- CMake looking for the compiler each time.
function tests.every_template_passes_its_trial()
  local kinds, project = {}, "cmake_minimum_required(VERSION 3.20)\nproject(all C)\n"
  for kind in check.output_of("ls '%s/plugins/templates'", check.root):gmatch "([%w_]+)%.c\n" do
    kinds[#kinds + 1] = kind
    local status, printed = check.hjlab(("new %s my_%s"):format(kind, kind))
    lu.assertEquals(status, 0, kind)
    lu.assertStrContains(printed, ("cmake -S my_%s -B my_%s/build"):format(kind, kind))
    project = project .. ("add_subdirectory(my_%s %smy_%s/build)\n"):format(kind, check.scratch, kind)
  end
  lu.assertTrue(#kinds >= 13)
  check.write("CMakeLists.txt", project)
  check.output_of "cmake -S . -B all && cmake --build all"
  for _, kind in ipairs(kinds) do
    local status, output = check.shell(("cp all/CMakeCache.txt my_%s/build && sh my_%s/test.t"):format(kind, kind))
    lu.assertEquals(status, 0, kind .. "\n" .. output)
  end
end

function tests.a_kind_without_a_trial_does_not_pass()
  check.write("oracle.c", [[
    #include <hjlab.h>
    static const size_t ops = sizeof ops;
    const hj_plugin hj_plugin_entry = {HJ_PLUGIN("oracle", "mine"), .doc = "", .ops = &ops};]])
  local status, output = compile("oracle.c", "oracle/oracle.mine.so")
  lu.assertEquals(status, 1)
  lu.assertStrContains(output, "\nok 2 - it loads, and takes its options\nnot ok 3 - its kind has a trial\n")
  lu.assertStrContains(output, "there is no trial for the kind 'oracle'")
end

function tests.options_come_from_the_command_line()
  lu.assertStrContains(select(2, shipped("mesh.box", "to=2,3 cells=4,5 shape=triangle")), "40 cells and 30 vertices, of measure 6")
  for words, wanted in pairs {
    ["cels=4"] = "did you mean 'cells'?", ["cells=4,,"] = "cannot read cells=4,,", ["cells=many"] = "cannot read cells=many",
    ["cells=0"] = "cells",
  } do
    local status, output = shipped("mesh.box", words)
    lu.assertEquals(status, 1, words)
    lu.assertStrContains(output:match "not ok 2 [^\n]*\n([^\n]*)", wanted)
  end
  lu.assertStrContains(select(2, shipped("mesh.polygon", "")), "give it after the file, as points=VALUE")
  lu.assertEquals(shipped("minimizer.irls", "linear=cholmod"), 0)
end

function tests.a_dimension_can_be_chosen()
  lu.assertEquals(shipped("hamiltonian.advection", "velocity=1,2"), 1)
  lu.assertEquals(shipped("hamiltonian.advection", "velocity=1,2 --dim 2"), 0)
  lu.assertStrContains(select(2, shipped("hamiltonian.advection", "--dim 9")), "no case in 9 dimensions")
end

function tests.wrong_usage_of_check_has_status_2()
  for words, wanted in pairs {
    ["check"] = "one file", ["check none.here.so"] = "an existing file", ["check a.b.so fast"] = "expected key=value",
    ["check a.b.so --dim 0"] = "--dim needs", ["check a.b.so --time-limit soon"] = "--time-limit needs",
    ["plugins --dim 2"] = "are for hjlab check",
  } do
    local status, _, errors = check.hjlab(words)
    lu.assertEquals(status, 2, words)
    lu.assertStrContains(errors, wanted)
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
