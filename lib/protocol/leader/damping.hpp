#pragma once

#include "protocol/view/view.hpp"
#include "protocol/wire/budget.hpp"
#include "protocol/wire/output.hpp"
#include "topology/graph/graph.hpp"

namespace mlstc::protocol {

/// Damps nodes that come and go, as BGP damps a route (RFC 2439). Each departure adds to a penalty
/// that decays. Above a limit the node is left out of plans, until the penalty has decayed enough.
/// Every node keeps count, so that a new leader knows the history.
class Damping {
public:
    Damping(const Config& config, const View& view, const Budget& budget)
        : config_(config), view_(view), budget_(budget) {}

    /// `plan` is the one that this node followed before these changes. True if damped() may differ.
    bool advance(Clock& clock, Output& out, const View::Changes& changes, const ClusterPlan* plan);
    /// For the notice. Any node may list itself. A leader lists the suspects.
    std::vector<Notice::Damped> damped(Time now, bool leads) const;
    /// Whether, by this node's count, that one flaps, or is joined to the cluster's largest steady
    /// part only by nodes that do.
    bool suspects(const Record& member) const;

private:
    struct Penalty {
        double value = 0;
        Time added_at = long_ago;
        Time damped_until = long_ago;  ///< `long_ago` unless it is damped.
    };
    /// A lost link takes all nodes behind it out of the cluster, but most are back in a moment by
    /// other links. So the blame waits.
    struct Cut {
        struct Departure {
            std::string id;
            bool costs_a_plan = false;
            double blame = 0;  ///< If all are back soon.
        };

        std::map<Handle, Departure> departures;
        Time began_at;
        Time judge_at;
        double own_blame = 0;  ///< If all are back soon, but this node was in the smaller part.
    };

    void note_departures(Time now, const View::Changes& changes, const ClusterPlan* plan);
    void judge(Time now, Output& out, const Cut& cut);
    /// True if the node has just become damped.
    bool penalise(Time now, const std::string& id, double blame);
    std::vector<std::string_view> absent_from(const Cut& cut) const;
    bool in_smaller_part(const std::vector<std::string_view>& absent) const;
    Time damped_until(const std::string& id) const;
    Time self_damped_until() const;
    topology::Pieces steady_pieces(bool by_radio) const;
    bool flaps(const Record& member) const;
    void find_suspects();

    const Config& config_;
    const View& view_;
    const Budget& budget_;
    std::map<std::string, Penalty> penalties_;  ///< By id, since a restart changes the handle.
    std::optional<Cut> cut_;
    std::vector<Notice::Damped> suspects_;
    std::size_t whole_size_ = 0;    ///< Of the cluster before the last cut.
    Time listed_until_ = long_ago;  ///< By the last leader, for this node.
    Time review_at_ = never;
};

}  // namespace mlstc::protocol
