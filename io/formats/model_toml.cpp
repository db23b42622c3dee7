#include "io/formats/model_toml.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/net/law.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/spelling.hpp"
#include "io/formats/random_delays.hpp"
#include "io/text/strings.hpp"
#include "io/text/toml_file.hpp"

namespace tokenrace::core {
namespace {

class ModelTomlReader {
public:
    ModelTomlReader(const TomlFile& file, const Parameters& overrides)
        : file_(file), parameters_(file.parameters(overrides)) {}

    LoadedModel read() {
        const toml::table& root = file_.root();
        file_.allow_keys(
            root, "the model",
            {"format", "name", "require", "parameters", "places", "transitions", "goal", "random_delays"});
        if (const toml::node* name = root.get("name")) {
            model_.name = file_.text(*name, "the name is");
            if (!model_.name.empty()) file_.check_name(*name, model_.name);
        }
        for (const auto& [name, tokens] : section("places", kMaxPlaces)) {
            model_.add_place(name,
                             file_.whole(*tokens, fmt::format("place '{}' starts with", name), parameters_));
        }
        places_ = index_places(model_);
        for (const auto& [name, fields] : section("transitions", kMaxTransitions))
            read_transition(name, *fields);
        draw_random_delays(file_, parameters_, model_);
        if (const toml::node* goal = root.get("goal")) read_goal(file_.table(*goal, "'goal'"));
        if (const toml::node* require = root.get("require")) {
            for (const toml::node* item : TomlFile::items(*require)) read_constraint(*item);
        }
        return {std::move(model_), parameters_};
    }

private:
    [[nodiscard]] std::vector<TomlEntry> section(std::string_view key, std::size_t most) const {
        const toml::node* node = file_.root().get(key);
        if (node == nullptr) file_.source().fail(0, fmt::format("the model has no [{}] table", key));
        const toml::table& table = file_.table(*node, fmt::format("'{}'", key));
        if (table.size() > most) {
            file_.fail(*node, fmt::format("the net has {} {}; the limit is {}", table.size(), key, most));
        }
        std::vector<TomlEntry> entries = TomlFile::entries(table);
        for (const auto& [name, value] : entries) file_.check_name(*value, name);
        return entries;
    }

    /// The text of `node` with its parameters replaced, if it reads the marking; otherwise empty.
    [[nodiscard]] std::string marking_text(const toml::node* node, const std::string& owner) const {
        if (node == nullptr || !node->is_string()) return "";
        const std::string& text = node->as_string()->get();
        const Expression expression =
            file_.at(*node, owner, [&] { return parse_marking_expression(text, places_, parameters_); });
        return expression.variables().empty() ? "" : marking_expression_text(expression, model_);
    }

    /// A sum in quotes, a table of weights by place, or a list of those. Weights that read the marking go to
    /// `variable`, and are refused if that is null.
    [[nodiscard]] std::vector<Arc> arcs(const toml::node* node, const std::string& owner,
                                        std::vector<VariableArc>* variable = nullptr) const {
        std::vector<Arc> result;
        if (node == nullptr) return result;
        if (node->is_table()) {
            for (const TomlEntry& entry : TomlFile::entries(*node->as_table())) {
                const auto place = places_.find(entry.name);
                if (place == places_.end()) {
                    file_.fail(*entry.value,
                               fmt::format("{} '{}', which is not a place.{}", owner, entry.name,
                                           did_you_mean(entry.name, names_of(model_.places))));
                }
                if (std::string text = variable ? marking_text(entry.value, owner) : ""; !text.empty()) {
                    variable->push_back({place->second, std::move(text)});
                } else {
                    result.push_back({place->second, file_.whole(*entry.value, owner, parameters_)});
                }
            }
            return result;
        }
        for (const toml::node* item : TomlFile::items(*node)) {
            std::vector<Arc> sum;
            if (item->is_table()) {
                sum = arcs(item, owner, variable);
            } else {
                const std::string& text = file_.text(*item, owner);
                sum = file_.at(*item, owner, [&] { return parse_sum(text, places_, parameters_); });
            }
            result.insert(result.end(), sum.begin(), sum.end());
        }
        return result;
    }

