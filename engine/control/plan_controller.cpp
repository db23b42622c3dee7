#include "engine/control/plan_controller.hpp"

#include <deque>
#include <set>

#include "engine/control/timed_controller.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostHelpMarkings = 2000;

/// A run's place in its plan, kept in notes as
/// [flags] [the marking planned from, unless it is the first plan] [progress] [steps done ahead of their
/// turn]. A step done ahead of its turn joins the progress when its turn comes, so that it lets nothing else
/// jump.
class PlanCursor {
public:
    static constexpr std::int64_t kReplanned = 1;
    static constexpr std::int64_t kNeedsHelp = 2;  ///< The rest counts on firings that are not in the plan.

    PlanCursor(const PlanOrder& order, Notes& notes, PlaceId places)
        : order_(order),
          notes_(notes),
          first_(1 + ((notes[0] & kReplanned) != 0 ? places : 0)),
          end_(first_ + order.progress_size()) {
        if (notes.size() < end_) notes.resize(end_);
    }

    [[nodiscard]] const PlanOrder& order() const { return order_; }

    [[nodiscard]] PlanOrder::Step next_step(TransitionId t) const {
        const auto is_alike = [&](std::int64_t step) {
            return order_.transition(static_cast<PlanOrder::Step>(step)) == t;
        };
        return order_.next_step(t, progress(), std::ranges::count_if(ahead(), is_alike));
    }
    /// The next step of `t` if it is its turn; else kNoStep.
    [[nodiscard]] PlanOrder::Step permitted_step(TransitionId t) const {
        const PlanOrder::Step step = next_step(t);
        return step != PlanOrder::kNoStep && order_.permits(step, progress()) ? step : PlanOrder::kNoStep;
    }
    [[nodiscard]] bool permits(PlanOrder::Step step) const { return order_.permits(step, progress()); }
    [[nodiscard]] bool is_done(PlanOrder::Step step) const { return order_.is_done(step, progress()); }

    /// Counts a firing of `t`. False when it is not in the plan, or not its turn.
    bool advance(TransitionId t) {
        const PlanOrder::Step step = next_step(t);
        if (step == PlanOrder::kNoStep) return false;
        if (!order_.permits(step, progress())) {
            notes_.insert(
                std::upper_bound(notes_.begin() + static_cast<std::ptrdiff_t>(end_), notes_.end(), step),
                step);
            return false;
        }
        order_.mark_done(step, progress());
        std::size_t kept = end_;
        for (const std::int64_t early : ahead()) {
            if (order_.permits(static_cast<PlanOrder::Step>(early), progress())) {
                order_.mark_done(static_cast<PlanOrder::Step>(early), progress());
            } else {
                notes_[kept++] = early;
            }
        }
        notes_.resize(kept);
        return true;
    }

private:
    [[nodiscard]] std::span<std::int64_t> progress() const {
        return std::span(notes_).subspan(first_, end_ - first_);
    }
    [[nodiscard]] std::span<std::int64_t> ahead() const { return std::span(notes_).subspan(end_); }

    const PlanOrder& order_;
    Notes& notes_;
    std::size_t first_, end_;
};

class PlanController final : public Controller {
public:
    explicit PlanController(std::shared_ptr<PlanBook> book)
        : book_(std::move(book)), net_(book_->plant()), is_in_loop_(net_.transition_count()) {
        for (const FailureLoop& loop : book_->loops())
            is_in_loop_[loop.failure] = is_in_loop_[loop.repair] = true;
        for (const TransitionId t : net_.uncontrollables()) {
            if (!is_in_loop_[t]) helpers_.push_back(t);
        }
    }

    Decision decide(const Situation& situation, Notes& notes) override {
        const TimedState& state = situation.state;
        bool is_in_doubt = false;
        if (notes.empty()) {
            notes = {0};
            is_in_doubt = state.marking != net_.initial_marking();
        } else if (situation.last != kNoTransition) {
            is_in_doubt = !cursor(notes).advance(situation.last) && !is_in_loop_[situation.last];
        }
        if (!is_in_doubt) {
            const Decision decision = follow(state, notes);
            if (decision.transition != kNoTransition || (notes[0] & PlanCursor::kNeedsHelp) == 0)
                return decision;
        }
        const Marking marking = repaired(state.marking, book_->loops());
        const Rest rest = plan(notes).result.found ? rehearse(marking, notes) : Rest::impossible;
        if (rest == Rest::impossible) {
            notes.assign(1, PlanCursor::kReplanned);
            notes.insert(notes.end(), marking.begin(), marking.end());
        } else {
            notes[0] =
                (notes[0] & PlanCursor::kReplanned) | (rest == Rest::needs_help ? PlanCursor::kNeedsHelp : 0);
        }
        return follow(state, notes);
    }

    [[nodiscard]] bool is_replayable() const override { return true; }
    [[nodiscard]] Time grain() const override { return net_.quantum(); }

private:
    enum class Rest : std::uint8_t { possible, needs_help, impossible };

