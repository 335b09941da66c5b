// The envelope of every datagram: a clear header, then ChaCha20-Poly1305.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mlstc::protocol {

using Key = std::array<std::uint8_t, 32>;
/// The first key seals; any of them opens. With none, the all-zero key serves, as a checksum.
using Keys = std::vector<Key>;
constexpr std::size_t max_keys = 4;

/// One key of 64 hex digits a line; # starts a comment. Throws an Error that quotes no key.
Keys parse_keys(std::string_view text);

constexpr std::uint8_t wire_version = 1;
constexpr std::size_t header_size = 13;
constexpr std::size_t seal_overhead = header_size + 16;

struct Header {
    std::uint8_t version = wire_version;
    bool multicast = false;
    std::uint64_t boot = 0;  ///< Random for each run of a daemon. Its low half is the handle.
    std::uint32_t counter = 0;
};

std::string seal(const Keys& keys, const Header& header, std::string_view plaintext);
/// Nothing if the datagram's size is impossible. The header is not yet authenticated.
std::optional<Header> peek(std::string_view datagram);
/// Decrypts a datagram that peek() took into the buffer, without allocating.
std::optional<std::string_view> open(const Keys& keys, std::string_view datagram,
                                     std::array<char, 1200>& buffer);

/// Accepts each counter once, and tolerates some reordering.
class ReplayWindow {
public:
    /// Counts everything up to this counter as seen.
    explicit ReplayWindow(std::uint32_t counter = 0) : highest_(counter) { seen_.set(); }

    bool accept(std::uint32_t counter);

private:
    std::uint32_t highest_;
    std::bitset<128> seen_;
};

}  // namespace mlstc::protocol
