#include <fmt/format.h>

#include "analysis/measure/averages.hpp"
#include "engine/support/spelling.hpp"
#include "sim/measure/net_gauge.hpp"

namespace tokenrace::core {
namespace {

constexpr double kTokenFloor = 0.01;
constexpr double kLeastFloor = 1e-30;

/// The plant goes on past its goal, unless the controller is one that steers towards it.
std::shared_ptr<const Net> measured_net(const MeasuredCase& one, bool is_long_run) {
    const Problem& problem = one.problem;
    const Net& net = *problem.net;
    const std::string& controller = one.controller.report.name;
    if (controller != "race" && controller != "custom") {
        if (is_long_run)
            problem.warn(
                fmt::format("{} steers towards the goal, and a run that reaches it stays there", controller));
        return problem.net;
    }
    if (!net.model().constraints.empty())
        problem.warn(
            "the constraints under `require` play no part in means and throughputs; --supervise enforces "
            "them");
    if (net.goal_kind() == Goal::Kind::none && net.model().constraints.empty()) return problem.net;
    if (is_long_run && net.goal_kind() != Goal::Kind::none && net.goal_kind() != Goal::Kind::deadlock)
        problem.warn("the goal plays no part in the long run");
    return std::make_shared<const Net>(endless_net(net));
}

TransitionId transition_named(const Net& net, const std::string& name) {
    const auto& all = net.model().transitions;
    const auto found = std::ranges::find(all, name, &Transition::name);
    if (found != all.end()) return static_cast<TransitionId>(found - all.begin());
    throw InputError(fmt::format("--throughput has '{}', which is not a transition.{}", name,
                                 did_you_mean(name, names_of(all))));
}

}  // namespace

Averages net_averages(const MeasuredCase& one, std::span<const Measure> measures, bool is_long_run) {
    Averages made{.net = measured_net(one, is_long_run)};
    const Net& net = *made.net;
    std::vector<Expression> expressions;
    std::vector<PlaceId> asked;  // places that must have a mean, even if they only count
    const auto add_throughput = [&](TransitionId t, double floor) {
        made.items.push_back(
            {{net.name(t), Measure::Kind::throughput}, std::size_t{net.place_count()} + t, floor});
        made.quantities.push_back({{}, t});
    };
    for (const Measure& measure : measures) {
        if (measure.kind == Measure::Kind::throughput)
            add_throughput(transition_named(net, measure.subject), 0);
        if (measure.kind != Measure::Kind::mean) continue;
        const Expression expression = one.expression("mean", measure.subject);
        const bool is_place = expression.postfix().size() == 1 && !expression.variables().empty();
        const std::size_t signal =
            is_place ? expression.variables()[0]
                     : std::size_t{net.place_count()} + net.transition_count() + expressions.size();
        if (!is_place) expressions.push_back(expression);
        // A condition on a counter settles, though the counter does not.
        if (!expression.is_condition())
            asked.insert(asked.end(), expression.variables().begin(), expression.variables().end());
        made.items.push_back({{measure.subject},
                              signal,
                              0,
                              expression.is_condition(),
                              !is_place && !expression.is_condition()});
        made.quantities.push_back({expression});
    }
    for (PlaceId p = 0; p < net.place_count(); ++p) {
        if (!is_long_run || !only_counts(net, p)) made.stocks.emplace_back(net.place_name(p), p);
        if (!measures.empty()) continue;
        made.items.push_back({{"#" + quoted_name(net.place_name(p))}, p, kTokenFloor});
        made.quantities.push_back({Expression(std::vector<Term>{{Operator::variable, p}})});
    }
    for (TransitionId t = 0; t < net.transition_count() && measures.empty(); ++t)
        add_throughput(t, kLeastFloor);  // a simulation raises it, by the others' throughputs
    made.gauged = [net = made.net, controller = one.controller.factory, options = one.run_options(),
                   expressions, asked] {
        GaugedPlant plant = gauged_net(net, controller, options, expressions);
        for (const PlaceId p : asked) plant.signals[p].kind = Signal::Kind::stock;
        return plant;
    };
    return made;
}

}  // namespace tokenrace::core
