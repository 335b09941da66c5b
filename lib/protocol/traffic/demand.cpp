#include "protocol/traffic/demand.hpp"

#include <map>

#include "protocol/timings.hpp"

namespace mlstc::protocol {
namespace {

using topology::Index;

class Inference {
public:
    Inference(std::span<const Reporter> nodes, const radio::Model& model)
        : nodes_(nodes), model_(model), links_at_(nodes.size()) {
        std::map<Handle, Index> index;
        for (Index u = 0; u < nodes.size(); ++u) index[nodes[u].node] = u;
        for (Index u = 0; u < nodes.size(); ++u) {
            if (nodes[u].load == nullptr) continue;
            for (const auto& [node, sent_kbps, received_kbps] : nodes[u].load->links) {
                if (!index.contains(node) || index[node] == u) continue;
                const Index v = index[node];
                add_link(u, v, sent_kbps);
                add_link(v, u, received_kbps);
            }
        }
    }

    radio::Demand run() {
        radio::Demand demand;
        for (std::size_t first = 0; first < links_.size(); ++first) {
            while (links_[first].left > 0) demand.push_back(take_flow(first));
        }
        const double even = even_mbps(demand.size());
        std::vector<double> spread(nodes_.size());
        std::vector<double> listed(nodes_.size());
        std::erase_if(demand, [&](const radio::Flow& flow) {
            const bool stands_out = flow.mbps > heavy_flow_ratio * even;
            (stands_out ? listed : spread)[flow.from] += flow.mbps;
            return !stands_out;
        });
        double total = 0;
        double reporters = 0;
        for (Index u = 0; u < nodes_.size(); ++u) {
            if (nodes_[u].load == nullptr) continue;
            spread[u] = std::max(spread[u] + nodes_[u].load->other_kbps / 1000.0, even);
            total += listed[u] + spread[u];
            ++reporters;
        }
        for (Index u = 0; u < nodes_.size() && total > 0; ++u) {
            if (nodes_[u].load == nullptr) spread[u] = total / reporters - listed[u];
            if (spread[u] > 0) demand.push_back({u, radio::anywhere, spread[u]});
        }
        return demand;
    }

private:
    struct Link {
        Index from;
        Index to;
        double mbps;
        double left;  ///< What no flow explains yet.
    };

    bool reports(Index u) const {
        const LoadReport* load = nodes_[u].load;
        return load != nullptr && !load->idle();
    }

    /// What each node sends, if all talk to all; otherwise 0. Such traffic comes apart into many
    /// flows, which follow the routes of the moment and say nothing of who talks to whom.
    double even_mbps(std::size_t flows) const {
        if (flows < std::max(least_even_flows, nodes_.size() / 3)) return 0;
        std::vector<double> sent;
        for (const Reporter& node : nodes_) {
            if (node.card->role.gateway) return 0;
            if (node.load != nullptr) sent.push_back(node.load->sent_mbps());
        }
        // The quietest nodes relay nothing. One in ten may be silent altogether.
        const auto quiet = sent.begin() + std::ssize(sent) / 10;
        std::ranges::nth_element(sent, quiet);
        return *quiet;
    }

    void add_link(Index from, Index to, std::uint32_t kbps) {
        if (kbps == 0) return;
        const double mbps = kbps / 1000.0;
        // Both ends may report it, and one that has only just begun to relay reports too little.
        for (const std::size_t place : links_at_[from]) {
            Link& link = links_[place];
            if (link.to != to) continue;
            link.left = link.mbps = std::max(link.mbps, mbps);
            return;
        }
        for (const Index end : {from, to}) links_at_[end].push_back(links_.size());
        links_.push_back({from, to, mbps, mbps});
    }

    /// Whether the routing would send a flow of this rate from one of these to the other in one
    /// hop.
    bool adjacent(Index u, Index v, double mbps) const {
        for (const std::size_t place : links_at_[u]) {
            const Link& link = links_[place];
            if ((link.from == v || link.to == v) && link.mbps >= mbps) return true;
        }
        const Card& a = *nodes_[u].card;
        const Card& b = *nodes_[v].card;
        const Card::Neighbour* heard = a.lists(nodes_[v].node);
        const auto metres = distance(a, b);
        if (!reports(u) || !reports(v) || heard == nullptr || (heard->loss == 0 && !metres))
            return false;
        const double loss = heard->loss != 0 ? heard->loss : model_.loss(*metres).value;
        const Dbm weaker = std::min(nodes_[u].load->power, nodes_[v].load->power);
        return loss + direct_link_margin_db <= model_.budget(weaker).value;
    }

    static double least_left(const std::vector<Link*>& links) {
        return std::ranges::min(links, {}, &Link::left)->left;
    }

    /// Lengthens the path at its back, along links or against them.
    void extend(std::vector<Index>& path, Index Link::*near, Index Link::*far,
                std::vector<Link*>& taken) {
        while (!nodes_[path.back()].card->role.gateway) {
            const double mbps = least_left(taken);
            const auto misfit = [&](const Link& link) {
                return std::max(link.left / mbps, mbps / link.left);
            };
            Link* best = nullptr;
            for (const std::size_t place : links_at_[path.back()]) {
                Link& link = links_[place];
                const auto cuts_short = [&](Index u) {
                    return u == link.*far || adjacent(u, link.*far, std::min(mbps, link.left));
                };
                if (link.*near == path.back() && link.left > 0 &&
                    (best == nullptr || misfit(link) < misfit(*best)) &&
                    std::none_of(path.begin(), path.end() - 1, cuts_short))
                    best = &link;
            }
            if (best == nullptr) return;
            path.push_back(best->*far);
            taken.push_back(best);
        }
    }

    radio::Flow take_flow(std::size_t first) {
        std::vector<Link*> taken{&links_[first]};
        std::vector<Index> path{links_[first].to, links_[first].from};
        extend(path, &Link::to, &Link::from, taken);
        std::ranges::reverse(path);
        extend(path, &Link::from, &Link::to, taken);
        const double mbps = least_left(taken);
        for (Link* link : taken) {
            link->left -= mbps;
            if (link->left < unexplained_load_share * link->mbps) link->left = 0;
        }
        return {path.front(), path.back(), mbps};
    }

    std::span<const Reporter> nodes_;
    const radio::Model& model_;
    std::vector<Link> links_;
    std::vector<std::vector<std::size_t>> links_at_;
};

}  // namespace

radio::Demand infer_demand(std::span<const Reporter> nodes, const radio::Model& model) {
    return Inference(nodes, model).run();
}

}  // namespace mlstc::protocol
