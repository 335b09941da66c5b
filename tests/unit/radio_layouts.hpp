// Radio networks for the tests of the planner and of the airtime model.
#pragma once

#include <memory>

#include "radio/radio_network.hpp"
#include "unit/layouts.hpp"

namespace mlstc::test {

inline radio::Survey survey_of(const std::vector<Point>& places) {
    radio::Survey survey;
    for (const Point& p : places) survey.sites.push_back({radio::Position{{}, p[0], p[1]}});
    return survey;
}

/// Spread evenly over a square with this many square metres to a node.
inline std::vector<Point> scattered(Random& random, Index count, double area = 900) {
    const double side = std::sqrt(area * count);
    std::vector<Point> places(count);
    for (Point& place : places) place = {random.between(0, side), random.between(0, side), 0};
    return places;
}

/// The points of a 4 x 4 square as radios, in pieces or whole, and not all with the same limits.
inline radio::Survey random_survey(Random& random, const std::vector<Point>& points) {
    radio::Survey survey;
    const double scale = random.between(20, 70);
    for (const Point& p : points) {
        survey.sites.push_back({radio::Position{{}, p[0] * scale, p[1] * scale},
                                {{-5}, {random.chance(0.2) ? 15 : 20}}});
    }
    return survey;
}

/// With or without batteries, gateways and a hop's fixed cost.
inline void set_random_objective(Random& random, topology::Network& network) {
    std::vector<topology::Role> roles(network.size());
    const bool batteries = random.chance(0.3);
    const bool gateways = random.chance(0.3);
    for (topology::Role& role : roles) {
        if (batteries) role.battery = random.chance(0.3) ? topology::mains : random.between(1, 4);
        role.gateway = gateways && random.chance(0.15);
    }
    network.set_objective(random.chance(0.3) ? 4 : 0, roles);
}

inline Index pieces_without(const topology::Graph& graph, Index lost) {
    auto links = graph.links();
    std::erase_if(links, [&](Link link) { return link.a == lost || link.b == lost; });
    return topology::Pieces(graph.size(), links).count();
}

}  // namespace mlstc::test