    const BookedPlan& plan(const Notes& notes) {
        return (notes[0] & PlanCursor::kReplanned) == 0 ? book_->first() : later_plan(notes);
    }
    [[gnu::noinline]] const BookedPlan& later_plan(const Notes& notes) {
        const auto origin = std::span(notes).subspan(1, net_.place_count());
        if (!latest_ || !std::ranges::equal(origin, latest_origin_)) {
            latest_.reset();
            latest_origin_.assign(origin.begin(), origin.end());
            latest_ = book_->plan_from(latest_origin_);
        }
        return *latest_;
    }

    PlanCursor cursor(Notes& notes) { return {plan(notes).order, notes, net_.place_count()}; }

    [[gnu::flatten]] Decision follow(const TimedState& state, Notes& notes) {
        if (const BookedPlan& current = plan(notes); !current.result.found) {
            const bool is_dead = current.result.lower_bound >= kNever;
            return {kNoTransition,
                    is_dead || !net_.any_enabled(helpers_, repaired(state.marking, book_->loops())),
                    !is_dead};
        }
        const PlanCursor at = cursor(notes);
        std::pair<Time, PlanOrder::Step> first{kNever, 0};
        TransitionId chosen = kNoTransition;
        state.for_each_move([&](TransitionId t, Time wait) {
            if (wait > first.first) return;
            const bool needs_turn = !is_in_loop_[t];  // a repair needs none
            const PlanOrder::Step step = needs_turn ? at.next_step(t) : 0;
            if (step == PlanOrder::kNoStep || std::pair(wait, step) >= first ||
                (needs_turn && !at.permits(step)))
                return;
            first = {wait, step};
            chosen = t;
        });
        return {chosen};
    }

    /// Plays the rest of the plan from `marking`, without times.
    Rest rehearse(Marking marking, Notes notes) {
        PlanCursor at = cursor(notes);
        const PlanOrder& order = at.order();
        const auto is_ready = [&](TransitionId t, const Marking& there) {
            return net_.enabled(t, there) && at.permitted_step(t) != PlanOrder::kNoStep;
        };
        Rest rest = Rest::possible;
        for (PlanOrder::Step first = 0;;) {
            bool has_moved = false;
            for (PlanOrder::Step step = first; step < order.size() && !net_.is_goal(marking); ++step) {
                const TransitionId t = order.transition(step);
                if (at.permitted_step(t) != step) continue;
                if (!is_in_loop_[t]) {  // a planned repair is in `marking` already
                    if (!net_.enabled(t, marking)) continue;
                    net_.fire(t, marking);
                    if (!net_.satisfies_constraints(marking)) return Rest::impossible;
                }
                at.advance(t);
                has_moved = true;
            }
            if (net_.is_goal(marking)) return rest;
            while (first < order.size() && at.is_done(first)) ++first;
            if (has_moved) continue;
            const auto goes_on = [&](const Marking& there) {
                return net_.is_goal(there) || std::ranges::any_of(net_.present(), [&](TransitionId t) {
                           return is_ready(t, there);
                       });
            };
            if (!find_help(marking, goes_on)) return Rest::impossible;
            rest = Rest::needs_help;
        }
    }

    /// Moves `marking` by the fewest uncontrollable firings to one that `is_wanted`, if there is one near.
    template <class IsWanted>
    bool find_help(Marking& marking, IsWanted is_wanted) const {
        std::set<Marking> seen{marking};
        for (std::deque<const Marking*> queue{&*seen.begin()}; !queue.empty(); queue.pop_front()) {
            for (const TransitionId t : helpers_) {
                if (!net_.enabled(t, *queue.front())) continue;
                Marking next = *queue.front();
                net_.fire(t, next);
                if (!net_.satisfies_constraints(next) || seen.contains(next)) continue;
                if (is_wanted(next)) {
                    marking = std::move(next);
                    return true;
                }
                if (seen.size() == kMostHelpMarkings) return false;
                queue.push_back(&*seen.insert(std::move(next)).first);
            }
        }
        return false;
    }

    std::shared_ptr<PlanBook> book_;
    const Net& net_;
    std::vector<bool> is_in_loop_;       // by transition
    std::vector<TransitionId> helpers_;  // the uncontrollable transitions outside failure loops
    Marking latest_origin_;
    std::shared_ptr<const BookedPlan> latest_;
};

}  // namespace

std::unique_ptr<Controller> make_plan_controller(std::shared_ptr<PlanBook> book) {
    const PlanBook& plans = *book;
    if (!needs_foresight(plans.plant())) return std::make_unique<PlanController>(std::move(book));
    const PlannerOptions& options = plans.options();
    const MpcOptions afresh{
        .max_states = options.max_states, .await = options.await, .memory = options.memory};
    return make_timed_controller(plans.plant(), afresh, plans.first().result.plan,
                                 make_mpc_on_markings(plans.plant(), afresh));
}

}  // namespace tokenrace::core
