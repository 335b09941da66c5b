#include "platform/host_lookup.hpp"

#include <atomic>
#include <thread>

#include "base/error.hpp"
#include "platform/shortage.hpp"

namespace mlstc::platform {
namespace {

constexpr std::chrono::seconds lookup_interval{5};

}  // namespace

/// The thread shares this, so nothing need wait for it to end.
struct HostLookup::Answer {
    std::optional<Address> address;
    std::string failure;
    std::atomic<bool> done = false;
};

HostLookup::HostLookup(Endpoint endpoint, bool ipv4_only)
    : endpoint_(std::move(endpoint)), ipv4_only_(ipv4_only) {
    if (endpoint_.numeric()) find_now();
}

void HostLookup::find_now() {
    address_ = resolve(endpoint_, ipv4_only_);
}

std::optional<Address> HostLookup::poll(protocol::Time now) {
    if (awaited_ && awaited_->done) {
        if (awaited_->address) address_ = awaited_->address;
        failure_ = awaited_->failure;
        awaited_.reset();
    }
    if (awaited_ || endpoint_.numeric() || now < asked_at_ + lookup_interval) return address_;
    asked_at_ = now;
    awaited_ = std::make_shared<Answer>();
    try {
        std::thread([answer = awaited_, endpoint = endpoint_, ipv4_only = ipv4_only_] {
            try {
                answer->address = resolve(endpoint, ipv4_only);
            } catch (const std::exception& error) {
                answer->failure = describe_exception(error);
            }
            answer->done = true;
        }).detach();
    } catch (const std::system_error& error) {
        failure_ = describe_exception(error);
        awaited_.reset();
    }
    return address_;
}

}  // namespace mlstc::platform
