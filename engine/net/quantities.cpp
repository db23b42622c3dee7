#include "engine/net/quantities.hpp"

#include <fmt/format.h>

#include "engine/net/marking_expressions.hpp"

namespace tokenrace::core {
namespace {

std::string some_names(const Net& net, const std::vector<TransitionId>& transitions) {
    constexpr std::size_t kMostNames = 8;
    std::vector<std::string> names;
    for (std::size_t i = 0; i < transitions.size() && i <= kMostNames; ++i)
        names.push_back(i == kMostNames ? "others" : "'" + net.name(transitions[i]) + "'");
    return fmt::format("{}", fmt::join(names, ", "));
}

}  // namespace

double finite_value(const Expression& expression, std::string_view owner, const Net& net,
                    MarkingView marking) {
    const double value = expression(marking);
    if (!std::isfinite(value)) refuse_value(owner, expression, value, "finite", net.model(), marking);
    return value;
}

Arrival::Verdict Arrival::at(const Net& net, MarkingView marking) const {
    if (target && finite_value(*target, "the event is", net, marking) != 0) return Verdict::hit;
    if (!net.satisfies_constraints(marking)) return Verdict::missed;
    if (net.is_goal(marking)) return target ? Verdict::missed : Verdict::hit;
    return before && finite_value(*before, "--before is", net, marking) != 0 ? Verdict::missed
                                                                             : Verdict::open;
}

std::vector<PlaceId> places_changed_by(const Net& net, TransitionId t) {
    std::vector<PlaceId> places;
    if (const TransitionExpressions* own = net.expressions(t)) places = own->places_changed();
    for (const Arc& change : net.changes(t)) places.push_back(change.place);
    std::ranges::sort(places);
    places.erase(std::unique(places.begin(), places.end()), places.end());
    return places;
}

bool only_counts(const Net& net, PlaceId p) {
    return net.watchers(p).empty();
}

Net endless_net(const Net& net) {
    Model model = net.model();
    model.goal = {};
    model.constraints.clear();
    return Net(std::move(model)).with_roles(net.roles());
}

Net without_inflow(const Net& net, const std::vector<bool>& dropped) {
    Model model = net.model();
    const auto is_dropped = [&](const auto& arc) { return dropped[arc.place]; };
    for (Transition& transition : model.transitions) {
        std::erase_if(transition.outputs, is_dropped);
        std::erase_if(transition.expressions.outputs, is_dropped);
    }
    return Net(std::move(model)).with_roles(net.roles());
}

TimelessTrap::TimelessTrap(const Net& net, const std::vector<TransitionId>& transitions, MarkingView marking)
    : NoAnswer(
          fmt::format("time stands still in a trap of immediate transitions: from {}, {} can fire for ever",
                      marking_in_words(net.model(), marking), some_names(net, transitions))) {}

}  // namespace tokenrace::core
