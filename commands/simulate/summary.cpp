#include "commands/simulate/summary.hpp"

#include <fmt/format.h>

#include <set>

#include "commands/inspect/state_space.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

/// This many firings at one instant, at the end of a run that was cut off, show a cycle without delay.
constexpr std::size_t kInstantFirings = 100;

std::string outcomes_text(const Tally& tally) {
    std::vector<std::string> parts;
    for (std::size_t i = 1; i < kOutcomeNames.size(); ++i) {
        if (tally.outcomes[i] > 0)
            parts.push_back(fmt::format("{} {}", count_text(tally.outcomes[i]), kOutcomeNames[i]));
    }
    return fmt::format("{}", fmt::join(parts, ", "));
}

void add_durations(const DurationSummary& summary, Json& json, Table& table) {
    json["duration"] = {{"mean", summary.mean.value},
                        {"std", summary.deviation},
                        {"ci95", {summary.mean.low, summary.mean.high}},
                        {"min", summary.least},
                        {"max", summary.most},
                        {"p50", summary.p50},
                        {"p90", summary.p90},
                        {"p99", summary.p99}};
    table.rows = {{"mean duration", estimate_text(summary.mean)},
                  {"standard deviation", number_text(summary.deviation)},
                  {"shortest", number_text(summary.least)},
                  {"median", number_text(summary.p50)},
                  {"90% done by", number_text(summary.p90)},
                  {"99% done by", number_text(summary.p99)},
                  {"longest", number_text(summary.most)}};
}

std::string why_cut_off(const Net& net, const Arm& arm) {
    Schedule firings;
    if (arm.simulators()->trace(0, firings).outcome != Outcome::cut_off) return "";
    if (firings.size() < kInstantFirings ||
        firings[firings.size() - kInstantFirings].time != makespan(firings)) {
        return ". Runs are cut off at --max-firings or --max-time, or as soon as they can only go on for "
               "ever";
    }
    std::set<TransitionId> cycle;
    for (const Firing& step : std::span(firings).last(kInstantFirings)) cycle.insert(step.transition);
    return fmt::format(". A zero-delay cycle fires again and again at time {}, with no time passing: {}",
                       number_text(net.scale().units(makespan(firings))),
                       names_text(net, std::vector(cycle.begin(), cycle.end())));
}

}  // namespace

OptionSpec runs_option() {
    return {"runs", "N", "How many runs to simulate", "10000"};
}

Json probability_json(const Estimate& estimate) {
    return {{"probability", estimate.value}, {"ci95", {estimate.low, estimate.high}}};
}

std::string estimate_text(const Estimate& estimate) {
    return interval_text(estimate.value, estimate.low, estimate.high);
}

void add_summary(const Net& net, const Tally& tally, std::string_view controller,
                 std::optional<double> deadline, Result& result) {
    Json& json = result.json;
    Document& document = result.document;
    for (std::size_t i = 0; i < kOutcomeNames.size(); ++i) {
        json["outcomes"][std::string(kOutcomeNames[i])] = tally.outcomes[i];
    }
    const std::uint64_t reached = tally.count(Outcome::reached);
    Table table{fmt::format("{}, with 95% intervals", count_text(tally.runs, "run"))};
    json["duration"] = nullptr;
    if (reached > 0) {
        const DurationSummary summary = summarise_durations(tally, net.scale());
        add_durations(summary, json, table);
        document.headline = fmt::format("Under {}, the goal takes {} time units on average.", controller,
                                        estimate_text(summary.mean));
    }
    if (reached > 0 && reached < tally.runs) {
        const std::string note =
            fmt::format("Durations cover only the {} of {} that reached the goal; the rest: {}.",
                        count_text(reached), count_text(tally.runs, "run"), outcomes_text(tally));
        json["note"] = note;
        document.headline += " " + note;
    }
    table.rows.push_back({"runs that reached the goal", count_text(reached)});
    const Estimate deviation = proportion(tally.deviated, tally.runs);
    json["deviation"] = probability_json(deviation);
    table.rows.push_back({"probability of a deviation", estimate_text(deviation)});
    if (deadline) {
        const Estimate late = proportion(tally.late, tally.runs);
        json["late"] = probability_json(late);
        json["late"]["deadline"] = *deadline;
        table.rows.push_back({"probability of missing " + number_text(*deadline), estimate_text(late)});
        document.headline += fmt::format(" The deadline of {} is missed with probability {}.",
                                         number_text(*deadline), estimate_text(late));
    }
    json["firings"] = tally.firings;
    json["guesses"] = tally.guesses;
    table.rows.push_back({"firings in a run",
                          number_text(static_cast<double>(tally.firings) / static_cast<double>(tally.runs))});
    document.add(std::move(table));
    if (tally.guesses > 0) {
        document.say(fmt::format(
            "In {} the controller met its search limit (--max-states) and went on with its best guess.",
            count_text(tally.guesses, "decision")));
    }
}

std::string why_none_reached(const Net& net, const Arm& arm, const Tally& tally) {
    const std::string reason = fmt::format("no run reached the goal ({})", outcomes_text(tally));
    if (tally.count(Outcome::cut_off) > 0) return reason + why_cut_off(net, arm);
    return tally.firings == 0 ? reason + ": it is unreachable from the initial marking" : reason;
}

}  // namespace tokenrace::core
