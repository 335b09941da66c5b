add_library(mlstc_daemon STATIC
    control.cpp
    control_server.cpp
    daemon.cpp
    host_reader.cpp
    metrics.cpp
    node_config.cpp
    options.cpp
    planner_process.cpp
    position_file.cpp
    position_source.cpp
    radio_thread.cpp
    traffic_json.cpp
    transport.cpp)
mlstc_source(mlstc_daemon SMALL)
target_link_libraries(mlstc_daemon
    PUBLIC mlstc_platform mlstc_radio_options
    PRIVATE nlohmann_json::nlohmann_json PkgConfig::sodium)

add_executable(mlstcd mlstcd.cpp)
mlstc_source(mlstcd SMALL)
target_link_libraries(mlstcd PRIVATE mlstc_daemon)

add_library(mlstc_cluster_json STATIC cluster_json.cpp)
mlstc_source(mlstc_cluster_json SMALL)
target_link_libraries(mlstc_cluster_json PUBLIC mlstc_radio nlohmann_json::nlohmann_json)

add_executable(mlstcctl
    ctl/client.cpp
    ctl/doctor.cpp
    ctl/firewall_rule.cpp
    ctl/keygen.cpp
    ctl/mlstcctl.cpp
    ctl/service_access.cpp
    ctl/setup_advice.cpp
    ctl/survey.cpp
    ctl/views.cpp
    ctl/why.cpp)
mlstc_source(mlstcctl SMALL)
target_link_libraries(mlstcctl PRIVATE mlstc_cluster_json mlstc_daemon PkgConfig::sodium)
