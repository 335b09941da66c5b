#include "protocol/view/duplicate_ids.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace mlstc::protocol {

void DuplicateIds::advance(const View::Changes& changes) {
    if (changes.cards && look_at_ == never) look_at_ = context_.now() + duplicate_id_delay;
    if (!context_.clock.due(look_at_)) return;
    look_at_ = never;
    std::vector<std::pair<std::string_view, Handle>> names;
    for (const Record* record : view_.members())
        names.emplace_back(record->card.name, record->node);
    std::ranges::sort(names);
    const auto twin = std::ranges::adjacent_find(names, {}, &decltype(names)::value_type::first);
    if (twin == names.end()) return;
    const std::pair pair{twin->second, std::next(twin)->second};
    if (std::exchange(suspects_, pair) == pair && warnings_.take(context_.now())) {
        context_.note(Note::Level::warning,
                      fmt::format("duplicate node id {}; give each node its own --node-id",
                                  quote(twin->first)));
    }
    look_at_ = context_.now() + duplicate_id_grace;
    context_.clock.wake_by(look_at_);
}

}  // namespace mlstc::protocol
