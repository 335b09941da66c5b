#pragma once

#include <string>

namespace mlstc::ctl {

/// Prints a new key, or writes it to a file that does not exist yet. Throws an Error.
void make_key(const std::string& path);

}  // namespace mlstc::ctl
