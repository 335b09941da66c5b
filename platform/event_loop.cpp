#include "platform/event_loop.hpp"

#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>

namespace mlstc::platform {

namespace asio = boost::asio;
using boost::system::error_code;

struct EventLoop::State {
    void await_signal() {
        signals.async_wait([this](const error_code& error, int signal) {
            if (error) return;
            await_signal();
            on_signal(signal);
        });
    }

    asio::io_context context{1};
    asio::signal_set signals{context};
    std::function<void(int)> on_signal;
};

EventLoop::EventLoop() : state_(std::make_unique<State>()) {}
EventLoop::~EventLoop() = default;

void EventLoop::run() {
    state_->context.run();
}

void EventLoop::stop() {
    state_->context.stop();
}

void EventLoop::post(Callback callback) {
    asio::post(state_->context, std::move(callback));
}

void EventLoop::on_signals(std::initializer_list<int> signals, std::function<void(int)> handler) {
    for (const int signal : signals) state_->signals.add(signal);
    state_->on_signal = std::move(handler);
    state_->await_signal();
}

struct Timer::State {
    State(asio::io_context& context, Callback call) : timer(context), callback(std::move(call)) {}

    asio::steady_timer timer;
    Callback callback;
    /// Tells the present wait from an earlier one whose handler was already queued.
    unsigned setting = 0;
    bool armed = false;
};

Timer::Timer(EventLoop& loop, Callback callback)
    : state_(std::make_shared<State>(loop.state_->context, std::move(callback))) {}

Timer::~Timer() = default;

void Timer::set(Clock::time_point when) {
    if (state_->armed && state_->timer.expiry() == when) return;
    state_->armed = true;
    state_->timer.expires_at(when);
    state_->timer.async_wait(
        [weak = std::weak_ptr(state_), setting = ++state_->setting](const error_code& error) {
            const auto state = weak.lock();
            if (error || !state || state->setting != setting) return;
            state->armed = false;
            state->callback();
        });
}

struct Readiness::State {
    using Descriptor = asio::posix::stream_descriptor;

    State(asio::io_context& context, int fd, For what, Callback call)
        : descriptor(context, fd),
          wait(what == For::reading ? Descriptor::wait_read : Descriptor::wait_write),
          callback(std::move(call)) {}

    static void await(const std::shared_ptr<State>& state) {
        state->descriptor.async_wait(state->wait, [state](const error_code& error) {
            if (error || !state->descriptor.is_open()) return;
            state->callback();
            if (state->descriptor.is_open()) await(state);
        });
    }

    Descriptor descriptor;
    Descriptor::wait_type wait;
    Callback callback;
};

Readiness::Readiness(EventLoop& loop, int fd, For what, Callback callback)
    : state_(std::make_shared<State>(loop.state_->context, fd, what, std::move(callback))) {
    State::await(state_);
}

Readiness::~Readiness() {
    state_->descriptor.release();
}

}  // namespace mlstc::platform
