#include "cli/radio_options.hpp"

#include "base/text.hpp"

namespace mlstc::cli {

radio::Dbm parse_power(std::string_view text) {
    return {integer_within(text, radio::lowest_power.value, radio::highest_power.value)};
}

void RadioSettings::add_options(std::vector<Option>& options) {
    const auto number = [&](const char* name, const char* value, const char* help, double& target,
                            double low, double high) {
        options.push_back(
            {name, value, fmt::format("{} ({:g})", help, target),
             [&target, low, high](auto text) { target = number_within(text, low, high); }});
    };
    const auto power = [&](const char* name, const char* help, radio::Dbm& target) {
        options.push_back({name, "DBM", fmt::format("{} ({})", help, target.value),
                           [&target](auto text) { target = parse_power(text); }});
    };
    options.push_back(
        {"--algorithm", "NAME",
         fmt::format("{} ({})", topology::algorithm_names(), name_of(planner.algorithm)),
         [this](auto text) { planner.algorithm = topology::algorithm_named(text); }});
    options.push_back({"--max-degree", "N", "OMST and ROMST give no node more links than this",
                       [this](auto text) { planner.max_degree = integer_within(text, 2, 1000); }});
    number("--reference-loss", "DB", "Path loss at one metre", model.reference_loss.value, 0, 150);
    number("--path-loss-exponent", "N", "2 in free space, 4 indoors", model.exponent, 0.5, 10);
    number("--sensitivity", "DBM", "The weakest usable signal", model.sensitivity_dbm, -150, 0);
    number("--margin", "DB", "In hand on a modelled link", model.margin.value, 0, 60);
    number("--measured-margin", "DB", "In hand on a measured link", model.measured_margin.value, 0,
           60);
    power("--min-power", "The least transmit power", limits.min);
    power("--max-power", "The most, and the safe power", limits.max);
}

void RadioSettings::check() const {
    if (limits.min > limits.max) {
        throw UsageError("--min-power {} is above --max-power {}; lower the one or raise the other",
                         limits.min.value, limits.max.value);
    }
}

}  // namespace mlstc::cli
