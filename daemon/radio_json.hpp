// What the daemon takes its radio to be, for the status and for mlstcctl doctor.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "cli/radio_options.hpp"
#include "platform/radio.hpp"

namespace mlstc::service {

/// Each fact has a `value`, and a `source`: learnt from the radio, given, or assumed.
nlohmann::json radio_json(cli::RadioSettings settings, const platform::RadioState& state);

}  // namespace mlstc::service
