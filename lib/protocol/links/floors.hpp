#pragma once

#include "protocol/links/neighbours.hpp"

namespace mlstc::protocol {

/// The least power for one link, which has stopped answering at its planned power.
struct Floor {
    Dbm power;
    Dbm planned;           ///< The lowest planned power that has failed. At that, the floor ends.
    Time test_at = never;  ///< When a lower power is tried next.
    bool resting = false;  ///< That is not soon, so the floor is worth telling the cluster of.
};

/// Learns what the links that have failed really need. Such a link gets full power at once. From
/// then on the node tests it now and then, for a moment, at a lower power, and the floor comes down
/// as far as the link allows. That takes no new plan, and no other node is concerned.
class Floors {
public:
    Floors(const Config& config, const View& view, const LinkMeter& meter,
           const Neighbours& neighbours, WatchedLinks& links, Random& random)
        : config_(config),
          view_(view),
          meter_(meter),
          neighbours_(neighbours),
          links_(links),
          random_(random) {}

    /// `sent_with` is the radio's power since the last step. A test waits for `may_test`. True if
    /// list() has changed.
    bool advance(Clock& clock, Output& out, const LinkEvents& events, Dbm sent_with, bool may_test);
    /// Keeps the link out of plans, until the radio hears the other end again.
    void exclude(Time now, Handle node);
    /// After a move, nothing that was learnt holds.
    void clear();

    /// Null unless the link has one.
    const Floor* find(Handle node) const;
    /// During a test, the power to use in place of the plan's and the floors'.
    std::optional<Dbm> test_power() const {
        return test_ ? std::optional(test_->power) : std::nullopt;
    }
    void list(Card& card) const;

private:
    /// It outlasts its floor, so that a link which keeps failing is tested more and more rarely.
    struct History {
        std::optional<Floor> floor;
        int relapses = 0;
        int failed_tests = 0;  ///< In a row.
        Time raised_at = long_ago;
        Time in_use_at = long_ago;
        Time excluded_until = long_ago;  ///< At least; `long_ago` if it is not excluded.
    };
    struct Test {
        Handle node;
        Dbm power;
        Dbm loudest;  ///< That the radio has really had since the test began.
        Time began_at;
    };

    History& history_of(Time now, Handle node);
    void raise(Time now, Output& out, Handle node, Dbm failed_at);
    bool in_use(Handle node) const;
    std::optional<Decibels> loss_to(Handle node) const;
    void start_test(Clock& clock, Handle node, History& history);
    void follow_test(Clock& clock, Dbm sent_with);
    /// `works_at` is empty if the test has failed.
    void conclude(Time now, History& history, std::optional<Dbm> works_at);

    const Config& config_;
    const View& view_;
    const LinkMeter& meter_;
    const Neighbours& neighbours_;
    WatchedLinks& links_;
    Random& random_;
    std::map<Handle, History> histories_;
    std::optional<Test> test_;
    bool changed_ = false;
};

}  // namespace mlstc::protocol
