#include "protocol/leader/planning.hpp"

#include <functional>
#include <unordered_map>

#include "base/text.hpp"
#include "protocol/leader/traffic_goals.hpp"
#include "protocol/leader/two_way_levels.hpp"
#include "protocol/leader/wired_links.hpp"
#include "protocol/timings.hpp"
#include "radio/air/mesh_model.hpp"
#include "topology/graph/spanning_forest.hpp"

namespace mlstc::protocol {
namespace {

using radio::Observation;
using topology::Grade;
using topology::Index;
using topology::Levels;
using topology::Link;
using topology::no_node;
using topology::unreachable;

/// One observation of each pair, out of what its two ends said.
std::vector<Observation> merged(std::vector<Observation> reports) {
    std::ranges::sort(reports, {}, &Observation::link);
    std::size_t kept = 0;
    for (const Observation& report : reports) {
        if (kept == 0 || reports[kept - 1].link != report.link) {
            reports[kept++] = report;
            continue;
        }
        Observation& whole = reports[kept - 1];
        whole.heard = whole.heard || report.heard;
        for (const auto end : {&Observation::a, &Observation::b}) {
            (whole.*end).floor = std::max((whole.*end).floor, (report.*end).floor);
            if ((report.*end).loss) (whole.*end).loss = (report.*end).loss;
        }
    }
    reports.erase(reports.begin() + static_cast<std::ptrdiff_t>(kept), reports.end());
    reports.shrink_to_fit();
    return reports;
}

double mean_dbm(const Levels& levels) {
    double sum = 0;
    for (const double level : levels) sum += radio::to_dbm(level).value;
    return sum / static_cast<double>(levels.size());
}

Levels highest(Levels levels, const Levels& others) {
    for (Index u = 0; u < levels.size(); ++u) levels[u] = std::max(levels[u], others[u]);
    return levels;
}

/// Such positions would put all nodes on one spot, at the lowest power.
void drop_degrees_as_metres(std::vector<PlanRequest::Member>& members) {
    std::vector<std::optional<radio::Position>> positions;
    positions.reserve(members.size());
    for (const auto& member : members) positions.push_back(member.card.position);
    if (!radio::are_degrees_as_metres(positions)) return;
    for (auto& member : members) {
        auto& position = member.card.position;
        if (position && position->frame == radio::Position::Frame::metres) position.reset();
    }
}

class Planner {
public:
    /// With `counts_floors`, it plans round the floors that nodes keep by themselves.
    Planner(PlanRequest request, bool counts_floors)
        : request_(std::move(request)),
          counts_floors_(counts_floors),
          index_(index_members()),
          wired_(wired_links(request_)),
          network_(request_.config.model, survey()),
          air_(model_for_demand(request_, network_)) {
        std::vector<topology::Role> roles;
        for (const auto& [node, card, watching, load] : request_.members) {
            roles.push_back(card.role);
            if (load && load->charge_percent) roles.back().charge = *load->charge_percent / 100.0;
        }
        request_.config.objective.apply(network_, std::move(roles));
        asked_capacity_ = request_.config.planner.min_capacity;
        traffic_ = traffic_capacity(request_, air_, full_levels(network_));
        request_.config.planner.min_capacity = std::max(asked_capacity_, traffic_.to_plan);
    }

    PlanResult run(const std::function<bool()>& must_stop) const {
        const auto serial = request_.serial;
        if (request_.goal == Goal::recheck) return {serial, full_power(Kind::recheck)};
        if (request_.members[index_of(request_.leader)].card.paused()) {
            const bool needed = request_.goal == Goal::replace || request_.goal == Goal::hold;
            return {serial, needed ? full_power(Kind::paused) : std::nullopt};
        }
        if (request_.goal == Goal::hold) return {serial, hold()};
        return search(must_stop);
    }

private:
    using Goal = PlanRequest::Goal;
    using Kind = ClusterPlan::Kind;

