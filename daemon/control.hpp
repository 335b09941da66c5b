// The control socket's requests and answers: one line of JSON each way.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "cli/radio_options.hpp"
#include "platform/radio.hpp"
#include "protocol/node.hpp"

namespace mlstc::service {

/// What a request may look at and do.
struct Controls {
    protocol::Node& node;
    const platform::RadioState& radio;
    bool dry_run = false;
    /// Throws an Error.
    std::function<void()> reload;
    protocol::Time now{};
    std::span<char* const> arguments{};  ///< The daemon's own.
    std::string routing_reason{};        ///< Why the node's config has the routing that it has.
    std::string device{};                ///< That carries the datagrams.
    std::string network_trouble{};
    std::string battery_trouble{};
    cli::RadioSettings settings{};  ///< As the operator gave them.
    /// Lets the node act on its orders, and gives why the last pause or resume is not saved, if so.
    std::function<std::string()> pause_trouble = [] { return std::string(); };
};

/// Never throws for anything that a client sends.
std::string answer(std::string_view request, const Controls& controls);

}  // namespace mlstc::service
