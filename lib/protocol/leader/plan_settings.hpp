// The settings from which a leader plans. Every node should have the same, or a change of leader
// changes the plan.
#pragma once

#include "protocol/config.hpp"
#include "protocol/view/view.hpp"

namespace mlstc::protocol {

/// Those that are not at their default, by the names of their flags. The algorithm is always there.
Notice::Settings plan_settings(const Config& config);

/// Other members have another value for one setting.
struct SettingDifference {
    std::string setting;
    std::string own;
    std::string theirs;
    std::vector<std::string> nodes;  ///< Their ids.
};

/// Sorted by setting, then by their value. Nodes of the first release do not tell their settings,
/// and are left out.
std::vector<SettingDifference> setting_differences(const View& view);

}  // namespace mlstc::protocol
