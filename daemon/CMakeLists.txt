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
    radio_json.cpp
    radio_thread.cpp
    run.cpp
    traffic_json.cpp
    transport.cpp)
mlstc_source(mlstc_daemon SMALL)
target_link_libraries(mlstc_daemon
    PUBLIC mlstc_platform mlstc_radio_options
    PRIVATE nlohmann_json::nlohmann_json PkgConfig::sodium)

add_library(mlstc_cluster_json STATIC cluster_json.cpp)
mlstc_source(mlstc_cluster_json SMALL)
target_link_libraries(mlstc_cluster_json PUBLIC mlstc_radio nlohmann_json::nlohmann_json)

add_library(mlstc_ctl STATIC
    ctl/client.cpp
    ctl/doctor.cpp
    ctl/firewall_rule.cpp
    ctl/keygen.cpp
    ctl/run.cpp
    ctl/service_access.cpp
    ctl/setup_advice.cpp
    ctl/survey.cpp
    ctl/views.cpp
    ctl/why.cpp)
mlstc_source(mlstc_ctl SMALL)
target_link_libraries(mlstc_ctl PUBLIC mlstc_daemon PRIVATE mlstc_cluster_json PkgConfig::sodium)

if(MLSTC_ONE_FILE)
    add_executable(mlstcd one_file.cpp)
    target_link_libraries(mlstcd PRIVATE mlstc_ctl)
    add_custom_command(TARGET mlstcd POST_BUILD VERBATIM
        COMMAND ${CMAKE_COMMAND} -E create_symlink mlstcd $<TARGET_FILE_DIR:mlstcd>/mlstcctl)
else()
    add_executable(mlstcd mlstcd.cpp)
    target_link_libraries(mlstcd PRIVATE mlstc_daemon)
    add_executable(mlstcctl ctl/mlstcctl.cpp)
    mlstc_source(mlstcctl SMALL)
    target_link_libraries(mlstcctl PRIVATE mlstc_ctl)
endif()
mlstc_source(mlstcd SMALL)
