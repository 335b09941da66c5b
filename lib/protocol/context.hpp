#pragma once

#include <wire.pb.h>

#include <deque>
#include <vector>

#include "base/random.hpp"
#include "protocol/config.hpp"
#include "protocol/wire/pacing.hpp"

namespace mlstc::protocol {

/// What all parts of one node share: its settings, its clock, and what it is about to say.
struct Context {
    struct Outgoing {
        std::optional<Address> to;  ///< Empty for multicast.
        wire::Packet packet;
    };

    Context(Config settings, std::uint64_t seed, Time now)
        : config(std::move(settings)), random(seed), clock(now), started(now) {
        while (self() == 0) boot = random.next();
    }

    Handle self() const { return static_cast<Handle>(boot); }
    Time now() const { return clock.now(); }
    /// Within a tenth of the interval, so that nodes do not fall into step.
    Duration jittered(Duration interval) {
        return interval * (jitter_parts - 1) / jitter_parts +
               Duration(random.below(interval.count() * 2 / jitter_parts + 1));
    }
    wire::Packet& send(std::optional<Address> address = std::nullopt, Handle to = 0) {
        wire::Packet& packet = outbox.emplace_back(Outgoing{address, {}}).packet;
        packet.set_to(to);
        return packet;
    }
    void note(Note::Level level, std::string text, std::optional<Address> about = std::nullopt) {
        notes.push_back({level, std::move(text), about});
    }

    Config config;
    Random random;
    Clock clock;
    Time started;
    std::uint64_t boot = 0;
    bool discovering = false;  ///< The radio is louder than it otherwise needs to be.
    bool searching = false;    ///< A member was lost, so all others probe often.
    Counters counters;
    std::deque<Outgoing> outbox;
    std::vector<Note> notes;
};

}  // namespace mlstc::protocol
