#include "platform/udp.hpp"

#include <arpa/inet.h>
#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <cerrno>
#include <cstring>
#include <memory>

#include "base/error.hpp"
#include "base/text.hpp"

namespace mlstc::platform {
namespace {

constexpr const char* ipv6_group = "ff02::6d6c:7374";
constexpr const char* ipv4_group = "239.255.77.76";
constexpr std::array<std::uint8_t, 12> ipv4_prefix{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff};

union SocketAddress {
    sockaddr any;
    sockaddr_in v4;
    sockaddr_in6 v6;
};

bool is_ipv4(const Address& address) {
    return std::equal(ipv4_prefix.begin(), ipv4_prefix.end(), address.ip.begin());
}

Address from_socket(const SocketAddress& from) {
    Address address;
    if (from.any.sa_family == AF_INET) {
        std::ranges::copy(ipv4_prefix, address.ip.begin());
        std::memcpy(&address.ip[ipv4_prefix.size()], &from.v4.sin_addr, sizeof from.v4.sin_addr);
        address.port = ntohs(from.v4.sin_port);
    } else {
        std::memcpy(address.ip.data(), &from.v6.sin6_addr, address.ip.size());
        address.port = ntohs(from.v6.sin6_port);
    }
    return address;
}

SocketAddress to_socket(const Address& address, bool ipv4, unsigned interface) {
    SocketAddress to{.v6 = {}};
    if (ipv4) {
        to.v4 = {AF_INET, htons(address.port)};
        std::memcpy(&to.v4.sin_addr, &address.ip[ipv4_prefix.size()], sizeof to.v4.sin_addr);
    } else {
        to.v6 = {AF_INET6, htons(address.port), 0, {}, interface};
        std::memcpy(&to.v6.sin6_addr, address.ip.data(), address.ip.size());
    }
    return to;
}

template <typename Value>
bool set_option(const Fd& fd, int level, int name, const Value& value) {
    return setsockopt(fd.get(), level, name, &value, sizeof value) == 0;
}

}  // namespace

Endpoint parse_endpoint(std::string_view text, std::uint16_t port) {
    std::string_view host = text;
    const auto colon = host.rfind(':');
    if (colon != std::string_view::npos &&
        (host.find(':') == colon || (host.starts_with('[') && host[colon - 1] == ']'))) {
        port = static_cast<std::uint16_t>(integer_within(host.substr(colon + 1), 1, 65535));
        host = host.substr(0, colon);
    }
    if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
    if (host.empty()) throw Error("{} names no host", quote(text));
    return {std::string(host), port};
}

bool Endpoint::numeric() const {
    in6_addr unused{};
    return host.find(':') != std::string::npos || inet_pton(AF_INET, host.c_str(), &unused) == 1;
}

Address resolve(const Endpoint& endpoint, bool ipv4_only) {
    const addrinfo hints{0, ipv4_only ? AF_INET : AF_UNSPEC, SOCK_DGRAM};
    addrinfo* list = nullptr;
    if (const int error = getaddrinfo(endpoint.host.c_str(), nullptr, &hints, &list)) {
        throw Error("{}", gai_strerror(error));
    }
    SocketAddress found{.v6 = {}};
    std::memcpy(&found, list->ai_addr, std::min<std::size_t>(list->ai_addrlen, sizeof found));
    freeaddrinfo(list);
    Address address = from_socket(found);
    address.port = endpoint.port;
    return address;
}

Fd start_tcp(const Address& address) {
    Fd fd(socket(is_ipv4(address) ? AF_INET : AF_INET6, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC,
                 0));
    const SocketAddress to = to_socket(address, is_ipv4(address), 0);
    return fd && (connect(fd.get(), &to.any, sizeof to) == 0 || errno == EINPROGRESS)
               ? std::move(fd)
               : Fd();
}

std::string to_string(const Address& address) {
    std::array<char, INET6_ADDRSTRLEN> text{};
    if (is_ipv4(address)) {
        inet_ntop(AF_INET, &address.ip[ipv4_prefix.size()], text.data(), text.size());
        return fmt::format("{}:{}", text.data(), address.port);
    }
    inet_ntop(AF_INET6, address.ip.data(), text.data(), text.size());
    return fmt::format("[{}]:{}", text.data(), address.port);
}

Udp::Udp(const Interface& interface, const UdpOptions& options, bool listen)
    : interface_(interface.index) {
    for (const std::string& peer : options.peers) {
        try {
            everyone_.push_back(resolve(parse_endpoint(peer, options.port), options.ipv4));
        } catch (const Error& error) {
            throw Error("cannot find --peer {}: {}; check the name, or give its address",
                        quote(peer), error.what());
        }
    }
    if (options.peers.empty()) {
        everyone_.push_back(resolve({options.ipv4 ? ipv4_group : ipv6_group, options.port}, false));
    }
    ipv4_ = std::ranges::all_of(everyone_, is_ipv4);
    fd_ = Fd(socket(ipv4_ ? AF_INET : AF_INET6, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (!fd_) {
        throw Error("cannot open a UDP socket: {}; where IPv6 is off, give --ipv4", last_error());
    }
    if (!ipv4_) set_option(fd_, IPPROTO_IPV6, IPV6_V6ONLY, int{options.peers.empty()});
    if (setsockopt(fd(), SOL_SOCKET, SO_BINDTODEVICE, interface.name.c_str(),
                   static_cast<socklen_t>(interface.name.size())) != 0) {
        throw Error("cannot bind to {}: {}; before Linux 5.7 that needs root or CAP_NET_RAW",
                    quote(interface.name), last_error());
    }
    const SocketAddress local = to_socket({{}, listen ? options.port : std::uint16_t{0}}, ipv4_, 0);
    if (bind(fd(), &local.any, sizeof local) != 0) {
        if (errno == EADDRINUSE) {
            throw Error(
                "UDP port {} is in use on {}; stop what holds it, or choose another --port, as two "
                "radios in one bridge must",
                options.port, quote(interface.name));
        }
        throw Error("cannot take UDP port {}: {}; choose another --port", options.port,
                    last_error());
    }
    if (options.peers.empty()) join_group();
}

void Udp::join_group() {
    const SocketAddress group = to_socket(everyone_.front(), ipv4_, interface_);
    bool joined = false;
    if (ipv4_) {
        const ip_mreqn request{group.v4.sin_addr, {}, static_cast<int>(interface_)};
        joined = set_option(fd_, IPPROTO_IP, IP_ADD_MEMBERSHIP, request) &&
                 set_option(fd_, IPPROTO_IP, IP_MULTICAST_IF, request) &&
                 set_option(fd_, IPPROTO_IP, IP_MULTICAST_LOOP, 0);
    } else {
        joined = set_option(fd_, IPPROTO_IPV6, IPV6_JOIN_GROUP,
                            ipv6_mreq{group.v6.sin6_addr, interface_}) &&
                 set_option(fd_, IPPROTO_IPV6, IPV6_MULTICAST_LOOP, 0);
    }
    if (!joined) {
        throw Error("cannot join the multicast group: {}; try {} or --peer", last_error(),
                    ipv4_ ? "IPv6" : "--ipv4");
    }
}

bool Udp::send(const std::optional<Address>& to, std::string_view datagram) {
    bool sent = false;
    for (const Address& address : to ? std::span(&*to, 1) : std::span<const Address>(everyone_)) {
        const SocketAddress target = to_socket(address, ipv4_, interface_);
        sent = sendto(fd(), datagram.data(), datagram.size(), 0, &target.any, sizeof target) >= 0 ||
               sent;
    }
    return sent;
}

bool Udp::send_to_self(char byte) {
    set_option(fd_, ipv4_ ? IPPROTO_IP : IPPROTO_IPV6,
               ipv4_ ? IP_MULTICAST_LOOP : IPV6_MULTICAST_LOOP, 1);
    set_option(fd_, ipv4_ ? IPPROTO_IP : IPPROTO_IPV6,
               ipv4_ ? IP_MULTICAST_TTL : IPV6_MULTICAST_HOPS, 0);
    return send(std::nullopt, {&byte, 1});
}

std::optional<Udp::Received> Udp::receive(std::span<char> buffer) {
    SocketAddress from{.v6 = {}};
    socklen_t from_size = sizeof from;
    const ssize_t size = recvfrom(fd(), buffer.data(), buffer.size(), 0, &from.any, &from_size);
    if (size < 0) return std::nullopt;
    return Received{from_socket(from), static_cast<std::size_t>(size)};
}

}  // namespace mlstc::platform
