#include "protocol/node.hpp"

#include "base/text.hpp"
#include "protocol/leader/damping.hpp"
#include "protocol/leader/election.hpp"
#include "protocol/leader/leader.hpp"
#include "protocol/power/power_needs.hpp"
#include "protocol/traffic/load_writer.hpp"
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

std::uint64_t draw_boot_number(const Entropy& entropy) {
    std::uint64_t boot = 0;
    while (static_cast<Handle>(boot) == 0) boot = entropy();
    return boot;
}

}  // namespace

/// All that lasts for one handle. Each component is built from those above it, so none can depend
/// on a later one. What a later one has to tell an earlier one goes as a value, in this file.
struct Node::Components {
    Components(Config initial, Keys keys, Entropy source, Time now,
               const std::optional<radio::Position>& position)
        : host_config(initial),
          config(std::move(initial)),
          started(now),
          entropy(std::move(source)),
          peers(boot, std::move(keys), entropy),
          card(config, view, budget, meter, neighbours, outsiders, floors, pause, position, now) {
        publish_card({}, LinkMeter::Change::none, false);
        notice.settings = plan_settings(config);
        gossip.publish(clock, notice_part, encode(notice, now));
        gossip.publish(clock, presence_part, encode(presence));
    }

    /// The clock, moved on to this time. It never goes back.
    Clock& at(Time now) {
        clock.now_ = std::max(clock.now_, now);
        return clock;
    }
    Situation situation() const {
        return {config,     view,    links,   meter,     outsiders,  discovery,
                card,       rollout, driver,  floors,    pause,      plan_limit,
                congestion, traffic, sharers, positions, clock.now()};
    }
    Dbm steady_power() const { return steady_need(needs.list(situation())).power; }

    /// The neighbours that this power falls short of. The backbone is spared. With `by_plan`, only
    /// the planned power counts for the plan's nodes.
    std::vector<Station> out_of_reach(Dbm power, bool by_plan = false) const {
        const ClusterPlan* plan = rollout.plan();
        const Dbm planned = by_plan ? *rollout.power() : power;
        auto stations = meter.out_of_reach([&](Handle node) -> std::optional<Dbm> {
            if (std::ranges::count(rollout.backbone(), node) > 0 && !plan->wired(view.self(), node))
                return std::nullopt;
            const Dbm counted = by_plan && plan->find(node) != nullptr ? planned : power;
            return counted < host_config.limits.max ? std::optional(counted) : std::nullopt;
        });
        outsiders.add_out_of_reach(power, planned, stations);
        return stations;
    }

    /// For a node that follows its plan.
    bool is_stale_peer(Station station) const {
        const Record* member = view.member_at(station);
        if (member == nullptr) return outsiders.only_others_hear(station);
        const auto* theirs = rollout.plan()->find(member->node);
        if (theirs == nullptr || std::ranges::count(rollout.backbone(), member->node) > 0)
            return false;
        const Dbm weaker = std::min(*rollout.power(), theirs->power);
        const auto loss = meter.worse_loss(*member);
        // A close call is left to the quieter end, so that the two do not disagree.
        return weaker < host_config.limits.max &&
               (!loss || loss->value > meter.model_for(member->node).budget(weaker).value +
                                           data_lost_from_db);
    }

    void apply_driver_limits() {
        config.limits = driver.usable(host_config.limits);
        card.publish_soon(clock);
    }

    void publish_card(const View::Changes& changes, LinkMeter::Change losses,
                      bool neighbours_changed) {
        const auto fresh = card.advance(clock, changes, losses, neighbours_changed);
        if (fresh) gossip.publish(clock, card_part, encode(*fresh));
    }

    void publish_notice(bool damping_changed) {
        const bool leads = election.claim() != 0;
        const bool relist = damping_changed || std::exchange(led, leads) != leads;
        Notice fresh{{}, pause.order(), relist ? std::vector<Notice::Damped>() : notice.damped};
        if (relist) fresh.damped = damping.damped(clock.now(), leads);
        election.list(fresh);
        // The settings change only by configure(), and are too dear to copy at each step.
        Notice::Settings settings = std::exchange(notice.settings, {});
        const bool changed = fresh != notice || std::exchange(settings_changed, false);
        notice = std::move(fresh);
        notice.settings = std::move(settings);
        if (changed) gossip.publish(clock, notice_part, encode(notice, clock.now()));
    }

