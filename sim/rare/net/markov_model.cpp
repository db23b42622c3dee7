#include "sim/rare/net/markov_model.hpp"

#include "engine/support/interrupt.hpp"
#include "sim/rare/guides/condition.hpp"

namespace tokenrace::core {
namespace {

/// For a step that the timing seldom allows, and yet may.
constexpr double kRemoteShare = 1e-6;
constexpr double kMostSolvingWork = 1e8;
constexpr double kMostModelLevels = 160;

std::uint64_t marking_key(MarkingView marking, std::span<const PlaceId> places) {
    std::uint64_t key = 0;
    for (const PlaceId p : places)
        key = (std::rotl(key, 23) + static_cast<std::uint32_t>(marking[p])) * 0x9E3779B97F4A7C15;
    return mix_bits(key) | 1;
}

/// Markings are known by a 64-bit hash alone.
class TableGuide final : public Guide {
public:
    TableGuide(int levels, std::size_t markings, std::vector<PlaceId> places)
        : Guide("a Markov model of the net", levels),
          slots_(std::bit_ceil(2 * markings)),
          places_(std::move(places)) {}

    void set(MarkingView marking, int level) {
        const std::uint64_t key = marking_key(marking, places_);
        slots_[slot_of(key)] = {key, level};
    }
    [[nodiscard]] Reading read(Particle& particle) const override {
        return {
            slots_[slot_of(marking_key(static_cast<NetParticle&>(particle).run().marking(), places_))].level};
    }

private:
    struct Slot {
        std::uint64_t key = 0;
        int level = kUnknown;
    };

    [[nodiscard]] std::size_t slot_of(std::uint64_t key) const {
        std::size_t slot = (key >> 1) & (slots_.size() - 1);
        while (slots_[slot].key != 0 && slots_[slot].key != key) slot = (slot + 1) & (slots_.size() - 1);
        return slot;
    }

