// One firing of the race in many runs at once, with no branch on a run's state. Each kernel's source file
// instantiates it with its own vector type.
#pragma once

#include <cstddef>
#include <utility>

#include "sim/lanes/lane_program.hpp"
#include "sim/stream.hpp"

namespace tokenrace::core {

/// `Isa` gives the types Real and Word, the number of them in a row as kVectors, and `positive_lanes`.
/// It may give a quicker `reversed`.
template <class Isa>
class LaneStep {
public:
    // NOLINTNEXTLINE(bugprone-sizeof-expression): the scalar kernel has one double in a vector
    static constexpr std::uint32_t kWidth = sizeof(typename Isa::Real) / sizeof(double);
    static constexpr std::uint32_t kLanes = kWidth * Isa::kVectors;

    [[gnu::flatten]] static std::uint32_t advance(const LaneProgram& program, double* rows,
                                                  std::uint32_t watched, std::uint64_t& steps) {
        for (LaneStep step(program, rows);;) {
            const std::uint32_t alarmed = step.fire() & watched;
            if (--steps == 0 || alarmed != 0) return alarmed;
        }
    }

private:
    using Real = typename Isa::Real;
    using Word = typename Isa::Word;
    struct Row {
        Real v[Isa::kVectors];
    };

    static constexpr double kInfinity = __builtin_inf();

    LaneStep(const LaneProgram& program, double* rows)
        : program_(program), rows_(reinterpret_cast<Row*>(rows)) {}

    /// Several vectors in a row hide each other's latency, and share the work of reading the program.
    template <class Work>
    static void each(Work work) {
        [&]<std::size_t... k>(std::index_sequence<k...>) {
            (work(k), ...);
        }
        (std::make_index_sequence<Isa::kVectors>());
    }
    /// Keeps the compiler from finishing one vector's long chain of steps before it begins the next vector's.
    static void interleave([[maybe_unused]] Row& row) {
#ifdef __x86_64__
        each([&](std::size_t k) { asm volatile("" : "+x"(row.v[k])); });
#endif
    }
    static Real all(double value) {
        return value - Real{};
    }
    static Row filled(double value) {
        Row row;
        each([&](std::size_t k) { row.v[k] = all(value); });
        return row;
    }
    static Real least(Real a, Real b) {
        return a < b ? a : b;
    }
    static Real most(Real a, Real b) {
        return a > b ? a : b;
    }
    static Real nearest_whole(Real value) {
        return (value + 0x1.8p52) - 0x1.8p52;
    }

    Word random_bits(std::size_t k) {
        auto low = __builtin_bit_cast(Word, rows_[kRandomLowRow].v[k]);
        auto high = __builtin_bit_cast(Word, rows_[kRandomHighRow].v[k]);
        Word bits;
        next_random(low, high, bits);
        rows_[kRandomLowRow].v[k] = __builtin_bit_cast(Real, low);
        rows_[kRandomHighRow].v[k] = __builtin_bit_cast(Real, high);
        return bits;
    }
    /// In [1, 2).
    static Real mantissa(Word bits) {
        return __builtin_bit_cast(Real, (bits >> 12) | 0x3FF0000000000000);
    }

    /// The four quarters of `bits` from the other end. One word so gives both numbers of a firing, as in a
    /// Hammersley set: their first i and j bits are independent whenever i + j is at most 49.
    static Word reversed(Word bits) {
        if constexpr (requires { Isa::reversed(bits); }) {
            return Isa::reversed(bits);
        } else {
            constexpr std::uint64_t kEven = 0x0000FFFF0000FFFF;
            const Word swapped = (bits << 32) | (bits >> 32);
            return ((swapped & kEven) << 16) | ((swapped >> 16) & kEven);
        }
    }

    /// -log(u) for u in (0, 1], to 1e-12 of its value. With u = 2^-e * m and m near 1, log(m) is twice the
    /// series of atanh((m - 1) / (m + 1)).
    static Row minus_log(const Row& u) {
        constexpr std::uint64_t kRootOfHalf = 0x3FE6A09E667F3BCD;
        constexpr std::uint64_t kOne = 0x3FF0000000000000;
        Row result, s, q;
        each([&](std::size_t k) {
            const Word shifted = __builtin_bit_cast(Word, u.v[k]) + (kOne - kRootOfHalf);
            const Real e = (0x1p52 + 1023) - __builtin_bit_cast(Real, (shifted >> 52) | 0x4330000000000000);
            const Real m = __builtin_bit_cast(Real, (shifted & 0x000FFFFFFFFFFFFF) + kRootOfHalf);
            s.v[k] = (m - 1) / (m + 1);
            result.v[k] = e * 0.6931471805599453;
        });
        each([&](std::size_t k) { q.v[k] = s.v[k] * s.v[k]; });
        Row series = filled(2.0 / 15);
#pragma GCC unroll 7
        for (int power = 13; power > 0; power -= 2) {
            each([&](std::size_t k) { series.v[k] = series.v[k] * q.v[k] + 2.0 / power; });
            interleave(series);
        }
        each([&](std::size_t k) { result.v[k] -= s.v[k] * series.v[k]; });
        return result;
    }

