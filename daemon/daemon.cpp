#include "daemon/daemon.hpp"

#include <sodium.h>

#include <csignal>

#include "base/start_sodium.hpp"
#include "daemon/metrics.hpp"
#include "daemon/node_config.hpp"
#include "platform/clock.hpp"
#include "platform/dry_run_radio.hpp"
#include "platform/log.hpp"
#include "platform/pause_file.hpp"
#include "platform/service_manager.hpp"
#include "platform/unix_socket.hpp"

#if defined(__GLIBC__)
#include <malloc.h>
#endif

namespace mlstc::service {
namespace {

using namespace std::chrono_literals;
using platform::log_info;
using platform::log_warning;
using platform::now;
using protocol::Time;

constexpr auto poll_interval = 1s;
constexpr unsigned polls_between_watchdogs = 5;
constexpr unsigned polls_between_chores = 15;
/// Time for a first fix, or a first measurement, before their lack is worth a line.
constexpr unsigned polls_before_complaining = 12;

/// A station dump may take seconds on some drivers.
constexpr auto driver_patience = 15s;

/// Call it before the first thread starts.
void keep_the_heap_small() {
#if defined(__GLIBC__)
    // glibc cannot trim the arena that a thread would get.
    mallopt(M_ARENA_MAX, 1);
    // Unless this is set it grows, and the planner's matrices then leave holes in its heap.
    mallopt(M_MMAP_THRESHOLD, 128 * 1024);
#endif
}

/// A request for a plan copies every card, and glibc would keep that memory.
void give_back_memory() {
#if defined(__GLIBC__)
    malloc_trim(0);
#endif
}

/// Logs a lasting trouble once, and its end.
void report(std::string& last, const std::string& trouble) {
    if (trouble == last) return;
    if (trouble.empty()) log_info("resolved: " + last.substr(0, last.find(';')));
    if (!trouble.empty()) log_warning(trouble);
    last = trouble;
}

protocol::Entropy system_entropy() {
    start_sodium();
    return [] {
        std::uint64_t number = 0;
        randombytes_buf(&number, sizeof number);
        return number;
    };
}

/// The faults that a user meets first, in the order that is of most help.
Options checked(Options options) {
    const auto expected = [&](const std::string& name) {
        return !options.wait_for_interface || platform::index_of(name) != 0;
    };
    if (expected(options.interface)) platform::require_interface(options.interface);
    if (!options.dry_run && expected(options.radio.interface)) {
        platform::Nl80211 nl80211;
        platform::require_radio(nl80211, options.radio.interface);
    }
    require_key(options);
    return options;
}

std::unique_ptr<platform::Radio> open_radio(const Options& options,
                                            const platform::StateDir& state) {
    if (options.dry_run)
        return std::make_unique<platform::DryRunRadio>(options.radio.interface, state);
    return std::make_unique<platform::Nl80211Radio>(options.radio, state);
}

}  // namespace

Daemon::Daemon(Options options, std::span<char* const> arguments)
    : options_(checked(std::move(options))),
      arguments_(arguments),
      position_(options_, options_.wait_for_interface),
      battery_(options_.battery),
      state_dir_(options_.state_dir, options_.dry_run),
      transport_(
          loop_, options_,
          find_wiring(platform::list_interfaces(), options_.interface, options_.radio.interface,
                      options_.udp),
          [this](const protocol::Address& from, std::string_view bytes) {
              node_.receive(now(), from, bytes);
          },
          [this] { step(); }),
      control_(loop_,
               options_.control_socket.empty() ? state_dir_.file(platform::control_socket_name)
                                               : options_.control_socket,
               [this](std::string_view request) {
                   std::string reply = answer(request, controls());
                   step();
                   return reply;
               }),
      node_(start_radio(), options_.keys, system_entropy(), now(), position_.poll()),
      planner_(loop_,
               [this](protocol::PlanResult result) {
                   node_.finish_plan(now(), std::move(result));
                   step();
                   give_back_memory();
               }),
      wake_(loop_, [this] { step(); }),
      poll_(loop_, [this] { poll(); }) {
    try {
        node_.restore_order(platform::read_pause_file(pause_file()));
    } catch (const Error& error) {
        log_warning(fmt::format("taking any pause from the other nodes: {}", error.what()));
    }
}

std::string Daemon::pause_file() const {
    return options_.pause_file.empty() ? state_dir_.file("pause") : options_.pause_file;
}

void Daemon::save_order() {
    if (!unsaved_order_) return;
    try {
        platform::write_pause_file(pause_file(), *unsaved_order_);
        unsaved_order_.reset();
        report(pause_trouble_, "");
    } catch (const Error& error) {
        report(pause_trouble_,
               fmt::format("until the {} is saved, a restart of this node would forget it: {}",
                           unsaved_order_->paused() ? "pause" : "resume", error.what()));
    }
}

protocol::Config Daemon::start_radio() {
    auto radio = open_radio(options_, state_dir_);
    HostReader reader(options_);
    host_ = reader.read(*radio, extras_for(options_));
    keep_the_heap_small();
    radio_.emplace(
        loop_, std::move(radio),
        [reader](platform::Radio& own, platform::Extras extras) mutable {
            return reader.read(own, extras);
        },
        [this](Host host) { take_reading(std::move(host)); });
    return node_config(options_, host_);
}

Controls Daemon::controls() {
    Controls controls{node_,
                      host_.radio,
                      options_.dry_run,
                      [this] { reload(); },
                      now(),
                      arguments_,
                      routing_reason(options_, host_)};
    if (host_.wiring.device) controls.device = host_.wiring.device->name;
    controls.network_trouble = send_trouble_;
    controls.battery_trouble = battery_trouble_;
    controls.settings = options_.settings;
    controls.pause_trouble = [this] {
        step();
        return pause_trouble_;
    };
    return controls;
}

void Daemon::run() {
    loop_.on_signals({SIGINT, SIGTERM, SIGQUIT, SIGHUP}, [this](int signal) { on_signal(signal); });
    for (const std::string& warning : options_.warnings) log_warning(warning);
    take_reading(host_);
    poll();
    platform::notify_service_manager("READY=1");
    loop_.run();
    platform::notify_service_manager("STOPPING=1");
    carry_out(node_.leave(now()));
    save_order();
    if (!options_.metrics_file.empty()) std::remove(options_.metrics_file.c_str());
    radio_.reset();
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
            return std::tie(o.interface, o.radio, o.udp, o.dry_run, o.state_dir, o.control_socket,
                            o.pause_file);
        };
        if (fixed(fresh) != fixed(options_)) {
            throw Error(
                "the interface, radio, port, peers, paths and dry-run change only at a restart");
        }
        const auto source = [](const Options& o) {
            return std::tie(o.position, o.position_text, o.position_file, o.gpsd);
        };
        if (source(fresh) != source(options_)) position_ = PositionSource(fresh, false);
        if (fresh.battery != options_.battery) battery_ = platform::Battery(fresh.battery);
        options_ = std::move(fresh);
    } catch (const Error& error) {
        throw Error("keeping the old settings: {}", error.what());
    }
    platform::start_log(options_.log_level, options_.syslog);
    for (const std::string& warning : options_.warnings) log_warning(warning);
    node_.set_keys(options_.keys);
    log_info(fmt::format("settings reloaded, with {} key(s)", options_.keys.size()));
    configure();
    node_.set_position(now(), position_.poll());
    read_battery();
    step();
}

