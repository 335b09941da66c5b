#include "protocol/view/duplicate_ids.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace mlstc::protocol {

void DuplicateIds::advance(Clock& clock, Output& out, const View& view,
                           const View::Changes& changes, Duration gossip_time) {
    if (changes.cards && look_at_ == never) look_at_ = clock.now() + duplicate_id_delay;
    if (!clock.due(look_at_)) return;
    look_at_ = never;
    std::vector<std::pair<std::string_view, Handle>> names;
    for (const Record* record : view.members()) names.emplace_back(record->card.name, record->node);
    std::ranges::sort(names);
    const auto first = std::ranges::adjacent_find(names, {}, &decltype(names)::value_type::first);
    if (first == names.end()) return;
    const std::pair pair{first->second, std::next(first)->second};
    if (std::exchange(suspects_, pair) != pair) suspected_at_ = clock.now();
    if (clock.now() >= suspected_at_ + duplicate_id_grace(gossip_time) &&
        warnings_.take(clock.now())) {
        out.warn(fmt::format("duplicate node id {}; give each node its own --node-id",
                             quote(first->first)));
    }
    look_at_ = clock.now() + duplicate_id_interval;
    clock.wake_by(look_at_);
}

}  // namespace mlstc::protocol
