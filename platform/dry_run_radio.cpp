#include "platform/dry_run_radio.hpp"

#include "base/error.hpp"

namespace mlstc::platform {

RadioState DryRunRadio::poll() {
    if (!trouble_.empty()) set(*wanted_);
    RadioState state = reader_.poll();
    if (state.power) state.real_power = state.limits.clamp(*state.power);
    state.in_doubt = reader_.device() && !state.power;
    state.trouble = trouble_;
    return state;
}

void DryRunRadio::set(Dbm power) {
    if (wanted_ == power && trouble_.empty()) return;
    wanted_ = power;
    try {
        write_file(path_, fmt::format("{}\n", power.value));
        trouble_.clear();
    } catch (const Error& error) {
        trouble_ = error.what();
    }
}

}  // namespace mlstc::platform
