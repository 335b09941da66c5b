#pragma once

#include "topology/graph/network.hpp"

namespace mlstc::topology {

/// Some of a network's nodes, as a network of their own. It refers to the whole.
class Subnetwork final : public Network {
public:
    /// The members are in rising order.
    Subnetwork(const Network& whole, std::vector<Index> members);

    /// Where each of its nodes is in the whole.
    const std::vector<Index>& members() const { return members_; }

    double level(Index from, Index to, Grade grade) const override {
        return whole_.level(members_[from], members_[to], grade);
    }
    double span(Index u, Index v, Grade grade) const override {
        return whole_.span(members_[u], members_[v], grade);
    }
    double max_span(Grade grade) const override { return whole_.max_span(grade); }
    std::span<const Link> listed_links() const override { return listed_; }
    double range(double level) const override { return whole_.range(level); }

    /// Picks its members' values from a list for the whole network. An empty list stays empty.
    template <typename Value>
    std::vector<Value> pick(const std::vector<Value>& all) const {
        std::vector<Value> some;
        for (Index u = 0; u < size() && !all.empty(); ++u) some.push_back(all[members_[u]]);
        return some;
    }
    void put_back(const std::vector<double>& some, std::vector<double>& all) const {
        for (Index u = 0; u < size(); ++u) all[members_[u]] = some[u];
    }

private:
    const Network& whole_;
    std::vector<Index> members_;
    std::vector<Link> listed_;
};

/// The pieces of two nodes or more that links of this grade make at full power.
std::vector<Subnetwork> pieces_of(const Network& network, Grade grade);

}  // namespace mlstc::topology
