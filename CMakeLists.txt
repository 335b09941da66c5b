cmake_minimum_required(VERSION 3.21)
project(mlstcd VERSION 1.0.0 LANGUAGES CXX
    DESCRIPTION "Load-sensitive transmit power control for Wi-Fi meshes")

option(BUILD_TESTING "Build the tests and benchmarks" OFF)
option(MLSTC_WERROR "Treat warnings in the product's source as errors" OFF)

include(cmake/Compiler.cmake)

find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium)

add_subdirectory(proto)
add_subdirectory(lib)
add_subdirectory(platform)
add_subdirectory(cli)
add_subdirectory(daemon)
add_subdirectory(tools)

if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(tests)
endif()
