#pragma once

#include <memory>

#include "platform/udp.hpp"

namespace mlstc::platform {

/// Finds a host's address on a thread of its own, since a name server may take seconds to answer.
class HostLookup {
public:
    HostLookup(Endpoint endpoint, bool ipv4_only);

    /// Asks on this thread, and throws an Error if the host is not found.
    void find_now();
    /// The last address found, at once. Begins another lookup if the last one is some seconds old.
    std::optional<Address> poll(protocol::Time now);
    /// Why no address has been found yet.
    const std::string& failure() const { return failure_; }

private:
    struct Answer;

    Endpoint endpoint_;
    bool ipv4_only_;
    std::shared_ptr<Answer> awaited_;
    protocol::Time asked_at_ = protocol::long_ago;
    std::optional<Address> address_;
    std::string failure_ = "no name server has answered";
};

}  // namespace mlstc::platform
