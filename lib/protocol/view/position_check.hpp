#pragma once

#include "protocol/config.hpp"
#include "protocol/view/view.hpp"
#include "protocol/wire/output.hpp"

namespace mlstc::protocol {

/// Finds the members whose positions cannot be right, and warns of each once.
class PositionCheck {
public:
    PositionCheck(const Config& config, const View& view) : config_(config), view_(view) {}

    void advance(Clock& clock, Output& out, const View::Changes& changes);
    const std::vector<PositionFault>& faults() const { return faults_; }

private:
    using Points = std::vector<std::optional<topology::Point>>;

    std::vector<PositionFault> find() const;
    void add_too_far(const Points& points, std::vector<PositionFault>& faults) const;

    const Config& config_;
    const View& view_;
    std::vector<PositionFault> faults_;
    bool stale_ = false;
    Time checked_at_ = long_ago;
};

}  // namespace mlstc::protocol
