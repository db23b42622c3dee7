#include "sim/rollout/rollout.hpp"

#include <cmath>
#include <numeric>

#include "engine/policy/aged_state.hpp"
#include "engine/search/prospects.hpp"
#include "engine/support/limits.hpp"

namespace tokenrace::core {
namespace {

/// A future that misses the goal counts as this many pilot runs.
constexpr double kCostOfMiss = 100;
/// A future is cut off at this many times the longest pilot run.
constexpr std::uint64_t kLongestFuture = 10;
constexpr std::uint64_t kLeastFiringLimit = 2000;
/// Options are compared after each batch of this many futures.
constexpr std::size_t kFuturesInBatch = 8;
/// In standard errors: how far behind the leader an option is dropped.
constexpr double kErrorsToDrop = 2;
/// In standard errors: the gain for which the present action is given up, unless a coin had decided it.
constexpr double kErrorsToSwitch = 1;

/// Runs that replay decisions fall into this many groups, each with futures of its own. An unlucky estimate
/// is then the fate of one group, and not of every run.
constexpr std::uint32_t kRolloutVariants = 16;

/// What a run has decided so far. It travels in the notes.
struct RolloutNotes {
    std::int64_t seed = 0;             // the run's own, or its group's
    std::int64_t choices = 0;          // keeps a state that comes again from getting the same random numbers
    std::vector<TransitionId> vetted;  // moves whose options were weighed since the last move fired
    Action action;

    void read(const Notes& notes) {
        auto next = notes.begin();
        const auto take = [&] { return next == notes.end() ? 0 : *next++; };
        seed = take();
        choices = take();
        action.idle_waits = take();
        vetted.resize(take());
        for (TransitionId& t : vetted) t = static_cast<TransitionId>(take());
        action.holds.resize(take());
        for (HeldMove& hold : action.holds)
            hold = {static_cast<TransitionId>(take()), static_cast<TransitionId>(take()), take() != 0};
        action.base_notes.assign(next, notes.end());
    }

    void write(Notes& notes) const {
        notes.assign({seed, choices, action.idle_waits, std::ssize(vetted)});
        notes.insert(notes.end(), vetted.begin(), vetted.end());
        notes.push_back(std::ssize(action.holds));
        for (const HeldMove& hold : action.holds)
            notes.insert(notes.end(), {hold.move, hold.in_favour_of, hold.lasting ? 1 : 0});
        notes.insert(notes.end(), action.base_notes.begin(), action.base_notes.end());
    }
};

/// One way to go on, and the cost of each of its futures.
struct Candidate {
    Action action;
    double errors_to_win = 0;
    std::vector<double> costs;
};

struct Excess {
    double mean = 0;
    double error = 0;
};

/// How much more `a` costs than `b`, over the futures that both have.
Excess excess_of(const Candidate& a, const Candidate& b) {
    const std::size_t count = std::min(a.costs.size(), b.costs.size());
    const auto samples = static_cast<double>(count);
    Excess excess;
    for (std::size_t i = 0; i < count; ++i) excess.mean += (a.costs[i] - b.costs[i]) / samples;
    double squares = 0;
    for (std::size_t i = 0; i < count; ++i) squares += std::pow(a.costs[i] - b.costs[i] - excess.mean, 2);
    if (count > 1) excess.error = std::sqrt(squares / (samples - 1) / samples);
    return excess;
}

class RolloutController final : public Controller {
public:
    RolloutController(const Net& net, const ControllerFactory& base, const Pilot& pilot,
                      const RolloutOptions& options)
        : net_(&net),
          options_(options),
          futures_(net, options.memory, base ? base() : nullptr),
          pilot_firings_(pilot.most_firings),
          max_firings_(std::max(kLongestFuture * pilot.most_firings, kLeastFiringLimit)) {
        if (pilot.reached < 1) prospects_.emplace(net, kDefaultMaxStates);
        double length = pilot.duration;
        for (const TransitionId t : net.moves()) length = std::max(length, net.scale().units(net.delay(t)));
        cost_of_miss_ = kCostOfMiss * (length > 0 ? length : 1);
    }

