// Is there a tree in which every energy is under a ceiling? A node's load depends only on the
// sizes of its branches. So all that matters of a subtree, seen from outside, is its set of nodes
// and the least level at which an outsider can attach it. Rooted at its centroid, a tree has no
// subtree of over half the nodes, which leaves few enough sets to tabulate.
#include <algorithm>
#include <utility>

#include "tools/exact/incumbent.hpp"
#include "topology/paper/level_table.hpp"

namespace mlstc::exact {
namespace {

using namespace topology;
using Set = std::uint32_t;

constexpr std::uint8_t never = 255;
constexpr int impossible = 1 << 20;

Index lowest(Set set) {
    return static_cast<Index>(std::countr_zero(set));
}

class Tabulator {
public:
    enum class Answer { none, found, out_of_time };

    explicit Tabulator(Incumbent& incumbent)
        : incumbent_(incumbent),
          table_(incumbent.network()),
          size_(table_.size()),
          half_(static_cast<int>(size_ / 2)),
          everyone_((Set{1} << size_) - 1) {
        for (int nodes = 0; nodes < static_cast<int>(size_); ++nodes) {
            most_squares_.push_back(nodes / half_ * half_ * half_ +
                                    (nodes % half_) * (nodes % half_));
        }
    }

    /// Offers the tree to the incumbent, if there is one.
    Answer ask(double ceiling) {
        set_ceiling(ceiling);
        attach_.assign(std::size_t{size_} << (size_ - 1), never);
        for (int count = 1; count <= half_; ++count) {
            // Gosper's step, to the next set of as many.
            for (Set set = (Set{1} << count) - 1; set <= everyone_ && !late_;) {
                tabulate(set);
                const Set carried = set + (set & -set);
                set = carried | ((set ^ carried) >> (2 + lowest(set)));
            }
        }
        for (Index root = 0; root < size_ && !late_; ++root) {
            if (!divide(everyone_, root, 0, true)) continue;
            std::vector<Link> links;
            unfold(root, links);
            if (late_) break;
            incumbent_.offer_tree(std::move(links));
            return Answer::found;
        }
        return late_ ? Answer::out_of_time : Answer::none;
    }

private:
    /// What one node needs, when it heads a subtree of one size.
    struct Demands {
        /// By step: the least sum of the squares of its children's sizes that keeps it cool.
        std::vector<int> squares;
        Set reach = 0;  ///< Whom it could link to, with the best of sums.
    };

    Step need(Index from, Index to) const { return table_.needs(Grade::solid, from)[to]; }
    const Demands& demands(Index head, Set set) const {
        return demands_[head * (size_ + 1) + std::popcount(set)];
    }
    int most_squares(int nodes) const { return most_squares_[nodes]; }

    /// The least step at which the node can attach a subtree of these others.
    std::uint8_t& attach(Index node, Set set) {
        const Set below = (Set{1} << node) - 1;
        return attach_[(std::size_t{node} << (size_ - 1)) | (set & below) | ((set >> 1U) & ~below)];
    }

    void set_ceiling(double ceiling) {
        demands_.assign(std::size_t{size_} * (size_ + 1), {});
        const int total = static_cast<int>(size_);
        for (Index u = 0; u < size_; ++u) {
            for (int count = 1; count <= total; ++count) {
                Demands& own = demands_[u * (size_ + 1) + count];
                const int unshared = total * (total - 1) - (total - count) * (total - count);
                for (const double level : table_.levels(u)) {
                    int squares = 0;
                    while (squares <= most_squares(count - 1) &&
                           incumbent_.network().energy(u, unshared - squares, level) >= ceiling) {
                        ++squares;
                    }
                    own.squares.push_back(squares <= most_squares(count - 1) ? squares
                                                                             : impossible);
                }
                for (Index v = 0; v < size_; ++v) {
                    if (need(u, v) != no_step && own.squares[need(u, v)] != impossible)
                        own.reach |= Set{1} << v;
                }
            }
        }
    }

