// usage: hwsim_medium TABLE COUNT
// A medium for mac80211_hwsim that delivers each frame by its sender's real power. The frames do
// not carry that, so it is read through nl80211, from mesh0 in the namespace radioN.
// Each try of each frame fades by itself, and may be lost. Unicast is retried until its
// acknowledgement, which may be lost too, comes back. The data rate makes no difference, but a
// radio may be given multicast data that needs more signal. TABLE is a file of doubles, shared with
// support/hwsim_medium.py: for each radio, the loss to each radio and then the fields below.
#include <fcntl.h>
#include <net/if.h>
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>
#include <sched.h>
#include <sys/mman.h>

#include <cmath>
#include <cstring>
#include <deque>

#include "base/error.hpp"
#include "base/random.hpp"
#include "cli/command_line.hpp"
#include "platform/clock.hpp"
#include "platform/files.hpp"
#include "platform/nl80211.hpp"

namespace mlstc::test {
namespace {

using namespace std::chrono_literals;

enum Field {
    stuck_dbm,
    most_dbm,
    multicast_db,
    pings,
    ping_milliwatts,
    frames,
    frame_milliwatts,
    fields
};
// The kernel's numbers for hwsim's commands, attributes and flags.
enum Command { register_medium = 1, frame_command, status_command };
enum Attribute {
    receiver = 1,
    transmitter,
    body,
    flags,
    rate,
    signal,
    tries,
    cookie,
    frequency = 19
};
constexpr unsigned no_ack = 2;
constexpr unsigned acked = 4;

/// One standard deviation.
constexpr double fading_db = 2;
/// The share of frames that is lost rises in a straight line between these two signals.
constexpr double none_lost_dbm = -83;
constexpr double all_lost_dbm = -89;
/// 802.11's short retry limit.
constexpr int unicast_tries = 7;
constexpr auto power_life = 50ms;

struct Radio {
    platform::Nl80211 nl80211;
    unsigned index = 0;
    double* row = nullptr;
    int dbm = 20;
    protocol::Time read_at = protocol::long_ago;
};

class Medium {
public:
    Medium(const char* table, int count) : count_(count), socket_(nl_socket_alloc()) {
        genl_connect(socket_);
        family_ = genl_ctrl_resolve(socket_, "MAC80211_HWSIM");
        const int room = 1 << 24;
        setsockopt(nl_socket_get_fd(socket_), SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof room);
        nl_socket_disable_auto_ack(socket_);
        const platform::Fd file(open(table, O_RDWR));
        void* shared = mmap(nullptr, sizeof(double) * count * (count + fields),
                            PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0);
        if (family_ < 0 || shared == MAP_FAILED) throw Error("there is no hwsim, or no table");
        for (int i = 0; i < count; ++i) {
            const platform::Fd space(open(fmt::format("/run/netns/radio{}", i).c_str(), O_RDONLY));
            if (setns(space.get(), CLONE_NEWNET) != 0) throw Error("there is no radio{}", i);
            Radio& radio = radios_.emplace_back();
            radio.row = static_cast<double*>(shared) + i * (count + fields);
            radio.index = if_nametoindex("mesh0");
            radio.nl80211.device(radio.index);  // Its socket stays in this namespace.
        }
        send(register_medium, [](nl_msg*) {});
    }

    [[noreturn]] void run() {
        alignas(nlmsghdr) std::array<char, 8192> buffer{};
        auto* header = reinterpret_cast<nlmsghdr*>(buffer.data());
        while (true) {
            std::array<nlattr*, frequency + 1> frame{};
            if (recv(nl_socket_get_fd(socket_), header, buffer.size(), 0) > 0 &&
                header->nlmsg_type == family_ &&
                genlmsg_parse(header, 0, frame.data(), frequency, nullptr) == 0 &&
                frame[body] != nullptr) {
                carry(frame.data());
            }
        }
    }

private:
    void send(Command command, const std::function<void(nl_msg*)>& fill) {
        nl_msg* message = nlmsg_alloc();
        genlmsg_put(message, NL_AUTO_PORT, NL_AUTO_SEQ, family_, 0, 0, command, 1);
        fill(message);
        nl_send_auto(socket_, message);
        nlmsg_free(message);
    }

