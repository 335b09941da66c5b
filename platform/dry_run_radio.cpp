#include "platform/dry_run_radio.hpp"

#include "base/error.hpp"
#include "platform/read_back.hpp"

namespace mlstc::platform {

RadioState DryRunRadio::poll(Extras extras) {
    if (!trouble_.empty()) set(*wish_, {});
    RadioState state = reader_.poll(extras);
    if (state.power) state.real_power = state.limits.clamp(*state.power);
    // A script may pass the file's powers on to the radio, as in Mininet-WiFi.
    if (is_plausible(state.power, state.legal_limit) &&
        (!found_ || !written_.contains(*state.power)))
        found_ = state.power;
    state.found_power = found_;
    state.in_doubt = reader_.device() && !state.power;
    state.trouble = trouble_;
    return state;
}

void DryRunRadio::set(const PowerWish& wish, const Stations& /*one_way*/) {
    const auto last = std::exchange(wish_, wish);
    if (last && last->power == wish.power && trouble_.empty()) return;
    if (!wish.safe || wish.max_given) written_.insert(wish.power);
    try {
        write_file(path_, fmt::format("{}\n", wish.power.value));
        trouble_.clear();
    } catch (const Error& error) {
        trouble_ = error.what();
    }
}

}  // namespace mlstc::platform
