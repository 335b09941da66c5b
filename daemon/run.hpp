#pragma once

#include <span>

namespace mlstc::service {

/// The whole of mlstcd, from its command line to its exit status.
int run(std::span<char* const> arguments);

}  // namespace mlstc::service
