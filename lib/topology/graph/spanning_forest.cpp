// Boruvka's algorithm over a k-d tree. The search for a node's nearest neighbour in another piece
// skips every cell that lies wholly in its own piece, which a general spatial index cannot do.
#include "topology/graph/spanning_forest.hpp"

#include <algorithm>
#include <tuple>

namespace mlstc::topology {
namespace {

struct Candidate {
    double span = unreachable;
    Link link{no_node, no_node};

    bool operator<(const Candidate& other) const {
        return std::tie(span, link) < std::tie(other.span, other.link);
    }
    bool found() const { return link.a != no_node; }
};

class ForeignSearch {
public:
    ForeignSearch(const Network& network, Grade grade) : network_(network), grade_(grade) {
        for (Index u = 0; u < network.size(); ++u) {
            if (const auto& point = network.node(u).point) items_.push_back({*point, u});
        }
        if (!items_.empty()) build(0, static_cast<Index>(items_.size()));
    }

    /// Lowers best[piece] to the shortest link by position that leaves each piece.
    void offer_links(Pieces& pieces, std::vector<Candidate>& best) {
        label(pieces);
        // A node's nearest foreigner stays so until their pieces join. Those links come first,
        // since they let most other searches end early or not start.
        for (Item& item : items_) {
            const Link& link = item.nearest.link;
            if (!item.nearest.found()) continue;
            if (pieces.find(link.a) == pieces.find(link.b)) {
                item.nearest = {};
            } else {
                best[item.piece] = std::min(best[item.piece], item.nearest);
            }
        }
        const Candidate limit{network_.max_span(grade_)};
        for (Item& item : items_) {
            Candidate& piece_best = best[item.piece];
            if (item.nearest.found() || item.clear_span > piece_best.span) continue;
            Candidate nearest = std::min(piece_best, limit);
            descend(0, item, nearest);
            item.clear_span = nearest.span;
            if (nearest.found() && nearest < piece_best) piece_best = item.nearest = nearest;
        }
    }

private:
    struct Item {
        Point point;
        Index node;
        Index piece = 0;
        double clear_span = 0;  ///< No foreigner is nearer than this.
        Candidate nearest{};
    };
    struct Cell {
        Point low;
        Point high;
        Index first;
        Index last;
        Index lowest_node;
        Index right = 0;  ///< The left child is the next cell. 0 in a leaf.
        Index piece = no_node;
    };
    static constexpr Index leaf_size = 20;

    Index build(Index first, Index last) {
        Cell cell{items_[first].point, items_[first].point, first, last, no_node};
        for (Index i = first; i < last; ++i) {
            cell.lowest_node = std::min(cell.lowest_node, items_[i].node);
            for (std::size_t axis = 0; axis < 3; ++axis) {
                cell.low[axis] = std::min(cell.low[axis], items_[i].point[axis]);
                cell.high[axis] = std::max(cell.high[axis], items_[i].point[axis]);
            }
        }
        const auto index = static_cast<Index>(cells_.size());
        cells_.push_back(cell);
        if (last - first <= leaf_size) return index;
        std::size_t widest = 0;
        for (std::size_t axis = 1; axis < 3; ++axis) {
            if (cell.high[axis] - cell.low[axis] > cell.high[widest] - cell.low[widest]) {
                widest = axis;
            }
        }
        const Index middle = first + (last - first) / 2;
        std::nth_element(items_.begin() + first, items_.begin() + middle, items_.begin() + last,
                         [&](const Item& p, const Item& q) {
                             return std::tie(p.point[widest], p.node) <
                                    std::tie(q.point[widest], q.node);
                         });
        build(first, middle);
        const Index right = build(middle, last);
        cells_[index].right = right;
        return index;
    }

    void label(Pieces& pieces) {
        for (Item& item : items_) item.piece = pieces.find(item.node);
        for (auto c = cells_.size(); c-- > 0;) {
            Cell& cell = cells_[c];
            cell.piece = items_[cell.first].piece;
            const bool whole =
                cell.right != 0
                    ? cells_[c + 1].piece == cell.piece && cells_[cell.right].piece == cell.piece
                    : std::all_of(items_.begin() + cell.first, items_.begin() + cell.last,
                                  [&](const Item& item) { return item.piece == cell.piece; });
            if (!whole) cell.piece = no_node;
        }
    }

    /// No link from the item into the cell comes before this one.
    Candidate bound(Index c, const Item& from) const {
        const Cell& cell = cells_[c];
        Point nearest{};
        for (std::size_t axis = 0; axis < 3; ++axis) {
            nearest[axis] = std::clamp(from.point[axis], cell.low[axis], cell.high[axis]);
        }
        return {distance_squared(from.point, nearest), {from.node, cell.lowest_node}};
    }

    void descend(Index c, const Item& from, Candidate& best) const {
        const Cell& cell = cells_[c];
        if (cell.piece == from.piece) return;
        if (cell.right == 0) {
            for (Index i = cell.first; i < cell.last; ++i) {
                const Item& to = items_[i];
                const double span = distance_squared(from.point, to.point);
                // One branch, which is seldom taken, runs faster than two that are hard to foresee.
                if ((int{span > best.span} | int{to.piece == from.piece}) != 0) continue;
                const Candidate link{span, {from.node, to.node}};
                if (link < best && network_.span(from.node, to.node, grade_) == link.span) {
                    best = link;
                }
            }
            return;
        }
        std::pair near{bound(c + 1, from), c + 1};
        std::pair far{bound(cell.right, from), cell.right};
        if (far.first < near.first) std::swap(near, far);
        if (near.first < best && cells_[near.second].piece != from.piece)
            descend(near.second, from, best);
        if (far.first < best) descend(far.second, from, best);
    }

    const Network& network_;
    Grade grade_;
    std::vector<Item> items_;
    std::vector<Cell> cells_;
};

}  // namespace

std::vector<Link> spanning_forest(const Network& network, Grade grade,
                                  std::span<const Link> joined) {
    Pieces pieces(network.size(), joined);
    std::vector<Link> forest;
    if (pieces.count() <= 1) return forest;

    std::vector<Candidate> listed;
    for (const Link& link : network.listed_links()) {
        const double span = network.span(link.a, link.b, grade);
        if (span != unreachable) listed.push_back({span, link});
    }
    ForeignSearch search(network, grade);
    std::vector<Candidate> best;
    for (Index before = no_node; pieces.count() > 1 && pieces.count() != before;) {
        before = pieces.count();
        best.assign(network.size(), {});
        for (const Candidate& candidate : listed) {
            const Index p = pieces.find(candidate.link.a);
            const Index q = pieces.find(candidate.link.b);
            if (p == q) continue;
            best[p] = std::min(best[p], candidate);
            best[q] = std::min(best[q], candidate);
        }
        search.offer_links(pieces, best);
        for (const Candidate& candidate : best) {
            if (candidate.found() && pieces.join(candidate.link.a, candidate.link.b)) {
                forest.push_back(candidate.link);
            }
        }
    }
    std::sort(forest.begin(), forest.end());
    return forest;
}

}  // namespace mlstc::topology
