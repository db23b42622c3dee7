#include "sim/tally.hpp"

namespace tokenrace::core {

void Tally::add(const RunResult& run, Time deadline) {
    const bool reached = run.outcome == Outcome::reached;
    ++runs;
    ++outcomes[static_cast<std::size_t>(run.outcome)];
    deviated += run.deviated ? 1 : 0;
    late += !reached || run.duration > deadline ? 1 : 0;
    undecided += run.outcome == Outcome::cut_off && run.duration < deadline ? 1 : 0;
    firings += run.firings;
    guesses += run.guesses;
    if (!reached) return;
    durations.add(run.duration);
    histogram.add(run.duration);
    if (run.objective) objective.add(*run.objective);
}

void Tally::merge(const Tally& other) {
    runs += other.runs;
    for (std::size_t i = 0; i < outcomes.size(); ++i) outcomes[i] += other.outcomes[i];
    deviated += other.deviated;
    late += other.late;
    undecided += other.undecided;
    firings += other.firings;
    guesses += other.guesses;
    durations.merge(other.durations);
    histogram.merge(other.histogram);
    objective.merge(other.objective);
    totals.merge(other.totals);
}

void PairedMoments::add(Time a, Time b) {
    first.add(a);
    second.add(b);
    products.add(a, b);
}

void PairedMoments::merge(const PairedMoments& other) {
    first.merge(other.first);
    second.merge(other.second);
    products.merge(other.products);
}

void PairTally::add(const RunResult& a, const RunResult& b) {
    if (a.outcome != Outcome::reached || b.outcome != Outcome::reached) return;
    durations.add(a.duration, b.duration);
    if (a.objective && b.objective) objective.add(*a.objective, *b.objective);
}

void PairTally::merge(const PairTally& other) {
    durations.merge(other.durations);
    objective.merge(other.objective);
}

}  // namespace tokenrace::core
