#pragma once

#include <string>

#include "platform/files.hpp"

namespace mlstc::platform {

/// The daemon's folder, made if need be and locked for as long as this lives.
class StateDir {
public:
    /// An empty path means the default. Throws an Error.
    StateDir(std::string path, bool dry_run);

    std::string file(const char* name) const { return path_ + "/" + name; }

private:
    std::string path_;
    Fd lock_;
};

}  // namespace mlstc::platform
