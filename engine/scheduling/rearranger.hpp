// Changes to a sequence that keep each step after those before it, and can be taken back.
#pragma once

#include <optional>

#include "engine/scheduling/decoder.hpp"

namespace tokenrace::core::scheduling {

enum class Direction : std::uint8_t { sooner, later };

/// It reads positions and units from the decoder, so a move is at most one change of order, and changes of
/// way.
class Rearranger {
public:
    Rearranger(const Workload& work, const Decoder& decoder, Sequence& sequence);

    /// Begins a move.
    void begin();
    /// Nothing if the move has changed nothing.
    [[nodiscard]] std::optional<Change> change() const;
    void undo();

    /// Moves `steps` just past the step at `position`, with those that their routes then call for. With
    /// `keeps_turns`, these take along in turn whatever they would pass on their own units. False if the step
    /// at `position` would have to come too.
    bool carry(std::span<const StepId> steps, std::uint32_t position, Direction direction, bool keeps_turns);

    /// Moves each step of an execution just past the position in `targets`, as far as its arcs allow.
    void shift(std::uint32_t execution, std::span<std::uint32_t> targets, Direction direction);

    void set_way(StepId id, WayId way);
    /// Also notes the ways of the execution, so the caller may then change them.
    void set_option(std::size_t branching, std::uint32_t option);

private:
    void save_order(std::uint32_t from, std::uint32_t to);
    void touch(std::uint32_t from, std::uint32_t to);

    const Workload* work_;
    const Decoder* decoder_;
    Sequence* sequence_;
    std::uint32_t from_ = kNone, to_ = 0, saved_from_ = 0;
    std::vector<StepId> saved_order_, carried_;
    std::vector<std::pair<StepId, WayId>> saved_ways_;
    std::vector<std::pair<std::size_t, std::uint32_t>> saved_options_;
    std::uint64_t stamp_ = 0;
    std::vector<std::uint64_t> step_marks_, unit_marks_;
    std::vector<std::pair<std::uint64_t, StepId>> shifted_;
};

}  // namespace tokenrace::core::scheduling