    /// Lowers `degree` to what `arc` allows with `without` fewer tokens.
    void apply(const LaneArc& arc, double without, Row& degree) const {
        const Row& tokens = rows_[arc.place];
        const Real needed = all(arc.weight + without);
        if (arc.kind == LaneArc::Kind::unit_input) {
            each([&](std::size_t k) { degree.v[k] = least(degree.v[k], tokens.v[k] - without); });
        } else if (arc.kind == LaneArc::Kind::input) {
            const double middle = without + (arc.weight - 1) / 2;
            each([&](std::size_t k) {
                degree.v[k] = least(degree.v[k], nearest_whole((tokens.v[k] - middle) * arc.inverse));
            });
        } else if (arc.kind == LaneArc::Kind::read) {
            each([&](std::size_t k) { degree.v[k] = tokens.v[k] < needed ? Real{} : degree.v[k]; });
        } else {
            each([&](std::size_t k) { degree.v[k] = tokens.v[k] < needed ? degree.v[k] : Real{}; });
        }
    }

    Row degree_of(const LaneTransition& t) const {
        Row degree;
        const Row& first = rows_[t.first_input];
        each([&](std::size_t k) { degree.v[k] = first.v[k]; });
        if (t.shape == LaneTransition::Shape::bare) return degree;
        const Row& second = rows_[t.second_input];
        const Real servers = all(t.servers);
        each([&](std::size_t k) { degree.v[k] = least(least(degree.v[k], second.v[k]), servers); });
        if (t.shape == LaneTransition::Shape::plain) return degree;
        for (const LaneArc* arc = t.other_arcs.first; arc != t.other_arcs.last; ++arc) apply(*arc, 0, degree);
        return degree;
    }

    /// Leaves the running sums in the `fired` rows, as `tied_weights` does.
    Row total_hazard() {
        Row sum = filled(0);
        for (const LaneCycle* cycle = program_.cycles.first; cycle != program_.cycles.last; ++cycle) {
            const Row &up = rows_[cycle->up], &down = rows_[cycle->down];
            Row &failed = rows_[cycle->failed], &repaired = rows_[cycle->repaired];
            const double failure_rate = cycle->failure_rate, repair_rate = cycle->repair_rate;
            each([&](std::size_t k) { failed.v[k] = sum.v[k] += up.v[k] * failure_rate; });
            each([&](std::size_t k) { repaired.v[k] = sum.v[k] += down.v[k] * repair_rate; });
        }
        for (const LaneTransition* t = program_.exponential.first; t != program_.exponential.last; ++t) {
            const Row degree = degree_of(*t);
            const double rate = t->strength;
            Row& so_far = rows_[t->fired];
            each([&](std::size_t k) { so_far.v[k] = sum.v[k] += degree.v[k] * rate; });
        }
        return sum;
    }

    Row tied_weights(Row due) {
        Row sum = filled(0);
        for (const LaneTransition* t = program_.clocked.first; t != program_.clocked.last; ++t) {
            if (t->is_outranked)
                each([&](std::size_t k) { due.v[k] = sum.v[k] > Real{} ? all(-1) : due.v[k]; });
            const Real weight = all(t->strength);
            const Row& clock = rows_[t->first_clock];
            Row& so_far = rows_[t->fired];
            each([&](std::size_t k) { so_far.v[k] = sum.v[k] += clock.v[k] == due.v[k] ? weight : Real{}; });
        }
        return sum;
    }

    static Real passes(Real sum, Real target) {
        return sum > target ? all(1) : Real{};
    }

    /// As `fire_first`.
    void fire_cycles(const Row& target, Row& passed) {
        for (const LaneCycle* cycle = program_.cycles.first; cycle != program_.cycles.last; ++cycle) {
            Row &up = rows_[cycle->up], &down = rows_[cycle->down];
            const Row &failed = rows_[cycle->failed], &repaired = rows_[cycle->repaired];
            each([&](std::size_t k) {
                const Real midway = passes(failed.v[k], target.v[k]);
                const Real fails = midway - passed.v[k];
                passed.v[k] = passes(repaired.v[k], target.v[k]);
                const Real returns = (passed.v[k] - midway) - fails;
                up.v[k] += returns;
                down.v[k] -= returns;
            });
        }
    }

