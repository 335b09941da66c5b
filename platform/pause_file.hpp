// Keeps the operator's last order to pause or resume, for the daemon's next run.
#pragma once

#include <string>
#include <string_view>

#include "protocol/types.hpp"

namespace mlstc::platform {

/// One moment, on both of the host's clocks.
struct Moment {
    protocol::Time steady;
    protocol::Duration since_1970;

    static Moment now();
};

std::string pause_text(const protocol::PauseOrder& order, const Moment& now);
/// Nothing if the text is damaged. The order keeps its time only if both clocks agree on its age,
/// which they do not after a reboot: a node with no battery for its clock would take an old order
/// for a new one.
std::optional<protocol::PauseOrder> parse_pause(std::string_view text, const Moment& now);

/// With no file, no order was ever given. These two throw an Error.
protocol::PauseOrder read_pause_file(const std::string& path);
void write_pause_file(const std::string& path, const protocol::PauseOrder& order);

}  // namespace mlstc::platform
