#include "io/figures/figures.hpp"
#include "io/results/controller.hpp"
#include "io/results/describe.hpp"
#include "io/results/files.hpp"
#include "io/results/phrases.hpp"
#include "io/results/shop_simulation.hpp"
#include "io/shop_pages/pages.hpp"

namespace tokenrace::core {
namespace {

void describe_durations(const Simulation::Durations& summary, Json& json, Table& table) {
    json["duration"] = {{"mean", summary.mean.value},
                        {"std", summary.standard_deviation},
                        {"ci95", ci95_json(summary.mean)},
                        {"min", summary.min},
                        {"max", summary.max},
                        {"p50", summary.p50},
                        {"p90", summary.p90},
                        {"p99", summary.p99}};
    if (summary.doubtful) json["duration"]["doubtful"] = true;
    table.rows = {{"mean duration", estimate_text(summary.mean)},
                  {"standard deviation", number_text(summary.standard_deviation)},
                  {"shortest", number_text(summary.min)},
                  {"median", number_text(summary.p50)},
                  {"90% done by", number_text(summary.p90)},
                  {"99% done by", number_text(summary.p99)},
                  {"longest", number_text(summary.max)}};
}

void describe_runs(const Simulation& result, const SimulationOptions& options, Answer& answer) {
    Json& json = answer.json;
    Document& document = answer.document;
    const Simulation::Outcomes& ends = result.outcomes;
    json.update({{"controller", result.controller.name}, {"runs", result.runs}, {"seed", options.seed}});
    json["outcomes"] = {{"reached", ends.reached},
                        {"deadlock", ends.deadlock},
                        {"blocked", ends.blocked},
                        {"violated", ends.violated},
                        {"cut_off", ends.cut_off}};
    json["duration"] = nullptr;
    Table table{fmt::format("{}, with 95% intervals", count_text(result.runs, "run"))};
    if (result.duration) {
        describe_durations(*result.duration, json, table);
        document.headline = fmt::format("Under {}, the goal takes {} time units on average.",
                                        result.controller.name, estimate_text(result.duration->mean));
    }
    if (ends.reached > 0 && ends.reached < result.runs) {
        const std::string note =
            fmt::format("Durations cover only the {} of {} that reached the goal; the rest: {}.",
                        count_text(ends.reached), count_text(result.runs, "run"), other_outcomes_text(ends));
        json["note"] = note;
        document.headline += " " + note;
    }
    table.rows.push_back({"runs that reached the goal", count_text(ends.reached)});
    json["deviation"] = probability_json(result.deviation);
    table.rows.push_back({"probability of a deviation", estimate_text(result.deviation)});
    if (result.late && options.deadline) {
        const std::string deadline = number_text(*options.deadline), late = estimate_text(*result.late);
        json["late"] = probability_json(*result.late);
        json["late"].update({{"deadline", *options.deadline}, {"undecided", result.undecided}});
        table.rows.push_back({"probability of missing " + deadline, late});
        document.headline +=
            fmt::format(" The deadline of {} is missed with probability {}.", deadline, late);
    }
    json.update({{"firings", result.firings}, {"guesses", result.guesses}});
    table.rows.push_back({"firings in a run", number_text(static_cast<double>(result.firings) /
                                                          static_cast<double>(result.runs))});
    document.add(std::move(table));
    if (result.late && options.deadline && result.late->value == 0)
        document.say(hint_of_rare_lateness(*options.deadline));
    if (result.guesses > 0) {
        document.say(fmt::format(
            "In {} the controller met its search limit (--max-states) and went on with its best guess.",
            count_text(result.guesses, "decision")));
    }
    if (!options.precision) return;
    json["precision"] = {{"wanted", *options.precision}, {"met", result.precision_met}};
    if (!result.precision_met) {
        document.say(fmt::format("The precision of {} was not met in {}.", number_text(*options.precision),
                                 count_text(result.runs, "run")));
    }
}

void describe_resources(const Simulation::Usage& usage, Answer& answer) {
    const auto percent = [](double share) { return fmt::format("{:.1f}%", 100 * share); };
    Table table{"Resources: share of the time",
                {"resource", "count", "busy", "productive", "blocked", "down", "idle"}};
    Json& json = answer.json["usage"];
    json["resources"] = Json::array();
    std::pair<double, std::string> tightest;
    for (const Simulation::ResourceUsage& use : usage.resources) {
        const auto share = [&](double part) { return usage.time > 0 ? part / (usage.time * use.count) : 0; };
        json["resources"].push_back({{"name", use.name},
                                     {"count", use.count},
                                     {"idle", use.idle},
                                     {"busy", use.busy},
                                     {"blocked", use.blocked},
                                     {"down", use.down},
                                     {"productive", use.productive},
                                     {"utilisation", share(use.busy)}});
        table.rows.push_back({use.name, count_text(use.count)});
        for (const double part : {use.busy, use.productive, use.blocked, use.down, use.idle})
            table.rows.back().push_back(percent(share(part)));
        if (use.busy > 0 && share(use.busy + use.down) > tightest.first)
            tightest = {share(use.busy + use.down), use.name};
    }
    if (tightest.first == 0) return;
    json["bottleneck"] = tightest.second;
    answer.document.add(std::move(table));
    answer.document.say(fmt::format("The busiest resource is '{}', which is busy or down {} of the time.",
                                    tightest.second, percent(tightest.first)));
}

/// Puts each of `means` in `json` and in `table`, under the name of its node.
template <class Nodes>
Table named_means(const Nodes& nodes, std::span<const double> means, Json& json, Table table) {
    std::vector<std::pair<std::string, Json>> entries;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        entries.emplace_back(nodes[i].name, means[i]);
        table.rows.push_back({nodes[i].name, number_text(means[i])});
    }
    json = Json::object_t(entries.begin(), entries.end());
    return table;
}

void describe_usage(const Problem& problem, const Simulation::Usage& usage, Answer& answer) {
    Json& json = answer.json["usage"];
    if (problem.is_shop_alone()) {
        json = {{"firings", Json::object()}, {"tokens", Json::object()}};
        return describe_resources(usage, answer);
    }
    const Model& model = problem.net->model();
    Table firings = named_means(model.transitions, usage.firings, json["firings"],
                                {"Firings", {"transition", "mean in a run"}});
    Table tokens =
        named_means(model.places, usage.tokens, json["tokens"], {"Tokens", {"place", "mean over time"}});
    if (problem.loaded->shop) return describe_resources(usage, answer);
    answer.document.add(std::move(firings));
    answer.document.add(std::move(tokens));
}

/// The blocks of the answer from `details` on are those that the page does not tell in its own way.
void add_shop_outputs(const Problem& problem, const Settings& settings, const Simulation& result,
                      std::ptrdiff_t details, Answer& answer) {
    const Outputs& outputs = settings.outputs;
    if (outputs.orders)
        write_table_file(*outputs.orders, simulated_orders_table(*problem.shop, result.orders));
    if (outputs.schedule && !result.nominal)
        throw NoAnswer("there is no schedule, as the run without failures does not end");
    if (outputs.schedule && result.nominal)
        write_table_file(*outputs.schedule, schedule_table(*problem.shop, shown_schedule(*result.nominal)));
    if (!outputs.wants_charts() || !problem.is_shop_alone()) return;
    const std::vector<Block>& blocks = answer.document.blocks;
    Document& page = answer.page.emplace(simulation_page(problem.shop, result));
    page.title = answer.document.title;
    if (answer.json.contains("note")) page.headline += " " + answer.json["note"].get<std::string>();
    if (!problem.shop->start) add_simulation_figures(page, problem, result, settings.simulation.deadline);
    page.add(blocks.front());
    page.blocks.insert(page.blocks.end(), blocks.begin() + details, blocks.end());
}

}  // namespace

void describe(const Problem& problem, const Settings& settings, const Simulation& result, Answer& answer) {
    answer.document.title = title_of(problem, "simulation");
    describe_runs(result, settings.simulation, answer);
    if (problem.shop) describe_shop_runs(problem, settings.simulation, result, answer);
    const auto shop_blocks = std::ssize(answer.document.blocks);
    describe_controller(result.controller, settings.simulation.controller, answer);
    if (result.usage) describe_usage(problem, *result.usage, answer);
    if (problem.shop && result.duration) add_shop_outputs(problem, settings, result, shop_blocks, answer);
    if (settings.outputs.wants_charts() && !answer.page)
        add_simulation_figures(answer.document, problem, result, settings.simulation.deadline);
    if (const auto& path = settings.outputs.trace) {
        problem.is_shop_alone() ? write_shop_traces(*path, *problem.shop, result.traces)
                                : write_traces(*path, *problem.net, result.traces);
    }
    if (!result.error.empty()) answer.give_up(result.error);
}

}  // namespace tokenrace::core
