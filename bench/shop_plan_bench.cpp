// The planner of shops: its gap to the best known weighted tardiness, and its gain over dispatching on large
// shops.
//
//   bench_shop_plan table CORPUS [SECONDS]    CORPUS/jobshop/ has abz5.txt, la16.txt, la18.txt, ft10.txt and
//   orb01.txt bench_shop_plan books [SECONDS]
#include <fmt/format.h>

#include "bench/order_books.hpp"
#include "engine/scheduling/shop_planner.hpp"
#include "engine/support/stopwatch.hpp"
#include "io/formats/load.hpp"
#include "io/text/files.hpp"
#include "sim/shop/rules.hpp"
#include "sim/shop/shop_run.hpp"

using namespace tokenrace;
using namespace tokenrace::core;

namespace {

void plan_table(const std::string& corpus, double seconds) {
    // With due dates at 1.3 and at 1.5 times the work.
    const std::vector<std::tuple<std::string, double, double>> known{{"abz5", 1403, 69},
                                                                     {"la16", 1169, 166},
                                                                     {"la18", 929, 34},
                                                                     {"ft10", 1363, 394},
                                                                     {"orb01", 2568, 1098}};
    fmt::print("{:<8}{:>7}{:>7}{:>7}{:>9}{:>7}{:>9}\n", "shop", "factor", "known", "plan", "gap", "bound",
               "seconds");
    for (const auto& [name, tight, loose] : known) {
        const std::string path = fmt::format("{}/jobshop/{}.txt", corpus, name);
        const Shop plain = *read_net_or_shop(decode_source(path, read_file(path))).described_shop;
        for (const auto& [factor, best] : {std::pair(1.3, tight), std::pair(1.5, loose)}) {
            const Stopwatch watch;
            const CompiledShop shop(std::make_shared<Shop>(bench::with_due_dates(plain, factor)));
            const ShopPlan plan =
                plan_shop(shop, {.objective = Objective::tardiness, .seconds = seconds, .parallel = true});
            fmt::print("{:<8}{:>7}{:>7}{:>7}{:>8.2f}%{:>7}{:>9.2f}\n", name, factor, best, plan.value,
                       100 * (plan.value / best - 1), plan.lower_bound, watch.seconds());
            std::fflush(stdout);
        }
    }
}

/// Of those that finish.
std::pair<double, std::string_view> best_rule(const std::shared_ptr<const CompiledShop>& shop,
                                              Objective objective) {
    std::pair<double, std::string_view> best{HUGE_VAL, "none"};
    const auto plant = std::make_shared<const ShopPlant>(shop);
    for (std::size_t rule = 0; rule < kDispatchRuleNames.size(); ++rule) {
        ShopRun run(plant, rule_policies(*shop, static_cast<DispatchRule>(rule))(), {.objective = objective});
        run.start(1, 0);
        run.advance_to(kNever);
        const RunResult result = run.result();
        if (result.outcome == Outcome::reached)
            best = std::min(best,
                            {shop->scale.units(result.objective.value_or(0)), kDispatchRuleNames.at(rule)});
    }
    return best;
}

void plan_books(double seconds) {
    const std::vector<std::tuple<std::string_view, bench::OrderBook, Objective>> books{
        {"stream", {80, 10, 1.2}, Objective::tardiness},
        {"stream", {80, 10, 1.2}, Objective::late},
        {"stream", {80, 10, 1.2}, Objective::flow},
        {"stream, buffers of 4", {80, 10, 1.2, false, 4}, Objective::tardiness},
        {"backlog", {500, 10, 0}, Objective::tardiness},
        {"real", {80, 10, 0, true}, Objective::makespan},
        {"real", {500, 10, 1.7, true}, Objective::tardiness},
        {"real", {5000, 10, 1.7, true}, Objective::tardiness}};
    fmt::print("{:<22}{:>11}{:>11}{:>12}{:>6}{:>12}{:>7}{:>12}{:>13}\n", "shop", "operations", "objective",
               "best rule", "", "plan", "share", "bound", "first plan s");
    for (const auto& [name, book, objective] : books) {
        const auto shop = std::make_shared<const CompiledShop>(std::make_shared<Shop>(bench::shop_of(book)));
        const auto [ruled, rule] = best_rule(shop, objective);
        const Stopwatch watch;
        const std::size_t operations =
            plan_shop(*shop, {.objective = objective, .work = 0, .parallel = true}).operations.size();
        const double first = watch.seconds();
        const ShopPlan plan =
            plan_shop(*shop, {.objective = objective, .seconds = seconds, .parallel = true});
        fmt::print("{:<22}{:>11}{:>11}{:>12.0f}{:>6}{:>12.0f}{:>7.2f}{:>12.0f}{:>13.3f}\n", name, operations,
                   kObjectiveNames.at(static_cast<std::size_t>(objective)), ruled, rule, plan.value,
                   std::isfinite(ruled) ? plan.value / ruled : NAN, plan.lower_bound, first);
        std::fflush(stdout);
    }
}

}  // namespace

int main(int count, char** arguments) try {
    const std::string part = count > 1 ? arguments[1] : "";
    if (part == "table" && count > 2)
        return plan_table(arguments[2], count > 3 ? std::stod(arguments[3]) : 4), 0;
    if (part == "books") return plan_books(count > 2 ? std::stod(arguments[2]) : 4), 0;
    throw std::runtime_error(
        "usage: bench_shop_plan table CORPUS [SECONDS], or bench_shop_plan books [SECONDS]");
} catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
}
