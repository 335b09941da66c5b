#include "daemon/ctl/keygen.hpp"

#include <fcntl.h>
#include <sodium.h>
#include <unistd.h>

#include <array>

#include "base/error.hpp"
#include "base/start_sodium.hpp"
#include "base/text.hpp"
#include "platform/files.hpp"

namespace mlstc::ctl {

void make_key(const std::string& path) {
    start_sodium();
    std::array<unsigned char, crypto_aead_chacha20poly1305_ietf_KEYBYTES> key{};
    crypto_aead_chacha20poly1305_ietf_keygen(key.data());
    std::array<char, 2 * key.size() + 1> hex{};
    const std::string line =
        std::string(sodium_bin2hex(hex.data(), hex.size(), key.data(), key.size())) + "\n";
    if (path.empty()) return platform::print(line);

    const platform::Fd file(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600));
    if (file && platform::write_all(file.get(), line) && fsync(file.get()) == 0) return;
    const std::string cause = platform::last_error();
    if (file) unlink(path.c_str());
    throw Error("cannot make {}: {}; name a new file in a folder that you may write to",
                quote(path), cause);
}

}  // namespace mlstc::ctl
