#include "engine/net/marking_expressions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/expression/parser.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/spelling.hpp"
#include "engine/support/text.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostPlacesInWords = 24;
constexpr double kLargestAmount = 1e100;

}  // namespace

PlaceIndex index_places(const Model& model) {
    PlaceIndex index;
    for (PlaceId p = 0; p < model.places.size(); ++p) index.emplace(model.places[p].name, p);
    return index;
}

Expression parse_marking_expression(std::string_view text, const PlaceIndex& places,
                                    const Parameters& parameters) {
    const auto find = [&](std::string_view name, bool /*is_factor*/) -> std::optional<Term> {
        const auto place = name.starts_with('#') ? places.find(name.substr(1)) : places.end();
        if (place != places.end()) return Term{Operator::variable, place->second};
        return parameter_term(name, parameters);
    };
    const auto complain = [&](std::string_view name, bool /*is_factor*/) {
        if (places.contains(name))
            return fmt::format("is a place. Write #{} for its tokens", quoted_name(name));
        std::vector<std::string> known;
        if (name.starts_with('#')) {
            for (const auto& entry : places) known.push_back("#" + entry.first);
            return "is not a place." + did_you_mean(name, known);
        }
        for (const auto& entry : parameters) known.push_back(entry.first);
        return "is not a number or a parameter." + did_you_mean(name, known);
    };
    return ExpressionParser(text, {find, complain}).whole();
}

std::string marking_expression_text(const Expression& expression, const Model& model) {
    return expression.text([&](PlaceId p) { return "#" + quoted_name(model.places[p].name); });
}

std::string marking_in_words(const Model& model, std::span<const Tokens> marking) {
    std::vector<std::string> terms;
    for (PlaceId p = 0; p < marking.size() && terms.size() <= kMostPlacesInWords; ++p) {
        if (marking[p] == 0) continue;
        const std::string name = shortened(model.places[p].name);
        terms.push_back(marking[p] == 1 ? name : fmt::format("{}*{}", marking[p], name));
    }
    if (terms.size() > kMostPlacesInWords) terms.back() = "...";
    return terms.empty() ? "the empty marking" : fmt::format("the marking {}", fmt::join(terms, " + "));
}

void refuse_value(std::string_view owner, const Expression& expression, double value, std::string_view wanted,
                  const Model& model, std::span<const Tokens> marking) {
    const std::string text = shortened(marking_expression_text(expression, model));
    const std::string where = marking_in_words(model, marking);
    if (std::isnan(value)) {
        throw InputError(fmt::format("{} \"{}\", which {} at {}", owner, text,
                                     expression.why_undefined([&](PlaceId p) { return marking[p]; }), where));
    }
    throw InputError(
        fmt::format("{} \"{}\", which is {} at {}; it must be {}", owner, text, value, where, wanted));
}

TransitionExpressions::TransitionExpressions(const Model& model, TransitionId t, const PlaceIndex& places)
    : model_(&model), transition_(&model.transitions[t]) {
    const auto compile = [&](const std::string& text, std::string_view what) {
        try {
            return parse_marking_expression(text, places);
        } catch (const InputError& error) {
            throw InputError(fmt::format("{} {}", owner(what), error.what()));
        }
    };
    const auto compile_arcs = [&](const std::vector<VariableArc>& arcs) {
        std::vector<CompiledArc> compiled;
        for (const VariableArc& arc : arcs) {
            const auto fixed = std::ranges::find(transition_->inputs, arc.place, &Arc::place);
            compiled.push_back({arc.place, compile(arc.weight, "arc weight"),
                                fixed == transition_->inputs.end() ? 0 : fixed->weight});
        }
        return compiled;
    };
    const Expressions& texts = transition_->expressions;
    if (!texts.guard.empty()) guard_ = compile(texts.guard, "guard");
    if (!texts.rate.empty()) rate_ = compile(texts.rate, "rate");
    if (!texts.weight.empty()) weight_ = compile(texts.weight, "weight");
    inputs_ = compile_arcs(texts.inputs);
    outputs_ = compile_arcs(texts.outputs);
    reads_ = compile_arcs(texts.reads);
    inhibitors_ = compile_arcs(texts.inhibitors);
}

