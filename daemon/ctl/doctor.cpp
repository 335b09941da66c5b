#include "daemon/ctl/doctor.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <thread>

#include "base/text.hpp"
#include "cli/table.hpp"
#include "daemon/ctl/firewall_rule.hpp"
#include "daemon/ctl/service_access.hpp"
#include "daemon/ctl/setup_advice.hpp"
#include "daemon/ctl/views.hpp"
#include "daemon/position_source.hpp"
#include "daemon/radio_json.hpp"

namespace mlstc::ctl {
namespace {

using namespace std::chrono_literals;
using platform::Nl80211;

/// Debian's, and the one that OpenWrt's init script writes.
std::array<std::string, 2> installed_configs(const std::string& instance) {
    if (instance.empty() || instance == main_instance)
        return {"/etc/mlstcd/mlstcd.conf", "/var/etc/mlstcd.conf"};
    return {"/etc/mlstcd/" + instance + ".conf", "/var/etc/mlstcd-" + instance + ".conf"};
}

/// The value of --config, or else empty.
std::string config_path(std::span<char* const> arguments) {
    constexpr std::string_view joined = "--config=";
    std::string path;
    std::string_view before;
    for (const std::string_view word : arguments) {
        if (std::exchange(before, word) == "--config") path = word;
        if (word.starts_with(joined)) path = word.substr(joined.size());
    }
    return path;
}

template <typename Condition>
bool within(std::chrono::milliseconds time, Condition condition) {
    for (; time > 0ms; time -= 100ms) {
        if (condition()) return true;
        std::this_thread::sleep_for(100ms);
    }
    return false;
}

class Doctor {
public:
    Doctor(std::string socket, std::string instance)
        : socket_(std::move(socket)), instance_(std::move(instance)) {}

    Json examine(std::vector<std::string> flags) {
        check_daemon();
        // It holds the port and knows the settings, so the other checks would mislead.
        if (stuck_) return {{"fit", fit_}, {"findings", findings_}};
        if (running()) attempt("cluster", [&] { check_cluster(); });
        attempt("settings", [&] { read_settings(std::move(flags)); });
        if (options_) {
            attempt("interface", [&] { check_interface(); });
            attempt("key", [&] { check_key(); });
            attempt("position", [&] { check_position(); });
            attempt("service", [&] { check_service(); });
        }
        if (host_.wiring.device) attempt("radio", [&] { check_radio(); });
        if (host_.wiring.device) attempt("set-up", [&] { check_setup(); });
        if (host_.wiring.device) attempt("driver", [&] { check_driver(); });
        if (host_.wiring.device) attempt("firewall", [&] { check_firewall(); });
        return {{"fit", fit_}, {"findings", findings_}};
    }

private:
    void find(Grade grade, const std::string& finding) {
        findings_.push_back(
            {{"subject", subject_},
             {"grade", std::array{"ok", "warning", "fault"}.at(static_cast<std::size_t>(grade))},
             {"finding", finding}});
        fit_ = fit_ && grade != Grade::fault;
    }

    void attempt(const char* subject, const std::function<void()>& check) {
        subject_ = subject;
        try {
            check();
        } catch (const Error& error) {
            find(Grade::fault, error.what());
        }
    }

    bool running() const { return !status_.is_null(); }
    bool dropped(const char* reason) {
        return running() && status_["counters"]["drops"][reason] > 0;
    }

    void check_daemon() {
        subject_ = "daemon";
        try {
            status_ = ask(socket_, "status");
            find(Grade::ok, status_line(status_));
            if (!status_["pause_trouble"].is_null())
                find(Grade::warning, text(status_["pause_trouble"]));
        } catch (const StuckDaemon& error) {
            stuck_ = true;
            find(Grade::fault, error.what());
        } catch (const Error& error) {
            find(Grade::warning, error.what());
        }
    }

