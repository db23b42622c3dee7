#include "engine/search/filtered_beam.hpp"

#include <set>

#include "engine/search/packing.hpp"

namespace tokenrace::core {
namespace {

class FilteredBeam {
public:
    FilteredBeam(Expander& expander, const PlannerOptions& options)
        : expander_(&expander), options_(&options) {
        if (auto start = candidate(expander.space().start(), {kNoTransition, 0}, 0)) admit(std::move(*start));
    }

    FilteredBeamOutcome run(std::uint64_t work, const SearchBudget& budget) {
        FilteredBeamOutcome outcome;
        const Time at_start = open_.empty() ? kNever : open_.begin()->cost;
        while (!open_.empty()) {
            const Candidate& best = *open_.begin();
            Unpacker unpacker(best.state);
            state_.awaited = static_cast<std::int64_t>(unpacker.number());
            unpacker.state(expander_->space().net().place_count(), expander_->space().quantum(),
                           state_.timed);
            if (expander_->space().net().is_goal(state_.timed.marking)) {
                outcome.found.plan = plan_to(best);
                break;
            }
            outcome.full = trail_.size() + open_.size() > options_->max_states || bytes_ > kMaxSearchBytes;
            if (outcome.full || outcome.found.work >= work || budget.must_stop()) break;
            ++outcome.found.work;
            trail_.push_back(best.step);
            drop(open_.begin());
            expand();
        }
        outcome.ran_dry = open_.empty();
        outcome.found.lower_bound =
            std::max(at_start, std::min(least_lost_, open_.empty() ? kNever : open_.begin()->cost));
        return outcome;
    }

private:
    struct Step {
        Firing firing;
        std::size_t parent;  // in the trail
    };
    struct Candidate {
        Time cost;  // f
        Time tie;   // g or -g
        Step step;
        std::vector<std::uint8_t> state;
        friend bool operator<(const Candidate& a, const Candidate& b) {
            return std::pair(a.cost, a.tie) < std::pair(b.cost, b.tie);
        }
    };
    using OpenList = std::multiset<Candidate>;  // equal candidates stay in the order in which they came

    std::optional<Candidate> candidate(const SearchState& state, Firing firing, std::size_t parent) {
        const Time cost = firing.time + expander_->time_left()(state.timed);
        if (cost >= kNever) return std::nullopt;
        const ByteView bytes =
            packer_.clear().number(state.awaited).state(state.timed, expander_->space().quantum()).bytes();
        return Candidate{cost,
                         options_->beam.deepest_first ? -firing.time : firing.time,
                         {firing, parent},
                         {bytes.begin(), bytes.end()}};
    }

    void admit(Candidate candidate) {
        bytes_ += candidate.state.size() + sizeof(Candidate);
        open_.insert(std::move(candidate));
    }

    void drop(OpenList::iterator candidate) {
        bytes_ -= candidate->state.size() + sizeof(Candidate);
        open_.erase(candidate);
    }

    /// The successors of `state_`, which is the end of the trail.
    void expand() {
        std::vector<Candidate> successors;
        const auto offers = expander_->offers(state_, Expander::Moves::all);
        for (std::size_t index = 0; index < offers.size(); ++index) {
            if (!expander_->step(state_, index, next_)) continue;
            const Firing firing{offers[index].move, trail_.back().firing.time + offers[index].wait};
            if (auto made = candidate(next_, firing, trail_.size() - 1))
                successors.push_back(std::move(*made));
        }
        std::ranges::sort(successors, {}, [](const Candidate& one) {
            return std::tuple(one.cost, one.tie, one.step.firing.transition);
        });
        for (std::size_t rank = 0; rank < successors.size(); ++rank) {
            if (rank < options_->beam.local) {
                admit(std::move(successors[rank]));
            } else {
                least_lost_ = std::min(least_lost_, successors[rank].cost);
            }
        }
        while (open_.size() > options_->beam.global) {
            least_lost_ = std::min(least_lost_, open_.rbegin()->cost);
            drop(std::prev(open_.end()));
        }
    }

    [[nodiscard]] Schedule plan_to(const Candidate& goal) const {
        Schedule plan;
        for (Step step = goal.step; step.firing.transition != kNoTransition; step = trail_[step.parent]) {
            plan.push_back(step.firing);
        }
        std::ranges::reverse(plan);
        return plan;
    }

    Expander* expander_;
    const PlannerOptions* options_;
    OpenList open_;
    std::vector<Step> trail_;  // of the expanded candidates
    std::size_t bytes_ = 0;    // of the open ones
    Time least_lost_ = kNever;
    SearchState state_, next_;
    Packer packer_;
};

}  // namespace

FilteredBeamOutcome filtered_beam(Expander& expander, std::uint64_t work, const SearchBudget& budget) {
    return FilteredBeam(expander, budget.options()).run(work, budget);
}

}  // namespace tokenrace::core
