#include "engine/scheduling/decoder.hpp"

#include <bit>
#include <cmath>

#include "engine/scheduling/traffic.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core::scheduling {
namespace {

/// For fewer, it does not pay to look whether a trial can end early.
constexpr std::uint32_t kStepsWorthWatching = 150;

/// About how much longer than the plainest step the mean one takes to place.
std::uint64_t effort_of_step(const Workload& work) {
    std::uint64_t total = 0;
    for (const Step& step : work.steps) {
        const Way& way = work.ways[step.first_way];
        total += 2 + (way.calendar != 0 ? 3 : 0) + (way.changeover_count > 0 ? 2 : 0);
        if (way.only_unit != kNone) continue;
        for (const Demand& demand : way.demands)
            total += 3 + std::uint64_t{demand.count} * (demand.amount > 1 ? 4 : 1);
    }
    return std::max<std::uint64_t>(total / (2 * work.steps.size() + 1) + 1, 1);
}

/// For a shop whose finished parts always have somewhere to go. It starts a trial from the units' state
/// shortly before the change, and ends it when the change has died away.
class FreeDecoder final : public Decoder {
public:
    FreeDecoder(const Workload& work, const Scorer& scorer)
        : Decoder(work, scorer),
          table_(work),
          stride_(std::bit_ceil(std::max<std::uint32_t>(8, static_cast<std::uint32_t>(work.units.size())))),
          step_effort_(effort_of_step(work)),
          last_use_(work.size()),
          states_((work.size() / stride_ + 1) * work.units.size()) {
        std::ranges::copy(work.units, states_.begin());
    }

    Score trial(const Sequence& sequence, Change change, double ceiling) override {
        change_ = change;
        const std::uint32_t first = rewind();
        const std::span<Time> ends = table_.ends();
        std::uint32_t gain_reach = 0, loss_reach = 0, scored_at = first;
        bool is_hopeless = false;
        stop_ = first;
        if (work_->size() - first <= kStepsWorthWatching) {
            table_.append_all(std::span(sequence.order).subspan(first), sequence.ways);
            stop_ = work_->size();
        }
        while (stop_ < work_->size() && !is_hopeless) {
            const auto block =
                std::span(sequence.order).subspan(stop_, std::min(stride_, work_->size() - stop_));
            table_.append_all(block, sequence.ways);
            stop_ += static_cast<std::uint32_t>(block.size());
            for (const StepId id : block) {
                gain_reach = std::max(gain_reach, last_use_[id] * (ends[id] < ends_[id] ? 1U : 0U));
                loss_reach = std::max(loss_reach, last_use_[id] * (ends[id] > ends_[id] ? 1U : 0U));
            }
            if (stop_ <= change.to || stop_ == work_->size() || gain_reach >= stop_) continue;
            const Drift drift = drift_of_units();
            if (drift == Drift::none && loss_reach < stop_) break;
            // Nothing further on can gain, so the losses so far will stay.
            if (drift == Drift::mixed || stop_ - scored_at < 2 * work_->orders.size()) continue;
            scored_at = stop_;
            is_hopeless = scorer_(ends, sequence.ways).guide > ceiling;
        }
        const Score score = is_hopeless ? Score{} : scorer_(ends, sequence.ways);
        for (const StepId id : std::span(sequence.order).subspan(first, stop_ - first)) ends[id] = ends_[id];
        effort_ += (stop_ - first) * step_effort_ + work_->exits.item_count();
        return score;
    }

    void keep(Sequence& sequence) override {
        for (std::uint32_t at = change_.from; at <= change_.to; ++at) positions_[sequence.order[at]] = at;
        for (std::uint32_t at = change_.from; at <= change_.to; ++at) {
            for (const StepId earlier : work_->before[sequence.order[at]]) {
                last_use_[earlier] = 0;
                for (const StepId later : work_->after[earlier])
                    last_use_[earlier] = std::max(last_use_[earlier], positions_[later]);
            }
        }
        const std::uint32_t first = rewind();
        for (std::uint32_t at = first; at < stop_; ++at) {
            if ((at & (stride_ - 1)) == 0) std::ranges::copy(table_.units(), state_at(at).begin());
            const StepId id = sequence.order[at];
            const WayId way = sequence.ways[id];
            const Slot slot = table_.append(id, way);
            record(id, slot, way == kNone ? std::span<const UnitIndex>() : table_.picked(work_->ways[way]));
        }
        effort_ += (stop_ - first) * (step_effort_ + 1);
    }

private:
    enum class Drift : std::uint8_t { none, later, mixed };

    std::span<UnitState> state_at(std::uint32_t position) {
        return {states_.data() + position / stride_ * work_->units.size(), work_->units.size()};
    }

    std::uint32_t rewind() {
        std::ranges::copy(state_at(change_.from), table_.units().begin());
        return change_.from & ~(stride_ - 1);
    }

    Drift drift_of_units() {
        Drift drift = Drift::none;
        const UnitState* kept = state_at(stop_).data();
        for (const UnitState& unit : table_.units()) {
            if (unit.free < kept->free || (work_->has_setups && unit.family != kept->family))
                return Drift::mixed;
            if (unit.free > kept->free || unit.last != kept->last) drift = Drift::later;
            ++kept;
        }
        return drift;
    }

