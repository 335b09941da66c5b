#include "daemon/options.hpp"

#include "base/encoding.hpp"
#include "base/text.hpp"
#include "platform/gpsd.hpp"
#include "protocol/wire/records.hpp"
#include "radio/coordinates.hpp"

namespace mlstc::service {
namespace {

using cli::Option;
using cli::switch_option;
using cli::text_option;
using Frame = radio::Position::Frame;

void set_node_id(Options& o, std::string_view text) {
    if (!protocol::is_valid_name(text)) {
        throw Error("{} is not an id; use 1 to {} bytes of printable UTF-8", quote(text),
                    protocol::max_name);
    }
    o.node_id = text;
}

void set_position(Options& o, std::string_view text, Frame frame) {
    if (text.empty()) throw Error("the value is empty; give one, or leave it out");
    o.position = parse_position_if_any(text, frame);
    o.position_text = text;
}

void set_restore_power(platform::RadioOptions& radio, std::string_view text) {
    using Restore = platform::RadioOptions::Restore;
    if (text.find_first_of("0123456789") != std::string_view::npos) {
        radio.restore = Restore::fixed;
        radio.restore_power = cli::parse_power(text);
        if (radio.restore_power.value < 0) throw Error("{} is under 0 dBm", quote(text));
    } else {
        radio.restore = static_cast<Restore>(cli::choose(text, {"previous", "auto"}));
    }
}

/// Only its form is checked here, since a name server may be down for a while.
void check_endpoint(const char* flag, std::string_view text) {
    try {
        platform::parse_endpoint(text, 0);
    } catch (const Error& error) {
        throw Error("{} {}: {}; write HOST, HOST:PORT or [IPV6]:PORT", flag, quote(text),
                    error.what());
    }
}

void set_gpsd(Options& o, std::string_view text) {
    bool on = true;
    try {
        switch_option("", "", on).set(text);
        o.gpsd = on ? platform::default_gpsd : "";
    } catch (const Error&) {
        o.gpsd = text;
    }
}

protocol::Keys read_keys(const std::string& path) {
    const std::string text = decode_text(platform::read_file(path, 4096));
    try {
        return protocol::parse_keys(text);
    } catch (const Error& error) {
        throw Error("the key file {}: {}; make one with mlstcctl keygen", quote(path),
                    error.what());
    }
}

}  // namespace

std::vector<Option> declare_options(Options& o) {
    Option position_file =
        text_option("--position-file", "PATH", "A watched file with X,Y[,Z] or geo:LAT,LON[,ALT]",
                    o.position_file);
    position_file.group = "position";
    std::vector<Option> options{
        text_option("--interface", "NAME", "The mesh interface", o.interface),
        text_option("--radio", "NAME", "The wireless interface, if that is another (as under bat0)",
                    o.radio.interface),
        switch_option("--wait-for-interface",
                      "Wait for it, and for the position's source, rather than fail",
                      o.wait_for_interface),
        {"--node-id", "NAME", "This node's name (the interface's address)",
         [&](auto text) { set_node_id(o, text); }},
        {"--priority", "N", "The highest, of 0 to 255, leads (0)",
         [&](auto text) { o.priority = static_cast<std::uint8_t>(integer_within(text, 0, 255)); }},
        {"--position", "X,Y[,Z]", "This node's position, in metres",
         [&](auto text) { set_position(o, text, Frame::metres); }, "position"},
        {"--location", "LAT,LON[,ALT]", "This node's position, in WGS84",
         [&](auto text) { set_position(o, text, Frame::wgs84); }, "position"},
        position_file,
        {"--gpsd", "", "Take the position from gpsd; --gpsd=HOST:PORT for another",
         [&](auto text) { set_gpsd(o, text); }, "position"},
        {"--battery", "WH", "This node's capacity, or mains (the cluster's smallest)",
         [&](auto text) { o.role.battery = radio::parse_battery(text); }},
        {"--battery-supply", "NAME",
         "The kernel's power_supply that tells the charge left, or off (auto)",
         [&](auto text) { o.battery.supply = text; }, "charge"},
        {"--battery-file", "PATH", "Or a file to which your script writes that, as a percentage",
         [&](auto text) { o.battery.file = text; }, "charge"},
        switch_option("--gateway", "The mesh's traffic goes to this node", o.role.gateway),
        {"--follow-traffic", "on|off",
         "Raise the power for heavy traffic, and plan for what lasts (on)",
         switch_option("", "", o.follow_traffic).set},
        {"--time-limit", "SECONDS", "As leader, end a search with the best plan so far (10)",
         [&](auto text) {
             o.time_limit = std::chrono::duration<double>(number_within(text, 0, 600));
         }},
        switch_option("--dry-run", "Touch no radio, and need no privilege", o.dry_run),
        text_option("--key-file", "PATH", "The cluster's key, from mlstcctl keygen", o.key_file),
        switch_option("--insecure", "Run without a key: anyone in range can join", o.insecure),
        {"--port", "N", fmt::format("The cluster's UDP port ({})", platform::default_port),
         [&](auto text) {
             o.udp.port = static_cast<std::uint16_t>(integer_within(text, 1, 65535));
         }},
        switch_option("--ipv4", "Use IPv4 multicast, not IPv6", o.udp.ipv4),
        {"--peer", "HOST[:PORT]", "Send to these, not by multicast; repeat for each",
         [&](auto text) { o.udp.peers.emplace_back(text); }, "", true},
        {"--link-type", "TYPE", "How far multicast goes: auto, one-hop or flooded (auto)",
         [&](auto text) {
             o.link_type =
                 static_cast<Options::LinkType>(cli::choose(text, {"auto", "one-hop", "flooded"}));
         }},
        {"--link-source", "WHAT", "auto, or positions to ignore measured signal (auto)",
         [&](auto text) {
             o.measure = cli::choose(text, {"auto", "positions"}) == 0;
         }},
        {"--power-scope", "WHAT", "wiphy, interface, or auto for wiphy unless it is shared (auto)",
         [&](auto text) {
             using Scope = platform::Nl80211::Scope;
             const std::array<std::optional<Scope>, 3> scopes{{{}, Scope::wiphy, Scope::interface}};
             o.radio.scope = scopes.at(cli::choose(text, {"auto", "wiphy", "interface"}));
         }},
        switch_option("--keep-peerings", "End no one-way peering, and drop no routing hellos",
                      o.keep_peerings),
        {"--restore-power", "WHAT", "Left behind on exit: previous, auto or a dBm (previous)",
         [&](auto text) { set_restore_power(o.radio, text); }},
        text_option("--state-dir", "DIR", "For the daemon's few files (/run/mlstcd)", o.state_dir),
        text_option("--control-socket", "PATH", "For mlstcctl (control.sock in the state folder)",
                    o.control_socket),
        text_option("--pause-file", "PATH",
                    "Keeps the last pause or resume (pause in the state folder)", o.pause_file),
        {"--log-level", "LEVEL", "debug, info, warning or error (info)",
         [&](auto text) {
             cli::choose(text, {"debug", "info", "warning", "error"});
             o.log_level = text;
         }},
        switch_option("--syslog", "Log there, not to standard error", o.syslog),
        text_option("--metrics-file", "PATH", "Write Prometheus metrics there, every 15 s",
                    o.metrics_file),
        switch_option("--check-config", "Check the flags, the config and the key, and exit",
                      o.check_config),
        switch_option("--restore", "Put back the power that a killed daemon left, and exit",
                      o.restore),
    };
    o.settings.add_options(options);
    const auto reword = [&](std::string_view name, const char* help) {
        std::ranges::find(options, name, &Option::name)->help = help;
    };
    reword("--min-power", "The lowest transmit power (1; 0 in a dry run)");
    reword("--max-power", "Safe power, used in doubt (as the radio was found; 20 with no radio)");
    options.push_back(
        {"--routing", "METRIC",
         "The metric of the mesh's routing: airtime, hops, or auto to find out (auto)",
         [&](auto text) {
             const auto choice = cli::choose(text, {"auto", "airtime", "hops"});
             o.find_routing = choice == 0;
             o.settings.air.routing = choice == 2 ? radio::Routing::hops : radio::Routing::airtime;
         }});
    return options;
}

std::optional<Options> read_options(std::span<char* const> arguments) {
    Options options;
    const cli::Command program{
        "mlstcd",
        "Sets the transmit power of a Wi-Fi mesh node.",
        declare_options(options),
        {},
        true,
        [&](std::string text) { options.warnings.push_back(std::move(text)); }};
    if (cli::parse(arguments, program) == nullptr) return std::nullopt;
    if (options.radio.interface.empty()) options.radio.interface = options.interface;
    if (options.restore) return options;

    options.settings.complete();
    if (options.interface.empty()) {
        throw cli::UsageError("no interface is named; give --interface, such as --interface mesh0");
    }
    try {
        for (const std::string& peer : options.udp.peers) check_endpoint("--peer", peer);
        if (!options.gpsd.empty()) check_endpoint("--gpsd", options.gpsd);
        if (!options.key_file.empty()) options.keys = read_keys(options.key_file);
    } catch (const Error& error) {
        // For a service these are mistakes in its config, which no restart will mend.
        if (!options.wait_for_interface || options.check_config) throw;
        throw cli::UsageError("{}", error.what());
    }
    return options;
}

void require_key(const Options& options) {
    if (options.keys.empty() && !options.dry_run && !options.insecure) {
        throw cli::UsageError(
            "no key is given; make one with mlstcctl keygen and give --key-file, or --insecure");
    }
}

}  // namespace mlstc::service
