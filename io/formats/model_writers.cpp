#include "io/formats/model_writers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "engine/expression/expression.hpp"
#include "engine/net/law.hpp"
#include "io/formats/written_fields.hpp"

namespace tokenrace::core {

std::vector<WrittenField> written_fields(const Transition& transition) {
    std::vector<WrittenField> fields;
    const Timing& timing = transition.timing;
    const Expressions& expressions = transition.expressions;
    if (!expressions.guard.empty()) fields.push_back({"guard", expressions.guard, true});
    if (!expressions.rate.empty()) {
        fields.push_back({"rate", expressions.rate, true});
    } else if (timing.law == Law::exponential) {
        fields.push_back({"rate", fmt::to_string(timing.parameters[0])});
    } else if (timing.law != Law::delay) {
        fields.push_back({"law", describe(timing), true});
    } else if (timing.parameters[0] != 0) {
        fields.push_back({"delay", fmt::to_string(timing.parameters[0])});
    }
    if (transition.servers != kUnlimitedServers)
        fields.push_back({"servers", fmt::to_string(transition.servers)});
    if (!expressions.weight.empty()) {
        fields.push_back({"weight", expressions.weight, true});
    } else if (transition.weight != 1) {
        fields.push_back({"weight", fmt::to_string(transition.weight)});
    }
    if (transition.priority != 1) fields.push_back({"priority", fmt::to_string(transition.priority)});
    return fields;
}

const char* goal_word(Goal::Kind kind) {
    return kind == Goal::Kind::exactly ? "exactly" : kind == Goal::Kind::at_least ? "at_least" : "deadlock";
}

namespace {

bool is_identifier(std::string_view name) {
    constexpr std::string_view kLetters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";
    return !name.empty() && name.find_first_not_of(kLetters) == std::string_view::npos && name[0] > '9';
}

std::string toml_string(std::string_view text) {
    std::string result = "\"";
    for (const char letter : text) {
        if (static_cast<unsigned char>(letter) < ' ' || letter == '\x7F') {
            result += fmt::format("\\u{:04X}", static_cast<int>(letter));
        } else {
            if (letter == '"' || letter == '\\') result += '\\';
            result += letter;
        }
    }
    return result + '"';
}

std::string toml_key(const std::string& name) {
    return is_identifier(name) ? name : toml_string(name);
}

/// The text for `parse_sum`, such as "2*robot + 'raw part'".
std::string written_sum(const std::vector<Arc>& terms, const Model& model) {
    std::string text;
    for (const auto& [place, weight] : terms) {
        if (weight < 0 || !text.empty()) text += text.empty() ? "-" : weight < 0 ? " - " : " + ";
        if (std::abs(weight) != 1) text += fmt::format("{}*", std::abs(weight));
        text += quoted_name(model.places[place].name);
    }
    return text;
}

/// A sum; a table if the weights read the marking; a list of those if there are both kinds.
std::string toml_arcs(const std::vector<Arc>& fixed, const std::vector<VariableArc>& variable,
                      const Model& model) {
    std::vector<std::string> items;
    if (!fixed.empty()) items.push_back(toml_string(written_sum(fixed, model)));
    for (const auto& [place, weight] : variable)
        items.push_back(
            fmt::format("{{ {} = {} }}", toml_key(model.places[place].name), toml_string(weight)));
    return items.size() == 1 ? items[0] : fmt::format("[{}]", fmt::join(items, ", "));
}

std::string toml_transition(const Transition& transition, const Model& model) {
    std::vector<std::string> parts;
    const Expressions& expressions = transition.expressions;
    for (const auto& [key, fixed, variable] :
         {std::tuple{"in", &transition.inputs, &expressions.inputs},
          std::tuple{"out", &transition.outputs, &expressions.outputs},
          std::tuple{"read", &transition.reads, &expressions.reads},
          std::tuple{"inhibit", &transition.inhibitors, &expressions.inhibitors}}) {
        if (!fixed->empty() || !variable->empty())
            parts.push_back(fmt::format("{} = {}", key, toml_arcs(*fixed, *variable, model)));
    }
    for (const WrittenField& field : written_fields(transition))
        parts.push_back(
            fmt::format("{} = {}", field.key, field.is_text ? toml_string(field.value) : field.value));
    return fmt::format("{} = {{ {} }}\n", toml_key(transition.name), fmt::join(parts, ", "));
}

}  // namespace

std::string write_toml(const Model& model) {
    std::string text = fmt::format("format = 1\nname = {}\n", toml_string(model.name));
    if (!model.constraints.empty()) {
        text += "require = [\n";
        for (const auto& [terms, relation, bound] : model.constraints) {
            const char* sign = std::array{"<=", ">=", "=="}.at(static_cast<std::size_t>(relation));
            const std::string left = terms.empty() ? "0" : written_sum(terms, model);
            text += fmt::format("    {},\n", toml_string(fmt::format("{} {} {}", left, sign, bound)));
        }
        text += "]\n";
    }
    text += "\n[places]\n";
    for (const auto& [name, tokens] : model.places) text += fmt::format("{} = {}\n", toml_key(name), tokens);
    text += "\n[transitions]\n";
    for (const Transition& transition : model.transitions) text += toml_transition(transition, model);
    if (model.goal.kind == Goal::Kind::none) return text;
    return text + fmt::format("\n[goal]\n{} = {}\n", goal_word(model.goal.kind),
                              model.goal.kind == Goal::Kind::deadlock
                                  ? "true"
                                  : toml_string(written_sum(model.goal.tokens, model)));
}

}  // namespace tokenrace::core
