// CLI11, kept to one source file because it is slow to compile.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"

namespace mlstc::cli {

/// A fault in the flags or the config file.
class UsageError : public Error {
public:
    using Error::Error;
};

struct Option {
    /// With its dashes. A name without any is an argument, required unless `value` is in [].
    std::string name;
    /// What the help calls its value. Empty for a switch, which is set to "true" or "false".
    std::string value;
    std::string help;
    /// Called for each time it is given, in order. Throws an Error that need not name the option.
    std::function<void(std::string_view)> set;
    /// Options that share a group are alternatives.
    std::string group{};
    bool repeats = false;  ///< Each value is added to the others, and replaces none.
};

Option switch_option(std::string name, std::string help, bool& target);
Option text_option(std::string name, std::string value, std::string help, std::string& target);
/// The place of the text among the choices. Throws an Error that lists them.
std::size_t choose(std::string_view text, std::initializer_list<std::string_view> choices);

struct Command {
    std::string name;
    std::string summary;
    std::vector<Option> options;
    std::function<int()> run{};
    /// Adds --config, for a file in which every option is a key.
    bool configurable = false;
    /// Called with each doubt about that file which does not stop it from being used.
    std::function<void(std::string)> warn{};
};

/// Sets the options, and gives the command that was named; or prints the help or the version,
/// and gives nothing. Throws a UsageError.
const Command* parse(std::span<char* const> arguments, const Command& program,
                     std::span<const Command> commands = {});

/// Runs a program's body. An error becomes one line, and exit status 1, or 2 for a UsageError.
int guarded(std::string_view program, const std::function<int()>& body);

}  // namespace mlstc::cli
