#pragma once

#include "daemon/options.hpp"
#include "platform/event_loop.hpp"

namespace mlstc::service {

/// The cluster's socket, kept open on an interface that may vanish and come back.
class Transport {
public:
    using Receiver = std::function<void(const protocol::Address&, std::string_view)>;

    /// `drained` is called after each batch. Throws an Error if the interface is there and the
    /// socket cannot be had.
    Transport(platform::EventLoop& loop, const Options& options, Receiver receiver,
              platform::Callback drained);

    /// To be called about once a second.
    void poll();
    void send(const std::optional<protocol::Address>& to, std::string_view datagram);

    /// As it last was.
    const platform::Interface& interface() const { return interface_; }
    /// Why datagrams do not leave, if that has lasted.
    std::string trouble() const;

private:
    void reopen();
    void receive();

    platform::EventLoop& loop_;
    platform::UdpOptions options_;
    Receiver receiver_;
    platform::Callback drained_;
    platform::Interface interface_;
    std::optional<platform::Udp> udp_;
    std::optional<platform::Readiness> ready_;
    std::string failure_;
    protocol::Time failing_since_ = protocol::never;
};

}  // namespace mlstc::service
