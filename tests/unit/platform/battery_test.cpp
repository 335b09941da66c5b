// Folders shaped like the kernel's power_supply class, and files as scripts write them.
#include "platform/battery.hpp"

#include <gtest/gtest.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace mlstc::platform {
namespace {

namespace fs = std::filesystem;

class Gauges : public testing::Test {
protected:
    void TearDown() override { fs::remove_all(folder); }

    void write(const std::string& name, const std::string& text) const {
        fs::create_directories((folder / name).parent_path());
        std::ofstream(folder / name) << text << "\n";
    }
    Battery supply(const char* name = "auto") const { return Battery({name, "", folder}); }
    Battery file() const { return Battery({"auto", folder / "charge", folder}); }

    fs::path folder = fs::temp_directory_path() / ("mlstc-battery-" + std::to_string(getpid()));
};

TEST_F(Gauges, ANodeWithNoneHasNoTrouble) {
    write("AC/type", "Mains");
    for (Battery battery : {supply(), supply("off"), Battery({"auto", "", folder / "absent"})}) {
        EXPECT_FALSE(battery.poll());
        EXPECT_EQ(battery.trouble(), "");
    }
}

TEST_F(Gauges, TheFirstThatPowersTheNodeIsFound) {
    for (const char* name : {"BAT0", "BAT1", "BAT2", "A-mouse"}) {
        write(std::string(name) + "/type", "Battery");
        write(std::string(name) + "/capacity", name == std::string("BAT1") ? "64" : "10");
    }
    write("A-mouse/scope", "Device");
    write("BAT0/present", "0");
    EXPECT_EQ(supply().poll(), 64);
    EXPECT_EQ(supply("BAT2").poll(), 10);
    EXPECT_FALSE(supply("BAT0").poll());
    EXPECT_FALSE(supply("off").poll());
}

TEST_F(Gauges, AGaugeWithNoPercentageGivesItsEnergyOrItsCharge) {
    write("gauge/charge_now", "1030000");
    write("gauge/charge_full", "1000000");
    EXPECT_EQ(supply("gauge").poll(), 100);
    write("gauge/energy_now", "5000000");
    write("gauge/energy_full", "20000000");
    EXPECT_EQ(supply("gauge").poll(), 25);
}

TEST_F(Gauges, AFileHoldsAPercentageInAnyUsualSpelling) {
    for (const char* text : {"73", " 73 %\r", "72.6", "73,4%", "\ufeff73"}) {
        write("charge", text);
        EXPECT_EQ(file().poll(), 73) << text;
    }
    write("charge", "0");
    EXPECT_EQ(file().poll(), 0);
}

TEST_F(Gauges, AMissingOrWildReadingIsNamedAndGivesNone) {
    const auto expect_trouble = [](Battery battery, const char* words) {
        EXPECT_FALSE(battery.poll());
        EXPECT_NE(battery.trouble().find(words), std::string::npos) << battery.trouble();
    };
    expect_trouble(file(), "charge");
    expect_trouble(supply("BAT9"), "BAT9");
    write("ups/voltage_now", "12600000");
    expect_trouble(supply("ups"), "tells no capacity");
    for (const char* text : {"-1", "255", "12600"}) {
        write("charge", text);
        expect_trouble(file(), "not from 0 to 100%");
    }
    for (const char* text : {"", "nan", "12.6 V", "0.8"}) {
        write("charge", text);
        expect_trouble(file(), "not a percentage");
    }
    fs::remove(folder / "charge");
    ASSERT_EQ(mkfifo((folder / "charge").c_str(), 0600), 0);
    expect_trouble(file(), "is a pipe");
}

TEST_F(Gauges, AGlitchIsPassedOverAndALastingChangeIsNot) {
    Battery battery = file();
    const auto after = [&](const char* text) {
        write("charge", text);
        return battery.poll();
    };
    for (const char* text : {"80", "0", "", "80", "0", "0"}) EXPECT_EQ(after(text), 80);
    EXPECT_EQ(after("0"), 0);
    EXPECT_EQ(after("3"), 3);
    after("");
    after("");
    EXPECT_EQ(battery.trouble(), "");
    EXPECT_FALSE(after(""));
    EXPECT_NE(battery.trouble(), "");
    EXPECT_EQ(after("50"), 50);
    EXPECT_EQ(battery.trouble(), "");
}

}  // namespace
}  // namespace mlstc::platform
