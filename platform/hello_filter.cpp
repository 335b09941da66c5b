#include "platform/hello_filter.hpp"

#include <arpa/inet.h>
#include <linux/netfilter.h>
#include <linux/netfilter/nf_tables.h>
#include <linux/netfilter/nfnetlink.h>
#include <netlink/attr.h>
#include <netlink/msg.h>

#include "platform/netlink.hpp"

namespace mlstc::platform {
namespace {

using Fill = std::function<void(nl_msg*)>;

/// Where hellos are sent: by batman-adv and OLSR, Babel, and OLSRv2 over IPv6 and IPv4.
constexpr std::array<protocol::Station, 4> hello_addresses{0xffffffffffff, 0x333300010006,
                                                           0x33330000006d, 0x01005e00006d};
/// NFT_TABLE_F_OWNER, which older headers lack.
constexpr std::uint32_t owned_by_socket = 2;
constexpr const char* chain = "hellos";
/// So many rules fit in a socket's buffer.
constexpr std::size_t max_addresses = 128;
/// Every routing protocol has sent a few hellos by then, and the power has not yet fallen.
constexpr std::chrono::seconds time_to_match{25};
/// The power comes down slowly meanwhile, which takes minutes.
constexpr std::chrono::minutes retry_gap{2};

constexpr std::string_view no_nftables =
    "nftables refuses the rules; they take Linux 5.12 with nftables for netdev, which is "
    "kmod-nft-core on OpenWrt, and which Gluon lacks";
constexpr std::string_view no_match = "the nftables rules match none of the neighbours' hellos";

void put(nl_msg* message, int type, std::uint32_t number) {
    nla_put_u32(message, type, htonl(number));
}

void nest(nl_msg* message, int type, const std::function<void()>& fill) {
    nlattr* start = nla_nest_start(message, type);
    fill();
    nla_nest_end(message, start);
}

/// Counts and drops each frame that starts with these two addresses.
void put_rule(nl_msg* rule, protocol::Station to, protocol::Station from) {
    const auto step = [&](const char* name, const std::function<void()>& fill) {
        nest(rule, NFTA_LIST_ELEM, [&] {
            nla_put_string(rule, NFTA_EXPR_NAME, name);
            nest(rule, NFTA_EXPR_DATA, fill);
        });
    };
    const std::array addresses{bytes_of(to), bytes_of(from)};
    step("payload", [&] {
        put(rule, NFTA_PAYLOAD_DREG, NFT_REG_1);
        put(rule, NFTA_PAYLOAD_BASE, NFT_PAYLOAD_LL_HEADER);
        put(rule, NFTA_PAYLOAD_OFFSET, 0);
        put(rule, NFTA_PAYLOAD_LEN, sizeof addresses);
    });
    step("cmp", [&] {
        put(rule, NFTA_CMP_SREG, NFT_REG_1);
        put(rule, NFTA_CMP_OP, NFT_CMP_EQ);
        nest(rule, NFTA_CMP_DATA,
             [&] { nla_put(rule, NFTA_DATA_VALUE, sizeof addresses, &addresses); });
    });
    step("counter", [] {});
    step("immediate", [&] {
        put(rule, NFTA_IMMEDIATE_DREG, NFT_REG_VERDICT);
        nest(rule, NFTA_IMMEDIATE_DATA, [&] {
            nest(rule, NFTA_DATA_VERDICT, [&] { put(rule, NFTA_VERDICT_CODE, NF_DROP); });
        });
    });
}

/// Changes that the kernel makes all at once, or not at all.
class Batch {
public:
    Batch() { append(NFNL_MSG_BATCH_BEGIN, {}); }

    void add(int change, const Fill& fill) { append(NFNL_SUBSYS_NFTABLES << 8U | change, fill); }

