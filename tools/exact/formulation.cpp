// The paper's MILPs (eq. 6 to 23), linearised as docs/algorithms.md tells.
#include <cmath>
#include <map>

#include "tools/exact/incumbent.hpp"
#include "tools/exact/milp.hpp"
#include "topology/paper/level_table.hpp"

namespace mlstc::exact {
namespace {

using namespace topology;
using Variable = Milp::Variable;
using Terms = Milp::Terms;

/// Energies are shares of the incumbent's, and a plan must beat it by this much to count.
constexpr double tolerance = 1e-6;

class Formulation {
public:
    Formulation(const Incumbent& incumbent, Routing routing, Index max_paths)
        : network_(incumbent.network()),
          table_(network_),
          size_(network_.size()),
          scale_(incumbent.best()),
          routing_(routing),
          max_paths_(max_paths),
          peak_(milp.continuous(incumbent.bound() / scale_, 1)),
          sent_(size_),
          hops_(std::size_t{size_} * size_) {
        add_links();
        for (Index s = 0; s < size_; ++s) {
            for (Index d = 0; d < size_; ++d) {
                if (s != d) add_route(s, d);
            }
        }
        for (Index u = 0; u < size_; ++u) add_energy(u);
        if (routing == Routing::shortest_path) add_shortness();
    }

    void offer(const std::vector<double>& values, Incumbent& incumbent) const {
        std::vector<Link> links;
        std::vector<double> load(size_);
        for (const Arc& arc : arcs_) {
            if (arc.from < arc.to && values[arc.link] > 0.5) links.emplace_back(arc.from, arc.to);
        }
        for (Index u = 0; u < size_; ++u) {
            for (const auto& [flow, step] : sent_[u]) {
                load[u] += routing_ == Routing::multipath ? values[flow] : std::round(values[flow]);
            }
        }
        if (Pieces(size_, links).count() == 1) incumbent.offer(std::move(links), std::move(load));
    }

    Milp milp;

private:
    struct Arc {
        Index from;
        Index to;
        Variable link;  ///< One for both directions, which is eq. 7.
    };

    Step need(Index from, Index to) const { return table_.needs(Grade::solid, from)[to]; }
    double cost(Index u, Step step) const {
        return network_.energy(u, 1, table_.levels(u)[step]) / scale_;
    }
    /// A node's own traffic alone would pass the incumbent at any other step.
    bool affordable(Index u, Step step) const {
        return step != no_step && cost(u, step) * (size_ - 1) < 1;
    }

    void add_links() {
        Terms all;
        for (Index u = 0; u < size_; ++u) {
            for (Index v = 0; v < u; ++v) {
                if (!affordable(u, need(u, v)) || !affordable(v, need(v, u))) continue;
                const Variable link = milp.binary(2);
                arcs_.push_back({u, v, link});
                arcs_.push_back({v, u, link});
                all.emplace_back(link, 1);
            }
        }
        milp.require(size_ - 1, all,
                     routing_ == Routing::tree ? size_ - 1 : unreachable);  // Eq. 15.
    }

    void add_route(Index s, Index d) {
        std::vector<Terms> balance(size_);
        std::vector<Terms> leaving(size_);
        std::vector<Terms> entering(size_);
        std::map<Variable, Terms> crossings;
        hops_[s * size_ + d] = milp.continuous(1, size_ - 1);
        Terms length{{hops_[s * size_ + d], -1}};
        for (const auto& [from, to, link] : arcs_) {
            if (to == s || from == d) continue;
            const Variable used = milp.binary(3);
            const bool split = routing_ == Routing::multipath;
            const Variable flow = split ? milp.continuous(0, 1) : used;
            const bool direct = from == s && to == d;
            if (direct) milp.require(0, {{used, 1}, {link, -1}}, 0);  // Eq. 14.
            crossings[link].emplace_back(used, 1);
            if (split) milp.require(-1, {{flow, 1}, {used, -1}}, 0);  // Eq. 20.
            balance[from].emplace_back(flow, 1);
            balance[to].emplace_back(flow, -1);
            leaving[from].emplace_back(used, 1);
            entering[to].emplace_back(used, 1);
            length.emplace_back(flow, 1);
            sent_[from].emplace_back(flow, need(from, to));
        }
        // Eq. 9 and 19, for both directions at once: no route takes a link twice.
        for (auto& [link, terms] : crossings) {
            terms.emplace_back(link, -1);
            milp.require(-1, terms, 0);
        }
        milp.require(0, length, 0);
        for (Index u = 0; u < size_; ++u) {
            const double net = u == s ? 1 : u == d ? -1 : 0;
            milp.require(net, balance[u], net);  // Eq. 8 and 18.
            if (routing_ != Routing::multipath) continue;
            // Eq. 23, and its mirror, without which two paths could merge.
            milp.require(0, leaving[u], u == s ? max_paths_ : 1);
            milp.require(0, entering[u], u == d ? max_paths_ : 1);
        }
    }

