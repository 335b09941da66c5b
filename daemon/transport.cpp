#include "daemon/transport.hpp"

#include <net/if.h>

#include "base/text.hpp"
#include "platform/clock.hpp"

namespace mlstc::service {
namespace {

using namespace std::chrono_literals;

/// Datagrams read before the timers get a turn.
constexpr int receive_batch = 32;
/// A new link-local address cannot be used for the first second or two.
constexpr auto send_patience = 10s;

}  // namespace

Transport::Transport(platform::EventLoop& loop, const Options& options, Receiver receiver,
                     platform::Callback drained)
    : loop_(loop),
      options_(options.udp),
      receiver_(std::move(receiver)),
      drained_(std::move(drained)),
      interface_{options.interface} {
    reopen();
}

void Transport::reopen() {
    ready_.reset();
    udp_.reset();
    const auto all = platform::list_interfaces();
    const auto* found = find_in(all, interface_.name);
    failure_ = found ? "" : quote(interface_.name) + " does not exist; waiting for it";
    if (!found) return;
    interface_ = *found;
    udp_.emplace(interface_, options_);
    ready_.emplace(loop_, udp_->fd(), platform::Readiness::For::reading, [this] { receive(); });
    failing_since_ = protocol::never;
}

void Transport::poll() {
    if (udp_ && if_nametoindex(interface_.name.c_str()) == interface_.index) return;
    try {
        reopen();
    } catch (const Error& error) {
        failure_ = error.what();
    }
}

void Transport::send(const std::optional<protocol::Address>& to, std::string_view datagram) {
    if (!udp_) return;
    if (udp_->send(to, datagram)) {
        failing_since_ = protocol::never;
        return;
    }
    failure_ =
        fmt::format("cannot send on {}: {}; is it up, with an address, and open in the firewall?",
                    quote(interface_.name), platform::last_error());
    failing_since_ = std::min(failing_since_, platform::now());
}

void Transport::receive() {
    std::array<char, protocol::max_datagram + 1> buffer;  // NOLINT(*-member-init): filled next
    for (int i = 0; i < receive_batch; ++i) {
        const auto received = udp_->receive(buffer);
        if (!received) break;
        receiver_(received->from, {buffer.data(), received->size});
    }
    drained_();
}

std::string Transport::trouble() const {
    return !udp_ || platform::now() - send_patience >= failing_since_ ? failure_ : "";
}

}  // namespace mlstc::service