    std::vector<Slot> slots_;
    std::vector<PlaceId> places_;
};

}  // namespace

MarkovModel::MarkovModel(const WatchedNet& watched, std::size_t max_states)
    : places_(watched.net->place_count()) {
    const Net& net = *watched.net;
    const std::vector<TransitionId> firing = firing_transitions(net);
    const std::vector<bool> is_counter = unread_counters(net, watched.arrival);
    for (PlaceId p = 0; p < places_; ++p) (is_counter[p] ? counters_ : kept_).push_back(p);
    Marking marking = net.initial_marking();
    for (const PlaceId p : counters_) marking[p] = 0;
    store_.insert(packer_.clear().marking(marking).bytes());
    try {
        for (Row row = 0; row < store_.size() && store_.size() <= max_states; ++row) {
            if (row % 1024 == 0) throw_if_interrupted();
            Unpacker(store_[row]).marking(places_, marking);
            is_vanishing_.push_back(0);
            const Arrival::Verdict verdict = watched.arrival.at(net, marking);
            if (verdict == Arrival::Verdict::hit) hits_.push_back(row);
            if (verdict == Arrival::Verdict::open) expand(watched, firing, marking);
            rates_.end_row();
        }
        is_complete_ = rates_.size() == store_.size();
    } catch (const Interrupted&) {
        throw;
    } catch (const Error&) {
        // A bad value or an overflow, at a marking that the timing may never allow. A run that meets it says
        // so.
        rates_.end_row();
    }
}

void MarkovModel::expand(const WatchedNet& watched, std::span<const TransitionId> firing,
                         const Marking& marking) {
    const Net& net = *watched.net;
    const auto is_instant = [&](TransitionId t) { return has_fixed_wait(net, t) && net.delay(t) == 0; };
    std::optional<std::int64_t> top;
    bool is_forced = false;  // a controller may let time pass
    for (const TransitionId t : firing) {
        if (!is_instant(t) || !net.enabled(t, marking)) continue;
        top = std::max(top, std::optional(tie_rank(net, t)));
        is_forced = is_forced || watched.is_race || !net.is_move(t);
    }
    is_vanishing_.back() = top ? 1 : 0;
    Marking next;
    for (const TransitionId t : firing) {
        const Tokens degree = net.degree(t, marking);
        if (degree == 0) continue;
        double rate = kRemoteShare;
        if (!top) {
            rate = net.scale().ticks_per_unit() * (net.role(t) == Role::exponential
                                                       ? net.hazard(t, marking)
                                                       : degree / static_cast<double>(net.delay(t)));
        } else if (is_forced && (!has_fixed_wait(net, t) || tie_rank(net, t) < *top)) {
            continue;
        } else if (is_instant(t)) {
            rate = net.weight(t, marking);
        }
        net.fire(t, next = marking);
        for (const PlaceId p : counters_) next[p] = 0;
        rates_.add(store_.insert(packer_.clear().marking(next).bytes()).id, std::max(rate, kLeastTieWeight));
    }
}

std::pair<std::vector<Row>, int> MarkovModel::leading_to(const std::vector<Row>& seeds) const {
    SparseRows square = rates_;
    while (square.size() < store_.size()) square.end_row();
    const SparseRows before = transposed(square);
    std::vector<int> steps(store_.size(), -1);
    std::vector<Row> order = seeds;
    for (const Row seed : seeds) steps[seed] = 0;
    for (std::size_t i = 0; i < order.size(); ++i) {
        for (const Row row : before.columns_of(order[i])) {
            if (steps[row] >= 0) continue;
            steps[row] = steps[order[i]] + 1;
            order.push_back(row);
        }
    }
    const int farthest = steps[order.back()];
    return {std::move(order), farthest};
}

// Where a run has many tries, every marking has about the same chance in the end. So a try is ended at
// random, and on its return to the start.
SharedGuide MarkovModel::guide_to(const std::vector<Row>& seeds, double horizon, bool recurs,
                                  bool may_prune) const {
    if (seeds.empty()) return nullptr;
    const auto [order, farthest] = leading_to(seeds);
    const double survival = recurs ? 1 - 1 / (16.0 * farthest + 16) : 1;
    std::vector<double> chance(store_.size()), factors(store_.size());
    for (const Row seed : seeds) chance[seed] = 1;
    const std::span<const Row> open = std::span(order).subspan(seeds.size());
    for (const Row row : open)
        factors[row] =
            is_vanishing_[row] != 0 ? 1 / rates_.total(row) : survival / (rates_.total(row) + 2 / horizon);
    factors[0] *= recurs ? 0.25 : 1;
    const auto sweep_work = static_cast<double>(rates_.columns.size() + 4 * open.size() + 1);
    double change = 1;
    for (double work = 0; change > 1e-4 && work < kMostSolvingWork; work += sweep_work) {
        change = 0;
        for (const Row row : open) {
            const double value = std::max(rates_.dot(row, chance.data(), 0.0) * factors[row], 1e-290);
            change = std::max(change, 1 - chance[row] / value);
            chance[row] = value;
        }
        throw_if_interrupted();
    }
    double least = 1;
    for (const Row row : open) least = std::min(least, chance[row]);
    const double depth = std::min(-std::log(least), 10 - 1.5 * std::log(std::max(chance[0], least)));
    const double width = std::max(0.4, depth / kMostModelLevels);
    const int top = static_cast<int>(depth / width) + 1;
    const auto guide = std::make_shared<TableGuide>(top + 1, store_.size(), kept_);
    Marking marking;
    for (Row row = 0; row < rates_.size(); ++row) {
        Unpacker(store_[row]).marking(places_, marking);
        const int without_way = !is_complete_ ? Guide::kUnknown : may_prune ? Guide::kHopeless : 0;
        guide->set(marking, chance[row] > 0
                                ? std::max(top + static_cast<int>(std::log(chance[row]) / width), 0)
                                : without_way);
    }
    return guide;
}

SharedGuide MarkovModel::guide_to_hit(double horizon, bool recurs) const {
    return guide_to(hits_, horizon, recurs, true);
}

SharedGuide MarkovModel::guide_to_dead_end(double horizon) const {
    if (!is_complete_ || hits_.empty()) return nullptr;
    std::vector<bool> is_live(store_.size());
    for (const Row row : leading_to(hits_).first) is_live[row] = true;
    std::vector<Row> dead;
    for (Row row = 0; row < store_.size(); ++row) {
        if (!is_live[row]) dead.push_back(row);
    }
    return guide_to(dead, horizon, true, false);
}

}  // namespace tokenrace::core
