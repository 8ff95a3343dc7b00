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
file(GLOB plugins CONFIGURE_DEPENDS plugins/*.c)
foreach(source IN LISTS plugins)
    get_filename_component(name ${source} NAME_WLE)
    add_library(test_${name} MODULE ${source})
    set_target_properties(test_${name} PROPERTIES OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY plugins)
    add_check(test_${name})
endforeach()

# Lua modules in C.
foreach(source support/probe.c bench/stopwatch.c bench/inlined.c)
    get_filename_component(name ${source} NAME_WLE)
    add_library(${name} MODULE ${source})
    target_include_directories(${name} SYSTEM PRIVATE $<TARGET_PROPERTY:PkgConfig::LUA,INTERFACE_INCLUDE_DIRECTORIES>)
    target_link_libraries(${name} PRIVATE hjlab_support)
    add_check(${name})
endforeach()
