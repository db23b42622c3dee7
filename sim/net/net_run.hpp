// The run of a net, under any controller.
#pragma once

#include "sim/net/termination.hpp"
#include "sim/net/token_game.hpp"
#include "sim/run.hpp"
#include "sim/usage.hpp"

namespace tokenrace::core {

/// The seeds of run `number`: that of the plant's luck, and the one that its controller sees.
[[nodiscard]] constexpr std::uint64_t plant_seed(std::uint64_t seed, std::uint64_t number) {
    return derive_seed(seed, number);
}
[[nodiscard]] constexpr std::uint64_t controller_seed(std::uint64_t seed, std::uint64_t number) {
    return derive_seed(~seed, number);
}

/// The controller's decision. Throws InputError when it names something other than an enabled move.
[[nodiscard]] Decision checked_decision(const Net& net, Controller& controller, const Situation& situation,
                                        Notes& notes);

/// Throws InputError when a transition's law is unknown.
void require_simulable_laws(const Net& net);

/// A choice is an enabled move, and each event is one firing. To choose a move is to fire it when it is due,
/// unless an uncontrollable transition fires first. The marking is constant between steps, so an observer is
/// a loop over `step`. A net with no goal runs until a limit, a deadlock or a broken constraint.
class NetRun final : public Run {
public:
    /// A null `controller` stands for the race. It begins as run 0 of `options.seed`.
    NetRun(std::shared_ptr<const Net> net, std::shared_ptr<Controller> controller, const RunOptions& options);
    /// `net` must outlive this and its copies.
    NetRun(const Net& net, std::shared_ptr<Controller> controller, const RunOptions& options);

    void start(std::uint64_t seed, std::uint64_t number) override;
    /// Goes on from `situation`, after `firings` firings, with luck drawn from `situation.seed`.
    void start_at(const Situation& situation, std::uint64_t firings = 0, bool deviated = false);

    bool to_decision() override;
    [[nodiscard]] std::span<const Choice> choices() override;
    [[nodiscard]] bool may_wait() const override { return !outcome_ && game_.has_events(); }
    [[nodiscard]] Choice advice() override { return decision().transition; }
    void choose(Choice choice) override;
    /// Takes in that the enabled transition `t` fired at `time`, whatever was drawn. After that the run can
    /// advise, but not step until it is redrawn. `clock` is as in `TokenGame::force`.
    void force(TransitionId t, Time time, std::uint32_t clock = 0);

    bool step(Time until) override;
    void advance_to(Time until) override;

    /// Whether `race_quickly` serves: this is a race, on a net with machines that fail while idle.
    [[nodiscard]] bool can_race_quickly() const;
    /// The result of `start` and `advance_to(kNever)`, if that reaches the goal. Start again afterwards.
    [[nodiscard]] std::optional<RunResult> race_quickly(std::uint64_t seed, std::uint64_t number);

    [[nodiscard]] Time now() const override { return game_.now(); }
    [[nodiscard]] const TimeScale& scale() const override { return net().scale(); }
    [[nodiscard]] std::optional<Outcome> outcome() const override { return outcome_; }
    [[nodiscard]] RunResult result() const override {
        return {outcome_.value_or(Outcome::cut_off), deviated_, guesses_, now(), firings_};
    }

    [[nodiscard]] std::unique_ptr<Run> clone() const override { return std::make_unique<NetRun>(*this); }
    void assign(const Run& other) override { *this = dynamic_cast<const NetRun&>(other); }
    void redraw(std::uint64_t seed) override;

    [[nodiscard]] Choice choice_count() const override { return net().transition_count(); }
    [[nodiscard]] std::string choice_name(Choice choice) const override { return net().name(choice); }
    /// The tokens of each place. Then for each transition: a move's wait, or the age of the oldest clock of
    /// another law than the exponential; 0 when it is not enabled.
    void observe(std::vector<double>& features) const override;

    [[nodiscard]] const Net& net() const { return shared_->compiled.net(); }
    [[nodiscard]] const Marking& marking() const { return game_.marking(); }
    /// What fired last; kNoTransition at the start.
    [[nodiscard]] TransitionId last() const { return last_; }
    [[nodiscard]] std::uint64_t firings() const { return firings_; }
    [[nodiscard]] const TokenGame& game() const { return game_; }
    /// What a controller sees now. Valid until the run changes.
    [[nodiscard]] Situation situation() {
        return {game_.state(), last_, now(), game_.ages(), controller_seed_};
    }
    /// That of the policy, in full.
    [[nodiscard]] Decision decision();
    [[nodiscard]] const Notes& notes() const { return notes_; }

private:
    struct Shared {
        Shared(std::shared_ptr<const Net> net, std::shared_ptr<Controller> policy, const RunOptions& options);

        std::shared_ptr<const Net> kept;
        std::shared_ptr<Controller> controller;
        RunNet compiled;
        Termination termination;
        bool looks_for_repeats;  // not where Replay serves, whose results must be the same
        RunOptions limits;
        std::vector<TransitionId> tied;
    };
    /// A run that has the same one twice will go round for ever, since chance had no say in between.
    struct Moment {
        std::uint64_t luck_used;
        TransitionId last;
        std::optional<Time> now;  // where chance would have had a say in any wait
        TimedState state;
        Notes notes;
        std::vector<Time> ages;
        friend bool operator==(const Moment&, const Moment&) = default;
    };

    void begin(TransitionId last, std::uint64_t firings, bool deviated);
    bool advance(TransitionId choice, Time until);
    void count_firing(TransitionId t);
    void find_race_tie();
    [[nodiscard]] std::optional<Outcome> check_for_end();
    [[nodiscard]] Moment moment();

    std::shared_ptr<Shared> shared_;
    TokenGame game_;
    TransitionId last_ = kNoTransition;
    std::uint64_t firings_ = 0;
    std::uint32_t guesses_ = 0;
    bool deviated_ = false;
    bool is_steered_ = false;  // the caller has chosen, so nothing may be assumed of the policy
    std::optional<Outcome> outcome_;
    Termination::Checks checks_;
    std::shared_ptr<const Moment> earlier_;

    std::uint64_t controller_seed_ = 0;
    Notes notes_;
    std::optional<Decision> decision_;  // the controller's, once it has been asked after the last firing
};

/// Steps `run` to its end. Appends its firings to `trace` and tells them to `usage`, unless those are null.
RunResult finish_run(NetRun& run, Schedule* trace, UsageMeter* usage);

}  // namespace tokenrace::core
