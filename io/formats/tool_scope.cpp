#include "io/formats/tool_scope.hpp"

#include <fmt/format.h>

#include "engine/support/limits.hpp"
#include "engine/support/spelling.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMaxConstants = 100'000;
/// A constant that reads the marking is copied into each of its uses.
constexpr std::size_t kMostTermsInNet = 5'000'000;

template <class Map>
std::string suggest_key(std::string_view name, const Map& known) {
    std::vector<std::string> names;
    names.reserve(known.size());
    for (const auto& entry : known) names.push_back(entry.first);
    return did_you_mean(name, names);
}

}  // namespace

void ToolScope::define(std::string_view name, std::string_view expression, Type type) {
    if (definitions_.size() == kMaxConstants) {
        throw InputError(fmt::format("the net is past the limit of {} constants", kMaxConstants));
    }
    if (!definitions_.emplace(name, Definition{std::string(expression), type}).second) {
        throw InputError(fmt::format("'{}' is defined twice", shortened(name)));
    }
}

std::string_view ToolScope::only_colour(std::string_view named) {
    if (colour_.empty()) colour_ = named;
    return colour_;
}

void ToolScope::resolve(const std::string& name, Definition& definition, int depth) {
    using State = Definition::State;
    if (definition.state == State::reading) {
        throw InputError(fmt::format("'{}', which is defined by itself", shortened(name)));
    }
    if (definition.state != State::unread) return;
    definition.state = State::reading;
    try {
        const auto given = overrides_.find(name);
        if (given == overrides_.end() && definition.text.empty()) {
            throw InputError(
                fmt::format("'{0}', which has no value. Give one with --set {0}=VALUE", shortened(name)));
        }
        ToolValue& value = definition.value;
        value = given != overrides_.end() ? ToolValue::of(given->second, false)
                                          : read(definition.text, depth + 1);
        if (definition.type == Type::integer) value.real = value.as_count();
        const auto number = constant_value(value.real);
        if (number && !std::isnan(*number)) {
            value = ToolValue::of(*number, definition.type != Type::real && *number == std::floor(*number));
        }
        definition.state = State::known;
    } catch (const InputError& error) {
        definition.state = State::faulty;
        definition.text = error.what();
    }
}

ToolValue ToolScope::constant(std::string_view name, int depth) {
    const auto found = definitions_.find(name);
    if (found == definitions_.end()) {
        throw InputError(fmt::format("'{}', which is not a number or a parameter.{}", shortened(name),
                                     suggest_key(name, definitions_)));
    }
    resolve(found->first, found->second, depth);
    if (found->second.state == Definition::State::faulty) throw InputError(found->second.text);
    return found->second.value;
}

PlaceId ToolScope::place(std::string_view name, std::string_view colour) {
    if (!colour.empty() && only_colour(colour) != colour) {
        throw InputError(
            fmt::format("the colour '{}', beside the net's '{}'", shortened(colour), shortened(colour_)));
    }
    const auto found = places_.find(name);
    if (found != places_.end()) return found->second;
    throw InputError(
        fmt::format("'{}', which is not a place.{}", shortened(name), suggest_key(name, places_)));
}

ToolValue ToolScope::read(std::string_view expression, int depth) {
    if (const auto number = parse_number(expression))
        return ToolValue::of(*number, *number == std::floor(*number));
    if (depth > kMaxNesting) {
        throw InputError(fmt::format("constants that nest past the limit of {} levels", kMaxNesting));
    }
    const auto capacity = [&](PlaceId p) {
        if (p >= capacities_.size()) throw InputError("a capacity that is not known at this point");
        return capacities_[p];
    };
    // The whole text may be a name, whatever signs it holds.
    ToolValue value =
        definitions_.contains(expression)
            ? constant(expression, depth)
            : read_tool_expression(expression, {[&](auto name) { return constant(name, depth); },
                                                [&](auto name, auto colour) { return place(name, colour); },
                                                capacity, divides_integers_});
    if (value.real.size() > 1 && (terms_ += value.real.size()) > kMostTermsInNet) {
        throw InputError(
            fmt::format("an expression that takes the net past the limit of {} terms", kMostTermsInNet));
    }
    return value;
}

Parameters ToolScope::parameters() {
    Parameters values;
    for (auto& [name, definition] : definitions_) {
        resolve(name, definition, 0);
        if (definition.state != Definition::State::known) continue;
        const auto number = constant_value(definition.value.real);
        if (number && !std::isnan(*number)) values[name] = *number;
    }
    return values;
}

}  // namespace tokenrace::core
