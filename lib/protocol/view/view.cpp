#include "protocol/view/view.hpp"

#include <fmt/core.h>

namespace mlstc::protocol {
namespace {

std::uint64_t hash_of(Handle node, std::uint32_t part, std::uint32_t sequence) {
    return sequence == 0 ? 0 : mix(mix(std::uint64_t{node} << 8U | part) + sequence);
}

}  // namespace

View::Stored View::store(Clock& clock, Handle node, std::uint32_t part, std::uint32_t sequence,
                         const std::string& body, std::optional<Duration> age) {
    const Record* held = find(node);
    const std::uint32_t held_sequence = held != nullptr ? held->sequence(part) : 0;
    if (sequence <= held_sequence) return sequence == held_sequence ? Stored::known : Stored::old;
    const std::size_t freed = held_sequence != 0 ? held->parts[part].body.size() : 0;
    if (node != self_ && ((held == nullptr && records_.size() >= max_table_size) ||
                          bytes_ - freed + body.size() > max_view_bytes)) {
        sweep_at_ = std::min(sweep_at_, clock.now() + full_view_sweep_delay);
        clock.wake_by(sweep_at_);
        return Stored::refused;
    }

    if (held == nullptr) index_[node] = &records_[node];
    Record& record = *index_[node];
    record.node = node;
    record.last_needed = clock.now();
    if (record.parts.size() <= part) record.parts.resize(part + 1);
    record.parts[part] = {sequence, body};
    record.hash += hash_of(node, part, sequence) - hash_of(node, part, held_sequence);
    bytes_ += body.size() - freed;
    if (part == card_part) {
        auto card = decode_card(body);
        links_changed_ = links_changed_ || card.has_value() != record.has_card;
        plan_requested_ =
            plan_requested_ || (record.member && card && card->replans > record.card.replans);
        record.has_card = card.has_value();
        if (card) record.card = std::move(*card);
        cards_changed_ = cards_changed_ || record.member;
    } else if (part == presence_part) {
        auto presence = decode_presence(body);
        links_changed_ = links_changed_ || !presence || !record.has_presence ||
                         presence->watching != record.presence.watching;
        record.has_presence = presence.has_value();
        if (presence) record.presence = std::move(*presence);
    } else if (part == notice_part) {
        record.notice = decode_notice(body, clock.now(), age);
        record.notice_published_at = age ? std::optional(clock.now() - *age) : std::nullopt;
        notices_changed_ = notices_changed_ || record.member;
    } else if (part == load_part) {
        record.load = decode_load_report(body);
        loads_changed_ = loads_changed_ || record.member;
    }
    refresh_at_ = std::min(refresh_at_, clock.now() + refresh_delay(members_.size()));
    clock.wake_by(refresh_at_);
    return Stored::fresh;
}

bool View::publish(Clock& clock, std::uint32_t part, const std::string& body) {
    const Record* own = find(self_);
    const std::uint32_t sequence = own != nullptr ? own->sequence(part) : 0;
    // A notice's times count from now, so the same bytes may say something new.
    if (sequence != 0 && part != notice_part && own->parts[part].body == body) return false;
    store(clock, self_, part, sequence + 1, body, Duration{});
    if (members_.empty()) refresh_at_ = clock.now();
    return true;
}

View::Changes View::refresh(Clock& clock) {
    Changes changes;
    if (clock.due(sweep_at_)) {
        const bool full = records_.size() >= max_table_size || bytes_ + max_body > max_view_bytes;
        forget_non_members(clock, full ? non_member_record_life_when_full : non_member_record_life);
    }
    if (!clock.due(refresh_at_)) return changes;
    refresh_at_ = never;
    if (std::exchange(links_changed_, false)) find_members(clock.now(), changes);
    changes.cards = std::exchange(cards_changed_, false) || changes.members;
    changes.cards = mark_damped() || changes.cards;
    changes.notices = std::exchange(notices_changed_, false) || changes.members;
    changes.loads = std::exchange(loads_changed_, false);
    changes.plan_requested = std::exchange(plan_requested_, false);
    if (changes.cards) stations_.clear();

    std::uint64_t sum = 0;
    for (const Record* record : members_) sum += record->hash;
    changes.any = changes.cards || digest_ != static_cast<std::uint32_t>(sum);
    digest_ = static_cast<std::uint32_t>(sum);
    if (changes.any) changed_at_ = clock.now();
    if (records_.size() > members_.size()) {
        sweep_at_ = std::min(sweep_at_, clock.now() + non_member_record_life);
        clock.wake_by(sweep_at_);
    }
    return changes;
}

void View::find_members(Time now, Changes& changes) {
    const auto before = std::exchange(members_, {});
    for (const Record* record : before) index_[record->node]->member = false;
    const auto admit = [&](Record& record) {
        record.member = true;
        record.place = static_cast<topology::Index>(members_.size());
        record.last_needed = now;
        members_.push_back(&record);
    };
    admit(*index_.at(self_));
    std::size_t link_ends = 0;
    for (std::size_t i = 0; i < members_.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows
        const Record& from = *members_[i];
        link_ends += from.presence.watching.size();
        for (const Handle node : from.presence.watching) {
            const auto found = index_.find(node);
            if (found == index_.end()) continue;
            Record& to = *found->second;
            if (!to.member && to.has_card && to.has_presence && to.presence.watches(from.node)) {
                admit(to);
            }
        }
    }
    mean_links_ = static_cast<double>(link_ends) / static_cast<double>(members_.size());
    for (const Record* record : before) {
        if (record->member) continue;
        index_[record->node]->last_needed = now;
        changes.departed.push_back(record);
    }
    changes.members = !changes.departed.empty() || before.size() != members_.size();
}

bool View::mark_damped() {
    const bool had_any = !damped_.empty();
    damped_.clear();
    std::size_t self_damped = 0;
    Time last = long_ago;
    bool has_leader = false;
    for (const Record* record : members_) {
        const Notice& notice = record->notice;
        if (record->presence.claim != 0) {
            has_leader = true;
            // Of two leaders that list each other, one must be left.
            const auto overrules = [&](const Record* other) {
                return other->presence.claim != 0 && other->node < record->node &&
                       other->notice.damps_until(record->card.name) != long_ago;
            };
            if (std::ranges::none_of(members_, overrules))
                damped_.insert(damped_.end(), notice.damped.begin(), notice.damped.end());
        } else if (const Time until = notice.damps_until(record->card.name); until != long_ago) {
            damped_.push_back({hash_of_id(record->card.name), until});
            ++self_damped;
            last = std::max(last, until);
        }
    }
    // A node that keeps restarting does not remember that. It must not lead the rest each time.
    if (!has_leader && 2 * self_damped >= members_.size()) {
        for (const Record* record : members_)
            damped_.push_back({hash_of_id(record->card.name), last});
    }
    std::ranges::sort(damped_, std::greater(), &Notice::Damped::until);
    if (!had_any && damped_.empty()) return false;
    bool changed = false;
    damped_count_ = 0;
    for (auto& [node, record] : records_) {
        const bool damped = record.member && damped_until(record.card.name);
        changed = std::exchange(record.damped, damped) != damped || changed;
        damped_count_ += damped ? 1 : 0;
    }
    return changed;
}

std::optional<Time> View::damped_until(std::string_view id) const {
    const auto found = std::ranges::find(damped_, hash_of_id(id), &Notice::Damped::id_hash);
    return found != damped_.end() ? std::optional(found->until) : std::nullopt;
}

bool View::plannable(Station station) const {
    const Record* record = member_at(station);
    return record != nullptr && !record->damped;
}

void View::forget_non_members(Clock& clock, Duration age) {
    std::erase_if(records_, [&](const auto& item) {
        const Record& record = item.second;
        if (record.member || clock.now() < record.last_needed + age) return false;
        for (const auto& part : record.parts) bytes_ -= part.body.size();
        index_.erase(record.node);
        return true;
    });
    sweep_at_ = records_.size() > members_.size() ? clock.now() + non_member_record_life : never;
    clock.wake_by(sweep_at_);
}

const Record* View::find(Handle node) const {
    const auto found = index_.find(node);
    return found != index_.end() ? found->second : nullptr;
}

const Record* View::member(Handle node) const {
    const Record* record = find(node);
    return record != nullptr && record->member ? record : nullptr;
}

const Record* View::member_at(Station station) const {
    if (stations_.empty()) {
        for (const Record* record : members_) stations_[record->card.station] = record;
    }
    const auto found = stations_.find(station);
    return found != stations_.end() ? found->second : nullptr;
}

std::vector<Handle> View::member_handles() const {
    std::vector<Handle> handles;
    for (const auto& [node, record] : records_) {
        if (record.member) handles.push_back(node);
    }
    return handles;
}

std::string View::name_of(Handle node) const {
    const Record* record = find(node);
    return record != nullptr && record->has_card ? record->card.name : fmt::format("#{:08x}", node);
}

std::optional<ClusterPlan> Record::plan() const {
    std::vector<std::string_view> chunks;
    for (auto part = first_plan_part; part < parts.size(); ++part) {
        if (chunks.size() < max_plan_chunks) chunks.emplace_back(parts[part].body);
    }
    return decode_plan(chunks);
}

}  // namespace mlstc::protocol