void Daemon::step() {
    const Time time = now();
    if (time >= node_.wake()) {
        if (radio_->behind()) node_.doubt_power(time);
        carry_out(node_.advance(time));
    }
    wake_.set(node_.wake());
}

void Daemon::carry_out(protocol::Actions actions) {
    const platform::PowerWish wish{actions.power, actions.power >= node_.config().limits.max,
                                   options_.settings.max_power_given};
    if (std::exchange(wish_, wish) != wish) radio_->set(wish, node_.out_of_reach());
    for (const auto& [to, bytes] : actions.datagrams) transport_.send(to, bytes);
    if (actions.plan_request) planner_.submit(std::move(*actions.plan_request));
    if (actions.order) {
        unsaved_order_ = actions.order;
        save_order();
    }
    for (const auto& [level, text, about] : actions.notes) {
        using Level = protocol::Note::Level;
        const auto log = level == Level::warning ? log_warning
                         : level == Level::info  ? log_info
                                                 : platform::log_debug;
        log(about ? platform::to_string(*about) + ": " + text : text);
    }
}

void Daemon::configure() {
    if (auto fresh = node_config(options_, host_); fresh != node_.config())
        node_.configure(now(), std::move(fresh));
    const protocol::Config& config = node_.config();
    const auto& device = host_.wiring.device;
    const auto tell = [](std::string& last, const std::string& line) {
        if (std::exchange(last, line) != line) log_info(line);
    };
    tell(
        setup_line_,
        fmt::format("{} on {}{}: {} to {} dBm, {} links{}", config.name, options_.interface,
                    device && device->name != options_.interface ? ", through " + device->name : "",
                    config.limits.min.value, config.limits.max.value, config.policy->name,
                    options_.dry_run ? ", dry run" : ""));
    std::string shared;
    for (const protocol::Sharer& sharer : host_.radio.sharers)
        shared += (shared.empty() ? "" : " and ") + sharer.describe();
    if (!shared.empty()) {
        tell(sharing_line_, fmt::format("the radio is shared with {}, so it keeps {}", shared,
                                        config.limits.min < config.limits.max
                                            ? "the power that the stations there need"
                                            : "its power"));
    } else if (!sharing_line_.empty()) {
        tell(sharing_line_, "the radio is no longer shared");
    }
    tell(routing_line_, fmt::format("taking the routing to go by {}: {}",
                                    name_of(config.air.routing), routing_reason(options_, host_)));
}

