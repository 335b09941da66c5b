#include "protocol/view/position_check.hpp"

#include <fmt/core.h>

#include <cmath>

namespace mlstc::protocol {

using topology::Index;

void PositionCheck::advance(Clock& clock, Output& out, const View::Changes& changes) {
    stale_ = stale_ || changes.cards;
    if (!stale_ || !clock.due(checked_at_ + position_check_interval)) return;
    stale_ = false;
    checked_at_ = clock.now();
    const auto before = std::exchange(faults_, find());
    for (const PositionFault& fault : faults_) {
        const auto same = [&](const PositionFault& old) {
            return old.kind == fault.kind && std::ranges::count(fault.nodes, old.nodes[0]) > 0;
        };
        if (std::ranges::none_of(before, same)) out.warn(fault.text);
    }
}

std::vector<PositionFault> PositionCheck::find() const {
    const auto& members = view_.members();
    std::vector<std::optional<radio::Position>> positions;
    positions.reserve(members.size());
    for (const Record* member : members) positions.push_back(member->card.position);
    const auto in_metres = [&](Index u) {
        return positions[u] && positions[u]->frame == radio::Position::Frame::metres;
    };

    if (radio::are_degrees_as_metres(positions)) {
        PositionFault fault{
            "degrees",
            {},
            "the positions put most nodes within a metre, and look like degrees, so "
            "they are not used; give latitude and longitude as location, since "
            "position is in metres"};
        for (Index u = 0; u < members.size(); ++u) {
            if (in_metres(u)) fault.nodes.push_back(members[u]->card.name);
        }
        return {fault};
    }
    std::vector<PositionFault> faults;
    const Points points = radio::to_points(positions);
    for (Index u = 0; u < members.size(); ++u) {
        if (!positions[u] || points[u]) continue;
        const std::string& id = members[u]->card.name;
        const char* metres = "a position in metres";
        const char* degrees = "a location in degrees";
        faults.push_back({"other_frame",
                          {id},
                          fmt::format("{} gives {}, which is not used, since others give {}; give "
                                      "every node the same kind",
                                      quote(id), in_metres(u) ? metres : degrees,
                                      in_metres(u) ? degrees : metres)});
    }
    add_too_far(points, faults);
    faults.resize(std::min(faults.size(), max_position_faults));
    return faults;
}

// The pairs that are heard at a believable distance make groups. The largest is taken to be right.
void PositionCheck::add_too_far(const Points& points, std::vector<PositionFault>& faults) const {
    const auto& members = view_.members();
    // A measured link may have antennas and a clear path, so only free space bounds its length.
    radio::Model free_space = config_.model;
    free_space.exponent = std::min(free_space.exponent, 2.0);
    topology::Pieces groups(static_cast<Index>(members.size()));
    std::vector<std::pair<double, topology::Link>> too_far;
    for (const Record* member : members) {
        const Decibels most =
            config_.model.budget(member->card.limits.max) + Decibels{misplaced_by_db};
        const std::array reach{config_.model.distance(most), free_space.distance(most)};
        for (const auto& [node, loss] : member->card.heard) {
            const Record* other = view_.member(node);
            if (other == nullptr || !points[member->place] || !points[other->place]) continue;
            const double metres = std::sqrt(
                topology::distance_squared(*points[member->place], *points[other->place]));
            if (metres <= reach.at(loss != 0 ? 1 : 0)) {
                groups.join(member->place, other->place);
            } else {
                too_far.emplace_back(metres, topology::Link(member->place, other->place));
            }
        }
    }
    std::ranges::sort(too_far);
    for (const auto& [metres, link] : too_far) {
        const auto [blamed, other] = groups.size_of(link.a) < groups.size_of(link.b)
                                         ? std::pair(link.a, link.b)
                                         : std::pair(link.b, link.a);
        if (!groups.join(blamed, other)) continue;
        const std::string& id = members[blamed]->card.name;
        const std::string& hearer = members[other]->card.name;
        faults.push_back(
            {"too_far",
             {id, hearer},
             fmt::format("{} is heard by {}, but their positions are {:.1f} km apart; check the "
                         "position of {} first, or for a real link this long, path-loss-exponent",
                         quote(id), quote(hearer), metres / 1000, quote(id))});
    }
}

}  // namespace mlstc::protocol
