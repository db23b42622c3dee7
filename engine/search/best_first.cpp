#include "engine/search/best_first.hpp"

namespace tokenrace::core {

BestFirst::BestFirst(const Expander& expander, std::size_t max_states, std::size_t max_bytes)
    : expander_(expander), archive_(expander.space()), max_states_(max_states), max_bytes_(max_bytes) {
    consider(expander_.space().start(), {}, 0, kNever);
}

void BestFirst::consider(const SearchState& state, const StateArchive::Arrival& arrival, Time floor,
                         Time ceiling) {
    if (archive_.dominates(state, arrival.time)) return;
    const Time bound = std::max(floor, arrival.time + expander_.time_left()(state.timed));
    if (bound >= ceiling) return;
    const std::int64_t firings = expander_.firings_left(state);
    if (firings >= kNever) return;
    if (archive_.size() >= max_states_ || bytes_used() >= max_bytes_) {
        full_ = true;
        least_refused_ = std::min(least_refused_, bound);
        return;
    }
    open_.push_back(
        {bound, static_cast<std::uint32_t>(std::min(firings, kMaxTokens)), archive_.add(state, arrival)});
    std::ranges::push_heap(open_, std::greater{});
}

SearchResult BestFirst::advance(std::uint64_t work, Time ceiling, const SearchBudget& budget) {
    const Net& net = expander_.space().net();
    SearchResult found;
    SearchState state;
    SearchState next;
    while (!open_.empty() && open_[0].bound < ceiling && !full_ && found.work < work && !budget.must_stop()) {
        std::ranges::pop_heap(open_, std::greater{});
        const Open best = open_.back();
        open_.pop_back();
        if (archive_.is_retired(best.id)) continue;
        ++found.work;
        archive_.load(best.id, state);
        const auto offers = expander_.offers(state, Expander::Moves::enough);
        for (std::size_t index = 0; index < offers.size(); ++index) {
            const StateArchive::Arrival arrival{archive_.time(best.id) + offers[index].wait, best.id,
                                                offers[index].move};
            if (arrival.time >= ceiling) break;
            if (!expander_.step(state, index, next)) continue;
            if (net.is_goal(next.timed.marking)) {
                found.plan = archive_.plan_through(arrival);
                ceiling = arrival.time;
            } else {
                consider(next, arrival, best.bound, ceiling);
            }
        }
    }
    found.lower_bound = std::min({open_.empty() ? kNever : open_[0].bound, least_refused_, ceiling});
    return found;
}

}  // namespace tokenrace::core
