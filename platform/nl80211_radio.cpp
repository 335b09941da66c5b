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

using namespace std::chrono_literals;

constexpr const char* record_name = "restore";
/// No regulator allows more, although brcmfmac reads 31 dBm when it is automatic.
constexpr Dbm legal_anywhere{30};
constexpr int polls_between_sharing_checks = 30;

/// An abstract socket ends with its process, and shares its network namespace with the radio.
Fd lock_radio(const Nl80211::Device& device) {
    Fd lock = listen_unix('\0' + fmt::format("mlstcd/phy{}", device.wiphy));
    if (!lock) {
        throw Error("another mlstcd drives the radio of {} (phy{}); stop it first",
                    quote(device.name), device.wiphy);
    }
    return lock;
}

void put_back(Nl80211& nl80211, const Nl80211::Device& device, const RestoreRecord& record,
              const StateDir& state) {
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
    const Fd lock = lock_radio(device);
    put_back(nl80211, device, *record, state);
    return true;
}

Nl80211Radio::Nl80211Radio(RadioOptions options, const StateDir& state)
    : options_(std::move(options)),
      state_dir_(state),
      reader_(options_.interface),
      keeper_({[this](Dbm power) { request(power); },
               [this] {
                   const auto device = reader_.nl80211().device(attached_->index);
                   return device ? device->power : std::nullopt;
               }}) {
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
    if (!attached_ || attached_->wiphy != device.wiphy) lock_ = lock_radio(device);
    attached_ = device;
    keeper_.suspend();
    polls_ = 0;
}

void Nl80211Radio::check_sharing(const Nl80211::Device& device) {
    const auto found = access_point_beside(reader_.nl80211(), device);
    if (std::exchange(access_point_, found) == found || !found) return;
    const bool whole = (original_ ? original_->scope : options_.scope) == Nl80211::Scope::wiphy;
    log_warning(
        fmt::format("the access point {} shares this radio; {}", quote(*found),
                    whole ? "its power follows the mesh's, unless --power-scope is interface"
                          : "setting the mesh interface's power alone, which some drivers ignore"));
}

RadioState Nl80211Radio::poll() {
    RadioState state = reader_.poll();
    const auto& device = reader_.device();
    try {
        if (device && (!attached_ || attached_->index != device->index)) attach(*device);
    } catch (const Error& error) {
        state.trouble = error.what();
    }
    // Until it has joined, its power reads as nothing in particular, and could not be restored.
    if (!state.trouble.empty()) {
        keeper_.suspend();
        state.in_doubt = true;
        return state;
    }
    if (polls_++ % polls_between_sharing_checks == 0) check_sharing(*device);
    keeper_.review(state, now());
    return state;
}

void Nl80211Radio::set(Dbm power) {
    keeper_.want(power, now());
    if (std::exchange(power_, power) >= power) return;
    for (auto& [station, last] : unpeered_) {
        // Its failed tries to peer would count against the link, now that it may work again.
        if (!last.works && !last.louder_since)
            reader_.nl80211().forget_station(*attached_, station);
        last.louder_since = true;
    }
}

void Nl80211Radio::unpeer(protocol::Station station) {
    if (unpeered_.size() >= protocol::max_members) unpeered_.clear();
    const auto [found, first] = unpeered_.try_emplace(station);
    Unpeered& last = found->second;
    last.works = !first && power_ >= last.power && (last.works || !last.louder_since);
    if (last.works) return;
    last = {power_};
    log_debug(fmt::format("ending the one-way peering with {:012x}", station));
    reader_.nl80211().forget_station(*attached_, station);
}

void Nl80211Radio::record_original(const Nl80211::Device& device) {
    // One scope serves for the whole run, since mixing them confuses the read-back.
    RestoreRecord record{
        device.name,
        options_.scope.value_or(access_point_ ? Nl80211::Scope::interface : Nl80211::Scope::wiphy)};
    if (options_.restore == RadioOptions::Restore::fixed) record.power = options_.restore_power;
    // nl80211 does not tell whether a power is automatic, but one that is reads at least the limit.
    if (options_.restore == RadioOptions::Restore::previous && device.power >= Dbm{0} &&
        device.power < reader_.channel_limit().value_or(legal_anywhere)) {
        record.power = device.power;
    }
    write_file(state_dir_.file(record_name), record.text());
    original_ = record;
}

void Nl80211Radio::request(Dbm power) {
    if (!original_) record_original(*reader_.device());
    if ((errno = reader_.nl80211().set_power(*attached_, original_->scope, power)) != 0) {
        throw Error("{} refuses its power: {}", quote(attached_->name), last_error());
    }
}

}  // namespace mlstc::platform
