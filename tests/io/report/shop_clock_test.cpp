#include "io/output/shop_clock.hpp"

#include "io/report/time_ticks.hpp"
#include "tests/support/catch.hpp"

namespace tokenrace::test {

TEST_CASE("a shop's times are told as dates") {
    using namespace std::chrono;
    const ShopClock clock(Shop{.unit = TimeUnit::minute, .start = local_days(2026y / December / 30) + 6h});
    CHECK(clock.instant_text(90) == "Wed 30 Dec 07:30");
    CHECK(clock.instant_text(18 * 60) == "Thu 31 Dec 00:00");
    CHECK(clock.end_text(42 * 60) == "Thu 31 Dec 24:00");
    CHECK(clock.instant_text(42 * 60) == "Fri 1 Jan 2027 00:00");
    CHECK(clock.length_text(200) == "3 h 20 min");
    CHECK(clock.length_text(119.9) == "2 h");
    CHECK(clock.length_text(-3130) == "-2 d 4 h");
    CHECK(ShopClock(Shop{.unit = TimeUnit::hour}).instant_text(2.5) == "2.5 h");
    CHECK(ShopClock().length_text(200) == "200");

    const std::vector<TimeTick> ticks = time_ticks(clock, 0, 2000, 400);
    REQUIRE(ticks.size() == 3);
    CHECK(ticks[0].label == "Wed 12:00");
    CHECK(ticks[1].label == "Thu 31 Dec");
    CHECK(ticks[1].time == 18 * 60);
    CHECK(time_ticks(clock, 0, 1e15, 400).size() <= 6);
}

}  // namespace tokenrace::test
