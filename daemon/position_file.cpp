#include "daemon/position_file.hpp"

#include <sys/stat.h>

#include "base/error.hpp"
#include "base/text.hpp"
#include "platform/files.hpp"

namespace mlstc::service {
namespace {

constexpr int failures_ignored = 3;

}  // namespace

PositionFile::PositionFile(std::string path, bool wait_for_file) : path_(std::move(path)) {
    if (!wait_for_file) position_ = read();
}

std::optional<radio::Position> PositionFile::read() const {
    if (struct stat file{}; stat(path_.c_str(), &file) != 0 && errno == ENOENT) return std::nullopt;
    const std::string content = platform::read_value_file(path_);
    std::string_view text = content;
    if (text.empty()) return std::nullopt;
    const bool wgs84 = text.starts_with("geo:");
    if (wgs84) text.remove_prefix(4);
    try {
        using Frame = radio::Position::Frame;
        return parse_position(text, wgs84 ? Frame::wgs84 : Frame::metres);
    } catch (const Error& error) {
        throw Error("the position file {}: {}", quote(path_), error.what());
    }
}

const std::optional<radio::Position>& PositionFile::poll() {
    try {
        if (const auto position = read()) {
            failures_ = 0;
            return position_ = position;
        }
        fault_ = "the position file " + quote(path_) + " is missing or empty";
    } catch (const Error& error) {
        fault_ = error.what();
    }
    if (failures_ <= failures_ignored && ++failures_ > failures_ignored) position_.reset();
    return position_;
}

}  // namespace mlstc::service
