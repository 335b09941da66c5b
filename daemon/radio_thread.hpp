#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "daemon/host_reader.hpp"
#include "platform/event_loop.hpp"

namespace mlstc::service {

/// Talks to the kernel off the event loop. A netlink request lasts as long as the driver takes, or
/// as any other driver holds the kernel's locks, and meanwhile the node must go on answering.
class RadioThread {
public:
    using Reader = std::function<Host(platform::Radio&, platform::Extras extras)>;

    /// `read` is called on the thread, and `done` with its result on the event loop.
    RadioThread(platform::EventLoop& loop, std::unique_ptr<platform::Radio> radio, Reader read,
                std::function<void(Host)> done);
    /// Waits for the request that is under way.
    ~RadioThread();

    /// Waits a moment for it, so that the datagrams that follow leave at this power.
    void set(const platform::PowerWish& wish, platform::Stations one_way);
    void unpeer(const platform::Stations& one_way);
    void drop_hellos(std::optional<platform::Stations> stations);
    /// Does nothing while the last reading is under way. Throws what any earlier request has
    /// thrown, such as for lack of memory, so that the daemon ends in good order.
    void read(platform::Extras extras);

    /// The driver has yet to take the last power.
    bool behind();
    /// How long the request that is under way has lasted.
    protocol::Duration busy_for();

private:
    void work();

    platform::EventLoop& loop_;
    std::unique_ptr<platform::Radio> radio_;
    Reader read_;
    std::function<void(Host)> done_;

    std::mutex mutex_;
    std::condition_variable changed_;
    std::optional<platform::PowerWish> wish_;
    std::optional<platform::PowerWish> granted_;
    platform::Stations one_way_;
    std::optional<platform::Stations> unwanted_;  ///< Whose hellos are to be dropped.
    bool must_filter_ = false;
    bool must_read_ = false;
    platform::Extras extras_;
    bool must_stop_ = false;
    protocol::Time busy_since_ = protocol::never;
    std::exception_ptr failure_;
    std::thread thread_;
};

}  // namespace mlstc::service
