#pragma once

#include <string_view>

namespace mlstc::platform {

/// Tells systemd a line such as READY=1, as sd_notify(3) does, if it is listening. The protocol is
/// one datagram, which is not worth a library that OpenWrt lacks.
void notify_service_manager(std::string_view state);

}  // namespace mlstc::platform