    void check_cluster() {
        const auto warnings = cluster_warnings(status_);
        for (const cli::Row& row : warnings)
            find(row.at(0) == duplicate_id_subject ? Grade::fault : Grade::warning, row.at(1));
        if (warnings.empty())
            find(Grade::ok, "no member flaps, fails to plan, shares an id or has other settings");
    }

    void read_settings(std::vector<std::string> words) {
        if (words.empty() && running()) {
            Json own = ask(socket_, "arguments");
            words.assign(own["arguments"].begin() + 1, own["arguments"].end());
            if (chdir(text(own["folder"]).c_str()) != 0)
                find(Grade::warning, "cannot enter the daemon's folder");
        }
        for (const std::string& path : installed_configs(instance_)) {
            // A service works in /, which matters to a path in its config.
            if (words.empty() && platform::exists(path) && chdir("/") == 0)
                words = {"--config", path};
        }
        words.insert(words.begin(), "mlstcd");
        std::vector<char*> arguments;
        arguments.reserve(words.size());
        for (std::string& word : words) arguments.push_back(word.data());
        config_ = config_path(arguments);
        options_ = service::read_options(arguments);
        for (const std::string& warning : options_->warnings) find(Grade::warning, warning);
        if (options_->warnings.empty()) find(Grade::ok, "they can be read");
    }

    void check_interface() {
        platform::require_interface(options_->interface);
        host_.wiring =
            find_wiring(interfaces_, options_->interface, options_->radio.interface, options_->udp);
        platform::RadioReader reader(options_->radio.interface);
        host_.radio = reader.poll({});
        const auto& device = reader.device();
        if (!device) {
            return find(options_->dry_run ? Grade::ok : Grade::fault,
                        host_.radio.trouble +
                            (options_->dry_run
                                 ? ", which a dry run allows"
                                 : "; name the mesh's radio with --radio, or give --dry-run"));
        }
        if (device->mode != Nl80211::Device::Mode::mesh &&
            device->mode != Nl80211::Device::Mode::ibss) {
            return find(Grade::fault,
                        quote(device->name) +
                            " is in neither 802.11s nor IBSS mode; name the mesh's interface");
        }
        if (!host_.radio.trouble.empty())
            return find(Grade::fault,
                        host_.radio.trouble + "; bring it up, and join the mesh with iw");
        find(Grade::ok, fmt::format("{} on {} MHz, up to {} dBm, with {} station(s) in range",
                                    host_.radio.peering ? "802.11s" : "IBSS", host_.radio.frequency,
                                    host_.radio.limits.max.value, host_.radio.stations.size()));
        if (!running() && !options_->dry_run && !reader.nl80211().may_set(*device)) {
            find(Grade::fault, "this user may not set the power; run as root, or as the service");
        }
    }

    void check_radio() {
        for (const cli::Row& row : radio_rows(service::radio_json(options_->settings, host_.radio)))
            find(Grade::ok, row.at(0) + ": " + row.at(1));
    }

    void check_setup() {
        for (const auto& [grade, finding] : advise(*options_, interfaces_, host_, status_))
            find(grade, finding);
    }

    void check_driver() {
        if (options_->dry_run) return find(Grade::ok, "a dry run does not use it");
        if (running() && !status_["radio_trouble"].is_null())
            return find(Grade::fault, text(status_["radio_trouble"]));
        if (std::ranges::none_of(host_.radio.stations,
                                 [](const auto& one) { return one.signal_dbm.has_value(); })) {
            find(Grade::warning,
                 "no neighbour's signal is reported, so links cannot be measured; give positions");
        }
        const std::string finding = running() ? text(status_["driver"]) : "";
        if (finding == "obeys") return find(Grade::ok, "the neighbours hear its power change");
        if (finding == "ignores")
            return find(Grade::fault,
                        "the neighbours hear no change of power; try the other --power-scope, or "
                        "another driver");
        if (finding == "overshoots")
            return find(Grade::warning, "its signal collapses at low power; raise --min-power");
        find(Grade::warning,
             "not known to obey; that shows once a running cluster has lowered this node by some 7 "
             "dB");
    }

