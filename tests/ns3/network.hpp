// Radios, IPv6 and UDP on ns-3. This header is read as C++17 and as C++20, so it includes nothing
// of ns-3's and nothing of ours.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace mlstc::on_ns3 {

/// Since the start of the run.
using SimTime = std::chrono::nanoseconds;
using Place = std::array<double, 3>;

/// One transmission of any kind: a first try, a retry or an ACK.
struct Frame {
    SimTime start;
    SimTime length;
    /// The sender, and every node at which the signal is strong enough to be heard.
    std::vector<std::size_t> sensed_by;
};

/// An ad hoc network. A node is named by its index among the places. ns-3's state is global, so a
/// process can have only one Network.
///
/// There are no flooded links, because ns-3 3.37's 802.11s crashes on 802.11g's list of rates.
class Network {
public:
    /// With no `rate_control` it is 802.11g, with multicast at 1 Mb/s and unicast at 12. With
    /// ideal or minstrel it has the judge's radios: 802.11n, and fading.
    Network(const std::vector<Place>& places, std::uint64_t seed,
            const std::string& rate_control = "");
    ~Network();

    SimTime now() const;
    void call_after(SimTime delay, const std::function<void()>& action);
    void run_for(SimTime duration);

    void set_power(std::size_t node, int dbm);
    /// By multicast if `to` is empty.
    void send(std::size_t from, std::optional<std::size_t> to, const std::string& payload);

    /// They are set before the run. The second is for 802.11g only.
    std::function<void(std::size_t to, std::size_t from, const std::string& payload)> on_datagram;
    std::function<void(const Frame&)> on_frame;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

}  // namespace mlstc::on_ns3
