#include "platform/nl80211.hpp"

#include <linux/nl80211.h>
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>

#include <cerrno>
#include <cstring>

#include "platform/interface.hpp"

namespace mlstc::platform {

using radio::Dbm;

/// A run of netlink attributes. Values are in the host's byte order.
class Nl80211::Attributes {
public:
    Attributes(void* head, int size) : head_(static_cast<nlattr*>(head)), size_(size) {}
    explicit Attributes(const nlattr* nest)
        : Attributes(nest != nullptr ? nla_data(nest) : nullptr,
                     nest != nullptr ? nla_len(nest) : 0) {}

    Attributes nested(int type) const { return Attributes(nla_find(head_, size_, type)); }

    template <typename Value>
    std::optional<Value> get(int type) const {
        const Attributes found = nested(type);
        if (found.size_ < static_cast<int>(sizeof(Value))) return std::nullopt;
        Value value{};
        std::memcpy(&value, found.head_, sizeof value);
        return value;
    }

    std::string text(int type) const {
        const Attributes found = nested(type);
        const auto* first = reinterpret_cast<const char*>(found.head_);
        return {first, std::find(first, first + found.size_, '\0')};
    }

    protocol::Station station(int type) const {
        const auto bytes = get<std::array<std::uint8_t, 6>>(type);
        return bytes ? to_station(bytes->data()) : 0;
    }

    /// nl80211 gives power in hundredths of a dBm.
    std::optional<Dbm> power(int type) const {
        const auto mbm = get<std::int32_t>(type);
        return mbm ? std::optional(Dbm{*mbm / 100}) : std::nullopt;
    }

