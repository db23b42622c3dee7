#include "engine/markov/long_run.hpp"

#include "engine/markov/stationary.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// Gives `label` to `root` and to all that `edges` lead to from it through states that have none.
void spread_label(const SparseRows& edges, Row root, Row label, std::vector<Row>& labels) {
    labels[root] = label;
    std::vector<Row> queue{root};
    for (std::size_t next = 0; next < queue.size(); ++next) {
        for (const Row state : edges.columns_of(queue[next])) {
            if (labels[state] != kNoRow) continue;
            labels[state] = label;
            queue.push_back(state);
        }
    }
}

/// The chain among `members`, which `numbers` numbers. Steps to other states go to state 0.
void append_rows(const SparseRows& rates, std::span<const Row> members, const std::vector<Row>& numbers,
                 SparseRows& part) {
    for (const Row state : members) {
        rates.for_each(state, [&](Row to, double rate) { part.add(numbers[to], rate); });
        part.end_row();
    }
}

/// The chain is made to start again, after a pause of mean 1, whenever it enters a closed class. The times
/// are then stationary probabilities over that of the pause, and as well conditioned however rare the entry
/// is.
BoundedVector times_before_absorption(const MarkovChain& chain, const ClosedClasses& classes,
                                      double tolerance) {
    const Row size = chain.rates.size();
    BoundedVector times{std::vector<double>(size, 0), std::vector<double>(size, 0)};
    std::vector<Row> members;
    std::vector<Row> numbers(size, 0);
    for (Row state = 0; state < size; ++state) {
        if (classes.class_of[state] != kNoRow) continue;
        members.push_back(state);
        numbers[state] = static_cast<Row>(members.size());
    }
    if (members.empty()) return times;
    SparseRows cycle;
    for (Row state = 0; state < chain.start.size(); ++state) cycle.add(numbers[state], chain.start[state]);
    cycle.end_row();
    append_rows(chain.rates, members, numbers, cycle);
    const BoundedVector shares = stationary_distribution(cycle, tolerance / 2);
    if (shares[0].lower == 0) throw NoAnswer("the mean time until the outcome is settled is beyond 1e280");
    for (const Row state : members) {
        const Bounded time = quotient(shares[numbers[state]], shares[0]);
        times.values[state] = time.value;
        times.errors[state] = time.error();
    }
    return times;
}

}  // namespace

// A search backwards from each state that is still unlabelled takes all that lead to it. A root that leads to
// no closed class of a later root therefore lies in one itself.
ClosedClasses::ClosedClasses(const SparseRows& rates) : class_of(rates.size(), kNoRow) {
    const SparseRows reverse = transposed(rates);
    std::vector<Row> labels(rates.size(), kNoRow);
    std::vector<Row> roots;
    for (Row state = 0; state < rates.size(); ++state) {
        if (labels[state] != kNoRow) continue;
        roots.push_back(state);
        spread_label(reverse, state, 0, labels);
    }
    std::ranges::fill(labels, kNoRow);
    for (std::size_t i = roots.size(); i-- > 0;) {
        if (labels[roots[i]] != kNoRow) continue;
        spread_label(rates, roots[i], count++, class_of);
        if (i > 0) spread_label(reverse, roots[i], 0, labels);
    }
}

Absorption absorb(const MarkovChain& chain, const ClosedClasses& classes, double tolerance) {
    Absorption result{times_before_absorption(chain, classes, tolerance), {}};
    std::vector<BoundedSum> sums(classes.count);
    for (Row state = 0; state < chain.rates.size(); ++state) {
        if (const Row own = classes.class_of[state]; own != kNoRow) {
            if (state < chain.start.size()) sums[own].add(1, chain.start[state], 0);
            continue;
        }
        chain.rates.for_each(state, [&](Row to, double rate) {
            if (classes.class_of[to] != kNoRow) sums[classes.class_of[to]].add(rate, result.times[state]);
        });
    }
    for (const BoundedSum& sum : sums) result.chances.push_back(sum.result().within(0, 1));
    return result;
}

BoundedVector long_run_distribution(const MarkovChain& chain, const ClosedClasses& classes,
                                    double tolerance) {
    const Row size = chain.rates.size();
    if (std::ranges::count(classes.class_of, 0) == size)
        return stationary_distribution(chain.rates, tolerance);
    const std::vector<Bounded> chances =
        classes.count == 1 ? std::vector<Bounded>{{1, 1, 1}} : absorb(chain, classes, tolerance / 2).chances;
    std::vector<std::vector<Row>> members(classes.count);
    std::vector<Row> numbers(size, 0);
    for (Row state = 0; state < size; ++state) {
        if (classes.class_of[state] == kNoRow) continue;
        numbers[state] = static_cast<Row>(members[classes.class_of[state]].size());
        members[classes.class_of[state]].push_back(state);
    }
    BoundedVector result{std::vector<double>(size, 0), std::vector<double>(size, 0)};
    for (Row c = 0; c < classes.count; ++c) {
        SparseRows part;
        append_rows(chain.rates, members[c], numbers, part);
        const BoundedVector shares = stationary_distribution(part, tolerance / 2);
        for (const Row state : members[c]) {
            const Bounded share = shares[numbers[state]];
            result.values[state] = chances[c].value * share.value;
            result.errors[state] = chances[c].upper * share.error() + chances[c].error() * share.value;
        }
    }
    return result;
}

}  // namespace tokenrace::core
