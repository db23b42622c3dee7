// What the readers of other tools' nets share: limits, named constants, warnings and refusals.
#pragma once

#include <optional>
#include <set>

#include "io/formats/loaded_model.hpp"
#include "io/formats/tool_scope.hpp"
#include "io/text/source.hpp"

namespace tokenrace::core {

/// Where something stands in the file, and what a message calls it: "transition 'load'".
struct Site {
    std::size_t line = 0;
    std::string owner;
};

/// A firing interval of a time Petri net. `high` may be infinite.
struct FiringInterval {
    double low = 0;
    double high = std::numeric_limits<double>::infinity();
    bool low_open = false;
    bool high_open = true;
};

/// A number, or an expression over the marking in our own language.
struct Quantity {
    double number = 0;
    std::string expression = {};  ///< Empty for a number.
    [[nodiscard]] bool is_zero() const { return expression.empty() && number == 0; }
};

enum class ArcKind : std::uint8_t { input, output, read, inhibitor };

/// A net while it is read. In messages, `what` is a noun with its article: "a stopwatch arc".
/// Places must have their final names before an expression is read.
class NetImport {
public:
    NetImport(const Source& source, const Parameters& overrides) : source_(&source), scope_(overrides) {}

    [[nodiscard]] Model& model() { return loaded_.model; }
    [[nodiscard]] LoadedModel& loaded() { return loaded_; }
    [[nodiscard]] ToolScope& scope() { return scope_; }
    [[nodiscard]] Transition& transition(TransitionId t) { return loaded_.model.transitions[t]; }
    PlaceId add_place(std::size_t line, std::string name);
    TransitionId add_transition(std::size_t line, std::string name);

    /// Each of these three puts the file, the line and the owner before its text.
    [[noreturn]] void fail(const Site& site, std::string_view predicate) const;
    [[noreturn]] void refuse(const Site& site, std::string_view what) const;
    /// Gives each predicate once, for its first owner.
    void warn(const Site& site, const std::string& predicate);

    /// Which of `names.size()` nets to read. Where there is a choice, the parameter `net` makes it, from 1.
    [[nodiscard]] std::size_t choose_net(const std::vector<std::string>& names);
    void define(std::size_t line, std::string_view name, std::string_view expression,
                ToolScope::Type type = ToolScope::Type::unstated);

    // These read the tools' expressions. `what` has no article here: "arc weight".
    [[nodiscard]] Quantity real(const Site& site, std::string_view what, std::string_view expression);
    /// A number must be whole. An expression is rounded down, as PIPE does.
    [[nodiscard]] Quantity count(const Site& site, std::string_view what, std::string_view expression,
                                 Tokens least = 0);
    /// Refuses a count that reads the marking.
    [[nodiscard]] Tokens fixed(const Site& site, std::string_view what, const Quantity& count) const;
    [[nodiscard]] Tokens whole(const Site& site, std::string_view what, std::string_view expression,
                               Tokens least = 0) {
        return fixed(site, what, count(site, what, expression, least));
    }
    /// Checks a text in our own language, and returns it.
    [[nodiscard]] std::string own_expression(const Site& site, std::string_view what, std::string_view text);
    /// Such as "#queue".
    [[nodiscard]] std::string tokens_of(PlaceId p) const;

    void add_arc(TransitionId t, ArcKind kind, PlaceId p, const Quantity& weight);
    /// Empties the place before the outputs arrive. An input arc from the same place still needs its tokens.
    void add_reset(TransitionId t, PlaceId p) { resets_[t].insert(p); }
    /// `condition` is in our own language, and must hold as well as any earlier one.
    void add_guard(TransitionId t, std::string_view condition);
    /// Call when the arcs are all read. Sorts and merges them.
    void check_net();

    /// Fails when the parameters are out of range.
    void set_timing(TransitionId t, const Site& site, const Timing& timing);
    /// For a timed transition of a GSPN, which goes after the immediate ones even when its delay is 0.
    void set_gspn_timing(TransitionId t, const Site& site, const Timing& timing);
    /// A rate that reads the marking is the whole hazard, until `multiply_by_degree`.
    void set_rate(TransitionId t, const Site& site, std::string_view expression);
    /// Makes the hazard the rate times the enabling degree, or times `servers` if that is given and is less.
    /// Call after `check_net`.
    void multiply_by_degree(TransitionId t, const std::string& servers = "");
    void set_weight(TransitionId t, const Site& site, std::string_view expression);
    /// [d,d] and [d,w[ are the delay d.
    void set_interval(TransitionId t, const Site& site, const FiringInterval& interval);
    /// Records that `what` is beyond us. `stand_in` only says whether the transition is controllable.
    void leave_untimed(TransitionId t, const Site& site, std::string_view what, Law stand_in);

    /// For tools in which immediate transitions go first, and a clock runs on while its transition stays
    /// enabled from one marking to the next.
    void apply_gspn_rules();

    [[nodiscard]] LoadedModel finish();

private:
    [[nodiscard]] Quantity quantity(const Postfix& terms);
    /// Nothing when it reads the marking in a way that is beyond us: the transition is then left untimed.
    [[nodiscard]] std::optional<Quantity> timing_value(TransitionId t, const Site& site,
                                                       std::string_view what, std::string_view expression,
                                                       Law stand_in);
    void apply_resets();
    void tidy_expressions();

    const Source* source_;
    ToolScope scope_;
    LoadedModel loaded_;
    PlaceIndex places_;  ///< Made when `own_expression` first needs it.
    std::map<TransitionId, std::set<PlaceId>> resets_;
    std::set<TransitionId> timed_;  ///< By `set_gspn_timing`.
    std::set<std::string> warned_;
};

/// Sets `timing_refusal` from `timing_gaps`.
void state_timing_refusal(LoadedModel& loaded);

}  // namespace tokenrace::core
