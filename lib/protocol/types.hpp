#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "radio/energy.hpp"
#include "radio/model.hpp"
#include "topology/planner.hpp"

namespace mlstc::protocol {

using namespace std::chrono_literals;
using radio::Dbm;
using radio::Decibels;

using Duration = std::chrono::milliseconds;
/// On any steady clock. Nodes never compare their times.
using Time = std::chrono::time_point<std::chrono::steady_clock, Duration>;
constexpr Time long_ago{-24h * 365 * 100};
constexpr Time never{24h * 365 * 100};

/// Names one run of one daemon. A node that restarts is a new member with the same id.
using Handle = std::uint32_t;
/// A radio's MAC address, first byte highest.
using Station = std::uint64_t;

/// Where a datagram came from. IPv4 addresses are mapped into IPv6.
struct Address {
    std::array<std::uint8_t, 16> ip{};
    std::uint16_t port = 0;

    auto operator<=>(const Address&) const = default;
};

/// The radio has heard a station.
struct Sighting {
    Station station = 0;
    std::optional<int> signal_dbm;  ///< Of its last frame.
    Duration age{};                 ///< Of that frame.
};

constexpr std::size_t max_members = 1024;
constexpr std::size_t max_datagram = 1200;
constexpr std::size_t max_name = 64;
/// Of Packet.steady.
constexpr Duration steady_unit = 250ms;

struct Config {
    std::string name;
    std::uint8_t priority = 0;
    Station station = 0;
    radio::PowerRange limits;
    radio::Model model;
    topology::PlanOptions planner;
    radio::Objective objective;
    topology::Role role;
    /// Multicast crosses every hop, so that hearing a node does not prove a radio link to it.
    bool flooded = false;
    /// No datagram passes until each end has heard the other's 802.11 beacon.
    bool peering = false;
    /// Whether to use the neighbours' signal, where the radio reports any.
    bool measure = true;
    /// In MHz. What was measured on another channel does not hold.
    std::uint32_t frequency = 0;

    bool operator==(const Config&) const = default;
};

/// The present, and the earliest deadline that anyone asked about since it was set.
/// Code that waits asks due() each time it runs, and so needs no timers of its own.
class Clock {
public:
    explicit Clock(Time now) : now_(now), wake_(now) {}

    Time now() const { return now_; }
    Time wake() const { return wake_; }
    void set(Time now) { now_ = std::max(now_, now); }
    void forget_deadlines() { wake_ = never; }
    void wake_by(Time deadline) { wake_ = std::min(wake_, std::max(deadline, now_)); }
    void wake_now() { wake_ = now_; }
    bool due(Time deadline) {
        if (now_ < deadline) wake_by(deadline);
        return now_ >= deadline;
    }

private:
    Time now_;
    Time wake_;
};

/// Allows a burst of events, and then one in each interval.
class RateLimit {
public:
    RateLimit(Duration interval, int burst) : interval_(interval), slack_(interval * (burst - 1)) {}

    Time ready_at() const { return paid_until_ - slack_; }
    bool take(Time now) {
        if (now < ready_at()) return false;
        paid_until_ = std::max(paid_until_, now) + interval_;
        return true;
    }
    /// As take(), but a refusal wakes the clock when the next one is allowed.
    bool take(Clock& clock) { return clock.due(ready_at()) && take(clock.now()); }

private:
    Duration interval_;
    Duration slack_;
    Time paid_until_ = long_ago;
};

/// Waits for a burst of changes to end, but not for ever.
class Debounce {
public:
    void touch(Time now) {
        first_ = std::min(first_, now);
        last_ = now;
    }
    bool pending() const { return first_ != never; }
    bool due(Clock& clock, Duration quiet, Duration longest) const {
        return pending() && clock.due(std::min(last_ + quiet, first_ + longest));
    }
    void clear() { first_ = never; }

private:
    Time first_ = never;
    Time last_ = long_ago;
};

/// A line for the log.
struct Note {
    enum class Level { debug, info, warning };

    Level level;
    std::string text;
    std::optional<Address> about;
};

enum class Drop {
    malformed,
    version,
    wrong_key,
    replay,
    unverified,
    misdirected,
    rate_limit,
    cluster_full,
};
constexpr std::array drop_names{"malformed",  "version",     "wrong_key",  "replay",
                                "unverified", "misdirected", "rate_limit", "cluster_full"};

struct Counters {
    std::uint64_t datagrams_sent = 0;
    std::uint64_t bytes_sent = 0;
    std::uint64_t datagrams_received = 0;
    std::uint64_t plans_applied = 0;
    std::uint64_t fallbacks = 0;  ///< Times that a lowered power was given up.
    std::array<std::uint64_t, drop_names.size()> drops{};

    void count(Drop reason) { ++drops.at(static_cast<std::size_t>(reason)); }
};

}  // namespace mlstc::protocol
