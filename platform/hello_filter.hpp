#pragma once

#include "platform/files.hpp"
#include "platform/radio.hpp"

namespace mlstc::platform {

/// Drops the routing protocol's hellos from some neighbours, so that it leaves their links while
/// those still carry data. The nftables table belongs to this object's socket, and so ends with the
/// process, however that ends.
class HelloFilter {
public:
    /// False if the kernel cannot do it: that takes Linux 5.12, with nftables for netdev.
    bool drop_from(const std::string& interface, unsigned index, const Stations& stations);

private:
    Fd socket_;
    unsigned index_ = 0;
    Stations stations_;
};

}  // namespace mlstc::platform
