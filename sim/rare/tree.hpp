// One run with all the copies that grow from it: splitting by weight windows, with forced events.
#pragma once

#include "sim/rare/cells.hpp"
#include "sim/stream.hpp"

namespace tokenrace::core {

struct PastEvent {
    Time time = 0;
    std::uint64_t event = 0;
    Cell cell = 0;  ///< After it.
};

/// Hears what a tree does. It changes nothing.
class TreeObserver {
public:
    TreeObserver() = default;
    TreeObserver(const TreeObserver&) = delete;
    TreeObserver& operator=(const TreeObserver&) = delete;
    virtual ~TreeObserver() = default;

    virtual void began(Cell /*cell*/) {}
    /// A particle spent `time` in `cell`, earning `gain`. Then `fired` did, if any.
    virtual void stayed(Cell /*cell*/, double /*weight*/, double /*time*/, double /*gain*/,
                        std::span<const PendingEvent> /*pending*/, LuckSource /*fired*/) {}
    virtual void moved(Cell /*from*/, Cell /*to*/, double /*weight*/) {}
    /// Comes with a call of `moved`. `hazard` is the source's own.
    virtual void forced(Cell /*from*/, Cell /*to*/, LuckSource /*source*/, double /*hazard*/) {}
    /// `gain` was added to the estimate. `history` is empty unless the tree keeps it.
    virtual void scored(double /*gain*/, std::span<const PastEvent> /*history*/) {}
    virtual void missed(Time /*time*/, double /*weight*/) {}
};

/// A particle whose weight is too great for its cell is split, and one whose weight is too small plays
/// Russian roulette. Unlikely events are sampled by importance: copies in which one happens are made at a set
/// rate r, and both they and a particle in which it happens by itself, at hazard h, keep h / (h + r) of their
/// weight.
///
/// With a base, the first run is a trunk that is never split. Each time that it leaves the base, a copy
/// stands for that excursion, and its descendants end when they are back. Otherwise the number of particles
/// in the base would drift over a long horizon.
class SplittingTree {
public:
    struct Growth {
        double estimate = 0;     ///< Unbiased for the probability.
        std::uint64_t work = 0;  ///< In steps.
        std::uint64_t hits = 0;
    };

    /// The first two must outlive this. Throws NoAnswer from `grow` when a history takes over `max_steps`.
    SplittingTree(const CellGrid& grid, const WeightWindows& windows, std::unique_ptr<Particle> particle,
                  std::uint64_t max_steps);

    void observe(TreeObserver* observer, bool keeps_history = false);
    /// Each time that one tree has done this much more work, it makes half as many copies.
    void limit_work(std::uint64_t work) { work_limit_ = work; }

    /// Depends on `seed` and `number` alone.
    [[nodiscard]] Growth grow(std::uint64_t seed, std::uint64_t number);
    /// As the last call of `grow` left it, if that was a plain run.
    [[nodiscard]] Particle& last_particle() { return *current_; }

private:
    /// What is known of a particle beside its run.
    struct Mark {
        double weight = 1;
        Cell cell = 0;
        int level = 0;
        int layer = 0;
        Time next_look = kNever;
        std::uint64_t steps = 0;
    };
    struct Waiting {
        std::unique_ptr<Particle> particle;
        Mark mark;
        std::uint32_t copies = 0;
        std::size_t history = 0;
        bool was_forced = false;
    };

    void grow_trunk(Mark mark);
    void grow_waiting();
    void follow(Mark mark);
    [[nodiscard]] std::uint32_t apply_window(Mark& mark);
    [[nodiscard]] bool settle(Particle& particle, const Mark& mark, bool was_forced);
    Particle& next_slot(const Particle& original);
    void push(const Mark& mark, std::uint32_t copies, bool was_forced);

    void advance(Particle& particle, Mark& mark, bool counts);
    [[nodiscard]] bool step_while_forcing(Particle& particle, const Mark& mark, std::span<const double> rates,
                                          Time until);
    void force_copy(Particle& particle, const Mark& mark, std::size_t first, double rate, double elapsed);
    [[nodiscard]] double source_hazard(std::size_t first, double elapsed);
    void locate(Particle& particle, Mark& mark, bool has_fired, bool is_out_of_time);
    [[noreturn]] void refuse_endless(Particle& particle) const;

    const CellGrid* grid_;
    const WeightWindows* windows_;
    std::uint64_t max_steps_;
    std::uint64_t work_limit_ = std::uint64_t{1} << 24;
    TreeObserver* observer_ = nullptr;
    bool keeps_history_ = false;
    int levels_;
    Time slice_length_;
    double ticks_per_unit_;
    std::uint32_t copy_cost_;

    std::unique_ptr<Particle> trunk_, current_;
    std::vector<Waiting> stack_;  // those from `depth_` on are spare
    std::size_t depth_ = 0;
    std::vector<PendingEvent> pending_;
    std::vector<double> hazards_;
    std::vector<PastEvent> history_;
    Stream stream_;
    Time end_ = kNever;
    Growth growth_;
    double damping_ = 1;
    std::uint64_t next_damping_ = 0;
};

}  // namespace tokenrace::core