    Decision decide(const Situation& situation, Notes& notes) override {
        if (prospects_ &&
            prospects_->aided().reaches_goal(situation.state.marking, Effort::glance) == Verdict::no) {
            return {kNoTransition, true};
        }
        noted_.read(notes);
        if (notes.empty())
            noted_.seed = static_cast<std::int64_t>(is_replayable() ? situation.seed % kRolloutVariants
                                                                    : situation.seed);
        if (situation.last != kNoTransition) {
            policy().release(situation, noted_.action);
            if (net_->is_move(situation.last)) noted_.vetted.clear();
        }
        const std::uint64_t seed = seed_for(situation);
        Decision decision = follow(situation, seed);
        // A new action may name another move, which is a choice of its own.
        while (std::ranges::count(noted_.vetted, decision.transition) == 0 &&
               list_candidates(situation, decision.transition)) {
            noted_.vetted.push_back(decision.transition);
            const Action& best = candidates_[weigh(situation, derive_seed(seed, noted_.choices++))].action;
            if (best.holds == noted_.action.holds) break;
            noted_.action.holds = best.holds;
            decision = follow(situation, seed);
            if (!best.holds.empty() && best.holds.back().in_favour_of == decision.transition) {
                noted_.vetted.push_back(decision.transition);
            }
        }
        noted_.action = followed_;
        noted_.write(notes);
        return decision;
    }

    [[nodiscard]] bool is_replayable() const override {
        const Controller* base = futures_.policy().base();
        return (base == nullptr || base->is_replayable()) && !ages_matter(*net_);
    }
    [[nodiscard]] std::uint32_t variants() const override { return kRolloutVariants; }

private:
    HoldPolicy& policy() { return futures_.policy(); }

    /// From what the controller sees, and nothing else: runs of a group that are alike so far share their
    /// decisions.
    [[nodiscard]] std::uint64_t seed_for(const Situation& situation) const {
        std::uint64_t seed = derive_seed(derive_seed(options_.seed, noted_.seed), noted_.choices);
        for (const Clock& clock : situation.state.clocks)
            seed = derive_seed(seed + clock.transition, clock.remaining);
        return seed;
    }

    /// The decision of the present action. Leaves that as it is, and its successor in `followed_`.
    Decision follow(const Situation& situation, std::uint64_t seed) {
        followed_ = noted_.action;
        policy().reseed(seed);
        return policy().decide(situation, followed_);
    }

    /// The present action comes first. False when there is no other.
    bool list_candidates(const Situation& situation, TransitionId move) {
        const TimedState& state = situation.state;
        const Action& present = noted_.action;
        const bool is_race = policy().base() == nullptr;
        const bool is_contested = move != kNoTransition && policy().is_contested(move);
        if (!is_contested && present.holds.empty()) return false;
        candidates_.clear();
        const auto add = [&](Action action, double errors_to_win) {
            const auto is_same = [&](const Candidate& other) { return other.action.holds == action.holds; };
            if (std::ranges::none_of(candidates_, is_same))
                candidates_.push_back({std::move(action), errors_to_win});
        };
        const auto favouring = [&](TransitionId favourite) {
            Action action = present;
            std::erase_if(action.holds, [&](const HeldMove& hold) {
                return hold.move == favourite || (!hold.lasting && policy().are_rivals(hold.move, favourite));
            });
            state.for_each_move([&](TransitionId t, Time) {
                if (t != favourite && policy().are_rivals(t, favourite) &&
                    std::ranges::count(action.holds, t, &HeldMove::move) == 0) {
                    action.holds.push_back({t, favourite});
                }
            });
            return action;
        };
        const auto holding = [&](HeldMove hold) {
            Action action = present;
            std::erase_if(action.holds, [&](const HeldMove& other) { return other.move == hold.move; });
            action.holds.push_back(hold);
            return action;
        };
        add(is_contested && is_race && has_tied_rival(state, move) ? favouring(move) : present, 0);
        state.for_each_move([&](TransitionId t, Time wait) {
            const auto hold = std::ranges::find(present.holds, t, &HeldMove::move);
            const bool is_rival = is_contested && t != move && policy().are_rivals(t, move);
            if (hold == present.holds.end() ? is_rival
                                            : hold->lasting || hold->in_favour_of == kNoTransition) {
                const bool lost_a_draw =
                    is_race && hold == present.holds.end() && wait == state.wait_for(move);
                add(favouring(t), lost_a_draw ? 0 : kErrorsToSwitch);
            }
            if (is_rival && !is_race) add(holding({move, t, true}), kErrorsToSwitch);
        });
        if (is_contested && is_race) {
            for (const bool lasting : {false, true})
                add(holding({move, kNoTransition, lasting}), kErrorsToSwitch);
        }
        return candidates_.size() > 1;
    }

