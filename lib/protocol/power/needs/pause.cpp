#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// An operator holds the cluster at full power.
class PauseNeeds final : public NeedSource {
    void offer(const Situation& node, Needs& needs) const override {
        if (node.pause.paused())
            needs.push_back({"pause", node.full_power(), "the cluster is paused"});
    }
};

std::unique_ptr<NeedSource> pause_needs() {
    return std::make_unique<PauseNeeds>();
}

}  // namespace mlstc::protocol
