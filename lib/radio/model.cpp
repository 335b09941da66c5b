#include "radio/model.hpp"

#include <array>
#include <cmath>

namespace mlstc::radio {

double milliwatts(Dbm power) {
    // From a table, since libraries differ in the last digit of pow().
    constexpr std::array<double, 10> tenths{1.0,
                                            1.2589254117941673,
                                            1.5848931924611136,
                                            1.9952623149688795,
                                            2.51188643150958,
                                            3.1622776601683795,
                                            3.9810717055349722,
                                            5.011872336272722,
                                            6.309573444801933,
                                            7.943282347242816};
    constexpr std::array<double, 13> decades{1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1,
                                             1e1,  1e2,  1e3,  1e4,  1e5,  1e6};
    const int above = std::clamp(power, lowest_power, highest_power).value - lowest_power.value;
    return tenths[above % 10] * decades[above / 10];
}

Dbm to_dbm(double milliwatts) {
    return {static_cast<int>(std::lround(10 * std::log10(milliwatts)))};
}

Decibels first_metre_loss(unsigned frequency_mhz) {
    return {std::round(20 * std::log10(frequency_mhz) - 27.55)};
}

Model Model::at_width(int mhz) const {
    Model other = *this;
    if (!width_mhz) return other;
    other.sensitivity_dbm += extra_noise_db(mhz) - extra_noise_db(*width_mhz);
    other.width_mhz = mhz;
    return other;
}

Model Model::for_link(const RadioTraits& a, const RadioTraits& b) const {
    const auto phy = common_phy(a.phy, b.phy);
    Model link = phy ? at_width(phy->width_mhz) : *this;
    if (const auto least = std::max(a.least_signal_dbm, b.least_signal_dbm))
        link.sensitivity_dbm = std::max<double>(link.sensitivity_dbm, *least);
    if (const auto loss = std::max(a.reference_loss_db, b.reference_loss_db))
        link.reference_loss.value = std::max<double>(link.reference_loss.value, *loss);
    return link;
}

Decibels Model::loss(double metres) const {
    return {reference_loss.value + 10 * exponent * std::log10(std::max(metres, 1.0))};
}

double Model::distance(Decibels loss) const {
    return std::pow(10, (loss - reference_loss).value / (10 * exponent));
}

Dbm Model::power_for(Decibels loss) const {
    // A link that needs exactly a whole power must not get the next one from a rounding error.
    constexpr double rounding_error = 1e-9;
    const double needed = std::ceil(sensitivity_dbm + loss.value - rounding_error);
    return {static_cast<int>(std::clamp(needed, -1000.0, 1000.0))};
}

}  // namespace mlstc::radio
