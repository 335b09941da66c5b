#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

namespace mlstc {

/// A fault in the user's input or surroundings. Its text is one line: the cause, then the cure.
class Error : public std::runtime_error {
public:
    template <typename... Args>
    explicit Error(fmt::format_string<Args...> format, Args&&... args)
        : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

}  // namespace mlstc