    bool has_tied_rival(const TimedState& state, TransitionId move) {
        const Time wait = state.wait_for(move);
        return std::ranges::any_of(state.clocks, [&](const Clock& clock) {
            return clock.remaining == wait && clock.transition != move &&
                   policy().are_rivals(clock.transition, move);
        });
    }

    /// Gives each of `living` one more future, and drops one that goes on far longer than the first needed to
    /// reach the goal: it may never end. Returns the firings simulated.
    std::uint64_t sample_futures(const Situation& situation, std::uint64_t seed,
                                 std::vector<std::size_t>& living) {
        std::uint64_t spent = 0;
        std::uint64_t limit = max_firings_;
        std::size_t kept = 0;
        for (const std::size_t i : living) {
            const Future future = futures_.simulate(situation, candidates_[i].action, seed, limit);
            candidates_[i].costs.push_back(future.reached ? future.duration : cost_of_miss_);
            spent += future.firings;
            if (future.cut_off && limit < max_firings_) continue;
            if (kept == 0 && future.reached)
                limit = std::min(limit, kLongestFuture * future.firings + pilot_firings_);
            living[kept++] = i;
        }
        living.resize(kept);
        return spent;
    }

    /// Simulates the candidates on common random numbers, dropping those that fall behind. Returns the best.
    std::size_t weigh(const Situation& situation, std::uint64_t seed) {
        std::vector<std::size_t> living(candidates_.size());
        std::iota(living.begin(), living.end(), 0);
        std::uint64_t spent = 0;
        for (std::uint64_t sample = 0;
             sample < options_.samples && spent < options_.budget && living.size() > 1;) {
            spent += sample_futures(situation, derive_seed(seed, sample), living);
            if (++sample % kFuturesInBatch != 0) continue;
            const std::size_t leader = leader_of(living);
            std::erase_if(living, [&](std::size_t i) {
                const Excess excess = excess_of(candidates_[i], candidates_[leader]);
                // A lead that has never varied may just not have met its rare failure yet.
                if (excess.mean > 0 && excess.error <= 1e-9 * excess.mean) return false;
                return i != leader && excess.mean >= kErrorsToDrop * excess.error;
            });
        }
        return leader_of(living);
    }

    /// The least mean cost, with each one's handicap against the present action. The first among equals.
    [[nodiscard]] std::size_t leader_of(std::span<const std::size_t> living) const {
        return *std::ranges::min_element(living, {}, [&](std::size_t i) {
            const Excess excess = excess_of(candidates_[i], candidates_[living.front()]);
            return excess.mean + (living.front() == 0 ? candidates_[i].errors_to_win * excess.error : 0);
        });
    }

    const Net* net_;
    RolloutOptions options_;
    FutureSimulator futures_;
    std::uint64_t pilot_firings_;
    std::uint64_t max_firings_;
    double cost_of_miss_ = 0;
    std::optional<Prospects> prospects_;  // only where the base is known to miss the goal
    RolloutNotes noted_;
    Action followed_;
    std::vector<Candidate> candidates_;
};

}  // namespace

std::unique_ptr<Controller> make_rollout_controller(const Net& net, const ControllerFactory& base,
                                                    const Pilot& pilot, const RolloutOptions& options) {
    return std::make_unique<RolloutController>(net, base, pilot, options);
}

}  // namespace tokenrace::core
