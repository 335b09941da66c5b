find_package(GTest REQUIRED)
pkg_check_modules(nl REQUIRED IMPORTED_TARGET libnl-genl-3.0)

add_library(test_worlds STATIC sim/fault_judge.cpp sim/fault_schedule.cpp sim/puppet.cpp sim/trials.cpp sim/worlds.cpp)
target_include_directories(test_worlds PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_worlds PUBLIC mlstc_simulator mlstc_wire)

add_executable(unit_tests
    unit/base/text_test.cpp
    unit/cli/rate_table_file_test.cpp
    unit/daemon/radio_thread_test.cpp
    unit/platform/battery_test.cpp
    unit/platform/child_process_test.cpp
    unit/platform/gpsd_test.cpp
    unit/platform/pause_file_test.cpp
    unit/platform/power_keeper_test.cpp
    unit/platform/radio_reader_test.cpp
    unit/platform/restore_record_test.cpp
    unit/platform/wiring_test.cpp
    unit/protocol/leader/damping_test.cpp
    unit/protocol/leader/gain_schedule_test.cpp
    unit/protocol/leader/leader_test.cpp
    unit/protocol/leader/planner_failure_test.cpp
    unit/protocol/leader/planning_test.cpp
    unit/protocol/leader/two_way_levels_test.cpp
    unit/protocol/leader/wired_links_test.cpp
    unit/protocol/links/discovery_test.cpp
    unit/protocol/links/hello_threshold_test.cpp
    unit/protocol/links/link_meter_test.cpp
    unit/protocol/links/outsiders_test.cpp
    unit/protocol/links/watched_links_test.cpp
    unit/protocol/node_test.cpp
    unit/protocol/power/descent_test.cpp
    unit/protocol/power/driver_check_test.cpp
    unit/protocol/power/needs_test.cpp
    unit/protocol/power/rollout_test.cpp
    unit/protocol/real_routers_test.cpp
    unit/protocol/recovery_test.cpp
    unit/protocol/traffic/demand_test.cpp
    unit/protocol/traffic/following_test.cpp
    unit/protocol/traffic/traffic_meter_test.cpp
    unit/protocol/view/pause_test.cpp
    unit/protocol/view/view_test.cpp
    unit/protocol/wire/budget_test.cpp
    unit/protocol/wire/formats_test.cpp
    unit/protocol/wire/peers_test.cpp
    unit/radio/air/link_model_test.cpp
    unit/radio/air/mesh_model_test.cpp
    unit/radio/air/routes_test.cpp
    unit/radio/radio_test.cpp
    unit/radio/written_values_test.cpp
    unit/tools/simulator_test.cpp
    unit/topology/graph/spanning_forest_test.cpp
    unit/topology/load/load_test.cpp
    unit/topology/paper/heuristics_test.cpp
    unit/topology/search/load_tracker_test.cpp
    unit/topology/search/repeatable_sort_test.cpp
    unit/topology/search/romst_air_test.cpp
    unit/topology/search/romst_plus_test.cpp)
target_compile_definitions(unit_tests PRIVATE FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
target_compile_options(unit_tests PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(unit_tests PRIVATE test_worlds mlstc_daemon PkgConfig::nl GTest::gtest_main)
include(GoogleTest)
gtest_discover_tests(unit_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)

# All that follows may use mlstc's own code, and its solver.
if(MLSTC_NODE_ONLY)
    return()
endif()
target_sources(unit_tests PRIVATE
    unit/tools/community_maps_test.cpp unit/tools/exact_test.cpp unit/tools/layout_test.cpp)
target_link_libraries(unit_tests PRIVATE mlstc_tools)

add_executable(fault_campaign sim/fault_campaign.cpp)
target_link_libraries(fault_campaign PRIVATE test_worlds mlstc_cli)

add_executable(hwsim_medium wifi/hwsim_medium.cpp)
target_link_libraries(hwsim_medium PRIVATE mlstc_platform mlstc_cli PkgConfig::nl)

add_executable(protocol_bench bench/protocol_bench.cpp)
target_compile_definitions(protocol_bench PRIVATE FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
target_link_libraries(protocol_bench PRIVATE test_worlds)

add_executable(planner_bench bench/planner_bench.cpp)
target_compile_definitions(planner_bench PRIVATE FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
target_link_libraries(planner_bench PRIVATE test_worlds mlstc_exact)

add_subdirectory(ns3 EXCLUDE_FROM_ALL)

# Without libFuzzer the targets are only compiled, so that every build checks them.
add_custom_target(fuzzers)
foreach(name control datagram node readers)
    if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=address" AND CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
        add_executable(fuzz_${name} fuzz/${name}.cpp)
        target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
        add_test(NAME corpus.${name}
            COMMAND fuzz_${name} -runs=0 ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/corpus/${name})
    else()
        add_library(fuzz_${name} OBJECT fuzz/${name}.cpp)
    endif()
    target_link_libraries(fuzz_${name}
        PRIVATE test_worlds mlstc_tools mlstc_daemon nlohmann_json::nlohmann_json)
    add_dependencies(fuzzers fuzz_${name})
endforeach()