    /// Fires the first whose running sum passes `target`, unless one has `passed`. Its `fired` row becomes 1,
    /// and the others' 0.
    void fire_first(LaneList<LaneTransition> transitions, const Row& target, Row& passed) {
        for (const LaneTransition* t = transitions.first; t != transitions.last; ++t) {
            Row fired;
            Row& so_far = rows_[t->fired];
            Row& loses = rows_[t->loses];
            Row& gains = rows_[t->gains];
            each([&](std::size_t k) {
                const Real before = passed.v[k];
                passed.v[k] = passes(so_far.v[k], target.v[k]);
                so_far.v[k] = fired.v[k] = passed.v[k] - before;
                loses.v[k] -= fired.v[k];
                gains.v[k] += fired.v[k];
            });
            for (const LaneTerm* term = t->other_changes.first; term != t->other_changes.last; ++term) {
                Row& tokens = rows_[term->row];
                const double weight = term->weight;
                each([&](std::size_t k) { tokens.v[k] += fired.v[k] * weight; });
            }
        }
    }

    void add_terms(LaneList<LaneTerm> terms, Row& sum) const {
        for (const LaneTerm* term = terms.first; term != terms.last; ++term) {
            each([&](std::size_t k) { sum.v[k] += rows_[term->row].v[k] * term->weight; });
        }
    }

    /// How many clocks of `t` outlast the firing: step 2 of the calendar rule, and the memory.
    Row kept_clocks(const LaneTransition& t, Row kept, const Row& deviates) const {
        for (const LaneInterruption* by = t.interruptions.first; by != t.interruptions.last; ++by) {
            Row midway = kept;
            apply(by->arc, by->returned, midway);
            each(
                [&](std::size_t k) { kept.v[k] = rows_[by->fired].v[k] > Real{} ? midway.v[k] : kept.v[k]; });
        }
        if (t.restarts) each([&](std::size_t k) { kept.v[k] = deviates.v[k] > Real{} ? Real{} : kept.v[k]; });
        return kept;
    }

    // Sums and bit masks stand in for maxima below, as processors have more units for them.
    static Real lacks(Real count, Real index) {
        return count <= index ? all(kInfinity) : Real{};
    }
    static Real last_clock(Real clock, Real wait, Real fired, Real delay) {
        return least((clock - wait) + fired * delay, delay);
    }

    /// As `update_clocks`, in a loop that keeps all in registers.
    void update_simple_clocks(const Row wait, Row& alarm) {
        Word degrees[Isa::kVectors]{};
        for (const LaneTransition* t = program_.clocked.first; t != program_.clocked.last; ++t) {
            if (!t->is_simple) continue;
            const Row &first = rows_[t->first_input], &second = rows_[t->second_input],
                      &fired = rows_[t->fired];
            Row& clock = rows_[t->first_clock];
            const Real delay = all(t->delay), servers = all(t->servers);
            each([&](std::size_t k) {
                const Real degree = least(least(servers, first.v[k]), second.v[k]);
                degrees[k] |= __builtin_bit_cast(Word, degree);
                clock.v[k] = last_clock(clock.v[k], wait.v[k], fired.v[k], delay) + lacks(degree, Real{});
            });
        }
        constexpr std::uint64_t kBitOfTwo = 0x4000000000000000;  // every double from 2 on has it
        each([&](std::size_t k) {
            alarm.v[k] = most(alarm.v[k], __builtin_bit_cast(Real, degrees[k] & kBitOfTwo));
        });
    }

    /// Steps 1 to 3 of the calendar rule.
    void update_clocks(const LaneTransition& t, const Row& wait, const Row& deviates, Row& alarm) {
        const Row degree = degree_of(t);
        const Row& fired = rows_[t.fired];
        const Real delay = all(t.delay);
        const double clocks = t.clocks;
        Row* clock = rows_ + t.first_clock;
        const Row* const last = clock + t.clocks - 1;
        each([&](std::size_t k) { alarm.v[k] = most(alarm.v[k], degree.v[k] - clocks); });
        if (t.is_interrupted) {
            const Row kept = kept_clocks(t, degree, deviates);
            Real index{};
            for (Row* next = clock; next <= last; ++next, index += 1) {
                // The clock that has fired is still in the first row.
                each([&](std::size_t k) { next->v[k] = next->v[k] + lacks(kept.v[k] + fired.v[k], index); });
            }
        }
        Real index{};
        for (; clock != last; ++clock, index += 1) {
            each([&](std::size_t k) {
                const Real before = fired.v[k] > Real{} ? clock[1].v[k] : clock[0].v[k];
                clock->v[k] = least(before - wait.v[k], delay) + lacks(degree.v[k], index);
            });
        }
        each([&](std::size_t k) {
            clock->v[k] = last_clock(clock->v[k], wait.v[k], fired.v[k], delay) + lacks(degree.v[k], index);
        });
    }

