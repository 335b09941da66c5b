#pragma once

#include "daemon/ctl/setup_advice.hpp"

namespace mlstc::ctl {

/// Whether the systemd service could use this config and the files that it names. The service runs
/// as the user mlstcd in a sandbox, and so may lack what doctor itself can reach. There are no
/// findings unless the config is the service's, and any daemon at the socket is that user's.
std::vector<Finding> check_service_access(const std::string& config, const std::string& socket);

}  // namespace mlstc::ctl
