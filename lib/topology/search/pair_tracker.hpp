// A node v is on a shortest path of s and t if hops(s, v) + hops(v, t) = hops(s, t). A change of
// links can alter that only for the pairs that have a shortest path over one of those links. So
// this keeps the matrix of hops, marks those pairs, and tests all v for each, 16 bytes at a time.
#pragma once

#include <algorithm>
#include <cstring>

#include "topology/load/load.hpp"
#include "topology/search/load_tracker.hpp"
#include "topology/search/repeatable_sort.hpp"

namespace mlstc::topology {

/// For traffic between all pairs. The narrower Hops is, the faster it runs.
template <typename Hops>
class PairTracker final : public LoadTracker {
public:
    explicit PairTracker(Graph graph)
        : graph_(std::move(graph)),
          size_(graph_.size()),
          stride_((size_ + lanes - 1) / lanes * lanes),
          hops_(std::size_t{size_} * stride_, far),
          flags_(size_),
          sums_(stride_),
          scratch_(stride_) {
        Layers layers(graph_);
        for (Index s = 0; s < size_; ++s) {
            layers.search(s);
            fits_ = fits_ && layers.hops(layers.order().back()) < far;
            for (Index t = 0; t < size_; ++t) row(s)[t] = static_cast<Hops>(layers.hops(t));
        }
        // This needs a matrix of its own for a moment, so the other two are made afterwards.
        if (fits_) kept_load_ = load_ = worst_load(graph_);
        kept_hops_ = hops_;
        marks_.resize(hops_.size());
        work_ = std::uint64_t{size_} * size_ * (10 + size_ / 10);
    }

    /// Whether Hops can hold this graph's distances.
    bool fits() const { return fits_; }

    bool toggle(std::span<const Link> links) override {
        toggled_.clear();
        lost_.clear();
        // Additions come first, so that the graph stays connected.
        for (const Link& link : links) {
            if (graph_.has(link.a, link.b)) {
                lost_.push_back(link);
            } else {
                add(link);
            }
        }
        const bool followed = std::ranges::all_of(lost_, [&](Link link) { return remove(link); });
        recount();
        return followed;
    }

    void keep() override {
        settle(hops_, kept_hops_);
        kept_load_ = load_;
    }

    void undo() override {
        for (const auto& [a, b] : toggled_) graph_.set(a, b, !graph_.has(a, b));
        settle(kept_hops_, hops_);
        load_ = kept_load_;
    }

private:
    // NOLINTNEXTLINE(modernize-use-using): an alias would drop the attribute
    typedef Hops Lanes __attribute__((vector_size(16)));
    static constexpr Index lanes = 16 / sizeof(Hops);
    /// Past any real distance, yet two add up without overflow. It also pads the rows.
    static constexpr Hops far = sizeof(Hops) == 1 ? 127 : 0x3fff;
    /// Pairs that a lane can count, up or down, before it is emptied.
    static constexpr Index batch = 127;
    enum Flag : std::uint8_t { changed = 1, marked = 2, mending = 4, queued = 8 };

    static Lanes get(const Hops* from) {
        Lanes value;
        std::memcpy(&value, from, sizeof value);
        return value;
    }
    static void put(Hops* to, Lanes value) { std::memcpy(to, &value, sizeof value); }
    static Lanes all(int value) { return Lanes{} + static_cast<Hops>(value); }
    static Lanes least(Lanes a, Lanes b) { return a < b ? a : b; }
    /// -1 where they are equal, and 0 elsewhere.
    static Lanes equal(Lanes a, Lanes b) { return reinterpret_cast<Lanes>(a == b); }

    /// Calls visit(node) for each node whose lane of mask(offset) is -1, in rising order.
    template <typename Mask, typename Visit>
    void for_each_lane(Mask mask, Visit visit) const {
        constexpr Word one_each = sizeof(Hops) == 1 ? 0x0101010101010101 : 0x0001000100010001;
        constexpr bool reversed = std::endian::native == std::endian::big;
        for (Index i = 0, end = stride_; i < end; i += lanes) {
            const auto halves = std::bit_cast<std::array<Word, 2>>(mask(i));
            if ((halves[0] | halves[1]) == 0) continue;
            for (Index half = 0; half < 2; ++half) {
                const Word word = reversed ? __builtin_bswap64(halves[half]) : halves[half];
                for_each_bit(word & one_each, 0, [&](Index bit) {
                    visit(i + half * lanes / 2 + bit / Index{8 * sizeof(Hops)});
                });
            }
        }
    }

