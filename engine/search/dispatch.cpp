#include "engine/search/dispatch.hpp"

#include <numeric>

#include "engine/bounds/paths.hpp"
#include "engine/search/state_store.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kSpareMarkings = 2000;
/// A dive may always go this far, however low the limits on states and time.
constexpr std::size_t kFreeMarkings = 20'000;

class Dive {
public:
    enum class Rule : std::uint8_t { eager, cautious };

    Dive(Expander& expander, const Tails& tails, Rule rule)
        : expander_(&expander), tails_(&tails), rule_(rule) {}

    SearchResult run(std::size_t most_markings, const SearchBudget& budget) {
        const SearchSpace& space = expander_->space();
        state_ = space.start();
        is_new(state_);
        push({kNoTransition, 0});
        while (!frames_.empty()) {
            if (seen_.exceeds(most_markings) || bytes_.size() > kMaxSearchBytes / 4 || interrupted())
                return {};
            if (seen_.size() > kFreeMarkings && budget.must_stop()) return {};
            if (!descend()) {
                pop();
            } else if (space.net().is_goal(state_.timed.marking)) {
                Schedule plan;
                for (std::size_t i = 1; i < frames_.size(); ++i) plan.push_back(frames_[i].arrival);
                return {plan};
            }
        }
        return {{}, kNever};
    }

private:
    struct Frame {
        Firing arrival;
        std::size_t bytes;
        std::size_t tried = 0;  // the offers are gone through twice: first for those that make progress
    };

    bool is_new(const SearchState& state) {
        const SearchSpace& space = expander_->space();
        packer_.clear().number(state.awaited).marking(state.timed.marking);
        if (space.foresees()) packer_.clocks(state.timed.clocks, space.quantum());
        return seen_.insert(packer_.bytes()).is_new;
    }

    void push(Firing arrival) {
        frames_.push_back({arrival, bytes_.size()});
        packer_.clear().number(state_.awaited).state(state_.timed, expander_->space().quantum());
        bytes_.insert(bytes_.end(), packer_.bytes().begin(), packer_.bytes().end());
    }

    void pop() {
        bytes_.resize(frames_.back().bytes);
        frames_.pop_back();
        if (frames_.empty()) return;
        Unpacker unpacker(ByteView(bytes_).subspan(frames_.back().bytes));
        state_.awaited = static_cast<std::int64_t>(unpacker.number());
        unpacker.state(expander_->space().net().place_count(), expander_->space().quantum(), state_.timed);
    }

    bool descend() {
        const auto offers = expander_->offers(state_, Expander::Moves::all);
        order_.resize(offers.size());
        std::iota(order_.begin(), order_.end(), 0);
        std::ranges::stable_sort(order_, {}, [&](std::size_t index) {
            const Time tail = tails_->after(offers[index].move);
            return rule_ == Rule::eager ? std::pair(offers[index].wait, -tail)
                                        : std::pair(tail, offers[index].wait);
        });
        const std::int64_t firings = expander_->firings_left(state_);
        for (Frame& frame = frames_.back(); frame.tried < 2 * offers.size();) {
            const bool wants_progress = frame.tried < offers.size();
            const std::size_t index = order_[frame.tried++ % offers.size()];
            const Firing arrival{offers[index].move, frame.arrival.time + offers[index].wait};
            if (arrival.time >= kNever || !expander_->step(state_, index, next_)) continue;
            const std::int64_t left = expander_->firings_left(next_);
            if (left >= kNever || (left < firings) != wants_progress || !is_new(next_)) continue;
            std::swap(state_, next_);
            push(arrival);
            return true;
        }
        return false;
    }

    Expander* expander_;
    const Tails* tails_;
    Rule rule_;
    StateStore seen_;
    std::vector<Frame> frames_;
    std::vector<std::uint8_t> bytes_;  // the frames' states
    std::vector<std::size_t> order_;
    SearchState state_, next_;
    Packer packer_;
};

}  // namespace

SearchResult dispatch(Expander& expander, const SearchBudget& budget) {
    const std::int64_t firings = expander.firings_left(expander.space().start());
    if (firings >= kNever) return {{}, kNever};
    const std::size_t most_markings = std::min(kSpareMarkings + 4 * static_cast<std::size_t>(firings),
                                               std::max(kFreeMarkings, budget.options().max_states));
    const Tails tails(*expander.space().structure(), Tails::Branch::slowest);
    SearchResult found = Dive(expander, tails, Dive::Rule::eager).run(most_markings, budget);
    if (found.has_plan() || found.is_settled()) return found;
    return Dive(expander, tails, Dive::Rule::cautious).run(most_markings, budget);
}

}  // namespace tokenrace::core
