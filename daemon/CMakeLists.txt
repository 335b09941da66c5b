add_library(mlstc_daemon STATIC
    control.cpp
    control_server.cpp
    daemon.cpp
    options.cpp
    planner_thread.cpp
    position_file.cpp)
mlstc_source(mlstc_daemon SMALL)
target_link_libraries(mlstc_daemon
    PUBLIC mlstc_platform mlstc_radio_options
    PRIVATE nlohmann_json::nlohmann_json PkgConfig::sodium)

add_executable(mlstcd mlstcd.cpp)
mlstc_source(mlstcd SMALL)
target_link_libraries(mlstcd PRIVATE mlstc_daemon)

add_executable(mlstcctl ctl/client.cpp ctl/keygen.cpp ctl/mlstcctl.cpp)
mlstc_source(mlstcctl SMALL)
target_link_libraries(mlstcctl PRIVATE mlstc_cli nlohmann_json::nlohmann_json PkgConfig::sodium)