    void tabulate(Set set) {
        for (Set heads = set; heads != 0; heads &= heads - 1) {
            const Index head = lowest(heads);
            const Demands& own = demands(head, set);
            Step least = no_step;
            for (Set rest = own.reach & ~set; rest != 0; rest &= rest - 1) {
                least = std::min(least, need(head, lowest(rest)));
            }
            if (least == no_step || !divide(set, head, least, false)) continue;
            for (Set rest = own.reach & ~set; rest != 0; rest &= rest - 1) {
                const Index parent = lowest(rest);
                if (own.squares[need(head, parent)] > best_squares_) continue;
                auto& step = attach(parent, set);
                step = std::min(step, static_cast<std::uint8_t>(need(parent, head)));
            }
        }
    }

    /// Divides the rest of the set among the head's children, with the head at this step or
    /// higher. It finds the largest sum of squares, unless any will do.
    bool divide(Set set, Index head, Step step, bool any) {
        head_ = head;
        own_ = &demands(head, set);
        any_ = any;
        best_squares_ = -1;
        extend(set & ~(Set{1} << head), std::popcount(set) - 1, step, 0);
        return best_squares_ >= 0;
    }

    void extend(Set left, int count, Step step, int squares) {
        if (++calls_ % 4096 == 0 && !incumbent_.go_on()) late_ = true;
        if (left == 0) {
            best_squares_ = squares;
            if (any_) children_ = path_;
            return;
        }
        // Each part holds a node that the head can reach, so the first of those is in the next
        // part.
        const Set ways = left & own_->reach;
        if (ways == 0) return;
        const Set first = ways & -ways;
        const Set others = left ^ first;
        const int most = squares + most_squares(count);
        for (Set with = others;; with = (with - 1) & others) {
            const Set part = with | first;
            const bool rest_has_way = part == left || (ways & ~part) != 0;
            if (const Step to_attach = rest_has_way ? attach(head_, part) : never;
                to_attach != never) {
                const int size = std::popcount(part);
                const Step higher = std::max(step, to_attach);
                const int hope = squares + size * size + most_squares(count - size);
                if (hope > best_squares_ && hope >= own_->squares[higher]) {
                    path_.push_back(part);
                    extend(left ^ part, count - size, higher, squares + size * size);
                    path_.pop_back();
                    if (late_ || (best_squares_ >= 0 && (any_ || best_squares_ == most))) return;
                }
            }
            if (with == 0 || ways == first) return;
        }
    }

    /// Adds the links of the subtree that divide() has just found.
    void unfold(Index head, std::vector<Link>& links) {
        for (const Set part : std::exchange(children_, {})) {
            for (Set rest = part; rest != 0; rest &= rest - 1) {
                const Index child = lowest(rest);
                if (need(head, child) != attach(head, part) ||
                    !divide(part, child, need(child, head), true))
                    continue;
                links.emplace_back(head, child);
                unfold(child, links);
                break;
            }
        }
    }

    Incumbent& incumbent_;
    LevelTable table_;
    Index size_;
    int half_;
    Set everyone_;
    std::vector<int> most_squares_;  ///< By the number of nodes to divide.
    std::vector<Demands> demands_;
    std::vector<std::uint8_t> attach_;
    std::uint64_t calls_ = 0;
    bool late_ = false;

    // The division under way.
    Index head_ = 0;
    const Demands* own_ = nullptr;
    bool any_ = false;
    int best_squares_ = -1;
    std::vector<Set> path_;
    std::vector<Set> children_;
};

}  // namespace

void prove_tree(Incumbent& incumbent) {
    Tabulator tabulator(incumbent);
    // A low ceiling is quick to rule out, and leaves a bound in case time runs out.
    double share = incumbent.network().size() > 20 || incumbent.watch().left() < 10 ? 0.8 : 1;
    while (incumbent.go_on()) {
        const double ceiling = incumbent.best() * share;
        const auto answer =
            ceiling <= incumbent.bound() ? Tabulator::Answer::none : tabulator.ask(ceiling);
        if (answer == Tabulator::Answer::none) incumbent.raise_bound(ceiling);
        if (answer == Tabulator::Answer::found) search_trees(incumbent);
        share = 1;
    }
}

}  // namespace mlstc::exact
