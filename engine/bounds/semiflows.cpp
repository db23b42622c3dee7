#include "engine/bounds/semiflows.hpp"

#include <numeric>

#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kFarkasWork = 60'000'000;  // terms read and written
constexpr std::size_t kMostPairs = 256;          // combinations for one transition
constexpr std::int64_t kLargestTerm = 1 << 20;

struct FarkasTerm {
    std::uint32_t index;
    std::int64_t value;
};
using FarkasTerms = std::vector<FarkasTerm>;

/// A weighting of places, and what each transition adds to it. Both are sorted by index.
struct FarkasRow {
    FarkasTerms places, effects;
    [[nodiscard]] bool is_removed() const { return places.empty(); }
    [[nodiscard]] std::int64_t effect(TransitionId t) const {
        return std::ranges::lower_bound(effects, t, {}, &FarkasTerm::index)->value;
    }
};

FarkasTerms weighted_sum(const FarkasTerms& a, std::int64_t times_a, const FarkasTerms& b,
                         std::int64_t times_b) {
    FarkasTerms sum;
    sum.reserve(a.size() + b.size());
    auto i = a.begin();
    auto j = b.begin();
    while (i != a.end() || j != b.end()) {
        const std::uint32_t index =
            j == b.end() || (i != a.end() && i->index < j->index) ? i->index : j->index;
        std::int64_t value = 0;
        if (i != a.end() && i->index == index) value += times_a * (i++)->value;
        if (j != b.end() && j->index == index) value += times_b * (j++)->value;
        if (value != 0) sum.push_back({index, value});
    }
    return sum;
}

class Farkas {
public:
    Farkas(const Net& net, std::span<const TransitionId> transitions)
        : rows_of_(net.transition_count()), pending_(transitions.begin(), transitions.end()) {
        std::ranges::sort(pending_);
        std::vector<FarkasRow> rows(net.place_count());
        for (const TransitionId t : pending_) {
            for (const Arc& change : net.changes(t)) rows[change.place].effects.push_back({t, change.weight});
        }
        for (PlaceId p = 0; p < net.place_count(); ++p) {
            rows[p].places = {{p, 1}};
            add(std::move(rows[p]));
        }
    }

    std::vector<Semiflow> solve() {
        // Transitions that add few rows go first.
        for (std::size_t growth = 0; !pending_.empty() && work_ < kFarkasWork;) {
            const auto done = std::erase_if(pending_, [&](TransitionId t) { return eliminate(t, growth); });
            growth = done > 0 ? growth / 2 : 2 * growth + 1;
            throw_if_interrupted();
        }
        std::vector<Semiflow> semiflows;
        for (const FarkasRow& row : rows_) {
            if (row.is_removed() || !row.effects.empty()) continue;
            Semiflow& semiflow = semiflows.emplace_back();
            for (const auto& [p, weight] : row.places) semiflow.push_back({p, static_cast<Tokens>(weight)});
        }
        return semiflows;
    }

private:
    void add(FarkasRow row) {
        for (const FarkasTerm& term : row.effects) rows_of_[term.index].push_back(rows_.size());
        rows_.push_back(std::move(row));
    }

    bool eliminate(TransitionId t, std::size_t growth) {
        if (work_ >= kFarkasWork) return false;
        std::vector<std::size_t> gaining;
        std::vector<std::size_t> losing;
        work_ += rows_of_[t].size() + 1;
        std::erase_if(rows_of_[t], [&](std::size_t row) { return rows_[row].is_removed(); });
        for (const std::size_t row : rows_of_[t])
            (rows_[row].effect(t) > 0 ? gaining : losing).push_back(row);
        const std::size_t pairs = gaining.size() * losing.size();
        if (pairs > gaining.size() + losing.size() + growth) return false;

        // Past the cap, each row is still combined once, so that no place loses all of its invariants.
        const bool all_pairs = pairs <= kMostPairs;
        std::vector<FarkasRow> made;
        for (std::size_t k = 0; k < (all_pairs ? pairs : std::max(gaining.size(), losing.size())); ++k) {
            const std::size_t other = all_pairs ? k / gaining.size() : k % losing.size();
            combine(rows_[gaining[k % gaining.size()]], rows_[losing[other]], t, made);
        }
        for (const std::size_t row : rows_of_[t]) rows_[row] = {};
        std::ranges::stable_sort(made, {}, [](const FarkasRow& row) { return row.places.size(); });
        const bool may_be_redundant = gaining.size() > 1 && losing.size() > 1;
        for (FarkasRow& row : made) {
            if (!may_be_redundant || is_minimal(row)) add(std::move(row));
        }
        return true;
    }

    void combine(const FarkasRow& gains, const FarkasRow& loses, TransitionId t,
                 std::vector<FarkasRow>& made) {
        FarkasRow row{weighted_sum(gains.places, -loses.effect(t), loses.places, gains.effect(t)),
                      weighted_sum(gains.effects, -loses.effect(t), loses.effects, gains.effect(t))};
        work_ += row.places.size() + 2 * row.effects.size();
        std::int64_t divisor = 0;
        for (const FarkasTerm& term : row.places) divisor = std::gcd(divisor, term.value);
        for (FarkasTerms* terms : {&row.places, &row.effects}) {
            for (FarkasTerm& term : *terms) {
                if (divisor > 1) term.value /= divisor;
                if (std::abs(term.value) > kLargestTerm) return;
            }
        }
        made.push_back(std::move(row));
    }

    bool is_minimal(const FarkasRow& row) {
        work_ += rows_.size() / 4;
        return std::ranges::none_of(rows_, [&](const FarkasRow& other) {
            return !other.is_removed() && other.places.size() <= row.places.size() &&
                   std::ranges::binary_search(row.places, other.places[0].index, {}, &FarkasTerm::index) &&
                   std::ranges::includes(row.places, other.places, {}, &FarkasTerm::index,
                                         &FarkasTerm::index);
        });
    }

    std::vector<FarkasRow> rows_;
    std::vector<std::vector<std::size_t>> rows_of_;  // by transition: the rows that it changes
    std::vector<TransitionId> pending_;
    std::size_t work_ = 0;
};

}  // namespace

std::vector<Semiflow> find_semiflows(const Net& net, std::span<const TransitionId> transitions) {
    return Farkas(net, transitions).solve();
}

}  // namespace tokenrace::core
