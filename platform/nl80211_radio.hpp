#pragma once

#include "platform/radio.hpp"
#include "platform/restore_record.hpp"
#include "platform/state_dir.hpp"

namespace mlstc::platform {

struct RadioOptions {
    enum class Restore { previous, automatic, fixed };

    std::string interface;
    Restore restore = Restore::previous;
    Dbm restore_power;

    bool operator==(const RadioOptions&) const = default;
};

/// Throws an Error unless the interface is a radio whose power this process may set.
Nl80211::Device require_radio(Nl80211& nl80211, const std::string& interface);

/// Carries out the restore record that a run left behind, if there is one, and tells whether
/// there was. A damaged one sets the named interface to automatic. Throws an Error.
bool restore_radio(Nl80211& nl80211, const StateDir& state, const std::string& interface);

/// A real radio. It changes nothing before the first set(), and undoes its changes as it ends.
class Nl80211Radio final : public Radio {
public:
    /// Throws an Error.
    Nl80211Radio(RadioOptions options, const StateDir& state);
    ~Nl80211Radio() override;

    RadioState poll() override;
    void set(Dbm power) override;

private:
    void apply();
    void record_original();

    RadioOptions options_;
    const StateDir& state_dir_;
    Nl80211 nl80211_;
    Nl80211::Device device_;
    Fd lock_;
    std::optional<Dbm> channel_limit_;
    std::optional<RestoreRecord> original_;
    std::optional<Dbm> wanted_;
    std::optional<Dbm> applied_;
    std::string trouble_;
};

}  // namespace mlstc::platform