    Hops* row(Index u) { return &hops_[std::size_t{u} * stride_]; }
    Hops* marks(Index u) { return &marks_[std::size_t{u} * stride_]; }
    void charge(std::size_t rows) { work_ += rows * (3 + stride_ / lanes); }

    void note(Index u, Flag flag, std::vector<Index>& list) {
        if ((flags_[u] & flag) == 0) list.push_back(u);
        flags_[u] |= flag;
    }

    /// The nodes whose entry in one row is less than in the other.
    void find_less(const Hops* a, const Hops* b, int by, std::vector<Index>& found) {
        found.clear();
        for_each_lane(
            [&](Index i) { return reinterpret_cast<Lanes>(get(a + i) + all(by) <= get(b + i)); },
            [&](Index s) { found.push_back(s); });
        charge(2);
        work_ += 2 * found.size();
    }

    /// Marks the pairs that have a shortest path over this link, from its smaller side.
    void mark(Index a, Index b) {
        find_less(row(a), row(b), 1, near_);
        find_less(row(b), row(a), 1, beyond_);
        if (near_.size() > beyond_.size()) {
            near_.swap(beyond_);
            std::swap(a, b);
        }
        const Hops* onward = row(b);
        for (const Index s : near_) {
            const Lanes lead = all(row(a)[s] + 1);
            const Hops* direct = row(s);
            Hops* out = marks(s);
            for (Index i = 0, end = stride_; i < end; i += lanes) {
                put(out + i, get(out + i) | equal(lead + get(onward + i), get(direct + i)));
            }
            note(s, marked, marked_);
        }
        charge(near_.size());
    }

    void add(Link link) {
        graph_.set(link.a, link.b, true);
        toggled_.push_back(link);
        find_less(row(link.a), row(link.b), 2, near_);
        find_less(row(link.b), row(link.a), 2, beyond_);
        const auto shorten = [&](const std::vector<Index>& sources, Index a, Index b) {
            const Hops* onward = row(b);
            for (const Index s : sources) {
                Hops* direct = row(s);
                const Lanes lead = all(direct[a] + 1);
                for (Index i = 0, end = stride_; i < end; i += lanes) {
                    put(direct + i, least(get(direct + i), lead + get(onward + i)));
                }
                note(s, changed, changed_);
            }
            charge(sources.size());
        };
        shorten(near_, link.a, link.b);
        shorten(beyond_, link.b, link.a);
        mark(link.a, link.b);
    }

    /// Sets the scratch row to the hops from a node by way of its neighbours' rows.
    void look_around(Index u) {
        Hops* out = scratch_.data();
        std::fill_n(out, stride_, far - 1);
        graph_.for_each_neighbour(u, [&](Index v) {
            const Hops* theirs = row(v);
            for (Index i = 0, end = stride_; i < end; i += lanes) {
                put(out + i, least(get(out + i), get(theirs + i)));
            }
            charge(1);
        });
    }

    bool remove(Link link) {
        auto [a, b] = link;
        mark(a, b);
        graph_.set(a, b, false);
        toggled_.push_back(link);
        // The only rows to change are of nodes that lose their last shortest way to the far end.
        const auto find_cut_off = [&](Index end, std::vector<Index>& found) {
            look_around(end);
            find_less(row(end), scratch_.data(), 0, found);
            std::erase(found, end);
        };
        find_cut_off(b, near_);
        find_cut_off(a, beyond_);
        if (near_.size() > beyond_.size()) {
            near_.swap(beyond_);
            std::swap(a, b);
        }
        const Hops* onward = row(b);
        const Hops* leads = row(a);
        repeatable_sort(std::span(near_), [&](Index s, Index t) { return leads[s] > leads[t]; });
        for (const Index s : near_) {
            Hops* direct = row(s);
            const Lanes lead = all(direct[a] + 1);
            for (Index i = 0, end = stride_; i < end; i += lanes) {
                const Lanes old = get(direct + i);
                put(direct + i, old | (equal(lead + get(onward + i), old) & all(far)));
            }
            note(s, changed, changed_);
            flags_[s] |= mending | queued;
        }
        mend();
        return mirror();
    }

