#include "base/text.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "base/error.hpp"

namespace mlstc {
namespace {

TEST(Text, IdsSortAsPeopleCountThem) {
    const std::vector<std::string> sorted{"", "9", "10", "n", "n02", "n2", "n2a", "n10", "o1"};
    for (std::size_t i = 0; i < sorted.size(); ++i) {
        for (std::size_t j = 0; j < sorted.size(); ++j) {
            EXPECT_EQ(id_less(sorted[i], sorted[j]), i < j) << sorted[i] << " " << sorted[j];
        }
    }
}

TEST(Text, NumbersAreFiniteAndFillTheText) {
    EXPECT_EQ(parse_number(" +1.5e1 "), 15);
    EXPECT_EQ(parse_number("-.5"), -0.5);
    EXPECT_EQ(parse_number("52.5163"), 52.5163);
    for (const char* bad : {"", "nan", "inf", "1e999", "1e-999", "1,5", "3 m", "+-1", "++1", "+ 1",
                            "1e", ".", "0x10"}) {
        EXPECT_EQ(parse_number(bad), std::nullopt) << bad;
    }
    EXPECT_EQ(integer_within("-3", -5, 5), -3);
    EXPECT_THROW(integer_within("1.5", 0, 5), Error);
    EXPECT_THROW(number_within("6", 0, 5), Error);
}

TEST(Text, ControlCharactersAndStrayBytesCannotReachATerminal) {
    EXPECT_EQ(printable("caf\xc3\xa9\n\x1b[2J\xff\xc2\x9b"),
              "caf\xc3\xa9\\x0a\\x1b[2J\\xff\\xc2\\x9b");
    for (const char* bad : {"\xc0\x80", "\xed\xa0\x80", "\xf4\x90\x80\x80", "\xe2\x82"}) {
        EXPECT_FALSE(is_utf8(bad));
    }
    EXPECT_TRUE(is_utf8("\xf0\x9f\x93\xa1"));
}

}  // namespace
}  // namespace mlstc
