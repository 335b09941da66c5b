// usage: ns3_cold_start LAYOUT SEED SECONDS
// Starts the real protocol on every node of a layout, on ns-3's 802.11, and prints as JSON how long
// it took to settle and how much of the channel it used. Fields are named as in mlstc simulate.
// Every node's log goes to standard error.
#include <deque>
#include <nlohmann/json.hpp>
#include <set>

#include "base/random.hpp"
#include "base/text.hpp"
#include "channel_meter.hpp"
#include "cli/radio_options.hpp"
#include "host.hpp"
#include "platform/files.hpp"
#include "tools/formats/layout.hpp"

namespace mlstc::on_ns3 {
namespace {

using namespace std::chrono_literals;
using Json = nlohmann::ordered_json;
using Hosts = std::deque<Host>;

constexpr SimTime sample_interval = 100ms;
/// Traffic counts as steady from this long after the nodes first settle.
constexpr SimTime steady_delay = 30s;

double seconds(SimTime time) {
    return std::chrono::duration<double>(time).count();
}

/// Notes when the hosts settle, and what they do afterwards.
class Observer {
public:
    explicit Observer(const Hosts& hosts) : hosts_(hosts) {}

    void sample(SimTime now) {
        if (!std::ranges::all_of(hosts_, [](const Host& host) { return host.node().has_value(); }))
            return;
        const protocol::Status first = hosts_.front().node()->status();
        std::uint64_t fallbacks = 0;
        bool settled = true;
        power_sum_ = 0;
        for (const Host& host : hosts_) {
            const protocol::Status status = host.node()->status();
            settled = settled && status.settled && status.members == hosts_.size() &&
                      status.leader == first.leader && status.plan_version == first.plan_version;
            if (status.plan_version && plans_.insert(*status.plan_version).second && first_settled_)
                ++replans_;
            fallbacks += host.node()->counters().fallbacks;
            power_sum_ += status.power.value;
        }
        if (first_settled_) fallbacks_ += fallbacks - all_fallbacks_;
        all_fallbacks_ = fallbacks;
        settled_since_ = settled ? settled_since_.value_or(now) : std::optional<SimTime>();
        if (!first_settled_) first_settled_ = settled_since_;
        if (first_settled_ && !steady_from_ && now >= *first_settled_ + steady_delay) {
            steady_from_ = now;
            for (const Host& host : hosts_)
                bytes_before_.push_back(host.node()->counters().bytes_sent);
        }
    }

    Json figures(SimTime now) const {
        const auto time = [](std::optional<SimTime> at) {
            return at ? Json(seconds(*at)) : Json();
        };
        return {{"first_settled_s", time(first_settled_)},
                {"settled_since_s", time(settled_since_)},
                {"replans", replans_},
                {"fallbacks", fallbacks_},
                {"steady", steady_traffic(now)},
                {"mean_power_dbm", power_sum_ / static_cast<double>(hosts_.size())}};
    }

private:
    Json steady_traffic(SimTime now) const {
        if (!steady_from_ || now == *steady_from_) return nullptr;
        double mean = 0, most = 0;
        for (std::size_t i = 0; i < hosts_.size(); ++i) {
            const auto bytes = hosts_[i].node()->counters().bytes_sent - bytes_before_[i];
            const double rate = static_cast<double>(bytes) / seconds(now - *steady_from_);
            mean += rate / static_cast<double>(hosts_.size());
            most = std::max(most, rate);
        }
        return {{"mean_bytes_per_s", mean}, {"most_bytes_per_s", most}};
    }

    const Hosts& hosts_;
    std::optional<SimTime> first_settled_;
    std::optional<SimTime> settled_since_;
    std::optional<SimTime> steady_from_;
    std::set<std::uint32_t> plans_;
    std::uint64_t all_fallbacks_ = 0;
    int replans_ = 0;  ///< These two, since the hosts first settled.
    std::uint64_t fallbacks_ = 0;
    std::vector<std::uint64_t> bytes_before_;  ///< Each host's, until steady_from_.
    double power_sum_ = 0;
};

int run(const formats::Layout& layout, int seed, SimTime duration) {
    const std::vector<Place> places = places_in(layout);
    Network network(places, seed);
    Random random(seed);
    cli::RadioSettings settings;
    settings.complete();
    Hosts hosts;
    for (std::size_t i = 0; i < places.size(); ++i) {
        hosts.emplace_back(network, i, config_for(layout.nodes[i].id, i + 1, settings), places[i],
                           random.next());
    }
    ChannelMeter channel(hosts.size());
    network.on_frame = [&](const Frame& frame) { channel.add(frame); };
    network.on_datagram = [&](std::size_t to, std::size_t from, const std::string& datagram) {
        hosts[to].receive(from, datagram);
    };

    Observer observer(hosts);
    while (network.now() < duration) {
        network.run_for(sample_interval);
        observer.sample(network.now());
    }
    Json out = observer.figures(network.now());
    out["channel"] = {{"peak_share", channel.peak_share()},
                      {"peak_total_share", channel.peak_total_share()}};
    platform::print(out.dump() + "\n");
    return 0;
}

}  // namespace
}  // namespace mlstc::on_ns3

int main(int argc, char** argv) {
    using namespace mlstc;
    return cli::guarded("ns3_cold_start", [&] {
        if (argc != 4) throw cli::UsageError("give LAYOUT SEED SECONDS");
        return on_ns3::run(formats::read_layout(argv[1]), integer_within(argv[2], 0, 1'000'000'000),
                           std::chrono::seconds(integer_within(argv[3], 1, 86'400)));
    });
}
