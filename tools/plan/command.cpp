#include "base/text.hpp"
#include "tools/commands.hpp"
#include "tools/plan/report.hpp"

namespace mlstc::tools {
namespace {

struct Format {
    std::string_view name;
    std::string_view suffix;
    std::string (*write)(const Report&);
};

constexpr std::array<Format, 5> outputs{{{"table", ".txt", write_table},
                                         {"json", ".json", write_json},
                                         {"csv", ".csv", write_csv},
                                         {"netjson", ".netjson", write_netjson},
                                         {"svg", ".svg", write_svg}}};

struct Arguments {
    std::string layout;
    std::string output;
    bool json = false;
    const Format* format = nullptr;
    ProblemOptions problem;
};

const Format& format_for(const Arguments& arguments) {
    if (arguments.format != nullptr) return *arguments.format;
    for (const Format& format : outputs) {
        if (arguments.json ? format.name == "json"
                           : lower_case(arguments.output).ends_with(format.suffix))
            return format;
    }
    return outputs[0];
}

int run(const Arguments& arguments) {
    check_output(arguments.output,
                 {arguments.layout, arguments.problem.links_file, arguments.problem.demand_file});
    const Problem problem(formats::read_layout(arguments.layout), arguments.problem);
    const Report report(problem, solve(problem, problem.options.settings.planner.algorithm, true));
    for (const auto& warning : report.warnings) warn(warning);
    const Format& format = format_for(arguments);
    write_output(arguments.output, format.write(report));
    // A table of nodes has no place for it.
    if (format.name == "csv") fmt::print(stderr, "{}", report.describe());
    return 0;
}

}  // namespace

cli::Command plan_command() {
    const auto arguments = std::make_shared<Arguments>();
    Arguments& a = *arguments;
    cli::Option json = cli::switch_option("--json", "The same as --format json", a.json);
    json.group = "format";
    cli::Command command{
        "plan",
        "Plan each node's power for a layout",
        {cli::text_option("LAYOUT", "FILE", layout_help, a.layout),
         {"--format", "NAME", "table, json, csv, netjson or svg (by --output's suffix, or table)",
          [&a](auto text) {
              a.format = &outputs.at(cli::choose(text, {"table", "json", "csv", "netjson", "svg"}));
          },
          "format"},
         json,
         cli::text_option("--output", "FILE", "Write there, not to standard output", a.output)},
        [arguments] { return run(*arguments); }};
    a.problem.add_options(command.options);
    return command;
}

}  // namespace mlstc::tools
