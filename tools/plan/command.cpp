#include "base/text.hpp"
#include "platform/files.hpp"
#include "tools/commands.hpp"
#include "tools/plan/report.hpp"

namespace mlstc::tools {
namespace {

struct Arguments {
    std::string layout;
    bool json = false;
    ProblemOptions problem;
};

int run(const Arguments& arguments) {
    const Problem problem(formats::read_layout(arguments.layout), arguments.problem);
    const auto& planner = problem.options.settings.planner;
    const Report report(problem, std::string(name_of(planner.algorithm)),
                        make_plan(*problem.network, planner));
    for (const auto& warning : report.warnings) warn(warning);
    platform::print(arguments.json ? write_json(report) : write_table(report));
    return 0;
}

}  // namespace

void warn(std::string_view text) {
    fmt::print(stderr, "mlstc: warning: {}\n", printable(text));
}

cli::Command plan_command() {
    const auto arguments = std::make_shared<Arguments>();
    cli::Command command{
        "plan",
        "Plan each node's power for a layout",
        {cli::text_option("LAYOUT", "FILE", "CSV with id,x,y[,z] or id,lat,lon; - for stdin",
                          arguments->layout),
         cli::switch_option("--json", "Write JSON, not a table", arguments->json)},
        [arguments] { return run(*arguments); }};
    arguments->problem.add_options(command.options);
    return command;
}

}  // namespace mlstc::tools
