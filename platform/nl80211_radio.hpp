#pragma once

#include <map>

#include "platform/power_keeper.hpp"
#include "platform/radio_reader.hpp"
#include "platform/restore_record.hpp"
#include "platform/state_dir.hpp"

namespace mlstc::platform {

struct RadioOptions {
    enum class Restore { previous, automatic, fixed };

    std::string interface;
    Restore restore = Restore::previous;
    Dbm restore_power;
    /// With none: the whole radio, which more drivers obey, unless an access point shares it.
    std::optional<Nl80211::Scope> scope;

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
    /// The interface may come later. Throws an Error if it is there and cannot be had.
    Nl80211Radio(RadioOptions options, const StateDir& state);
    ~Nl80211Radio() override;

    RadioState poll() override;
    void set(Dbm power) override;
    void unpeer(protocol::Station station) override;

private:
    /// Takes hold of the radio that the interface is on now. Throws an Error.
    void attach(const Nl80211::Device& device);
    void request(Dbm power);
    void record_original(const Nl80211::Device& device);
    void check_sharing(const Nl80211::Device& device);

    RadioOptions options_;
    const StateDir& state_dir_;
    RadioReader reader_;
    PowerKeeper keeper_;
    std::optional<Nl80211::Device> attached_;
    Fd lock_;
    std::optional<RestoreRecord> original_;
    std::optional<std::string> access_point_;
    int polls_ = 0;

    struct Unpeered {
        Dbm power;
        bool louder_since = false;
        bool works = false;  ///< It peered again at that power.
    };
    Dbm power_;
    std::map<protocol::Station, Unpeered> unpeered_;
};

}  // namespace mlstc::platform
