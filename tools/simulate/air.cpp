#include "tools/simulate/air.hpp"

#include <cmath>

#include "base/random.hpp"

namespace mlstc::sim {
namespace {

bool crosses(const Point& a, const Point& b, const Point& c, const Point& d) {
    const auto left_of = [](const Point& p, const Point& q, const Point& r) {
        return (q[0] - p[0]) * (r[1] - p[1]) > (q[1] - p[1]) * (r[0] - p[0]);
    };
    return left_of(a, b, c) != left_of(a, b, d) && left_of(c, d, a) != left_of(c, d, b);
}

}  // namespace

Air::Air(const radio::Model& model, std::vector<Point> places, Dbm strongest, double shadowing_db,
         std::uint64_t seed)
    : model_(model),
      places_(std::move(places)),
      strongest_(strongest),
      shadowing_db_(shadowing_db),
      seed_(seed),
      loss_(places_.size() * places_.size(), topology::unreachable) {
    compute_all();
}

void Air::compute(Index u, Index v) {
    const topology::Link pair(u, v);
    double total = model_.loss(std::sqrt(topology::distance_squared(places_[u], places_[v]))).value;
    if (shadowing_db_ > 0) {
        total +=
            shadowing_db_ * Random(mix(seed_) + std::uint64_t{pair.a} * size() + pair.b).normal();
    }
    for (const auto& [name, wall] : walls_) {
        if (crosses(places_[pair.a], places_[pair.b], wall.from, wall.to)) total += wall.amount;
    }
    if (cables_.contains(pair)) total = 0;
    for (const auto& way : {std::pair(u, v), std::pair(v, u)}) {
        loss_[std::size_t{way.first} * size() + way.second] =
            blocked_.contains(way) ? topology::unreachable : total;
    }
}

void Air::compute_all() {
    for (Index u = 0; u < size(); ++u) {
        for (Index v = 0; v < u; ++v) compute(u, v);
    }
    audiences_.assign(size(), std::nullopt);
}

void Air::move(Index node, const Point& to) {
    places_[node] = to;
    for (Index other = 0; other < size(); ++other) {
        if (other == node) continue;
        const bool heard_before = reaches(other, node, strongest_);
        compute(node, other);
        if (heard_before || reaches(other, node, strongest_)) audiences_[other].reset();
    }
    audiences_[node].reset();
}

void Air::add_wall(const Step& wall) {
    walls_[wall.name] = wall;
    compute_all();
}

void Air::remove_wall(const std::string& name) {
    walls_.erase(name);
    compute_all();
}

void Air::block(Index from, Index to, bool blocked) {
    if (from == to) return;
    if (blocked) blocked_.emplace(from, to);
    if (!blocked) blocked_.erase({from, to});
    compute(from, to);
    audiences_[from].reset();
}

void Air::set_cable(Index a, Index b, bool laid) {
    if (a == b) return;
    if (laid) cables_.emplace(a, b);
    if (!laid) cables_.erase({a, b});
    compute_all();
}

std::span<const Air::Path> Air::audience(Index from, Dbm power) const {
    auto& paths = audiences_[from];
    if (!paths) {
        paths.emplace();
        for (Index to = 0; to < size(); ++to) {
            if (reaches(from, to, strongest_)) paths->push_back({loss(from, to), to});
        }
        std::ranges::stable_sort(*paths, {}, &Path::loss);
    }
    return {paths->begin(),
            std::ranges::upper_bound(*paths, model_.budget(power).value, {}, &Path::loss)};
}

std::vector<topology::Link> Air::links(std::span<const std::optional<Dbm>> powers) const {
    std::vector<topology::Link> result;
    for (Index u = 0; u < size(); ++u) {
        if (!powers[u]) continue;
        for (const auto& [ignored, v] : audience(u, *powers[u])) {
            if (u < v && powers[v] && reaches(v, u, *powers[v])) result.emplace_back(u, v);
        }
    }
    return result;
}

}  // namespace mlstc::sim
