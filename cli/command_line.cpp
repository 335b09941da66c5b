#include "cli/command_line.hpp"

#include <CLI/App.hpp>
#include <CLI/Formatter.hpp>
#include <map>

#include "base/encoding.hpp"
#include "base/spelling.hpp"
#include "base/text.hpp"
#include "cli/config_file.hpp"
#include "platform/shortage.hpp"

// Config files are read by parse_config. These two stand in for CLI/Config.hpp, which every
// CLI::App would otherwise bring into the program, unused, at 20 kB.
#ifndef CLI11_COMPILE
// NOLINTNEXTLINE(performance-unnecessary-value-param): the signature is CLI11's
std::string CLI::ConfigBase::to_config(const App*, bool, bool, std::string) const {
    throw std::logic_error("CLI11 writes no config here");
}
std::vector<CLI::ConfigItem> CLI::ConfigBase::from_config(std::istream&) const {
    throw std::logic_error("CLI11 reads no config here");
}
#endif

namespace mlstc::cli {
namespace {

struct Setting {
    const Option* option;
    std::string value;
    std::string origin;
};

void declare(CLI::App& app, const Option& option, std::vector<Setting>& given) {
    const auto collect = [&option, &given](const CLI::results_t& values) {
        for (const auto& value : values) given.push_back({&option, value, option.name});
        return true;
    };
    const bool has_letter = option.name == "--output";
    if (has_letter) app.add_option("-o", CLI::callback_t(collect), "")->group("");
    CLI::Option* added = app.add_option(option.name, CLI::callback_t(collect),
                                        option.help + (has_letter ? "; -o for short" : ""));
    added->type_name(option.value);
    if (!option.name.starts_with('-')) {
        added->required(!option.value.starts_with('['));
        return;
    }
    added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    if (option.value.empty()) added->expected(0);
}

const std::string& group_of(const Option& option) {
    return option.group.empty() ? option.name : option.group;
}

/// ". Did you mean NAME?" for the nearest known word, or nothing if none is near.
std::string suggestion(std::string_view word, const std::vector<std::string_view>& known,
                       const char* dashes = "") {
    const std::string_view nearest = nearest_word(word, known);
    return nearest.empty() ? "" : fmt::format(". Did you mean {}{}?", dashes, nearest);
}

/// Its flags, without their dashes.
void add_keys(const Command& command, std::vector<std::string_view>& keys) {
    for (const Option& option : command.options) {
        if (option.name.starts_with("--")) keys.push_back(std::string_view(option.name).substr(2));
    }
}

/// Names the first word that was not understood, and offers what may have been meant.
void explain(const CLI::App& app, const Command& program, std::span<const Command> commands) {
    const auto extras = app.remaining(true);
    if (extras.empty()) return;
    const std::string_view word = std::string_view(extras[0]).substr(0, extras[0].find('='));
    const auto named = std::ranges::find_if(
        commands, [&](const Command& command) { return app.got_subcommand(command.name); });
    std::vector<std::string_view> known;
    if (word.starts_with("--") && word.size() > 2) {
        add_keys(program, known);
        if (named != commands.end()) add_keys(*named, known);
        throw UsageError("{} is not one of the flags in {}{} --help{}", quote(word), program.name,
                         named != commands.end() ? " " + named->name : "",
                         suggestion(word.substr(2), known, "--"));
    }
    if (named != commands.end() || commands.empty() || word.starts_with('-')) return;
    for (const Command& command : commands) known.push_back(command.name);
    throw UsageError("{} is not one of the commands in {} --help{}", quote(word), program.name,
                     suggestion(word, known));
}

std::vector<Setting> read_config(const std::string& path, const Command& program) {
    std::vector<Setting> settings;
    std::vector<ConfigLine> lines;
    try {
        lines = read_config_file(path);
    } catch (const Error& error) {
        throw UsageError("{}", error.what());
    }
    std::map<const Option*, std::pair<int, std::string>> earlier;
    for (auto& [number, key, value] : lines) {
        const auto option = std::ranges::find(program.options, "--" + key, &Option::name);
        const std::string origin = fmt::format("{} line {}", printable(path), number);
        if (option == program.options.end()) {
            std::vector<std::string_view> known;
            add_keys(program, known);
            throw UsageError("{}: {} is not a key; the keys are the flags in {} --help{}", origin,
                             quote(key), program.name, suggestion(key, known));
        }
        if (!value && !option->value.empty()) {
            throw UsageError("{}: write {} = {}", origin, key, option->value);
        }
        // A file's name is its bytes, in whatever encoding.
        const bool names_file =
            option->value == "PATH" || option->value == "DIR" || option->value == "CSV";
        if (value && !names_file) value = to_utf8(*value);
        settings.push_back({&*option, value.value_or("true"), fmt::format("{}: {}", origin, key)});
        const std::string& text = settings.back().value;
        const auto [line, before] = std::exchange(earlier[&*option], {number, text});
        if (line != 0 && before != text && !option->repeats) {
            program.warn(fmt::format(
                "{}: {} is {} here, but {} on line {}; the later one counts, so delete the other",
                origin, key, quote(text), quote(before), line));
        }
    }
    return settings;
}

void apply_all(const std::vector<Setting>& settings) {
    std::map<std::string, const Option*> groups;
    for (const auto& [option, value, origin] : settings) {
        const Option* rival = groups.try_emplace(group_of(*option), option).first->second;
        if (rival != option) {
            throw UsageError("{}: {} is given too; keep one of them", origin, rival->name);
        }
        try {
            option->set(value);
        } catch (const Error& error) {
            throw UsageError("{}: {}", origin, error.what());
        }
    }
}

}  // namespace

Option switch_option(std::string name, std::string help, bool& target) {
    return {std::move(name), "", std::move(help), [&target](std::string_view text) {
                const auto place =
                    choose(lower_case(text), {"true", "false", "yes", "no", "on", "off", "1", "0"});
                target = place % 2 == 0;
            }};
}

Option text_option(std::string name, std::string value, std::string help, std::string& target) {
    return {std::move(name), std::move(value), std::move(help), [&target](std::string_view text) {
                if (text.empty()) throw Error("the value is empty; give one, or leave it out");
                target = text;
            }};
}

std::size_t choose(std::string_view text, std::initializer_list<std::string_view> choices) {
    const auto* found = std::ranges::find(choices, text);
    if (found != choices.end()) return found - choices.begin();
    std::string list;
    for (const auto choice : choices) list.append(list.empty() ? "" : ", ").append(choice);
    throw Error("{} is not one of {}", quote(text), list);
}

const Command* parse(std::span<char* const> arguments, const Command& program,
                     std::span<const Command> commands) {
    CLI::App app(program.summary, program.name);
    app.get_formatter()->column_width(32);
    app.set_version_flag("--version", program.name + " " MLSTC_VERSION, "Print the version");
    std::string config_path;
    const Option config = text_option(
        "--config", "PATH", "A file of `key = value` lines; each flag is a key", config_path);
    std::vector<Setting> given;
    std::vector<Setting> given_config;
    if (program.configurable) declare(app, config, given_config);
    for (const Option& option : program.options) declare(app, option, given);
    for (const Command& command : commands) {
        CLI::App* sub = app.add_subcommand(command.name, command.summary)->fallthrough();
        for (const Option& option : command.options) declare(*sub, option, given);
    }
    app.require_subcommand(0, 1);
    std::vector<const char*> words(arguments.begin(), arguments.end());
    if (words.size() > 1 && words[1] == std::string_view("help")) {
        words.erase(words.begin() + 1);
        words.push_back("--help");
    }
    try {
        app.parse(static_cast<int>(words.size()), words.data());
    } catch (const CLI::Success& done) {
        app.exit(done);
        return nullptr;
    } catch (const CLI::ParseError& error) {
        explain(app, program, commands);
        throw UsageError("{}; see {} --help", error.what(), program.name);
    }

    apply_all(given_config);
    if (!config_path.empty()) {
        auto settings = read_config(config_path, program);
        std::erase_if(settings, [&](const Setting& stored) {
            return std::ranges::any_of(given, [&](const Setting& flag) {
                return group_of(*flag.option) == group_of(*stored.option);
            });
        });
        apply_all(settings);
    }
    apply_all(given);
    for (const Command& command : commands) {
        if (app.got_subcommand(command.name)) return &command;
    }
    if (!commands.empty()) throw UsageError("name a command; see {} --help", program.name);
    return &program;
}

int guarded(std::string_view program, const std::function<int()>& body) {
    try {
        return body();
    } catch (const std::bad_alloc&) {
        // This takes no more memory.
        fmt::print(stderr, "{}: {}\n", program, platform::out_of_memory);
        return 1;
    } catch (const std::exception& error) {
        fmt::print(stderr, "{}: {}\n", program, printable(platform::describe_exception(error)));
        return dynamic_cast<const UsageError*>(&error) != nullptr ? 2 : 1;
    }
}

}  // namespace mlstc::cli