    /// Eq. 10 to 12. The node takes one step, and its load is the sum of one share for each step,
    /// of which all but that one are nought.
    void add_energy(Index u) {
        Terms energy{{peak_, -1}};
        Terms chosen;
        Terms shares;
        for (Step step = table_.top(u) + 1; step-- > 0;) {
            if (!affordable(u, step)) continue;
            const Variable at = milp.continuous(0, 1);
            // Branching on "this step or higher" halves the choices, as "this step" would not.
            const Variable at_least = milp.binary(1);
            const double most = std::min((size_ - 1.0) * (size_ - 1), 1 / cost(u, step));
            const Variable share = milp.continuous(0, most);
            milp.require(-unreachable, {{share, 1}, {at, -most}}, 0);
            milp.require(0, {{share, 1}, {at, 1.0 - size_}}, unreachable);
            energy.emplace_back(share, cost(u, step));
            chosen.emplace_back(at, 1);
            shares.emplace_back(share, 1);
            // A link needs this step or a higher one, and so does what is sent over such links.
            Terms sum = chosen;
            sum.emplace_back(at_least, -1);
            milp.require(0, sum, 0);
            Terms reasons{{at, -1}};
            for (const Arc& arc : arcs_) {
                if (arc.from != u || need(u, arc.to) != step) continue;
                milp.require(0, {{at_least, 1}, {arc.link, -1}}, 1);
                reasons.emplace_back(arc.link, 1);
            }
            milp.require(0, reasons,
                         unreachable);  // No step is taken without a link that needs it.
            Terms covered = shares;
            for (const auto& [flow, needed] : sent_[u]) {
                if (needed >= step) covered.emplace_back(flow, -1);
            }
            milp.require(0, covered, unreachable);
        }
        milp.require(1, chosen, 1);
        milp.require(-unreachable, energy, 0);
    }

    /// Eq. 13.
    void add_shortness() {
        const double slack = size_ - 3.0;
        for (Index s = 0; s < size_; ++s) {
            for (const auto& [t, d, link] : arcs_) {
                // Without this, a route could pad itself with a cycle, and so excuse longer ones.
                if (s == t)
                    milp.require(0, {{hops_[s * size_ + d], 1}, {link, size_ - 2.0}}, size_ - 1);
                if (s == t || s == d) continue;
                milp.require(-unreachable,
                             {{hops_[s * size_ + d], 1}, {hops_[s * size_ + t], -1}, {link, slack}},
                             1 + slack);
            }
        }
    }

    const Network& network_;
    LevelTable table_;
    Index size_;
    double scale_;
    Routing routing_;
    Index max_paths_;
    Variable peak_;
    std::vector<Arc> arcs_;
    std::vector<std::vector<std::pair<Variable, Step>>>
        sent_;  ///< By node: each flow, and its step.
    std::vector<Variable> hops_;
};

}  // namespace

void prove_milp(Incumbent& incumbent, Routing routing, Index max_paths) {
    if (!incumbent.go_on()) return;
    const double scale = incumbent.best();
    const Formulation formulation(incumbent, routing, max_paths);
    const auto result = formulation.milp.solve(
        1 - tolerance, incumbent.watch().left(), [&](double best, double bound) {
            incumbent.raise_bound(scale * (std::min({best, bound, 1.0}) - tolerance));
            return incumbent.go_on();
        });
    if (!result.values.empty()) formulation.offer(result.values, incumbent);
    const double value = result.values.empty() ? 1 : result.values[0];
    if (result.finished && incumbent.best() <= scale * (value + 10 * tolerance)) {
        incumbent.raise_bound(incumbent.best());
    }
}

}  // namespace mlstc::exact