    /// Gives no plan if the one in force should stand.
    PlanResult search(const std::function<bool()>& must_stop) const {
        PlanResult result{request_.serial};
        auto current = levels_in_force();
        const bool may_stand =
            request_.goal != Goal::replace && current && request_.in_force->kind == Kind::normal;
        const bool has_margin = may_stand && (counts_floors_ || !lacks_margin(*current));
        const bool overspent = has_margin && !counts_floors_ && overspends(*current);
        if (has_margin && !overspent && request_.goal == Goal::keep_margin) return result;
        if (counts_floors_ && !may_stand) return result;
        const Levels spent =
            may_stand ? highest(*current, raises(request_.in_force.get())) : Levels();
        if (counts_floors_) current = spent;
        const topology::PlanOptions& options = request_.config.planner;
        std::optional<radio::Forecast> standing;
        if (has_margin && plans_by_airtime(options.algorithm)) standing = forecast(*current);
        const bool healthy = has_margin && !(standing && lacks_capacity(*standing));

        const bool two_way =
            request_.config.needs_two_way_links() && plans_by_airtime(options.algorithm);
        const bool afresh = (healthy || (has_margin && traffic_.needed > 0)) && !overspent;
        Levels levels =
            two_way ? two_way_levels(network_, air_, request_.config, must_stop)
                    : plan_levels(network_, options,
                                  {afresh ? Levels() : established_levels(), {}, must_stop, &air_});
        const bool unsteady = request_.unsteady || (may_stand && (!has_margin || overspent));
        const auto spread_power =
            spread_load(levels, unsteady && plans_by_airtime(options.algorithm));
        const radio::Forecast fresh = forecast(levels);
        const Levels to_spend = may_stand ? highest(levels, raises_after(levels)) : Levels();
        const bool cooler =
            overspent && heat(to_spend).most() < (1 - min_cooling_share) * heat(spent).most();
        if (healthy && !cooler) {
            if (request_.goal == Goal::keep_margin) return result;
            const double share = heat_ratio(levels, fresh, *current, standing);
            if (!is_clear_gain(levels, *current, share, mean_dbm(spent) - mean_dbm(to_spend)))
                return result;
        }
        result.for_gain = !may_stand || (has_margin && !cooler);
        if (!result.for_gain && request_.links_flap) return {result.serial, hold()};
        result.plan = assemble(levels, [&](Index u, Index v) { return rank(levels, u, v); });
        if (result.plan) {
            result.plan->two_way = two_way;
            result.plan->spread_power = spread_power;
            add_figures(*result.plan, levels, fresh);
        }
        const bool unsafe_before = request_.goal != Goal::replace && current &&
                                   request_.in_force->kind == Kind::no_safe_plan;
        if (!result.plan && !unsafe_before && !has_margin)
            result.plan = full_power(Kind::no_safe_plan);
        return result;
    }

    bool lacks_capacity(const radio::Forecast& standing) const {
        // Busy nodes go by the share that the plan states, which may be for other traffic.
        const auto& stated = request_.in_force->air;
        return standing.shares.capacity <
                   tolerated_capacity_share * std::max(asked_capacity_, traffic_.needed) ||
               (stated && stated->shares.capacity < tolerated_capacity_share * traffic_.needed);
    }

    /// At the hottest node, by the measure that the algorithm goes by.
    double heat_ratio(const Levels& levels, const radio::Forecast& fresh, const Levels& current,
                      const std::optional<radio::Forecast>& standing) const {
        return standing ? fresh.objective_share / standing->objective_share
                        : e_max_worst(network_, levels) / e_max_worst(network_, current);
    }

    bool is_clear_gain(const Levels& fresh, const Levels& current, double hottest_share,
                       double mean_gain_db) const {
        if (!air_.has_demand())
            return hottest_share < 1 - min_gain_share || mean_gain_db >= min_gain_db;
        // A plan for all pairs spends spare power on capacity, so its mean is higher by design.
        const auto& standing = request_.in_force->air;
        const bool alike = standing && standing->demand_kbps > 0;
        const auto gains = [&](double share) {
            return share < 1 - min_demand_gain_share ||
                   (alike && share <= 1 && mean_gain_db >= min_demand_gain_db);
        };
        return gains(hottest_share) && gains(heat_ratio_in_doubt(air_, fresh, current));
    }

