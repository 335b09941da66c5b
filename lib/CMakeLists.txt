# Pure C++: no socket, clock, file, thread or global.
add_library(mlstc_base STATIC base/encoding.cpp base/escape.cpp base/spelling.cpp base/text.cpp)
mlstc_source(mlstc_base SMALL)
target_link_libraries(mlstc_base PUBLIC fmt::fmt)

add_library(mlstc_topology STATIC
    topology/graph/blocks.cpp
    topology/graph/graph.cpp
    topology/graph/hop_matrix.cpp
    topology/graph/network.cpp
    topology/graph/spanning_forest.cpp
    topology/graph/subnetwork.cpp
    topology/load/load.cpp
    topology/load/plan.cpp
    topology/paper/cactus.cpp
    topology/paper/connect.cpp
    topology/paper/level_table.cpp
    topology/paper/multipath.cpp
    topology/paper/paper_network.cpp
    topology/paper/romst.cpp
    topology/planner.cpp
    topology/search/annealer.cpp
    topology/search/load_tracker.cpp
    topology/search/moves.cpp
    topology/search/romst_air.cpp
    topology/search/romst_plus.cpp
    topology/search/search_state.cpp)
mlstc_source(mlstc_topology)
target_link_libraries(mlstc_topology PUBLIC mlstc_base)

add_library(mlstc_radio STATIC
    radio/air/channel.cpp
    radio/air/link_model.cpp
    radio/air/link_models.cpp
    radio/air/mesh_model.cpp
    radio/air/neighbours.cpp
    radio/air/routes.cpp
    radio/air/settings.cpp
    radio/air/shares.cpp
    radio/energy.cpp
    radio/model.cpp
    radio/position.cpp
    radio/radio_network.cpp)
mlstc_source(mlstc_radio)
target_link_libraries(mlstc_radio PUBLIC mlstc_topology)

add_library(mlstc_spellings STATIC radio/coordinates.cpp radio/quantities.cpp)
mlstc_source(mlstc_spellings SMALL)
target_link_libraries(mlstc_spellings PUBLIC mlstc_radio)

# A new need takes no line here.
file(GLOB needs CONFIGURE_DEPENDS protocol/power/needs/*.cpp)
add_library(mlstc_protocol STATIC ${needs}
    protocol/leader/damping.cpp
    protocol/leader/election.cpp
    protocol/leader/leader.cpp
    protocol/leader/plan_settings.cpp
    protocol/leader/planning.cpp
    protocol/leader/traffic_goals.cpp
    protocol/leader/two_way_levels.cpp
    protocol/leader/wired_links.cpp
    protocol/links/card_writer.cpp
    protocol/links/discovery.cpp
    protocol/links/floors.cpp
    protocol/links/hello_threshold.cpp
    protocol/links/link_estimate.cpp
    protocol/links/link_meter.cpp
    protocol/links/neighbours.cpp
    protocol/links/outsiders.cpp
    protocol/links/watched_links.cpp
    protocol/node.cpp
    protocol/power/congestion.cpp
    protocol/power/descent.cpp
    protocol/power/driver_check.cpp
    protocol/power/need.cpp
    protocol/power/plan_limit.cpp
    protocol/power/power_needs.cpp
    protocol/power/rollout.cpp
    protocol/power/traffic_raise.cpp
    protocol/traffic/channel_use.cpp
    protocol/traffic/demand.cpp
    protocol/traffic/load_writer.cpp
    protocol/traffic/traffic_meter.cpp
    protocol/view/duplicate_ids.cpp
    protocol/view/gossip.cpp
    protocol/view/pause.cpp
    protocol/view/position_check.cpp
    protocol/view/view.cpp
    protocol/wire/budget.cpp
    protocol/wire/envelope.cpp
    protocol/wire/load_report.cpp
    protocol/wire/notice.cpp
    protocol/wire/peers.cpp
    protocol/wire/records.cpp)
mlstc_source(mlstc_protocol SMALL)
target_link_libraries(mlstc_protocol PUBLIC mlstc_radio PRIVATE mlstc_wire PkgConfig::sodium)

# The searches spend their time in these, so they are built for speed.
set_source_files_properties(
    topology/graph/hop_matrix.cpp topology/search/load_tracker.cpp topology/search/search_state.cpp
    PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
# These take little of a node's time, so they are built for size.
set_source_files_properties(
    topology/graph/subnetwork.cpp topology/load/plan.cpp topology/paper/cactus.cpp
    topology/paper/connect.cpp topology/paper/multipath.cpp topology/paper/romst.cpp
    topology/planner.cpp topology/search/annealer.cpp topology/search/moves.cpp
    topology/search/romst_air.cpp topology/search/romst_plus.cpp
    radio/air/link_model.cpp radio/air/mesh_model.cpp radio/air/settings.cpp radio/air/shares.cpp
    radio/energy.cpp radio/position.cpp
    PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-Os>)