Tokens TransitionExpressions::limit_degree(Tokens degree, std::span<const Tokens> marking) const {
    if (guard_) {
        const double holds = (*guard_)(marking);
        if (holds == 0) return 0;
        if (std::isnan(holds)) refuse_value(owner("guard"), *guard_, holds, "", *model_, marking);
    }
    for (const CompiledArc& arc : reads_) {
        if (marking[arc.place] < tokens(arc, marking)) return 0;
    }
    for (const CompiledArc& arc : inhibitors_) {
        if (marking[arc.place] >= tokens(arc, marking)) return 0;
    }
    bool is_source = transition_->inputs.empty();
    for (const CompiledArc& arc : inputs_) {
        const std::int64_t needed = std::int64_t{tokens(arc, marking)} + arc.fixed;
        if (needed == 0) continue;
        is_source = false;
        degree = std::min(degree, static_cast<Tokens>(marking[arc.place] / needed));
        if (degree == 0) return 0;
    }
    return is_source && transition_->servers == kUnlimitedServers ? 1 : degree;
}

std::optional<double> TransitionExpressions::rate(std::span<const Tokens> marking) const {
    if (!rate_) return std::nullopt;
    return amount(*rate_, "rate", marking);
}

double TransitionExpressions::weight(std::span<const Tokens> marking) const {
    return weight_ ? amount(*weight_, "weight", marking) : transition_->weight;
}

void TransitionExpressions::append_inputs(std::span<const Tokens> marking, std::vector<Arc>& changes) const {
    for (const CompiledArc& arc : inputs_) changes.push_back({arc.place, -tokens(arc, marking)});
}

void TransitionExpressions::append_outputs(std::span<const Tokens> marking, std::vector<Arc>& changes) const {
    for (const CompiledArc& arc : outputs_) changes.push_back({arc.place, tokens(arc, marking)});
}

std::vector<PlaceId> TransitionExpressions::places_read() const {
    std::vector<PlaceId> places;
    const auto add = [&](const Expression& expression) {
        places.insert(places.end(), expression.variables().begin(), expression.variables().end());
    };
    for (const auto* expression : {&guard_, &rate_, &weight_}) {
        if (*expression) add(**expression);
    }
    for (const auto* arcs : {&inputs_, &reads_, &inhibitors_}) {
        for (const CompiledArc& arc : *arcs) {
            places.push_back(arc.place);
            add(arc.weight);
        }
    }
    return places;
}

std::vector<PlaceId> TransitionExpressions::places_changed() const {
    std::vector<PlaceId> places;
    for (const auto* arcs : {&inputs_, &outputs_}) {
        for (const CompiledArc& arc : *arcs) places.push_back(arc.place);
    }
    return places;
}

double TransitionExpressions::typical_rate(std::span<const Tokens> marking) const {
    if (!rate_) return 1;
    for (const Tokens least : {1, 0, 2, 16}) {
        const double value = rate_->evaluate([&](PlaceId p) { return std::max(marking[p], least); });
        if (value > 1 / kLargestAmount && value < kLargestAmount) return value;
    }
    return 1;
}

Tokens TransitionExpressions::tokens(const CompiledArc& arc, std::span<const Tokens> marking) const {
    const double value = arc.weight(marking);
    if (value >= 0 && value <= static_cast<double>(kMaxTokens)) {
        const auto whole = static_cast<Tokens>(std::lrint(value));
        if (std::abs(value - whole) <= 1e-12 * whole) return whole;
    }
    refuse_value(owner(fmt::format("arc at '{}' of weight", model_->places[arc.place].name)), arc.weight,
                 value, fmt::format("a whole number from 0 to {}", kMaxTokens), *model_, marking);
}

double TransitionExpressions::amount(const Expression& expression, std::string_view what,
                                     std::span<const Tokens> marking) const {
    const double value = expression(marking);
    if (value >= 0 && value <= kLargestAmount) return value;
    refuse_value(owner(what), expression, value, value < 0 ? "0 or more" : "at most 1e100", *model_, marking);
}

std::string TransitionExpressions::owner(std::string_view what) const {
    return fmt::format("transition '{}' has the {}", transition_->name, what);
}

std::string first_expression(const Model& model) {
    for (const Transition& transition : model.transitions) {
        const Expressions& texts = transition.expressions;
        if (texts.empty()) continue;
        const char* what = !texts.guard.empty()    ? "the guard"
                           : !texts.rate.empty()   ? "the rate"
                           : !texts.weight.empty() ? "the weight"
                                                   : "an arc";
        return fmt::format("{} of '{}'", what, transition.name);
    }
    return "";
}

}  // namespace tokenrace::core
