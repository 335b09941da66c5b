# Built only on request. The libraries are named and not searched for, so ns-3 may be installed
# after CMake has run.
add_library(ns3_network STATIC
    data_plane.cpp drivers.cpp network.cpp ../judge/radios.cpp ../judge/routes.cpp)
# ns-3 3.37's headers do not compile as C++20.
set_target_properties(ns3_network PROPERTIES CXX_STANDARD 17)
target_include_directories(ns3_network PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(ns3_network
    PRIVATE ns3-core ns3-network ns3-internet ns3-wifi ns3-mesh ns3-mobility ns3-propagation)

add_library(ns3_host STATIC host.cpp)
mlstc_source(ns3_host)
target_link_libraries(ns3_host PUBLIC
    ns3_network mlstc_formats mlstc_protocol mlstc_radio_options nlohmann_json::nlohmann_json)

add_executable(ns3_cold_start channel_meter.cpp cold_start.cpp)
mlstc_source(ns3_cold_start)
target_link_libraries(ns3_cold_start PRIVATE ns3_host)

add_executable(ns3_live_traffic live_traffic.cpp)
mlstc_source(ns3_live_traffic)
target_link_libraries(ns3_live_traffic PRIVATE ns3_host mlstc_simulator)