    /// How good a link is for the backbone; lower is better. First comes 0 if the link was heard
    /// and 1 if it is only modelled, and then its span.
    using Rank = std::pair<int, double>;
    static constexpr Rank no_link{2, unreachable};

    /// The power that each node keeps by itself, with this plan's backbone.
    Levels raises(const ClusterPlan* plan) const {
        Levels levels(network_.size());
        for (Index u = 0; u < levels.size(); ++u) {
            const auto& [node, card, watching, load] = request_.members[u];
            std::optional<Dbm> raised = card.raised_power;
            for (const auto& floor : card.floors) {
                if (floor.kept && plan &&
                    std::ranges::count(plan->backbone_of(node), floor.node) > 0)
                    raised = std::max<std::optional<Dbm>>(raised, floor.power);
            }
            if (raised) levels[u] = radio::milliwatts(card.limits.clamp(*raised));
        }
        return levels;
    }

    Levels raises_after(const Levels& levels) const {
        const auto plan = assemble(levels, [&](Index u, Index v) { return rank(levels, u, v); });
        return raises(plan ? &*plan : nullptr);
    }

    std::optional<ClusterPlan> hold() const {
        auto plan = full_power(ClusterPlan::Kind::no_safe_plan);
        if (plan) plan->holding = true;
        return plan;
    }

    /// What the hottest node radiates, as a share of what it would at full power.
    struct Heat {
        double by_flows = 1;  ///< The paper's measure.
        double by_airtime = 1;

        double most() const { return std::max(by_flows, by_airtime); }
        bool exceeds(const Heat& limit) const {
            return by_flows > std::max(limit.by_flows, 1.0) ||
                   by_airtime > std::max(limit.by_airtime, 1.0);
        }
    };

    Heat heat(const Levels& levels) const {
        const double by_airtime = forecast(levels).shares.radiated;
        // The paper's measure knows of no demand.
        if (air_.has_demand()) return {by_airtime, by_airtime};
        return {1 - radio::Savings(network_, levels, 0).radiated.saving(), by_airtime};
    }

    /// Whether what the nodes have added to the plan in force makes it worse than full power.
    bool overspends(const Levels& current) const {
        const Levels raised = highest(current, raises(request_.in_force.get()));
        const Levels planned = assigned_levels();
        return raised != planned && heat(raised).exceeds(heat(planned));
    }

    /// A node that is raised while it relays for many can radiate more than any node would at full
    /// power. Then all nodes get a least power, which opens other paths. Returns that, if it is
    /// needed. Unless `strict`, an algorithm is not blamed for what its own plan does.
    std::optional<Dbm> spread_load(Levels& levels, bool strict) const {
        const Levels raised = raises_after(levels);
        if (!strict && highest(levels, raised) == levels) return std::nullopt;
        const Heat limit = strict ? Heat{} : heat(levels);
        const Levels full = full_levels(network_);
        std::optional<Dbm> least;
        while (levels != full && heat(highest(levels, raised)).exceeds(limit)) {
            least = {least.value_or(radio::to_dbm(std::ranges::min(levels))).value +
                     spread_step_db};
            for (Index u = 0; u < levels.size(); ++u)
                levels[u] = std::min(std::max(levels[u], radio::milliwatts(*least)), full[u]);
        }
        return least;
    }

    std::unordered_map<Handle, Index> index_members() {
        std::ranges::sort(request_.members, [](const auto& a, const auto& b) {
            return a.card.name != b.card.name ? id_less(a.card.name, b.card.name) : a.node < b.node;
        });
        std::unordered_map<Handle, Index> index;
        for (Index u = 0; u < request_.members.size(); ++u) index[request_.members[u].node] = u;
        return index;
    }

