#include "protocol/node.hpp"

#include "base/text.hpp"
#include "protocol/leader/election.hpp"
#include "protocol/leader/leader.hpp"
#include "protocol/power/power_needs.hpp"
#include "protocol/view/duplicate_ids.hpp"

namespace mlstc::protocol {
namespace {

std::string_view state_name(const Rollout& rollout, bool has_leader) {
    if (rollout.recheck_since()) return "surveying";
    switch (rollout.stage()) {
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

std::uint64_t draw_boot_number(Random& random) {
    std::uint64_t boot = 0;
    while (static_cast<Handle>(boot) == 0) boot = random.next();
    return boot;
}

}  // namespace

/// All that lasts for one handle. Each part is built from those above it, so none can depend on a
/// later one. What a later part has to tell an earlier one goes as a value, in this file.
struct Node::Parts {
    Parts(Config settings, Keys keys, std::uint64_t seed, Time now,
          const std::optional<radio::Position>& position)
        : given(settings),
          config(std::move(settings)),
          started(now),
          random(seed),
          peers(boot, std::move(keys), random),
          card(config, view, neighbours, position, now) {
        publish_card({}, {}, LinkMeter::Change::none, false);
        gossip.publish(clock, presence_part, encode(presence));
    }

    /// The clock, moved on to this time. It never goes back.
    Clock& at(Time now) {
        clock.now_ = std::max(clock.now_, now);
        return clock;
    }
    Situation situation() const {
        return {config, view, links, meter, discovery, card, rollout, driver, clock.now()};
    }
    Dbm steady_power() const { return steady_need(needs.list(situation())).power; }

    void apply_driver_limits() {
        config.limits = driver.usable(given.limits);
        card.publish_soon(clock);
    }

    void publish_card(const View::Changes& changes, const LinkEvents& events,
                      LinkMeter::Change losses, bool neighbours_changed) {
        const auto fresh = card.advance(clock, changes, events, losses, neighbours_changed);
        if (fresh) gossip.publish(clock, card_part, encode(*fresh));
    }

    std::optional<PlanRequest> advance() {
        // 1. Take in what has happened since the last step. All that follows acts on these two.
        const View::Changes changes = gossip.refresh_view(clock);
        const LinkEvents events = links.review(clock, discovery.searching());

        // 2. Find the leader, and follow its plan. The needs depend on the stage that is reached.
        election.advance(clock, out, changes);
        duplicate_ids.advance(clock, out, view, changes);
        const auto unheard = rollout.advance(clock, out, changes, events, election.leader());
        needs.advance(clock, situation(), changes, events);

        // 3. Gather what the card must say, and publish it. Neighbours are listed by their loss.
        for (const Handle node : unheard) card.exclude_link(clock, node);
        if (driver.advance(clock, out)) apply_driver_limits();
        const LinkMeter::Change losses = meter.advance(clock.now(), changes);
        publish_card(changes, events, losses,
                     neighbours.advance(clock, changes, events, rollout.recheck_since()));

        // 4. Lead. A request copies the cards, so it comes after this node's own is published.
        auto request = election.leading() ? leader.advance(clock, out, changes) : std::nullopt;
        if (!election.leading() && leader.resign()) gossip.publish_plan(clock, {});

        // 5. Look for other nodes. What that may cost depends on the power that 2 and 3 have left.
        const bool at_full_power = steady_power() == config.limits.max;
        if (const auto joined = discovery.advance(clock, out, changes, at_full_power))
            links.watch(clock, *joined);

        // 6. Send. Checks go first, since they carry echoes that would take packets of their own.
        links.send_checks(clock, out, rollout.version(), rollout.stage());
        peers.send_echoes(clock.now(), out, view.members().size());
        if (clock.due(peers.sweep_at())) {
            for (const Handle node : peers.sweep(clock.now(), view.member_handles()))
                discovery.forget_peer(node);
        }
        // The presence sums up the steps above, and gossip sends all that they have published.
        const Presence fresh{links.formed(), election.claim(), rollout.reported_plan(),
                             rollout.reported_failure()};
        if (fresh != presence) gossip.publish(clock, presence_part, encode(presence = fresh));
        gossip.advance(clock, out, changes.any, links.partners());
        return request;
    }

    /// Stamps the queued packets with the power at which they will go, and seals them.
    Actions flush(Dbm power, Dbm steady, std::optional<Dbm> real_power) {
        if (const Dbm real = real_power.value_or(power); std::exchange(announced, real) != real)
            announced_since = clock.now();
        const auto age = std::min<std::int64_t>((clock.now() - announced_since) / steady_unit,
                                                config.policy->max_steady);
        in_burst = power != steady;
        Actions actions{power, steady, {}, {}, std::exchange(out.notes_, {})};
        for (auto& [to, packet] : out.packets_) {
            packet.set_digest(view.digest());
            packet.set_power(announced.value);
            packet.set_steady(static_cast<std::uint32_t>(age));
            const Header header{wire_version, !to, boot, ++counter};
            actions.datagrams.push_back(
                {to, seal(peers.keys(), header, packet.SerializeAsString())});
            ++out.counters_.datagrams_sent;
            out.counters_.bytes_sent += actions.datagrams.back().bytes.size();
        }
        out.packets_.clear();
        return actions;
    }

    Config given;   ///< As the host gave it.
    Config config;  ///< The same, within the limits in which the driver works. Parts read this.
    Time started;
    Clock clock{started};
    Output out;
    Random random;
    std::uint64_t boot = draw_boot_number(random);

    Peers peers;
    Gossip gossip{config, peers, random};
    const View& view = gossip.view();
    DuplicateIds duplicate_ids;
    WatchedLinks links{config, view, peers};
    LinkMeter meter{config, view, links};
    Neighbours neighbours{config, view, meter, peers};
    Discovery discovery{config, view, links, peers, random, started};
    CardWriter card;
    Election election{view, started};
    Leader leader{config, view, random};
    Rollout rollout{config, view, neighbours, links};
    DriverCheck driver{config};
    PowerNeeds needs;

    Presence presence;          ///< As last published.
    std::uint32_t counter = 0;  ///< Of the last datagram.
    Dbm announced = radio::lowest_power;
    Time announced_since = started;
    bool in_burst = false;        ///< The radio was last set above the steady power.
    bool policy_changed = false;  ///< What is known of the links no longer holds.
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
    const auto arrival = p.peers.admit(p.at(now), p.out, from, datagram);
    if (!arrival) return;
    // Entries come first, since the others look the sender up in the view. Discovery must see
    // whether the link was watched before this packet, and the rest must see whether it is now.
    p.gossip.receive(p.clock, p.out, *arrival, p.links.partners());
    p.discovery.receive(p.clock, *arrival);
    p.links.receive(p.clock, p.out, *arrival, p.in_burst);
    p.meter.receive(p.clock, p.out, *arrival);
    if (arrival->packet.has_verdict()) p.driver.receive(p.clock, *arrival, p.steady_power());
}

void Node::hear_station(Time now, const Sighting& sighting) {
    Parts& p = *parts_;
    p.discovery.hear(p.at(now), sighting.station, p.rollout.plan());
    p.neighbours.hear(p.clock, sighting.station);
    p.meter.hear(p.clock.now(), sighting);
}

void Node::set_real_power(Time now, std::optional<Dbm> power) {
    if (std::exchange(real_power_, power) != power) doubt_power(now);
}

void Node::doubt_power(Time now) {
    parts_->announced_since = parts_->at(now).now();
}

void Node::set_paused(Time now, bool paused) {
    parts_->card.set_paused(parts_->at(now), paused);
}

void Node::ask_for_plan(Time now) {
    parts_->card.ask_for_plan(parts_->at(now));
}

void Node::set_position(Time now, const std::optional<radio::Position>& position) {
    position_ = position;
    parts_->card.set_position(parts_->at(now), position, parts_->rollout.backbone());
}

void Node::configure(Time now, Config config) {
    Parts& p = *parts_;
    Clock& clock = p.at(now);
    const Config& old = p.given;
    if (config.model != old.model || config.planner != old.planner ||
        config.objective != old.objective || config.measure != old.measure)
        p.leader.replan(clock);
    if (config.frequency != old.frequency || config.measure != old.measure) p.meter.forget_all();
    p.policy_changed = p.policy_changed || config.policy != old.policy;
    p.given = p.config = std::move(config);
    p.apply_driver_limits();
}

void Node::set_keys(Keys keys) {
    parts_->peers.set_keys(std::move(keys));
}

void Node::finish_plan(Time now, PlanResult result) {
    Parts& p = *parts_;
    if (const ClusterPlan* plan = p.leader.finish(p.at(now), std::move(result))) {
        p.election.note_plan_size(plan->assignments.size());
        p.gossip.publish_plan(p.clock, encode(*plan));
    }
}

Time Node::wake() const {
    return parts_->clock.wake_;
}

Actions Node::advance(Time now) {
    Parts& old = *parts_;
    const bool collided = old.peers.collided() || old.gossip.collided();
    if (old.counter >= last_counter || old.policy_changed ||
        (collided && now >= old.started + min_handle_life)) {
        auto fresh =
            std::make_unique<Parts>(old.given, old.peers.keys(), old.random.next(), now, position_);
        fresh->out.counters_ = old.out.counters_;
        fresh->out.info("joining the cluster again, as a new member");
        parts_ = std::move(fresh);
    }
    Parts& p = *parts_;
    p.at(now).wake_ = never;  // Each part that still waits will say so again.
    auto request = p.advance();
    const Needs needs = p.needs.list(p.situation());
    Actions actions = p.flush(needs.front().power, steady_need(needs).power, real_power_);
    actions.plan_request = std::move(request);
    return actions;
}

Actions Node::leave(Time now) {
    Parts& p = *parts_;
    p.at(now);
    for (const auto& [node, link] : p.links.all())
        p.out.send(p.peers.get(node).address, node).set_leaving(true);
    // Some of those links may be known to work only at full power.
    return p.flush(p.config.limits.max, p.steady_power(), real_power_);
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
    status.state = state_name(p.rollout, leader != nullptr);
    status.paused = p.card.paused();
    status.measuring = p.view.own().card.measures();
    status.driver = p.driver.finding();
    if (const ClusterPlan* plan = p.rollout.plan()) {
        status.settled =
            p.rollout.settled() && status.paused == (plan->kind == ClusterPlan::Kind::paused);
        status.plan_version = plan->version;
        status.radiated_saving = plan->radiated_saving;
        status.device_saving = plan->device_saving;
        status.planned_power = plan->find(p.view.self())->power;
    }
    status.needs = p.needs.list(p.situation());
    const Need& steady = steady_need(status.needs);
    status.power = steady.power;
    if (steady.cause != "plan") status.reason = steady.reason;
    status.keeping_lost_link = steady.cause == "lost_link";
    status.discovering = status.needs.front().power > steady.power;
    return status;
}

std::vector<Member> Node::members() const {
    const Parts& p = *parts_;
    const ClusterPlan* plan = p.rollout.plan();
    std::vector<Member> all;
    for (const Record* record : p.view.members()) {
        Member& member =
            all.emplace_back(Member{record->node, record->node == p.view.self(), &record->card});
        member.assignment = plan != nullptr ? plan->find(record->node) : nullptr;
        if (member.assignment != nullptr) member.parent = plan->parent_of(*member.assignment);
        member.watched = p.links.contains(record->node);
        const Peer& peer = p.peers.get(record->node);
        member.address = peer.address;
        if (peer.address) member.silence = p.clock.now() - peer.heard_at;
    }
    std::ranges::sort(
        all, id_less, [](const Member& one) -> const auto& { return one.card->name; });
    return all;
}

std::vector<Station> Node::out_of_reach() const {
    const Parts& p = *parts_;
    if (p.announced >= p.given.limits.max) return {};
    return p.meter.out_of_reach(p.announced);
}

const Counters& Node::counters() const {
    return parts_->out.counters_;
}

}  // namespace mlstc::protocol
