find_package(GTest REQUIRED)

add_executable(unit_tests
    unit/layout_test.cpp
    unit/radio_test.cpp
    unit/text_test.cpp
    unit/topology_test.cpp)
target_include_directories(unit_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(unit_tests PRIVATE FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
target_compile_options(unit_tests PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(unit_tests PRIVATE mlstc_tools mlstc_daemon GTest::gtest_main)
add_test(NAME unit COMMAND unit_tests --gtest_brief=1)

add_library(test_worlds STATIC sim/fault_schedule.cpp sim/trials.cpp sim/worlds.cpp)
target_include_directories(test_worlds PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_worlds PUBLIC mlstc_simulator)

add_executable(fault_campaign sim/fault_campaign.cpp)
target_link_libraries(fault_campaign PRIVATE test_worlds mlstc_cli)

add_executable(protocol_bench bench/protocol_bench.cpp)
target_link_libraries(protocol_bench PRIVATE test_worlds)
