add_subdirectory(support)

# Kernels bound by arithmetic. Their last digit depends on whether the processor has AVX-512.
set_source_files_properties(method/weno/slopes.c PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
file(GLOB kernels flux/*/*.c method/*dg/*.c method/weno/*.c)
set_property(SOURCE ${kernels} APPEND PROPERTY COMPILE_OPTIONS ${HJLAB_KERNEL_OPTIONS})

# Every folder KIND/NAME is the plugin KIND.NAME.so. If it needs libraries, a plugin.cmake of its own
# sets `libraries`, and perhaps `headers`; or `left_out`, if it is optional and they are missing.
function(add_plugin folder)
    string(REPLACE "/" "." plugin ${folder})
    include(${folder}/plugin.cmake OPTIONAL)
    if(left_out)
        message(STATUS "${plugin} is left out")
        return()
    endif()
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
    add_library(${plugin} MODULE ${sources})
    target_include_directories(${plugin} SYSTEM PRIVATE ${headers})
    target_link_libraries(${plugin} PRIVATE hjlab_support ${libraries})
    target_link_options(${plugin} PRIVATE LINKER:--as-needed)
    set_target_properties(${plugin} PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${HJLAB_PLUGINS})
    hjlab_strict(${plugin})
    install(TARGETS ${plugin} DESTINATION lib/hjlab)
endfunction()

file(GLOB folders CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*)
list(FILTER folders EXCLUDE REGEX "^(support|templates)/|\\.")
foreach(folder IN LISTS folders)
    add_plugin(${folder})
endforeach()
