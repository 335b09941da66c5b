# All that touches Linux.
add_library(mlstc_files STATIC files.cpp shortage.cpp unix_socket.cpp)
mlstc_source(mlstc_files SMALL)
target_link_libraries(mlstc_files PUBLIC mlstc_base)

find_package(Boost 1.74 REQUIRED)
find_package(Threads REQUIRED)
find_package(spdlog REQUIRED)
pkg_check_modules(nl REQUIRED IMPORTED_TARGET libnl-genl-3.0)

add_library(mlstc_platform STATIC
    batman.cpp
    battery.cpp
    child_process.cpp
    dry_run_radio.cpp
    event_loop.cpp
    gpsd.cpp
    hello_filter.cpp
    host_lookup.cpp
    interface.cpp
    log.cpp
    netlink.cpp
    new_stations.cpp
    nl80211.cpp
    nl80211_radio.cpp
    one_way_links.cpp
    pause_file.cpp
    power_keeper.cpp
    radio_reader.cpp
    read_back.cpp
    restore_record.cpp
    routing_probe.cpp
    service_manager.cpp
    shared_radio.cpp
    state_dir.cpp
    udp.cpp
    wiring.cpp)
mlstc_source(mlstc_platform SMALL)
target_link_libraries(mlstc_platform
    PUBLIC mlstc_files mlstc_protocol Threads::Threads
    PRIVATE Boost::headers nlohmann_json::nlohmann_json PkgConfig::nl spdlog::spdlog)
# Boost 1.74 would otherwise use std::result_of, which libc++ does not have in C++20.
target_compile_definitions(mlstc_platform PRIVATE BOOST_ASIO_HAS_STD_INVOKE_RESULT=1)
