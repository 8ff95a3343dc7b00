# Code that several plugins share, by topic. It is static, so each plugin takes only what it uses.

# The Lua binding runs child processes too, and must not load OpenMP for that.
add_library(hjlab_child STATIC base/child.c)
target_include_directories(hjlab_child PUBLIC .)
target_link_libraries(hjlab_child PUBLIC hjlab)
hjlab_strict(hjlab_child)

file(GLOB sources CONFIGURE_DEPENDS */*.c)
list(FILTER sources EXCLUDE REGEX "/(gmsh/main|base/child)\\.c$")
add_library(hjlab_support STATIC ${sources})
set_target_properties(hjlab_support PROPERTIES OUTPUT_NAME hjlab_private_support)
target_include_directories(hjlab_support PUBLIC include)
target_link_libraries(hjlab_support PUBLIC hjlab_child OpenMP::OpenMP_C ${CMAKE_DL_LIBS})
hjlab_strict(hjlab_support)

# The part that is installed, as hjlab::support.
set(installed ${HJLAB_LIB}/libhjlab_support.a)
add_custom_command(OUTPUT ${installed} DEPENDS hjlab_support publish.cmake VERBATIM
    COMMAND ${CMAKE_COMMAND} -DFROM=$<TARGET_FILE:hjlab_support> -DTO=${installed} -DNM=${CMAKE_NM}
        -DCOMPILER=${CMAKE_C_COMPILER} -DOBJCOPY=${CMAKE_OBJCOPY} -DAR=${CMAKE_AR}
        -P ${CMAKE_CURRENT_SOURCE_DIR}/publish.cmake)
add_custom_target(hjlab_installed_support ALL DEPENDS ${installed})
install(FILES ${installed} DESTINATION lib)

# A kernel bound by arithmetic. Its last digit depends on whether the processor has AVX-512.
set_source_files_properties(dg/tile.c PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
file(GLOB kernels evolution/*.c dg/*.c boxes/tensor.c)
set_property(SOURCE ${kernels} APPEND PROPERTY COMPILE_OPTIONS ${HJLAB_KERNEL_OPTIONS})

find_path(GMSH_INCLUDE_DIR gmshc.h REQUIRED)
find_library(GMSH_LIBRARY gmsh REQUIRED)
add_executable(hjlab-gmsh gmsh/main.c)
target_include_directories(hjlab-gmsh SYSTEM PRIVATE ${GMSH_INCLUDE_DIR})
target_link_libraries(hjlab-gmsh PRIVATE ${GMSH_LIBRARY} m)
set_target_properties(hjlab-gmsh PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${HJLAB_PLUGINS})
hjlab_strict(hjlab-gmsh)
install(TARGETS hjlab-gmsh DESTINATION lib/hjlab)
