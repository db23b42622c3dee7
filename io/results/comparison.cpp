#include "engine/shop/description.hpp"
#include "io/output/shop_clock.hpp"
#include "io/results/describe.hpp"
#include "io/results/phrases.hpp"
#include "io/results/shop_phrases.hpp"

namespace tokenrace::core {
namespace {

using ComparedCase = CaseComparison::Entry;

constexpr std::size_t kMostCasesShown = 25;

Json mean_json(const std::optional<Interval>& mean) {
    return {{"mean", mean ? Json(mean->value) : Json()}, {"ci95", mean ? ci95_json(*mean) : Json()}};
}

/// The mean number of orders that are late; nothing without due dates.
std::optional<double> late_orders(const Simulation& simulation) {
    std::optional<double> count;
    for (const OrderEstimate& order : simulation.orders) {
        if (order.late) count = count.value_or(0) + order.late->value;
    }
    return count;
}

Json case_json(const ComparedCase& one) {
    constexpr std::array kKinds{"unit", "repairs", "shift", "speed"};
    const Simulation& simulation = one.simulation;
    Json json{{"label", one.label},
              {"objective", mean_json(one.objective)},
              {"difference", mean_json(one.difference)}};
    json["difference"]["runs"] = one.paired_runs;
    if (one.improvement)
        json.update({{"resource", one.improvement->resource},
                     {"improvement", kKinds.at(static_cast<std::size_t>(one.improvement->kind))}});
    if (simulation.runs > 0)
        json.update({{"controller", simulation.controller.name}, {"reached", simulation.outcomes.reached}});
    if (simulation.duration) json["duration"] = mean_json(simulation.duration->mean);
    if (const std::optional<double> late = late_orders(simulation)) json["late_orders"] = *late;
    if (simulation.late) json["late"] = probability_json(*simulation.late);
    if (!simulation.error.empty()) json["error"] = simulation.error;
    return json;
}

class ComparisonWriter {
public:
    ComparisonWriter(const Problem& problem, const CaseComparison& result)
        : result_(result),
          first_(result.cases.front()),
          noun_(result.objective ? objective_noun(*result.objective) : "duration") {
        if (problem.shop) clock_ = ShopClock(*problem.shop);
        if (problem.shop && problem.shop->unit && result.objective != Objective::late)
            unit_ = " " + std::string(unit_symbol(*problem.shop->unit));
    }

    [[nodiscard]] std::string headline() const {
        const std::string text = given_headline();
        return result_.cases.back().improvement ? improvement_headline() + (text.empty() ? "" : " " + text)
                                                : text;
    }

    [[nodiscard]] Table table() const {
        const auto any = [&](const auto& holds) {
            return std::ranges::any_of(result_.cases, holds, &ComparedCase::simulation);
        };
        const bool has_dates = any([](const Simulation& one) { return late_orders(one).has_value(); });
        const bool has_deadline = any([](const Simulation& one) { return one.late.has_value(); });
        const bool has_losses = any([](const Simulation& one) { return one.outcomes.reached < one.runs; });
        const bool has_end = result_.objective.value_or(Objective::makespan) != Objective::makespan;
        Table table{
            fmt::format("{} of each case on the same random numbers, with 95% intervals",
                        count_text(first_.simulation.runs, "run")),
            {"case", fmt::format("mean {}{}", noun_, unit_.empty() ? "" : " (" + unit_.substr(1) + ")"),
             "minus the first", "change"}};
        for (const auto& [is_shown, title] : {std::pair(has_dates, "late orders"),
                                              {has_end, "mean end"},
                                              {has_deadline, "misses the deadline"},
                                              {has_losses, "runs that finished"}}) {
            if (is_shown) table.header.emplace_back(title);
        }
        for (const ComparedCase& one : result_.cases) {
            if (one.improvement && table.rows.size() >= kMostCasesShown) {
                table.title +=
                    fmt::format(" ({} of {}; --json has all)", table.rows.size(), result_.cases.size());
                break;
            }
            const Simulation& simulation = one.simulation;
            const bool has_difference = &one != &first_ && one.difference;
            std::vector<std::string>& row = table.rows.emplace_back(std::vector<std::string>{
                one.label, one.objective ? estimate_text(*one.objective) : "no answer",
                has_difference ? estimate_text(*one.difference) : "",
                has_difference ? share_text(one.difference->value, true) : ""});
            const std::optional<double> late = late_orders(simulation);
            if (has_dates) row.push_back(late ? fmt::format("{:.1f}", *late) : "");
            if (has_end)
                row.push_back(simulation.duration ? clock_.end_text(simulation.duration->mean.value) : "");
            if (has_deadline) row.push_back(simulation.late ? estimate_text(*simulation.late) : "");
            if (has_losses) row.push_back(count_text(simulation.outcomes.reached));
        }
        return table;
    }

