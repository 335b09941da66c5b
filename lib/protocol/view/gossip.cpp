#include "protocol/view/gossip.hpp"

namespace mlstc::protocol {
namespace {

/// The bytes that a packet has room for, beside its digest, power and addressee.
constexpr std::size_t packet_room = max_datagram - seal_overhead - 20;
/// The most bytes that an entry takes, beside its body.
constexpr std::size_t entry_overhead = 20;
static_assert(max_body + entry_overhead <= packet_room);

/// Packs entries into as few packets as it can, up to a limit.
class EntryPacker {
public:
    /// With no address, the packets go by multicast.
    EntryPacker(Output& out, int max_packets, std::optional<Address> address = {}, Handle to = 0)
        : out_(out), max_packets_(max_packets), address_(address), to_(to) {}

    /// False if there is no room left.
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
        if (packets_ == max_packets_) return false;
        ++packets_;
        packet_ = &out_.send(address_, to_);
        room_ = packet_room;
        return true;
    }

    int packets() const { return packets_; }

private:
    Output& out_;
    int max_packets_;
    std::optional<Address> address_;
    Handle to_;
    int packets_ = 0;
    wire::Packet* packet_ = nullptr;
    std::size_t room_ = 0;
};

}  // namespace

void Gossip::publish(Clock& clock, std::uint32_t part, const std::string& body) {
    if (!view_.publish(clock, part, body)) return;
    relays_[{view_.self(), part}] = INT_MAX;  // A node always sends its own entries.
    relay_at_ = std::min(relay_at_, clock.now() + min_relay_delay);
    clock.wake_by(relay_at_);
}

void Gossip::publish_plan(Clock& clock, const std::vector<std::string>& chunks) {
    for (std::uint32_t i = 0; i < max_plan_chunks; ++i) {
        if (i >= chunks.size() && view_.own().sequence(first_plan_part + i) == 0) continue;
        publish(clock, first_plan_part + i, i < chunks.size() ? chunks[i] : "");
    }
}

void Gossip::receive(Clock& clock, Output& out, const Arrival& arrival, Partners partners) {
    const Peer& peer = arrival.peer;
    if (arrival.packet.entries_size() > 0) {
        const bool relay = config_.policy->relay_entries && others_may_lack(arrival, partners);
        store_entries(clock, out, arrival, relay);
    }
    if (!peer.verified) return;
    if (arrival.packet.has_summary()) answer_summary(clock, out, peer, arrival.packet.summary());
    if (peer.digest != view_.digest() && differing_since_ == never &&
        std::ranges::count(partners, peer.node, &Partner::node) > 0) {
        clock.wake_now();
    }
}

void Gossip::store_entries(Clock& clock, Output& out, const Arrival& arrival, bool relay) {
    const Peer& peer = arrival.peer;
    for (const wire::Entry& entry : arrival.packet.entries()) {
        // A member's newer entry for its own record is true even if it is a replay. So on flooded
        // links, a node need not challenge every member.
        if (!peer.verified && (entry.node() != peer.node || !view_.member(peer.node))) continue;
        if (entry.node() == 0 || entry.part() >= max_parts || entry.body().size() > max_body) {
            out.drop(Drop::malformed);
            continue;
        }
        if (entry.node() == view_.self()) {
            collided_ = collided_ || entry.sequence() > view_.own().sequence(entry.part());
            continue;
        }
        const EntryKey key{entry.node(), entry.part()};
        const auto stored =
            view_.store(clock, entry.node(), entry.part(), entry.sequence(), entry.body());
        if (stored == View::Stored::refused) out.drop(Drop::cluster_full);
        if (stored == View::Stored::fresh && relay) relays_[key] = relay_redundancy;
        if (stored == View::Stored::known && arrival.packet.to() == 0) {
            const auto waiting = relays_.find(key);
            if (waiting != relays_.end() && --waiting->second == 0) relays_.erase(waiting);
        }
    }
    if (!relays_.empty() && relay_at_ == never) {
        relay_at_ = clock.now() + min_relay_delay + Duration(random_.below(relay_interval.count()));
        clock.wake_by(relay_at_);
    }
}

// The entries of a repair are not relayed if every other partner has the sender's digest already.
bool Gossip::others_may_lack(const Arrival& arrival, Partners partners) const {
    return std::ranges::any_of(partners, [&](const Partner& other) {
        const bool differs = peers_.get(other.node).digest != arrival.packet.digest();
        return other.node != arrival.peer.node && (arrival.packet.to() == 0 || differs);
    });
}