    void review_budget(const View::Changes& changes) {
        budget.advance(clock.now());
        if (!changes.members && clock.now() < crowd_counted_at + crowd_review_interval) return;
        crowd_counted_at = clock.now();
        const auto own = static_cast<double>(1 + links.all().size());
        budget.set_crowd({neighbours.heard_since(clock.now() - crowd_memory), view.members().size(),
                          own / (1 + view.mean_links())});
    }

    void forget_peer(Handle node) {
        discovery.forget_peer(node);
        gossip.forget_peer(node);
    }

    std::optional<PlanRequest> advance() {
        // 1. Take in what has happened since the last step. All that follows acts on these two.
        const View::Changes changes = gossip.refresh_view(clock);
        review_budget(changes);
        const LinkEvents events = links.review(clock, discovery.searching());

        // 2. Find the leader, and follow its plan. The needs depend on the stage that is reached.
        pause.advance(clock, changes);
        const bool damping_changed = damping.advance(clock, out, changes, rollout.plan());
        if (leader.timed_out(clock)) election.give_up(clock, out, "the planner does not answer");
        election.advance(clock, out, changes, damping_changed, !links.formed().empty());
        publish_notice(damping_changed);
        duplicate_ids.advance(clock, out, view, changes, budget.gossip_time());
        positions.advance(clock, out, changes);
        const auto unheard = rollout.advance(clock, out, changes, events, election.leader());
        plan_limit.advance(clock, changes);
        congestion.advance(clock, out);
        traffic.advance(clock, out, changes);
        const bool outsiders_changed = outsiders.advance(clock, out, changes);
        const bool applied = rollout.stage() == wire::APPLIED && rollout.power();
        for (const Handle node : unheard) floors.exclude(clock.now(), node);
        const bool floors_changed = floors.advance(
            clock, out, events, asked_power, applied && config.recovers && !driver.test_power());
        needs.advance(clock, situation(), changes, events);

        // 3. Gather what the card must say, and publish it. Neighbours are listed by their loss.
        if (driver.advance(clock, out, applied && events.empty() && !traffic.power()))
            apply_driver_limits();
        const LinkMeter::Change losses = meter.advance(clock.now(), changes);
        publish_card(
            changes, losses,
            neighbours.advance(clock, changes, events, rollout.plan(), rollout.recheck_since()) ||
                outsiders_changed || floors_changed);
        if (const auto report = load.advance(clock))
            gossip.publish(clock, load_part, encode(*report));

        // 4. Lead. A request copies the cards, so it comes after this node's own is published.
        auto request = election.leading() ? leader.advance(clock, out, changes, !plan_limit.until(),
                                                           traffic.lowerings())
                                          : std::nullopt;
        if (!election.leading() && leader.resign()) gossip.publish_plan(clock, {});

        // 5. Look for other nodes. Bursts cost nothing if 2 or 3 has put the node at full power.
        const Needs listed = needs.list(situation());
        const auto raised = std::ranges::find_if(listed, [](const Need& need) {
            return need.published && need.cause != "floor";  // The card lists those link by link.
        });
        card.set_raised_power(clock,
                              raised != listed.end() ? std::optional(raised->power) : std::nullopt);
        const auto shared = std::ranges::find(listed, "shared_radio", &Need::cause);
        card.set_shared(clock, sharers.empty() ? "" : sharers[0].name,
                        shared != listed.end() ? std::optional(shared->power) : std::nullopt);
        const bool at_full_power = steady_need(listed).power == config.limits.max;
        if (const auto joined = discovery.advance(clock, out, changes, at_full_power))
            links.watch(clock, *joined);

        // 6. Send. Checks go first, since they carry echoes that would take packets of their own.
        links.send_checks(clock, out, rollout.version(), rollout.stage());
        peers.send_echoes(clock.now(), out, view.members().size());
        if (clock.due(peers.sweep_at())) {
            for (const Handle node : peers.sweep(clock.now(), view.member_handles()))
                forget_peer(node);
        }
        // The presence sums up the steps above, and gossip sends all that they have published.
        const Presence fresh{links.formed(), election.claim(), rollout.reported_plan(),
                             rollout.reported_failure(), congestion.busy()};
        const bool now_busy = fresh.busy && !presence.busy;
        if (fresh != presence) gossip.publish(clock, presence_part, encode(presence = fresh));
        if (now_busy) gossip.multicast_presence(out);
        gossip.advance(clock, out, changes.any, links.partners());
        return request;
    }