    void for_each(const Handler& visit) const {
        int left = size_;
        for (nlattr* one = head_; nla_ok(one, left) != 0; one = nla_next(one, &left)) {
            visit(Attributes(one));
        }
    }

private:
    nlattr* head_;
    int size_;
};

namespace {

auto naming(unsigned index) {
    return [index](nl_msg* message) { nla_put_u32(message, NL80211_ATTR_IFINDEX, index); };
}

}  // namespace

Nl80211::Nl80211() : socket_(nullptr, nl_socket_free) {}

int Nl80211::request(std::uint8_t command, int flags, const std::function<void(nl_msg*)>& fill,
                     Handler handler) {
    // The family appears only when cfg80211 is loaded, which may be after the daemon starts.
    if (family_ < 0) {
        socket_.reset(nl_socket_alloc());
        if (!socket_ || genl_connect(socket_.get()) != 0) return ENODEV;
        const timeval patience{2, 0};
        setsockopt(nl_socket_get_fd(socket_.get()), SOL_SOCKET, SO_RCVTIMEO, &patience,
                   sizeof patience);
        family_ = genl_ctrl_resolve(socket_.get(), NL80211_GENL_NAME);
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

Nl80211::Device Nl80211::read_device(const Attributes& answer) {
    const auto type = answer.get<std::uint32_t>(NL80211_ATTR_IFTYPE);
    return {answer.text(NL80211_ATTR_IFNAME),
            answer.get<std::uint32_t>(NL80211_ATTR_IFINDEX).value_or(0),
            answer.get<std::uint32_t>(NL80211_ATTR_WIPHY).value_or(0),
            answer.station(NL80211_ATTR_MAC),
            type == NL80211_IFTYPE_MESH_POINT ? Device::Mode::mesh
            : type == NL80211_IFTYPE_ADHOC    ? Device::Mode::ibss
            : type == NL80211_IFTYPE_AP       ? Device::Mode::access_point
                                              : Device::Mode::other,
            answer.get<std::uint32_t>(NL80211_ATTR_WIPHY_FREQ),
            answer.power(NL80211_ATTR_WIPHY_TX_POWER_LEVEL)};
}

std::optional<Nl80211::Device> Nl80211::device(unsigned index) {
    std::optional<Device> found;
    request(NL80211_CMD_GET_INTERFACE, 0, naming(index),
            [&](const Attributes& answer) { found = read_device(answer); });
    return found;
}

std::vector<Nl80211::Device> Nl80211::devices() {
    std::vector<Device> all;
    request(
        NL80211_CMD_GET_INTERFACE, NLM_F_DUMP, [](nl_msg*) {},
        [&](const Attributes& answer) { all.push_back(read_device(answer)); });
    return all;
}

std::optional<Dbm> Nl80211::channel_limit(const Device& device) {
    std::optional<Dbm> limit;
    const auto on_channel = [&](const Attributes& channel) {
        if (channel.get<std::uint32_t>(NL80211_FREQUENCY_ATTR_FREQ) == device.frequency) {
            limit = channel.power(NL80211_FREQUENCY_ATTR_MAX_TX_POWER);
        }
    };
    request(
        NL80211_CMD_GET_WIPHY, NLM_F_DUMP,
        [&](nl_msg* message) {
            nla_put_u32(message, NL80211_ATTR_WIPHY, device.wiphy);
            nla_put_flag(message, NL80211_ATTR_SPLIT_WIPHY_DUMP);
        },
        [&](const Attributes& answer) {
            answer.nested(NL80211_ATTR_WIPHY_BANDS).for_each([&](const Attributes& band) {
                band.nested(NL80211_BAND_ATTR_FREQS).for_each(on_channel);
            });
        });
    return limit;
}

Nl80211::MeshConfig Nl80211::mesh_config(const Device& device) {
    MeshConfig result;
    request(NL80211_CMD_GET_MESH_CONFIG, 0, naming(device.index), [&](const Attributes& answer) {
        const Attributes config = answer.nested(NL80211_ATTR_MESH_CONFIG);
        result.forwards = config.get<std::uint8_t>(NL80211_MESHCONF_FORWARDING).value_or(1) != 0;
        result.kernel_peers =
            config.get<std::uint8_t>(NL80211_MESHCONF_AUTO_OPEN_PLINKS).value_or(0) != 0;
    });
    return result;
}

void Nl80211::forget_station(const Device& device, protocol::Station station) {
    std::array<std::uint8_t, 6> address{};
    for (auto byte = address.rbegin(); byte != address.rend(); ++byte, station >>= 8U)
        *byte = static_cast<std::uint8_t>(station);
    request(NL80211_CMD_DEL_STATION, 0, [&](nl_msg* message) {
        naming(device.index)(message);
        nla_put(message, NL80211_ATTR_MAC, address.size(), address.data());
    });
}

std::vector<Nl80211::StationInfo> Nl80211::stations(const Device& device) {
    std::vector<StationInfo> all;
    request(
        NL80211_CMD_GET_STATION, NLM_F_DUMP, naming(device.index), [&](const Attributes& answer) {
            StationInfo& station = all.emplace_back(StationInfo{answer.station(NL80211_ATTR_MAC)});
            const Attributes info = answer.nested(NL80211_ATTR_STA_INFO);
            for (const int type : {NL80211_STA_INFO_SIGNAL_AVG, NL80211_STA_INFO_SIGNAL}) {
                if (const auto signal = info.get<std::int8_t>(type); signal.value_or(0) != 0)
                    station.signal_dbm = *signal;
            }
            station.peered =
                info.get<std::uint8_t>(NL80211_STA_INFO_PLINK_STATE) == NL80211_PLINK_ESTAB;
            if (const auto inactive = info.get<std::uint32_t>(NL80211_STA_INFO_INACTIVE_TIME)) {
                station.inactive = std::chrono::milliseconds(*inactive);
            }
        });
    return all;
}

bool Nl80211::may_set(const Device& device) {
    return request(NL80211_CMD_SET_WIPHY, 0, naming(device.index)) != EPERM;
}

int Nl80211::set_power(const Device& device, Scope scope, std::optional<Dbm> power) {
    return request(NL80211_CMD_SET_WIPHY, 0, [&](nl_msg* message) {
        if (scope == Scope::wiphy) nla_put_u32(message, NL80211_ATTR_WIPHY, device.wiphy);
        if (scope == Scope::interface) naming(device.index)(message);
        nla_put_u32(message, NL80211_ATTR_WIPHY_TX_POWER_SETTING,
                    power ? NL80211_TX_POWER_FIXED : NL80211_TX_POWER_AUTOMATIC);
        if (power) nla_put_u32(message, NL80211_ATTR_WIPHY_TX_POWER_LEVEL, power->value * 100);
    });
}

}  // namespace mlstc::platform
