cmake_minimum_required(VERSION 3.18)
project(melt C Fortran)
find_package(Threads REQUIRED)

# Cargo knows what has changed, and leaves its files alone if nothing has.
set(dist ${CMAKE_CURRENT_BINARY_DIR}/dist)
add_custom_target(kernels
    COMMAND cargo run --release --quiet -- ${dist}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
    BYPRODUCTS ${dist}/lib/libmelt.a ${dist}/include/melt.h ${dist}/include/melt.f90)

# A C or C++ program leaves out the module, and adds ${dist}/include to its include directories.
add_executable(liquid liquid.f90 ${dist}/include/melt.f90)
add_dependencies(liquid kernels)
target_link_libraries(liquid ${dist}/lib/libmelt.a Threads::Threads ${CMAKE_DL_LIBS} m)
target_compile_options(liquid PRIVATE $<$<Fortran_COMPILER_ID:GNU>:-O2 -std=f2018 -Wall -Wextra -Wpedantic -Werror>)
