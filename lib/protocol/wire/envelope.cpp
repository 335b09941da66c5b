#include "protocol/wire/envelope.hpp"

#include <sodium.h>

#include <span>

#include "base/error.hpp"
#include "base/start_sodium.hpp"
#include "base/text.hpp"
#include "protocol/types.hpp"

namespace mlstc::protocol {
namespace {

constexpr Key no_key{};
constexpr unsigned multicast_flag = 0x80;

std::span<const Key> usable(const Keys& keys) {
    return keys.empty() ? std::span(&no_key, 1) : keys;
}

const unsigned char* bytes(std::string_view text) {
    return reinterpret_cast<const unsigned char*>(text.data());
}

void append_big_endian(std::string& out, std::uint64_t value, unsigned size) {
    while (size-- > 0) out.push_back(static_cast<char>(value >> (8 * size)));
}

std::uint64_t big_endian(std::string_view text) {
    std::uint64_t value = 0;
    for (const char c : text) value = value << 8U | static_cast<unsigned char>(c);
    return value;
}

}  // namespace

Keys parse_keys(std::string_view text) {
    Keys keys;
    int number = 0;
    for (auto line : split(text, '\n')) {
        ++number;
        line = trim(line.substr(0, line.find('#')));
        if (line.empty()) continue;
        Key& key = keys.emplace_back();
        if (line.size() != 2 * key.size() ||
            sodium_hex2bin(key.data(), key.size(), line.data(), line.size(), nullptr, nullptr,
                           nullptr) != 0) {
            throw Error("line {} is not 64 hex digits", number);
        }
        if (key == no_key) throw Error("the key on line {} is all zeros", number);
    }
    if (keys.empty()) throw Error("it holds no key");
    if (keys.size() > max_keys) throw Error("it holds more than {} keys", max_keys);
    return keys;
}

// The header is the associated data, and its last twelve bytes are the nonce.
std::string seal(const Keys& keys, const Header& header, std::string_view plaintext) {
    start_sodium();
    std::string datagram;
    datagram.reserve(plaintext.size() + seal_overhead);
    append_big_endian(datagram, header.version | (header.multicast ? multicast_flag : 0), 1);
    append_big_endian(datagram, header.boot, 8);
    append_big_endian(datagram, header.counter, 4);
    datagram.resize(plaintext.size() + seal_overhead);
    auto* out = reinterpret_cast<unsigned char*>(datagram.data());
    crypto_aead_chacha20poly1305_ietf_encrypt(out + header_size, nullptr, bytes(plaintext),
                                              plaintext.size(), out, header_size, nullptr, out + 1,
                                              usable(keys).front().data());
    return datagram;
}

std::optional<Header> peek(std::string_view datagram) {
    if (datagram.size() < seal_overhead || datagram.size() > max_datagram) return std::nullopt;
    const unsigned first = *bytes(datagram);
    return Header{static_cast<std::uint8_t>(first & ~multicast_flag), (first & multicast_flag) != 0,
                  big_endian(datagram.substr(1, 8)),
                  static_cast<std::uint32_t>(big_endian(datagram.substr(9, 4)))};
}

std::optional<std::string_view> open(const Keys& keys, std::string_view datagram,
                                     std::array<char, max_datagram>& buffer) {
    start_sodium();
    const unsigned char* in = bytes(datagram);
    for (const Key& key : usable(keys)) {
        if (crypto_aead_chacha20poly1305_ietf_decrypt(
                reinterpret_cast<unsigned char*>(buffer.data()), nullptr, nullptr, in + header_size,
                datagram.size() - header_size, in, header_size, in + 1, key.data()) == 0) {
            return std::string_view(buffer.data(), datagram.size() - seal_overhead);
        }
    }
    return std::nullopt;
}

bool ReplayWindow::accept(std::uint32_t counter) {
    if (counter > highest_) {
        seen_ <<= counter - highest_;
        highest_ = counter;
    }
    const std::uint32_t age = highest_ - counter;
    if (age >= seen_.size() || seen_[age]) return false;
    seen_[age] = true;
    return true;
}

}  // namespace mlstc::protocol