    Index index_of(Handle node) const {
        const auto found = index_.find(node);
        return found != index_.end() ? found->second : no_node;
    }

    bool watched(Index u, Index v) const {
        const auto lists = [&](Index from, Index to) {
            const auto& list = request_.members[from].watching;
            return std::ranges::find(list, request_.members[to].node) != list.end();
        };
        return lists(u, v) && lists(v, u);
    }

    /// Whether the listener's card shows that it does not hear the speaker: the speaker is not
    /// listed, though it is within the horizon, or though a plan has tried their link.
    bool denies(Index listener, Index speaker, std::optional<Decibels> loss_back) const {
        if (listener == no_node) return false;
        const Card& card = request_.members[listener].card;
        const Handle node = request_.members[speaker].node;
        if (!card.horizon || card.lists(node) != nullptr) return false;
        const bool excluded = std::ranges::any_of(card.floors, [&](const Card::Floor& floor) {
            return floor.node == node && !floor.kept && floor.power > card.limits.max;
        });
        if (excluded || card.horizon == unlimited_horizon) return true;
        if (measures(card)) return loss_back && loss_back->value + max_asymmetry_db < *card.horizon;
        const auto metres = distance(card, request_.members[speaker].card);
        return metres && request_.config.model.loss(*metres).value < *card.horizon;
    }

    bool measures(const Card& card) const { return request_.config.measure && card.measures(); }

    bool is_wired(Link link) const { return std::ranges::binary_search(wired_, link); }

    radio::Survey survey() const {
        radio::Survey survey{.trust_model = request_.trust_model, .by_few_frames = true};
        std::vector<Observation> reports;
        for (Index u = 0; u < request_.members.size(); ++u) {
            const auto& [node, card, watching, load] = request_.members[u];
            radio::Site& site = survey.sites.emplace_back(radio::Site{card.position, card.limits});
            site.limits.min = card.held_power.value_or(site.limits.min);
            if (card.moving) site.limits.min = site.limits.max;
            if (card.horizon) site.horizon = Decibels{static_cast<double>(*card.horizon)};
            site.measures = measures(card);
            site.traits = card.traits;
            const auto observe = [&](Handle other, bool heard, Observation::End own,
                                     Observation::End theirs = {}) {
                const Index v = index_of(other);
                if (v == no_node || v == u) return;
                reports.push_back(u < v ? Observation{{u, v}, heard, own, theirs}
                                        : Observation{{u, v}, heard, theirs, own});
            };
            for (const auto& neighbour : card.heard) {
                std::optional<Decibels> loss;
                if (site.measures && neighbour.loss != 0)
                    loss = {static_cast<double>(neighbour.loss)};
                if (!denies(index_of(neighbour.node), u, loss))
                    observe(neighbour.node, true, {}, {loss});
            }
            for (const auto& floor : card.floors) {
                if (!floor.kept || counts_floors_) observe(floor.node, false, {{}, floor.power});
            }
            // A capped list may lack a far neighbour that is all that holds the cluster together.
            if (request_.config.policy->radio_proves_links) continue;
            for (const Handle other : watching) observe(other, true, {});
        }
        std::erase_if(reports, [&](const Observation& seen) { return is_wired(seen.link); });
        for (const Link link : wired_) reports.push_back(Observation::of_wire(link));
        survey.observations = merged(std::move(reports));
        return survey;
    }

    /// A measured link that has never failed. As backbone, its ends follow its loss by themselves.
    const Observation* trusted_reading(Index u, Index v) const {
        const Observation* seen = network_.observation(u, v);
        return seen != nullptr && seen->loss_from(u) &&
                       std::max(seen->a.floor, seen->b.floor) <= radio::lowest_power
                   ? seen
                   : nullptr;
    }

