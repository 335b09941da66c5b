#pragma once

#include "platform/hello_filter.hpp"
#include "platform/one_way_links.hpp"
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
    /// With none: the whole radio, which more drivers obey, unless another interface shares it.
    std::optional<Nl80211::Scope> scope;

    bool operator==(const RadioOptions&) const = default;
};

/// Throws an Error unless the interface is a radio whose power this process may set.
Nl80211::Device require_radio(Nl80211& nl80211, const std::string& interface);

/// Carries out the restore record that a run left behind, if there is one, and tells whether
/// there was. A damaged one sets the named interface to automatic. Throws an Error.
bool restore_radio(Nl80211& nl80211, const StateDir& state, const std::string& interface);

/// A real radio. It changes nothing before it must, and undoes its changes as it ends.
class Nl80211Radio final : public Radio {
public:
    /// The interface may come later. Throws an Error if it is there and cannot be had.
    Nl80211Radio(RadioOptions options, const StateDir& state);
    ~Nl80211Radio() override;

    RadioState poll(Extras extras) override;
    void set(const PowerWish& wish, const Stations& one_way) override;
    void unpeer(const Stations& one_way) override;
    void drop_hellos(const std::optional<Stations>& stations) override;

private:
    /// Takes hold of the radio that the interface is on now. Throws an Error.
    void attach(const Nl80211::Device& device);
    void remember(RestoreRecord record);
    void choose_scope();

    RadioOptions options_;
    const StateDir& state_dir_;
    RadioReader reader_;
    PowerKeeper keeper_;
    OneWayLinks one_way_links_{reader_.nl80211()};
    HelloFilter hello_filter_;
    bool drops_hellos_ = false;
    protocol::Duration change_time_{};
    std::string_view filter_trouble_;  ///< As last logged.
    RadioState state_;                 ///< Of the last poll.
    std::optional<Nl80211::Device> attached_;
    Fd lock_;
    std::optional<RestoreRecord> original_;
};

}  // namespace mlstc::platform
