#include "protocol/node.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "protocol/leader/leader.hpp"
#include "protocol/links/card_writer.hpp"
#include "protocol/links/discovery.hpp"
#include "protocol/power/driver_check.hpp"
#include "protocol/view/duplicate_ids.hpp"

namespace mlstc::protocol {
namespace {

std::string_view state_name(wire::Stage stage, bool has_leader) {
    switch (stage) {
        case wire::RAISING:
        case wire::READY:
            return "raising";
        case wire::LOWERED:
            return "confirming";
        case wire::APPLIED:
            return "applied";
        case wire::FAILED:
            return "fallback";
        default:
            return has_leader ? "waiting" : "electing";
    }
}

}  // namespace

struct Node::Parts {
    Parts(Config config, Keys keys, std::uint64_t seed, Time now,
          const std::optional<radio::Position>& position)
        : given(config),
          context(std::move(config), seed, now),
          peers(context, view, std::move(keys)) {
        card.set_position(position);
        card.touch();
        card.advance({}, {}, {});
        gossip.publish(presence_part, encode(presence));
    }

    Dbm steady_power() const {
        return card.moving() || card.paused() ? context.config.limits.max : rollout.power();
    }

    void publish_presence() {
        Presence current{links.formed(), election.claim()};
        rollout.describe(current);
        if (current == presence) return;
        presence = std::move(current);
        gossip.publish(presence_part, encode(presence));
    }

    void narrow_limits() {
        context.config.limits = driver_check.narrow(given.limits);
        card.touch();
    }

    Actions flush(Dbm power, std::optional<Dbm> real_power) {
        if (const Dbm real = real_power.value_or(power); std::exchange(announced, real) != real)
            steady_since = context.now();
        const auto steady = std::min<std::int64_t>((context.now() - steady_since) / steady_unit,
                                                   context.config.policy->max_steady);
        Actions actions{power, steady_power(), {}, {}, std::exchange(context.notes, {})};
        for (auto& [to, packet] : context.outbox) {
            packet.set_digest(view.digest());
            packet.set_power(announced.value);
            packet.set_steady(static_cast<std::uint32_t>(steady));
            const Header header{wire_version, !to, context.boot, ++counter};
            actions.datagrams.push_back(
                {to, seal(peers.keys(), header, packet.SerializeAsString())});
            ++context.counters.datagrams_sent;
            context.counters.bytes_sent += actions.datagrams.back().bytes.size();
        }
        context.outbox.clear();
        return actions;
    }