    /// Stamps the queued packets with the power at which they will go, and seals them.
    Actions flush(Dbm power, Dbm steady, std::optional<Dbm> real_power) {
        if (const Dbm real = real_power.value_or(power); std::exchange(announced, real) != real)
            announced_since = clock.now();
        const auto age = std::min<std::int64_t>((clock.now() - announced_since) / steady_unit,
                                                config.policy->max_steady);
        in_burst = power > steady;
        asked_power = power;
        Actions actions{power, steady, {}, {}, std::exchange(out.notes_, {})};
        for (auto& [to, packet] : out.packets_) {
            if (packet.check().echo() != 0 && !neighbours.in_range(clock.now(), packet.to()))
                packet.mutable_check()->set_out_of_range(true);
            packet.set_digest(view.digest());
            packet.set_power(announced.value);
            packet.set_steady(static_cast<std::uint32_t>(age));
            packet.set_airtime(use.announcement(clock.now()));
            if (!to) multicasts = multicasts % multicast_count_limit + 1;
            if (meter.active() && !config.policy->floods_multicast)
                packet.set_multicasts(multicasts);
            const Header header{wire_version, !to, boot, ++counter};
            actions.datagrams.push_back(
                {to, seal(peers.keys(), header, packet.SerializeAsString())});
            const bool first_contact = packet.check().urgent() && !peers.get(packet.to()).verified;
            if (to)
                budget.charge(clock.now(), actions.datagrams.back().bytes.size(), first_contact);
            ++out.counters_.datagrams_sent;
            out.counters_.bytes_sent += actions.datagrams.back().bytes.size();
        }
        out.packets_.clear();
        if (std::exchange(stored_order, pause.order()) != pause.order())
            actions.order = stored_order;
        return actions;
    }

    Config host_config;
    Config config;  ///< The same, but within the limits in which the driver works.
    Time started;
    Clock clock{started};
    Output out;
    Entropy entropy;
    Random random{
        entropy()};  ///< For timers. Its outputs give its state away, so it makes no secret.
    std::uint64_t boot = draw_boot_number(entropy);

    Peers peers;
    Budget budget{config};
    Gossip gossip{config, peers, budget, random};
    const View& view = gossip.view();
    DuplicateIds duplicate_ids;
    PositionCheck positions{config, view};
    Pause pause{view};
    WatchedLinks links{config, view, budget, peers};
    LinkMeter meter{config, view, links};
    Neighbours neighbours{config, view, meter, peers};
    Outsiders outsiders{config, view, meter};
    Floors floors{config, view, meter, neighbours, links, random};
    Discovery discovery{config, view, budget, links, peers, random, started};
    CardWriter card;
    TrafficMeter traffic_meter{config};
    ChannelUse use{config, view, budget, neighbours, traffic_meter};
    LoadWriter load{view, budget, traffic_meter};
    Damping damping{config, view, budget};
    Election election{view, budget, damping, started};
    Leader leader{config, view, budget, entropy};
    Rollout rollout{config, view, budget, meter, neighbours, links};
    PlanLimit plan_limit{view, rollout};
    Congestion congestion{config, view, meter, traffic_meter, use, rollout};
    TrafficRaise traffic{config, view, peers, congestion, rollout};
    DriverCheck driver{config};
    PowerNeeds needs;
    Sharers sharers;

