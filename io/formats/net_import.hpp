// What the readers of other tools' nets share: limits, named constants, warnings and refusals.
#pragma once

#include <optional>
#include <set>

#include "io/formats/loaded_model.hpp"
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

/// A net while it is read. In messages, `what` is a noun with its article: "a reset arc".
class NetImport {
public:
    NetImport(const Source& source, const Parameters& overrides) : source_(&source), overrides_(overrides) {}

    [[nodiscard]] Model& model() { return loaded_.model; }
    [[nodiscard]] LoadedModel& loaded() { return loaded_; }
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
    /// A constant, which may use others in any order. With no expression, only --set can give it a value.
    void define(std::size_t line, std::string_view name, std::string_view expression);
    /// Nothing when the expression reads the marking, as "#P" does.
    [[nodiscard]] std::optional<double> value(const Site& site, std::string_view what,
                                              std::string_view expression);
    /// Refuses an expression that reads the marking. `what` has no article here: "arc weight".
    [[nodiscard]] Tokens whole(const Site& site, std::string_view what, std::string_view expression,
                               Tokens least = 0);

    /// Fails when the parameters are out of range.
    void set_timing(TransitionId t, const Site& site, const Timing& timing);
    void set_rate(TransitionId t, const Site& site, std::string_view expression);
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
    struct Definition {
        enum class State : std::uint8_t { unread, reading, known, reads_marking, faulty };
        std::size_t line = 0;
        std::string text;  ///< The expression; once faulty, the reason.
        State state = State::unread;
        double value = 0;
    };
    [[nodiscard]] std::optional<double> evaluated(std::string_view expression, int depth);
    void resolve(const std::string& name, Definition& definition, int depth);

    const Source* source_;
    Parameters overrides_;
    LoadedModel loaded_;
    std::map<std::string, Definition, std::less<>> definitions_;
    std::set<std::string> warned_;
};

/// Sets `timing_refusal` from `timing_gaps`.
void state_timing_refusal(LoadedModel& loaded);

}  // namespace tokenrace::core
