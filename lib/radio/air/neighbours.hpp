#pragma once

#include <span>

#include "radio/air/link_models.hpp"

namespace mlstc::radio {

/// Another node that is near enough to be a link, or to be heard on the channel.
struct Neighbour {
    std::uint16_t node = 0;
    std::uint16_t back = 0;  ///< This node's place in that one's list.
    std::int16_t loss_out = 0;
    std::int16_t loss_in = 0;
    std::uint32_t flows = 0;  ///< Those that are routed from this node to that one.

    Eighths least_loss() const { return std::min(loss_out, loss_in); }
};

/// For each node, in rising order of least_loss().
using Neighbours = std::vector<std::vector<Neighbour>>;

/// Lists the pairs of these members in which one, at full power, gives the other a signal of
/// `faintest` or more. Nodes are numbered by their place among the members.
Neighbours find_neighbours(const RadioNetwork& network, std::span<const topology::Index> members,
                           Eighths faintest);

}  // namespace mlstc::radio
