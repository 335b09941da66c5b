#include "daemon/transport.hpp"

#include <cstring>

#include "base/text.hpp"
#include "platform/clock.hpp"

namespace mlstc::service {
namespace {

using namespace std::chrono_literals;

/// Datagrams read before the timers get a turn.
constexpr int receive_batch = 32;
/// A new link-local address cannot be used for the first second or two.
constexpr auto patience = 10s;
constexpr auto firewall_test_interval = 5s;
constexpr int tests_before_blame = 2;
/// Not mlstcctl doctor's, which must count as a malformed datagram.
constexpr char test_byte = '!';

}  // namespace

std::string firewall_cure(const platform::UdpOptions& options, const std::string& device) {
    return fmt::format("allow UDP port {} on {}, multicast too", options.port, quote(device));
}

Transport::Transport(platform::EventLoop& loop, const Options& options, platform::Wiring wiring,
                     Receiver receiver, platform::Callback drained)
    : loop_(loop),
      interface_(options.interface),
      options_(options.udp),
      receiver_(std::move(receiver)),
      drained_(std::move(drained)),
      wiring_(std::move(wiring)) {
    reopen();
}

void Transport::reopen() {
    ready_.reset();
    udp_.reset();
    open_failure_ = quote(interface_) + " does not exist; waiting for it";
    if (!wiring_.device) return;
    udp_.emplace(*wiring_.device, options_);
    ready_.emplace(loop_, udp_->fd(), platform::Readiness::For::reading, [this] { receive(); });
    failing_since_ = faulty_since_ = protocol::never;
    quiet_since_ = platform::now();
    tests_lost_ = 0;
}

void Transport::follow(const platform::Wiring& wiring) {
    const auto before = std::exchange(wiring_, wiring).device;
    try {
        if (!udp_ || !wiring_.device || wiring_.device->index != before->index) reopen();
    } catch (const Error& error) {
        open_failure_ = error.what();
    }
    if (!udp_) return;
    const protocol::Time now = platform::now();
    const bool sound = wiring_.fault(udp_->ipv4()).empty();
    faulty_since_ = sound ? protocol::never : std::min(faulty_since_, now);
    if (sound && options_.peers.empty()) test_firewall(now);
}

void Transport::test_firewall(protocol::Time now) {
    if (now < quiet_since_ + firewall_test_interval) return;
    quiet_since_ = now;
    try {
        const bool sent = platform::Udp(*wiring_.device, options_, false).send_to_self(test_byte);
        tests_lost_ = sent ? std::min(tests_lost_, tests_before_blame) + 1 : 0;
    } catch (const Error&) {
        tests_lost_ = 0;  // The device has just gone.
    }
}

void Transport::send(const std::optional<protocol::Address>& to, std::string_view datagram) {
    if (!udp_) return;
    if (udp_->send(to, datagram)) {
        failing_since_ = protocol::never;
        return;
    }
    send_error_ = errno;
    failing_since_ = std::min(failing_since_, platform::now());
}

void Transport::receive() {
    std::array<char, protocol::max_datagram + 1> buffer;  // NOLINT(*-member-init): filled next
    for (int i = 0; i < receive_batch; ++i) {
        const auto received = udp_->receive(buffer);
        if (!received) break;
        tests_lost_ = 0;
        if (received->size != 1 || buffer[0] != test_byte)
            receiver_(received->from, {buffer.data(), received->size});
    }
    quiet_since_ = platform::now();
    drained_();
}

std::string Transport::trouble() const {
    if (!udp_) return open_failure_;
    const protocol::Time long_enough = platform::now() - patience;
    const std::string& device = wiring_.device->name;
    if (faulty_since_ <= long_enough) return wiring_.fault(udp_->ipv4());
    if (failing_since_ <= long_enough && faulty_since_ == protocol::never) {
        return send_error_ == EPERM
                   ? "the firewall stops this node's datagrams; " + firewall_cure(options_, device)
                   : fmt::format("cannot send on {}: {}; check its addresses and routes",
                                 quote(device), std::strerror(send_error_));
    }
    // The last test may still be on its way.
    return tests_lost_ > tests_before_blame
               ? "the firewall drops datagrams to this node; " + firewall_cure(options_, device)
               : "";
}

}  // namespace mlstc::service
