#pragma once

#include <wire.pb.h>

#include "protocol/node.hpp"

namespace mlstc::test {

/// One real node, and a peer with the key that says whatever a test tells it to.
/// The peer answers checks by itself. Throws if the node ever breaks a limit.
class Puppet {
public:
    static constexpr protocol::Handle handle = 7;
    enum class Planner { works, fails, hangs };

    explicit Puppet(const protocol::Config& config = {"real"});

    void run(protocol::Duration time);
    void say(const wire::Packet& packet) { say(packet.SerializeAsString(), packet.to() == 0); }
    void say(const std::string& plaintext, bool multicast);
    /// Sends a newer version of a part of any node's record.
    void publish(protocol::Handle origin, std::uint32_t part, const std::string& body,
                 std::optional<std::uint64_t> age_ms = {});
    /// Becomes the node's watched neighbour, 10 m away.
    void join(std::uint8_t priority = 0);

    protocol::Node node;
    protocol::Time now;
    protocol::Handle node_handle = 0;
    /// What the peer's checks say.
    wire::Check manner;
    bool answers = true;
    int challenges = 0;                ///< That the real node has sent to the peer.
    Planner planner = Planner::works;  ///< The real node's.
    std::string log;

private:
    void hear(const protocol::Datagram& datagram);

    std::uint32_t counter_ = 0;
    std::uint32_t sequence_ = 0;
    std::uint32_t digest_ = 0;
};

}  // namespace mlstc::test
