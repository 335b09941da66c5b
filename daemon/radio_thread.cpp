#include "daemon/radio_thread.hpp"

#include "platform/clock.hpp"

namespace mlstc::service {
namespace {

/// Half the gap between two checks of a link.
constexpr std::chrono::milliseconds longest_wait{100};

}  // namespace

RadioThread::RadioThread(platform::EventLoop& loop, std::unique_ptr<platform::Radio> radio,
                         Reader read, std::function<void(Host)> done)
    : loop_(loop),
      radio_(std::move(radio)),
      read_(std::move(read)),
      done_(std::move(done)),
      thread_([this] { work(); }) {}

RadioThread::~RadioThread() {
    {
        const std::scoped_lock lock(mutex_);
        must_stop_ = true;
    }
    changed_.notify_all();
    thread_.join();
}

void RadioThread::set(const platform::PowerWish& wish, platform::BadLinks bad) {
    std::unique_lock lock(mutex_);
    const bool was_behind = std::exchange(wish_, wish) != granted_;
    bad_ = std::move(bad);
    changed_.notify_all();
    if (!was_behind) changed_.wait_for(lock, longest_wait, [&] { return granted_ == wish_; });
}

void RadioThread::avoid(platform::BadLinks bad) {
    const std::scoped_lock lock(mutex_);
    bad_ = std::move(bad);
    must_avoid_ = !bad_.stations.empty();
    if (must_avoid_) changed_.notify_all();
}

void RadioThread::read() {
    const std::scoped_lock lock(mutex_);
    must_read_ = true;
    changed_.notify_all();
}

bool RadioThread::behind() {
    const std::scoped_lock lock(mutex_);
    return granted_ != wish_;
}

protocol::Duration RadioThread::busy_for() {
    const std::scoped_lock lock(mutex_);
    return std::max(platform::now() - busy_since_, {});
}

void RadioThread::work() {
    std::unique_lock lock(mutex_);
    const auto unlocked = [&](const std::function<void()>& request) {
        busy_since_ = platform::now();
        lock.unlock();
        request();
        lock.lock();
        busy_since_ = protocol::never;
    };
    while (!must_stop_ || granted_ != wish_) {
        if (granted_ != wish_) {
            const platform::PowerWish wish = *wish_;
            granted_.reset();
            unlocked([&, bad = bad_] { radio_->set(wish, bad); });
            granted_ = wish;
            changed_.notify_all();
        } else if (std::exchange(must_avoid_, false)) {
            unlocked([&, bad = bad_] { radio_->avoid(bad); });
        } else if (must_read_) {
            unlocked([&] { loop_.post([done = done_, host = read_(*radio_)] { done(host); }); });
            must_read_ = false;
        } else {
            changed_.wait(lock);
        }
    }
}

}  // namespace mlstc::service
