#include "radio/air/mesh_model.hpp"

#include "radio/air/channel.hpp"
#include "topology/load/load.hpp"

namespace mlstc::radio {
namespace {

using topology::Index;
using topology::Levels;
using topology::Subnetwork;

Demand within(const Subnetwork& piece, const Demand& demand) {
    const auto place_of = [&](Index node) {
        const auto found = std::ranges::lower_bound(piece.members(), node);
        return found != piece.members().end() && *found == node
                   ? static_cast<Index>(found - piece.members().begin())
                   : topology::no_node;
    };
    Demand inside;
    for (const auto& [from, to, mbps] : demand) {
        const Flow flow{place_of(from), to == anywhere ? to : place_of(to), mbps};
        if (std::max(flow.from, flow.to) != topology::no_node && from != to && mbps > 0)
            inside.push_back(flow);
    }
    return inside;
}

class PieceTracker final : public topology::AirTracker {
public:
    PieceTracker(const RadioNetwork& network, const Subnetwork& piece, const LinkModels& links,
                 double packet_bits, const Demand& demand)
        : links_(links.among(piece.members())),
          channel_(links_),
          routes_(find_neighbours(network, piece.members(), channel_.faintest()), links_,
                  gateways_of(piece), within(piece, demand)),
          round_bits_(packet_bits * static_cast<double>(routes_.flows())),
          levels_(piece.size()),
          powers_(piece.size()) {}

    void restart(const Levels& levels) override {
        connected_ = routes_.restart(powers_at(levels));
        weigh();
    }
    void follow(const Levels& levels) override {
        std::swap(now_, kept_);
        routes_.follow(powers_at(levels));
        weigh();
    }
    void keep() override { routes_.keep(); }
    void undo() override {
        std::swap(now_, kept_);
        routes_.undo();
        loaded_ = false;
    }

    const std::vector<double>& airtime() const override { return now_.airtime; }
    double capacity() override {
        if (now_.capacity) return *now_.capacity;
        if (!loaded_) weigh();
        // A piece of gateways alone has no traffic, and so loses none.
        const double round_ns = channel_.round_ns(routes_);
        now_.capacity = !connected_ ? 0 : round_ns > 0 ? 1000 * round_bits_ / round_ns : 1;
        return *now_.capacity;
    }
    std::uint64_t take_work() override { return routes_.take_work() + channel_.take_work(); }

    /// The traffic that airtime() is for.
    double round_bits() const { return round_bits_; }
    /// How many times as many flows the piece has as are routed.
    double sampling() const { return routes_.sampling(); }
    double slowest_mbps(Index u) const {
        double slowest = 0;
        for (const Neighbour& to : routes_.in_reach(u)) {
            if (to.flows == 0) continue;
            const double mbps = links_.between(u, to.node).mbps(routes_.powers()[u] - to.loss_out);
            slowest = slowest == 0 ? mbps : std::min(slowest, mbps);
        }
        return slowest;
    }

private:
    struct Figures {
        std::vector<double> airtime;
        std::optional<double> capacity;
    };

    const std::vector<Eighths>& powers_at(const Levels& levels) {
        for (Index u = 0; u < levels.size(); ++u) {
            if (std::exchange(levels_[u], levels[u]) != levels[u])
                powers_[u] = to_dbm(levels[u]).value * one_db;
        }
        return powers_;
    }
    void weigh() {
        channel_.load(routes_, now_.airtime);
        now_.capacity.reset();
        loaded_ = true;
    }

    LinkModels links_;
    Channel channel_;
    Routes routes_;
    double round_bits_;
    Levels levels_;  ///< The last that were turned into powers.
    std::vector<Eighths> powers_;
    bool connected_ = true;
    bool loaded_ = false;  ///< The channel holds the routes as they are now.
    Figures now_;
    Figures kept_;
};

/// The hottest node's energies.
struct Hottest {
    double radiated = 0;
    double device = 0;
    double objective = 0;
};

double share(double part, double whole) {
    return whole > 0 ? part / whole : 1;
}

}  // namespace

MeshModel::MeshModel(const RadioNetwork& network, const AirSettings& settings, Demand demand)
    : network_(network),
      links_(network, settings),
      packet_bits_(8.0 * settings.packet_bytes),
      demand_(std::move(demand)) {}

Levels MeshModel::levels() const {
    Levels levels;
    for (Dbm power = lowest_power; power <= highest_power; ++power.value)
        levels.push_back(milliwatts(power));
    return levels;
}

std::unique_ptr<topology::AirTracker> MeshModel::track(const Subnetwork& piece) const {
    return std::make_unique<PieceTracker>(network_, piece, links_, packet_bits_, demand_);
}

Forecast MeshModel::forecast(const Levels& levels, double device_gamma) const {
    Forecast result;
    result.nodes.resize(network_.size());
    const Levels full = full_levels(network_);
    Hottest at_full;
    Hottest planned;
    double megabits = 0;
    for (const Subnetwork& piece : pieces_of(network_, topology::Grade::working)) {
        PieceTracker tracker(network_, piece, links_, packet_bits_, demand_);
        const auto weigh = [&](const Levels& all, Hottest& hottest) {
            tracker.restart(piece.pick(all));
            for (Index u = 0; u < piece.size(); ++u) {
                const Index node = piece.members()[u];
                const double ms = tracker.airtime()[u] * tracker.sampling() / 1e6;
                const double on_battery = ms * (device_gamma + all[node]) * piece.node(u).weight;
                hottest = {std::max(hottest.radiated, ms * all[node]),
                           std::max(hottest.device, on_battery),
                           std::max(hottest.objective, piece.energy(u, ms, all[node]))};
                result.nodes[node] = {ms, ms * all[node] / 1000, tracker.slowest_mbps(u)};
            }
            return tracker.capacity();
        };
        const double full_capacity = weigh(full, at_full);
        const double capacity = weigh(levels, planned);
        if (tracker.round_bits() == 0) continue;
        const double mbps = total_mbps(within(piece, demand_));
        result.demand_share =
            std::max(result.demand_share, mbps / (1 - silent_share) / full_capacity);
        if (megabits == 0 || capacity / full_capacity < result.shares.capacity) {
            result.shares.capacity = capacity / full_capacity;
            result.capacity_mbps = capacity;
            result.full_power_capacity_mbps = full_capacity;
        }
        megabits += tracker.round_bits() * tracker.sampling() / 1e6;
    }
    if (megabits == 0) return result;
    for (NodeForecast& node : result.nodes) {
        node.airtime_ms_per_mbit /= megabits;
        node.radiated_mj_per_mbit /= megabits;
    }
    result.shares.radiated = share(planned.radiated, at_full.radiated);
    result.shares.device = share(planned.device, at_full.device);
    result.objective_share = share(planned.objective, at_full.objective);
    return result;
}

}  // namespace mlstc::radio
