#include "sim/batch.hpp"

#include <atomic>

#include "engine/support/interrupt.hpp"
#include "engine/support/parallel.hpp"
#include "engine/support/stopwatch.hpp"

namespace tokenrace::core {
namespace {

constexpr double kMostRunsInBlock = 4096;
constexpr double kLongestBlockSeconds = 0.02;
constexpr double kShortestBlockSeconds = 0.0005;

/// The runs that the threads of one call share out.
struct RunSupply {
    std::atomic<std::uint64_t> next;
    std::uint64_t end;
    std::size_t threads;
    /// By arm: the arm is not run in blocks that start here or later. Lowered when one of its runs fails.
    std::vector<std::atomic<std::uint64_t>> limits;
};

}  // namespace

std::uint64_t BatchTally::runs() const {
    return arms.empty() ? 0 : std::ranges::max_element(arms, {}, &Tally::runs)->runs;
}

void BatchTally::merge(const BatchTally& other) {
    arms.resize(std::max(arms.size(), other.arms.size()));
    pairs.resize(std::max(pairs.size(), other.pairs.size()));
    for (std::size_t i = 0; i < other.arms.size(); ++i) arms[i].merge(other.arms[i]);
    for (std::size_t i = 0; i < other.pairs.size(); ++i) pairs[i].merge(other.pairs[i]);
    for (const auto& [arm, failure] : other.failures) {
        const auto [known, is_new] = failures.emplace(arm, failure);
        if (!is_new && failure.run < known->second.run) known->second = failure;
    }
}

/// One thread's simulators.
class Batch::Worker {
public:
    explicit Worker(std::size_t arms) : simulators_(arms), results_(arms) {}

    /// Takes blocks from `supply` until it is empty.
    void work(const Batch& batch, RunSupply& supply, BatchTally& tally) {
        take_blocks(batch, supply, tally);
        for (std::size_t a = 0; a < simulators_.size(); ++a) {
            if (simulators_[a]) simulators_[a]->move_totals_to(tally.arms[a].totals);
        }
    }

    [[nodiscard]] std::size_t runs_at_once() const { return runs_at_once_; }

    /// For after an exception, which may have left a simulator midway.
    void reset() { std::ranges::fill(simulators_, nullptr); }

private:
    void take_blocks(const Batch& batch, RunSupply& supply, BatchTally& tally) {
        for (;;) {
            const std::uint64_t wanted = block_size(supply);
            const std::uint64_t first = supply.next.fetch_add(wanted);
            if (first >= supply.end) return;
            throw_if_interrupted();
            const Stopwatch watch;
            const std::size_t count = std::min(wanted, supply.end - first);
            if (!run_block(batch, first, count, supply, tally)) return;
            runs_per_second_ = static_cast<double>(count) / std::max(watch.seconds(), 1e-9);
            most_runs_ = std::min(kMostRunsInBlock, std::max(most_runs_, 4.0 * static_cast<double>(count)));
        }
    }

    /// Blocks shrink towards the end of the supply, so that the threads finish together.
    [[nodiscard]] std::uint64_t block_size(const RunSupply& supply) const {
        const std::uint64_t left = supply.end - std::min(supply.end, supply.next.load());
        const double share = static_cast<double>(left) / static_cast<double>(2 * supply.threads - 1);
        const double timely = std::clamp(share, runs_per_second_ * kShortestBlockSeconds,
                                         runs_per_second_ * kLongestBlockSeconds);
        const auto runs = static_cast<std::uint64_t>(std::clamp(timely, 1.0, most_runs_));
        return (runs + runs_at_once_ - 1) / runs_at_once_ * runs_at_once_;
    }

