#pragma once

#include <memory>

#include "protocol/power/descent.hpp"
#include "protocol/power/need.hpp"

namespace mlstc::protocol {

/// One concern that may need power. Each is a file in needs/.
class NeedSource {
public:
    virtual ~NeedSource() = default;
    /// Adds its needs, if it has any now.
    virtual void offer(const Situation& node, Needs& needs) const = 0;
    /// Called at each step, for a source that keeps state or waits for a time.
    virtual void advance(Clock&, const Situation&, const View::Changes&, const LinkEvents&) {}
    /// Ends its needs for the node with this id, or with none for all that are gone, and adds their
    /// ids.
    virtual void forget(std::string_view /*id*/, std::vector<std::string>& /*ids*/) {}
};

/// The one place that decides the power: the highest of all needs.
class PowerNeeds {
public:
    PowerNeeds();

    void advance(Clock& clock, const Situation& node, const View::Changes& changes,
                 const LinkEvents& events);
    /// Every need, within the node's limits and highest first.
    Needs list(const Situation& node) const;
    std::vector<std::string> forget(std::string_view id);
    /// The power that the node is on its way down to.
    Dbm target() const { return descent_.target(); }
    /// The node is at its planned power, or above it only for a moment or for single links. The
    /// other links that this opens are not meant to last.
    bool follows_plan(const Situation& node) const;

private:
    Needs offers(const Situation& node) const;

    std::vector<std::unique_ptr<NeedSource>> sources_;
    Descent descent_;
};

/// The highest power in that list, but for the needs that yield to a test of a floor under way.
Dbm radio_power(const Needs& needs);

/// The highest need of that list which is not brief. There always is one, from the plan's source.
inline const Need& steady_need(const Needs& needs) {
    return *std::ranges::find(needs, false, &Need::brief);
}

}  // namespace mlstc::protocol
