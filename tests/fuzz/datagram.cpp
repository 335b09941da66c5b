// Any bytes, as a datagram, as the plaintext of one, and as each kind of entry.
#include <stdexcept>

#include "protocol/wire/notice.hpp"
#include "sim/puppet.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace mlstc::protocol;
    const std::string bytes(data, data + size);
    if (const auto card = decode_card(bytes); card && !decode_card(encode(*card))) {
        throw std::logic_error("a card does not survive being sent on");
    }
    if (const auto presence = decode_presence(bytes)) {
        if (decode_presence(encode(*presence)) != presence)
            throw std::logic_error("presence changed");
    }
    const Notice notice = decode_notice(bytes, {}, 0s);
    if (decode_notice(encode(notice, {}), {}, 0s).damped != notice.damped)
        throw std::logic_error("a notice changed");
    if (const auto plan = decode_plan(std::array<std::string_view, 1>{bytes})) {
        for (const auto& assignment : plan->assignments) plan->depth_of(assignment);
    }

    mlstc::test::Puppet puppet;
    puppet.node.receive(puppet.now, {}, bytes);
    puppet.say(bytes, true);
    puppet.run(100ms);
    puppet.say(bytes, false);
    puppet.run(100ms);
    return 0;
}
