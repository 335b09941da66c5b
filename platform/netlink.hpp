#pragma once

#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "protocol/types.hpp"

struct nl_sock;
struct nl_msg;
struct nlattr;

namespace mlstc::platform {

/// A MAC address, as it is in a frame or an attribute.
std::array<std::uint8_t, 6> bytes_of(protocol::Station station);

/// A run of netlink attributes. Values are in the host's byte order.
class Attributes {
public:
    using Handler = std::function<void(const Attributes&)>;

    Attributes(void* head, int size) : head_(static_cast<nlattr*>(head)), size_(size) {}
    explicit Attributes(const nlattr* nest);

    Attributes nested(int type) const;
    bool has(int type) const { return nested(type).head_ != nullptr; }
    template <typename Value>
    std::optional<Value> get(int type) const {
        const Attributes found = nested(type);
        if (found.size_ < static_cast<int>(sizeof(Value))) return std::nullopt;
        Value value{};
        std::memcpy(&value, found.head_, sizeof value);
        return value;
    }
    std::string text(int type) const;
    /// A MAC address, or 0 if there is none.
    protocol::Station station(int type) const;
    void for_each(const Handler& visit) const;

private:
    nlattr* head_;
    int size_;
};

/// Requests to one of the kernel's generic netlink families. The kernel carries a request out
/// inside the call, so the call lasts as long as the driver takes.
class GenericNetlink {
public:
    explicit GenericNetlink(const char* family_name);

    /// Gives 0, or an errno value.
    int request(std::uint8_t command, int flags, const std::function<void(nl_msg*)>& fill,
                const Attributes::Handler& handler = {});

private:
    const char* name_;
    std::unique_ptr<nl_sock, void (*)(nl_sock*)> socket_;
    int family_ = -1;
};

/// The events of one of a generic netlink family's groups. Some may be dropped.
class NetlinkEvents {
public:
    NetlinkEvents(const char* family_name, const char* group);

    /// Readable while events wait. Negative if there is no such group.
    int fd() const;
    /// Visits those that wait, with their commands.
    void take(const std::function<void(std::uint8_t, const Attributes&)>& visit);

private:
    std::unique_ptr<nl_sock, void (*)(nl_sock*)> socket_;
};

/// Dumps one of a netlink protocol's tables. Each row starts with a struct of the same type as
/// `header`. False if the dump was cut short.
bool dump_table(int protocol, int type, std::span<const std::byte> header,
                const std::function<void(const void* header, const Attributes&)>& visit);

template <typename Header, typename Visit>
bool dump_table(int protocol, int type, const Header& header, const Visit& visit) {
    return dump_table(protocol, type, std::as_bytes(std::span<const Header>(&header, 1)),
                      std::function([&](const void* row, const Attributes& attributes) {
                          visit(*static_cast<const Header*>(row), attributes);
                      }));
}

}  // namespace mlstc::platform