    /// Bellman and Ford's relaxation, of whole rows at once.
    void mend() {
        queue_ = near_;
        // NOLINTNEXTLINE(modernize-loop-convert): it grows
        for (std::size_t next = 0; next < queue_.size(); ++next) {
            const Index s = queue_[next];
            flags_[s] &= static_cast<std::uint8_t>(~queued);
            look_around(s);
            Hops* direct = row(s);
            const Hops* around = scratch_.data();
            Lanes gain{};
            for (Index i = 0, end = stride_; i < end; i += lanes) {
                const Lanes old = get(direct + i);
                const Lanes now = least(old, get(around + i) + all(1));
                gain |= old ^ now;
                put(direct + i, now);
            }
            charge(4);
            if (std::bit_cast<std::array<Word, 2>>(gain) == std::array<Word, 2>{}) continue;
            graph_.for_each_neighbour(s, [&](Index v) {
                if ((flags_[v] & mending) != 0) note(v, queued, queue_);
            });
        }
        for (const Index s : near_) flags_[s] &= static_cast<std::uint8_t>(~mending);
    }

    /// Copies the repaired rows into their columns. False if a distance has outgrown Hops.
    bool mirror() {
        Hops longest = 0;
        for (const Index t : beyond_) {
            Hops* back = row(t);
            for (const Index s : near_) {
                back[s] = row(s)[t];
                longest = std::max(longest, back[s]);
            }
            note(t, changed, changed_);
        }
        work_ += near_.size() * beyond_.size();
        return longest < far;
    }

    void recount() {
        Index pending = 0;
        for (const Index s : marked_) {
            Hops* own = marks(s);
            near_.clear();
            for_each_lane([&](Index i) { return get(own + i); },
                          [&](Index t) {
                              marks(t)[s] = 0;
                              near_.push_back(t);
                          });
            std::fill_n(own, stride_, 0);
            for (std::span<const Index> rest = near_; !rest.empty();) {
                const auto count =
                    std::min<Index>(static_cast<Index>(rest.size()), batch - pending);
                recount(s, rest.first(count));
                rest = rest.subspan(count);
                if ((pending += count) == batch) pending = empty_sums();
            }
            flags_[s] &= static_cast<std::uint8_t>(~marked);
            charge(3 + near_.size());
        }
        marked_.clear();
        empty_sums();
    }

    void recount(Index s, std::span<const Index> targets) {
        const Hops* s_new = row(s);
        const Hops* s_old = &kept_hops_[std::size_t{s} * stride_];
        Hops* sums = sums_.data();
        const Index end = stride_;
        for (const Index t : targets) {
            const Hops* t_new = row(t);
            const Hops* t_old = &kept_hops_[std::size_t{t} * end];
            const Lanes now = all(s_new[t]);
            const Lanes before = all(s_old[t]);
            for (Index i = 0; i < end; i += lanes) {
                put(sums + i, get(sums + i) + equal(get(s_old + i) + get(t_old + i), before) -
                                  equal(get(s_new + i) + get(t_new + i), now));
            }
        }
    }

    Index empty_sums() {
        // Each pair counts both ways.
        for (Index v = 0; v < size_; ++v) load_[v] += 2 * static_cast<std::int8_t>(sums_[v]);
        std::ranges::fill(sums_, 0);
        work_ += size_;
        return 0;
    }

    void settle(const std::vector<Hops>& from, std::vector<Hops>& to) {
        for (const Index s : changed_) {
            std::copy_n(&from[std::size_t{s} * stride_], stride_, &to[std::size_t{s} * stride_]);
            flags_[s] = 0;
        }
        charge(changed_.size());
        changed_.clear();
    }

    Graph graph_;
    Index size_;
    Index stride_;
    bool fits_ = true;
    std::vector<Hops> hops_;
    std::vector<Hops> kept_hops_;
    std::vector<double> kept_load_;
    std::vector<Hops> marks_;
    std::vector<std::uint8_t> flags_;
    std::vector<Hops> sums_;
    std::vector<Hops> scratch_;
    std::vector<Link> toggled_;
    std::vector<Link> lost_;
    std::vector<Index> changed_;
    std::vector<Index> marked_;
    std::vector<Index> near_;
    std::vector<Index> beyond_;
    std::vector<Index> queue_;
};

}  // namespace mlstc::topology
