#include "platform/netlink.hpp"

#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>

#include <algorithm>
#include <cerrno>

namespace mlstc::platform {
namespace {

using Socket = std::unique_ptr<nl_sock, void (*)(nl_sock*)>;
using Message = std::unique_ptr<nl_msg, void (*)(nl_msg*)>;
using Visit = std::function<void(nlmsghdr*)>;

constexpr int unfinished = -1;

Socket connect_to(int protocol) {
    Socket socket(nl_socket_alloc(), nl_socket_free);
    if (!socket || nl_connect(socket.get(), protocol) != 0) return {nullptr, nl_socket_free};
    // This bounds only the wait for an answer that was dropped for lack of memory.
    const timeval patience{2, 0};
    setsockopt(nl_socket_get_fd(socket.get()), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    return socket;
}

/// Sends a request and visits its answers. Gives 0, an errno value, or `unfinished`.
int exchange(nl_sock* socket, nl_msg* request, Visit visit) {
    const std::unique_ptr<nl_cb, void (*)(nl_cb*)> callbacks(nl_cb_alloc(NL_CB_DEFAULT), nl_cb_put);
    if (!callbacks) return ENOMEM;
    int result = unfinished;
    const auto on_answer = [](nl_msg* answer, void* visitor) -> int {
        (*static_cast<Visit*>(visitor))(nlmsg_hdr(answer));
        return NL_OK;
    };
    const auto on_end = [](nl_msg*, void* out) -> int {
        *static_cast<int*>(out) = 0;
        return NL_STOP;
    };
    const auto on_error = [](sockaddr_nl*, nlmsgerr* error, void* out) -> int {
        *static_cast<int*>(out) = -error->error;
        return NL_STOP;
    };
    nl_cb_set(callbacks.get(), NL_CB_VALID, NL_CB_CUSTOM, on_answer, &visit);
    nl_cb_set(callbacks.get(), NL_CB_FINISH, NL_CB_CUSTOM, on_end, &result);
    nl_cb_set(callbacks.get(), NL_CB_ACK, NL_CB_CUSTOM, on_end, &result);
    nl_cb_err(callbacks.get(), NL_CB_CUSTOM, on_error, &result);
    bool alive = nl_send_auto(socket, request) >= 0;
    while (alive && result == unfinished) alive = nl_recvmsgs(socket, callbacks.get()) >= 0;
    return alive || result > 0 ? result : unfinished;
}

}  // namespace

std::array<std::uint8_t, 6> bytes_of(protocol::Station station) {
    std::array<std::uint8_t, 6> bytes{};
    for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte, station >>= 8U)
        *byte = static_cast<std::uint8_t>(station);
    return bytes;
}

Attributes::Attributes(const nlattr* nest)
    : Attributes(nest != nullptr ? nla_data(nest) : nullptr, nest != nullptr ? nla_len(nest) : 0) {}

Attributes Attributes::nested(int type) const {
    return Attributes(nla_find(head_, size_, type));
}

std::string Attributes::text(int type) const {
    const Attributes found = nested(type);
    const auto* first = reinterpret_cast<const char*>(found.head_);
    return {first, std::find(first, first + found.size_, '\0')};
}

protocol::Station Attributes::station(int type) const {
    using Bytes = std::array<std::uint8_t, 6>;
    protocol::Station station = 0;
    for (const std::uint8_t byte : get<Bytes>(type).value_or(Bytes{}))
        station = station << 8U | byte;
    return station;
}

void Attributes::for_each(const Handler& visit) const {
    int left = size_;
    for (nlattr* one = head_; nla_ok(one, left) != 0; one = nla_next(one, &left)) {
        visit(Attributes(one));
    }
}

GenericNetlink::GenericNetlink(const char* family_name)
    : name_(family_name), socket_(nullptr, nl_socket_free) {}

int GenericNetlink::request(std::uint8_t command, int flags,
                            const std::function<void(nl_msg*)>& fill,
                            const Attributes::Handler& handler) {
    // The family appears only when its module is loaded, which may be after the daemon starts.
    if (family_ < 0) {
        socket_ = connect_to(NETLINK_GENERIC);
        if (socket_) family_ = genl_ctrl_resolve(socket_.get(), name_);
        if (family_ < 0) return ENODEV;
    }
    const Message message(nlmsg_alloc(), nlmsg_free);
    if (!message) return ENOMEM;
    genlmsg_put(message.get(), NL_AUTO_PORT, NL_AUTO_SEQ, family_, 0, flags, command, 0);
    fill(message.get());
    const int result = exchange(socket_.get(), message.get(), [&](nlmsghdr* answer) {
        auto* header = static_cast<genlmsghdr*>(nlmsg_data(answer));
        if (handler) handler({genlmsg_attrdata(header, 0), genlmsg_attrlen(header, 0)});
    });
    // A socket left in the middle of an answer, or whose family was unloaded, starts afresh.
    if (result == unfinished || result == ENOENT) family_ = -1;
    return result == unfinished ? EIO : result;
}

NetlinkEvents::NetlinkEvents(const char* family_name, const char* group)
    : socket_(connect_to(NETLINK_GENERIC)) {
    const int number = socket_ ? genl_ctrl_resolve_grp(socket_.get(), family_name, group) : -1;
    if (number < 0 || nl_socket_add_membership(socket_.get(), number) != 0) socket_.reset();
}

int NetlinkEvents::fd() const {
    return socket_ ? nl_socket_get_fd(socket_.get()) : -1;
}

void NetlinkEvents::take(const std::function<void(std::uint8_t, const Attributes&)>& visit) {
    alignas(nlmsghdr) std::array<char, 4096> buffer{};
    auto* event = reinterpret_cast<nlmsghdr*>(buffer.data());
    while (true) {
        const auto size = recv(fd(), event, buffer.size(), MSG_DONTWAIT);
        if (size < 0 && errno != ENOBUFS) return;
        if (nlmsg_ok(event, static_cast<int>(size)) == 0 || genlmsg_valid_hdr(event, 0) == 0)
            continue;
        auto* header = static_cast<genlmsghdr*>(nlmsg_data(event));
        visit(header->cmd, {genlmsg_attrdata(header, 0), genlmsg_attrlen(header, 0)});
    }
}

bool dump_table(int protocol, int type, std::span<const std::byte> header,
                const std::function<void(const void*, const Attributes&)>& visit) {
    const Socket socket = connect_to(protocol);
    const Message message(nlmsg_alloc_simple(type, NLM_F_DUMP), nlmsg_free);
    void* room = message ? nlmsg_reserve(message.get(), header.size(), NLMSG_ALIGNTO) : nullptr;
    if (!socket || room == nullptr) return false;
    std::memcpy(room, header.data(), header.size());
    nl_socket_enable_msg_peek(socket.get());  // A link's row can be longer than a page.
    const int size = static_cast<int>(header.size());
    return exchange(socket.get(), message.get(), [&](nlmsghdr* row) {
               if (nlmsg_valid_hdr(row, size) != 0)
                   visit(nlmsg_data(row), {nlmsg_attrdata(row, size), nlmsg_attrlen(row, size)});
           }) == 0;
}

}  // namespace mlstc::platform
