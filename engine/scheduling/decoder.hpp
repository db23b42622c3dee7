// Turns sequences into times, and judges small changes to the last one that it kept.
#pragma once

#include <memory>

#include "engine/scheduling/score.hpp"
#include "engine/scheduling/timetable.hpp"

namespace tokenrace::core::scheduling {

/// The positions in a sequence's order between which it has changed, both included.
struct Change {
    std::uint32_t from = 0, to = 0;
    /// Where parts can block: steps in it go as listed, even into what looks like a dead end.
    bool is_bold = false;
    bool leaves_gaps = false;  ///< Where they cannot: it is worth filling them before it is judged.
};

class Decoder {
public:
    /// The one that suits `work`.
    [[nodiscard]] static std::unique_ptr<Decoder> make(const Workload& work, const Scorer& scorer);
    Decoder(const Decoder&) = delete;
    Decoder& operator=(const Decoder&) = delete;
    virtual ~Decoder() = default;

    /// Tries all of `sequence`, and keeps it if it is a plan.
    Score load(Sequence& sequence);

    /// It may give up, with no plan, once the guide is set to pass `ceiling`.
    [[nodiscard]] virtual Score trial(const Sequence& sequence, Change change, double ceiling) = 0;
    /// Keeps the last trial. Steps that could not be placed where they stood move back in `sequence`.
    virtual void keep(Sequence& sequence) = 0;

    // Of the sequence that was kept.
    [[nodiscard]] const Slot& slot(StepId id) const { return slots_[id]; }
    [[nodiscard]] std::span<const Time> ends() const { return ends_; }
    [[nodiscard]] std::uint32_t position(StepId id) const { return positions_[id]; }
    [[nodiscard]] std::span<const UnitIndex> units(StepId id) const {
        return {units_.data() + work_->steps[id].first_unit, unit_counts_[id]};
    }
    /// When its part gives back its units, at the latest.
    [[nodiscard]] virtual Time leaves(StepId id) const { return ends_[id]; }

    /// Steps placed so far, weighted by what that costs.
    [[nodiscard]] std::uint64_t effort() const { return effort_; }

protected:
    Decoder(const Workload& work, const Scorer& scorer);
    void record(StepId id, const Slot& slot, std::span<const UnitIndex> units);

    const Workload* work_;
    Scorer scorer_;
    std::vector<Time> ends_;
    std::vector<std::uint32_t> positions_;
    std::uint64_t effort_ = 0;

private:
    std::vector<Slot> slots_;
    std::vector<UnitIndex> units_;
    std::vector<std::uint32_t> unit_counts_;
};

/// Puts the order in that of the starts, if that is no worse, and returns the score that `decoder` then has.
Score sort_by_start(const Workload& work, Decoder& decoder, Sequence& sequence, const Score& score);

}  // namespace tokenrace::core::scheduling
