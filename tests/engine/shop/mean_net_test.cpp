#include "engine/shop/mean_net.hpp"

#include <fmt/format.h>

#include <numeric>

#include "tests/engine/shop/fixtures.hpp"

namespace tokenrace::test {
namespace {

/// `work` becomes ready after `warm_up`, long enough for the resources to reach their steady state.
std::string one_operation(double warm_up, const std::string& work, const std::string& failures) {
    return fmt::format(R"(
        places = {{ cold = 1, ready = 0, stopped = 0, a = 1, a_down = 0, a_worn = 0, b = 1, b_down = 0, done = 0 }}
        goal.at_least = "done"
        [transitions]
        warm = {{ in = "cold", out = "ready", delay = {} }}
        work = {{ {} }}
        {})",
                       warm_up, work, failures);
}

std::string loop_text(const std::string& up, const std::string& down, double rate,
                      const std::string& repair) {
    return fmt::format(
        "to_{1} = {{ in = \"{0}\", out = \"{1}\", rate = {2} }}\nfrom_{1} = {{ in = \"{1}\", out = \"{0}\", "
        "{3} }}\n",
        up, down, rate, repair);
}

double mean_work(const std::string& text) {
    const MeanNet mean = mean_net(net_from(text), nullptr);
    for (const std::string& caveat : mean.caveats) CHECK_THAT(caveat, mentions("never idle"));
    return mean.delays.at(1);
}

void check_against_simulation(double warm_up, const std::string& work, const std::string& failures,
                              const std::string& runs = "8000") {
    const std::string text = one_operation(warm_up, work, failures);
    CAPTURE(text);
    check_simulated_mean(json_for("simulate", text, {{"controller", "race"}, {"runs", runs}}),
                         warm_up + mean_work(text));
}

constexpr const char* kAlone = R"(in = "ready", out = "done", delay = 2)";
constexpr const char* kOnA = R"(in = "ready + a", out = "done + a", delay = 2)";

Json routing_plan(const std::string& path, double lambda_r, double lambda_o, int tasks = 3) {
    return call("plan", path,
                {{"durations", "mean"},
                 {"set", fmt::format("lambda_r={}", lambda_r)},
                 {"set", fmt::format("lambda_o={}", lambda_o)},
                 {"set", fmt::format("tasks={}", tasks)}})
        .json;
}

}  // namespace

TEST_CASE("equations 2 and 3 agree with simulation over a grid of rates") {
    for (const double failure : {0.1, 0.4, 0.8}) {
        for (const double repair : {0.25, 1.0, 3.0}) {
            const std::string rate = fmt::format("rate = {}", repair);
            const double equation2 = std::expm1(2 * failure) * (1 / failure + 1 / repair);
            CHECK(mean_work(one_operation(0, kAlone, loop_text("ready", "stopped", failure, rate))) ==
                  Approx(equation2));
            CHECK(mean_work(one_operation(0, kOnA, loop_text("a", "a_down", failure, rate))) ==
                  Approx(equation2 + failure / (repair * (failure + repair))));
            check_against_simulation(0, kAlone, loop_text("ready", "stopped", failure, rate));
            check_against_simulation(10 / (failure + repair), kOnA, loop_text("a", "a_down", failure, rate));
        }
    }
}

TEST_CASE("the means tend to the plain duration") {
    for (const double failure : {1e-3, 1e-9, 1e-18, 0.0}) {
        for (const std::string& text :
             {one_operation(0, kAlone, loop_text("ready", "stopped", failure, "rate = 0.5")),
              one_operation(0, kOnA, loop_text("a", "a_down", failure, "rate = 0.5"))}) {
            CHECK(mean_work(text) >= 2);
            CHECK(mean_work(text) <= 2 + 11 * failure);
        }
    }
}

TEST_CASE("the extended formulas agree with simulation") {
    const std::string a_fails = loop_text("a", "a_down", 0.3, "rate = 0.4");
    const std::string b_fails = loop_text("b", "b_down", 0.2, "rate = 0.25");
    const std::string brief = R"(in = "ready + a", read = "b", out = "done + a", delay = 0.25)";
    check_against_simulation(25, brief, a_fails + b_fails);
    check_against_simulation(25, brief, a_fails + b_fails + loop_text("ready", "stopped", 0.5, "rate = 0.7"));
    check_against_simulation(25, kOnA, a_fails + loop_text("a", "a_worn", 0.1, "rate = 0.3"));
    check_against_simulation(25, R"(in = "ready", read = "a", out = "done", rate = 0.5)", a_fails);
    check_against_simulation(0, kAlone, loop_text("ready", "stopped", 0.4, "delay = 3"));
    for (const std::string law :
         {"constant(2)", "uniform(1, 4)", "triangular(0, 1, 5)", "normal(1, 2)", "lognormal(0.3, 0.6)",
          "gamma(2, 1.5)", "erlang(3, 1.5)", "weibull(1.5, 3)"}) {
        check_against_simulation(30, R"(in = "ready + a", out = "done + a", delay = 0)",
                                 loop_text("a", "a_down", 0.5, "law = \"" + law + "\""));
    }
}

