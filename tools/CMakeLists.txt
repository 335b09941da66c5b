# mlstc, for a workstation.
add_library(mlstc_formats STATIC
    formats/csv.cpp
    formats/csv_layout.cpp
    formats/layout.cpp)
mlstc_source(mlstc_formats)
target_link_libraries(mlstc_formats PUBLIC mlstc_radio mlstc_files)

add_library(mlstc_simulator STATIC
    simulate/air.cpp
    simulate/link_layer.cpp
    simulate/observer.cpp
    simulate/scenario.cpp
    simulate/simulation.cpp)
mlstc_source(mlstc_simulator)
target_link_libraries(mlstc_simulator PUBLIC mlstc_protocol)

add_library(mlstc_tools STATIC
    plan/command.cpp
    plan/problem.cpp
    plan/report.cpp
    plan/write_json.cpp
    plan/write_table.cpp
    simulate/command.cpp)
mlstc_source(mlstc_tools)
target_link_libraries(mlstc_tools
    PUBLIC mlstc_formats mlstc_radio_options mlstc_simulator
    PRIVATE nlohmann_json::nlohmann_json)

add_executable(mlstc mlstc.cpp)
mlstc_source(mlstc)
target_link_libraries(mlstc PRIVATE mlstc_tools)
