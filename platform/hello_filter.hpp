#pragma once

#include "platform/files.hpp"
#include "platform/radio.hpp"

namespace mlstc::platform {

/// Drops the routing protocol's hellos from some neighbours, so that it leaves their links while
/// those still carry data. The nftables table belongs to this object's socket, and so ends with the
/// process, however that ends.
class HelloFilter {
public:
    /// To be called about once a second, with the addresses whose hellos are to be dropped. Gives
    /// why that does not work just now, or else nothing. It tries again by itself.
    std::string_view drop_from(const std::string& interface, unsigned index,
                               const Stations& addresses, protocol::Time now);

private:
    bool install(const std::string& interface);
    bool has_dropped_any() const;
    std::string table() const { return "mlstcd-" + std::to_string(index_); }

    Fd socket_;
    unsigned index_ = 0;
    Stations addresses_;
    bool proven_ = false;  ///< A rule has matched a frame.
    protocol::Time unproven_since_ = protocol::never;
    std::string_view trouble_;
    protocol::Time retry_at_ = protocol::long_ago;
};

}  // namespace mlstc::platform
