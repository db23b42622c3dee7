#include "engine/search/portfolio.hpp"

#include <array>

#include "engine/search/best_first.hpp"
#include "engine/search/cyclic_search.hpp"
#include "engine/search/layered_beam.hpp"
#include "engine/search/sequencing/sequencer.hpp"

namespace tokenrace::core {
namespace {

using sequencing::Sequencer;

constexpr std::array kBoundShares{0.98, 0.3};
constexpr std::uint64_t kLeastRound = 200;
/// A step of the sequencer takes less time than an expansion.
constexpr std::uint64_t kStepsPerExpansion = 4;

class Portfolio {
public:
    Portfolio(Expander& expander, SearchResult first, const SearchBudget& budget)
        : expander_(&expander),
          budget_(&budget),
          best_(std::move(first)),
          layers_(1 + static_cast<std::uint64_t>(expander.firings_left(expander.space().start()))),
          best_first_(expander, std::max<std::size_t>(1, budget.options().max_states / 2),
                      kMaxSearchBytes / 2) {
        best_.absorb({{}, expander.time_left()(expander.space().start().timed)});
        if (!expander.space().foresees() || best_.is_settled()) return;
        cyclic_.emplace(expander, CyclicShape{.max_states = budget.options().max_states / 4,
                                              .max_bytes = kMaxSearchBytes / 4});
        cyclic_->restart(expander.space().start().timed);
    }

    PortfolioOutcome run(std::uint64_t work) try {
        while (!best_.is_settled() && best_.work < work && !budget_->must_stop()) {
            if (best_.has_plan() && best_.ceiling() < sequenced_from_) start_sequencer();
            if (!play_round(work - best_.work)) return {std::move(best_), true};
        }
        return {std::move(best_), false};
    } catch (const Interrupted&) {  // from a bound's solver
        return {std::move(best_), false};
    }

private:
    /// A plan from another search may have other routes, which the sequencer cannot change by itself.
    void start_sequencer() {
        sequenced_from_ = best_.ceiling();
        if (expander_->space().foresees() || (sequencer_ && sequencer_->is_exact())) return;
        sequencer_ = Sequencer::from_plan(expander_->space(), best_.plan);
    }

    /// False when no search is left.
    bool play_round(std::uint64_t work_left) {
        const Time ceiling = best_.ceiling();
        const std::uint64_t size = std::max(kLeastRound, capped_product(width_, layers_));
        std::vector<std::function<SearchResult(std::uint64_t)>> searches;
        if (sequencer_) {
            searches.emplace_back([&](std::uint64_t work) {
                return sequencer_->advance(kStepsPerExpansion * size, work, best_.lower_bound, *budget_);
            });
        }
        if (!sequencer_ || !sequencer_->is_enough()) {
            if (!best_first_.is_full()) {
                searches.emplace_back([&](std::uint64_t work) {
                    return best_first_.advance(std::min(work, size), ceiling, *budget_);
                });
            }
            const BeamShape room{width_, 0, budget_->options().max_states / 4, kMaxSearchBytes / 4};
            const std::uint64_t beam_work = capped_product(width_, layers_);
            for (const double share : kBoundShares) {
                if (beam_work > room.max_states || beam_work > work_left / 4) break;
                searches.emplace_back([&, room, share](std::uint64_t work) {
                    return layered_beam(*expander_, {room.width, share, room.max_states, room.max_bytes},
                                        std::min(work, 8 * size), ceiling, *budget_);
                });
            }
        }
        if (cyclic_ && !cyclic_->is_full()) {
            searches.emplace_back([&](std::uint64_t work) {
                const std::uint64_t done =
                    cyclic_->advance(std::min(work, 2 * size), ceiling, [&] { return budget_->must_stop(); });
                SearchResult found{cyclic_->way().firings, 0, done};
                if (cyclic_->is_exhausted()) found.lower_bound = std::min(ceiling, found.ceiling());
                return found;
            });
        }
        if (searches.empty()) return false;

        std::vector<SearchResult> results(searches.size());
        budget_->for_each(searches.size(), [&](std::size_t index) {
            const std::uint64_t share =
                work_left / searches.size() + (index < work_left % searches.size() ? 1 : 0);
            if (share > 0) results[index] = searches[index](share);
        });
        if (sequencer_) sequenced_from_ = std::min(sequenced_from_, results[0].ceiling());
        const std::uint64_t before = best_.work;
        for (SearchResult& result : results) best_.absorb(std::move(result));
        width_ = capped_product(width_, 2);
        return best_.work > before || best_.is_settled() || budget_->must_stop();
    }

    static std::uint64_t capped_product(std::uint64_t a, std::uint64_t b) {
        return static_cast<std::uint64_t>(capped(WideTime{a} * b, Time{1} << 40));
    }

    Expander* expander_;
    const SearchBudget* budget_;
    SearchResult best_;
    std::uint64_t layers_;
    std::uint64_t width_ = 1;
    BestFirst best_first_;
    std::optional<CyclicSearch> cyclic_;  // gets past long runs of constants, where the beams give up
    std::unique_ptr<Sequencer> sequencer_;
    Time sequenced_from_ = kNever;  // the shortest plan that the sequencer knows
};

}  // namespace

PortfolioOutcome run_portfolio(Expander& expander, SearchResult first, std::uint64_t work,
                               const SearchBudget& budget) {
    return Portfolio(expander, std::move(first), budget).run(work);
}

}  // namespace tokenrace::core