    void watch_for_end(Row& alarm) const {
        Row gap = filled(program_.has_goal_marking ? 0 : 1);
        for (const LaneTerm* term = program_.goal.first; term != program_.goal.last; ++term) {
            const Row& tokens = rows_[term->row];
            each([&](std::size_t k) { gap.v[k] = most(gap.v[k], term->weight - tokens.v[k]); });
            if (program_.goal_is_exact)
                each([&](std::size_t k) { gap.v[k] = most(gap.v[k], tokens.v[k] - term->weight); });
        }
        each([&](std::size_t k) { alarm.v[k] = most(alarm.v[k], 1 - gap.v[k]); });
        for (const LaneConstraint* c = program_.constraints.first; c != program_.constraints.last; ++c) {
            Row sum = filled(0);
            add_terms(c->terms, sum);
            each([&](std::size_t k) {
                alarm.v[k] = most(alarm.v[k], most(c->least - sum.v[k], sum.v[k] - c->most));
            });
        }
    }

    /// Adds `count` rows from `first`, times `factor`, to their sums.
    template <class Factor>
    void sum_rows(LaneRow first, LaneRow count, Factor factor) {
        Row* sum = rows_ + first + program_.sums_offset;
        for (const Row *row = rows_ + first, *end = row + count; row != end; ++row, ++sum)
            each([&](std::size_t k) { sum->v[k] += row->v[k] * factor(k); });
    }

    /// Returns the lanes that need attention.
    std::uint32_t fire() {
        const LaneProgram& program = program_;
        Row pick;
        Row ticks = filled(kInfinity);
        Row target = filled(0);
        if (program.cycles.first != program.cycles.last ||
            program.exponential.first != program.exponential.last) {
            each([&](std::size_t k) {
                const Word bits = random_bits(k);
                pick.v[k] = mantissa(reversed(bits));
                ticks.v[k] = 2 - mantissa(bits);
            });
            ticks = minus_log(ticks);
            target = total_hazard();
            each([&](std::size_t k) { ticks.v[k] /= target.v[k]; });
        } else {
            each([&](std::size_t k) { pick.v[k] = mantissa(random_bits(k)); });
        }
        Row soonest = filled(kInfinity);
        for (const LaneTransition* t = program.clocked.first; t != program.clocked.last; ++t) {
            each([&](std::size_t k) { soonest.v[k] = least(soonest.v[k], rows_[t->first_clock].v[k]); });
        }
        Row tie_target = tied_weights(soonest);

        // A pick that stays at 1 or more passes no running sum.
        Row wait, deviates, alarm;
        each([&](std::size_t k) {
            wait.v[k] = least((ticks.v[k] + 0x1p52) - 0x1p52, soonest.v[k]);
            deviates.v[k] = ticks.v[k] < soonest.v[k] ? all(1) : Real{};
        });
        interleave(wait);
        each([&](std::size_t k) {
            const Real first = wait.v[k];
            const auto in_time = rows_[kNowRow].v[k] + first <= all(program.time_limit);
            const Real goes_on = rows_[kGoesOnRow].v[k] = in_time ? all(1) : Real{};
            rows_[kNowRow].v[k] += wait.v[k] = in_time ? first : Real{};
            deviates.v[k] *= goes_on;
            target.v[k] *= pick.v[k] - deviates.v[k];
            tie_target.v[k] *= pick.v[k] - (goes_on - deviates.v[k]);
            alarm.v[k] = 1 - goes_on;
        });
        sum_rows(kFirstPlaceRow, program.summed_places, [&](std::size_t k) { return wait.v[k]; });
        Row passed = filled(0);
        fire_cycles(target, passed);
        fire_first(program.exponential, target, passed);
        passed = filled(0);
        fire_first({program.clocked.first, program.first_move}, tie_target, passed);
        each([&](std::size_t k) { rows_[kDeviatedRow].v[k] += deviates.v[k] += passed.v[k]; });
        fire_first({program.first_move, program.clocked.last}, tie_target, passed);
        sum_rows(kFirstPlaceRow + program.summed_places, program.summed_firings,
                 [](std::size_t) { return 1.0; });

        for (const LaneTransition* t = program.clocked.first; t != program.clocked.last; ++t) {
            if (!t->is_simple) update_clocks(*t, wait, deviates, alarm);
        }
        update_simple_clocks(wait, alarm);
        watch_for_end(alarm);
        std::uint32_t lanes = 0;
        each([&](std::size_t k) { lanes |= Isa::positive_lanes(alarm.v[k]) << (k * kWidth); });
        return lanes;
    }

    const LaneProgram& program_;
    Row* rows_;
};

template <class Isa>
inline constexpr LaneKernel kKernelFor{LaneStep<Isa>::kLanes, LaneStep<Isa>::advance};

}  // namespace tokenrace::core
