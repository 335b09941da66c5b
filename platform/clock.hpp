#pragma once

#include "protocol/types.hpp"

namespace mlstc::platform {

inline protocol::Time now() {
    return std::chrono::floor<protocol::Duration>(std::chrono::steady_clock::now());
}

}  // namespace mlstc::platform
