#pragma once

#include "cli/command_line.hpp"
#include "radio/air/settings.hpp"
#include "radio/energy.hpp"
#include "radio/model.hpp"
#include "radio/quantities.hpp"
#include "topology/planner.hpp"

namespace mlstc::cli {

/// The options that mlstcd and mlstc share.
struct RadioSettings {
    radio::Model model;
    radio::PowerRange limits;
    topology::PlanOptions planner{topology::Algorithm::romst_air};
    radio::Objective objective;
    radio::AirSettings air;
    std::optional<int> streams;  ///< If it is given.
    bool algorithm_given = false;
    bool rates_given = false;
    bool reference_loss_given = false;
    bool sensitivity_given = false;
    bool min_power_given = false;
    bool max_power_given = false;

    /// Their setters refer to this object.
    void add_options(std::vector<Option>& options, bool exact_too = false);
    /// Sets the defaults that follow from other options. Throws a UsageError if the options
    /// contradict each other.
    void complete();
    /// Puts what a radio tells of itself in place of the defaults. What was given stays. A
    /// frequency of 0 is not known.
    void learn(const std::optional<radio::Phy>& phy, unsigned frequency_mhz);
};

/// Whole dBm, or a power with its unit.
radio::Dbm parse_power(std::string_view text, radio::Limit limit = radio::Limit::maximum);

}  // namespace mlstc::cli
