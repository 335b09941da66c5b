#include "protocol/view/view.hpp"

#include <fmt/core.h>

namespace mlstc::protocol {
namespace {

std::uint64_t hash_of(Handle node, std::uint32_t part, std::uint32_t sequence) {
    return sequence == 0 ? 0 : mix(mix(std::uint64_t{node} << 8U | part) + sequence);
}

}  // namespace

View::Stored View::store(Clock& clock, Handle node, std::uint32_t part, std::uint32_t sequence,
                         const std::string& body) {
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
        record.has_card = card.has_value();
        if (card) record.card = std::move(*card);
        cards_changed_ = cards_changed_ || record.member;
    } else if (part == presence_part) {
        auto presence = decode_presence(body);
        links_changed_ = links_changed_ || !presence || !record.has_presence ||
                         presence->watching != record.presence.watching;
        record.has_presence = presence.has_value();
        if (presence) record.presence = std::move(*presence);
    }
    refresh_at_ = std::min(refresh_at_, clock.now() + refresh_delay(members_.size()));
    clock.wake_by(refresh_at_);
    return Stored::fresh;
}

bool View::publish(Clock& clock, std::uint32_t part, const std::string& body) {
    const Record* own = find(self_);
    const std::uint32_t sequence = own != nullptr ? own->sequence(part) : 0;
    if (sequence != 0 && own->parts[part].body == body) return false;
    store(clock, self_, part, sequence + 1, body);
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
