#pragma once

#include "platform/radio.hpp"
#include "platform/state_dir.hpp"

namespace mlstc::platform {

/// Writes each power to `tx_power_dbm` in the state folder, and touches nothing else.
class DryRunRadio final : public Radio {
public:
    explicit DryRunRadio(const StateDir& state) : path_(state.file("tx_power_dbm")) {}

    RadioState poll() override;
    void set(Dbm power) override;

private:
    std::string path_;
    std::optional<Dbm> wanted_;
    std::string trouble_;
};

}  // namespace mlstc::platform
