#include "engine/search/layered_beam.hpp"

#include <oneapi/tbb/enumerable_thread_specific.h>

#include <map>

#include "engine/search/state_archive.hpp"

namespace tokenrace::core {
namespace {

/// Moves that bring the goal no nearer keep a state in its layer. Such states get this many more turns.
constexpr std::size_t kMostWaves = 12;
constexpr std::size_t kStatesPerTask = 32;

class LayeredBeam {
public:
    LayeredBeam(const Expander& expander, const BeamShape& shape, Time ceiling, const SearchBudget& budget)
        : workers_([&expander] {
              return Worker{expander, {}, {}};
          }),
          archive_(expander.space()),
          shape_(shape),
          budget_(&budget),
          ceiling_(ceiling) {}

    SearchResult run(std::uint64_t work) {
        Expander& expander = workers_.local().expander;
        const SearchState& start = expander.space().start();
        std::int64_t layer = expander.firings_left(start);
        std::ignore = archive_.dominates(start, 0);
        kept_ = {archive_.add(start, {})};
        for (std::size_t wave = 0;;) {
            found_.work += kept_.size();
            expand_kept(layer);
            const bool is_full =
                archive_.size() >= shape_.max_states || archive_.bytes_used() >= shape_.max_bytes;
            if (is_full || found_.work >= work || budget_->must_stop()) return std::move(found_);
            const bool is_stuck = layers_.size() == 1 && !found_.has_plan() && wave < kMostWaves * kMostWaves;
            if (++wave > kMostWaves && !is_stuck && layers_.contains(layer)) {
                drop(layers_[layer]);
                layers_.erase(layer);
            }
            if (layers_.empty()) break;
            auto next = layers_.extract(layers_.begin());
            if (next.key() < layer) wave = 0;
            layer = next.key();
            const std::uint64_t room =
                std::min<std::uint64_t>(work - found_.work, shape_.max_states - archive_.size());
            keep_best(next.mapped(), std::min<std::uint64_t>(1 + (shape_.width - 1) / (wave + 1), room));
        }
        found_.lower_bound = std::min(least_dropped_, ceiling_);
        return std::move(found_);
    }

private:
    struct Worker {
        Expander expander;
        SearchState state, next;
    };
    struct Candidate {
        double rank;
        Time bound;
        std::int64_t firings_left;  // -1 at the goal
        StateId parent;
        std::uint32_t offer;
    };
    using Candidates = std::vector<Candidate>;

    void expand(Worker& worker, StateId id, Candidates& made) const {
        archive_.load(id, worker.state);
        Expander& expander = worker.expander;
        const auto offers = expander.offers(worker.state, Expander::Moves::enough);
        for (std::uint32_t index = 0; index < offers.size(); ++index) {
            const Time time = archive_.time(id) + offers[index].wait;
            if (time >= ceiling_ || !expander.step(worker.state, index, worker.next)) continue;
            if (expander.space().net().is_goal(worker.next.timed.marking)) {
                made.push_back({0, time, -1, id, index});
                continue;
            }
            const Time left = expander.time_left()(worker.next.timed);
            if (time + left >= ceiling_) continue;
            const double rank = static_cast<double>(time) + shape_.bound_share * static_cast<double>(left) +
                                (1 - shape_.bound_share) * expander.time_left().typical();
            const std::int64_t firings = expander.firings_left(worker.next);
            if (firings < kNever) made.push_back({rank, time + left, firings, id, index});
        }
    }

    void expand_kept(std::int64_t layer) {
        std::vector<Candidates> made((kept_.size() + kStatesPerTask - 1) / kStatesPerTask);
        budget_->for_each(made.size(), [&](std::size_t task) {
            Worker& worker = workers_.local();
            const std::size_t end = std::min(kept_.size(), (task + 1) * kStatesPerTask);
            for (std::size_t i = task * kStatesPerTask; i < end && !budget_->must_stop(); ++i) {
                if (!archive_.is_retired(kept_[i])) expand(worker, kept_[i], made[task]);
            }
        });
        for (const Candidates& candidates : made) {
            for (const Candidate& candidate : candidates) {
                if (candidate.bound >= ceiling_) continue;
                if (candidate.firings_left >= 0) {
                    layers_[std::min(layer, candidate.firings_left)].push_back(candidate);
                    continue;
                }
                found_.plan = archive_.plan_through(revisit(workers_.local(), candidate));
                ceiling_ = candidate.bound;
            }
        }
    }

    /// Sets `worker.next` to the candidate's state.
    StateArchive::Arrival revisit(Worker& worker, const Candidate& candidate) const {
        archive_.load(candidate.parent, worker.state);
        const Offer offer = worker.expander.offers(worker.state, Expander::Moves::enough)[candidate.offer];
        worker.expander.step(worker.state, candidate.offer, worker.next);
        return {archive_.time(candidate.parent) + offer.wait, candidate.parent, offer.move};
    }

    void keep_best(Candidates& candidates, std::size_t width) {
        const auto is_worse = [](const Candidate& a, const Candidate& b) {
            return std::tie(a.rank, a.parent, a.offer) > std::tie(b.rank, b.parent, b.offer);
        };
        Worker& worker = workers_.local();
        kept_.clear();
        std::ranges::make_heap(candidates, is_worse);
        for (; !candidates.empty() && kept_.size() < width; candidates.pop_back()) {
            std::ranges::pop_heap(candidates, is_worse);
            if (candidates.back().bound >= ceiling_) continue;
            const StateArchive::Arrival arrival = revisit(worker, candidates.back());
            if (!archive_.dominates(worker.next, arrival.time))
                kept_.push_back(archive_.add(worker.next, arrival));
        }
        drop(candidates);
    }

    void drop(const Candidates& candidates) {
        for (const Candidate& candidate : candidates)
            least_dropped_ = std::min(least_dropped_, candidate.bound);
    }

    tbb::enumerable_thread_specific<Worker> workers_;
    StateArchive archive_;
    BeamShape shape_;
    const SearchBudget* budget_;
    Time ceiling_;
    Time least_dropped_ = kNever;
    std::vector<StateId> kept_;
    std::map<std::int64_t, Candidates, std::greater<>> layers_;  // by firings left
    SearchResult found_;
};

}  // namespace

SearchResult layered_beam(const Expander& expander, const BeamShape& shape, std::uint64_t work, Time ceiling,
                          const SearchBudget& budget) {
    return LayeredBeam(expander, shape, ceiling, budget).run(work);
}

}  // namespace tokenrace::core
