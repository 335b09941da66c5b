#pragma once

#include <deque>

#include "platform/files.hpp"
#include "platform/host_lookup.hpp"
#include "radio/position.hpp"

namespace mlstc::platform {

constexpr const char* default_gpsd = "127.0.0.1:2947";

/// Turns gpsd's reports into a position that holds still while the node does.
class FixFilter {
public:
    /// One line of gpsd's JSON. Any that is not a fresh fix is passed over.
    void read(std::string_view line, protocol::Time now);
    /// Nothing before the first fix, or 30 s after the last.
    std::optional<radio::Position> position(protocol::Time now) const;

private:
    std::deque<radio::Position> recent_;
    std::optional<radio::Position> held_;
    std::string last_stamp_;
    protocol::Time fixed_at_ = protocol::long_ago;
};

/// A client of gpsd that never waits, and that connects again for as long as it takes.
class Gpsd {
public:
    /// HOST[:PORT]. Throws an Error if there is no such host, unless it is to wait for one.
    Gpsd(std::string address, bool wait_for_host);

    /// To be called about once a second.
    std::optional<radio::Position> poll(protocol::Time now);
    /// Why there is no position.
    std::string trouble() const;

private:
    /// False if the connection is no more.
    bool exchange(protocol::Time now);
    bool ask(std::string_view question, protocol::Time now);
    void read(std::string_view line, protocol::Time now);

    std::string name_;
    HostLookup host_;
    bool host_known_ = false;
    Fd socket_;
    bool watching_ = false;
    bool has_receiver_ = true;
    protocol::Time asked_at_ = protocol::long_ago;
    protocol::Time heard_at_ = protocol::long_ago;
    std::string buffer_;
    FixFilter filter_;
};

}  // namespace mlstc::platform
