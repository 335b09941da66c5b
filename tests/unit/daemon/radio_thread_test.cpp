#include "daemon/radio_thread.hpp"

#include <gtest/gtest.h>

#include <future>

namespace mlstc::service {
namespace {

/// As ath10k, whose station dump waits for the firmware.
struct StuckRadio final : platform::Radio {
    platform::RadioState poll(platform::Extras /*extras*/) override {
        entered.set_value();
        released.get_future().wait();
        return {};
    }
    void set(const platform::PowerWish& wish, const platform::Stations&) override {
        powers.push_back(wish.power.value);
    }

    std::promise<void> entered;
    std::promise<void> released;
    std::vector<int>& powers;

    explicit StuckRadio(std::vector<int>& record) : powers(record) {}
};

TEST(RadioThread, AStuckDriverStallsNothingAndThenGetsOnlyTheLatestPower) {
    platform::EventLoop loop;
    std::vector<int> powers;
    auto owned = std::make_unique<StuckRadio>(powers);
    StuckRadio& radio = *owned;
    {
        RadioThread thread(
            loop, std::move(owned),
            [](platform::Radio& own, platform::Extras extras) {
                return Host{{}, own.poll(extras)};
            },
            [](const Host&) {});
        thread.read({});
        radio.entered.get_future().wait();
        for (const int power : {5, 9, 20}) thread.set({{power}}, {});
        thread.read({});
        EXPECT_TRUE(thread.behind());
        radio.released.set_value();
    }
    EXPECT_EQ(powers, std::vector{20});
}

TEST(RadioThread, PassesOnWhatARequestThrows) {
    platform::EventLoop loop;
    std::vector<int> powers;
    RadioThread thread(
        loop, std::make_unique<StuckRadio>(powers),
        [](platform::Radio&, platform::Extras) -> Host { throw std::bad_alloc(); },
        [](const Host&) {});
    const auto read_for_a_while = [&] {
        for (int i = 0; i < 10'000; ++i) {
            thread.read({});
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
    };
    EXPECT_THROW(read_for_a_while(), std::bad_alloc);
}

}  // namespace
}  // namespace mlstc::service