void Gossip::answer_summary(Clock& clock, Output& out, const Peer& peer,
                            const wire::Summary& summary) {
    if (clock.now() < answers_.ready_at()) return static_cast<void>(out.drop(Drop::rate_limit));
    EntryPacker packer(out, repair_answer_burst, peer.address, peer.node);
    packer.start_packet();  // Even an empty answer brings the asker a fresh digest.
    const auto& sequences = summary.sequences();
    // Both lists are in order of node. `cursor` is where the sequences of node `listed` start.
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
            if (record.sequence(part) > theirs) packer.add(record, part);
        }
    }
    for (int i = 0; i < packer.packets(); ++i) answers_.take(clock.now());
    clock.wake_now();
}

void Gossip::advance(Clock& clock, Output& out, bool view_changed, Partners partners) {
    send_relays(clock, out);
    request_repair(clock, out, partners);
    send_hello(clock, out, view_changed, partners);
}

void Gossip::send_relays(Clock& clock, Output& out) {
    if (!clock.due(relay_at_)) return;
    EntryPacker packer(out, relay_burst);
    while (!relays_.empty()) {
        const auto [node, part] = relays_.begin()->first;
        const Record* record = view_.find(node);
        if (record != nullptr && record->sequence(part) != 0 && !packer.add(*record, part)) break;
        relays_.erase(relays_.begin());
    }
    relay_at_ = relays_.empty() ? never : clock.now() + relay_interval;
    clock.wake_by(relay_at_);
}

void Gossip::request_repair(Clock& clock, Output& out, Partners partners) {
    const Peer* source = nullptr;
    for (const Partner& partner : partners) {
        const Peer& peer = peers_.get(partner.node);
        if (!peer.verified || partner.spare || peer.digest == view_.digest()) continue;
        // Partners take turns: the next handle after the last one asked, wrapping round.
        if (!source || peer.node - last_asked_ - 1 < source->node - last_asked_ - 1) source = &peer;
    }
    if (source == nullptr) {
        differing_since_ = never;
        useless_requests_ = 0;
        return;
    }
    const Time now = clock.now();
    differing_since_ = std::min(differing_since_, now);
    if (view_.digest() != digest_at_request_) useless_requests_ = 0;
    const Duration quiet =
        source->heard_at > view_.changed_at() ? repair_quiet_time : stale_repair_quiet_time;
    const Time wanted = std::min(view_.changed_at() + quiet, differing_since_ + max_repair_delay);
    const Duration gap = repair_gap(view_.records().size(), useless_requests_);
    if (!clock.due(std::max(wanted, requested_at_ + gap))) return;
    send_summary(out, *source);
    requested_at_ = differing_since_ = now;
    last_asked_ = source->node;
    digest_at_request_ = view_.digest();
    ++useless_requests_;
    clock.wake_by(now + repair_gap(view_.records().size(), 0));
}

void Gossip::send_summary(Output& out, const Peer& peer) const {
    const auto start = [&](Handle first) {
        wire::Summary* summary = out.send(peer.address, peer.node).mutable_summary();
        summary->set_first(first);
        summary->set_last(~Handle{0});
        return summary;
    };
    wire::Summary* summary = start(0);
    std::size_t used = 0;
    for (const auto& [node, record] : view_.records()) {
        std::size_t size = sizeof(Handle) + 1;
        for (const auto& part : record.parts) {
            // A varint takes one byte for each seven bits.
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

void Gossip::send_hello(Clock& clock, Output& out, bool view_changed, Partners partners) {
    const Time now = clock.now();
    if (view_changed) {
        hello_gap_ = first_hello_gap;
        hello_at_ = std::min(now + jittered(hello_gap_, random_), latest_hello_at_);
    }
    if (!clock.due(hello_at_)) return;
    if (config_.policy->unicast_hellos) {
        for (const auto& [node, formed, spare] : partners) {
            if (formed && !spare) out.send(peers_.get(node).address, node);
        }
    } else {
        out.send();
    }
    const Duration interval = config_.policy->hello_interval;
    hello_gap_ = std::min(hello_gap_ * hello_gap_growth, interval);
    latest_hello_at_ = now + jittered(interval, random_);
    hello_at_ = hello_gap_ < interval ? now + jittered(hello_gap_, random_) : latest_hello_at_;
    clock.wake_by(hello_at_);
}

}  // namespace mlstc::protocol
