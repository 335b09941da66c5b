#pragma once

#include <memory>
#include <utility>

#include "topology/graph/network.hpp"

namespace mlstc::topology {

/// Keeps worst_load() of a connected graph current while a few links at a time come and go.
class LoadTracker {
public:
    virtual ~LoadTracker() = default;

    /// Toggles these links, each once, which must leave the graph connected. False if it cannot
    /// follow the change. Either keep() or undo() must come next; after false, undo().
    virtual bool toggle(std::span<const Link> links) = 0;
    virtual void keep() = 0;
    virtual void undo() = 0;

    const std::vector<double>& load() const { return load_; }
    /// The work done since the last call, the same on any machine. A unit takes a desktop CPU
    /// one or two nanoseconds.
    std::uint64_t take_work() { return std::exchange(work_, 0); }

protected:
    std::vector<double> load_;
    std::uint64_t work_ = 0;
};

std::unique_ptr<LoadTracker> track_load(const Network& network, const Graph& graph);

}  // namespace mlstc::topology
