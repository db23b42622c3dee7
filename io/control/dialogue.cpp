#include "io/control/dialogue.hpp"

#include <fmt/format.h>

#include "engine/support/interrupt.hpp"
#include "engine/support/spelling.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {

ControlDialogue::ControlDialogue(const Net& net, const ControllerFactory& controller, Memory memory,
                                 std::uint64_t seed)
    : net_(&net), run_(net, controller ? controller() : nullptr, memory, seed) {
    for (TransitionId t = 0; t < net.transition_count(); ++t) by_name_.emplace(net.name(t), t);
}

std::string ControlDialogue::advice() const {
    const auto& [decision, due, outcome] = run_.advice();
    const bool fires = decision.transition != kNoTransition;
    const std::string_view status = outcome ? kOutcomeNames.at(static_cast<std::size_t>(*outcome))
                                    : fires ? "fire"
                                            : "wait";
    Json reply{{"format", kResultFormat},
               {"status", status},
               {"now", shortest_decimal(net_->scale(), run_.now())},
               {"transition", fires ? Json(net_->name(decision.transition)) : Json()},
               {"due", fires ? Json(shortest_decimal(net_->scale(), due)) : Json()}};
    if (decision.guessed) reply["guessed"] = true;
    return one_line(reply);
}

std::string ControlDialogue::answer(std::string_view line) {
    ++lines_;
    try {
        const Firing firing = firing_in(line);
        run_.observe(firing.transition, firing.time);
    } catch (const Interrupted&) {
        throw;
    } catch (const Error& error) {
        return refusal_line(lines_, error.what());
    }
    return advice();
}

Firing ControlDialogue::firing_in(std::string_view line) const {
    static const LineForm form{{"transition", "time", "format"}, R"({"transition": "T1", "time": 2.5})"};
    const Json object = object_in_line(line, form);
    const Json name = object.value("transition", Json());
    const Json time = object.value("time", Json());
    if (!name.is_string()) throw InputError("it needs 'transition', a name in quotes");
    if (!time.is_number() || time.get<double>() < 0)
        throw InputError("it needs 'time', a number of at least 0");
    const auto found = by_name_.find(name.get_ref<const std::string&>());
    if (found == by_name_.end()) {
        const std::string shown = shortened(name.get_ref<const std::string&>());
        throw InputError(fmt::format("'{}' is not a transition.{}", shown,
                                     did_you_mean(shown, names_of(net_->model().transitions))));
    }
    return {found->second, net_->scale().ticks(time.get<double>())};
}

}  // namespace tokenrace::core
