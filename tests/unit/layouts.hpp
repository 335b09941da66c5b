// Layouts and plain reference computations for the planner's tests.
#pragma once

#include <fstream>
#include <map>
#include <string>
#include <vector>

#include "base/random.hpp"
#include "base/text.hpp"
#include "topology/paper/paper_network.hpp"

namespace mlstc::test {

using topology::Index;
using topology::Link;
using topology::Point;
using Row = std::map<std::string, std::string>;

inline std::vector<Row> fixture_rows(const std::string& name) {
    std::ifstream file(FIXTURES "/" + name + ".csv");
    std::string header;
    std::getline(file, header);
    const auto columns = split(header, ',');
    std::vector<Row> rows;
    for (std::string line; std::getline(file, line);) {
        const auto cells = split(line, ',');
        Row& row = rows.emplace_back();
        for (std::size_t i = 0; i < cells.size(); ++i) row[std::string(columns[i])] = cells[i];
    }
    return rows;
}

inline std::vector<Point> fixture_places(const std::string& name) {
    std::vector<Point> points;
    for (Row& row : fixture_rows(name))
        points.push_back({std::stod(row["x"]), std::stod(row["y"]), 0});
    return points;
}

inline std::vector<Row> paper_rows(const std::string& name) {
    return fixture_rows("paper/" + name);
}

inline topology::PaperNetwork paper_layout(const std::string& name) {
    return topology::PaperNetwork(fixture_places("paper/" + name));
}

/// Within a 4 x 4 square: uniform, on a grid full of ties and shared spots, or in flat 3-D clumps.
inline std::vector<Point> random_points(Random& random, Index count) {
    const auto kind = random.below(3);
    std::vector<Point> points;
    for (Index i = 0; i < count; ++i) {
        const double x = random.between(0, 4);
        const double y = random.between(0, 4);
        if (kind == 0) points.push_back({x, y, 0});
        if (kind == 1) points.push_back({random.below(6) * 0.75, random.below(6) * 0.75, 0});
        if (kind == 2) points.push_back({x / 8 + random.below(3) * 1.7, y / 8, random.unit() / 4});
    }
    return points;
}

/// Loads found by walking every shortest path of every pair.
struct WalkedLoads {
    std::vector<double> even;
    std::vector<double> worst;

    explicit WalkedLoads(const topology::Graph& graph) : even(graph.size()), worst(graph.size()) {
        for (Index s = 0; s < graph.size(); ++s) {
            std::vector<std::vector<Index>> paths{{s}};
            std::vector<bool> reached(graph.size());
            reached[s] = true;
            while (!paths.empty()) {
                std::map<Index, std::vector<std::vector<Index>>> by_target;
                for (const auto& path : paths) {
                    for (Index t = 0; t < graph.size(); ++t) {
                        if (!reached[t] && graph.has(path.back(), t)) by_target[t].push_back(path);
                    }
                }
                paths.clear();
                for (auto& [t, ways] : by_target) {
                    reached[t] = true;
                    charge(ways);
                    for (auto& way : ways) paths.emplace_back(way).push_back(t);
                }
            }
        }
    }

private:
    void charge(const std::vector<std::vector<Index>>& ways) {
        std::map<Index, double> senders;
        for (const auto& way : ways) {
            for (const Index node : way) senders[node] += 1.0 / static_cast<double>(ways.size());
        }
        for (const auto& [node, share] : senders) {
            even[node] += share;
            worst[node] += 1;
        }
    }
};

}  // namespace mlstc::test
