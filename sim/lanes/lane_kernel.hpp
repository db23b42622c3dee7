// One firing of the race in many runs at once, with no branch on a run's state. Each kernel's source file
// instantiates it with its own vector types.
#pragma once

#include "sim/lanes/lane_luck.hpp"

namespace tokenrace::core {

template <class Isa>
class LaneStep : LaneVectors<Isa> {
    using Vectors = LaneVectors<Isa>;
    using typename Vectors::Real, typename Vectors::RealRow, typename Vectors::Row, typename Vectors::Word;
    using Vectors::above, Vectors::equal, Vectors::fewer, Vectors::negative, Vectors::sooner, Vectors::where;
    using Vectors::all, Vectors::bits, Vectors::each, Vectors::filled, Vectors::real, Vectors::to_real;
    using Vectors::kLanes, Vectors::kWidth, Vectors::rounded_down;

public:
    [[gnu::flatten]] static LaneSet advance(const LaneProgram& program, LaneCell* rows, double* usage,
                                            LaneSet watched, std::uint64_t& steps) {
        for (LaneStep step(program, rows, usage);;) {
            const LaneSet alarmed = step.fire() & watched;
            if (--steps == 0 || alarmed != 0) return alarmed;
        }
    }

private:
    /// The time to a firing, in the lanes that do not `stop`.
    struct Wait {
        Row low, high;
        Row is_drawn, stops;
    };

    LaneStep(const LaneProgram& program, LaneCell* rows, double* usage)
        : program_(program), rows_(reinterpret_cast<Row*>(rows)), usage_(usage) {}

    /// Lowers `degree` to what `arc` allows with `without` fewer tokens.
    void apply(const LaneArc& arc, LaneCell without, Row& degree) const {
        const Row& tokens = rows_[arc.place];
        const Word needed = all(arc.weight + without);
        if (arc.kind == LaneArc::Kind::unit_input) {
            each([&](std::size_t k) { degree.v[k] = fewer(degree.v[k], tokens.v[k] - without); });
        } else if (arc.kind == LaneArc::Kind::input) {
            const float inverse = arc.inverse, less = static_cast<float>(without) - 0.5F;
            each([&](std::size_t k) {
                degree.v[k] = fewer(degree.v[k], rounded_down((to_real(tokens.v[k]) - less) * inverse));
            });
        } else if (arc.kind == LaneArc::Kind::read) {
            each([&](std::size_t k) { degree.v[k] &= ~above(needed, tokens.v[k]); });
        } else {
            each([&](std::size_t k) { degree.v[k] &= above(needed, tokens.v[k]); });
        }
    }

    [[nodiscard]] Row degree_of(const LaneTransition& t) const {
        Row degree;
        const Row& first = rows_[t.first_input];
        each([&](std::size_t k) { degree.v[k] = first.v[k]; });
        if (t.shape == LaneTransition::Shape::bare) return degree;
        const Row& second = rows_[t.second_input];
        const Word servers = all(t.servers);
        each([&](std::size_t k) { degree.v[k] = fewer(fewer(degree.v[k], second.v[k]), servers); });
        if (t.shape == LaneTransition::Shape::plain) return degree;
        for (const LaneArc* arc = t.other_arcs.first; arc != t.other_arcs.last; ++arc) apply(*arc, 0, degree);
        return degree;
    }

    /// Writes its running sums from `so_far` on, and moves that past them, as `tied_weights` does.
    RealRow total_hazard(Row*& so_far) {
        RealRow sum{};
        for (const LaneTransition* t = program_.exponential.first; t != program_.exponential.last; ++t) {
            const auto add = [&, rate = t->strength](const Row& degree) {
                each([&](std::size_t k) { so_far->v[k] = bits(sum.v[k] += to_real(degree.v[k]) * rate); });
            };
            t->shape == LaneTransition::Shape::bare ? add(rows_[t->first_input]) : add(degree_of(*t));
            ++so_far;
        }
        return sum;
    }

    [[nodiscard]] Row soonest_clock() const {
        Row soonest = filled(kNoClock);
        for (const LaneTransition* t = program_.clocked.first; t != program_.clocked.last; ++t)
            each([&](std::size_t k) { soonest.v[k] = sooner(soonest.v[k], rows_[t->first_clock].v[k]); });
        return soonest;
    }

