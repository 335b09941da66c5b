#pragma once

#include <map>
#include <set>
#include <span>

#include "radio/model.hpp"
#include "tools/simulate/scenario.hpp"

namespace mlstc::sim {

using radio::Dbm;

/// The true loss between nodes, which their own model may not know: shadowing, walls, dead
/// directions. It says who can hear whom, and knows nothing of packets.
class Air {
public:
    struct Path {
        double loss;
        Index to;
    };

    Air(const radio::Model& model, std::vector<Point> places, Dbm strongest, double shadowing_db,
        std::uint64_t seed);

    Index size() const { return static_cast<Index>(places_.size()); }
    const Point& place(Index node) const { return places_[node]; }
    void move(Index node, const Point& to);
    void add_wall(const Step& wall);
    void remove_wall(const std::string& name);
    void block(Index from, Index to, bool blocked);
    /// A cable loses nothing, whatever the powers.
    void set_cable(Index a, Index b, bool laid);
    bool cabled(Index a, Index b) const { return cables_.contains({a, b}); }

    double loss(Index from, Index to) const { return loss_[std::size_t{from} * size() + to]; }
    bool reaches(Index from, Index to, Dbm power) const {
        return loss(from, to) <= model_.budget(power).value;
    }
    /// Whom this power reaches, nearest first.
    std::span<const Path> audience(Index from, Dbm power) const;
    /// The two-way links at these powers. A node with no power is off.
    std::vector<topology::Link> links(std::span<const std::optional<Dbm>> powers) const;

private:
    void compute(Index u, Index v);
    void compute_all();

    radio::Model model_;
    std::vector<Point> places_;
    Dbm strongest_;
    double shadowing_db_;
    std::uint64_t seed_;
    std::map<std::string, Step> walls_;
    std::set<std::pair<Index, Index>> blocked_;
    std::set<topology::Link> cables_;
    std::vector<double> loss_;
    mutable std::vector<std::optional<std::vector<Path>>> audiences_;  ///< Filled on demand.
};

}  // namespace mlstc::sim
