#include "tests/analysis/rare/fixtures.hpp"

namespace tokenrace::test {
namespace {

/// That exponential repairs of mean 10, after a Poisson number of failures, take longer than `slack`.
double chance_of_long_repairs(double failures, double slack) {
    double sum = 0;
    for (int k = 1; k < 100; ++k) sum += poisson_mass(failures, k, k + 1) * poisson_mass(slack / 10, 0, k);
    return sum;
}

}  // namespace

TEST_CASE("a far deadline for work that resumes has its closed form, and so has the tail before it") {
    MeasureOptions options = late_at(950);
    options.illustrations = true;
    const Measurement result = rarely(rare_plant("long_job"), options);
    check_rare(result, chance_of_long_repairs(6, 350));
    const Measured::Rare& rare = result.measures[0].rare.value();
    REQUIRE(rare.tail.size() > 20);
    for (const auto& [time, later] : rare.tail) {
        if (time > 600)
            CHECK(std::abs(later.value - chance_of_long_repairs(6, time - 600)) <= 2.5 * later.half_width());
    }
    REQUIRE(rare.typical_way.size() > 12);
    for (std::size_t i = 0; i < rare.typical_way.size(); ++i)
        CHECK(rare.typical_way[i].second == (i % 2 == 0 ? "mill fails" : "mill is repaired"));
}

TEST_CASE("a shop whose slack is dear to read takes plain runs where they are cheaper") {
    std::string text = R"(interrupted = "resume"
resources.mill = { mtbf = 100, mttr = 10 }
operations.cut = { needs = "mill", duration = 30 }
)";
    for (int job = 0; job < 20; ++job) text += fmt::format("jobs.j{} = {{ route = 'cut' }}\n", job);
    const Measurement near = rarely(plant_from(text), late_at(740));
    check_rare(near, chance_of_long_repairs(6, 140));
    CHECK_FALSE(near.measures[0].rare.value().splits);
    const Measurement far = rarely(plant_from(text), late_at(880));
    check_rare(far, chance_of_long_repairs(6, 280));
    CHECK(far.measures[0].rare.value().splits);
}

TEST_CASE("a shop's deadline under a controller agrees with plain runs") {
    const auto controller =
        GENERATE(BuiltInController::tuned, BuiltInController::plan, BuiltInController::rollout);
    const Plant plant = plant_from(R"(interrupted = "restart"
resources = { a = { mtbf = 100, mttr = 5 }, b = { mtbf = 100, mttr = 5 } }
[operations]
a1 = { needs = "a", duration = 10 }
a2 = { needs = "a", duration = 15 }
b1 = { needs = "b", duration = 20 }
b2 = { needs = "b", duration = 8 }
[jobs]
j1 = { route = "a1 -> b1" }
j2 = { route = "b2 -> a2" })");
    MeasureOptions options = late_at(90);
    const Measured rare = rarely(plant, options, {.precision = 0.1}, controller).measures.at(0);
    options.method = MeasureMethod::simulate;
    const Interval plain = measure(plant, options, controller, {.precision = 0.2}).measures.at(0).estimate;
    CHECK(rare.rare.value().splits);
    CHECK(std::abs(rare.estimate.value - plain.value) <=
          2 * std::hypot(rare.estimate.half_width(), plain.half_width()));
}

TEST_CASE("failures that plain runs never see make a shop late") {
    const bool is_own = GENERATE(false, true);
    const std::string failures = R"toml(uptime = "exponential(1e-6)", repair = "constant(50)")toml";
    const Plant plant = plant_from(fmt::format(R"(resources.saw = {{ count = 1{} }}
operations.cut = {{ needs = "saw", duration = 100, interrupted = "resume"{} }}
jobs.order = {{ route = "cut", executions = 3 }})",
                                               is_own ? "" : ", " + failures, is_own ? ", " + failures : ""));
    check_rare(rarely(plant, late_at(420)), poisson_mass(3e-4, 3, 9));
}

TEST_CASE("conditions on a shop's figures can be rare events") {
    const Plant plant = plant_from(R"toml(resources.desk = 1
operations.serve = { needs = "desk", duration = "exponential(2)" }
jobs.customer = { route = "serve", arrivals = "exponential(1)" })toml");
    check_rare(rarely(plant, share_of("wip >= 20")), std::exp2(-20));
    check_rare(rarely(plant, reach_before("wip >= 20", "wip == 0 and finished > 0")),
               1 / (std::exp2(20) - 1));
}

}  // namespace tokenrace::test
