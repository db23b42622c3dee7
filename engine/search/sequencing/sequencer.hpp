#pragma once

#include <memory>

#include "engine/search/search_budget.hpp"
#include "engine/search/search_result.hpp"
#include "engine/search/sequencing/population.hpp"
#include "engine/search/sequencing/prover.hpp"

namespace tokenrace::core::sequencing {

/// Improves the order of work on a net's machines, in generations of tabu searches and proofs that run side
/// by side. Each plan that it returns has been replayed on the net.
class Sequencer {
public:
    /// Null when the plan has no work on machines.
    [[nodiscard]] static std::unique_ptr<Sequencer> from_plan(const SearchSpace& space, const Schedule& plan);

    /// Without a `space`, the operations stand for no net, and `advance` returns no plan: see `best`.
    Sequencer(const SearchSpace* space, RecognisedOperations recognised);
    Sequencer(const Sequencer&) = delete;
    Sequencer& operator=(const Sequencer&) = delete;

    [[nodiscard]] const Operations& operations() const { return operations_; }
    [[nodiscard]] const Arrangement& best() const { return best_; }
    [[nodiscard]] bool is_exact() const { return operations_.is_exact; }
    /// Whether a search of the net's states would add nothing.
    [[nodiscard]] bool is_enough() const { return is_exact() && !operations_.has_repeats; }

    /// Works for whole generations until `wanted` is spent, and never past `most`. No plan of the net is
    /// shorter than `floor`. Does no work once no better arrangement is left.
    [[nodiscard]] SearchResult advance(std::uint64_t wanted, std::uint64_t most, Time floor,
                                       const SearchBudget& budget);

private:
    struct Attempt {
        std::optional<Arrangement> arrangement;
        Time floor = 0;
        std::uint64_t work = 0;
    };
    using Stop = std::function<bool()>;

    std::uint64_t run_generation(std::uint64_t most, const SearchBudget& budget);
    [[nodiscard]] Attempt prove(std::size_t prover, std::uint64_t most, const Stop& must_stop);
    [[nodiscard]] Attempt breed(std::size_t child, std::uint64_t most, const Stop& must_stop) const;
    void renew_population();

    const SearchSpace* space_;
    Operations operations_;
    Arrangement best_;
    Time floor_ = 0;
    Population population_;
    std::vector<Prover> provers_;  // one tries to beat the best, and one to raise the floor
    Time probe_ = -1;              // the second one's horizon
    std::uint64_t generation_ = 0, improved_in_ = 0, renewed_in_ = 0;
    std::uint64_t patience_, tabu_work_ = 0;
};

}  // namespace tokenrace::core::sequencing
