#include "commands/plan/mean_durations.hpp"

#include <fmt/format.h>

#include "commands/plan/describe.hpp"
#include "commands/plan/planners.hpp"
#include "engine/control/plan_order.hpp"
#include "engine/net/law.hpp"
#include "engine/shop/mean_net.hpp"
#include "engine/shop/restart_time.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

/// Of the time limit, for the failure-blind plan.
constexpr double kBlindTimeShare = 0.4;

void add_mean_delays(const Net& plant, const MeanNet& mean, const Schedule& plan, Result& result) {
    std::vector<std::uint64_t> counts(plant.transition_count());
    for (const Firing& step : plan) ++counts[step.transition];
    std::vector<std::pair<std::string, Json>> delays;
    std::vector<std::pair<std::string, Json>> routing;
    Table table{"Durations that failures stretch", {"transition", "nominal", "mean", "firings"}, {}};
    for (const TransitionId t : mean.net.present()) {
        const double nominal = mean_of(plant.model().transitions[t].timing);
        if (!plant.is_move(t) && mean.delays[t] == nominal && counts[t] == 0) continue;
        delays.emplace_back(plant.name(t), mean.delays[t]);
        routing.emplace_back(plant.name(t), counts[t]);
        if (mean.delays[t] == nominal) continue;
        table.rows.push_back(
            {plant.name(t), number_text(nominal), number_text(mean.delays[t]), count_text(counts[t])});
    }
    result.json["mean_delays"] = Json::object_t(delays.begin(), delays.end());
    result.json["routing"] = Json::object_t(routing.begin(), routing.end());
    if (!table.rows.empty()) result.document.add(std::move(table));
}

void add_job_means(const Shop& shop, Result& result) {
    Table table{"One execution, with the shop to itself", {"job", "mean duration"}, {}};
    for (const ShopJob& job : shop.jobs) {
        const double mean = mean_job_duration(shop, job);
        result.json["jobs"][job.name]["mean_duration"] = mean;
        table.rows.push_back({job.name, number_text(mean)});
    }
    result.document.add(std::move(table));
}

void add_makespans(double on_means, double nominal, std::optional<double> naive, Result& result) {
    result.json["nominal_makespan"] = nominal;
    result.json["naive_makespan"] = naive ? Json(*naive) : Json();
    Document& document = result.document;
    document.headline =
        fmt::format("On mean durations the plan takes {} time units{}. With no failure it takes {}.",
                    number_text(on_means), result.json["optimal"] == true ? ", which is proved optimal" : "",
                    number_text(nominal));
    if (naive)
        document.headline +=
            fmt::format(" A plan that ignores failures takes {} on mean durations.", number_text(*naive));
    document.blocks.insert(document.blocks.begin(),
                           {Table{"",
                                  {},
                                  {{"D1: this plan, on mean durations", number_text(on_means)},
                                   {"D2: this plan, with no failure", number_text(nominal)},
                                   {"D3: the failure-blind plan, on mean durations",
                                    naive ? number_text(*naive) : "none found"}}},
                            Paragraph{"D1 is a makespan of means. For the mean makespan, which can be "
                                      "far from it, use: simulate --controller plan --durations mean"}});
}

}  // namespace

OptionSpecs durations_options() {
    return {{"durations",
             "KIND",
             "Plan on the nominal durations, or on their means under failures",
             "nominal",
             {"nominal", "mean"}}};
}

Result plan_on_mean_durations(const Problem& problem, const Request& request) {
    const Net& plant = *problem.net;
    const ShopLayout* shop = problem.loaded->shop.get();
    const MeanNet mean = mean_net(plant, shop);
    const TimeScale& scale = mean.net.scale();
    const Net nominal = without_failures(plant, mean.loops);

    PlanResult found = run_planner(mean.net, problem, request, mean.loops.empty() ? 1 : 1 - kBlindTimeShare);
    std::optional<double> naive;
    if (const PlanResult blind = mean.loops.empty() || !found.found
                                     ? found
                                     : run_planner(nominal, problem, request, kBlindTimeShare);
        blind.found) {
        Schedule stretched = transferred_plan(blind.plan, nominal, mean.net);
        naive = scale.units(makespan(stretched));
        found.timed_out = found.timed_out || blind.timed_out;
        if (makespan(stretched) < makespan(found.plan)) found.plan = std::move(stretched);
    }
    Result result = describe_plan(problem, request, mean.net, found);
    if (found.found) {
        add_makespans(scale.units(makespan(found.plan)),
                      nominal.scale().units(makespan(transferred_plan(found.plan, mean.net, nominal))), naive,
                      result);
    }
    add_mean_delays(plant, mean, found.plan, result);
    if (shop != nullptr) add_job_means(shop->shop, result);
    result.json["caveats"] = mean.caveats;
    for (const std::string& caveat : mean.caveats) result.document.say(caveat);
    return result;
}

}  // namespace tokenrace::core
