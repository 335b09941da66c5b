#pragma once

#include <map>
#include <unordered_map>
#include <vector>

#include "protocol/wire/load_report.hpp"
#include "protocol/wire/notice.hpp"
#include "protocol/wire/pacing.hpp"
#include "protocol/wire/records.hpp"

namespace mlstc::protocol {

/// What one node has published, as far as it has arrived here.
struct Record {
    struct Part {
        std::uint32_t sequence = 0;
        std::string body;
    };

    Handle node = 0;
    bool member = false;
    bool damped = false;  ///< It is a member, but is left out of plans.
    bool has_card = false;
    bool has_presence = false;
    topology::Index place = 0;  ///< Its index in View::members().
    std::uint64_t hash = 0;     ///< Its share of the digest.
    Time last_needed = long_ago;
    std::vector<Part> parts;
    /// Decoded from `parts`. A member's record always has both.
    Presence presence;
    Card card;
    Notice notice;  ///< Empty if it has none.
    std::optional<Time> notice_published_at;
    LoadReport load;  ///< Empty if it has none.

    std::uint32_t sequence(std::uint32_t part) const {
        return part < parts.size() ? parts[part].sequence : 0;
    }
    /// Such a node has no notice. It does not know when it is damped, and reports no load.
    bool runs_first_release() const { return sequence(notice_part) == 0; }
    /// The plan that this node publishes as leader, once all its chunks are here.
    std::optional<ClusterPlan> plan() const;
};

/// The records of all nodes, and the cluster that follows from them: whoever can be reached from
/// this node over links that both ends say they watch.
class View {
public:
    /// What the last refresh found to have changed.
    struct Changes {
        bool any = false;
        bool members = false;
        bool cards = false;  ///< Or which members are damped.
        bool notices = false;
        bool loads = false;
        bool plan_requested = false;  ///< By an operator, on any member.
        std::vector<const Record*> departed;
    };
    enum class Stored { fresh, known, old, refused };

    explicit View(Handle self) : self_(self) {}

    /// `age` is that of a notice, if it is known.
    Stored store(Clock& clock, Handle node, std::uint32_t part, std::uint32_t sequence,
                 const std::string& body, std::optional<Duration> age);
    /// Changes a part of this node's own record. False if it said the same already.
    bool publish(Clock& clock, std::uint32_t part, const std::string& body);
    /// Brings the members and the digest up to date, once a run of changes has had time to arrive.
    Changes refresh(Clock& clock);

    Handle self() const { return self_; }
    /// This node's own record, which exists from its first publish().
    const Record& own() const { return *index_.at(self_); }
    std::uint32_t digest() const { return digest_; }
    Time changed_at() const { return changed_at_; }
    const std::map<Handle, Record>& records() const { return records_; }
    const std::vector<const Record*>& members() const { return members_; }
    /// How many links a member watches, on average.
    double mean_links() const { return mean_links_; }
    /// In rising order.
    std::vector<Handle> member_handles() const;
    const Record* find(Handle node) const;
    const Record* member(Handle node) const;
    const Record* member_at(Station station) const;
    /// The members that a plan must cover: all but the damped.
    std::size_t plannable_count() const { return members_.size() - damped_count_; }
    bool plannable(Station station) const;
    /// Until when the node with this id is left out of plans, be it here or away.
    std::optional<Time> damped_until(std::string_view id) const;
    /// The node's id, or failing that its handle.
    std::string name_of(Handle node) const;

private:
    void find_members(Time now, Changes& changes);
    /// True if that has changed for any member.
    bool mark_damped();
    void forget_non_members(Clock& clock, Duration age);

    Handle self_;
    std::map<Handle, Record> records_;
    std::unordered_map<Handle, Record*> index_;
    mutable std::unordered_map<Station, const Record*> stations_;  ///< Filled on demand.
    std::vector<const Record*> members_;
    std::vector<Notice::Damped> damped_;
    std::size_t damped_count_ = 0;
    double mean_links_ = 0;
    std::size_t bytes_ = 0;
    std::uint32_t digest_ = 0;
    Time changed_at_ = long_ago;
    Time refresh_at_ = never;
    Time sweep_at_ = never;
    bool cards_changed_ = false;
    bool links_changed_ = false;
    bool notices_changed_ = false;
    bool loads_changed_ = false;
    bool plan_requested_ = false;
};

}  // namespace mlstc::protocol
