#include "base/text.hpp"

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "base/error.hpp"

namespace mlstc {
namespace {

bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/// Takes the leading digits off the text, and gives them without leading zeros.
std::string_view take_digits(std::string_view& text) {
    std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
    text.remove_prefix(digits.size());
    digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size()));
    return digits;
}

int compare_naturally(std::string_view a, std::string_view b) {
    while (!a.empty() && !b.empty()) {
        if (is_digit(a[0]) && is_digit(b[0])) {
            const auto x = take_digits(a);
            const auto y = take_digits(b);
            if (x.size() != y.size()) return x.size() < y.size() ? -1 : 1;
            if (x != y) return x.compare(y);
        } else if (a[0] != b[0]) {
            return a.compare(b);
        } else {
            a.remove_prefix(1);
            b.remove_prefix(1);
        }
    }
    return a.compare(b);
}

void append_utf8(std::string& out, unsigned code) {
    const unsigned extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    out.push_back(static_cast<char>(extra == 0 ? code : 0xff80U >> extra | code >> (6 * extra)));
    for (unsigned i = extra; i-- > 0;) {
        out.push_back(static_cast<char>(0x80U | (code >> (6 * i) & 0x3fU)));
    }
}

std::string from_utf16(std::string_view bytes, bool big_endian) {
    const auto unit = [&](std::size_t i) -> unsigned {
        if (i + 1 >= bytes.size()) return 0;
        const auto high = static_cast<unsigned char>(bytes[big_endian ? i : i + 1]);
        return high * 256U + static_cast<unsigned char>(bytes[big_endian ? i + 1 : i]);
    };
    std::string out;
    for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
        unsigned code = unit(i);
        if (code >> 10U == 0x36 && unit(i + 2) >> 10U == 0x37) {
            i += 2;
            code = 0x10000 + ((code & 0x3ffU) << 10U | (unit(i) & 0x3ffU));
        }
        append_utf8(out, code);
    }
    return out;
}

bool like_formula(std::string_view text) {
    const auto first = text.find_first_not_of('\'');
    return first != std::string_view::npos && text.find_first_of("=+-@\t\r", first) == first;
}

}  // namespace

std::string decode_text(std::string bytes) {
    if (bytes.size() >= 2) {
        const bool big_endian = bytes.starts_with("\xfe\xff") || bytes[0] == '\0';
        if (big_endian || bytes.starts_with("\xff\xfe") || bytes[1] == '\0') {
            bytes = from_utf16(bytes, big_endian);
        }
    }
    std::size_t kept = 0;
    for (std::size_t i = bytes.starts_with("\xef\xbb\xbf") ? 3 : 0; i < bytes.size(); ++i) {
        const bool carriage_return = bytes[i] == '\r';
        if (!carriage_return || bytes[i + 1] != '\n')
            bytes[kept++] = carriage_return ? '\n' : bytes[i];
    }
    if (kept > 0 && bytes[kept - 1] == '\x1a') --kept;  // DOS's end-of-file mark.
    bytes.resize(kept);
    return bytes;
}

std::string_view trim(std::string_view text) {
    constexpr std::string_view blanks = " \t\r\n";
    const auto first = text.find_first_not_of(blanks);
    if (first == std::string_view::npos) return {};
    return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::string lower_case(std::string_view text) {
    std::string result(text);
    for (char& c : result) {
        if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    }
    return result;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
    std::vector<std::string_view> pieces;
    while (true) {
        const auto end = text.find(separator);
        pieces.push_back(trim(text.substr(0, end)));
        if (end == std::string_view::npos) return pieces;
        text.remove_prefix(end + 1);
    }
}

std::optional<double> parse_number(std::string_view text) {
    text = trim(text);
    if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
    if (text.empty()) return std::nullopt;
#if defined(_LIBCPP_VERSION) && !defined(__GLIBC__)
    // libc++'s from_chars would add 170 kB to a static build, and musl's strtod heeds no locale.
    const std::string copy(text);
    char* end = nullptr;
    errno = 0;
    const double value = std::strtod(copy.c_str(), &end);
    const bool whole = !copy.starts_with('+') && end == copy.c_str() + copy.size() &&
                       copy.find_first_not_of("0123456789+-.eE") == std::string::npos &&
                       (errno == 0 || value != 0);
#else
    double value = 0;
    const char* last = text.data() + text.size();
    const auto [end, error] = std::from_chars(text.data(), last, value);
    const bool whole = error == std::errc() && end == last;
#endif
    return whole && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

double number_within(std::string_view text, double low, double high) {
    const auto value = parse_number(text);
    if (!value || *value < low || *value > high) {
        throw Error("{} is not a number from {} to {}", quote(text), low, high);
    }
    return *value;
}

int integer_within(std::string_view text, int low, int high) {
    const auto value = parse_number(text);
    if (!value || *value < low || *value > high || *value != std::floor(*value)) {
        throw Error("{} is not a whole number from {} to {}", quote(text), low, high);
    }
    return static_cast<int>(*value);
}

std::size_t utf8_length(std::string_view text) {
    if (text.empty()) return 0;
    const auto byte = [&](std::size_t i) -> unsigned {
        return static_cast<unsigned char>(text[i]);
    };
    if (byte(0) < 0x80) return 1;
    if (byte(0) < 0xc2 || byte(0) > 0xf4) return 0;
    const std::size_t length = byte(0) < 0xe0 ? 2 : byte(0) < 0xf0 ? 3 : 4;
    if (text.size() < length) return 0;
    unsigned code = byte(0) & (0x7fU >> length);
    for (std::size_t i = 1; i < length; ++i) {
        if ((byte(i) & 0xc0U) != 0x80) return 0;
        code = code << 6U | (byte(i) & 0x3fU);
    }
    const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
    const bool surrogate = code >= 0xd800 && code < 0xe000;
    return overlong || surrogate || code > 0x10ffff ? 0 : length;
}

bool is_utf8(std::string_view text) {
    while (const auto length = utf8_length(text)) text.remove_prefix(length);
    return text.empty();
}

std::string printable(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const auto length = utf8_length(text);
        const auto first = static_cast<unsigned char>(text[0]);
        const bool c1_control =
            length == 2 && first == 0xc2 && static_cast<unsigned char>(text[1]) < 0xa0;
        if (length == 0 || first < 0x20 || first == 0x7f || c1_control) {
            result += fmt::format("\\x{:02x}", first);
            text.remove_prefix(1);
        } else {
            result += text.substr(0, length);
            text.remove_prefix(length);
        }
    }
    return result;
}

std::string quote(std::string_view text) {
    constexpr std::size_t longest = 120;
    return "'" + printable(text.substr(0, longest)) + (text.size() > longest ? "...'" : "'");
}

std::string_view from_csv_cell(std::string_view cell) {
    const bool guarded = cell.starts_with('\'') && like_formula(cell);
    return cell.substr(guarded ? 1 : 0);
}

std::string to_csv_cell(std::string_view text) {
    std::string cell = like_formula(text) ? "'" : "";
    for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
    const bool plain = cell.find_first_of(",;|\" \t\r\n#") == std::string::npos;
    return plain ? cell : fmt::format("\"{}\"", cell);
}

bool id_less(std::string_view a, std::string_view b) {
    const int order = compare_naturally(a, b);
    return order != 0 ? order < 0 : a < b;
}

}  // namespace mlstc
