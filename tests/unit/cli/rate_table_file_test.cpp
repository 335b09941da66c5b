#include "cli/rate_table_file.hpp"

#include <gtest/gtest.h>

#include "base/error.hpp"

namespace mlstc::test {
namespace {

TEST(RateTableFile, ReadsTheUsualSpellings) {
    const std::vector<radio::Rate> expected{{6.5, -89}, {13, -89}, {65, -73.5}};
    for (const char* text : {
             "mbps,signal_dbm\n6.5,-89\n13,-89\n65,-73.5\n",
             "6.5 -89\n13   -89 # as the data sheet has it\n\n65 -73.5",
             "\ufeffRate (Mb/s);Sensitivity (dBm)\r\n6,5;-89\r\n13;-89\r\n65;-73,5;;\r\n;;\r\n",
             "MCS\tdBm\tMbit/s\n0\t-89\t6.5\n1\t-89\t13\n7\t-73.5\t65\n",
             "Code rate,Data rate,Sensitivity\n1/2,6.5,-89\n1/2,13,-89\n5/6,65,-73.5\n",
             "6.5,\u221289\n13,\u201389\n65,-73.5\n",
             "My card\n\n\"mbps\",\"signal_dbm\"\n\"6.5\",\"-89\"\n13, -89\n65, -73.5\n",
         }) {
        EXPECT_EQ(cli::parse_rate_table("card", text).rates, expected) << text;
    }
}

TEST(RateTableFile, NamesWhatIsWrong) {
    for (const auto& [text, words] : std::initializer_list<std::pair<const char*, const char*>>{
             {"", "is empty"},
             {"mbps,signal_dbm\n# none yet\n", "is empty"},
             {"13,-87\n6.5,-89\n", "line 2: 6.5 Mb/s is out of order"},
             {"13,-87\n13,-85\n", "line 2: 13 Mb/s is out of order"},
             {"9,-88\n11,-89\n", "line 2: -89 dBm is out of order"},
             {"#N/A,-89\n13,-87\n", "line 1"},
             {"6.5,89\n", "line 1"},
             {"-89,6.5\n", "line 1"},
             {"6,5,-89\n", "line 1"},
             {"fast,-89\n6.5,-80\n", "line 1"},
             {"mbps,signal_dbm\n6.5,\n", "line 2"}}) {
        try {
            cli::parse_rate_table("card", text);
            ADD_FAILURE() << text;
        } catch (const Error& error) {
            EXPECT_NE(std::string(error.what()).find(words), std::string::npos) << error.what();
        }
    }
}

}  // namespace
}  // namespace mlstc::test
