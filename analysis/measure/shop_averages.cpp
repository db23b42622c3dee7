#include <fmt/format.h>

#include "analysis/measure/averages.hpp"
#include "engine/expression/parser.hpp"
#include "engine/support/spelling.hpp"
#include "sim/measure/shop_gauge.hpp"

namespace tokenrace::core {
namespace {

/// The use of resources goes with the usual measures, and does not hold them up.
constexpr double kUseFloor = 1e9;
constexpr double kLeastShopFloor = 1e-30;

bool is_one_variable(const Expression& expression) {
    return expression.postfix().size() == 1 && !expression.variables().empty();
}

std::size_t job_named(const Shop& shop, const std::string& name) {
    const auto found = std::ranges::find(shop.jobs, name, &ShopJob::name);
    if (found != shop.jobs.end()) return found - shop.jobs.begin();
    throw InputError(
        fmt::format("--throughput has '{}', which is not a job.{} All jobs together are --mean throughput",
                    name, did_you_mean(name, names_of(shop.jobs))));
}

void add_usual_measures(const Shop& shop, Averages& made) {
    using Use = Measurement::Resource;
    constexpr std::array<Interval Use::*, ShopSignals::kUses> kFields{
        &Use::busy, &Use::setup, &Use::blocked, &Use::starved, &Use::down, &Use::off_shift, &Use::queue};
    const ShopSignals layout(shop);
    made.items = {{{"throughput"}, layout.of_all(ShopSignals::kThroughput), kLeastShopFloor},
                  {{"flow_time"}, layout.of_all(ShopSignals::kFlowTime), kLeastShopFloor},
                  {{"wip"}, layout.of_all(ShopSignals::kWip), kLeastShopFloor}};
    for (std::size_t r = 0; r < layout.resources; ++r) {
        for (std::size_t use = 0; use < kFields.size(); ++use)
            made.items.push_back({{shop.resources[r].name},
                                  ShopSignals::of_resource(r, use),
                                  kUseFloor,
                                  use != ShopSignals::kQueue,
                                  false,
                                  kFields.at(use)});
    }
}

}  // namespace

Expression parse_shop_expression(const Problem& problem, std::string_view text, bool may_count_events) {
    const Shop& shop = *problem.shop;
    const std::vector<std::string> names = shop_signal_names(shop);
    const auto find = [&](std::string_view name, bool) -> std::optional<Term> {
        const std::string wanted =
            name.starts_with('#') ? std::string(name.substr(1)) + ".queue" : std::string(name);
        const auto found = std::ranges::find(names, wanted);
        if (found == names.end()) return parameter_term(name, problem.loaded->parameters);
        return Term{Operator::variable, static_cast<std::uint32_t>(found - names.begin())};
    };
    const auto complain = [&](std::string_view name, bool) {
        return "is not a figure of the shop." + did_you_mean(name, names);
    };
    Expression expression = ExpressionParser(text, {find, complain}).whole();
    for (const std::uint32_t signal : expression.variables()) {
        if (ShopSignals(shop).is_momentary(signal) || (may_count_events && is_one_variable(expression)))
            continue;
        throw InputError(
            fmt::format("'{}', which has no value at an instant. --mean takes it alone, and a study's `show` "
                        "does arithmetic on it",
                        names[signal]));
    }
    return expression;
}

Averages shop_averages(const MeasuredCase& one, std::span<const Measure> measures, bool is_long_run) {
    const ShopSetup& setup = one.shop.value();
    const Shop& shop = *one.problem.shop;
    const ShopSignals layout(shop);
    if (is_long_run && !setup.plant->has_endless_jobs) {
        throw InputError(
            "every order of this shop comes to an end, so it has no long run. Give a job executions = "
            "\"inf\" or arrivals, "
            "ask about one time with --at, or use simulate");
    }
    Averages made;
    std::vector<Expression> expressions;
    std::vector<std::size_t> asked;  // counters that must have a mean
    for (const Measure& measure : measures) {
        if (measure.kind == Measure::Kind::throughput)
            made.items.push_back({{measure.subject, measure.kind},
                                  layout.of_job(job_named(shop, measure.subject), ShopSignals::kThroughput)});
        if (measure.kind != Measure::Kind::mean) continue;
        const Expression expression = one.expression("mean", measure.subject);
        const bool is_figure = is_one_variable(expression);
        made.items.push_back({{measure.subject},
                              is_figure ? expression.variables()[0] : layout.size() + expressions.size(),
                              0,
                              expression.is_condition(),
                              !is_figure && !expression.is_condition()});
        if (!is_figure) expressions.push_back(expression);
        if (!expression.is_condition())
            asked.insert(asked.end(), expression.variables().begin(), expression.variables().end());
    }
    if (measures.empty()) add_usual_measures(shop, made);
    made.stocks.emplace_back("wip", layout.of_all(ShopSignals::kWip));
    for (std::size_t r = 0; r < layout.resources; ++r)
        made.stocks.emplace_back(shop.resources[r].name + ".queue",
                                 ShopSignals::of_resource(r, ShopSignals::kQueue));
    made.gauged = [setup, expressions, asked] {
        GaugedPlant plant = gauged_shop(setup.plant, setup.policies, setup.run, expressions);
        for (const std::size_t signal : asked) {
            if (plant.signals[signal].kind == Signal::Kind::counter)
                plant.signals[signal].kind = Signal::Kind::stock;
        }
        return plant;
    };
    return made;
}

}  // namespace tokenrace::core