    /// False when no arm is left to run.
    bool run_block(const Batch& batch, std::uint64_t first, std::size_t count, RunSupply& supply,
                   BatchTally& tally) {
        bool any = false;
        for (std::size_t a = 0; a < simulators_.size(); ++a) {
            results_[a].clear();
            if (first >= supply.limits[a]) continue;
            any = true;
            results_[a].resize(count);
            try {
                run_arm(batch.arms_[a], a, first, results_[a], tally.arms[a]);
            } catch (const NoAnswer& error) {
                const RunFailure failure = first_failure(batch.arms_[a], a, first, count, error.what());
                tally.failures.emplace(a, failure);
                std::uint64_t limit = supply.limits[a];
                while (failure.run < limit && !supply.limits[a].compare_exchange_weak(limit, failure.run)) {
                }
                results_[a].clear();
            }
        }
        for (std::size_t p = 0; p < batch.pairs_.size(); ++p) {
            const std::vector<RunResult>& left = results_[batch.pairs_[p].first];
            const std::vector<RunResult>& right = results_[batch.pairs_[p].second];
            if (left.empty() || right.empty()) continue;
            for (std::size_t i = 0; i < count; ++i) tally.pairs[p].add(left[i], right[i]);
        }
        return any;
    }

    void run_arm(const Arm& arm, std::size_t a, std::uint64_t first, std::span<RunResult> results,
                 Tally& tally) {
        if (!simulators_[a]) simulators_[a] = arm.simulators();
        simulators_[a]->run(first, results);
        runs_at_once_ = std::max(runs_at_once_, simulators_[a]->runs_at_once());
        for (const RunResult& result : results) tally.add(result, arm.deadline);
    }

    /// A simulator may do a block's runs in any order, so the one to blame is found by doing them singly.
    RunFailure first_failure(const Arm& arm, std::size_t a, std::uint64_t first, std::size_t count,
                             const std::string& reason) {
        simulators_[a].reset();
        Tally unused;
        RunResult result;
        for (std::uint64_t run = first; count > 1 && run < first + count; ++run) {
            try {
                run_arm(arm, a, run, {&result, 1}, unused);
            } catch (const NoAnswer& error) {
                simulators_[a].reset();
                return {run, error.what()};
            }
        }
        return {first, reason};
    }

    std::vector<std::unique_ptr<Simulator>> simulators_;  // by arm, made on first use
    std::vector<std::vector<RunResult>> results_;         // by arm; empty when it sat the block out
    std::size_t runs_at_once_ = 1;
    double runs_per_second_ = 0;
    double most_runs_ = 1;  // grows block by block, since one quick run says little about the next
};

Batch::Batch(std::vector<Arm> arms, std::vector<Pair> pairs)
    : arms_(std::move(arms)), pairs_(std::move(pairs)) {}
Batch::Batch(Batch&&) noexcept = default;
Batch& Batch::operator=(Batch&&) noexcept = default;
Batch::~Batch() = default;

std::size_t Batch::runs_at_once() const {
    std::size_t most = 1;
    for (const auto& worker : workers_) most = std::max(most, worker->runs_at_once());
    return most;
}

BatchTally Batch::run(std::uint64_t first, std::uint64_t count) {
    BatchTally tally = run_arms(first, count, std::vector<bool>(arms_.size(), true));
    if (!tally.failures.empty()) throw NoAnswer(tally.failures.begin()->second.reason);
    return tally;
}

BatchTally Batch::run_arms(std::uint64_t first, std::uint64_t count, const std::vector<bool>& active) {
    const auto threads = static_cast<std::size_t>(std::clamp<std::uint64_t>(count, 1, threads_at_hand()));
    while (workers_.size() < threads) workers_.push_back(std::make_unique<Worker>(arms_.size()));
    RunSupply supply{first, first + count, threads, std::vector<std::atomic<std::uint64_t>>(arms_.size())};
    for (std::size_t a = 0; a < arms_.size(); ++a) supply.limits[a] = active[a] ? supply.end : 0;

    std::vector<BatchTally> parts(threads);
    side_by_side(threads, [&](std::size_t w) {
        parts[w].arms.resize(arms_.size());
        parts[w].pairs.resize(pairs_.size());
        try {
            workers_[w]->work(*this, supply, parts[w]);
        } catch (...) {
            supply.next = supply.end;
            workers_[w]->reset();
            throw;
        }
    });
    // A controller that was interrupted may have answered with less than its best.
    throw_if_interrupted();
    for (std::size_t w = 1; w < threads; ++w) parts[0].merge(parts[w]);
    return std::move(parts[0]);
}

}  // namespace tokenrace::core
