// A running node, given authenticated but senseless messages, with time passing between them.
#include "protocol/wire/notice.hpp"
#include "sim/puppet.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;

/// Turns the fuzzer's bytes into messages that name few nodes, so that they bear on each other.
class Script {
public:
    explicit Script(std::span<const std::uint8_t> bytes) : bytes_(bytes), puppet_(config()) {}

    void play() {
        if (flag()) puppet_.join(byte());
        for (int steps = 0; steps < 200 && !bytes_.empty(); ++steps) step();
        puppet_.run(15s);
        for (const Need& need : puppet_.node.status().needs) need.ends();
        puppet_.node.setting_differences();
        puppet_.node.members();
        puppet_.node.leave(puppet_.now);
    }

private:
    std::uint8_t byte() {
        if (bytes_.empty()) return 0;
        const std::uint8_t first = bytes_.front();
        bytes_ = bytes_.subspan(1);
        return first;
    }
    bool flag() { return byte() % 2 == 1; }
    Dbm power() { return {byte() % 130 - 65}; }
    Handle node() {
        const Handle pick = byte() % 8;
        return pick == 1 ? puppet_.node_handle : pick;
    }
    /// Small, or about to wrap.
    std::uint32_t count() { return byte() % 8U - 2; }
    std::string id() {
        return flag() ? "real" : std::string(1, static_cast<char>('a' + byte() % 4));
    }
    std::string raw() {
        std::string text(byte(), '\0');
        for (char& c : text) c = static_cast<char>(byte());
        return text;
    }
    std::optional<radio::Position> position() {
        if (flag()) return std::nullopt;
        const double scale = flag() ? 1 : 3e5;
        const auto frame = static_cast<radio::Position::Frame>(byte() % 2);
        return radio::Position{frame, byte() * scale, byte() * scale};
    }

    Config config() {
        Config config{"real", byte(), 1};
        config.policy = flag() ? &flooded_links : &one_hop_links;
        config.peering = flag();
        config.planner.algorithm = topology::Algorithm::romst;
        if (flag()) config.planner = {.algorithm = topology::Algorithm::romst_air, .effort = 0.002};
        return config;
    }

    Card card() {
        Card card{id(), byte(), byte() % 8U, {power(), power()}, position(), flag(), flag()};
        if (flag()) card.horizon = byte();
        for (int i = byte() % 5; i > 0; --i)
            card.heard.push_back({node(), static_cast<std::uint8_t>(byte())});
        for (int i = byte() % 3; i > 0; --i) card.floors.push_back({node(), power(), flag()});
        card.far_count = byte() % 3;
        card.pauses = count();
        card.replans = count();
        if (flag()) card.raised_power = power();
        card.role.gateway = flag();
        if (flag()) card.role.battery = byte();
        return card;
    }

    std::string notice() {
        wire::Notice notice;
        for (int i = byte() % 4; i > 0; --i) notice.add_settings(flag() ? "margin" : raw());
        notice.set_pauses(count());
        if (flag()) notice.set_order_age(age());
        for (int i = byte() % 3; i > 0; --i) {
            notice.add_damped(hash_of_id(id()));
            notice.add_damped_for(count());
        }
        if (flag()) notice.set_planner_failure(raw());
        notice.set_planner_failure_for(count());
        return notice.SerializeAsString();
    }

    LoadReport load() {
        LoadReport report{{}, rate(), power(), byte() / 200.0};
        for (int i = byte() % 5; i > 0; --i) report.links.push_back({node(), rate(), rate()});
        if (flag()) report.charge_percent = byte();
        return report;
    }

    std::uint32_t rate() { return flag() ? byte() * 100U : count(); }

    /// They mostly grow, and may wrap or leap.
    void count_traffic() {
        const auto grow = [&](std::uint64_t& counter) {
            counter += std::uint64_t{count()} << byte() % 40U;
        };
        counters_.links.resize(byte() % 4);
        for (RadioCounters::Link& link : counters_.links) {
            link.station = byte() % 8U;
            for (auto* way : {&link.sent, &link.received}) {
                for (auto* counter : {&way->bytes, &way->packets, &way->retries, &way->airtime_us})
                    grow(*counter);
                way->rate_mbps = byte();
            }
        }
        grow(counters_.channel_ms);
        grow(counters_.busy_ms);
        for (int i = byte() % 3; i >= 0; --i) {
            puppet_.run(flag() ? 1s : 29s);
            puppet_.node.count_traffic(puppet_.now, counters_);
        }
    }