    RealRow tied_weights(const Row& soonest, Row*& so_far) {
        RealRow sum{};
        Row due;
        each([&](std::size_t k) { due.v[k] = soonest.v[k]; });
        for (const LaneTransition* t = program_.clocked.first; t != program_.clocked.last; ++t) {
            // No clock has the top bit alone.
            if (t->is_outranked) each([&](std::size_t k) { due.v[k] |= bits(sum.v[k] > 0) << kLowTimeBits; });
            const Word weight = bits(Vectors::all_real(t->strength));
            const Row& clock = rows_[t->first_clock];
            each([&](std::size_t k) {
                so_far->v[k] = bits(sum.v[k] += real(equal(clock.v[k], due.v[k]) & weight));
            });
            ++so_far;
        }
        return sum;
    }

    /// Lets the time pass to the sooner of the two waits, unless that is past the limit.
    Wait pass_time(const RealRow& drawn, const Row& soonest) {
        Wait wait;
        each([&](std::size_t k) {
            const Real past_all = Vectors::all_real(0x1p61F), nearest = drawn.v[k] + 0.5F;
            const Real grains = nearest < past_all ? nearest : past_all;
            const Word high = rounded_down(grains * 0x1p-31F);
            const Word low = rounded_down(grains - to_real(high) * 0x1p31F);
            const Word is_drawn = (equal(high, Word{}) & above(soonest.v[k], low)) | negative(soonest.v[k]);
            wait.is_drawn.v[k] = is_drawn;
            wait.low.v[k] = where(is_drawn, low, soonest.v[k]);
            wait.high.v[k] = high & is_drawn;
        });
        each([&](std::size_t k) {
            Word &left_low = rows_[kLeftLowRow].v[k], &left_high = rows_[kLeftHighRow].v[k];
            const Word stops = negative(left_high - wait.high.v[k] + negative(left_low - wait.low.v[k]));
            wait.stops.v[k] = stops;
            const Word low = left_low - (wait.low.v[k] &= ~stops);
            left_high += negative(low) - (wait.high.v[k] &= ~stops);
            left_low = low & kLowTimeMask;
        });
        return wait;
    }

    /// Takes from `index` one for each of the sums that passes `target`. Floats from 0 on sort as their bits.
    static void count_back(const Row* first, const Row* last, const Row& target, Row& index) {
#pragma GCC unroll 2
        for (const Row* sum = first; sum != last; ++sum)
            each([&](std::size_t k) { index.v[k] += above(sum->v[k], target.v[k]); });
    }

    void change_marking(const Row& fired) {
        for (const LaneCycle* cycle = program_.cycles.first; cycle != program_.cycles.last; ++cycle) {
            Row &up = rows_[cycle->up], &down = rows_[cycle->down];
            const Word failure = all(cycle->failure), repair = all(cycle->repair);
            each([&](std::size_t k) {
                const Word returns = equal(fired.v[k], failure) - equal(fired.v[k], repair);
                up.v[k] += returns;
                down.v[k] -= returns;
            });
        }
        for (const LaneChange* change = program_.changes.first; change != program_.changes.last; ++change) {
            Row fires;
            Row &loses = rows_[change->loses], &gains = rows_[change->gains];
            const Word index = all(change->index);
            each([&](std::size_t k) {
                fires.v[k] = equal(fired.v[k], index);
                loses.v[k] += fires.v[k];
                gains.v[k] -= fires.v[k];
            });
            for (const LaneTerm* term = change->others.first; term != change->others.last; ++term) {
                Row& tokens = rows_[term->row];
                const Word weight = all(term->weight);
                each([&](std::size_t k) { tokens.v[k] += fires.v[k] & weight; });
            }
        }
    }

    /// How many clocks of `t` outlast the firing: step 2 of the calendar rule, and the memory.
    [[nodiscard]] Row kept_clocks(const LaneTransition& t, const Row& degree) const {
        Row kept;
        each([&](std::size_t k) { kept.v[k] = degree.v[k]; });
        const Row& fired = rows_[kFiredRow];
        for (const LaneInterruption* by = t.interruptions.first; by != t.interruptions.last; ++by) {
            Row midway;
            each([&](std::size_t k) { midway.v[k] = kept.v[k]; });
            apply(by->arc, by->returned, midway);
            const Word index = all(by->index);
            each([&](std::size_t k) { kept.v[k] = fired.v[k] == index ? midway.v[k] : kept.v[k]; });
        }
        if (t.restarts) each([&](std::size_t k) { kept.v[k] &= ~deviates(fired.v[k]); });
        return kept;
    }