    Presence presence;  ///< These two, as last published.
    Notice notice;
    bool settings_changed = false;
    bool led = false;
    PauseOrder stored_order;    ///< As the host was last told.
    Dbm asked_power;            ///< Of the radio, at the last step.
    std::uint32_t counter = 0;  ///< Of the last datagram.
    std::uint32_t multicasts = 0;
    Dbm announced = radio::lowest_power;
    Time announced_since = started;
    Time crowd_counted_at = long_ago;
    bool in_burst = false;        ///< The radio was last set above the steady power.
    bool policy_changed = false;  ///< What is known of the links no longer holds.
};

Node::Node(Config config, Keys keys, Entropy entropy, Time now,
           const std::optional<radio::Position>& position)
    : components_(std::make_unique<Components>(std::move(config), std::move(keys),
                                               std::move(entropy), now, position)),
      position_(position) {}

Node::Node(Node&&) noexcept = default;
Node& Node::operator=(Node&&) noexcept = default;
Node::~Node() = default;

void Node::receive(Time now, const Address& from, std::string_view datagram) {
    Components& c = *components_;
    const auto arrival = c.peers.admit(c.at(now), c.out, from, datagram);
    if (!arrival) return;
    if (arrival->evicted != 0) c.forget_peer(arrival->evicted);
    if (!arrival->peer.verified && !c.view.member(arrival->peer.node)) c.out.drop(Drop::unverified);
    // Entries come first, since the others look the sender up in the view. Discovery must see
    // whether the link was watched before this packet, and the rest must see whether it is now.
    c.gossip.receive(c.clock, c.out, *arrival);
    c.discovery.receive(c.clock, *arrival);
    if (const auto wait = c.links.receive(c.clock, c.out, *arrival, c.in_burst))
        c.budget.note_answer(c.clock.now(), *wait);
    c.meter.receive(c.clock, c.out, *arrival, c.congestion.average());
    if (c.use.receive(c.clock.now(), *arrival)) c.congestion.review(c.clock);
    // A link changes both ways at once. If it has changed this way, that may be all the peer has
    // seen.
    if (arrival->packet.has_verdict() && !c.meter.changing(c.clock.now(), arrival->peer.node))
        c.driver.receive(c.clock, *arrival, c.steady_power());
}

void Node::hear_station(Time now, const Sighting& sighting) {
    Components& c = *components_;
    c.outsiders.hear(c.at(now), sighting);
    if (!c.outsiders.served(sighting.station))
        c.discovery.hear(c.clock, sighting.station, c.rollout.plan());
    c.neighbours.hear(c.clock, sighting);
    c.meter.hear(c.clock.now(), sighting);
}

void Node::share_radio(Time now, Sharers sharers) {
    Components& c = *components_;
    if (!sharers.empty() || !c.sharers.empty()) c.at(now).wake_now();
    c.sharers = std::move(sharers);
}

void Node::count_traffic(Time now, const RadioCounters& counters) {
    Components& c = *components_;
    Clock& clock = c.at(now);
    const auto time = c.config.follows_traffic ? c.traffic_meter.read(now, counters) : std::nullopt;
    if (!time) return;
    if (c.use.sample(*time)) c.gossip.hurry_hello(clock);
    Congestion::Surroundings surroundings = c.traffic.surroundings(now);
    // In a dry run the radios stay as they are.
    if (real_power_) surroundings.loud = *real_power_ >= c.config.limits.max;
    c.congestion.sample(clock, *time, surroundings);
    c.load.sample(clock,
                  {*time, c.use.utilisation(now), c.congestion.at_full_power(), c.announced});
}

void Node::set_charge(Time now, std::optional<int> percent) {
    components_->load.set_charge(components_->at(now), charge_ = percent);
}

void Node::set_real_power(Time now, std::optional<Dbm> power) {
    if (std::exchange(real_power_, power) != power) doubt_power(now);
}

void Node::doubt_power(Time now) {
    components_->announced_since = components_->at(now).now();
}

void Node::set_paused(Time now, bool paused) {
    components_->pause.give(components_->at(now).now(), paused);
    components_->clock.wake_now();
}

void Node::restore_order(const PauseOrder& order) {
    // No operator gives so many orders. A count that cannot rise must not outlive a restart.
    const bool plausible = order.count <= std::numeric_limits<std::int32_t>::max();
    components_->stored_order = {plausible ? order.count : order.count % 2, order.given_at};
    components_->pause.restore(components_->stored_order);
}

