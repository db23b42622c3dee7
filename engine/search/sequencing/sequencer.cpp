#include "engine/search/sequencing/sequencer.hpp"

#include "engine/search/sequencing/machine_orders.hpp"

namespace tokenrace::core::sequencing {
namespace {

constexpr std::uint64_t kFirstPatience = 100;
constexpr std::uint64_t kPatiencePerOperation = 25;
constexpr std::size_t kFirstPopulation = 10;
constexpr std::uint64_t kIdleGenerations = 12;
constexpr std::size_t kLargestPopulation = 60;

}  // namespace

std::unique_ptr<Sequencer> Sequencer::from_plan(const SearchSpace& space, const Schedule& plan) {
    std::optional<RecognisedOperations> recognised = recognise_operations(space, plan);
    if (!recognised) return nullptr;
    // No arrangement may overflow.
    WideTime total = std::ranges::max(recognised->operations.ready);
    for (OperationId id = 0; id < recognised->operations.size(); ++id) {
        total += std::ranges::max(recognised->operations.modes[id], {}, &Operations::Mode::duration).duration;
    }
    return total < kNever / 2 ? std::make_unique<Sequencer>(&space, std::move(*recognised)) : nullptr;
}

Sequencer::Sequencer(const SearchSpace* space, RecognisedOperations recognised)
    : space_(space),
      operations_(std::move(recognised.operations)),
      best_(MachineOrders(operations_, recognised.arrangement).arrangement()),
      population_(operations_, kFirstPopulation),
      patience_(kFirstPatience) {
    if (TimeWindows::can_hold(operations_)) provers_.assign(2, Prover(operations_));
}

Sequencer::Attempt Sequencer::prove(std::size_t prover, std::uint64_t most, const Stop& must_stop) {
    // Proofs are within reach of small shops only, and matter most once the search has stalled.
    const std::uint64_t stalled = std::min<std::uint64_t>(generation_ - improved_in_, 8);
    const std::uint64_t size = std::max<std::uint64_t>(operations_.size(), 100);
    const std::uint64_t work = 50 + tabu_work_ * (2 + stalled) * 2000 / (size * size) / (prover == 0 ? 2 : 6);
    const Time horizon = prover == 0 ? best_.makespan - operations_.quantum : probe_;
    if (prover > 0 && (!is_exact() || probe_ >= best_.makespan - operations_.quantum)) return {};
    Prover::Outcome outcome = provers_[prover].advance(horizon, best_, std::min(work, most), must_stop);
    return {std::move(outcome.arrangement), outcome.is_refuted ? horizon + operations_.quantum : 0,
            outcome.work};
}

Sequencer::Attempt Sequencer::breed(std::size_t child, std::uint64_t most, const Stop& must_stop) const {
    SearchRng rng(generation_ << 16 | child);
    const bool is_young = patience_ < kPatiencePerOperation * operations_.size();
    const bool blend = population_.size() + child >= population_.capacity();
    Arrangement arrangement = is_young && child == 0 ? best_ : population_.propose(blend, rng);
    const std::uint64_t work =
        tabu_search(operations_, arrangement, {patience_, most, floor_, must_stop}, rng);
    return {std::move(arrangement), 0, std::max<std::uint64_t>(work, 1)};
}

// A population that has long brought nothing new gives way to a larger one.
void Sequencer::renew_population() {
    if (generation_ - std::max(improved_in_, renewed_in_) < kIdleGenerations + population_.capacity() / 2)
        return;
    renewed_in_ = generation_;
    population_ = Population(operations_, std::min(kLargestPopulation, population_.capacity() * 3 / 2));
}

std::uint64_t Sequencer::run_generation(std::uint64_t most, const SearchBudget& budget) {
    const std::uint64_t full_patience = kPatiencePerOperation * operations_.size();
    const std::size_t children = patience_ < full_patience ? 2 : population_.capacity();
    const Time quantum = operations_.quantum;
    if (probe_ < floor_ || probe_ >= best_.makespan - quantum)
        probe_ = floor_ + (best_.makespan - floor_) / quantum / 4 * quantum;

    // The first attempt that closes the gap ends the later ones, which are then ignored.
    std::vector<Attempt> attempts(provers_.size() + children);
    std::atomic<std::size_t> last_needed{attempts.size() - 1};
    budget.for_each(attempts.size(), [&](std::size_t index) {
        const Stop must_stop = [&] { return last_needed < index || budget.must_stop(); };
        const std::uint64_t share =
            most / attempts.size() + (attempts.size() - index <= most % attempts.size() ? 1 : 0);
        if (share == 0 || must_stop()) return;
        Attempt& attempt = attempts[index];
        attempt = index < provers_.size() ? prove(index, share, must_stop)
                                          : breed(index - provers_.size(), share, must_stop);
        if (attempt.floor < best_.makespan &&
            !(attempt.arrangement && attempt.arrangement->makespan <= floor_))
            return;
        for (std::size_t known = last_needed;
             index < known && !last_needed.compare_exchange_weak(known, index);) {
        }
    });

    ++generation_;
    std::uint64_t work = 0;
    tabu_work_ = 0;
    for (std::size_t index = 0; index <= last_needed; ++index) {
        const Attempt& attempt = attempts[index];
        work += attempt.work;
        if (index >= provers_.size()) tabu_work_ += attempt.work;
        floor_ = std::max(floor_, attempt.floor);
        if (!attempt.arrangement) continue;
        population_.offer(*attempt.arrangement);
        if (attempt.arrangement->makespan >= best_.makespan) continue;
        best_ = *attempt.arrangement;
        improved_in_ = generation_;
    }
    patience_ = std::min(2 * patience_, std::max(full_patience, kFirstPatience));
    renew_population();
    return work;
}

SearchResult Sequencer::advance(std::uint64_t wanted, std::uint64_t most, Time floor,
                                const SearchBudget& budget) {
    const Time quantum = operations_.quantum;
    floor_ = std::max(floor_, (floor + quantum - 1) / quantum * quantum);
    if (generation_ == 0 && !provers_.empty()) {
        floor_ = provers_[0].bound_without_search(floor_, best_.makespan, [&] { return budget.must_stop(); });
    }
    SearchResult found;
    while (floor_ < best_.makespan && found.work < std::min(wanted, most) && !budget.must_stop()) {
        found.work += run_generation(most - found.work, budget);
    }
    if (space_ != nullptr) found.plan = space_->replay(firing_order(operations_, best_));
    if (is_exact()) found.lower_bound = std::min(floor_, best_.makespan);
    return found;
}

}  // namespace tokenrace::core::sequencing
