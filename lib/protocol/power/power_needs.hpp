#pragma once

#include <memory>

#include "protocol/links/card_writer.hpp"
#include "protocol/links/discovery.hpp"
#include "protocol/power/driver_check.hpp"
#include "protocol/power/need.hpp"
#include "protocol/power/rollout.hpp"

namespace mlstc::protocol {

/// What a source of needs may read.
struct Situation {
    const Config& config;
    const View& view;
    const WatchedLinks& links;
    const LinkMeter& meter;
    const Discovery& discovery;
    const CardWriter& card;
    const Rollout& rollout;
    const DriverCheck& driver;
    Time now;

    Dbm full_power() const { return config.limits.max; }
};

/// One concern that may need power. Each is a file in needs/.
class NeedSource {
public:
    virtual ~NeedSource() = default;
    /// Adds its needs, if it has any now.
    virtual void offer(const Situation& node, Needs& needs) const = 0;
    /// Called at each step, for a source that keeps state or waits for a time.
    virtual void advance(Clock&, const Situation&, const View::Changes&, const LinkEvents&) {}
};

/// The one place that decides the power: the highest of all needs.
class PowerNeeds {
public:
    PowerNeeds();

    void advance(Clock& clock, const Situation& node, const View::Changes& changes,
                 const LinkEvents& events);
    /// Every need, within the node's limits and highest first. The first sets the radio's power.
    Needs list(const Situation& node) const;

private:
    std::vector<std::unique_ptr<NeedSource>> sources_;
};

/// The highest need of that list which is not brief. There always is one, from the plan's source.
inline const Need& steady_need(const Needs& needs) {
    return *std::ranges::find(needs, false, &Need::brief);
}

}  // namespace mlstc::protocol
