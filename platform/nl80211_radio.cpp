#include "platform/nl80211_radio.hpp"

#include <unistd.h>

#include <cerrno>

#include "base/error.hpp"
#include "base/text.hpp"
#include "platform/clock.hpp"
#include "platform/interface.hpp"
#include "platform/log.hpp"
#include "platform/unix_socket.hpp"

namespace mlstc::platform {
namespace {

constexpr const char* record_name = "restore";
constexpr int changes_averaged = 4;

/// An abstract socket ends with its process, and shares its network namespace with the radio.
Fd lock_radio(Nl80211& nl80211, const Nl80211::Device& device) {
    // Each band of a wiphy that works on several at once is a radio of its own.
    const bool several = siblings_of(device, nl80211.devices(device.wiphy)).other_band.has_value();
    Fd lock = listen_unix(
        '\0' + fmt::format("mlstcd/phy{}{}", device.wiphy, several ? "/" + device.name : ""));
    if (!lock) {
        throw Error("another mlstcd drives the radio of {} (phy{}); stop it first",
                    quote(device.name), device.wiphy);
    }
    return lock;
}

void put_back(Nl80211& nl80211, const Nl80211::Device& device, const RestoreRecord& record,
              const StateDir& state) {
    const auto current = nl80211.device(device.index);
    if (current && current->frequency && record.outdated_by(current->power)) {
        unlink(state.file(record_name).c_str());
        return log_info(fmt::format("leaving {} at {} dBm, which something else has set",
                                    printable(device.name), current->power->value));
    }
    errno = nl80211.set_power(device, record.scope, record.power);
    // What no longer exists has no power to put back.
    if (errno != 0 && errno != ENODEV) {
        throw Error("cannot restore the power of {}: {}; bring it up, then run mlstcd --restore",
                    quote(device.name), last_error());
    }
    unlink(state.file(record_name).c_str());
    log_info(
        fmt::format("restored {} to {}", printable(device.name),
                    record.power ? fmt::format("{} dBm", record.power->value) : "automatic power"));
}

std::optional<RestoreRecord> left_behind(const StateDir& state, const std::string& interface) {
    const std::string path = state.file(record_name);
    if (!exists(path)) return std::nullopt;
    try {
        if (auto record = RestoreRecord::parse(read_file(path, 4096))) return record;
    } catch (const Error& error) {
        log_warning(error.what());
    }
    if (interface.empty()) {
        throw Error("{} is damaged; add --interface to set that radio to automatic power",
                    quote(path));
    }
    log_warning(fmt::format("{} is damaged; taking the original power as automatic", quote(path)));
    return RestoreRecord{interface};
}

}  // namespace

Nl80211::Device require_radio(Nl80211& nl80211, const std::string& interface) {
    const auto device = nl80211.device(require_interface(interface));
    if (!device) {
        throw Error("{} is not a wireless interface; name the mesh's radio, or give --dry-run",
                    quote(interface));
    }
    if (!nl80211.may_set(*device)) {
        throw Error(
            "no privilege to set the power of {}; run as root or with CAP_NET_ADMIN, or "
            "give --dry-run",
            quote(interface));
    }
    return *device;
}

bool restore_radio(Nl80211& nl80211, const StateDir& state, const std::string& interface) {
    const auto record = left_behind(state, interface);
    if (!record) return false;
    const auto device = require_radio(nl80211, record->interface);
    const Fd lock = lock_radio(nl80211, device);
    put_back(nl80211, device, *record, state);
    return true;
}

Nl80211Radio::Nl80211Radio(RadioOptions options, const StateDir& state)
    : options_(std::move(options)),
      state_dir_(state),
      reader_(options_.interface),
      keeper_({[this](Nl80211::Scope scope, std::optional<Dbm> power) {
                   const protocol::Time began = now();
                   errno = reader_.nl80211().set_power(*attached_, scope, power);
                   change_time_ += (now() - began - change_time_) / changes_averaged;
                   if (errno != 0)
                       throw Error("{} refuses its power: {}", quote(attached_->name),
                                   last_error());
               },
               [this] {
                   const auto device = reader_.nl80211().device(attached_->index);
                   return device && device->frequency ? device->power : std::nullopt;
               },
               [this](const RestoreRecord& record) { remember(record); }}) {
    if (index_of(options_.interface) != 0)
        attach(require_radio(reader_.nl80211(), options_.interface));
}

Nl80211Radio::~Nl80211Radio() {
    try {
        if (original_) put_back(reader_.nl80211(), *attached_, *original_, state_dir_);
    } catch (const std::exception& error) {
        log_warning(error.what());
    }
}

void Nl80211Radio::attach(const Nl80211::Device& device) {
    if (!attached_) restore_radio(reader_.nl80211(), state_dir_, options_.interface);
    if (!attached_ || attached_->wiphy != device.wiphy)
        lock_ = lock_radio(reader_.nl80211(), device);
    attached_ = device;
    keeper_.suspend();
}

void Nl80211Radio::choose_scope() {
    using Scope = Nl80211::Scope;
    const bool shared = !state_.sharers.empty() || state_.other_band;
    keeper_.choose_scope(options_.scope.value_or(shared ? Scope::interface : Scope::wiphy),
                         !options_.scope && !state_.other_band);
    // It has come after the first request, and the scope cannot change any more.
    if (state_.other_band && keeper_.scope() == Scope::wiphy)
        state_.sharers.push_back({printable(*state_.other_band), "other band's interface"});
}

RadioState Nl80211Radio::poll(Extras extras) {
    const auto found_power = state_.found_power;
    state_ = reader_.poll(extras);
    const auto& device = reader_.device();
    try {
        if (device && (!attached_ || attached_->index != device->index)) {
            attach(*device);
            // A record that was left behind may have changed the power.
            state_ = reader_.poll(extras);
        }
        if (state_.trouble.empty()) choose_scope();
        if (state_.trouble.empty() && !original_ &&
            options_.restore != RadioOptions::Restore::previous)
            remember({"", keeper_.scope()});
    } catch (const Error& error) {
        state_.trouble = error.what();
    }
    if (state_.trouble.empty()) {
        one_way_links_.add_sightings(state_);
        if (attached_ && state_.flooded && state_.kernel_peers)
            one_way_links_.review_paths(*attached_, state_.peers);
        keeper_.review(state_, now());
    } else {
        // Until it has joined, its power reads as nothing in particular.
        keeper_.suspend();
        state_.in_doubt = true;
        state_.found_power = found_power;
    }
    state_.drops_hellos = drops_hellos_;
    state_.change_time = change_time_;
    return state_;
}

void Nl80211Radio::set(const PowerWish& wish, const Stations& one_way) {
    if (attached_ && state_.trouble.empty()) one_way_links_.before_lowering(*attached_, one_way);
    keeper_.want(wish, now());
}

void Nl80211Radio::unpeer(const Stations& one_way) {
    if (attached_ && state_.trouble.empty()) one_way_links_.unpeer(*attached_, one_way);
}

void Nl80211Radio::drop_hellos(const std::optional<Stations>& stations) {
    if (!stations) {
        hello_filter_ = {};
        drops_hellos_ = false;
    }
    if (!stations || !attached_ || !state_.trouble.empty()) return;
    const std::string_view trouble =
        hello_filter_.drop_from(attached_->name, attached_->index,
                                reader_.nl80211().addresses_of(*attached_, *stations), now());
    drops_hellos_ = trouble.empty();
    if (!trouble.empty() && std::exchange(filter_trouble_, trouble) != trouble) {
        log_warning(fmt::format(
            "routing hellos cannot be dropped here, so the power comes down slowly and may cost "
            "packets: {}",
            trouble));
    }
}

void Nl80211Radio::remember(RestoreRecord record) {
    using Restore = RadioOptions::Restore;
    record.interface = attached_->name;
    if (options_.restore != Restore::previous) {
        record.power = options_.restore == Restore::fixed ? std::optional(options_.restore_power)
                                                          : std::nullopt;
        record.left_at.clear();
    }
    if (record != original_) write_file(state_dir_.file(record_name), record.text());
    original_ = std::move(record);
}

}  // namespace mlstc::platform
