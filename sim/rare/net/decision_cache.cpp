#include "sim/rare/net/decision_cache.hpp"

#include "engine/search/state_store.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kDecisionCacheBytes = std::size_t{48} << 20;

class DecisionCache final : public Controller {
public:
    explicit DecisionCache(std::unique_ptr<Controller> controller)
        : controller_(std::move(controller)), grain_(std::max<Time>(controller_->grain(), 1)) {}

    Decision decide(const Situation& situation, Notes& notes) override {
        if (situation.last == kNoTransition && variants() > 1) return controller_->decide(situation, notes);
        pack_region(situation, notes);
        if (const StateId known = regions_.find(packer_.bytes()); known != kNoState) {
            notes.assign(notes_[known].begin(), notes_[known].end());
            return decisions_[known];
        }
        const Decision decision = controller_->decide(situation, notes);
        if (regions_.bytes_used() + notes_.item_count() * sizeof(std::int64_t) > kDecisionCacheBytes) {
            regions_.clear();
            decisions_.clear();
            notes_ = {};
        }
        regions_.insert(packer_.bytes());
        decisions_.push_back(decision);
        notes_.append(notes);
        return decision;
    }
    [[nodiscard]] bool is_replayable() const override { return true; }
    [[nodiscard]] std::uint32_t variants() const override { return controller_->variants(); }
    [[nodiscard]] Time grain() const override { return controller_->grain(); }

private:
    /// Each remaining time is its whole grains, and the rank of the rest among all rests and 0.
    void pack_region(const Situation& situation, const Notes& notes) {
        const std::vector<Clock>& clocks = situation.state.clocks;
        rests_.assign(1, 0);
        for (const Clock& clock : clocks) rests_.push_back(clock.remaining % grain_);
        std::ranges::sort(rests_);
        rests_.erase(std::unique(rests_.begin(), rests_.end()), rests_.end());
        packer_.clear().marking(situation.state.marking).number(situation.last).number(clocks.size());
        for (const Clock& clock : clocks) {
            const auto rank = std::ranges::lower_bound(rests_, clock.remaining % grain_) - rests_.begin();
            packer_.number(clock.transition)
                .number(clock.count)
                .number(clock.remaining / grain_)
                .number(rank);
        }
        for (const std::int64_t note : notes) packer_.number(note);
    }

    std::unique_ptr<Controller> controller_;
    Time grain_;
    Packer packer_;
    std::vector<Time> rests_;
    StateStore regions_;
    std::vector<Decision> decisions_;
    FlatLists<std::int64_t> notes_;
};

}  // namespace

std::unique_ptr<Controller> with_decision_cache(std::unique_ptr<Controller> controller) {
    return controller->is_replayable() ? std::make_unique<DecisionCache>(std::move(controller))
                                       : std::move(controller);
}

}  // namespace tokenrace::core
