#pragma once

#include <functional>
#include <list>
#include <string>

#include "platform/event_loop.hpp"
#include "platform/files.hpp"

namespace mlstc::service {

/// A Unix socket that takes one line from each client, answers it, and hangs up. It never waits
/// for a client. Only its owner and group may connect.
class ControlServer {
public:
    using Handler = std::function<std::string(std::string_view request)>;

    /// Throws an Error.
    ControlServer(platform::EventLoop& loop, std::string path, Handler handler);
    ~ControlServer();

private:
    struct Client;

    void accept();
    void read(Client& client);
    void write(Client& client);
    void drop(const Client& client);

    platform::EventLoop& loop_;
    std::string path_;
    Handler handler_;
    platform::Fd listener_;
    platform::Readiness listening_;
    std::list<Client> clients_;
};

}  // namespace mlstc::service
