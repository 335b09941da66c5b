#include "daemon/daemon.hpp"

#include <sodium.h>

#include <csignal>

#include "daemon/control.hpp"
#include "platform/dry_run_radio.hpp"
#include "platform/log.hpp"
#include "platform/unix_socket.hpp"

namespace mlstc::service {
namespace {

using namespace std::chrono_literals;
using platform::log_info;
using platform::log_warning;
using protocol::Time;

constexpr auto poll_interval = 1s;
/// Datagrams read before the timers get a turn.
constexpr int receive_batch = 32;

Time now() {
    return std::chrono::floor<protocol::Duration>(std::chrono::steady_clock::now());
}

std::uint64_t fresh_seed() {
    if (sodium_init() < 0) throw Error("libsodium cannot start; is /dev/urandom there?");
    std::uint64_t seed = 0;
    randombytes_buf(&seed, sizeof seed);
    return seed;
}

/// The faults that a user meets first, in the order that is of most help.
platform::Interface check_setup(const Options& options) {
    auto interface = platform::require_interface(options.interface);
    if (!options.dry_run) {
        platform::Nl80211 nl80211;
        platform::require_radio(nl80211, options.radio.interface);
    }
    require_key(options);
    return interface;
}

std::optional<PositionFile> open_position_file(const Options& options) {
    if (options.position_file.empty()) return std::nullopt;
    return PositionFile(options.position_file);
}

std::unique_ptr<platform::Radio> open_radio(const Options& options,
                                            const platform::StateDir& state) {
    if (options.dry_run) return std::make_unique<platform::DryRunRadio>(state);
    return std::make_unique<platform::Nl80211Radio>(options.radio, state);
}

}  // namespace

Daemon::Daemon(Options options, std::span<char* const> arguments)
    : options_(std::move(options)),
      arguments_(arguments),
      interface_(check_setup(options_)),
      position_file_(open_position_file(options_)),
      state_dir_(options_.state_dir, options_.dry_run),
      udp_(interface_, options_.udp),
      control_(
          loop_,
          options_.control_socket.empty() ? state_dir_.file(platform::control_socket_name)
                                          : options_.control_socket,
          [this](std::string_view request) {
              return answer(request, {node_, radio_state_, options_.dry_run, [this] { reload(); }});
          }),
      radio_(open_radio(options_, state_dir_)),
      radio_state_(radio_->poll()),
      node_(config(), options_.keys, fresh_seed(), now(),
            position_file_ ? position_file_->poll() : options_.position),
      planner_(loop_,
               [this](protocol::PlanResult result) {
                   node_.finish_plan(now(), std::move(result));
                   step();
               }),
      udp_ready_(loop_, udp_.fd(), platform::Readiness::For::reading, [this] { receive(); }),
      wake_(loop_, [this] { step(); }),
      poll_(loop_, [this] { poll(); }) {}

protocol::Config Daemon::config() const {
    const auto& [model, limits, planner, objective] = options_.settings;
    protocol::Config config{options_.node_id,
                            options_.priority,
                            radio_state_.address != 0 ? radio_state_.address : interface_.address,
                            limits.within(radio_state_.limits),
                            model,
                            planner,
                            objective,
                            options_.role};
    if (config.name.empty()) {
        config.name = config.station != 0 ? fmt::format("{:012x}", config.station)
                                          : fmt::format("port{}", options_.udp.port);
    }
    const bool floods = interface_.batman ||
                        (radio_state_.flooded && options_.interface == options_.radio.interface);
    config.flooded = options_.link_type == Options::LinkType::automatic
                         ? floods && options_.udp.peers.empty()
                         : options_.link_type == Options::LinkType::flooded;
    config.peering = radio_state_.peering;
    return config;
}

void Daemon::run() {
    loop_.on_signals({SIGINT, SIGTERM, SIGQUIT, SIGHUP}, [this](int signal) { on_signal(signal); });
    const protocol::Config& config = node_.config();
    log_info(fmt::format("{} on {}: {} to {} dBm, {} links{}", config.name, interface_.name,
                         config.limits.min.value, config.limits.max.value,
                         config.flooded ? "flooded" : "one-hop",
                         options_.dry_run ? ", dry run" : ""));
    poll();
    loop_.run();
    carry_out(node_.leave(now()));
    radio_.reset();  // Before the wait for a plan that is under way.
}

void Daemon::on_signal(int signal) {
    if (signal != SIGHUP) return loop_.stop();
    try {
        reload();
    } catch (const Error& error) {
        log_warning(error.what());
    }
}

void Daemon::reload() {
    try {
        Options fresh = *read_options(arguments_);
        require_key(fresh);
        const auto fixed = [](const Options& o) {
            return std::tie(o.interface, o.radio, o.udp, o.dry_run, o.state_dir, o.control_socket);
        };
        if (fixed(fresh) != fixed(options_)) {
            throw Error(
                "the interface, radio, port, peers, paths and dry-run change only at a restart");
        }
        if (fresh.position_file != options_.position_file)
            position_file_ = open_position_file(fresh);
        options_ = std::move(fresh);
    } catch (const Error& error) {
        throw Error("keeping the old settings: {}", error.what());
    }
    platform::start_log(options_.log_level);
    node_.set_keys(options_.keys);
    log_info(fmt::format("settings reloaded, with {} key(s)", options_.keys.size()));
    poll();
}

void Daemon::receive() {
    std::array<char, protocol::max_datagram + 1> buffer;  // NOLINT(*-member-init): filled next
    for (int i = 0; i < receive_batch; ++i) {
        const auto received = udp_.receive(buffer);
        if (!received) break;
        node_.receive(now(), received->from, {buffer.data(), received->size});
    }
    step();
}

void Daemon::step() {
    if (const Time time = now(); time >= node_.wake()) carry_out(node_.advance(time));
    wake_.set(node_.wake());
}

void Daemon::carry_out(protocol::Actions actions) {
    radio_->set(actions.power);
    for (const auto& [to, bytes] : actions.datagrams) {
        if (udp_.send(to, bytes)) {
            failing_since_ = protocol::never;
        } else {
            send_failure_ = platform::last_error();
            failing_since_ = std::min(failing_since_, now());
        }
    }
    if (actions.plan_request)
        planner_.submit(std::move(*actions.plan_request), options_.time_limit);
    for (const auto& [level, text, about] : actions.notes) {
        using Level = protocol::Note::Level;
        const auto log = level == Level::warning ? log_warning
                         : level == Level::info  ? log_info
                                                 : platform::log_debug;
        log(about ? platform::to_string(*about) + ": " + text : text);
    }
}

void Daemon::poll() {
    poll_.set(poll_interval);
    radio_state_ = radio_->poll();
    if (auto fresh = config(); fresh != node_.config()) node_.configure(now(), std::move(fresh));
    for (const auto station : radio_state_.stations) node_.hear_station(now(), station);
    const auto& position = position_file_ ? position_file_->poll() : options_.position;
    node_.set_position(now(), position);
    step();

    report(reported_radio_, radio_state_.trouble);
    report(reported_position_,
           position ? ""
                    : "this node has no position, so it stays at safe power; give --position, "
                      "--location or --position-file");
    // A new link-local address cannot be used for the first second or two.
    report(reported_send_, now() - 10s < failing_since_
                               ? ""
                               : fmt::format("cannot send on {}: {}; is it up, with an address?",
                                             interface_.name, send_failure_));
}

/// Logs a lasting trouble once, and its end.
void Daemon::report(std::string& last, const std::string& trouble) {
    if (trouble == last) return;
    if (trouble.empty()) log_info("no longer so: " + last.substr(0, last.find(';')));
    if (!trouble.empty()) log_warning(trouble);
    last = trouble;
}

}  // namespace mlstc::service
