#pragma once

#include <span>

namespace mlstc::ctl {

/// The whole of mlstcctl, from its command line to its exit status.
int run(std::span<char* const> arguments);

}  // namespace mlstc::ctl
