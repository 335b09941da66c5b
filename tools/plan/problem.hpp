#pragma once

#include <memory>

#include "cli/radio_options.hpp"
#include "tools/formats/layout.hpp"

namespace mlstc::tools {

struct ProblemOptions {
    cli::RadioSettings settings;
    bool paper_model = false;
    double max_range = topology::unreachable;

    /// Their setters refer to this object.
    void add_options(std::vector<cli::Option>& options);
};

/// A layout, made ready for the planner.
struct Problem {
    /// Throws an Error if no node can be planned.
    Problem(formats::Layout layout, const ProblemOptions& options);

    ProblemOptions options;
    std::vector<formats::LayoutNode> nodes;  ///< In id order, as in the network.
    std::vector<std::string> left_out;
    std::vector<std::string> warnings;
    std::unique_ptr<topology::Network> network;
    std::vector<topology::Link> bridges;
};

/// The node's own limits, where it has any. Throws an Error if they are the wrong way round.
radio::PowerRange limits_of(const formats::LayoutNode& node, radio::PowerRange usual);

/// The first few, and a count of the rest.
std::string list_ids(const std::vector<std::string>& ids);

}  // namespace mlstc::tools
