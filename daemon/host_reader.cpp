#include "daemon/host_reader.hpp"

#include "platform/batman.hpp"
#include "platform/clock.hpp"

namespace mlstc::service {
namespace {

/// A routing daemon or a bridge often comes up a moment after this daemon.
constexpr unsigned eager_reads = 15;
constexpr unsigned reads_between_wirings = 5;
constexpr unsigned reads_between_routings = 15;
/// A routing protocol that is gone for longer has stopped for good.
constexpr std::chrono::seconds longest_routing_restart{40};

}  // namespace

const Host& HostReader::read(platform::Radio& radio, platform::Extras extras) {
    const auto due = [&](unsigned interval) {
        return reads_ < eager_reads || reads_ % interval == 0;
    };
    const auto& device = host_.wiring.device;
    if (due(reads_between_wirings) || !device ||
        platform::index_of(device->name) != device->index) {
        if (const auto all = platform::list_interfaces(); !all.empty()) {
            host_.wiring = find_wiring(all, interface_, radio_, udp_);
            host_.wires = host_.wiring.batman != 0 ? batman_wires(all, host_.wiring.batman)
                                                   : protocol::Wires();
        }
    }
    host_.radio = radio.poll(extras);
    host_.read_at = platform::now();
    // A dry run on the loopback interface is no part of whatever mesh the host is in.
    if (due(reads_between_routings) && interface_ != "lo") {
        const auto found = platform::find_routing_protocol(host_.radio.flooded);
        if (found) routing_found_at_ = host_.read_at;
        if (found || host_.read_at > routing_found_at_ + longest_routing_restart)
            host_.routing = found;
    }
    ++reads_;
    return host_;
}

}  // namespace mlstc::service
