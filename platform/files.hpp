#pragma once

#include <string>
#include <string_view>
#include <utility>

namespace mlstc::platform {

/// Owns a file descriptor.
class Fd {
public:
    explicit Fd(int fd = -1) : fd_(fd) {}
    Fd(Fd&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
    Fd& operator=(Fd&& other) noexcept {
        std::swap(fd_, other.fd_);
        return *this;
    }
    ~Fd();

    int get() const { return fd_; }
    explicit operator bool() const { return fd_ >= 0; }

private:
    int fd_;
};

/// What errno says.
std::string last_error();

bool exists(const std::string& path);
/// Throws an Error if the file cannot be read, or is longer than the limit.
std::string read_file(const std::string& path, std::size_t limit);
/// The trimmed text of a file of up to 4 KiB that another program keeps up to date. Throws an Error
/// as read_file does, and for a pipe, since opening one would wait for its writer.
std::string read_value_file(const std::string& path);
/// False if not all of it could be written; errno then says why.
bool write_all(int fd, std::string_view content);
/// A reader sees the old content or the new, and a failure leaves the old. Throws an Error.
void write_file(const std::string& path, std::string_view content);
/// Writes to standard output. Throws an Error, so that a full disk does not pass for success.
void print(std::string_view content);

}  // namespace mlstc::platform
