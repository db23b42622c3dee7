// A move that takes a job far leaves holes. This finds the order in which later steps fill them.
#pragma once

#include "engine/scheduling/decoder.hpp"

namespace tokenrace::core::scheduling {

/// Only for a shop in which no part can block. What it finds is a proposal: a decoder has the last word.
class GapFiller {
public:
    GapFiller(const Workload& work, const Decoder& decoder);

    /// Gives each step from position `from` on, in turn, the first gap that holds it. Those before `from`
    /// must be as the decoder kept them. Returns the ends, by step.
    std::span<const Time> fill(const Sequence& sequence, std::uint32_t from);
    /// The order of the starts that `fill` found.
    void write_order(const Sequence& sequence, std::vector<StepId>& order);

    [[nodiscard]] std::uint64_t effort() const { return effort_; }

private:
    struct Booking {
        Time start = 0, end = 0, setup = 0;
        const Way* way = nullptr;
        std::uint32_t family = kNone;
    };
    struct Gap {
        Booking booking;
        UnitIndex unit = 0;
        std::uint32_t index = 0;  // in the unit's bookings
    };

    void open_books(const Sequence& sequence, std::uint32_t from);
    /// `setup` is that of the first unit; negative if this is the first.
    [[nodiscard]] Gap first_gap(const Way& way, UnitIndex unit, Time ready, Time setup);
    [[nodiscard]] Booking book_units(const Way& way, Time ready);
    void book(const Gap& gap);

    const Workload* work_;
    const Decoder* decoder_;
    std::vector<std::vector<Booking>> books_;  // by unit, in order; the first stands for all that came before
    std::vector<Time> ends_;                   // by step, and then 0 for none
    std::vector<std::pair<Time, std::uint32_t>> starts_;  // with positions
    std::vector<Gap> gaps_;
    std::vector<std::uint32_t> hints_;  // by calendar
    std::uint64_t effort_ = 0;
};

}  // namespace tokenrace::core::scheduling