// The kernel peers again at each beacon. HWMP would take the link in the second until the next
// poll.
void Daemon::refuse_peerings(platform::Stations stations) {
    const auto one_way = node_.out_of_reach();
    std::erase_if(stations,
                  [&](auto station) { return std::ranges::count(one_way, station) == 0; });
    radio_->unpeer(stations);
}

void Daemon::take_reading(Host host) {
    host_ = std::move(host);
    transport_.follow(host_.wiring);
    configure();
    const Time time = now();
    node_.set_real_power(time, host_.radio.real_power);
    if (host_.radio.in_doubt || radio_->behind()) node_.doubt_power(time);
    for (protocol::Sighting sighting : host_.radio.stations) {
        sighting.age += time - host_.read_at;
        node_.hear_station(time, sighting);
    }
    node_.share_radio(time, host_.radio.sharers);
    node_.count_traffic(host_.read_at, host_.radio.counters);
    step();
    radio_->unpeer(node_.out_of_reach());
    radio_->unpeer(node_.stale_peers(host_.radio.peers));
    // With no routing protocol there is no way round, and a weak link is better than none.
    const bool filters = host_.routing && !options_.keep_peerings &&
                         node_.config().forwarding == protocol::Forwarding::by_hellos;
    radio_->drop_hellos(filters ? std::optional(node_.links_to_leave()) : std::nullopt);
    if (node_.config().ends_peerings && !new_stations_)
        new_stations_.emplace(loop_,
                              [this](auto stations) { refuse_peerings(std::move(stations)); });
}

void Daemon::poll() {
    poll_.set(poll_interval);
    if (polls_ > 0) radio_->read(extras_for(options_));
    if (radio_->busy_for() >= driver_patience) {
        host_.radio.trouble = "the driver does not answer; see the kernel's log";
        host_.radio.uncontrolled = true;
        configure();
    }
    const auto position = position_.poll();
    node_.set_position(now(), position);
    step();
    report_troubles(position.has_value());
    save_order();
    if (polls_ % polls_between_watchdogs == 0) platform::notify_service_manager("WATCHDOG=1");
    if (polls_++ % polls_between_chores != 0) return;
    read_battery();
    step();
    write_metrics();
    give_back_memory();
}

void Daemon::report_troubles(bool placed) {
    const topology::PlanOptions& planner = options_.settings.planner;
    report(settings_trouble_,
           planner.min_capacity > 0 && !plans_by_airtime(planner.algorithm)
               ? fmt::format("{} takes no notice of min-capacity; romst-air does",
                             name_of(planner.algorithm))
               : "");
    report(send_trouble_, transport_.trouble());
    // An interface that is gone is one trouble, not two.
    const bool gone = !send_trouble_.empty() && options_.radio.interface == options_.interface &&
                      platform::index_of(options_.interface) == 0;
    if (!gone) report(radio_trouble_, host_.radio.trouble);
    report(radio_quirk_, host_.radio.quirk);
    const bool asked_for = !options_.gpsd.empty() || !options_.position_file.empty() ||
                           !options_.position_text.empty();
    const bool can_measure = options_.measure && host_.radio.address != 0;
    if ((asked_for || can_measure) && polls_ < polls_before_complaining && !position_.says_none() &&
        position_trouble_.empty())
        return;
    report(position_trouble_,
           placed || (can_measure && !asked_for)
               ? ""
               : fmt::format("this node has no position, so it {}: {}",
                             can_measure ? "goes by measured links alone" : "stays at safe power",
                             position_.trouble()));
}

void Daemon::read_battery() {
    node_.set_charge(now(), battery_.poll());
    const std::string& trouble = battery_.trouble();
    report(battery_trouble_,
           trouble.empty() ? "" : "the battery counts as full, as configured: " + trouble);
}

void Daemon::write_metrics() {
    if (options_.metrics_file.empty()) return;
    try {
        platform::write_file(options_.metrics_file, format_metrics(node_, host_.radio));
        report(metrics_trouble_, "");
    } catch (const Error& error) {
        report(metrics_trouble_, error.what());
    }
}

}  // namespace mlstc::service