    [[nodiscard]] Word deviates(Word fired) const {
        return above(all(program_.first_move), fired);
    }
    /// kNoClock where there is no clock of the number `ordinal`, from 1, and 0 elsewhere.
    static Word lacks(Word count, Word ordinal) {
        return above(ordinal, count);
    }

    /// As `kept_clocks`, for a transition that has one.
    void interrupt_only_clock(const LaneTransition& t) {
        Row& clock = rows_[t.first_clock];
        const Row& fired = rows_[kFiredRow];
        for (const LaneInterruption* by = t.interruptions.first; by != t.interruptions.last; ++by) {
            const Row& tokens = rows_[by->arc.place];
            const Word index = all(by->index), needed = all(by->arc.weight + by->returned);
            each([&](std::size_t k) { clock.v[k] |= equal(fired.v[k], index) & above(needed, tokens.v[k]); });
        }
        if (t.restarts) each([&](std::size_t k) { clock.v[k] |= deviates(fired.v[k]); });
    }

    /// As `update_clocks`, in a loop that keeps all in registers.
    void update_simple_clocks(const Row& wait, Row& alarm) {
        Row degrees{};
        const Row& fired = rows_[kFiredRow];
        for (const LaneTransition* t = program_.clocked.first; t != program_.clocked.last; ++t) {
            if (!t->is_simple) continue;
            const Row &first = rows_[t->first_input], &second = rows_[t->second_input];
            Row& clock = rows_[t->first_clock];
            if (t->delay == 0) {  // its clock reads 0 whenever it is enabled
                each([&](std::size_t k) { clock.v[k] = equal(fewer(first.v[k], second.v[k]), Word{}); });
                continue;
            }
            if (t->is_interrupted) interrupt_only_clock(*t);
            const Word delay = all(t->delay), index = all(t->index);
            const auto update = [&](std::size_t k, Word degree) {
                degrees.v[k] |= degree;
                clock.v[k] = sooner((clock.v[k] - wait.v[k]) | equal(fired.v[k], index), delay) |
                             equal(degree, Word{});
            };
            if (t->shape == LaneTransition::Shape::bare) {
                each([&](std::size_t k) { update(k, first.v[k]); });
            } else {
                const Word servers = all(t->servers);
                each([&](std::size_t k) { update(k, fewer(fewer(servers, first.v[k]), second.v[k])); });
            }
        }
        each([&](std::size_t k) { alarm.v[k] |= above(degrees.v[k], all(1)); });
    }

    /// Steps 1 to 3 of the calendar rule.
    void update_clocks(const LaneTransition& t, const Row& wait, Row& alarm) {
        const Row degree = degree_of(t);
        const Word delay = all(t.delay), clocks = all(t.clocks), index = all(t.index);
        Row* clock = rows_ + t.first_clock;
        const Row* const last = clock + t.clocks - 1;
        Row fires;
        each([&](std::size_t k) {
            fires.v[k] = equal(rows_[kFiredRow].v[k], index);
            alarm.v[k] |= above(degree.v[k], clocks);
        });
        if (t.is_interrupted) {
            const Row kept = kept_clocks(t, degree);
            Word ordinal = all(1);
            for (Row* next = clock; next <= last; ++next, ordinal += 1) {
                // The clock that has fired is still in the first row.
                each([&](std::size_t k) { next->v[k] |= lacks(kept.v[k] - fires.v[k], ordinal); });
            }
        }
        for (Word ordinal = all(1); clock != last; ++clock, ordinal += 1) {
            each([&](std::size_t k) {
                const Word before = where(fires.v[k], clock[1].v[k], clock[0].v[k]);
                clock->v[k] = sooner(before - wait.v[k], delay) | lacks(degree.v[k], ordinal);
            });
        }
        each([&](std::size_t k) {
            clock->v[k] = sooner((clock->v[k] - wait.v[k]) | fires.v[k], delay) | lacks(degree.v[k], clocks);
        });
    }

