#include "protocol/wire/notice.hpp"

#include <wire.pb.h>

#include "base/text.hpp"
#include "protocol/timings.hpp"

namespace mlstc::protocol {
namespace {

using Seconds = std::chrono::seconds;

std::uint32_t seconds_until(Time until, Time now) {
    return static_cast<std::uint32_t>(
        std::chrono::ceil<Seconds>(std::clamp(until - now, {}, max_announced_time)).count());
}

}  // namespace

std::uint32_t hash_of_id(std::string_view id) {
    std::uint32_t hash = 0x811c9dc5;
    for (const char c : id) hash = (hash ^ static_cast<unsigned char>(c)) * 0x01000193;
    return hash;
}

Time Notice::damps_until(std::string_view id) const {
    if (damped.empty()) return long_ago;
    const auto found = std::ranges::find(damped, hash_of_id(id), &Damped::id_hash);
    return found != damped.end() ? found->until : long_ago;
}

std::string encode(const Notice& notice, Time now) {
    wire::Notice out;
    for (const auto& [name, value] : notice.settings) {
        out.add_settings(name);
        out.add_settings(value);
    }
    out.set_pauses(notice.order.count);
    if (notice.order.given_at)
        out.set_order_age(std::max(now - *notice.order.given_at, {}).count());
    for (const auto& [id_hash, until] : notice.damped) {
        out.add_damped(id_hash);
        out.add_damped_for(seconds_until(until, now));
    }
    if (!notice.planner_failure.empty()) {
        out.set_planner_failure(notice.planner_failure.substr(0, max_failure_text));
        out.set_planner_failure_for(seconds_until(notice.planner_failure_until, now));
    }
    return out.SerializeAsString();
}

Notice decode_notice(const std::string& body, Time now, std::optional<Duration> age) {
    wire::Notice in;
    if (!in.ParseFromString(body) || in.damped_size() != in.damped_for_size() ||
        in.damped_size() > int{max_damped} || in.settings_size() > int{2 * max_settings}) {
        return {};
    }
    const Time published = now - age.value_or(Duration{});
    const auto until = [&](std::uint32_t seconds) {
        return published + std::min<Duration>(Seconds(seconds), max_announced_time);
    };
    Notice notice;
    for (int i = 0; i + 1 < in.settings_size(); i += 2) {
        notice.settings[in.settings(i).substr(0, max_setting_text)] =
            printable(in.settings(i + 1).substr(0, max_setting_text));
    }
    notice.order.count = in.pauses();
    if (age && in.has_order_age()) notice.order.given_at = published - bounded_age(in.order_age());
    for (int i = 0; i < in.damped_size(); ++i)
        notice.damped.push_back({in.damped(i), until(in.damped_for(i))});
    notice.planner_failure = printable(in.planner_failure().substr(0, max_failure_text));
    if (!notice.planner_failure.empty())
        notice.planner_failure_until = until(in.planner_failure_for());
    return notice;
}

}  // namespace mlstc::protocol
