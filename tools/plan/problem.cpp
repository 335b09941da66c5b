#include "tools/plan/problem.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "radio/radio_network.hpp"
#include "topology/paper_network.hpp"

namespace mlstc::tools {

void ProblemOptions::add_options(std::vector<cli::Option>& options) {
    options.push_back(
        {"--model", "NAME", "radio, or paper for cost = distance^2 (radio)", [this](auto text) {
             paper_model = cli::choose(text, {"radio", "paper"}) == 1;
         }});
    options.push_back({"--max-range", "N", "The longest link under the paper's model",
                       [this](auto text) { max_range = number_within(text, 1e-9, 1e9); }});
    settings.add_options(options);
}

radio::PowerRange limits_of(const formats::LayoutNode& node, radio::PowerRange usual) {
    const radio::PowerRange limits{
        node.min_power.value_or(std::min(usual.min, node.max_power.value_or(usual.min))),
        node.max_power.value_or(std::max(usual.max, node.min_power.value_or(usual.max)))};
    if (limits.min > limits.max) throw Error("{}: min_power is above max_power", node.origin);
    return limits;
}

std::string list_ids(const std::vector<std::string>& ids) {
    constexpr std::size_t shown = 8;
    std::string list;
    for (std::size_t i = 0; i < std::min(shown, ids.size()); ++i) {
        list += (i == 0 ? "" : ", ") + ids[i];
    }
    return ids.size() > shown ? fmt::format("{} and {} more", list, ids.size() - shown) : list;
}

Problem::Problem(formats::Layout layout, const ProblemOptions& problem_options)
    : options(problem_options), warnings(std::move(layout.warnings)) {
    options.settings.check();
    if (!options.paper_model && options.max_range != topology::unreachable) {
        throw cli::UsageError(
            "--max-range is for --model paper; a radio's range follows --max-power");
    }
    for (auto& node : layout.nodes) {
        if (node.position) {
            nodes.push_back(std::move(node));
        } else {
            left_out.push_back(node.id);
        }
    }
    if (nodes.empty())
        throw Error("no node in the layout has a position, so nothing can be planned");
    if (!left_out.empty()) {
        warnings.push_back("left out for want of a position: " + list_ids(left_out));
    }
    std::ranges::sort(nodes, id_less, &formats::LayoutNode::id);

    if (options.paper_model) {
        std::vector<std::optional<radio::Position>> positions;
        for (const auto& node : nodes) positions.push_back(node.position);
        std::vector<topology::Point> points;
        for (const auto& point : radio::to_points(positions)) points.push_back(*point);
        network = std::make_unique<topology::PaperNetwork>(points, options.max_range);
        return;
    }
    radio::Survey survey;
    for (const auto& node : nodes) {
        survey.sites.push_back({node.position, limits_of(node, options.settings.limits)});
    }
    auto radios = std::make_unique<radio::RadioNetwork>(options.settings.model, std::move(survey));
    bridges = radios->bridges();
    network = std::move(radios);
}

}  // namespace mlstc::tools
