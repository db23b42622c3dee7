// A timed Petri net as plain data. docs/semantics.md says what it means.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <string>
#include <utility>
#include <vector>

namespace tokenrace {

using PlaceId = std::uint32_t;       ///< Index into `Model::places`.
using TransitionId = std::uint32_t;  ///< Index into `Model::transitions`.
using Tokens = std::int32_t;

inline constexpr Tokens kUnlimitedServers = std::numeric_limits<Tokens>::max();

struct Place {
    std::string name;
    Tokens tokens = 0;
    friend bool operator==(const Place&, const Place&) = default;
};

/// `weight` tokens of `place`: an arc, or a term of a goal or a constraint.
struct Arc {
    PlaceId place = 0;
    Tokens weight = 1;
    friend bool operator==(const Arc&, const Arc&) = default;
};

/// How a transition is timed. Only `delay` is controllable. The comments list `Timing::parameters`.
enum class Law {
    delay,        ///< least wait after enabling
    exponential,  ///< rate
    constant,     ///< duration
    uniform,      ///< low, high
    triangular,   ///< low, mode, high
    normal,       ///< mean, standard deviation, both before the cut at 0
    lognormal,    ///< mu, sigma
    gamma,        ///< shape, scale
    erlang,       ///< stages, rate
    weibull,      ///< shape, scale
    unknown,
};

struct Timing {
    Law law = Law::delay;
    std::array<double, 3> parameters{};
    friend bool operator==(const Timing&, const Timing&) = default;
};

/// An arc whose weight is an expression over the marking before the firing, such as "#stock".
struct VariableArc {
    PlaceId place = 0;
    std::string weight;
    friend bool operator==(const VariableArc&, const VariableArc&) = default;
};

/// What a transition reads from the marking, as texts such as "#queue < 5 and #down == 0". `#name` is the
/// tokens of a place, and docs/model-file.md gives the rest. An empty text means none.
struct Expressions {
    std::string guard;  ///< Disabled where this is 0.
    std::string rate;  ///< The whole hazard, whatever the degree. It takes the place of `Transition::timing`.
    std::string weight;  ///< Takes the place of `Transition::weight`.
    std::vector<VariableArc> inputs, outputs, reads, inhibitors;  ///< Beside the fixed arcs.

    [[nodiscard]] bool empty() const { return *this == Expressions{}; }
    friend bool operator==(const Expressions&, const Expressions&) = default;
};

struct Transition {
    std::string name;
    std::vector<Arc> inputs;
    std::vector<Arc> outputs;
    Timing timing;
    std::vector<Arc> reads;       ///< Tokens needed and not taken.
    std::vector<Arc> inhibitors;  ///< Disabled at that many tokens or more.
    Tokens servers = kUnlimitedServers;
    double weight = 1;  ///< Settles ties in a run, among the highest `priority`.
    int priority = 1;
    Expressions expressions = {};
    friend bool operator==(const Transition&, const Transition&) = default;
};

struct Goal {
    enum class Kind { none, exactly, at_least, deadlock };
    Kind kind = Kind::none;
    std::vector<Arc> tokens;  ///< Under `exactly`, every place not listed is empty.
    friend bool operator==(const Goal&, const Goal&) = default;
};

/// A linear condition that every visited marking must satisfy. Weights may be negative.
struct Constraint {
    enum class Relation { at_most, at_least, equal };
    std::vector<Arc> terms;
    Relation relation = Relation::at_most;
    std::int64_t bound = 0;
    friend bool operator==(const Constraint&, const Constraint&) = default;
};

/// Declaration order breaks ties. Names are unique among places, and among transitions.
struct Model {
    std::string name;
    std::vector<Place> places;
    std::vector<Transition> transitions;
    Goal goal;
    std::vector<Constraint> constraints;

    PlaceId add_place(std::string place_name, Tokens tokens = 0) {
        places.push_back({std::move(place_name), tokens});
        return static_cast<PlaceId>(places.size() - 1);
    }
    TransitionId add_transition(Transition transition) {
        transitions.push_back(std::move(transition));
        return static_cast<TransitionId>(transitions.size() - 1);
    }
    friend bool operator==(const Model&, const Model&) = default;
};

}  // namespace tokenrace
