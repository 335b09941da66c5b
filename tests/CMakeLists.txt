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
