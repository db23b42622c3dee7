// pm4py and ProM write the same block with different meanings. pm4py's parameters are SciPy's
// (pm4py/objects/random_variables), and ProM's are those of Apache Commons Math (TimedTransition.java).
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "engine/net/check.hpp"
#include "engine/net/law.hpp"
#include "io/formats/pnml_parts.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

XmlNode stochastic_block(XmlNode node) {
    return tool_block(node, "StochasticPetriNet");
}

std::string_view mined_property(XmlNode block, const char* key) {
    return trimmed(block.find_child_by_attribute("property", "key", key).child_value());
}

/// pm4py draws again when a wait is negative, as our normal law does.
std::optional<Timing> mined_law(const std::string& type, std::string_view parameters, bool is_prom) {
    std::vector<double> values;
    for (const std::string_view piece : split_at(parameters.substr(0, 1000), ';')) {
        const auto value = parse_number(piece);
        if (!value) return std::nullopt;
        values.push_back(*value);
    }
    const auto is = [&](std::string_view name, std::size_t count) {
        return type == name && values.size() == count;
    };
    const double a = values.front();
    const double b = values.back();
    if (is("deterministic", 1)) return Timing{Law::delay, {a}};
    if (is("normal", 2)) return Timing{Law::normal, {a, b}};
    if (is("exponential", 1) && a > 0) return Timing{Law::exponential, {is_prom ? 1 / a : a}};
    if (is("uniform", 2)) return Timing{Law::uniform, {std::max(a, 0.0), is_prom ? b : a + b}};
    if (is("gamma", 2) || (is("gamma", 3) && values[1] == 0)) return Timing{Law::gamma, {a, b}};
    if (is("lognormal", 2)) return Timing{Law::lognormal, {a, b}};
    if (is("lognormal", 3) && values[1] == 0) return Timing{Law::lognormal, {std::log(b), a}};
    return std::nullopt;
}

/// Adds "_" to `name` until it is new.
std::string fresh_name(std::string name, std::unordered_set<std::string>& taken) {
    while (!taken.insert(name).second) name += '_';
    return name;
}

template <class Node>
std::unordered_set<std::string> name_set(const std::vector<Node>& nodes) {
    std::unordered_set<std::string> names;
    for (const Node& node : nodes) names.insert(node.name);
    return names;
}

/// pm4py's rule: draw one of the enabled transitions by weight, wait for it, and only then draw again.
void draw_then_wait(NetImport& net) {
    net.loaded().as_drawn = std::make_shared<const Model>(checked(net.model()));
    const Model& drawn = *net.loaded().as_drawn;
    auto places = name_set(drawn.places);
    auto transitions = name_set(drawn.transitions);
    const PlaceId busy = net.add_place(0, fresh_name("case_busy", places));
    for (TransitionId t = 0; t < drawn.transitions.size(); ++t) {
        const Transition& task = drawn.transitions[t];
        const PlaceId running = net.add_place(0, fresh_name("doing_" + task.name, places));
        const std::string name = fresh_name("start_" + task.name, transitions);
        Transition start{name, task.inputs, {{busy, 1}, {running, 1}}, {}, task.reads, task.inhibitors};
        start.inhibitors.push_back({busy, 1});
        start.weight = task.weight;
        start.expressions = task.expressions;
        start.expressions.outputs.clear();
        net.transition(net.add_transition(0, name)) = std::move(start);
        net.transition(t) = {task.name, {{busy, 1}, {running, 1}}, task.outputs, task.timing};
        net.transition(t).expressions.outputs = task.expressions.outputs;
    }
    net.warn({0, "the net"},
             "follows pm4py's rule: one transition is drawn by weight, then waited for. For timed questions "
             "each transition T gains a start_T and a place doing_T. --controller race draws as pm4py does");
}

/// pm4py writes only version 0.2, and no module, no training data, and no block on the net or on a place.
bool is_from_prom(const PnmlNet& pnml, XmlNode settings) {
    const auto is_proms_place = [](XmlNode place) { return !tool_block(place, "ProM").empty(); };
    const auto is_proms_transition = [](XmlNode transition) {
        const XmlNode block = stochastic_block(transition);
        return attribute_of(block, "version") == "0.1" ||
               !block.find_child_by_attribute("property", "key", "trainingData").empty();
    };
    return !settings.empty() || tag_of(pnml.root.parent()) == "module" ||
           std::ranges::any_of(pnml.places, is_proms_place) ||
           std::ranges::any_of(pnml.transitions, is_proms_transition);
}

}  // namespace

void read_mined_timing(const PnmlNet& pnml, NetImport& net) {
    const XmlNode settings =
        stochastic_block(pnml.root) ? stochastic_block(pnml.root) : stochastic_block(pnml.root.child("page"));
    const bool is_prom = is_from_prom(pnml, settings);
    const std::string policy = shortened(mined_property(settings, "executionPolicy"));
    // ProM assumes this policy when none is stated (StochasticNetDeserializer.java).
    const bool has_enabling_memory =
        policy.empty() || lower_case(policy).find("enabling") != std::string::npos;
    const bool races = has_enabling_memory || lower_case(policy).starts_with("race");

    bool is_timed = false;
    for (TransitionId t = 0; t < pnml.transitions.size(); ++t) {
        const XmlNode block = stochastic_block(pnml.transitions[t]);
        if (!block) continue;
        const Site site = pnml.site(pnml.transitions[t]);
        const std::string_view type = mined_property(block, "distributionType");
        const std::string_view parameters = mined_property(block, "distributionParameters");
        if (const std::string_view weight = mined_property(block, "weight"); !weight.empty())
            net.set_weight(t, site, weight);
        if (const std::string_view rank = mined_property(block, "priority"); is_prom && !rank.empty()) {
            net.transition(t).priority = net.whole(site, "priority", rank);
        }
        if (type.empty() || lower_case(type) == "immediate") continue;
        const auto timing = mined_law(lower_case(type), parameters, is_prom);
        if (!is_prom && timing == Timing{}) continue;
        is_timed = true;
        if (!timing || timing_fault(*timing)) {
            net.leave_untimed(t, site,
                              fmt::format("the distribution {}({})", shortened(type), shortened(parameters)),
                              Law::unknown);
        } else if (!is_prom) {
            net.set_timing(t, site, *timing);
        } else if (has_enabling_memory || (races && timing->law == Law::exponential)) {
            net.set_gspn_timing(t, site, *timing);
        } else {
            net.leave_untimed(t, site, fmt::format("ProM's timing under the execution policy '{}'", policy),
                              Law::unknown);
        }
    }
    if (is_timed && is_prom && policy.empty()) {
        net.warn({0, "the net"},
                 "is ProM's and states no execution policy. It is read as a race with enabling memory");
    }
    if (is_timed && is_prom) net.apply_gspn_rules();
    if (is_timed && !is_prom) draw_then_wait(net);
}

}  // namespace tokenrace::core