    /// The kernel carries it out inside the call, and answers only a failure.
    bool commit(const Fd& socket) {
        append(NFNL_MSG_BATCH_END, {});
        char answer = 0;
        return send(socket.get(), bytes_.data(), bytes_.size(), 0) > 0 &&
               recv(socket.get(), &answer, 1, MSG_DONTWAIT) < 0 && errno == EAGAIN;
    }

private:
    void append(int type, const Fill& fill) {
        const std::unique_ptr<nl_msg, void (*)(nl_msg*)> message(
            nlmsg_alloc_simple(type, NLM_F_REQUEST | NLM_F_CREATE), nlmsg_free);
        if (!message) throw std::bad_alloc();
        nfgenmsg header{NFPROTO_NETDEV, NFNETLINK_V0, htons(NFNL_SUBSYS_NFTABLES)};
        nlmsg_append(message.get(), &header, sizeof header, NLMSG_ALIGNTO);
        if (fill) fill(message.get());
        const nlmsghdr* whole = nlmsg_hdr(message.get());
        bytes_.append(reinterpret_cast<const char*>(whole), whole->nlmsg_len);
    }

    std::string bytes_;
};

}  // namespace

std::string_view HelloFilter::drop_from(const std::string& interface, unsigned index,
                                        const Stations& addresses, protocol::Time now) {
    if (index_ != index) *this = {};
    index_ = index;
    if (now < retry_at_) return trouble_;
    // A new table has new counters, so the old ones are read first.
    proven_ = proven_ || (socket_ && !addresses_.empty() && has_dropped_any());
    unproven_since_ =
        proven_ || addresses.empty() ? protocol::never : std::min(unproven_since_, now);
    const bool changed = std::exchange(addresses_, addresses) != addresses;
    trouble_ = now - time_to_match >= unproven_since_         ? no_match
               : (changed || !socket_) && !install(interface) ? no_nftables
                                                              : std::string_view();
    if (trouble_.empty()) return {};
    socket_ = Fd();
    unproven_since_ = protocol::never;
    retry_at_ = now + retry_gap;
    return trouble_;
}

bool HelloFilter::has_dropped_any() const {
    bool any = false;
    const auto on_step = [&](const Attributes& step) {
        any = any || (step.text(NFTA_EXPR_NAME) == "counter" &&
                      step.nested(NFTA_EXPR_DATA).get<std::uint64_t>(NFTA_COUNTER_PACKETS) > 0U);
    };
    dump_table(NETLINK_NETFILTER, NFNL_SUBSYS_NFTABLES << 8U | NFT_MSG_GETRULE,
               nfgenmsg{NFPROTO_NETDEV, NFNETLINK_V0, 0},
               [&](const nfgenmsg&, const Attributes& rule) {
                   if (rule.text(NFTA_RULE_TABLE) == table())
                       rule.nested(NFTA_RULE_EXPRESSIONS).for_each(on_step);
               });
    return any;
}

bool HelloFilter::install(const std::string& interface) {
    const bool replaces = static_cast<bool>(socket_);
    if (!replaces) socket_ = Fd(socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_NETFILTER));

    const std::string table = this->table();
    Batch batch;
    if (replaces) {
        batch.add(NFT_MSG_DELTABLE, [&](nl_msg* message) {
            nla_put_string(message, NFTA_TABLE_NAME, table.c_str());
        });
    }
    batch.add(NFT_MSG_NEWTABLE, [&](nl_msg* message) {
        nla_put_string(message, NFTA_TABLE_NAME, table.c_str());
        put(message, NFTA_TABLE_FLAGS, owned_by_socket);
    });
    batch.add(NFT_MSG_NEWCHAIN, [&](nl_msg* message) {
        nla_put_string(message, NFTA_CHAIN_TABLE, table.c_str());
        nla_put_string(message, NFTA_CHAIN_NAME, chain);
        nest(message, NFTA_CHAIN_HOOK, [&] {
            put(message, NFTA_HOOK_HOOKNUM, NF_NETDEV_INGRESS);
            put(message, NFTA_HOOK_PRIORITY, 0);
            nla_put_string(message, NFTA_HOOK_DEV, interface.c_str());
        });
    });
    for (const auto from :
         std::span(addresses_).first(std::min(addresses_.size(), max_addresses))) {
        for (const protocol::Station to : hello_addresses) {
            batch.add(NFT_MSG_NEWRULE, [&](nl_msg* message) {
                nla_put_string(message, NFTA_RULE_TABLE, table.c_str());
                nla_put_string(message, NFTA_RULE_CHAIN, chain);
                nest(message, NFTA_RULE_EXPRESSIONS, [&] { put_rule(message, to, from); });
            });
        }
    }
    return batch.commit(socket_);
}

}  // namespace mlstc::platform
