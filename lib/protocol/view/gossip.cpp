#include "protocol/view/gossip.hpp"

namespace mlstc::protocol {
namespace {

/// The bytes that a packet has room for, beside its digest, power, addressee, count and airtime.
constexpr std::size_t packet_room = max_datagram - seal_overhead - 29;
/// The most bytes that an entry takes, beside its body.
constexpr std::size_t entry_overhead = 27;
static_assert(max_body + entry_overhead <= packet_room);

wire::Entry& add_entry(wire::Packet& packet, const Record& record, std::uint32_t part) {
    wire::Entry& entry = *packet.add_entries();
    entry.set_node(record.node);
    entry.set_part(part);
    entry.set_sequence(record.parts[part].sequence);
    entry.set_body(record.parts[part].body);
    return entry;
}

}  // namespace

void Gossip::publish(Clock& clock, std::uint32_t part, const std::string& body) {
    if (view_.publish(clock, part, body)) pass_on(clock, {view_.self(), part}, 0);
}

void Gossip::publish_plan(Clock& clock, const std::vector<std::string>& chunks) {
    for (std::uint32_t i = 0; i < max_plan_chunks; ++i) {
        if (i >= chunks.size() && view_.own().sequence(first_plan_part + i) == 0) continue;
        publish(clock, first_plan_part + i, i < chunks.size() ? chunks[i] : "");
    }
}

void Gossip::multicast_presence(Output& out) const {
    if (!config_.policy->floods_multicast) add_entry(out.send(), view_.own(), presence_part);
}

void Gossip::pass_on(Clock& clock, EntryKey key, Handle source) {
    for (const Handle node : partners_) {
        if (node != source) exchanges_[node].unsent.add(key);
    }
    batch_at_ = std::min(batch_at_, clock.now() + batch_delay(budget_.pace()));
    clock.wake_by(batch_at_);
}

void Gossip::receive(Clock& clock, Output& out, const Arrival& arrival) {
    const Peer& peer = arrival.peer;
    const wire::Packet& packet = arrival.packet;
    store_entries(clock, out, arrival);
    if (!peer.verified) return;
    if (packet.batches() != 0) count_batch(clock, exchanges_[peer.node], packet);
    if (packet.has_summary()) {
        read_summary(exchanges_[peer.node], packet.summary());
        clock.wake_by(batch_at_ = clock.now());
    }
    if (peer.digest != view_.digest() && differing_since_ == never &&
        std::ranges::count(partners_, peer.node) > 0) {
        clock.wake_now();
    }
}

void Gossip::store_entries(Clock& clock, Output& out, const Arrival& arrival) {
    const Peer& peer = arrival.peer;
    // A node of the first release sends by multicast, and on flooded links all have heard that.
    const bool all_have_it = config_.policy->floods_multicast && arrival.packet.to() == 0;
    for (const wire::Entry& entry : arrival.packet.entries()) {
        // A member's newer entry for its own record is true even if it is a replay.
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
        const auto age = entry.has_age() ? std::optional(bounded_age(entry.age())) : std::nullopt;
        const auto stored =
            view_.store(clock, entry.node(), entry.part(), entry.sequence(), entry.body(), age);
        if (stored == View::Stored::refused) out.drop(Drop::cluster_full);
        if (stored == View::Stored::fresh) entry_received_at_ = clock.now();
        if (stored == View::Stored::fresh && !all_have_it) pass_on(clock, key, peer.node);
        const auto exchange = exchanges_.find(peer.node);
        if (stored != View::Stored::old && exchange != exchanges_.end())
            exchange->second.unsent.remove(key);
    }
}

void Gossip::count_batch(Clock& clock, Exchange& exchange, const wire::Packet& packet) const {
    const std::uint32_t announced = std::max(exchange.batches_announced, packet.batches());
    const bool was_missing = exchange.batches_received != exchange.batches_announced;
    exchange.batches_announced = announced;
    if (packet.entries_size() > 0 && exchange.batches_received != announced)
        ++exchange.batches_received;
    if (exchange.batches_received != announced) {
        exchange.summary_at = std::min(exchange.summary_at, clock.now() + repair_quiet_time);
        clock.wake_by(exchange.summary_at);
    } else if (was_missing) {
        exchange.summary_at = never;  // It was only late.
    }
}

void Gossip::read_summary(Exchange& exchange, const wire::Summary& summary) const {
    exchange.answer_due = true;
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
            if (record.sequence(part) > theirs) {
                exchange.unsent.add({record.node, part});
            } else {
                exchange.unsent.remove({record.node, part});
            }
        }
    }
}

void Gossip::advance(Clock& clock, Output& out, bool view_changed, Partners partners) {
    follow_partners(clock, partners);
    compare_digests(clock);
    send_summaries(clock, out);
    send_batches(clock, out);
    send_hellos(clock, out, view_changed);
}

