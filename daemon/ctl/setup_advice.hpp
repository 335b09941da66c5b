#pragma once

#include "daemon/ctl/client.hpp"
#include "daemon/host_reader.hpp"

namespace mlstc::ctl {

enum class Grade { ok, warning, fault };

struct Finding {
    Grade grade;
    std::string text;
};

/// Names the way in which this node's mesh is set up, and what follows from that. `status` is the
/// daemon's, or null.
std::vector<Finding> advise(const service::Options& options, const platform::Interfaces& all,
                            const service::Host& host, Json status);

}  // namespace mlstc::ctl