TEST_CASE("a shop's means agree with its simulation, and with those of its net") {
    const std::string shop = R"(
        resources = { a = { mtbf = 4, mttr = 2 }, b = { mtbf = 5, mttr = 4 }, c = 1 }
        operations = { warm = 25, work = { duration = 1, needs = "a + b + c", mtbf = 3, mttr = 0.5 } }
        jobs.j = "warm -> work")";
    const Json plan = json_for("plan", shop, {{"durations", "mean"}});
    const double length = plan.at("makespan");
    check_simulated_mean(json_for("simulate", shop, {{"controller", "plan"}}), length);
    CHECK(plan.at("mean_delays").at("j.work").get<double>() == Approx(length - 25));
    CHECK(plan.at("jobs").at("j").at("mean_duration").get<double>() == Approx(length));
    const MeanNet unlabelled = mean_net(net_from(shop), nullptr);
    for (const std::string& caveat : unlabelled.caveats) CHECK_THAT(caveat, mentions("never idle"));
    CHECK(std::accumulate(unlabelled.net.moves().begin(), unlabelled.net.moves().end(), 0.0,
                          [&](double sum, TransitionId t) { return sum + unlabelled.delays[t]; }) ==
          Approx(length));
}

TEST_CASE("where the formulas do not apply, the plan says so") {
    const auto caveats = [](const std::string& text) {
        return json_for("plan", text, {{"durations", "mean"}}).at("caveats").dump();
    };
    const auto with = [](std::string text, const std::string& from, const std::string& to) {
        return text.replace(text.find(from), from.size(), to);
    };
    const std::string on_a = one_operation(1, kOnA, loop_text("a", "a_down", 0.3, "rate = 1"));
    CHECK_THAT(caveats(with(on_a, "a = 1", "a = 2")), mentions("resource of several units"));
    CHECK_THAT(caveats(with(on_a, "rate = 0.3", "law = \"weibull(2, 9)\"")),
               mentions("need an exponential failure"));
    CHECK_THAT(caveats(with(on_a, "delay = 2", "law = \"uniform(1, 2)\"")), mentions("keeps its plain mean"));
    CHECK_THAT(caveats(with(one_operation(1, kAlone, loop_text("ready", "stopped", 0.3, "rate = 1")),
                            "cold = 1", "cold = 2")),
               mentions("may hold several tokens"));
    CHECK_THAT(call("plan", model_path("spn2"), {{"durations", "mean"}}).json.at("caveats").dump(),
               mentions("leave out 'T2'"));
    CHECK_THROWS_WITH(mean_net(net_from(with(on_a, "delay = 2", "delay = 5000")), nullptr),
                      mentions("hardly ever finish"));
}

TEST_CASE("Table I of Hayane and Lefebvre, on the paper's net and on the shop") {
    struct Row {
        double lambda_r, lambda_o;
        std::array<double, 3> jobs;
        double d1;
    };
    const std::vector<Row> rows{{0, 0, {11, 16, 13}, 18},
                                {0.2, 0, {12.12, 20.64, 16.52}, 24.235},
                                {0.4, 0, {13.58, 28.70, 23.12}, 27.150},
                                {0.6, 0, {15.56, 43.67, 36.10}, 36.103},
                                {0, 0.2, {13.26, 16, 13.95}, 18},
                                {0.4, 0.2, {15.84, 28.70, 24.07}, 31.672},
                                {0, 0.6, {22.66, 16, 17.19}, 22.658},
                                {0.2, 0.6, {23.78, 20.64, 20.71}, 27.893},
                                {0.6, 0.6, {27.22, 43.67, 40.29}, 54.440}};
    for (const Row& row : rows) {
        CAPTURE(row.lambda_r, row.lambda_o);
        const Json shop = routing_plan(shop_path("routing.toml"), row.lambda_r, row.lambda_o);
        for (const Json& json : {routing_plan(model_path("routing"), row.lambda_r, row.lambda_o), shop}) {
            CHECK(json.at("makespan").get<double>() == Approx(row.d1).margin(0.0005));
            CHECK(json.at("optimal") == true);
            CHECK(json.at("nominal_makespan") >= 18);
            CHECK(json.at("naive_makespan") >= json.at("makespan"));
        }
        for (std::size_t job = 0; job < row.jobs.size(); ++job) {
            CHECK(shop.at("jobs").at(fmt::format("job{}", job + 1)).at("mean_duration").get<double>() ==
                  Approx(row.jobs.at(job)).margin(0.005));
        }
    }
    // Job 1 twice beside job 3. Blind to failures: each job once, with job 3's op14 behind job 2's op9.
    const Json worst = routing_plan(model_path("routing"), 0.6, 0.6);
    CHECK(worst.at("routing").at("op1") == 2);
    CHECK(worst.at("nominal_makespan") == 22);
    CHECK(worst.at("naive_makespan").get<double>() ==
          Approx(2 + 6.56198 + 3 + 2 * 27.1035 + 3).margin(0.001));
}

TEST_CASE("the best job for one task changes near 0.28 and 0.48") {
    // Job 3 takes 11 + (exp(2 l) - 1)(1 / l + 1), which passes the 16 of job 2 at l = 0.4834.
    for (const auto& [lambda_o, first_operation] :
         {std::pair{0.27, "op1"}, {0.29, "op11"}, {0.483, "op11"}, {0.484, "op6"}}) {
        CAPTURE(lambda_o);
        CHECK(routing_plan(model_path("routing"), 0, lambda_o, 1).at("routing").at(first_operation) == 1);
    }
}

}  // namespace tokenrace::test
