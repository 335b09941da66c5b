#pragma once

#include <optional>
#include <span>
#include <string>

#include "cli/radio_options.hpp"
#include "platform/battery.hpp"
#include "platform/nl80211_radio.hpp"
#include "platform/udp.hpp"
#include "protocol/wire/envelope.hpp"
#include "radio/position.hpp"

namespace mlstc::service {

struct Options {
    enum class LinkType { automatic, one_hop, flooded };

    std::string interface;
    std::string node_id;
    std::uint8_t priority = 0;
    std::optional<radio::Position> position;
    std::string position_text;  ///< As it was given, even if it stands for no position.
    std::string position_file;
    std::string gpsd;  ///< Its address, if it is to be used.
    cli::RadioSettings settings;
    bool find_routing = true;  ///< Or else the settings have the one that was given.
    topology::Role role;
    platform::BatterySource battery;
    bool follow_traffic = true;
    std::chrono::duration<double> time_limit{10};
    platform::RadioOptions radio;
    platform::UdpOptions udp;
    LinkType link_type = LinkType::automatic;
    bool measure = true;
    bool keep_peerings = false;
    bool dry_run = false;
    bool insecure = false;
    std::string key_file;
    protocol::Keys keys;
    std::string state_dir;
    std::string control_socket;
    std::string pause_file;
    std::string log_level = "info";
    bool syslog = false;
    std::string metrics_file;
    bool wait_for_interface = false;
    bool restore = false;
    bool check_config = false;
    std::vector<std::string> warnings;  ///< About the config file.
};

/// Their setters refer to the object.
std::vector<cli::Option> declare_options(Options& options);

/// Reads the flags, the config file and the key file. Nothing if only help was asked for.
/// Throws an Error.
std::optional<Options> read_options(std::span<char* const> arguments);
/// Throws an Error if a real radio is to be driven with no key and no --insecure.
void require_key(const Options& options);

}  // namespace mlstc::service
