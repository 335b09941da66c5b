#include "cli/radio_options.hpp"

#include "base/text.hpp"
#include "cli/rate_table_file.hpp"

namespace mlstc::cli {
namespace {

std::optional<int> integer_or_auto(std::string_view text, int most) {
    return text == "auto" ? std::nullopt : std::optional(integer_within(text, 1, most));
}

void add_objective_options(radio::Objective& objective, std::vector<Option>& options) {
    using radio::Objective;
    options.push_back(
        {"--device", "NAME",
         fmt::format("The kind of board, for battery figures: {} (pi)", radio::device_names),
         [&](auto text) {
             radio::gamma_of(text);
             objective.device = text;
         },
         "device"});
    options.push_back(
        {"--gamma", "COST", "In place of --device: a hop's fixed cost, in mW or distance^2",
         [&](auto text) { objective.gamma = number_within(text, 0, 1e12); }, "device"});
    options.push_back({"--objective", "ENERGY",
                       "What to minimise: radiated, device, or auto for device if --device or "
                       "--gamma is given (auto)",
                       [&](auto text) {
                           objective.kind = static_cast<Objective::Kind>(
                               choose(text, {"auto", "radiated", "device"}));
                       }});
    options.push_back(
        {"--traffic", "KIND", "pairs, gateways, or auto for gateways if --gateway is given (auto)",
         [&](auto text) {
             objective.traffic =
                 static_cast<Objective::Traffic>(choose(text, {"auto", "pairs", "gateways"}));
         }});
}

void add_air_options(RadioSettings& settings, std::vector<Option>& options) {
    radio::AirSettings& air = settings.air;
    options.push_back(
        {"--rates", "PRESET",
         fmt::format(
             "The data rates of {}; or auto, for those of mlstcd's radio, or else {} (auto)",
             radio::preset_names(), radio::default_preset),
         [&](auto text) {
             settings.rates_given = text != "auto";
             air.table = radio::preset_named(settings.rates_given ? text : radio::default_preset);
         },
         "rates"});
    options.push_back({"--rate-table", "CSV", "In place of --rates: a card's own mbps,signal_dbm",
                       [&](auto text) {
                           air.table = read_rate_table(std::string(text));
                           settings.rates_given = true;
                       },
                       "rates"});
    options.push_back(
        {"--streams", "N",
         "The spatial streams, or auto for 1, or under --rates auto for mlstcd's radio's (auto)",
         [&](auto text) { settings.streams = integer_or_auto(text, radio::max_streams); }});
    options.push_back({"--packet-size", "BYTES",
                       fmt::format("The traffic's UDP payload ({})", air.packet_bytes),
                       [&](auto text) { air.packet_bytes = integer_within(text, 1, 2304); }});
    options.push_back(
        {"--aggregation", "N",
         "The packets that a busy link sends in one frame, or auto for 64 from 802.11n on (auto)",
         [&](auto text) { air.aggregation = integer_or_auto(text, 256); }});
}

}  // namespace

radio::Dbm parse_power(std::string_view text, radio::Limit limit) {
    // Whoever writes dBm can say which whole one they mean.
    if (parse_number(text))
        return {integer_within(text, radio::lowest_power.value, radio::highest_power.value)};
    return whole_dbm(radio::parse_dbm(text), limit);
}

void RadioSettings::add_options(std::vector<Option>& options, bool exact_too) {
    const auto number = [&](const char* name, const char* value, const char* help, double& target,
                            double low, double high) {
        options.push_back(
            {name, value, fmt::format("{} ({:g})", help, target),
             [&target, low, high](auto text) { target = number_within(text, low, high); }});
    };
    const auto power = [&](const char* name, const char* help, radio::Limit limit,
                           radio::Dbm& target, bool& given) {
        options.push_back({name, "DBM", fmt::format("{} ({})", help, target.value),
                           [limit, &target, &given](auto text) {
                               target = parse_power(text, limit);
                               given = true;
                           }});
    };
    options.push_back(
        {"--algorithm", "NAME",
         fmt::format("{} ({})", topology::algorithm_names(exact_too), name_of(planner.algorithm)),
         [this, exact_too](auto text) {
             planner.algorithm = topology::algorithm_named(text, exact_too);
             algorithm_given = true;
         }});
    number("--min-capacity", "SHARE",
           "The share of full power's capacity, 0 to 1, that romst-air and common-power keep",
           planner.min_capacity, 0, 1);
    options.push_back({"--max-degree", "N", "OMST and ROMST give no node more links than this",
                       [this](auto text) { planner.max_degree = integer_within(text, 2, 1000); }});
    options.push_back({"--paths", "K",
                       "The most paths for each pair, in the multipath algorithms (3)",
                       [this](auto text) { planner.max_paths = integer_within(text, 1, 1000); }});
    options.push_back({"--redundancy", "N",
                       "2 survives the loss of any one node, where full power would (1)",
                       [this](auto text) { planner.redundancy = integer_within(text, 1, 2); }});
    options.push_back(
        {"--search-seed", "N", "A search gives the same plan for the same seed (1)",
         [this](auto text) { planner.seed = integer_within(text, 0, 1'000'000'000); }});
    number("--search-effort", "FACTOR", "Scales the work of romst-air and romst-plus",
           planner.effort, 0, 1000);
    add_objective_options(objective, options);
    options.push_back(
        {"--reference-loss", "DB",
         fmt::format("Path loss at one metre; mlstcd's default follows its band ({:g})",
                     model.reference_loss.value),
         [this](auto text) {
             model.reference_loss = {number_within(text, 0, 150)};
             reference_loss_given = true;
         }});
    number("--path-loss-exponent", "N", "2 in free space, 4 indoors", model.exponent, 0.5, 10);
    options.push_back(
        {"--sensitivity", "DBM",
         fmt::format("The weakest usable signal; higher by default with some rates ({:g})",
                     model.sensitivity_dbm),
         [this](auto text) {
             model.sensitivity_dbm = number_within(text, -150, 0);
             sensitivity_given = true;
         }});
    add_air_options(*this, options);
    number("--margin", "DB", "Fade margin for a link that is modelled", model.margin.value, 0, 60);
    number("--measured-margin", "DB", "Fade margin for a link that is measured",
           model.measured_margin.value, 0, 60);
    power("--min-power", "The lowest transmit power", radio::Limit::minimum, limits.min,
          min_power_given);
    power("--max-power", "Full power, used whenever the node is in doubt", radio::Limit::maximum,
          limits.max, max_power_given);
}

void RadioSettings::learn(const std::optional<radio::Phy>& phy, unsigned frequency_mhz) {
    if (frequency_mhz != 0 && !reference_loss_given)
        model.reference_loss = radio::first_metre_loss(frequency_mhz);
    if (air.table.phy) {
        radio::Phy chosen = rates_given ? *air.table.phy : phy.value_or(radio::Phy{});
        chosen.streams = streams.value_or(chosen.streams);
        if (chosen.allowed() != air.table.phy) air.table = radio::preset_of(chosen);
        if (!rates_given && chosen.standard == radio::Standard::legacy && frequency_mhz > 3000)
            air.table = radio::preset_named("802.11a");
    }
    if (sensitivity_given) return;
    model.sensitivity_dbm = std::max(radio::Model().sensitivity_dbm,
                                     air.table.rates[0].signal_dbm + radio::lossy_range_db);
    if (air.table.phy) model.width_mhz = air.table.phy->width_mhz;
}

void RadioSettings::complete() {
    learn(std::nullopt, 0);
    if (rates_given && streams && (!air.table.phy || air.table.phy->streams != streams)) {
        throw UsageError(
            "the rates of {} are not for --streams {}; leave that out, or give other --rates",
            quote(air.table.name), *streams);
    }
    const double slowest_dbm = air.table.rates[0].signal_dbm;
    if (!air.table.phy && model.sensitivity_dbm < slowest_dbm) {
        throw UsageError(
            "--sensitivity {:g} is under the {:g} dBm that the slowest rate of {} needs; raise it, "
            "or add the slower rates",
            model.sensitivity_dbm, slowest_dbm, quote(air.table.name));
    }
    if (limits.min > limits.max) {
        throw UsageError("--min-power {} is above --max-power {}; lower the one or raise the other",
                         limits.min.value, limits.max.value);
    }
}

}  // namespace mlstc::cli
