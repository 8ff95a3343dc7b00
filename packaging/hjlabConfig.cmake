# find_package(hjlab): the target hjlab::hjlab, HJLAB_COMMAND, and hjlab_add_plugin(KIND NAME SOURCE...).
get_filename_component(hjlab_prefix "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
get_filename_component(hjlab_prefix "${hjlab_prefix}/../../.." ABSOLUTE)
set(HJLAB_COMMAND "${hjlab_prefix}/bin/hjlab" CACHE FILEPATH "The hjlab command")

if(NOT TARGET hjlab::hjlab)
    add_library(hjlab::hjlab SHARED IMPORTED)
    set_target_properties(hjlab::hjlab PROPERTIES
        IMPORTED_LOCATION "${hjlab_prefix}/lib/libhjlab.so.1"
        INTERFACE_INCLUDE_DIRECTORIES "${hjlab_prefix}/include"
        INTERFACE_LINK_LIBRARIES m)
endif()

function(hjlab_add_plugin kind name)
    add_library(${kind}.${name} MODULE ${ARGN})
    target_link_libraries(${kind}.${name} PRIVATE hjlab::hjlab)
    set_target_properties(${kind}.${name} PROPERTIES PREFIX "" C_VISIBILITY_PRESET hidden)
    if(NOT CMAKE_BUILD_TYPE)
        target_compile_options(${kind}.${name} PRIVATE -O2)
    endif()
endfunction()
