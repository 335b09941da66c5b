#include "protocol/view/gossip.hpp"

namespace mlstc::protocol {
namespace {

/// What a packet has room for, beside its digest, power and addressee.
constexpr std::size_t packet_room = max_datagram - seal_overhead - 20;
constexpr std::size_t entry_overhead = 20;
static_assert(max_body + entry_overhead <= packet_room);

constexpr int always = 1 << 30;

}  // namespace

/// Packs entries into as few packets as it may send.
class Gossip::Bundler {
public:
    Bundler(Context& context, const Peer* to, int packets)
        : context_(context), to_(to), packets_left_(packets) {}

    bool add(const Record& record, std::uint32_t part) {
        const auto& [sequence, body] = record.parts[part];
        if (body.size() + entry_overhead > room_ && !start_packet()) return false;
        room_ -= body.size() + entry_overhead;
        wire::Entry& entry = *packet_->add_entries();
        entry.set_node(record.node);
        entry.set_part(part);
        entry.set_sequence(sequence);
        entry.set_body(body);
        return true;
    }

    bool start_packet() {
        if (packets_left_ == 0) return false;
        --packets_left_;
        packet_ = to_ != nullptr ? &context_.send(to_->address, to_->node) : &context_.send();
        room_ = packet_room;
        return true;
    }

private:
    Context& context_;
    const Peer* to_;
    int packets_left_;
    wire::Packet* packet_ = nullptr;
    std::size_t room_ = 0;
};

void Gossip::publish(std::uint32_t part, const std::string& body) {
    if (!view_.publish(part, body)) return;
    relays_[{context_.self(), part}] = always;
    relay_at_ = std::min(relay_at_, context_.now() + min_relay_delay);
    context_.clock.wake_by(relay_at_);
}

void Gossip::receive(const Peers::Arrival& arrival) {
    const Peer& peer = arrival.peer;
    if (arrival.packet.entries_size() > 0) take_entries(arrival);
    if (!peer.verified) return;
    if (arrival.packet.has_summary()) answer(peer, arrival.packet.summary());
    if (peer.digest != view_.digest() && differing_since_ == never &&
        links_.all().contains(peer.node)) {
        context_.clock.wake_now();
    }
}

void Gossip::take_entries(const Peers::Arrival& arrival) {
    const Peer& peer = arrival.peer;
    const bool pass_on = context_.config.policy->relay_entries && others_may_lack(arrival);
    for (const wire::Entry& entry : arrival.packet.entries()) {
        // A member's newer word on itself is true even in a replay. On flooded links that spares
        // each node from challenging every other.
        if (!peer.verified && (entry.node() != peer.node || view_.member(peer.node) == nullptr)) {
            continue;
        }
        if (entry.node() == 0 || entry.part() >= max_parts || entry.body().size() > max_body) {
            context_.counters.count(Drop::malformed);
            continue;
        }
        if (entry.node() == context_.self()) {
            collided_ =
                collided_ || entry.sequence() > view_.find(entry.node())->sequence(entry.part());
            continue;
        }
        const EntryKey key{entry.node(), entry.part()};
        const auto stored = view_.store(entry.node(), entry.part(), entry.sequence(), entry.body());
        if (stored == View::Stored::refused) context_.counters.count(Drop::cluster_full);
        if (stored == View::Stored::fresh && pass_on) relays_[key] = relay_redundancy;
        if (stored == View::Stored::known && arrival.packet.to() == 0) {
            const auto waiting = relays_.find(key);
            if (waiting != relays_.end() && --waiting->second == 0) relays_.erase(waiting);
        }
    }
    if (!relays_.empty() && relay_at_ == never) {
        relay_at_ = context_.now() + min_relay_delay +
                    Duration(context_.random.below(relay_interval.count()));
        context_.clock.wake_by(relay_at_);
    }
}

/// What this node fetched is not worth passing on to neighbours that agree with its source.
bool Gossip::others_may_lack(const Peers::Arrival& arrival) {
    return std::ranges::any_of(links_.all(), [&](const auto& item) {
        return item.first != arrival.peer.node &&
               (arrival.packet.to() == 0 ||
                peers_.get(item.first).digest != arrival.packet.digest());
    });
}

void Gossip::answer(const Peer& peer, const wire::Summary& summary) {
    if (context_.now() < answers_.ready_at()) return context_.counters.count(Drop::rate_limit);
    const std::size_t queued = context_.outbox.size();
    Bundler bundler(context_, &peer, repair_answer_burst);
    bundler.start_packet();  // Even an empty answer brings the asker a fresh digest.
    const auto& sequences = summary.sequences();
    int listed = 0;
    std::int64_t cursor = 0;
    const auto at = [&](std::int64_t i) -> std::uint32_t {
        return i < sequences.size() ? sequences[static_cast<int>(i)] : 0;
    };
    const auto& records = view_.records();
    for (auto it = records.lower_bound(summary.first());
         it != records.end() && it->first <= summary.last(); ++it) {
        const Record& record = it->second;
        for (; listed < summary.nodes_size() && summary.nodes(listed) < record.node; ++listed) {
            cursor += std::int64_t{1} + at(cursor);
        }
        const bool held = listed < summary.nodes_size() && summary.nodes(listed) == record.node;
        if (!held && !record.member) continue;
        for (std::uint32_t part = 0; part < record.parts.size(); ++part) {
            const std::uint32_t theirs = held && part < at(cursor) ? at(cursor + 1 + part) : 0;
            if (record.sequence(part) > theirs) bundler.add(record, part);
        }
    }
    for (auto i = queued; i < context_.outbox.size(); ++i) answers_.take(context_.now());
    context_.clock.wake_now();
}

void Gossip::advance(const View::Changes& changes) {
    relay();
    pull();
    beacon(changes.any);
}

void Gossip::relay() {
    if (!context_.clock.due(relay_at_)) return;
    Bundler bundler(context_, nullptr, relay_burst);
    while (!relays_.empty()) {
        const auto [node, part] = relays_.begin()->first;
        const Record* record = view_.find(node);
        if (record != nullptr && record->sequence(part) != 0 && !bundler.add(*record, part)) break;
        relays_.erase(relays_.begin());
    }
    relay_at_ = relays_.empty() ? never : context_.now() + relay_interval;
    context_.clock.wake_by(relay_at_);
}

void Gossip::pull() {
    const Peer* source = nullptr;
    for (const auto& [node, watch] : links_.all()) {
        const Peer& peer = peers_.get(node);
        if (!peer.verified || watch.spare() || peer.digest == view_.digest()) continue;
        // Take turns: the first after the last one asked.
        if (source == nullptr || node - last_pulled_ - 1 < source->node - last_pulled_ - 1) {
            source = &peer;
        }
    }
    if (source == nullptr) {
        differing_since_ = never;
        fruitless_pulls_ = 0;
        return;
    }
    const Time now = context_.now();
    differing_since_ = std::min(differing_since_, now);
    if (view_.digest() != digest_at_pull_) fruitless_pulls_ = 0;
    // While entries are arriving the difference may mend itself, and an old digest may be stale.
    const Duration quiet =
        source->heard_at > view_.changed_at() ? repair_quiet_time : stale_repair_quiet_time;
    const Time wanted = std::min(view_.changed_at() + quiet, differing_since_ + max_repair_delay);
    const Duration gap = repair_gap(view_.records().size(), fruitless_pulls_);
    if (!context_.clock.due(std::max(wanted, pull_at_ + gap))) return;
    send_summary(*source);
    pull_at_ = differing_since_ = now;
    last_pulled_ = source->node;
    digest_at_pull_ = view_.digest();
    ++fruitless_pulls_;
    context_.clock.wake_by(now + repair_gap(view_.records().size(), 0));
}

void Gossip::send_summary(const Peer& peer) {
    const auto start = [&](Handle first) {
        wire::Summary* summary = context_.send(peer.address, peer.node).mutable_summary();
        summary->set_first(first);
        summary->set_last(~Handle{0});
        return summary;
    };
    wire::Summary* summary = start(0);
    std::size_t used = 0;
    for (const auto& [node, record] : view_.records()) {
        std::size_t size = sizeof(Handle) + 1;
        for (const auto& part : record.parts) {
            size += static_cast<std::size_t>(std::bit_width(part.sequence | 1U) + 6) / 7;
        }
        if (used + size + entry_overhead > packet_room) {
            summary->set_last(node - 1);
            summary = start(node);
            used = 0;
        }
        used += size;
        summary->add_nodes(node);
        summary->add_sequences(static_cast<std::uint32_t>(record.parts.size()));
        for (const auto& part : record.parts) summary->add_sequences(part.sequence);
    }
}

// After a change the beacons start fast and slow down, so that a missed entry shows soon.
void Gossip::beacon(bool view_changed) {
    const Time now = context_.now();
    if (view_changed) {
        beacon_gap_ = first_hello_gap;
        beacon_at_ = std::min(now + context_.jittered(beacon_gap_), steady_beacon_at_);
    }
    if (!context_.clock.due(beacon_at_)) return;
    if (context_.config.policy->unicast_hellos) {
        for (const auto& [node, watch] : links_.all()) {
            const Peer& peer = peers_.get(node);
            if (watch.formed && !watch.spare()) context_.send(peer.address, node);
        }
    } else {
        context_.send();
    }
    const Duration interval = context_.config.policy->hello_interval;
    beacon_gap_ = std::min(beacon_gap_ * hello_gap_growth, interval);
    steady_beacon_at_ = now + context_.jittered(interval);
    beacon_at_ = beacon_gap_ < interval ? now + context_.jittered(beacon_gap_) : steady_beacon_at_;
    context_.clock.wake_by(beacon_at_);
}

}  // namespace mlstc::protocol
