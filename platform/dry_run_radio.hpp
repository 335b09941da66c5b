#pragma once

#include <set>

#include "platform/radio_reader.hpp"
#include "platform/state_dir.hpp"

namespace mlstc::platform {

/// Writes each power to `tx_power_dbm` in the state folder, and changes nothing else. If the
/// interface is a radio, it reads that as it is.
class DryRunRadio final : public Radio {
public:
    DryRunRadio(std::string interface, const StateDir& state)
        : reader_(std::move(interface)), path_(state.file("tx_power_dbm")) {}

    RadioState poll(Extras extras) override;
    void set(const PowerWish& wish, const Stations& one_way) override;

private:
    RadioReader reader_;
    std::string path_;
    std::optional<PowerWish> wish_;
    std::set<Dbm> written_;
    std::optional<Dbm> found_;
    std::string trouble_;
};

}  // namespace mlstc::platform
