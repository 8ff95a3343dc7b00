# Built by the target "checks" only, so that running a scenario does not wait for them.
add_custom_target(checks)

function(add_check target)
    set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON PREFIX "")
    target_link_libraries(${target} PRIVATE hjlab)
    add_dependencies(checks ${target})
endfunction()

file(GLOB suites CONFIGURE_DEPENDS c/*.c)
foreach(source IN LISTS suites)
    get_filename_component(name ${source} NAME_WLE)
    add_executable(test_${name} ${source})
    set_target_properties(test_${name} PROPERTIES OUTPUT_NAME ${name})
    target_include_directories(test_${name} PRIVATE support)
    target_link_libraries(test_${name} PRIVATE hjlab_support)
    add_check(test_${name})
endforeach()

# Plugins as a user would write them, against the public headers alone.
file(GLOB examples CONFIGURE_DEPENDS ../plugins/templates/*.c ../docs/examples/*.c)
add_library(examples OBJECT ${examples})
hjlab_strict(examples)
add_check(examples)
file(GLOB plugins CONFIGURE_DEPENDS plugins/*.c)
foreach(source IN LISTS plugins)
    get_filename_component(name ${source} NAME_WLE)
    add_library(test_${name} MODULE ${source})
    set_target_properties(test_${name} PROPERTIES OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY plugins)
    add_check(test_${name})
endforeach()

# Lua modules in C.
foreach(source support/probe.c support/enclosures.c bench/stopwatch.c bench/inlined.c bench/machine.c)
    get_filename_component(name ${source} NAME_WLE)
    add_library(${name} MODULE ${source})
    target_include_directories(${name} SYSTEM PRIVATE $<TARGET_PROPERTY:PkgConfig::LUA,INTERFACE_INCLUDE_DIRECTORIES>)
    target_link_libraries(${name} PRIVATE hjlab_support)
    add_check(${name})
endforeach()
target_compile_options(machine PRIVATE -ffp-contract=fast)

add_library(keep_loaded MODULE EXCLUDE_FROM_ALL support/keep_loaded.c)
set_target_properties(keep_loaded PROPERTIES PREFIX "" COMPILE_OPTIONS "" LINK_OPTIONS "") # mpirun loads it too
add_dependencies(checks keep_loaded)

add_executable(interpreter support/interpreter.c)
set_target_properties(interpreter PROPERTIES OUTPUT_NAME lua5.4 RUNTIME_OUTPUT_DIRECTORY bin ENABLE_EXPORTS ON)
target_compile_definitions(interpreter PRIVATE $<$<BOOL:${HJLAB_SANITIZE}>:SANITIZED>)
target_compile_options(interpreter PRIVATE -fno-sanitize=all -fno-builtin) # its malloc runs before the sanitizers start
target_link_libraries(interpreter PRIVATE PkgConfig::LUA ${CMAKE_DL_LIBS})
add_check(interpreter)

# With HJLAB_FUZZ these are fuzzers; otherwise they replay the files that they are given.
add_library(fuzzing OBJECT fuzz/driver.c fuzz/exercise.c)
target_compile_definitions(fuzzing PUBLIC FUZZ_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/fuzz" $<$<BOOL:${HJLAB_FUZZ}>:FUZZING>)
target_link_libraries(fuzzing PUBLIC hjlab_support)
target_link_options(fuzzing INTERFACE $<$<BOOL:${HJLAB_FUZZ}>:-fsanitize=fuzzer>)
add_check(fuzzing)
foreach(name cells command grid polygon reply saved)
    add_executable(fuzz_${name} fuzz/${name}.c)
    target_link_libraries(fuzz_${name} PRIVATE fuzzing)
    add_check(fuzz_${name})
endforeach()
foreach(source domain drawing join points search)
    target_sources(fuzz_polygon PRIVATE ../plugins/mesh/polygon/${source}.c)
endforeach()
target_link_libraries(fuzz_command PRIVATE hjlab_binding PkgConfig::LUA)
