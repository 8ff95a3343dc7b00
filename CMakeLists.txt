cmake_minimum_required(VERSION 3.20)
project(hjlab VERSION 0.1.0 LANGUAGES C)

option(HJLAB_WERROR "Treat warnings in the source as errors" OFF)
option(HJLAB_TESTS "Build the tests and benchmarks" ON)
option(HJLAB_SANITIZE "Build with the address, leak and undefined-behaviour sanitizers; needs clang" OFF)
option(HJLAB_FUZZ "With HJLAB_SANITIZE: build the fuzz targets for libFuzzer" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)
set(CMAKE_INSTALL_RPATH "$ORIGIN/..") # for plugins

# Never -ffast-math, which removes tests for NaN. Without contraction, a point's result is the same
# in any lane of a vector and in the scalar remainder.
add_compile_definitions(_GNU_SOURCE)
add_compile_options(-fopenmp-simd -fno-math-errno -fno-trapping-math -ffp-contract=off -Wall -Wextra)

# Clang adds the address checks after vectorizing. Gcc adds them before, and the suites then take hours.
if(HJLAB_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -g1 -Wno-pass-failed)
    add_link_options(-fsanitize=address,undefined)
    # These would keep the hot loops from being vectorized. The address checks still see a wrong pointer.
    set(HJLAB_KERNEL_OPTIONS -fno-sanitize=null,alignment,object-size,pointer-overflow,array-bounds)
endif()
if(HJLAB_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link -O1)
    set(HJLAB_KERNEL_OPTIONS -O0) # no target runs them
endif()

# The build folder has the layout of an installation: each part finds the others relative to itself.
set(HJLAB_BIN ${PROJECT_BINARY_DIR}/bin)
set(HJLAB_LIB ${PROJECT_BINARY_DIR}/lib)
set(HJLAB_PLUGINS ${HJLAB_LIB}/hjlab)

# The checks that the source passes and the tests need not.
function(hjlab_strict target)
    target_compile_options(${target} PRIVATE -Wpedantic -Wconversion -Wshadow -Wvla)
    if(HJLAB_WERROR)
        target_compile_options(${target} PRIVATE -Werror)
    endif()
endfunction()

find_package(PkgConfig REQUIRED)
find_package(OpenMP REQUIRED)

add_subdirectory(core)
add_subdirectory(plugins)
add_subdirectory(lua)
add_subdirectory(packaging)
if(HJLAB_TESTS)
    add_subdirectory(tests)
endif()