    Timetable table_;
    std::uint32_t stride_;  // a power of 2
    std::uint64_t step_effort_;
    std::vector<std::uint32_t> last_use_;  // by step: the last position of one after it
    std::vector<UnitState> states_;        // before each multiple of the stride
    Change change_;
    std::uint32_t stop_ = 0;  // where the last trial ended
};

/// For a shop in which parts can block. A step that cannot be placed in its turn is placed as soon as it can.
class BlockingDecoder final : public Decoder {
public:
    BlockingDecoder(const Workload& work, const Scorer& scorer)
        : Decoder(work, scorer),
          table_(work),
          traffic_(work, table_),
          step_effort_(10 + effort_of_step(work)),
          turns_(work.size()),
          missing_(work.size()) {}

    Score trial(const Sequence& sequence, Change change, double /*ceiling*/) override {
        traffic_.clear(sequence.ways);
        placed_.clear();
        put_off_.clear();
        for (std::uint32_t at = 0; at < work_->size(); ++at) {
            const StepId id = sequence.order[at];
            turns_[id] = at;
            missing_[id] = static_cast<std::uint32_t>(work_->before[id].size());
        }
        is_wary_ = false;
        for (turn_ = 0; turn_ < work_->size(); ++turn_) {
            const StepId id = sequence.order[turn_];
            if (placed_.size() == turn_)
                is_wary_ = !change.is_bold && turn_ >= change.from && turn_ <= change.to;
            if (missing_[id] > 0) continue;
            if (!put_off_.empty() && interrupted()) return {};
            if (try_to_place(id, is_wary_ && !work_->steps[id].is_under_way)) {
                catch_up();
            } else {
                put_off_.push_back(id);
            }
        }
        while (!put_off_.empty() && place_one_put_off(false)) catch_up();
        return placed_.size() == work_->size() ? scorer_(table_.ends(), sequence.ways) : Score{};
    }

    void keep(Sequence& sequence) override {
        sequence.order = placed_;
        traffic_.clear(sequence.ways);
        for (std::uint32_t at = 0; at < work_->size(); ++at) {
            const StepId id = placed_[at];
            const Slot slot = traffic_.offer(id).value_or(Slot{});
            traffic_.place(id, slot);
            record(id, slot, traffic_.picked());
            positions_[id] = at;
        }
        leaves_.assign(traffic_.leaves().begin(), traffic_.leaves().end());
        effort_ += work_->size() * step_effort_;
    }

    [[nodiscard]] Time leaves(StepId id) const override { return leaves_[id]; }

private:
    bool try_to_place(StepId id, bool is_wary) {
        effort_ += step_effort_;
        const std::optional<Slot> slot = traffic_.offer(id);
        if (!slot) return false;
        if (is_wary) effort_ += 4 * work_->stations.size();
        if (is_wary && !traffic_.is_safe(id)) return false;
        traffic_.place(id, *slot);
        placed_.push_back(id);
        if (!put_off_.empty()) std::erase(put_off_, id);
        for (const StepId later : work_->after[id]) {
            if (--missing_[later] > 0 || turns_[later] > turn_) continue;
            const auto turn_of = [&](StepId other) { return turns_[other]; };
            put_off_.insert(std::ranges::upper_bound(put_off_, turns_[later], {}, turn_of), later);
        }
        return true;
    }

    bool place_one_put_off(bool is_wary) {
        // A success changes the list, and ends the loop.
        return std::ranges::any_of(put_off_, [&](StepId id) { return try_to_place(id, is_wary); });
    }

    void catch_up() {
        while (place_one_put_off(is_wary_)) {
        }
    }

    Timetable table_;
    Traffic traffic_;
    std::uint64_t step_effort_;
    std::vector<std::uint32_t> turns_,
        missing_;  // by step: its position, and those before it that are not placed
    std::vector<StepId> placed_, put_off_;
    std::vector<Time> leaves_;
    std::uint32_t turn_ = 0;
    bool is_wary_ = false;
};

}  // namespace

std::unique_ptr<Decoder> Decoder::make(const Workload& work, const Scorer& scorer) {
    if (work.can_block) return std::make_unique<BlockingDecoder>(work, scorer);
    return std::make_unique<FreeDecoder>(work, scorer);
}

Decoder::Decoder(const Workload& work, const Scorer& scorer)
    : work_(&work),
      scorer_(scorer),
      ends_(work.size()),
      positions_(work.size()),
      slots_(work.size()),
      units_(work.unit_slots),
      unit_counts_(work.size()) {}

void Decoder::record(StepId id, const Slot& slot, std::span<const UnitIndex> units) {
    slots_[id] = slot;
    ends_[id] = slot.end;
    unit_counts_[id] = static_cast<std::uint32_t>(units.size());
    UnitIndex* own = units_.data() + work_->steps[id].first_unit;
    for (const UnitIndex unit : units) *own++ = unit;
}

Score Decoder::load(Sequence& sequence) {
    Score score = trial(sequence, {0, work_->size() - 1, true}, HUGE_VAL);
    if (work_->can_block && std::isinf(score.guide))
        score = trial(sequence, {0, work_->size() - 1}, HUGE_VAL);
    if (std::isfinite(score.guide)) keep(sequence);
    return score;
}

Score sort_by_start(const Workload& work, Decoder& decoder, Sequence& sequence, const Score& score) {
    const std::vector<StepId> unsorted = sequence.order;
    std::ranges::stable_sort(sequence.order.begin() + std::ssize(work.under_way), sequence.order.end(), {},
                             [&](StepId id) { return decoder.slot(id).start; });
    const Score sorted = decoder.trial(sequence, {0, work.size() - 1, true}, HUGE_VAL);
    if (sorted.guide > score.guide || score.beats(sorted)) {
        sequence.order = unsorted;
        return score;
    }
    decoder.keep(sequence);
    return sorted;
}

}  // namespace tokenrace::core::scheduling
