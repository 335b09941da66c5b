#include "platform/generic_netlink.hpp"

#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>

#include <algorithm>
#include <cerrno>

namespace mlstc::platform {

using Handler = Attributes::Handler;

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

void Attributes::for_each(const Handler& visit) const {
    int left = size_;
    for (nlattr* one = head_; nla_ok(one, left) != 0; one = nla_next(one, &left)) {
        visit(Attributes(one));
    }
}

GenericNetlink::GenericNetlink(const char* family_name)
    : name_(family_name), socket_(nullptr, nl_socket_free) {}

int GenericNetlink::request(std::uint8_t command, int flags,
                            const std::function<void(nl_msg*)>& fill, Handler handler) {
    // The family appears only when its module is loaded, which may be after the daemon starts.
    if (family_ < 0) {
        socket_.reset(nl_socket_alloc());
        if (!socket_ || genl_connect(socket_.get()) != 0) return ENODEV;
        const timeval patience{2, 0};
        setsockopt(nl_socket_get_fd(socket_.get()), SOL_SOCKET, SO_RCVTIMEO, &patience,
                   sizeof patience);
        family_ = genl_ctrl_resolve(socket_.get(), name_);
        if (family_ < 0) return ENODEV;
    }
    const std::unique_ptr<nl_msg, void (*)(nl_msg*)> message(nlmsg_alloc(), nlmsg_free);
    const std::unique_ptr<nl_cb, void (*)(nl_cb*)> callbacks(nl_cb_alloc(NL_CB_DEFAULT), nl_cb_put);
    if (!message || !callbacks) return ENOMEM;
    genlmsg_put(message.get(), NL_AUTO_PORT, NL_AUTO_SEQ, family_, 0, flags, command, 0);
    fill(message.get());

    constexpr int pending = -1;
    int result = pending;
    const auto on_answer = [](nl_msg* answer, void* visit) -> int {
        auto* header = static_cast<genlmsghdr*>(nlmsg_data(nlmsg_hdr(answer)));
        (*static_cast<Handler*>(visit))({genlmsg_attrdata(header, 0), genlmsg_attrlen(header, 0)});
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
    if (handler) nl_cb_set(callbacks.get(), NL_CB_VALID, NL_CB_CUSTOM, on_answer, &handler);
    nl_cb_set(callbacks.get(), NL_CB_FINISH, NL_CB_CUSTOM, on_end, &result);
    nl_cb_set(callbacks.get(), NL_CB_ACK, NL_CB_CUSTOM, on_end, &result);
    nl_cb_err(callbacks.get(), NL_CB_CUSTOM, on_error, &result);
    bool alive = nl_send_auto(socket_.get(), message.get()) >= 0;
    while (alive && result == pending) alive = nl_recvmsgs(socket_.get(), callbacks.get()) >= 0;
    // A socket left in the middle of an answer, or whose family was unloaded, starts afresh.
    if (result == pending || result == ENOENT) family_ = -1;
    return result == pending ? EIO : result;
}

}  // namespace mlstc::platform
