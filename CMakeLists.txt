cmake_minimum_required(VERSION 3.21)
project(mlstcd VERSION 1.2.0 LANGUAGES CXX
    DESCRIPTION "Load-sensitive transmit power control for Wi-Fi meshes")

option(BUILD_TESTING "Build the tests and benchmarks" OFF)
option(MLSTC_NODE_ONLY "Build mlstcd and mlstcctl, but not mlstc, which needs a solver" OFF)
option(MLSTC_ONE_FILE "Make mlstcctl a link to mlstcd, for deploy/static to package" OFF)
option(MLSTC_WERROR "Treat warnings in the product's source as errors" OFF)

include(cmake/Compiler.cmake)

find_package(fmt REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(nlohmann_json QUIET)
if(NOT nlohmann_json_FOUND)
    # OpenWrt's comes with no file for CMake.
    pkg_check_modules(json REQUIRED IMPORTED_TARGET GLOBAL nlohmann_json)
    add_library(nlohmann_json::nlohmann_json ALIAS PkgConfig::json)
endif()
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium)

add_subdirectory(proto)
add_subdirectory(lib)
add_subdirectory(platform)
add_subdirectory(cli)
add_subdirectory(daemon)
if(BUILD_TESTING OR NOT MLSTC_NODE_ONLY)
    add_subdirectory(tools)
endif()

if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(tests)
endif()

include(cmake/TemplateUnit.cmake)
if(NOT MLSTC_ONE_FILE)
    include(cmake/Install.cmake)
    include(cmake/Packages.cmake)
endif()
