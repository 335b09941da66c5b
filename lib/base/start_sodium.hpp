#pragma once

#include <sodium.h>

#include "base/error.hpp"

namespace mlstc {

/// Comes before libsodium's random numbers and ciphers, which use their slowest code until then.
inline void start_sodium() {
    static const bool started = sodium_init() >= 0;
    if (!started) throw Error("libsodium cannot start; is /dev/urandom there?");
}

}  // namespace mlstc
