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

void RadioThread::set(const platform::PowerWish& wish, platform::Stations one_way) {
    std::unique_lock lock(mutex_);
    const bool was_behind = std::exchange(wish_, wish) != granted_;
    one_way_ = std::move(one_way);
    changed_.notify_all();
    if (!was_behind) changed_.wait_for(lock, longest_wait, [&] { return granted_ == wish_; });
}

void RadioThread::unpeer(const platform::Stations& one_way) {
    const std::scoped_lock lock(mutex_);
    for (const protocol::Station station : one_way) {
        if (std::ranges::count(one_way_, station) == 0) one_way_.push_back(station);
    }
    if (!one_way_.empty()) changed_.notify_all();
}

void RadioThread::drop_hellos(std::optional<platform::Stations> stations) {
    const std::scoped_lock lock(mutex_);
    if (!stations && !unwanted_) return;
    unwanted_ = std::move(stations);
    must_filter_ = true;
    changed_.notify_all();
}

void RadioThread::read(platform::Extras extras) {
    const std::scoped_lock lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
    must_read_ = true;
    extras_ = extras;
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
        std::exception_ptr failure;
        try {
            request();
        } catch (...) {
            failure = std::current_exception();
        }
        lock.lock();
        if (failure) failure_ = failure;
        busy_since_ = protocol::never;
    };
    while (!must_stop_ || granted_ != wish_) {
        if (granted_ != wish_) {
            const platform::PowerWish wish = *wish_;
            granted_.reset();
            unlocked([&, stations = std::exchange(one_way_, {})] { radio_->set(wish, stations); });
            granted_ = wish;
            changed_.notify_all();
        } else if (!one_way_.empty()) {
            unlocked([&, stations = std::exchange(one_way_, {})] { radio_->unpeer(stations); });
        } else if (std::exchange(must_filter_, false)) {
            unlocked([&, stations = unwanted_] { radio_->drop_hellos(stations); });
        } else if (must_read_) {
            unlocked([&, extras = extras_] {
                loop_.post([done = done_, host = read_(*radio_, extras)] { done(host); });
            });
            must_read_ = false;
        } else {
            changed_.wait(lock);
        }
    }
}

}  // namespace mlstc::service