    std::uint64_t age() { return flag() ? byte() * 1000ULL : ~std::uint64_t{byte()}; }

    std::uint32_t version() {
        return flag() ? puppet_.node.status().plan_version.value_or(0) : byte() % 3U;
    }

    Presence presence() {
        Presence presence{{}, byte(), version(), flag(), flag()};
        for (int i = byte() % 5; i > 0; --i) presence.watching.push_back(node());
        return presence;
    }

    std::string plan() {
        ClusterPlan plan{version(), static_cast<ClusterPlan::Kind>(byte() % 5)};
        for (int i = byte() % 5; i >= 0; --i)
            plan.assignments.push_back({node(), power(), byte() % 5U});
        std::ranges::sort(plan.assignments, {}, &ClusterPlan::Assignment::node);
        if (flag()) plan.spread_power = power();
        return encode(plan).front();
    }

    void check() {
        wire::Check& manner = puppet_.manner;
        manner.set_watch(flag());
        manner.set_urgent(flag());
        manner.set_strained(flag());
        manner.set_out_of_range(flag());
        manner.set_plan(version());
        manner.set_stage(static_cast<wire::Stage>(byte() % 7));
        manner.set_members(flag() ? byte() : ~0U);
        wire::Packet packet;
        packet.set_to(node());
        packet.set_leaving(byte() == 1);
        packet.set_batches(count());
        packet.set_airtime(rate());
        packet.set_power(power().value);
        packet.set_steady(flag() ? byte() : ~0U);
        if (flag()) {
            packet.mutable_verdict()->set_power(power().value);
            packet.mutable_verdict()->set_kind(static_cast<wire::Verdict::Kind>(byte() % 4));
        }
        *packet.mutable_check() = manner;
        packet.mutable_check()->set_challenge(byte());
        puppet_.say(packet);
    }

    void step() {
        const int kind = byte() % 18;
        const Handle origin = node();
        if (kind == 0) puppet_.run(byte() * 50ms);
        if (kind == 1) puppet_.say(raw(), origin == 0);
        if (kind == 2) puppet_.publish(origin, card_part, encode(card()));
        if (kind == 3) puppet_.publish(origin, presence_part, encode(presence()));
        if (kind == 4) puppet_.publish(origin, first_plan_part, plan());
        if (kind == 5) {
            const std::uint32_t part = byte() % 40U;
            puppet_.publish(origin, part, raw());
        }
        if (kind == 6) check();
        if (kind == 7) puppet_.answers = flag();
        if (kind == 8)
            puppet_.node.hear_station(puppet_.now,
                                      {origin % 8, -static_cast<int>(byte()), byte() * 10ms});
        if (kind == 9) {
            const auto place = position();
            if (!place || !place->fault()) puppet_.node.set_position(puppet_.now, place);
        }
        if (kind == 10) {
            Config config = puppet_.node.config();
            config.limits = radio::PowerRange{{-10}, power()}.within({{-10}, {30}});
            config.policy = flag() ? &flooded_links : &one_hop_links;
            puppet_.node.configure(puppet_.now, config);
        }
        if (kind == 11) puppet_.run(1ms);
        if (kind == 12) {
            const std::string body = notice();
            puppet_.publish(origin, notice_part, body,
                            flag() ? std::optional(age()) : std::nullopt);
        }
        if (kind == 13) puppet_.node.set_paused(puppet_.now, flag());
        if (kind == 14) puppet_.planner = static_cast<Puppet::Planner>(byte() % 3);
        // Long enough for floors, penalties and failures to end.
        if (kind == 15 && !std::exchange(waited_, true)) puppet_.run(byte() * 10s);
        if (kind == 16) puppet_.publish(origin, load_part, encode(load()));
        if (kind == 17) count_traffic();
    }

    std::span<const std::uint8_t> bytes_;
    Puppet puppet_;
    RadioCounters counters_;
    bool waited_ = false;
};

}  // namespace
}  // namespace mlstc::test

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    mlstc::test::Script({data, size}).play();
    return 0;
}
