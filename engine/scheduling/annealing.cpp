#include "engine/scheduling/annealing.hpp"

#include <cmath>

#include "engine/scheduling/gap_filler.hpp"
#include "engine/scheduling/neighbourhood.hpp"

namespace tokenrace::core::scheduling {
namespace {

constexpr double kLastHeatShare = 0.12;

constexpr std::uint64_t kEffortOfMove = 40;
/// The temperature and the clock are read after this much effort, or a hundredth of the stint if that is
/// less.
constexpr std::uint64_t kEffortOfStage = 100'000;

}  // namespace

std::uint64_t anneal(const Workload& work, const Scorer& scorer, double heat, const Stint& stint,
                     MoveRng& rng, Candidate& best) {
    const std::unique_ptr<Decoder> decoder = Decoder::make(work, scorer);
    Sequence sequence = best.sequence;
    Score score = decoder->load(sequence);
    if (std::isinf(score.guide)) return decoder->effort();
    best = {sequence, score};
    score = sort_by_start(work, *decoder, sequence, score);
    Neighbourhood moves(work, scorer, *decoder, sequence, rng);
    moves.refresh();
    GapFiller filler(work, *decoder);
    std::vector<StepId> other_order;

    std::uint64_t proposed = 0, kept = 0, stage_end = 0;
    double temperature = 0;
    const auto spent = [&] { return decoder->effort() + filler.effort() + proposed * kEffortOfMove; };
    while (spent() < stint.effort && stint.good_enough.beats(best.score)) {
        if (spent() >= stage_end) {
            if (stint.must_stop()) break;
            stage_end = spent() + std::min(kEffortOfStage, stint.effort / 100);
            const double done = static_cast<double>(spent()) / static_cast<double>(stint.effort);
            temperature = heat * work.mean_length * std::pow(kLastHeatShare, done);
        }
        ++proposed;
        std::optional<Change> change = moves.propose();
        if (!change) continue;
        const double ceiling = score.guide - temperature * std::log(rng.share());
        if (change->leaves_gaps) {
            if (scorer(filler.fill(sequence, change->from), sequence.ways).guide > ceiling) {
                moves.undo();
                continue;
            }
            filler.write_order(sequence, other_order);
            sequence.order.swap(other_order);
            change->to = work.size() - 1;
        }
        const Score tried = decoder->trial(sequence, *change, ceiling);
        const bool is_record = tried.beats(best.score);
        if (tried.guide > ceiling && !is_record) {
            if (change->leaves_gaps) sequence.order.swap(other_order);
            moves.undo();
            continue;
        }
        decoder->keep(sequence);
        score = tried;
        if (is_record) best.sequence = sequence, best.score = score;
        if (++kept % 32 == 0) score = sort_by_start(work, *decoder, sequence, score);
        moves.refresh();
    }
    return spent();
}

}  // namespace tokenrace::core::scheduling
