#include "platform/nl80211_radio.hpp"

#include <unistd.h>

#include <cerrno>

#include "base/error.hpp"
#include "base/text.hpp"
#include "platform/interface.hpp"
#include "platform/log.hpp"
#include "platform/unix_socket.hpp"

namespace mlstc::platform {
namespace {

using namespace std::chrono_literals;

constexpr const char* record_name = "restore";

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
    if ((errno = nl80211.set_power(device, record.scope, record.power)) != 0) {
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
    const auto device = nl80211.device(require_interface(interface).index);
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
      device_(require_radio(nl80211_, options_.interface)) {
    restore_radio(nl80211_, state, options_.interface);
    lock_ = lock_radio(device_);
}

Nl80211Radio::~Nl80211Radio() {
    try {
        if (original_) put_back(nl80211_, device_, *original_, state_dir_);
    } catch (const std::exception& error) {
        log_warning(error.what());
    }
}

RadioState Nl80211Radio::poll() {
    RadioState state;
    const auto before = device_.frequency;
    const auto device = nl80211_.device(device_.index);
    if (device) device_ = *device;
    if (!device) device_.frequency.reset();
    if (device_.frequency && (device_.frequency != before || !channel_limit_)) {
        channel_limit_ = nl80211_.channel_limit(device_);
    }
    if (!device_.frequency) applied_.reset();
    apply();

    // mac80211 refuses a power under 0 dBm.
    state.limits = {{0}, std::max(Dbm{0}, channel_limit_.value_or(radio::highest_power))};
    state.address = device_.address;
    state.peering = device_.mode == Nl80211::Device::Mode::mesh;
    state.flooded = state.peering && nl80211_.forwards(device_).value_or(true);
    state.trouble = trouble_;
    if (!device_.frequency) return state;
    state.power = device_.power;
    for (const auto& station : nl80211_.stations(device_)) {
        if (station.inactive.value_or(1h) < 1500ms) state.stations.push_back(station.address);
    }
    return state;
}

void Nl80211Radio::set(Dbm power) {
    if (std::exchange(wanted_, power) != power) apply();
}

void Nl80211Radio::record_original() {
    RestoreRecord record{device_.name};
    if (options_.restore == RadioOptions::Restore::fixed) record.power = options_.restore_power;
    // nl80211 does not tell whether a power is automatic, but one that is reads at least the limit.
    if (options_.restore == RadioOptions::Restore::previous && device_.power >= Dbm{0} &&
        device_.power < channel_limit_.value_or(radio::highest_power)) {
        record.power = device_.power;
    }
    write_file(state_dir_.file(record_name), record.text());
    original_ = record;
}

void Nl80211Radio::apply() {
    // Until then the power reads as nothing in particular, so there would be nothing to restore.
    if (!device_.frequency) {
        trouble_ = fmt::format("{} has not joined a network", quote(device_.name));
        return;
    }
    trouble_.clear();
    if (!wanted_ || wanted_ == applied_) return;
    try {
        if (!original_) record_original();
        if ((errno = nl80211_.set_power(device_, original_->scope, wanted_)) != 0) {
            throw Error("{} refuses {} dBm: {}", quote(device_.name), wanted_->value, last_error());
        }
        applied_ = wanted_;
    } catch (const Error& error) {
        trouble_ = error.what();
    }
}

}  // namespace mlstc::platform
