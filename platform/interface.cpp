#include "platform/interface.hpp"

#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <memory>

#include "base/error.hpp"
#include "base/text.hpp"
#include "platform/files.hpp"

namespace mlstc::platform {

protocol::Station to_station(const void* six_bytes) {
    const auto* bytes = static_cast<const unsigned char*>(six_bytes);
    protocol::Station station = 0;
    for (int i = 0; i < 6; ++i) station = station << 8U | bytes[i];
    return station;
}

std::vector<std::string> interface_names() {
    std::vector<std::string> names;
    const std::unique_ptr<struct if_nameindex, void (*)(struct if_nameindex*)> all(
        if_nameindex(), if_freenameindex);
    for (const auto* one = all.get(); one != nullptr && one->if_index != 0; ++one)
        names.emplace_back(one->if_name);
    return names;
}

std::optional<Interface> find_interface(const std::string& name) {
    const unsigned index = name.size() < IFNAMSIZ ? if_nametoindex(name.c_str()) : 0;
    if (index == 0) return std::nullopt;
    Interface found{name, index};
    const Fd probe(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
    ifreq request{};
    name.copy(request.ifr_name, name.size());
    if (ioctl(probe.get(), SIOCGIFHWADDR, &request) == 0) {
        found.address = to_station(request.ifr_hwaddr.sa_data);
    }
    ethtool_drvinfo driver{ETHTOOL_GDRVINFO};
    request.ifr_data = reinterpret_cast<char*>(&driver);
    found.batman = ioctl(probe.get(), SIOCETHTOOL, &request) == 0 &&
                   std::string_view(driver.driver).starts_with("B.A.T.M.A.N.");
    return found;
}

Interface require_interface(const std::string& name) {
    if (auto interface = find_interface(name)) return *interface;
    std::string names;
    for (const std::string& other : interface_names()) {
        if (names.size() < 100) names += (names.empty() ? "" : ", ") + printable(other);
    }
    throw Error("there is no interface {}; create it first, or name one of {}", quote(name), names);
}

}  // namespace mlstc::platform