    [[nodiscard]] Timing timing(const toml::table& fields, const std::string& owner, bool rate_varies) const {
        const toml::node* delay = fields.get("delay");
        const toml::node* rate = fields.get("rate");
        const toml::node* law = fields.get("law");
        if (fields.contains("delay") + fields.contains("rate") + fields.contains("law") > 1) {
            file_.fail(fields, owner + " may have only one of 'delay', 'rate' and 'law'");
        }
        if (rate_varies) return {Law::exponential, {1}};
        Timing result;
        if (delay) result = {Law::delay, {file_.number(*delay, owner + " has the delay", parameters_)}};
        if (rate) result = {Law::exponential, {file_.number(*rate, owner + " has the rate", parameters_)}};
        if (law) {
            const std::string& text = file_.text(*law, owner + " has as its law");
            result = file_.at(*law, owner + " has the law", [&] { return parse_law(text, parameters_); });
        }
        if (const auto fault = timing_fault(result)) {
            file_.fail(delay ? *delay : rate ? *rate : *law, owner + " has " + *fault);
        }
        return result;
    }

    /// Empty for a guard that always holds.
    [[nodiscard]] std::string guard_text(const toml::node& guard, const std::string& owner) const {
        if (guard.is_boolean()) return guard.as_boolean()->get() ? "" : "0";
        std::string text = marking_text(&guard, owner + " has the guard");
        if (text.empty() && file_.number(guard, owner + " has the guard", parameters_) == 0) return "0";
        return text;
    }

    void read_transition(const std::string& name, const toml::node& node) {
        const std::string owner = fmt::format("transition '{}'", name);
        const toml::table& fields = file_.table(node, owner);
        file_.allow_keys(fields, owner,
                         {"in", "out", "read", "inhibit", "delay", "rate", "law", "servers", "weight",
                          "priority", "guard"});
        Expressions expressions;
        expressions.rate = marking_text(fields.get("rate"), owner + " has the rate");
        expressions.weight = marking_text(fields.get("weight"), owner + " has the weight");
        if (const toml::node* guard = fields.get("guard")) expressions.guard = guard_text(*guard, owner);
        Transition transition{
            name,
            arcs(fields.get("in"), owner + " takes from", &expressions.inputs),
            arcs(fields.get("out"), owner + " gives to", &expressions.outputs),
            timing(fields, owner, !expressions.rate.empty()),
            arcs(fields.get("read"), owner + " reads", &expressions.reads),
            arcs(fields.get("inhibit"), owner + " is inhibited by", &expressions.inhibitors)};
        if (std::ranges::find(transition.inhibitors, 0, &Arc::weight) != transition.inhibitors.end()) {
            file_.fail(*fields.get("inhibit"), owner + " is inhibited at 0 tokens; the least is 1");
        }
        if (const toml::node* servers = fields.get("servers")) {
            const std::string what = owner + " has servers =";
            if (file_.number(*servers, what, parameters_) != HUGE_VAL) {
                transition.servers = file_.whole(*servers, what, parameters_, 1);
            }
        }
        if (const toml::node* weight = fields.get("weight"); weight && expressions.weight.empty()) {
            transition.weight = file_.number(*weight, owner + " has the weight", parameters_);
            if (transition.weight < 0) {
                file_.fail(*weight, fmt::format("{} has a negative weight ({})", owner, transition.weight));
            }
        }
        if (const toml::node* priority = fields.get("priority")) {
            transition.priority =
                file_.whole(*priority, owner + " has the priority", parameters_, -kMaxTokens);
        }
        transition.expressions = std::move(expressions);
        model_.add_transition(std::move(transition));
    }

    void read_goal(const toml::table& goal) {
        file_.allow_keys(goal, "the goal", {"exactly", "at_least", "deadlock"});
        const toml::node* deadlock = goal.get("deadlock");
        const bool is_deadlock = deadlock != nullptr && file_.boolean(*deadlock, "'deadlock' is");
        if (goal.contains("exactly") + goal.contains("at_least") + is_deadlock != 1) {
            file_.fail(goal, "the goal needs exactly one of 'exactly', 'at_least' and 'deadlock = true'");
        }
        if (is_deadlock) {
            model_.goal.kind = Goal::Kind::deadlock;
            return;
        }
        const bool exact = goal.contains("exactly");
        model_.goal = {exact ? Goal::Kind::exactly : Goal::Kind::at_least,
                       arcs(goal.get(exact ? "exactly" : "at_least"), "the goal asks for")};
    }

    void read_constraint(const toml::node& node) {
        const std::string& text = file_.text(node, "'require' lists");
        model_.constraints.push_back(
            file_.at(node, "'require' has", [&] { return parse_constraint(text, places_, parameters_); }));
    }

    const TomlFile& file_;
    Parameters parameters_;
    PlaceIndex places_;
    Model model_;
};

}  // namespace

LoadedModel read_model_toml(const TomlFile& file, const Parameters& overrides) {
    return ModelTomlReader(file, overrides).read();
}

}  // namespace tokenrace::core
