// Any bytes, as a request on the control socket. The answer must be one line of JSON.
#include "daemon/control.hpp"

#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "sim/puppet.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace mlstc;
    test::Puppet puppet;
    const std::string request(data, data + std::min<std::size_t>(size, 1024));
    const std::string reply =
        service::answer(request, {puppet.node, {}, true, [&] { throw Error("{}", request); }});
    if (!nlohmann::json::parse(reply).is_object() || reply.find('\n') != reply.size() - 1) {
        throw std::logic_error("the answer is not one line with an object");
    }
    return 0;
}
