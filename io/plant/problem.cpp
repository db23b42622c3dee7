#include "io/plant/problem.hpp"

#include <fmt/format.h>

#include "engine/control/robust.hpp"
#include "engine/shop/assumptions.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/spelling.hpp"
#include "io/formats/loaded_shop.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::string_view kHasNoEffect = " has no effect, as ";

}  // namespace

Problem::Problem(const Plant& plant, Scenario in_scenario, std::optional<std::uint64_t> state_limit,
                 const Listener& listener, Form form)
    : loaded(plant.loaded()),
      scenario(in_scenario),
      max_states(state_limit.value_or(kDefaultMaxStates)),
      shop(loaded->described_shop) {
    session_->listener = listener;
    for (const std::string& warning : loaded->warnings) warn(warning);
    if (shop && form == Form::shop) {
        refuse_if(scenario == Scenario::robust, "scenario",
                  "3 needs a controller of the shop's net, such as mpc");
        if (scenario == Scenario::ideal) shop = std::make_shared<const Shop>(ideal_shop(*shop));
        return;
    }
    loaded = with_shop_net(loaded);
    try {
        net = modelled = std::make_shared<const Net>(loaded->model);
    } catch (const InputError& error) {
        if (loaded->file.empty()) throw;
        Source{loaded->file}.fail(0, error.what());
    }
    if (scenario == Scenario::robust) net = std::make_shared<const Net>(robust_net(*modelled));
    if (scenario != Scenario::ideal) return;
    net = std::make_shared<const Net>(ideal_net(*modelled));
    for (const TransitionId t : modelled->uncontrollables()) {
        if (modelled->role(t) != Role::unknown) continue;
        warn(fmt::format(
            "the law of '{}' is unknown, so scenario 1 gives it a delay of 0. --delay gives another",
            modelled->name(t)));
        break;
    }
}

void Problem::warn_if_unused(bool is_given, std::string_view option, std::string_view reason) const {
    if (is_given) warn(fmt::format("--{}{}{}", option, kHasNoEffect, reason));
}

std::string_view unused_option_in(std::string_view warning) {
    const std::size_t end = warning.find(kHasNoEffect);
    return warning.starts_with("--") && end != std::string_view::npos ? warning.substr(2, end - 2) : "";
}

void refuse_if(bool is_given, std::string_view option, std::string_view reason) {
    if (is_given) throw InputError(fmt::format("--{} {}", option, reason));
}

std::vector<TransitionId> sequence_in(const Net& net, const std::string& text) {
    std::map<std::string_view, TransitionId> by_name;
    for (TransitionId t = 0; t < net.transition_count(); ++t) by_name[net.name(t)] = t;
    std::vector<TransitionId> sequence;
    const bool by_commas = text.find(',') != std::string::npos || by_name.contains(text);
    for (const auto& part : split_at(text, by_commas ? ',' : ' ')) {
        const std::string_view name = trimmed(part);
        if (name.empty()) continue;
        const auto found = by_name.find(name);
        if (found == by_name.end()) {
            throw InputError(fmt::format("--sequence names '{}', which is not a transition.{}", name,
                                         did_you_mean(name, names_of(net.model().transitions))));
        }
        sequence.push_back(found->second);
    }
    if (sequence.empty()) throw InputError("--sequence names no transition");
    return sequence;
}

std::vector<Step> steps_of(const Schedule& firings, const TimeScale& scale) {
    std::vector<Step> steps;
    steps.reserve(firings.size());
    for (const Firing& firing : firings) steps.push_back({firing.transition, scale.units(firing.time)});
    return steps;
}

Schedule schedule_of(std::span<const Step> steps, const TimeScale& scale) {
    Schedule firings;
    firings.reserve(steps.size());
    for (const Step& step : steps) firings.push_back({step.transition, scale.ticks(step.time)});
    return firings;
}

}  // namespace tokenrace::core
