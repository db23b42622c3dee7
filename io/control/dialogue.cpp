#include "io/control/dialogue.hpp"

#include <fmt/format.h>

#include <cmath>

#include "engine/support/interrupt.hpp"
#include "engine/support/spelling.hpp"
#include "io/output/json.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

/// The number of fewest decimals that stands for the same tick, so that a reported 1.6 comes back as 1.6.
double shortest_decimal(const TimeScale& scale, Time time) {
    const double exact = scale.units(time);
    double power = 1;
    for (int decimals = 0; decimals <= 15; ++decimals, power *= 10) {
        const double rounded = std::round(exact * power) / power;
        if (scale.ticks(rounded) == time) return rounded;
    }
    return exact;
}

constexpr std::string_view kLineExample = R"({"transition": "T1", "time": 2.5})";

std::string one_line(const Json& json) {
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// An object of plain values, whose keys are known and come once.
Json flat_object_in(std::string_view line) {
    if (line.size() > kMaxControlLineBytes) {
        throw InputError(fmt::format("it is longer than the limit of {} bytes", kMaxControlLineBytes));
    }
    const auto wrong_shape = [] {
        return InputError(fmt::format("it must be one JSON object like {}", kLineExample));
    };
    if (trimmed(line).empty() || line.find('\0') != std::string_view::npos) throw wrong_shape();
    std::vector<std::string> seen;
    const auto check = [&](int depth, Json::parse_event_t event, const Json& parsed) {
        using Event = Json::parse_event_t;
        if (event == Event::array_start || (event == Event::object_start && depth > 0)) throw wrong_shape();
        if (event != Event::key) return true;
        const std::vector<std::string> known{"transition", "time", "format"};
        const auto& key = parsed.get_ref<const std::string&>();
        if (std::ranges::count(known, key) == 0) {
            throw InputError(fmt::format("the key '{}' is unknown.{}", shortened(key),
                                         did_you_mean(shortened(key), known)));
        }
        if (std::ranges::count(seen, key) > 0) throw InputError(fmt::format("the key '{}' comes twice", key));
        seen.push_back(key);
        return true;
    };
    try {
        Json object = Json::parse(line, check);
        if (!object.is_object()) throw wrong_shape();
        return object;
    } catch (const Json::parse_error& error) {
        throw InputError(
            fmt::format("it is not JSON from byte {} on; it must be like {}", error.byte, kLineExample));
    } catch (const Json::out_of_range&) {
        throw InputError("it holds a number that is too large");
    }
}

}  // namespace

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
        return one_line({{"format", kResultFormat},
                         {"status", "error"},
                         {"error", fmt::format("line {}: {}", lines_, error.what())}});
    }
    return advice();
}

Firing ControlDialogue::firing_in(std::string_view line) const {
    const Json object = flat_object_in(line);
    if (object.value("format", Json(kResultFormat)) != kResultFormat) {
        throw InputError(fmt::format("'format' must be {}, if it is given", kResultFormat));
    }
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