    [[nodiscard]] Chart chart() const {
        Spreads spreads{
            std::nullopt,
            fmt::format("change in the mean {}{}", noun_, unit_.empty() ? "" : " (" + unit_.substr(1) + ")"),
            "better, or no clear difference", "worse"};
        for (const ComparedCase& one : std::span(result_.cases).subspan(1)) {
            if (!one.difference || spreads.rows.size() + 1 == kMostCasesShown) continue;
            const Interval change = *one.difference;
            const bool is_bounded = std::isfinite(change.half_width());
            spreads.rows.push_back({one.label, is_bounded ? change.low : change.value, change.value,
                                    is_bounded ? change.high : change.value, std::nullopt, change.low > 0,
                                    share_text(change.value, true),
                                    fmt::format("{}\n{}{}", one.label, estimate_text(change), unit_)});
        }
        return {
            result_.cases.back().improvement ? "The improvements, ranked" : "Differences from the first case",
            fmt::format("Each case minus '{}', with its 95% interval. Further left is better.", first_.label),
            std::move(spreads)};
    }

private:
    /// Of the first case's mean.
    [[nodiscard]] std::string share_text(double change, bool with_sign) const {
        if (!first_.objective || first_.objective->value == 0) return "";
        const double share = 100 * change / first_.objective->value;
        return with_sign ? fmt::format("{:+.1f}%", share) : fmt::format(" ({:.1f}%)", std::abs(share));
    }

    /// "lowers the mean makespan by 12.0 ± 0.4 min (3.1%)"
    [[nodiscard]] std::string effect_text(Interval change) const {
        const bool is_gain = change.value < 0;
        if (is_gain) change = {-change.value, -change.high, -change.low};
        return fmt::format("{} the mean {} by {}{}{}", is_gain ? "lowers" : "raises", noun_,
                           estimate_text(change), unit_, share_text(change.value, false));
    }

    [[nodiscard]] std::string given_headline() const {
        const ComparedCase* best = nullptr;
        Interval change;
        std::size_t others = 0;
        for (const ComparedCase& one : std::span(result_.cases).subspan(1)) {
            if (one.improvement) break;
            ++others;
            if (one.difference && (best == nullptr || one.difference->value < change.value))
                best = &one, change = *one.difference;
        }
        if (best == nullptr)
            return others == 0
                       ? ""
                       : fmt::format("No other case finishes in a run in which '{}' does.", first_.label);
        const bool is_partial = best->paired_runs < first_.simulation.runs;
        const std::string scope = is_partial ? fmt::format(", in the {} in which both finished",
                                                           count_text(best->paired_runs, "run"))
                                             : "";
        const std::string subject = others > 1 ? fmt::format("'{}', the best of the others,", best->label)
                                               : fmt::format("'{}'", best->label);
        if (change.high < 0 || change.low > 0)
            return fmt::format("Against '{}', {} {}{}.", first_.label, subject, effect_text(change), scope);
        return fmt::format("Against '{}', {} makes no {}difference to the mean {}{}.", first_.label, subject,
                           change.half_width() > 0 ? "clear " : "", noun_, scope);
    }

    [[nodiscard]] std::string improvement_headline() const {
        const auto best = std::ranges::find_if(
            result_.cases, [](const ComparedCase& one) { return one.improvement.has_value(); });
        if (first_.objective && first_.objective->value == 0 &&
            result_.objective.value_or(Objective::makespan) != Objective::makespan)
            return fmt::format(
                "The mean {} is 0 as it is, so nothing can lower it. --objective makespan shows what holds "
                "the end back.",
                noun_);
        if (!result_.bottleneck || !best->difference)
            return fmt::format("No one improvement clearly lowers the mean {}.", noun_);
        const Interval gain = best->difference.value_or(Interval{});
        std::string text = fmt::format("The bottleneck is {}: '{}' {}.", *result_.bottleneck, best->label,
                                       effect_text(gain));
        const auto next = std::find_if(best, result_.cases.end(), [&](const ComparedCase& one) {
            return one.improvement && one.improvement->resource != result_.bottleneck;
        });
        if (next != result_.cases.end() && next->difference.value_or(Interval{0, 0, 0}).low <= gain.high)
            text += fmt::format(" These runs cannot tell it from '{}'.", next->label);
        return text;
    }

    const CaseComparison& result_;
    const ComparedCase& first_;
    std::string_view noun_;
    std::string unit_;
    ShopClock clock_;
};

}  // namespace

void describe(const Problem& problem, const Settings& settings, const CaseComparison& result,
              Answer& answer) {
    const ComparedCase& first = result.cases.front();
    Json& json = answer.json;
    json["objective"] = {{"name", result.objective
                                      ? kObjectiveNames.at(static_cast<std::size_t>(*result.objective))
                                      : "duration"}};
    if (problem.shop && problem.shop->unit) json["unit"] = unit_symbol(*problem.shop->unit);
    json["runs"] = first.simulation.runs;
    json["cases"] = Json::array();
    for (const ComparedCase& one : result.cases) json["cases"].push_back(case_json(one));
    if (result.cases.back().improvement)
        json["bottleneck"] = result.bottleneck ? Json(*result.bottleneck) : Json();
    const ComparisonWriter writer(problem, result);
    answer.document.title = title_of(problem, "comparison");
    answer.document.add(writer.table());
    if (problem.shop && result.cases.back().improvement) {
        answer.document.say(fmt::format(
            "Every improvement is run under {}, as the first case is, so the means can differ from those of "
            "another controller. To see what a change gains with a policy that is fitted to it, name it with "
            "--case. A shift more is eight hours after the end of each working day.",
            first.simulation.controller.name));
    }
    if (!first.objective)
        return answer.give_up(fmt::format("in case '{}': {}", first.label, first.simulation.error));
    answer.document.headline = writer.headline();
    if (settings.outputs.wants_charts() && result.cases.size() > 1)
        answer.document.blocks.insert(answer.document.blocks.begin(), writer.chart());
}

}  // namespace tokenrace::core
