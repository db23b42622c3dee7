// One firing of the race in many runs at once, with no branch on a run's state. Each kernel's source file
// instantiates it with its own vector type.
#pragma once

#include <cstddef>
#include <utility>

#include "sim/lanes/lane_program.hpp"
#include "sim/stream.hpp"

namespace tokenrace::core {

/// `Isa` gives the types Real and Word, the number of them in a row as kVectors, and `positive_lanes`.
template <class Isa>
class LaneStep {
public:
    // NOLINTNEXTLINE(bugprone-sizeof-expression): the scalar kernel has one double in a vector
    static constexpr std::uint32_t kWidth = sizeof(typename Isa::Real) / sizeof(double);
    static constexpr std::uint32_t kLanes = kWidth * Isa::kVectors;

    [[gnu::flatten]] static std::uint32_t advance(const LaneProgram& program, double* rows,
                                                  std::uint32_t watched) {
        for (LaneStep step(program, rows);;) {
            if (const std::uint32_t alarmed = step.fire() & watched; alarmed != 0) return alarmed;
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
    static Real all(double value) { return value - Real{}; }
    static Row filled(double value) {
        Row row;
        each([&](std::size_t k) { row.v[k] = all(value); });
        return row;
    }
    static Real least(Real a, Real b) { return a < b ? a : b; }
    static Real most(Real a, Real b) { return a > b ? a : b; }
    static Real nearest_whole(Real value) { return (value + 0x1.8p52) - 0x1.8p52; }

    /// In [1, 2).
    Real random_mantissa(std::size_t k) {
        auto low = __builtin_bit_cast(Word, rows_[kRandomLowRow].v[k]);
        auto high = __builtin_bit_cast(Word, rows_[kRandomHighRow].v[k]);
        Word bits;
        next_random(low, high, bits);
        rows_[kRandomLowRow].v[k] = __builtin_bit_cast(Real, low);
        rows_[kRandomHighRow].v[k] = __builtin_bit_cast(Real, high);
        return __builtin_bit_cast(Real, (bits >> 12) | 0x3FF0000000000000);
    }

    /// -log(u) for u in (0, 1], to 1e-12 of its value. With u = 2^-e * m and m near 1, log(m) is twice the
    /// series of atanh((m - 1) / (m + 1)).
    static Real minus_log(Real u) {
        constexpr std::uint64_t kRootOfHalf = 0x3FE6A09E667F3BCD;
        constexpr std::uint64_t kOne = 0x3FF0000000000000;
        const Word shifted = __builtin_bit_cast(Word, u) + (kOne - kRootOfHalf);
        const Real e = (0x1p52 + 1023) - __builtin_bit_cast(Real, (shifted >> 52) | 0x4330000000000000);
        const Real m = __builtin_bit_cast(Real, (shifted & 0x000FFFFFFFFFFFFF) + kRootOfHalf);
        const Real s = (m - 1) / (m + 1);
        const Real q = s * s;
        const Real q2 = q * q;
        const Real series =
            (2 + q * (2.0 / 3)) + q2 * ((2.0 / 5 + q * (2.0 / 7)) +
                                        q2 * ((2.0 / 9 + q * (2.0 / 11)) + q2 * (2.0 / 13 + q * (2.0 / 15))));
        return e * 0.6931471805599453 - s * series;
    }

    /// Lowers `degree` to what `arc` allows with `without` fewer tokens.
    void apply(const LaneArc& arc, double without, Row& degree) const {
        const Row& tokens = rows_[arc.place];
        const Real needed = all(arc.weight + without);
        if (arc.kind == LaneArc::Kind::input) {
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
        Row degree = filled(t.servers);
        for (const LaneRow* place = t.unit_inputs.first; place != t.unit_inputs.last; ++place) {
            each([&](std::size_t k) { degree.v[k] = least(degree.v[k], rows_[*place].v[k]); });
        }
        for (const LaneArc* arc = t.other_arcs.first; arc != t.other_arcs.last; ++arc) apply(*arc, 0, degree);
        return degree;
    }

    /// Leaves the running sums in the `fired` rows, as `tied_weights` does.
    Row total_hazard() {
        Row sum = filled(0);
        for (const LaneTransition* t = program_.exponential.first; t != program_.exponential.last; ++t) {
            const Row degree = degree_of(*t);
            const double rate = t->strength;
            Row& so_far = rows_[t->fired];
            each([&](std::size_t k) { so_far.v[k] = sum.v[k] += degree.v[k] * rate; });
        }
        return sum;
    }

    Row tied_weights(const Row& due) {
        const LaneList<LaneTransition> clocked = program_.clocked;
        Row top = filled(0);
        for (const LaneTransition* t = clocked.first; program_.has_ranks && t != clocked.last; ++t) {
            const Row& clock = rows_[t->first_clock];
            each([&](std::size_t k) {
                top.v[k] = clock.v[k] == due.v[k] ? most(top.v[k], all(t->rank)) : top.v[k];
            });
        }
        Row sum = filled(0);
        for (const LaneTransition* t = clocked.first; t != clocked.last; ++t) {
            Row weight = filled(t->strength);
            if (program_.has_ranks) {
                each([&](std::size_t k) { weight.v[k] = top.v[k] == all(t->rank) ? weight.v[k] : Real{}; });
            }
            const Row& clock = rows_[t->first_clock];
            Row& so_far = rows_[t->fired];
            each([&](std::size_t k) {
                so_far.v[k] = sum.v[k] += clock.v[k] == due.v[k] ? weight.v[k] : Real{};
            });
        }
        return sum;
    }

    /// Turns the running sums into 1 for the first that passes `target`, and 0 for the rest. Returns their
    /// sum.
    Row select(LaneList<LaneTransition> transitions, const Row& target) {
        Row passed = filled(0);
        for (const LaneTransition* t = transitions.first; t != transitions.last; ++t) {
            Row& fired = rows_[t->fired];
            each([&](std::size_t k) {
                const Real passes = fired.v[k] > target.v[k] ? all(1) : Real{};
                fired.v[k] = passes - passed.v[k];
                passed.v[k] = passes;
            });
        }
        return passed;
    }

    void add_terms(LaneList<LaneTerm> terms, Row& sum) const {
        for (const LaneTerm* term = terms.first; term != terms.last; ++term) {
            each([&](std::size_t k) { sum.v[k] += rows_[term->row].v[k] * term->weight; });
        }
    }

    /// Steps 1 to 3 of the calendar rule.
    void update_clocks(const LaneTransition& t, const Row& wait, const Row& deviates, Row& alarm) {
        const Row degree = degree_of(t);
        Row kept = degree;
        for (const LaneInterruption* by = t.interruptions.first; by != t.interruptions.last; ++by) {
            Row midway = kept;
            apply(by->arc, by->returned, midway);
            each(
                [&](std::size_t k) { kept.v[k] = rows_[by->fired].v[k] > Real{} ? midway.v[k] : kept.v[k]; });
        }
        if (t.restarts) each([&](std::size_t k) { kept.v[k] = deviates.v[k] > Real{} ? Real{} : kept.v[k]; });
        const Row& fired = rows_[t.fired];
        const Real delay = all(t.delay);
        Row* clock = rows_ + t.first_clock;
        Real index{};
        for (const Row* end = clock + t.clocks; clock != end; ++clock, index += 1) {
            each([&](std::size_t k) {
                const Real before = fired.v[k] > Real{} ? clock[1].v[k] : clock[0].v[k];
                const Real carried = kept.v[k] > index ? least(before - wait.v[k], delay) : delay;
                clock[0].v[k] = degree.v[k] > index ? carried : all(kInfinity);
            });
        }
        each([&](std::size_t k) { alarm.v[k] = most(alarm.v[k], degree.v[k] - index); });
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

    /// The last wait of a run that stops is left out.
    void sum_usage(const Row& wait) {
        Row passed;
        each([&](std::size_t k) { passed.v[k] = rows_[kStoppedRow].v[k] > Real{} ? Real{} : wait.v[k]; });
        const Row* row = rows_ + kFirstPlaceRow;
        Row* sum = rows_ + kFirstPlaceRow + program_.sums_offset;
        for (const Row* end = row + program_.summed_places; row != end; ++row, ++sum)
            each([&](std::size_t k) { sum->v[k] += row->v[k] * passed.v[k]; });
        for (const Row* end = row + program_.summed_firings; row != end; ++row, ++sum)
            each([&](std::size_t k) { sum->v[k] += row->v[k]; });
    }

    /// Returns the lanes that need attention.
    std::uint32_t fire() {
        const LaneProgram& program = program_;
        Row chance = filled(kInfinity);
        if (program.exponential.first != program.exponential.last) {
            each([&](std::size_t k) { chance.v[k] = minus_log(2 - random_mantissa(k)); });
        }
        const Row hazard = total_hazard();
        Row soonest = filled(kInfinity);
        for (const LaneTransition* t = program.clocked.first; t != program.clocked.last; ++t) {
            each([&](std::size_t k) { soonest.v[k] = least(soonest.v[k], rows_[t->first_clock].v[k]); });
        }
        Row pick, wait, target, due, alarm;
        each([&](std::size_t k) {
            pick.v[k] = random_mantissa(k) - 1;
            const Real ticks = chance.v[k] / hazard.v[k];
            const auto by_chance = ticks < soonest.v[k];
            wait.v[k] = by_chance ? least((ticks + 0x1p52) - 0x1p52, soonest.v[k]) : soonest.v[k];
            const Real then = rows_[kNowRow].v[k] + wait.v[k];
            const auto in_time = then <= all(program.time_limit);
            target.v[k] = in_time ? (by_chance ? pick.v[k] * hazard.v[k] : all(kInfinity)) : all(kInfinity);
            due.v[k] = in_time ? (by_chance ? all(-1) : soonest.v[k]) : all(-1);
            rows_[kNowRow].v[k] = in_time ? then : rows_[kNowRow].v[k];
            const Real stopped = rows_[kStoppedRow].v[k] = in_time ? Real{} : all(1);
            const Real left = rows_[kFiringsToStopRow].v[k] += stopped - 1;
            alarm.v[k] = most(stopped, 1 - left);
        });
        Row deviates = select(program.exponential, target);
        target = tied_weights(due);
        each([&](std::size_t k) { target.v[k] *= pick.v[k]; });
        select(program.clocked, target);
        for (const LaneTransition* t = program.clocked.first;
             t != program.clocked.last && t->is_uncontrollable; ++t) {
            each([&](std::size_t k) { deviates.v[k] += rows_[t->fired].v[k]; });
        }
        each([&](std::size_t k) { rows_[kDeviatedRow].v[k] += deviates.v[k]; });
        if (program.summed_firings > 0) sum_usage(wait);

        for (const LaneUpdate* update = program.updates.first; update != program.updates.last; ++update) {
            Row tokens;
            each([&](std::size_t k) { tokens.v[k] = rows_[update->row].v[k]; });
            add_terms(update->terms, tokens);
            each([&](std::size_t k) { rows_[update->row].v[k] = tokens.v[k]; });
        }
        for (const LaneTransition* t = program.clocked.first; t != program.clocked.last; ++t) {
            update_clocks(*t, wait, deviates, alarm);
        }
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
