#pragma once

#include <map>

#include "protocol/types.hpp"

namespace mlstc::protocol {

constexpr std::uint32_t notice_part = 2;
/// These limits keep a notice within a datagram. The last two are in bytes.
constexpr std::size_t max_damped = 64;
constexpr std::size_t max_settings = 32;
constexpr std::size_t max_setting_text = 32;
constexpr std::size_t max_failure_text = 120;

/// The part of a record that came after the first release. proto/wire.proto explains each field.
/// On the wire its times count from when it was published. Here they are on this node's clock.
struct Notice {
    using Settings = std::map<std::string, std::string>;
    struct Damped {
        std::uint32_t id_hash = 0;
        Time until;

        bool operator==(const Damped&) const = default;
    };

    Settings settings;
    PauseOrder order;
    std::vector<Damped> damped;
    std::string planner_failure;
    Time planner_failure_until = never;

    bool operator==(const Notice&) const = default;
    /// `long_ago` if it does not list that node.
    Time damps_until(std::string_view id) const;
};

/// FNV-1a, of 32 bits.
std::uint32_t hash_of_id(std::string_view id);

std::string encode(const Notice& notice, Time now);
/// `age` is the time since it was published, if that is known. One that is not valid is empty.
Notice decode_notice(const std::string& body, Time now, std::optional<Duration> age);

}  // namespace mlstc::protocol
