#include "platform/log.hpp"

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/sinks/syslog_sink.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <unistd.h>

#include <mutex>

#include "base/text.hpp"

namespace mlstc::platform {
namespace {

/// The radio has a thread of its own, and a reload replaces the logger.
std::mutex log_mutex;

bool stderr_is_journal() {
    const char* stream = std::getenv("JOURNAL_STREAM");
    struct stat file {};
    return stream != nullptr && fstat(STDERR_FILENO, &file) == 0 &&
           stream == fmt::format("{}:{}", file.st_dev, file.st_ino);
}

class JournalFormatter final : public spdlog::formatter {
public:
    void format(const spdlog::details::log_msg& message, spdlog::memory_buf_t& out) override {
        const int priority = message.level >= spdlog::level::warn   ? LOG_WARNING
                             : message.level == spdlog::level::info ? LOG_INFO
                                                                    : LOG_DEBUG;
        // Formatting straight into `out` would add 50 kB of fmt's templates to the program.
        const std::string line = fmt::format(
            "<{}>{}\n", priority, std::string_view(message.payload.data(), message.payload.size()));
        out.append(line.data(), line.data() + line.size());
    }
    std::unique_ptr<formatter> clone() const override {
        return std::make_unique<JournalFormatter>();
    }
};

}  // namespace

void start_log(std::string_view level, bool to_syslog) {
    const std::scoped_lock lock(log_mutex);
    spdlog::set_default_logger(nullptr);  // An old sink would close syslog under the new one.
    spdlog::sink_ptr sink = std::make_shared<spdlog::sinks::stderr_sink_st>();
    if (to_syslog)
        sink =
            std::make_shared<spdlog::sinks::syslog_sink_st>("mlstcd", LOG_PID, LOG_DAEMON, false);
    auto logger = std::make_shared<spdlog::logger>("mlstcd", std::move(sink));
    logger->set_pattern("%Y-%m-%d %H:%M:%S.%e %l: %v");
    if (stderr_is_journal()) logger->set_formatter(std::make_unique<JournalFormatter>());
    logger->set_level(spdlog::level::from_str(std::string(level)));
    spdlog::set_default_logger(std::move(logger));
}

void log_debug(std::string_view text) {
    const std::scoped_lock lock(log_mutex);
    spdlog::debug(printable(text));
}

void log_info(std::string_view text) {
    const std::scoped_lock lock(log_mutex);
    spdlog::info(printable(text));
}

void log_warning(std::string_view text) {
    const std::scoped_lock lock(log_mutex);
    spdlog::warn(printable(text));
}

}  // namespace mlstc::platform