    double power(int place) {
        Radio& radio = radios_[place];
        if (platform::now() > radio.read_at + power_life) {
            const auto device = radio.nl80211.device(radio.index);
            if (device && device->power) radio.dbm = device->power->value;
            radio.read_at = platform::now();
        }
        const double* settings = radio.row + count_;
        if (settings[stuck_dbm] != 0) return settings[stuck_dbm];
        return settings[most_dbm] != 0 ? std::min<double>(radio.dbm, settings[most_dbm])
                                       : radio.dbm;
    }

    /// The signal of one try, or nothing if it is lost.
    std::optional<int> heard(int from, int to, double extra_db = 0) {
        const double dbm = power(from) - radios_[from].row[to] + fading_db * random_.normal();
        if (dbm - extra_db < random_.between(all_lost_dbm, none_lost_dbm)) return std::nullopt;
        return static_cast<int>(std::lround(dbm));
    }

    void deliver(nlattr** frame, int to, int dbm) {
        send(frame_command, [&](nl_msg* message) {
            const std::array<std::uint8_t, 6> address{0x42, 0, 0, 0, static_cast<std::uint8_t>(to),
                                                      0};
            nla_put(message, receiver, address.size(), address.data());
            nla_put(message, body, nla_len(frame[body]), nla_data(frame[body]));
            nla_put_u32(message, rate, 1);
            nla_put_s32(message, signal, dbm);
            nla_put_u32(message, frequency, nla_get_u32(frame[frequency]));
        });
    }

    void carry(nlattr** frame) {
        // Radio N is 42:00:00:00:N:00 to hwsim, and 02:00:00:00:N:00 on the air.
        const int from = static_cast<const std::uint8_t*>(nla_data(frame[transmitter]))[4];
        const std::string_view bytes(static_cast<const char*>(nla_data(frame[body])),
                                     nla_len(frame[body]));
        if (from >= count_ || bytes.size() < 10) return;
        const unsigned given = nla_get_u32(frame[flags]);
        const bool group = (bytes[4] & 1) != 0;
        const bool wants_ack = !group && (given & no_ack) == 0;
        const bool data = (bytes[0] & 0x0c) == 0x08;
        const double extra_db = group && data ? radios_[from].row[count_ + multicast_db] : 0;
        std::vector<bool> delivered(count_);
        std::optional<int> ack;
        int made = 0;
        for (; made < (wants_ack ? unicast_tries : 1) && !ack; ++made) {
            for (int to = 0; to < count_; ++to) {
                const auto dbm = group || bytes[8] == to ? heard(from, to, extra_db) : std::nullopt;
                if (!dbm) continue;
                if (!delivered[to]) deliver(frame, to, *dbm);
                delivered[to] = true;
                if (wants_ack) ack = heard(to, from);
            }
        }
        double* meter = radios_[from].row + count_;
        const double milliwatts = std::pow(10, power(from) / 10);
        const double is_ping = bytes.find("mlstc-ping") != std::string_view::npos ? made : 0;
        meter[pings] += is_ping;
        meter[ping_milliwatts] += is_ping * milliwatts;
        meter[frames] += made;
        meter[frame_milliwatts] += made * milliwatts;
        report(frame, given | (ack ? acked : 0), ack.value_or(0), made);
    }

    /// All the tries are put down to the first rate.
    void report(nlattr** frame, unsigned outcome, int ack_signal, int count) {
        const std::int8_t first_rate = *static_cast<const std::int8_t*>(nla_data(frame[tries]));
        const std::array<std::int8_t, 8> made{
            first_rate, static_cast<std::int8_t>(count), -1, 0, -1, 0, -1, 0};
        send(status_command, [&](nl_msg* message) {
            nla_put(message, transmitter, 6, nla_data(frame[transmitter]));
            nla_put_u32(message, flags, outcome);
            nla_put_s32(message, signal, ack_signal);
            nla_put(message, tries, made.size(), made.data());
            nla_put_u64(message, cookie, nla_get_u64(frame[cookie]));
        });
    }

    int count_;
    nl_sock* socket_;
    int family_ = -1;
    std::deque<Radio> radios_;
    Random random_{1};
};

}  // namespace
}  // namespace mlstc::test

int main(int argc, char** argv) {
    return mlstc::cli::guarded("hwsim_medium", [&]() -> int {
        if (argc != 3) throw mlstc::cli::UsageError("give TABLE COUNT");
        mlstc::test::Medium medium(argv[1], std::stoi(argv[2]));
        mlstc::platform::print("ready\n");
        medium.run();
    });
}
