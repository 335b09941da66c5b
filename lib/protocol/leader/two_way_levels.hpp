#pragma once

#include "protocol/config.hpp"
#include "radio/air/mesh_model.hpp"

namespace mlstc::protocol {

/// Powers for a mesh in which HWMP may take any link that it hears. All nodes share one power, but
/// for those that need more and those that hear them, so no link works well one way only.
topology::Levels two_way_levels(const radio::RadioNetwork& network, const radio::MeshModel& air,
                                const Config& config, const std::function<bool()>& must_stop);

}  // namespace mlstc::protocol
