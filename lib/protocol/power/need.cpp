#include "protocol/power/need.hpp"

namespace mlstc::protocol {

std::string_view Need::ends() const {
    constexpr std::array<std::pair<const char*, const char*>, 29> ends{{
        {"alone", "when another node joins"},
        {"cluster_changing", "when one plan is in force on all members"},
        {"cluster_too_large", "when the cluster shrinks"},
        {"discovery", "in a few seconds"},
        {"driver", "when the driver is tried again"},
        {"driver_test", "when the neighbours have judged it"},
        {"fading_link", "when the link has been better for a while"},
        {"flapping", "when the node has stayed for long enough"},
        {"floor", "when a test at a lower power passes"},
        {"floor_test", "in a few seconds"},
        {"lost_link", "when the neighbour is in a plan again, or is given up"},
        {"lowering", "when the routing has had its time"},
        {"moving", "when the node has rested"},
        {"no_leader", "when a leader has made a plan"},
        {"no_position", "when the node has a position, or measures a link"},
        {"no_safe_plan", "when the cards show which links join the cluster"},
        {"outsider", "when it joins, leaves or is forgotten"},
        {"pause", "when an operator resumes the cluster"},
        {"plan", ""},
        {"planner_failed", "when some leader has made a plan"},
        {"recheck", "when all nodes have checked their links"},
        {"rollout", "when all nodes are ready for the plan"},
        {"shared_radio",
         "when that interface stops or, with min-power, when its stations need less"},
        {"spread_load", "when the links that needed more power have been steady for a while"},
        {"strained_link", "when it answers, or is given up in a few seconds"},
        {"traffic", "some minutes after the traffic has fallen, or once a plan carries it"},
        {"unsteady_links",
         "within 30 minutes of the last failed link, or when an operator asks for a plan"},
        {"watched_link", "when a plan covers the link"},
        {"wrong_position", "when the position is corrected"},
    }};
    for (const auto& [name, end] : ends) {
        if (cause == name) return end;
    }
    return "with the next plan";
}

}  // namespace mlstc::protocol