void Node::ask_for_plan(Time now) {
    components_->card.ask_for_plan(components_->at(now));
}

std::vector<std::string> Node::forget(Time now, std::string_view name) {
    Components& c = *components_;
    std::vector<std::string> names = c.outsiders.forget(c.at(now), name);
    for (std::string& id : c.needs.forget(name)) {
        const auto same = [&](const std::string& other) { return other.starts_with(id + " ("); };
        if (std::ranges::none_of(names, same)) names.push_back(std::move(id));
    }
    return names;
}

void Node::set_position(Time now, const std::optional<radio::Position>& position) {
    position_ = position;
    Components& c = *components_;
    if (c.card.set_position(c.at(now), position, c.rollout.backbone())) c.floors.clear();
}

void Node::configure(Time now, Config config) {
    Components& c = *components_;
    Clock& clock = c.at(now);
    const Config& old = c.host_config;
    if (config.model != old.model || config.planner != old.planner ||
        config.objective != old.objective || config.air != old.air ||
        config.measure != old.measure || config.forwarding != old.forwarding ||
        config.ends_peerings != old.ends_peerings || config.follows_traffic != old.follows_traffic)
        c.leader.replan(clock);
    if (config.frequency != old.frequency || config.measure != old.measure) c.meter.forget_all();
    c.policy_changed = c.policy_changed || config.policy != old.policy;
    c.host_config = c.config = std::move(config);
    c.apply_driver_limits();
    const Notice::Settings settings = plan_settings(c.config);
    c.settings_changed =
        std::exchange(c.notice.settings, settings) != settings || c.settings_changed;
}

void Node::set_keys(Keys keys) {
    components_->peers.set_keys(std::move(keys));
}

void Node::finish_plan(Time now, PlanResult result) {
    Components& c = *components_;
    if (!result.failure.empty()) {
        if (c.leader.awaits(result)) c.election.give_up(c.at(now), c.out, result.failure);
    } else if (const ClusterPlan* plan = c.leader.finish(c.at(now), std::move(result))) {
        c.election.note_plan(plan->assignments.size());
        c.gossip.publish_plan(c.clock, encode(*plan));
    }
}

Time Node::wake() const {
    return components_->clock.wake_;
}

Actions Node::advance(Time now) {
    Components& old = *components_;
    const bool collided = old.peers.collided() || old.gossip.collided();
    if (old.counter >= last_counter || old.policy_changed ||
        (collided && now >= old.started + min_handle_life)) {
        auto fresh = std::make_unique<Components>(old.host_config, old.peers.keys(), old.entropy,
                                                  now, position_);
        fresh->pause.restore(old.pause.order());
        fresh->sharers = old.sharers;
        fresh->load.set_charge(fresh->clock, charge_);
        fresh->out.counters_ = old.out.counters_;
        fresh->out.info("joining the cluster again, as a new member");
        components_ = std::move(fresh);
    }
    Components& c = *components_;
    c.at(now).wake_ = never;  // Each component that still waits will say so again.
    auto request = c.advance();
    const Needs needs = c.needs.list(c.situation());
    Actions actions = c.flush(radio_power(needs), steady_need(needs).power, real_power_);
    actions.plan_request = std::move(request);
    return actions;
}

Actions Node::leave(Time now) {
    Components& c = *components_;
    c.at(now);
    for (const auto& [node, link] : c.links.all())
        c.out.send(c.peers.get(node).address, node).set_leaving(true);
    // Some of those links may be known to work only at full power.
    return c.flush(c.config.limits.max, c.steady_power(), real_power_);
}

const Config& Node::config() const {
    return components_->host_config;
}

