// Works out who talks to whom. A radio counts what crosses each link, but not where it is bound.
#pragma once

#include "protocol/wire/load_report.hpp"
#include "protocol/wire/records.hpp"
#include "radio/air/demand.hpp"
#include "radio/model.hpp"

namespace mlstc::protocol {

struct Reporter {
    Handle node = 0;
    const Card* card = nullptr;
    const LoadReport* load = nullptr;  ///< Null for a node of the first release.
};

/// Few flows that together explain the links' traffic, between places in the list. What enters a
/// node is taken to go on by the link whose rate is nearest, unless the routing would have had a
/// shorter way.
radio::Demand infer_demand(std::span<const Reporter> nodes, const radio::Model& model);

}  // namespace mlstc::protocol
