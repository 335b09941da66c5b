#include "platform/log.hpp"

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include "base/error.hpp"
#include "base/text.hpp"

namespace mlstc::platform {

void check_log_level(std::string_view level) {
    if (level != "debug" && level != "info" && level != "warning" && level != "error") {
        throw Error("{} is not debug, info, warning or error", quote(level));
    }
}

void start_log(std::string_view level) {
    auto logger = std::make_shared<spdlog::logger>(
        "mlstcd", std::make_shared<spdlog::sinks::stderr_sink_st>());
    logger->set_pattern("%Y-%m-%d %H:%M:%S.%e %l: %v");
    logger->set_level(spdlog::level::from_str(std::string(level)));
    spdlog::set_default_logger(std::move(logger));
}

void log_debug(std::string_view text) {
    spdlog::debug(printable(text));
}

void log_info(std::string_view text) {
    spdlog::info(printable(text));
}

void log_warning(std::string_view text) {
    spdlog::warn(printable(text));
}

}  // namespace mlstc::platform
