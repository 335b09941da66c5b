#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// Full power for a moment, to probe for other clusters or to answer a node outside this one.
class DiscoveryNeeds final : public NeedSource {
    void offer(const Situation& node, Needs& needs) const override {
        if (!node.discovery.in_burst(node.now)) return;
        needs.push_back(
            {"discovery", node.full_power(), "looking for other nodes", "", Need::Kind::brief});
    }
};

std::unique_ptr<NeedSource> discovery_needs() {
    return std::make_unique<DiscoveryNeeds>();
}

}  // namespace mlstc::protocol