    /// Those of the plan in force, or none unless it has every member.
    Levels assigned_levels() const {
        Levels levels;
        for (const auto& member : request_.members) {
            const auto* assignment =
                request_.in_force ? request_.in_force->find(member.node) : nullptr;
            if (assignment == nullptr) return {};
            levels.push_back(radio::milliwatts(member.card.limits.clamp(assignment->power)));
        }
        return levels;
    }

    /// The same, with what the ends of fading links have added.
    std::optional<Levels> levels_in_force() const {
        Levels levels = assigned_levels();
        if (levels.empty()) return std::nullopt;
        for (const auto& child : request_.in_force->assignments) {
            const Index u = index_of(child.node);
            const Index v = index_of(request_.in_force->parent_of(child));
            if (u == no_node || v == no_node || u == v || trusted_reading(u, v) == nullptr)
                continue;
            for (const auto& [from, to] : {std::pair(u, v), std::pair(v, u)}) {
                levels[from] = std::clamp(network_.level(from, to, Grade::solid), levels[from],
                                          std::max(levels[from], network_.node(from).max_level));
            }
        }
        return levels;
    }

    /// The levels of the established plan, or none unless it has most of the members.
    Levels established_levels() const {
        Levels levels;
        for (const auto& member : request_.members) {
            const auto* old =
                request_.established ? request_.established->find(member.node) : nullptr;
            levels.push_back(old != nullptr && !member.card.moving ? radio::milliwatts(old->power)
                                                                   : 0);
        }
        return 2 * std::ranges::count(levels, 0) < std::ssize(levels) ? levels : Levels();
    }

    radio::Forecast forecast(const Levels& levels) const {
        return air_.forecast(levels, request_.config.objective.device_gamma());
    }

    void add_figures(ClusterPlan& plan, const Levels& levels, const radio::Forecast& air) const {
        const radio::Savings savings(network_, levels, request_.config.objective.device_gamma());
        plan.radiated_saving = static_cast<float>(savings.radiated.saving());
        plan.device_saving = static_cast<float>(savings.device.saving());
        const double kbps = std::min(1000 * total_mbps(air_.demand()), 1e9);
        plan.air = {air.shares, request_.config.air.routing, static_cast<std::uint32_t>(kbps)};
        for (auto& assignment : plan.assignments) {
            const Index u = index_of(assignment.node);
            assignment.load = static_cast<std::uint32_t>(savings.load[u]);
            assignment.slowest_mbps = static_cast<float>(air.nodes[u].slowest_mbps);
        }
    }

    bool holds(Grade grade, Index u, double u_level, Index v, double v_level) const {
        return network_.level(u, v, grade) <= u_level && network_.level(v, u, grade) <= v_level;
    }

    /// Readings wander, so a measured link is left alone while its ends can keep half its margin.
    bool has_slack(Index u, Index v) const {
        const Observation* seen = trusted_reading(u, v);
        const radio::Model model = network_.model(u, v);
        const auto keeps = [&](Index from) {
            return seen->loss_from(from)->value + model.measured_margin.value / 2 <=
                   model.budget(request_.members[from].card.limits.max).value;
        };
        return seen != nullptr && keeps(u) && keeps(v);
    }

    bool lacks_margin(const Levels& levels) const {
        topology::Pieces solid(network_.size(), spanning_forest(network_));
        const ClusterPlan& plan = *request_.in_force;
        return std::ranges::any_of(plan.assignments, [&](const auto& child) {
            const Index u = index_of(child.node);
            const Index v = index_of(plan.parent_of(child));
            if (u == no_node || v == no_node) return true;
            // Both ends of a moving node's links stay at full power, whatever the plan says.
            const bool moving = request_.members[u].card.moving || request_.members[v].card.moving;
            const auto level = [&](Index x) {
                return moving ? network_.node(x).max_level : levels[x];
            };
            const Grade grade = solid.find(u) == solid.find(v) ? Grade::solid : Grade::working;
            return u != v && !holds(grade, u, level(u), v, level(v)) && !has_slack(u, v);
        });
    }