    void watch_for_end(Row& alarm) const {
        Row misses = filled(program_.has_goal_marking ? 0 : ~LaneCell{0});
        for (const LaneTerm* term = program_.goal.first; term != program_.goal.last; ++term) {
            const Row& tokens = rows_[term->row];
            const Word wanted = all(term->weight);
            each([&](std::size_t k) { misses.v[k] |= above(wanted, tokens.v[k]); });
            if (program_.goal_is_exact)
                each([&](std::size_t k) { misses.v[k] |= above(tokens.v[k], wanted); });
        }
        each([&](std::size_t k) { alarm.v[k] |= ~misses.v[k]; });
        for (const LaneConstraint* c = program_.constraints.first; c != program_.constraints.last; ++c) {
            Row sum{};
            for (const LaneTerm* term = c->terms.first; term != c->terms.last; ++term)
                each([&](std::size_t k) { sum.v[k] += rows_[term->row].v[k] * all(term->weight); });
            each([&](std::size_t k) {
                alarm.v[k] |= above(all(c->least), sum.v[k]) | above(sum.v[k], all(c->most));
            });
        }
    }

    static std::int32_t cell(const Row& row, std::uint32_t lane) {
        return reinterpret_cast<const std::int32_t*>(&row)[lane];
    }

    /// Before the marking changes.
    void sum_usage(const Wait& wait) {
        double grains[kLanes];
        for (std::uint32_t lane = 0; lane < kLanes; ++lane)
            grains[lane] = cell(wait.high, lane) * 0x1p31 + cell(wait.low, lane);
        double* sums = usage_;
        for (const Row *row = rows_ + kFirstPlaceRow, *end = row + program_.places; row != end; ++row) {
#pragma GCC unroll 16
            for (std::uint32_t lane = 0; lane < kLanes; ++lane) sums[lane] += cell(*row, lane) * grains[lane];
            sums += kLanes;
        }
        for (std::uint32_t lane = 0; lane < kLanes; ++lane)
            sums[cell(rows_[kFiredRow], lane) * kLanes + lane] += 1;
    }

    /// Returns the lanes that need attention.
    LaneSet fire() {
        const LaneLuck<Isa> luck(rows_ + kFirstRandomRow);
        Row* const first_sum = rows_ + program_.first_sum;
        Row* last_sum = first_sum;
        RealRow drawn;
        Row target;
        if (program_.exponential.first != program_.exponential.last) {
            drawn = luck.exponential();
            const RealRow hazard = total_hazard(last_sum);
            each([&](std::size_t k) {
                drawn.v[k] /= hazard.v[k];
                target.v[k] = bits(hazard.v[k]);
            });
        } else {
            each([&](std::size_t k) {
                drawn.v[k] = Vectors::all_real(__builtin_inff());
                target.v[k] = Word{};
            });
        }
        const Row* const first_tie = last_sum;
        const Row soonest = soonest_clock();
        const RealRow tied = tied_weights(soonest, last_sum);
        const Wait wait = pass_time(drawn, soonest);

        // Every sum passes a negative target, and none the greatest.
        Row tie_target;
        each([&](std::size_t k) {
            const Real pick = luck.pick(k);
            const Word stops = wait.stops.v[k], is_drawn = wait.is_drawn.v[k] & ~stops;
            target.v[k] = bits(real(target.v[k]) * pick) | (~is_drawn >> 1);
            tie_target.v[k] = bits(tied.v[k] * pick) | is_drawn | (stops >> 1);
        });
        Row fired = filled(static_cast<LaneCell>(last_sum - first_sum));
        count_back(first_sum, first_tie, target, fired);
        count_back(first_tie, last_sum, tie_target, fired);
        each([&](std::size_t k) {
            rows_[kFiredRow].v[k] = fired.v[k];
            rows_[kDeviatedRow].v[k] |= deviates(fired.v[k]);
        });
        if (usage_ != nullptr) sum_usage(wait);
        change_marking(fired);

        Row alarm;
        each([&](std::size_t k) { alarm.v[k] = wait.stops.v[k]; });
        for (const LaneTransition* t = program_.clocked.first;
             !program_.are_all_simple && t != program_.clocked.last; ++t) {
            if (!t->is_simple) update_clocks(*t, wait.low, alarm);
        }
        update_simple_clocks(wait.low, alarm);
        watch_for_end(alarm);
        LaneSet lanes = 0;
        each([&](std::size_t k) { lanes |= LaneSet{Isa::set_lanes(alarm.v[k])} << (k * kWidth); });
        return lanes;
    }

    const LaneProgram& program_;
    Row* rows_;
    double* usage_;
};

template <class Isa>
inline constexpr LaneKernel kKernelFor{LaneVectors<Isa>::kLanes, LaneStep<Isa>::advance};

}  // namespace tokenrace::core