Status Node::status() const {
    const Components& c = *components_;
    const Record* leader = c.election.leader();
    Status status;
    if (leader != nullptr) status.leader = leader->card.name;
    status.members = std::max<std::size_t>(c.view.members().size(), 1);
    status.state = state_name(c.rollout, leader != nullptr);
    status.paused = c.pause.paused();
    status.measuring = c.view.own().card.measures();
    status.driver = c.driver.finding();
    if (const ClusterPlan* plan = c.rollout.plan()) {
        status.settled =
            c.rollout.settled() && status.paused == (plan->kind == ClusterPlan::Kind::paused);
        status.plan_version = plan->version;
        status.radiated_saving = plan->radiated_saving;
        status.device_saving = plan->device_saving;
        status.air = plan->air;
        status.planned_power = plan->find(c.view.self())->power;
        status.slowest_mbps = plan->find(c.view.self())->slowest_mbps;
    }
    status.needs = c.needs.list(c.situation());
    const Need& steady = steady_need(status.needs);
    status.power = steady.power;
    if (steady.cause != "plan") status.reason = steady.reason;
    status.keeping_lost_link = steady.cause == "lost_link";
    status.discovering = status.needs.front().power > steady.power;
    c.outsiders.for_each([&](Station station, const Outsider& outsider) {
        status.outsiders.push_back({to_string(station), outsider.id, outsider.loss, outsider.kept,
                                    outsider.forgotten, c.clock.now() - outsider.heard_at});
    });
    for (const Record* member : c.view.members()) {
        const Notice& notice = member->notice;
        if (!notice.planner_failure.empty())
            status.planner_failures.push_back(
                {member->card.name, notice.planner_failure, notice.planner_failure_until});
    }
    std::ranges::sort(status.planner_failures, id_less, &Status::PlannerFailure::id);
    status.cheap_plan =
        leader != nullptr && !status.planner_failures.empty() && plans_cheaply(c.view, *leader);
    status.slowdown = c.budget.slowdown();
    const Time now = c.clock.now();
    if (const TrafficMeter& meter = c.traffic_meter; meter.works(now)) {
        status.load = {meter.sent(),           meter.received(),
                       c.use.utilisation(now), c.congestion.at_planned_power(),
                       c.use.foreign(now),     meter.sources()};
    }
    status.busy = c.congestion.busy();
    status.charge_percent = charge_;
    return status;
}

std::vector<SettingDifference> Node::setting_differences() const {
    return protocol::setting_differences(components_->view);
}

const std::vector<PositionFault>& Node::position_faults() const {
    return components_->positions.faults();
}

std::vector<Member> Node::members() const {
    const Components& c = *components_;
    const ClusterPlan* plan = c.rollout.plan();
    std::vector<Member> all;
    for (const Record* record : c.view.members()) {
        Member& member =
            all.emplace_back(Member{record->node, record->node == c.view.self(), &record->card});
        member.assignment = plan != nullptr ? plan->find(record->node) : nullptr;
        if (member.assignment != nullptr) member.parent = plan->parent_of(*member.assignment);
        member.damped_until = c.view.damped_until(record->card.name);
        member.busy = record->presence.busy;
        if (!record->runs_first_release()) member.load = &record->load;
        member.watched = c.links.contains(record->node);
        const Peer& peer = c.peers.get(record->node);
        member.address = peer.address;
        if (peer.address) member.silence = c.clock.now() - peer.heard_at;
    }
    std::ranges::sort(
        all, id_less, [](const Member& one) -> const auto& { return one.card->name; });
    return all;
}

std::vector<Station> Node::out_of_reach() const {
    const Components& c = *components_;
    if (!c.config.ends_peerings) return {};
    // The test of a floor ends no peering.
    const Dbm power = c.floors.test_power() ? c.steady_power() : c.announced;
    return c.out_of_reach(power, c.needs.follows_plan(c.situation()));
}

std::vector<Station> Node::stale_peers(std::vector<Station> peers) const {
    const Components& c = *components_;
    if (!c.config.ends_peerings || !c.meter.active() || !c.needs.follows_plan(c.situation()))
        return {};
    std::erase_if(peers, [&](Station station) { return !c.is_stale_peer(station); });
    return peers;
}

std::vector<Station> Node::links_to_leave() const {
    const Components& c = *components_;
    return c.config.drops_hellos ? c.out_of_reach(c.needs.target()) : std::vector<Station>();
}

const Counters& Node::counters() const {
    return components_->out.counters_;
}

}  // namespace mlstc::protocol