    void check_key() {
        service::require_key(*options_);
        struct stat file {};
        if (options_->keys.empty()) {
            find(Grade::warning, "there is none, so anyone in range can join; see mlstcctl keygen");
        } else if (stat(options_->key_file.c_str(), &file) == 0 && (file.st_mode & S_IRWXO) != 0) {
            find(Grade::warning,
                 "every user can read " + quote(options_->key_file) + "; chmod o= it");
        } else {
            find(Grade::ok, fmt::format("{} key(s), kept private", options_->keys.size()));
        }
        if (dropped("wrong_key")) {
            find(status_["members"] == 1 ? Grade::fault : Grade::warning,
                 "datagrams came with another key; give every node the same key file");
        }
    }

    void check_position() {
        Json faults = running() ? status_["position_faults"] : Json();
        // A link may really be longer than the model allows.
        for (Json& fault : faults)
            find(fault["kind"] == "degrees" ? Grade::fault : Grade::warning, text(fault["reason"]));
        if (!faults.empty()) return;
        service::PositionSource source(*options_, false);
        if (within(options_->gpsd.empty() ? 100ms : 3s, [&] { return source.poll().has_value(); }))
            return find(Grade::ok, "it is known");
        const bool measurable = options_->measure && host_.radio.address != 0;
        find(measurable ? Grade::warning : Grade::fault,
             source.trouble() + (measurable ? " (measured links can do without)" : ""));
    }

    void check_service() {
        for (const auto& [grade, finding] : check_service_access(config_, socket_))
            find(grade, finding);
    }

    void check_firewall() {
        if (running() && status_["members"] > 1) return find(Grade::ok, "datagrams pass both ways");
        if (!options_->udp.peers.empty())
            return find(Grade::warning, "not checked, since --peer is given and none has answered");
        const auto malformed = [&] {
            return ask(socket_, "status")["counters"]["drops"]["malformed"];
        };
        const Json before = running() ? malformed() : Json();
        const platform::Interface& device = *host_.wiring.device;
        if (const auto fault = host_.wiring.fault(options_->udp.ipv4); !fault.empty())
            throw Error("cannot send: {}", fault);
        platform::Udp udp(device, options_->udp, !running());
        const std::string cure = firewall_rule(options_->udp, device.name);
        // An interface that has just come up cannot use its link-local address yet.
        if (!within(5s, [&] { return udp.send_to_self('?'); }))
            throw Error("cannot send: {}; {}", platform::last_error(), cure);
        std::array<char, 1> byte{};
        if (!within(3s, [&] {
                return running() ? malformed() != before : udp.receive(byte).has_value();
            })) {
            throw Error("a datagram to this node did not arrive; {}", cure);
        }
        find(Grade::ok, "a datagram to this node arrives");
        if (running() && !host_.radio.stations.empty())
            find(Grade::warning,
                 "stations are in range, but none has joined; run doctor on those too, and if a "
                 "firewall is on, " +
                     cure);
    }

    std::string socket_;
    std::string instance_;
    std::string config_;
    Json status_;
    std::optional<service::Options> options_;
    platform::Interfaces interfaces_ = platform::list_interfaces();
    service::Host host_;
    const char* subject_ = "";
    Json findings_ = Json::array();
    bool fit_ = true;
    bool stuck_ = false;
};

}  // namespace

Json examine(const std::string& socket, const std::string& instance,
             std::vector<std::string> flags) {
    return Doctor(socket, instance).examine(std::move(flags));
}

std::string findings_table(Json report) {
    std::vector<cli::Row> rows;
    for (Json& one : report["findings"])
        rows.push_back({text(one["subject"]), text(one["grade"]), text(one["finding"])});
    return cli::format_table(rows, "lll") +
           (report["fit"] == true ? "\nFit to run.\n" : "\nNot fit to run.\n");
}

}  // namespace mlstc::ctl