    Rank rank(const Levels& levels, Index u, Index v) const {
        if (std::ranges::binary_search(network_.critical_links(), Link(u, v))) return {0, 0};
        if (!holds(Grade::solid, u, levels[u], v, levels[v])) return no_link;
        const Observation* seen = network_.observation(u, v);
        return {seen != nullptr && seen->heard ? 0 : 1, network_.span(u, v, Grade::solid)};
    }

    /// Its backbone is made of the links that hold the cluster together now, so it cannot fail.
    std::optional<ClusterPlan> full_power(ClusterPlan::Kind kind) const {
        auto plan = assemble(full_levels(network_),
                             [&](Index u, Index v) { return watched(u, v) ? Rank{} : no_link; });
        if (!plan) return plan;
        plan->kind = kind;
        plan->air = {{}, request_.config.air.routing};
        return plan;
    }

    /// Grows the backbone from the leader (Prim). Nothing if it cannot reach everyone.
    std::optional<ClusterPlan> assemble(const Levels& levels,
                                        const std::function<Rank(Index, Index)>& rank_of) const {
        const Index size = network_.size();
        std::vector<Index> parent(size, index_of(request_.leader));
        std::vector<Rank> best(size, no_link);
        std::vector<bool> joined(size);
        for (Index newest = parent[0], count = 1; count < size; ++count) {
            joined[newest] = true;
            Index next = no_node;
            for (Index v = 0; v < size; ++v) {
                if (joined[v]) continue;
                // The newest wins a tie, so that nodes on one spot form a chain and not a star.
                if (const Rank offer = rank_of(newest, v); offer <= best[v]) {
                    best[v] = offer;
                    parent[v] = newest;
                }
                if (next == no_node || best[v] < best[next]) next = v;
            }
            if (best[next] == no_link) return std::nullopt;
            newest = next;
        }

        ClusterPlan plan;
        for (Index u = 0; u < size; ++u) {
            plan.assignments.push_back({request_.members[u].node, radio::to_dbm(levels[u])});
        }
        std::ranges::sort(plan.assignments, {}, &ClusterPlan::Assignment::node);
        for (auto& assignment : plan.assignments) {
            const Index u = index_of(assignment.node);
            const Handle above = request_.members[parent[u]].node;
            assignment.wired = u != parent[u] && is_wired({u, parent[u]});
            assignment.parent =
                static_cast<std::uint32_t>(plan.find(above) - plan.assignments.data());
        }
        return plan;
    }

    PlanRequest request_;
    bool counts_floors_;
    std::unordered_map<Handle, Index> index_;
    std::vector<Link> wired_;
    radio::RadioNetwork network_;
    radio::MeshModel air_;
    double asked_capacity_ = 0;  ///< By the operator.
    TrafficCapacity traffic_;
};

}  // namespace

PlanResult compute_plan(PlanRequest request, const std::function<bool()>& must_stop) {
    drop_degrees_as_metres(request.members);
    // A link that stays in the plan is tested, and so loses its floor when it can. It is given up
    // only for a clear gain, or if the whole cluster would have to rise for it.
    const auto keeps_floor = [](const PlanRequest::Member& member) {
        return std::ranges::any_of(member.card.floors, &Card::Floor::kept);
    };
    if (std::ranges::none_of(request.members, keeps_floor))
        return Planner(std::move(request), false).run(must_stop);
    PlanResult keeping = Planner(request, false).run(must_stop);
    const bool worth_avoiding = keeping.plan ? keeping.plan->spread_power.has_value()
                                             : request.goal == PlanRequest::Goal::improve;
    if (!worth_avoiding || request.goal == PlanRequest::Goal::replace) return keeping;
    request.goal = PlanRequest::Goal::improve;
    PlanResult avoiding = Planner(std::move(request), true).run(must_stop);
    if (!keeping.plan) return avoiding;
    if (avoiding.plan && avoiding.plan->spread_power < keeping.plan->spread_power)
        keeping.plan = std::move(avoiding.plan);
    return keeping;
}

}  // namespace mlstc::protocol
