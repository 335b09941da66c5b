#include "protocol/wire/records.hpp"

#include <cmath>

#include <wire.pb.h>

namespace mlstc::protocol {
namespace {

using radio::Position;

/// The most assignments that fit one entry, with room for fields to come.
constexpr std::size_t chunk_size = 64;
static_assert(chunk_size * max_plan_chunks >= max_members);

/// The first release lists this many.
constexpr int max_floors_received = 32;

bool is_power(int dbm) {
    return dbm >= radio::lowest_power.value && dbm <= radio::highest_power.value;
}

template <typename List>
std::vector<Station> first_of(const List& stations, std::size_t most) {
    return {stations.begin(), stations.begin() + std::min<std::size_t>(stations.size(), most)};
}

radio::RadioTraits traits_of(const wire::Card& card) {
    radio::RadioTraits traits;
    if (card.has_phy()) {
        const auto newest = static_cast<std::uint32_t>(radio::Standard::ax);
        traits.phy =
            radio::Phy{static_cast<radio::Standard>(std::min(card.phy().standard(), newest)),
                       static_cast<int>(card.phy().width()), static_cast<int>(card.phy().streams())}
                .allowed();
    }
    if (card.has_least_signal()) traits.least_signal_dbm = std::clamp(card.least_signal(), -255, 0);
    if (card.has_reference_loss()) traits.reference_loss_db = std::min(card.reference_loss(), 150U);
    return traits;
}

constexpr float rate_units_per_mbps = 10;

bool append_chunk(const wire::PlanChunk& chunk, ClusterPlan& plan) {
    if (chunk.version() != plan.version || chunk.powers_size() != chunk.nodes_size() ||
        chunk.parents_size() != chunk.nodes_size()) {
        return false;
    }
    for (int i = 0; i < chunk.nodes_size(); ++i) {
        const Handle previous = plan.assignments.empty() ? 0 : plan.assignments.back().node;
        if (chunk.nodes(i) <= previous || !is_power(chunk.powers(i))) return false;
        plan.assignments.push_back({chunk.nodes(i),
                                    {chunk.powers(i)},
                                    chunk.parents(i),
                                    i < chunk.loads_size() ? chunk.loads(i) : 0});
        if (i < chunk.slowest_rates_size()) {
            plan.assignments.back().slowest_mbps =
                static_cast<float>(chunk.slowest_rates(i)) / rate_units_per_mbps;
        }
    }
    const auto added = std::span(plan.assignments).last(chunk.nodes_size());
    for (const std::uint32_t place : chunk.wired()) {
        if (place >= added.size()) return false;
        added[place].wired = true;
    }
    return true;
}

std::optional<AirFigures> air_figures(const wire::PlanChunk& chunk) {
    const bool by_hops = chunk.routing() == wire::PlanChunk::HOPS;
    if (!by_hops && chunk.routing() != wire::PlanChunk::AIRTIME) return std::nullopt;
    for (const float share :
         {chunk.radiated_share(), chunk.capacity_share(), chunk.device_share()}) {
        if (!std::isfinite(share) || share < 0) return std::nullopt;
    }
    return AirFigures{{chunk.radiated_share(), chunk.capacity_share(), chunk.device_share()},
                      by_hops ? radio::Routing::hops : radio::Routing::airtime,
                      chunk.demand()};
}

}  // namespace

const Card::Neighbour* Card::lists(Handle node) const {
    const auto found = std::ranges::find(heard, node, &Neighbour::node);
    return found != heard.end() ? &*found : nullptr;
}

bool Card::measures() const {
    return std::ranges::any_of(heard, &Neighbour::loss);
}

std::optional<double> distance(const Card& a, const Card& b) {
    return a.position && b.position ? radio::distance(*a.position, *b.position) : std::nullopt;
}

bool Presence::watches(Handle node) const {
    return std::find(watching.begin(), watching.end(), node) != watching.end();
}

const ClusterPlan::Assignment* ClusterPlan::find(Handle node) const {
    const auto found = std::ranges::lower_bound(assignments, node, {}, &Assignment::node);
    return found != assignments.end() && found->node == node ? &*found : nullptr;
}

std::vector<Handle> ClusterPlan::backbone_of(Handle node) const {
    std::vector<Handle> neighbours;
    for (const Assignment& child : assignments) {
        const Handle parent = parent_of(child);
        if (child.node == node && parent != node) neighbours.push_back(parent);
        if (child.node != node && parent == node) neighbours.push_back(child.node);
    }
    return neighbours;
}

bool ClusterPlan::wired(Handle a, Handle b) const {
    const auto wired_to = [&](const Assignment* child, Handle parent) {
        return child != nullptr && child->wired && parent_of(*child) == parent;
    };
    return wired_to(find(a), b) || wired_to(find(b), a);
}

std::optional<std::uint32_t> ClusterPlan::depth_of(const Assignment& node) const {
    const Assignment* at = &node;
    for (std::uint32_t depth = 0; depth < assignments.size(); ++depth) {
        if (parent_of(*at) == at->node) return depth;
        at = &assignments[at->parent];
    }
    return std::nullopt;
}

std::string encode(const Card& card) {
    wire::Card out;
    out.set_name(card.name);
    out.set_priority(card.priority);
    out.set_station(card.station);
    out.set_min_power(card.limits.min.value);
    out.set_max_power(card.limits.max.value);
    if (card.position) {
        wire::Position& position = *out.mutable_position();
        position.set_wgs84(card.position->frame == Position::Frame::wgs84);
        position.set_x(card.position->x);
        position.set_y(card.position->y);
        if (card.position->z) position.set_z(*card.position->z);
    }
    if (card.role.battery) out.set_battery(*card.role.battery);
    out.set_gateway(card.role.gateway);
    out.set_moving(card.moving);
    out.set_complete(card.complete);
    if (card.horizon) out.set_horizon(*card.horizon);
    for (const auto& neighbour : card.heard) out.add_heard(neighbour.node);
    if (card.measures()) {
        for (const auto& neighbour : card.heard)
            out.mutable_losses()->push_back(static_cast<char>(neighbour.loss));
    }
    out.set_pauses(card.pauses);
    out.set_replans(card.replans);
    out.set_bridges(static_cast<std::uint32_t>(card.far_count));
    for (const auto& [node, power, kept] : card.floors) {
        wire::Card::Floor& floor = *out.add_floors();
        floor.set_node(node);
        floor.set_power(power.value);
        floor.set_kept(kept);
    }
    for (const auto& [station, loss, forgotten] : card.outsiders) {
        wire::Card::Outsider& outsider = *out.add_outsiders();
        outsider.set_station(station);
        outsider.set_loss(loss);
        outsider.set_forgotten(forgotten);
    }
    if (card.held_power) out.set_held_power(card.held_power->value);
    if (card.raised_power) out.set_raised_power(card.raised_power->value);
    if (const auto& phy = card.traits.phy) {
        out.mutable_phy()->set_standard(static_cast<std::uint32_t>(phy->standard));
        out.mutable_phy()->set_width(phy->width_mhz);
        out.mutable_phy()->set_streams(phy->streams);
    }
    if (card.traits.least_signal_dbm) out.set_least_signal(*card.traits.least_signal_dbm);
    if (card.traits.reference_loss_db) out.set_reference_loss(*card.traits.reference_loss_db);
    out.set_shared_with(card.shared_with.substr(0, max_interface_name));
    out.set_takes_wires(card.takes_wires);
    for (const Station port : first_of(card.wires.ports, max_wire_ports)) out.add_wire_ports(port);
    for (const Station port : first_of(card.wires.neighbours, max_wire_neighbours))
        out.add_wire_neighbours(port);
    return out.SerializeAsString();
}

std::optional<Card> decode_card(const std::string& body) {
    wire::Card in;
    if (!in.ParseFromString(body) || !is_valid_name(in.name()) || in.priority() > 255 ||
        !is_power(in.min_power()) || !is_power(in.max_power()) || in.min_power() > in.max_power() ||
        in.heard_size() > int{max_heard} || in.floors_size() > max_floors_received) {
        return std::nullopt;
    }
    Card card{in.name(),
              static_cast<std::uint8_t>(in.priority()),
              in.station(),
              {{in.min_power()}, {in.max_power()}}};
    if (in.has_position()) {
        const wire::Position& p = in.position();
        card.position = Position{p.wgs84() ? Position::Frame::wgs84 : Position::Frame::metres,
                                 p.x(), p.y(), p.has_z() ? std::optional(p.z()) : std::nullopt};
        if (card.position->fault() || card.position->is_no_fix()) card.position.reset();
    }
    if (in.battery() >= 1e-3 && in.battery() <= topology::mains) card.role.battery = in.battery();
    card.role.gateway = in.gateway();
    card.moving = in.moving();
    card.complete = in.complete();
    if (in.has_horizon()) card.horizon = std::min<std::uint32_t>(in.horizon(), unlimited_horizon);
    card.heard.reserve(in.heard_size());
    for (const Handle node : in.heard()) card.heard.push_back({node});
    for (std::size_t i = 0; i < std::min(card.heard.size(), in.losses().size()); ++i) {
        card.heard[i].loss = static_cast<std::uint8_t>(in.losses()[i]);
    }
    card.pauses = in.pauses();
    card.replans = in.replans();
    card.far_count = std::min<std::size_t>(in.bridges(), card.heard.size());
    for (const auto& floor : in.floors()) {
        if (!is_power(floor.power())) return std::nullopt;
        card.floors.push_back({floor.node(), {floor.power()}, floor.kept()});
    }
    for (const auto& outsider : in.outsiders()) {
        if (card.outsiders.size() == max_outsiders_listed) break;
        card.outsiders.push_back({outsider.station(),
                                  static_cast<std::uint8_t>(std::min(outsider.loss(), 255U)),
                                  outsider.forgotten()});
    }
    if (in.has_held_power()) card.held_power = card.limits.clamp({in.held_power()});
    if (in.has_raised_power()) card.raised_power = card.limits.clamp({in.raised_power()});
    card.traits = traits_of(in);
    if (is_valid_name(in.shared_with())) card.shared_with = in.shared_with();
    card.takes_wires = in.takes_wires();
    card.wires = {first_of(in.wire_ports(), max_wire_ports),
                  first_of(in.wire_neighbours(), max_wire_neighbours)};
    return card;
}

std::string encode(const Presence& presence) {
    wire::Presence out;
    for (const Handle node : presence.watching) out.add_watching(node);
    out.set_claim(presence.claim);
    out.set_plan(presence.plan);
    out.set_failed(presence.failed);
    out.set_busy(presence.busy);
    return out.SerializeAsString();
}

std::optional<Presence> decode_presence(const std::string& body) {
    wire::Presence in;
    if (!in.ParseFromString(body) || in.watching_size() > int{max_watched}) return std::nullopt;
    return Presence{{in.watching().begin(), in.watching().end()},
                    in.claim(),
                    in.plan(),
                    in.failed(),
                    in.busy()};
}

std::vector<std::string> encode(const ClusterPlan& plan) {
    const auto& all = plan.assignments;
    std::vector<std::string> chunks;
    for (std::size_t first = 0; first < all.size(); first += chunk_size) {
        wire::PlanChunk out;
        out.set_version(plan.version);
        out.set_chunks(static_cast<std::uint32_t>((all.size() + chunk_size - 1) / chunk_size));
        out.set_kind(static_cast<wire::PlanChunk::Kind>(plan.kind));
        out.set_two_way(plan.two_way);
        out.set_holding(plan.holding);
        if (plan.spread_power) out.set_spread_power(plan.spread_power->value);
        out.set_radiated_saving(plan.radiated_saving);
        out.set_device_saving(plan.device_saving);
        if (plan.air && first == 0) {
            out.set_routing(plan.air->routing == radio::Routing::hops ? wire::PlanChunk::HOPS
                                                                      : wire::PlanChunk::AIRTIME);
            out.set_radiated_share(static_cast<float>(plan.air->shares.radiated));
            out.set_capacity_share(static_cast<float>(plan.air->shares.capacity));
            out.set_device_share(static_cast<float>(plan.air->shares.device));
            out.set_demand(plan.air->demand_kbps);
        }
        for (std::size_t i = first; i < std::min(first + chunk_size, all.size()); ++i) {
            out.add_nodes(all[i].node);
            out.add_powers(all[i].power.value);
            out.add_parents(all[i].parent);
            out.add_loads(all[i].load);
            if (all[i].wired) out.add_wired(static_cast<std::uint32_t>(i - first));
            if (!plan.air) continue;
            out.add_slowest_rates(
                static_cast<std::uint32_t>(std::lround(all[i].slowest_mbps * rate_units_per_mbps)));
        }
        chunks.push_back(out.SerializeAsString());
    }
    return chunks;
}

std::optional<ClusterPlan> decode_plan(std::span<const std::string_view> chunks) {
    ClusterPlan plan;
    wire::PlanChunk chunk;
    for (std::size_t i = 0, count = 1; i < count; ++i) {
        if (i >= chunks.size() ||
            !chunk.ParseFromArray(chunks[i].data(), static_cast<int>(chunks[i].size()))) {
            return std::nullopt;
        }
        if (i == 0) {
            count = chunk.chunks();
            plan.version = chunk.version();
            plan.radiated_saving = chunk.radiated_saving();
            plan.device_saving = chunk.device_saving();
            plan.air = air_figures(chunk);
            plan.two_way = chunk.two_way();
            plan.holding = chunk.holding();
            if (chunk.has_spread_power()) plan.spread_power = {chunk.spread_power()};
            if (wire::PlanChunk::Kind_IsValid(chunk.kind())) {
                plan.kind = static_cast<ClusterPlan::Kind>(chunk.kind());
            }
        }
        if (!append_chunk(chunk, plan)) return std::nullopt;
    }
    const auto size = plan.assignments.size();
    const auto orphan = [&](const auto& assignment) { return assignment.parent >= size; };
    if (plan.version == 0 || size > max_members || std::ranges::any_of(plan.assignments, orphan)) {
        return std::nullopt;
    }
    return plan;
}

}  // namespace mlstc::protocol
