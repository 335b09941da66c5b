// This text outlives a release, and must stay readable. Add to it, but never change it.
#include <gtest/gtest.h>

#include "platform/restore_record.hpp"

namespace mlstc::test {
namespace {

using platform::RestoreRecord;

TEST(Stored, TheRestoreRecordOpensWholeOrNotAtAll) {
    const std::string text = "format 1\ninterface mesh0\nscope wiphy\npower 17\nend\n";
    const RestoreRecord record{"mesh0", platform::Nl80211::Scope::wiphy, radio::Dbm{17}};
    EXPECT_EQ(record.text(), text);
    EXPECT_EQ(RestoreRecord::parse(text), record);
    EXPECT_EQ(RestoreRecord::parse("colour red\n" + text), record);
    EXPECT_EQ(RestoreRecord::parse(RestoreRecord{"x"}.text()), RestoreRecord{"x"});
    for (std::size_t size = 0; size + 1 < text.size(); ++size) {
        EXPECT_EQ(RestoreRecord::parse(text.substr(0, size)), std::nullopt) << size;
    }
}

TEST(Stored, TheRestoreRecordKnowsThePowersThatItLeft) {
    const std::string text =
        "format 1\ninterface mesh0\nscope wiphy\npower 17\nleft-at 5 17\nend\n";
    const auto record = RestoreRecord::parse(text);
    ASSERT_TRUE(record);
    EXPECT_EQ(record->text(), text);
    EXPECT_FALSE(record->outdated_by(radio::Dbm{5}));
    EXPECT_FALSE(record->outdated_by(std::nullopt));
    EXPECT_TRUE(record->outdated_by(radio::Dbm{12}));
    EXPECT_FALSE(RestoreRecord{"mesh0"}.outdated_by(radio::Dbm{12}));
}

}  // namespace
}  // namespace mlstc::test
