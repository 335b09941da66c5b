#pragma once

#include "topology/load/plan.hpp"

namespace mlstc::topology {

/// An index into one node's row of the LevelTable.
using Step = std::uint16_t;
using Steps = std::vector<Step>;
constexpr Step no_step = 0xffff;

/// For each node, the levels at which it gains a link, in rising order. It also gives the step
/// that each link needs.
/// For a network in which every node has some link.
class LevelTable {
public:
    /// `also` may give each node one more level to choose from, or 0 for none. Each node also
    /// gets all of `common` that are within its limits.
    explicit LevelTable(const Network& network, const Levels& also = {}, const Levels& common = {});

    Index size() const { return size_; }
    /// Whether some link works at a step at which it is not solid.
    bool has_weak_links() const { return !working_.empty(); }
    /// The step at which `from` reaches each node; no_step unless that can be mutual.
    const Step* needs(Grade grade, Index from) const {
        return &(grade == Grade::working && has_weak_links() ? working_
                                                             : solid_)[std::size_t{from} * size_];
    }
    const Levels& levels(Index u) const { return levels_[u]; }
    Step top(Index u) const { return static_cast<Step>(levels_[u].size() - 1); }

    /// The highest step that is not above the level, or else the lowest.
    Step step_at(Index u, double level) const;
    Steps steps_at(const Levels& levels) const;
    Steps tops() const;
    Levels levels_at(const Steps& steps) const;

private:
    Index size_;
    std::vector<Levels> levels_;
    Steps solid_;
    Steps working_;
};

/// A step for each node, and the links that they allow. Changes can be taken back.
class Assignment {
public:
    Assignment(const LevelTable& table, Steps steps);

    const Steps& steps() const { return steps_; }
    const Graph& graph(Grade grade) const {
        return grade == Grade::working && table_->has_weak_links() ? working_ : solid_;
    }
    void set(Index u, Step step);
    /// The lowest step at which the node keeps every link that it has.
    Step least_step(Index u) const;

    /// What has happened since keep() or undo(), in order. A link may come and go again.
    const std::vector<Link>& toggled(Grade grade) const {
        return grade == Grade::working && table_->has_weak_links() ? working_toggled_
                                                                   : solid_toggled_;
    }
    const std::vector<std::pair<Index, Step>>& earlier_steps() const { return earlier_; }
    void keep();
    void undo();

private:
    void relink(Grade grade, Index u, Step from, Step to);

    const LevelTable* table_;
    Steps steps_;
    Graph solid_;
    Graph working_;
    std::vector<Link> solid_toggled_;
    std::vector<Link> working_toggled_;
    std::vector<std::pair<Index, Step>> earlier_;
};

}  // namespace mlstc::topology
