#pragma once

#include <wire.pb.h>

#include <deque>
#include <vector>

#include "protocol/types.hpp"

namespace mlstc::protocol {

/// Collects what a node sends, logs and counts. A component can add to it, but only the Node can
/// read it, so components cannot use it to affect each other.
class Output {
public:
    /// Queues a packet for the caller to fill in. With no address it goes by multicast.
    wire::Packet& send(std::optional<Address> address = std::nullopt, Handle to = 0) {
        wire::Packet& packet = packets_.emplace_back(address, wire::Packet()).second;
        packet.set_to(to);
        return packet;
    }
    void info(std::string text) { notes_.push_back({Note::Level::info, std::move(text)}); }
    void warn(std::string text, std::optional<Address> about = std::nullopt) {
        notes_.push_back({Note::Level::warning, std::move(text), about});
    }
    void count(std::uint64_t Counters::*counter) { ++(counters_.*counter); }
    /// Returns "no value", for the caller that has dropped a datagram to return in turn.
    std::nullopt_t drop(Drop reason) {
        ++counters_.drops.at(static_cast<std::size_t>(reason));
        return std::nullopt;
    }

private:
    friend class Node;

    std::deque<std::pair<std::optional<Address>, wire::Packet>> packets_;
    std::vector<Note> notes_;
    Counters counters_;
};

}  // namespace mlstc::protocol
