pkg_search_module(LUA REQUIRED IMPORTED_TARGET GLOBAL lua5.4 lua-5.4 lua54)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(hjlab_binding OBJECT ${sources})
target_include_directories(hjlab_binding PUBLIC src)
target_include_directories(hjlab_binding SYSTEM PUBLIC ${LUA_INCLUDE_DIRS})
target_compile_definitions(hjlab_binding PRIVATE LUA_MODULES_FROM_LIBRARY="../share/lua/5.4")
target_link_libraries(hjlab_binding PUBLIC hjlab_child ${CMAKE_DL_LIBS})
hjlab_strict(hjlab_binding)
set_property(SOURCE src/trace/tape.c APPEND PROPERTY COMPILE_OPTIONS ${HJLAB_KERNEL_OPTIONS})

# The module takes Lua from the interpreter that loads it, and stays loaded after lua_close.
add_library(hjlab_module MODULE)
target_link_libraries(hjlab_module PRIVATE hjlab_binding)
target_link_options(hjlab_module PRIVATE LINKER:-z,nodelete)
set_target_properties(hjlab_module PROPERTIES
    PREFIX "" OUTPUT_NAME hjlab LIBRARY_OUTPUT_DIRECTORY ${HJLAB_LIB}/lua/5.4)

add_executable(hjlab_command src/main.c)
target_link_libraries(hjlab_command PRIVATE hjlab_binding PkgConfig::LUA)
set_target_properties(hjlab_command PROPERTIES OUTPUT_NAME hjlab RUNTIME_OUTPUT_DIRECTORY ${HJLAB_BIN})
hjlab_strict(hjlab_command)

set_target_properties(hjlab_module PROPERTIES INSTALL_RPATH "$ORIGIN/../..")
set_target_properties(hjlab_command PROPERTIES INSTALL_RPATH "$ORIGIN/../lib")
install(TARGETS hjlab_module DESTINATION lib/lua/5.4)
install(TARGETS hjlab_command DESTINATION bin)

file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} hjlab/*.lua)
foreach(module IN LISTS modules)
    configure_file(${module} ${PROJECT_BINARY_DIR}/share/lua/5.4/${module} COPYONLY)
endforeach()
