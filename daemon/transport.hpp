#pragma once

#include "daemon/options.hpp"
#include "platform/event_loop.hpp"
#include "platform/wiring.hpp"

namespace mlstc::service {

/// The cluster's socket, kept open on a device that may vanish, come back, or give way to a bridge.
class Transport {
public:
    using Receiver = std::function<void(const protocol::Address&, std::string_view)>;

    /// `drained` is called after each batch. Throws an Error if the device is there and the socket
    /// cannot be had.
    Transport(platform::EventLoop& loop, const Options& options, platform::Wiring wiring,
              Receiver receiver, platform::Callback drained);

    /// To be called about once a second.
    void follow(const platform::Wiring& wiring);
    void send(const std::optional<protocol::Address>& to, std::string_view datagram);

    /// Why datagrams do not leave or cannot arrive, if that has lasted.
    std::string trouble() const;

private:
    void reopen();
    void receive();
    /// Sends this node a datagram, if no other has for a while.
    void test_firewall(protocol::Time now);

    platform::EventLoop& loop_;
    std::string interface_;
    platform::UdpOptions options_;
    Receiver receiver_;
    platform::Callback drained_;
    platform::Wiring wiring_;
    std::optional<platform::Udp> udp_;
    std::optional<platform::Readiness> ready_;
    std::string open_failure_;
    int send_error_ = 0;
    protocol::Time failing_since_ = protocol::never;
    protocol::Time faulty_since_ = protocol::never;
    protocol::Time quiet_since_;
    int tests_lost_ = 0;
};

/// What to allow, for the cluster's datagrams to pass on this device.
std::string firewall_cure(const platform::UdpOptions& options, const std::string& device);

}  // namespace mlstc::service
