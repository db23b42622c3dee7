#include "engine/net/check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "engine/net/law.hpp"
#include "engine/support/limits.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

enum class Parallel { add, largest, smallest };

void merge_arcs(std::vector<Arc>& arcs, Parallel rule, const Model& model, const std::string& owner) {
    std::ranges::stable_sort(arcs, {}, &Arc::place);
    std::vector<Arc> merged;
    for (const Arc& arc : arcs) {
        if (arc.place >= model.places.size()) {
            throw InputError(fmt::format("{} names place number {}, which does not exist", owner, arc.place));
        }
        if (merged.empty() || merged.back().place != arc.place) {
            merged.push_back(arc);
            continue;
        }
        Tokens& weight = merged.back().weight;
        if (rule == Parallel::largest) weight = std::max(weight, arc.weight);
        if (rule == Parallel::smallest) weight = std::min(weight, arc.weight);
        if (rule == Parallel::add && __builtin_add_overflow(weight, arc.weight, &weight)) {
            throw InputError(fmt::format("{} gives '{}' a weight past the limit of {} tokens", owner,
                                         model.places[arc.place].name, kMaxTokens));
        }
    }
    arcs = std::move(merged);
}

void check_token_arcs(std::vector<Arc>& arcs, Parallel rule, const Model& model, const std::string& owner) {
    const Tokens least = rule == Parallel::smallest ? 1 : 0;
    for (const Arc& arc : arcs) {
        if (arc.weight < least) {
            throw InputError(fmt::format("{} has a weight of {}; the least is {}", owner, arc.weight, least));
        }
    }
    merge_arcs(arcs, rule, model, owner);
    std::erase_if(arcs, [](const Arc& arc) { return arc.weight == 0; });
}

template <class Node>
void check_names(const std::vector<Node>& nodes, std::string_view kind, std::size_t most) {
    if (nodes.size() > most) {
        throw InputError(fmt::format("the net has {} {}s; the limit is {}", nodes.size(), kind, most));
    }
    std::unordered_set<std::string_view> seen;
    for (const Node& node : nodes) {
        if (node.name.empty()) throw InputError(fmt::format("a {} has no name", kind));
        if (!seen.insert(node.name).second) {
            throw InputError(fmt::format("two {}s are named '{}'", kind, node.name));
        }
    }
}

/// Parallel inputs or outputs become one arc, whose weight is their sum.
void check_variable_arcs(std::vector<VariableArc>& arcs, bool adds, const Model& model,
                         const std::string& owner) {
    std::ranges::stable_sort(arcs, {}, &VariableArc::place);
    std::vector<VariableArc> merged;
    for (VariableArc& arc : arcs) {
        if (arc.place >= model.places.size()) {
            throw InputError(fmt::format("{} names place number {}, which does not exist", owner, arc.place));
        }
        if (adds && !merged.empty() && merged.back().place == arc.place) {
            merged.back().weight = fmt::format("({}) + ({})", merged.back().weight, arc.weight);
        } else {
            merged.push_back(std::move(arc));
        }
    }
    arcs = std::move(merged);
}

void check_transition(Transition& transition, const Model& model) {
    const std::string owner = fmt::format("transition '{}'", transition.name);
    check_token_arcs(transition.inputs, Parallel::add, model, owner);
    check_token_arcs(transition.outputs, Parallel::add, model, owner);
    check_token_arcs(transition.reads, Parallel::largest, model, owner);
    check_token_arcs(transition.inhibitors, Parallel::smallest, model, owner);
    Expressions& expressions = transition.expressions;
    check_variable_arcs(expressions.inputs, true, model, owner);
    check_variable_arcs(expressions.outputs, true, model, owner);
    check_variable_arcs(expressions.reads, false, model, owner);
    check_variable_arcs(expressions.inhibitors, false, model, owner);
    if (!expressions.rate.empty()) transition.timing = {Law::exponential, {1}};
    if (const auto fault = timing_fault(transition.timing)) throw InputError(owner + " has " + *fault);
    if (transition.servers < 1) {
        throw InputError(fmt::format("{} has {} servers; the least is 1", owner, transition.servers));
    }
    if (!(transition.weight >= 0 && transition.weight <= 1e100)) {
        throw InputError(fmt::format("{} has weight {}; it must be 0 to 1e100", owner, transition.weight));
    }
}

}  // namespace

Model checked(Model model) {
    check_names(model.places, "place", kMaxPlaces);
    check_names(model.transitions, "transition", kMaxTransitions);
    for (const Place& place : model.places) {
        if (place.tokens < 0) {
            throw InputError(fmt::format("place '{}' starts with {} tokens", place.name, place.tokens));
        }
    }
    for (Transition& transition : model.transitions) check_transition(transition, model);
    check_token_arcs(model.goal.tokens, Parallel::add, model, "the goal");
    for (Constraint& constraint : model.constraints) {
        merge_arcs(constraint.terms, Parallel::add, model, "a constraint");
        std::int64_t total = 0;  // bounded so that no marking overflows the weighted sum
        for (const Arc& term : constraint.terms) total += std::abs(std::int64_t{term.weight});
        if (total > kMaxTokens) {
            throw InputError(fmt::format("a constraint's weights add up past the limit of {}", kMaxTokens));
        }
    }
    return model;
}

}  // namespace tokenrace::core