    Config given;  ///< The context's has limits that the radio has been found to keep.
    Context context;
    View view{context};
    Peers peers;
    WatchedLinks links{context, view, peers};
    Gossip gossip{context, view, peers, links};
    Election election{context, view};
    Leader leader{context, view, gossip, election};
    LinkMeter meter{context, view, links};
    Rollout rollout{context, view, links, meter,
                    [this](Handle node) { return neighbours.in_earshot(node); }};
    Discovery discovery{context, view, peers, links, rollout};
    DriverCheck driver_check{context};
    Neighbours neighbours{context, view, peers, rollout, meter};
    CardWriter card{context, view, neighbours, gossip, rollout};
    DuplicateIds duplicate_ids{context, view};
    Presence presence;
    std::uint32_t counter = 0;
    Dbm announced = radio::lowest_power;
    Time steady_since = context.now();
    bool outdated = false;  ///< The links are of another kind now, so all must be learned anew.
};

Node::Node(Config config, Keys keys, std::uint64_t seed, Time now,
           const std::optional<radio::Position>& position)
    : parts_(std::make_unique<Parts>(std::move(config), std::move(keys), seed, now, position)),
      position_(position) {}

Node::Node(Node&&) noexcept = default;
Node& Node::operator=(Node&&) noexcept = default;
Node::~Node() = default;

void Node::receive(Time now, const Address& from, std::string_view datagram) {
    Parts& p = *parts_;
    p.context.clock.set(now);
    const auto arrival = p.peers.admit(from, datagram);
    if (!arrival) return;
    p.gossip.receive(*arrival);
    p.discovery.receive(*arrival);
    p.links.receive(*arrival);
    p.meter.receive(*arrival);
    if (arrival->packet.has_verdict()) p.driver_check.receive(*arrival, p.steady_power());
}

void Node::hear_station(Time now, const Sighting& sighting) {
    parts_->context.clock.set(now);
    parts_->discovery.hear(sighting.station);
    parts_->neighbours.hear(sighting.station);
    parts_->meter.hear(sighting);
}

void Node::set_real_power(Time now, std::optional<Dbm> power) {
    if (std::exchange(real_power_, power) != power) doubt_power(now);
}

void Node::doubt_power(Time now) {
    parts_->context.clock.set(now);
    parts_->steady_since = parts_->context.now();
}

void Node::set_paused(Time now, bool paused) {
    parts_->context.clock.set(now);
    parts_->card.set_paused(paused);
}

void Node::ask_for_plan(Time now) {
    parts_->context.clock.set(now);
    parts_->card.ask_for_plan();
}

void Node::set_position(Time now, const std::optional<radio::Position>& position) {
    parts_->context.clock.set(now);
    position_ = position;
    parts_->card.set_position(position);
}

void Node::configure(Time now, Config config) {
    Parts& p = *parts_;
    p.context.clock.set(now);
    const Config& old = p.context.config;
    if (config.model != old.model || config.planner != old.planner ||
        config.objective != old.objective || config.measure != old.measure)
        p.leader.replan();
    if (config.frequency != old.frequency || config.measure != old.measure) p.meter.forget_all();
    p.outdated = p.outdated || config.policy != old.policy;
    p.given = p.context.config = std::move(config);
    p.narrow_limits();
}

void Node::set_keys(Keys keys) {
    parts_->peers.set_keys(std::move(keys));
}

void Node::finish_plan(Time now, PlanResult result) {
    parts_->context.clock.set(now);
    parts_->leader.finish(std::move(result));
}

Time Node::wake() const {
    return parts_->context.clock.wake();
}

Actions Node::advance(Time now) {
    if (const Parts& old = *parts_; old.counter >= last_counter || old.outdated ||
                                    ((old.peers.collided() || old.gossip.collided()) &&
                                     now >= old.context.started + min_handle_life)) {
        auto fresh = std::make_unique<Parts>(old.given, old.peers.keys(),
                                             parts_->context.random.next(), now, position_);
        fresh->context.counters = old.context.counters;
        fresh->context.note(Note::Level::info, "joining anew under another handle");
        parts_ = std::move(fresh);
    }
    Parts& p = *parts_;
    p.context.clock.set(now);
    p.context.clock.forget_deadlines();

    const View::Changes changes = p.view.refresh();
    p.context.searching = p.discovery.searching();
    const auto events = p.links.review();
    p.election.advance(changes);
    p.duplicate_ids.advance(changes);
    p.rollout.advance(changes, p.election.leader(), events);
    for (const Handle node : p.rollout.take_dead_links()) p.card.write_off(node);
    if (p.driver_check.advance()) p.narrow_limits();
    p.card.advance(changes, events, p.meter.advance(changes));
    auto request = p.leader.advance(changes);
    const Dbm full = p.context.config.limits.max;
    p.discovery.advance(changes, p.steady_power() == full);
    p.links.send_checks(p.rollout.version(), p.rollout.stage());
    p.peers.advance();
    p.publish_presence();
    p.gossip.advance(changes);

    Actions actions = p.flush(p.discovery.loud() ? full : p.steady_power(), real_power_);
    p.context.discovering = actions.power != actions.steady_power;
    actions.plan_request = std::move(request);
    return actions;
}

Actions Node::leave(Time now) {
    Parts& p = *parts_;
    p.context.clock.set(now);
    for (const auto& [node, watch] : p.links.all()) {
        p.context.send(p.peers.get(node).address, node).set_leaving(true);
    }
    // Some of those links may be known to work only at full power.
    return p.flush(p.context.config.limits.max, real_power_);
}

const Config& Node::config() const {
    return parts_->given;
}

Status Node::status() const {
    const Parts& p = *parts_;
    const Record* leader = p.election.leader();
    Status status;
    if (leader != nullptr) status.leader = leader->card.name;
    status.members = std::max<std::size_t>(p.view.members().size(), 1);
    status.state = state_name(p.rollout.stage(), leader != nullptr);
    status.settled = p.rollout.settled() &&
                     p.card.paused() == (p.rollout.plan()->kind == ClusterPlan::Kind::paused);
    status.power = p.steady_power();
    status.discovering = p.context.discovering;
    status.paused = p.card.paused();
    status.measuring = p.view.find(p.context.self())->card.measures();
    status.driver = p.driver_check.finding();
    const Rollout::Need need = p.rollout.explain();
    status.reason = need.reason;
    status.keeping_lost_link = need.for_lost_link && !p.card.moving();
    if (const ClusterPlan* plan = p.rollout.plan()) {
        status.plan_version = plan->version;
        status.radiated_saving = plan->radiated_saving;
        status.device_saving = plan->device_saving;
        status.planned_power = plan->find(p.context.self())->power;
    }
    if (p.rollout.rechecking()) status.state = "surveying";
    if (status.power != config().limits.max) return status;
    if (status.members > max_members) {
        status.reason = fmt::format("the cluster has more than {} nodes", max_members);
    } else if (status.paused) {
        status.reason = "the cluster is paused";
    } else if (p.driver_check.ignores_requests()) {
        status.reason = "the driver ignores power requests, so this node is planned as fixed";
    } else if (!p.card.has_position() && !status.measuring) {
        status.reason = "this node has no position, and no measured link";
    } else if (p.card.moving()) {
        status.reason = "this node is moving";
    } else if (status.members == 1) {
        status.reason = "no other node has been heard";
    }
    return status;
}

std::vector<Member> Node::members() const {
    const Parts& p = *parts_;
    const ClusterPlan* plan = p.rollout.plan();
    std::vector<Member> all;
    for (const Record* record : p.view.members()) {
        Member& member =
            all.emplace_back(Member{record->node, record->node == p.context.self(), &record->card});
        member.assignment = plan != nullptr ? plan->find(record->node) : nullptr;
        if (member.assignment != nullptr) member.parent = plan->parent_of(*member.assignment);
        member.watched = p.links.all().contains(record->node);
        const auto peer = p.peers.all().find(record->node);
        if (peer == p.peers.all().end() || !peer->second.address) continue;
        member.address = peer->second.address;
        member.silence = p.context.now() - peer->second.heard_at;
    }
    std::ranges::sort(
        all, id_less, [](const Member& one) -> const auto& { return one.card->name; });
    return all;
}

std::vector<Station> Node::out_of_reach() const {
    const Parts& p = *parts_;
    return p.announced < p.given.limits.max ? p.meter.beyond(p.announced) : std::vector<Station>();
}

const Counters& Node::counters() const {
    return parts_->context.counters;
}

}  // namespace mlstc::protocol
