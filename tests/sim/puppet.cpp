#include "sim/puppet.hpp"

#include <stdexcept>

#include "tools/simulate/simulation.hpp"

namespace mlstc::test {

using namespace protocol;

namespace {

void require(bool holds, const char* what) {
    if (!holds) throw std::logic_error(what);
}

}  // namespace

Puppet::Puppet(const Config& config)
    : node(config, {}, sim::seeded_entropy(1), Time(), radio::Position{}) {
    manner.set_watch(true);
    manner.set_members(1);
    run(10ms);
}

void Puppet::run(Duration time) {
    const Time end = now + time;
    for (int steps_at_once = 0; node.wake() <= end;) {
        steps_at_once = node.wake() > now ? 0 : steps_at_once + 1;
        require(steps_at_once < 100, "the node spins");
        now = std::max(now, node.wake());
        Actions actions = node.advance(now);
        require(node.config().limits.clamp(actions.power) == actions.power,
                "a power out of limits");
        for (const Note& note : actions.notes) log += note.text + "\n";
        for (const Datagram& datagram : actions.datagrams) hear(datagram);
        if (actions.plan_request && planner == Planner::fails)
            node.finish_plan(now, {.serial = actions.plan_request->serial, .failure = "it fails"});
        if (actions.plan_request && planner == Planner::works)
            node.finish_plan(now, compute_plan(std::move(*actions.plan_request)));
    }
    now = end;
}

void Puppet::hear(const Datagram& datagram) {
    const auto header = peek(datagram.bytes);
    require(header.has_value(), "a datagram of an impossible size");
    node_handle = static_cast<Handle>(header->boot);
    std::array<char, max_datagram> buffer{};
    wire::Packet packet;
    require(packet.ParseFromString(std::string(open({}, datagram.bytes, buffer).value())),
            "no packet");
    digest_ = packet.digest();
    if (packet.to() != handle || packet.check().challenge() == 0) return;
    ++challenges;
    if (!answers) return;
    wire::Packet answer;
    answer.set_to(node_handle);
    answer.set_digest(digest_);
    *answer.mutable_check() = manner;
    answer.mutable_check()->set_echo(packet.check().challenge());
    say(answer);
}

void Puppet::say(const std::string& plaintext, bool multicast) {
    node.receive(now, {{}, 1}, seal({}, {wire_version, multicast, handle, ++counter_}, plaintext));
}

void Puppet::publish(Handle origin, std::uint32_t part, const std::string& body,
                     std::optional<std::uint64_t> age_ms) {
    wire::Packet packet;
    packet.set_digest(digest_);
    wire::Entry& entry = *packet.add_entries();
    entry.set_node(origin);
    entry.set_part(part);
    entry.set_sequence(++sequence_);
    entry.set_body(body);
    if (age_ms) entry.set_age(*age_ms);
    say(packet);
}

void Puppet::join(std::uint8_t priority) {
    say(wire::Packet());
    run(500ms);
    Card card{"the puppet", priority, handle, {}, radio::Position{{}, 10, 0}, false, true};
    publish(handle, card_part, encode(card));
    publish(handle, presence_part, encode(Presence{{node_handle}}));
    run(500ms);
}

}  // namespace mlstc::test
