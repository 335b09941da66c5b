// usage: fault_campaign [--whole-hour] FIRST_SEED COUNT [SCENARIO_LINE]
// Judges that many fault schedules. With a count of 1 it also shows the schedule.
#include <fmt/core.h>

#include "base/text.hpp"
#include "cli/command_line.hpp"
#include "sim/fault_judge.hpp"

namespace mlstc::test {
namespace {

int run(int first, int count, const std::string& settings, bool whole_hour) {
    int failed = 0;
    int compared_again = 0;
    ScheduleResult worst;
    for (int seed = first; seed < first + count; ++seed) {
        const FaultSchedule schedule(seed);
        if (count == 1) {
            for (std::size_t i = 0; i < schedule.places.size(); ++i) {
                fmt::print("n{},{},{}\n", i + 1, schedule.places[i][0], schedule.places[i][1]);
            }
            fmt::print("{}", schedule.scenario);
        }
        const ScheduleResult result = judge(schedule, settings, whole_hour);
        worst.longest_cut = std::max(worst.longest_cut, result.longest_cut);
        worst.longest_reunion = std::max(worst.longest_reunion, result.longest_reunion);
        worst.settling = std::max(worst.settling, result.settling);
        worst.recovery = std::max(worst.recovery, result.recovery);
        compared_again += result.references > 1 ? 1 : 0;
        if (result.broken.empty()) continue;
        ++failed;
        fmt::print("seed {} ({} nodes): {}\n", seed, schedule.places.size(), result.broken);
        std::fflush(stdout);
    }
    fmt::print(
        "longest cut {} s, reunion {} s, settling {} s, recovery {} s; {} needed another "
        "reference\n{} passed, {} failed\n",
        seconds(worst.longest_cut), seconds(worst.longest_reunion), seconds(worst.settling),
        seconds(worst.recovery), compared_again, count - failed, failed);
    return failed == 0 ? 0 : 1;
}

}  // namespace
}  // namespace mlstc::test

int main(int argc, char** argv) {
    using namespace mlstc;
    return cli::guarded("fault_campaign", [&] {
        const bool whole_hour = argc > 1 && argv[1] == std::string_view("--whole-hour");
        const std::vector<std::string> words(argv + (whole_hour ? 2 : 1), argv + argc);
        if (words.size() < 2)
            throw cli::UsageError("give [--whole-hour] FIRST_SEED COUNT [SCENARIO_LINE]");
        return test::run(integer_within(words[0], 0, 1'000'000'000),
                         integer_within(words[1], 1, 1'000'000'000),
                         words.size() > 2 ? words[2] : "", whole_hour);
    });
}
