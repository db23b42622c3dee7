#include "analysis/study/shown.hpp"

#include <fmt/format.h>

#include "engine/expression/parser.hpp"
#include "engine/support/spelling.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

const Json* under_name(const Json& value, const std::string& name, std::string_view key) {
    if (key == name) return &value;
    if (!key.starts_with(name + ".")) return nullptr;
    return value.is_null() ? &value : at_dotted(value, key.substr(name.size() + 1));
}

void list_keys(const Json& json, const std::string& prefix, std::vector<std::string>& keys) {
    for (const auto& item : json.items()) {
        if (item.value().is_object()) {
            list_keys(item.value(), prefix + item.key() + ".", keys);
        } else {
            keys.push_back(prefix + item.key());
        }
    }
}

std::vector<std::string> keys_of(const Json& result) {
    std::vector<std::string> keys;
    list_keys(result, "", keys);
    for (const Json& measure : result.value("measures", Json::array()))
        keys.push_back(measure.value("name", ""));
    for (const Json& resource : result.value("resources", Json::array())) {
        for (const auto& item : resource.items()) {
            if (resource.is_object()) keys.push_back(resource.value("name", "") + "." + item.key());
        }
    }
    return keys;
}

std::optional<std::array<double, 2>> interval_at(const Json& json, std::string_view key) {
    const Json* pair = at_dotted(json, key);
    if (pair == nullptr || !pair->is_array() || pair->size() != 2 || !pair->front().is_number() ||
        !pair->back().is_number())
        return std::nullopt;
    return std::array{pair->front().get<double>(), pair->back().get<double>()};
}

std::optional<ShownValue> figure_under(const Json& result, const std::string& key) {
    const Json* value = at_dotted(result, key);
    if (value == nullptr) return std::nullopt;
    if (value->is_array()) return ShownValue{value->size()};
    if (value->is_object()) {
        if (value->contains("value")) return ShownValue{value->at("value"), interval_at(*value, "ci95")};
        return value->size() == 1 && value->contains("length")
                   ? std::optional(ShownValue{value->at("length")})
                   : std::nullopt;
    }
    const std::size_t last = key.rfind('.') + 1;
    const std::string name = key.substr(last);
    const bool is_estimate = name == "mean" || name == "probability" || name == "value";
    return ShownValue{*value, is_estimate ? interval_at(result, key.substr(0, last) + "ci95") : std::nullopt};
}

}  // namespace

const Json* at_dotted(const Json& json, std::string_view key) {
    if (!json.is_structured()) return nullptr;
    for (const auto& item : json.items()) {
        if (const Json* found = under_name(item.value(), item.key(), key)) return found;
    }
    if (!json.is_array()) return nullptr;
    for (const Json& item : json) {
        if (!item.is_object() || !item.contains("name") || !item.at("name").is_string()) continue;
        if (const Json* found = under_name(item, item.at("name").get<std::string>(), key)) return found;
    }
    return nullptr;
}

std::optional<ShownValue> figure_at(const Json& result, std::string_view key) {
    if (auto found = figure_under(result, std::string(key))) return found;
    // In arithmetic, a number is not an index.
    if (key.empty() || std::isdigit(static_cast<unsigned char>(key.front())) != 0) return std::nullopt;
    for (const char* within : {"measures.", "resources.", "parameters."}) {
        if (auto found = figure_under(result, within + std::string(key))) return found;
    }
    return std::nullopt;
}

ShowFormula parse_show(const std::string& show, const std::function<bool(std::string_view)>& is_known,
                       std::string_view command, const Json& result) {
    std::vector<std::string> keys;
    std::string lack;
    const auto find = [&](std::string_view key, bool) -> std::optional<Term> {
        if (!is_known(key)) return std::nullopt;
        keys.emplace_back(key);
        return Term{Operator::variable, static_cast<std::uint32_t>(keys.size() - 1)};
    };
    if (const std::optional<Term> whole = find(show, false)) return {Expression(std::vector{*whole}), keys};
    const auto complain = [&](std::string_view key, bool) {
        return lack = fmt::format("the result of {} has no figure '{}'.{}", command, key,
                                  did_you_mean(key, keys_of(result)));
    };
    try {
        Expression expression = ExpressionParser(show, {find, complain}).whole();
        return {std::move(expression), std::move(keys)};
    } catch (const InputError& error) {
        throw InputError(lack.empty() ? fmt::format("'show' is {}", error.what()) : lack);
    }
}

ShownValue evaluate_show(const std::string& show, std::string_view command, const Json& result) {
    if (const std::optional<ShownValue> plain = figure_at(result, show)) return *plain;
    const auto [formula, keys] = parse_show(
        show, [&](std::string_view key) { return figure_at(result, key).has_value(); }, command, result);
    std::map<std::string, ShownValue> figures;
    std::map<std::string, double> numbers;
    for (const std::uint32_t i : formula.variables()) {
        const Json& value = (figures[keys[i]] = figure_at(result, keys[i]).value_or(ShownValue{})).value;
        if (!value.is_number() && !value.is_boolean()) return {};
        numbers[keys[i]] = value.is_number() ? value.get<double>() : value == true ? 1 : 0;
    }
    const auto evaluated = [&, &formula = formula, &keys = keys] {
        return formula.evaluate([&](std::uint32_t i) { return numbers.at(keys[i]); });
    };
    const double value = evaluated();
    if (!std::isfinite(value)) return {};
    ShownValue shown{value};
    for (const auto& [key, figure] : figures) {
        if (!figure.interval) continue;
        const double centre = std::exchange(numbers[key], figure.interval->front());
        const double one = evaluated() - value;
        numbers[key] = figure.interval->back();
        const double other = evaluated() - value;
        numbers[key] = centre;
        if (!std::isfinite(one + other)) return {value};
        const auto [low, high] = shown.interval.value_or(std::array{value, value});
        shown.interval = {low + std::min({one, other, 0.0}), high + std::max({one, other, 0.0})};
    }
    return shown;
}

}  // namespace tokenrace::core