void Gossip::follow_partners(Clock& clock, Partners partners) {
    std::vector<Handle> open;
    for (const auto& [node, formed, spare] : partners) {
        if (formed && !spare) open.push_back(node);
    }
    if (open == partners_) return;
    for (const Handle node : partners_) {
        if (std::ranges::count(open, node) > 0) continue;
        Exchange& exchange = exchanges_[node];
        exchange.open = false;
        exchange.unsent = {};
    }
    for (const Handle node : open) {
        Exchange& exchange = exchanges_[node];
        if (std::exchange(exchange.open, true)) continue;
        // The presence that lists the link may have been published in this very step.
        exchange.unsent.add({view_.self(), presence_part});
        batch_at_ = std::min(batch_at_, clock.now() + batch_delay(budget_.pace()));
        if (view_.member(node) == nullptr) exchange.summary_at = clock.now();
    }
    partners_ = std::move(open);
}

void Gossip::send_batches(Clock& clock, Output& out) {
    if (!clock.due(batch_at_) || !budget_.allows(clock)) return;
    batch_at_ = never;
    for (auto& [node, exchange] : exchanges_) {
        if (!exchange.unsent.empty() || exchange.answer_due)
            send_batch(clock.now(), out, node, exchange);
        if (!exchange.unsent.empty()) batch_at_ = clock.now() + min_batch_delay;
    }
    clock.wake_by(batch_at_);
}

void Gossip::send_batch(Time now, Output& out, Handle node, Exchange& exchange) const {
    wire::Packet& packet = out.send(peers_.get(node).address, node);
    std::size_t room = packet_room;
    for (Outbox& unsent = exchange.unsent; !unsent.empty(); unsent.remove(unsent.oldest())) {
        const auto [owner, part] = unsent.oldest();
        const Record* record = view_.find(owner);
        if (record == nullptr || record->sequence(part) == 0) continue;
        const std::string& body = record->parts[part].body;
        if (body.size() + entry_overhead > room) break;
        room -= body.size() + entry_overhead;
        wire::Entry& entry = add_entry(packet, *record, part);
        if (part == notice_part && record->notice_published_at)
            entry.set_age((now - *record->notice_published_at).count());
    }
    exchange.batches_sent += packet.entries_size() > 0 ? 1 : 0;
    packet.set_batches(exchange.batches_sent);
    exchange.answer_due = false;
}

// While entries flow, digests differ as a matter of course. So this is the last resort, but for
// partners that do not count their batches.
void Gossip::compare_digests(Clock& clock) {
    const Peer* source = nullptr;
    for (const Handle node : partners_) {
        const Peer& peer = peers_.get(node);
        if (peer.digest == view_.digest()) continue;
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
    Exchange& exchange = exchanges_[source->node];
    const Time changed_at = std::max(view_.changed_at(), entry_received_at_);
    const Duration quiet =
        source->heard_at > changed_at ? repair_quiet_time : stale_repair_quiet_time;
    const Duration longest =
        exchange.batches_announced == 0 ? max_repair_delay : max_counted_repair_delay;
    const Duration slack = repair_slack(budget_.pace());
    const Duration gap = repair_gap(view_.records().size(), useless_requests_);
    const Time wanted = std::min(changed_at + quiet, differing_since_ + longest) + slack;
    if (!clock.due(std::max(wanted, requested_at_ + gap + slack))) return;
    exchange.summary_at = requested_at_ = differing_since_ = now;
    last_asked_ = source->node;
    digest_at_request_ = view_.digest();
    ++useless_requests_;
    clock.wake_by(now + repair_gap(view_.records().size(), 0));
}

void Gossip::send_summaries(Clock& clock, Output& out) {
    for (const Handle node : partners_) {
        Exchange& exchange = exchanges_[node];
        if (!clock.due(exchange.summary_at) || !budget_.allows(clock)) continue;
        exchange.summary_at = never;
        exchange.batches_received = exchange.batches_announced;
        send_summary(out, peers_.get(node));
    }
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

void Gossip::send_hellos(Clock& clock, Output& out, bool view_changed) {
    const Time now = clock.now();
    // Once a run of changes has ended, the partners learn whether they have missed any of it.
    const Duration gap = first_hello_gap + repair_slack(budget_.pace()) / 2;
    if (view_changed || batch_at_ != never) {
        quick_hellos_left_ = quick_hellos;
        quick_hello_at_ = now + gap;
    }
    if (clock.due(quick_hello_at_) && budget_.allows(clock)) {
        for (const Handle node : partners_) {
            const Peer& peer = peers_.get(node);
            if (quick_hellos_left_ == quick_hellos || peer.digest != view_.digest())
                out.send(peer.address, node).set_batches(exchanges_[node].batches_sent);
        }
        quick_hello_at_ = --quick_hellos_left_ > 0 ? now + hello_gap_growth * gap : never;
        clock.wake_by(quick_hello_at_);
    }
    if (!clock.due(hello_at_)) return;
    Duration interval = config_.policy->hello_interval;
    if (config_.policy->floods_multicast) {
        for (const Handle node : partners_) out.send(peers_.get(node).address, node);
    } else {
        out.send();
        interval = std::clamp(budget_.hello_round(), interval, max_hello_interval);
    }
    hello_at_ = now + jittered(interval, random_);
    clock.wake_by(hello_at_);
}

}  // namespace mlstc::protocol
