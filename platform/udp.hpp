#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "platform/files.hpp"
#include "platform/interface.hpp"

namespace mlstc::platform {

using protocol::Address;

constexpr std::uint16_t default_port = 21950;

struct UdpOptions {
    std::uint16_t port = default_port;
    bool ipv4 = false;
    /// HOST, HOST:PORT or [IPV6]:PORT. If there are any, they stand in for the multicast group.
    std::vector<std::string> peers;

    bool operator==(const UdpOptions&) const = default;
};

/// A host as the user named it, and a port.
struct Endpoint {
    std::string host;
    std::uint16_t port = 0;

    /// Whether the host is an address, and so needs no name server.
    bool numeric() const;
};

std::string to_string(const Address& address);
/// HOST, HOST:PORT or [IPV6]:PORT. Throws an Error.
Endpoint parse_endpoint(std::string_view text, std::uint16_t port);
/// It may wait for a name server. Throws an Error.
Address resolve(const Endpoint& endpoint, bool ipv4_only);
/// A socket that never blocks and has begun to connect; empty if that failed at once.
Fd start_tcp(const Address& address);

/// The cluster's socket on one interface. It never blocks.
class Udp {
public:
    struct Received {
        Address from;
        std::size_t size;
    };

    /// Without `listen` it takes a port of its own, and can only send. Throws an Error.
    Udp(const Interface& interface, const UdpOptions& options, bool listen = true);

    int fd() const { return fd_.get(); }
    bool ipv4() const { return ipv4_; }
    /// To one address, or else to everyone. On failure errno says why.
    bool send(const std::optional<Address>& to, std::string_view datagram);
    /// Sends a byte to the group, which comes back through this host's firewall and goes no
    /// further. The socket is of no other use after that.
    bool send_to_self(char byte);
    std::optional<Received> receive(std::span<char> buffer);

private:
    void join_group();

    Fd fd_;
    unsigned interface_;
    bool ipv4_;
    std::vector<Address> everyone_;
};

}  // namespace mlstc::platform
