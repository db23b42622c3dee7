#pragma once

#include "engine/search/sequencing/operations.hpp"

namespace tokenrace::core::sequencing {

/// What is still possible for each operation if all must end by a horizon, under decisions that can be taken
/// back. Narrows by precedence, by pairs that fit one way only, and by edge finding (Carlier and Pinson).
class TimeWindows {
public:
    struct Window {
        Time earliest = 0;  ///< Start.
        Time latest = 0;    ///< End.
        Time duration = 0;  ///< The least of the modes left.
        std::uint64_t modes = 0;
        [[nodiscard]] Time slack() const { return latest - earliest - duration; }
        [[nodiscard]] bool has_one_mode() const { return (modes & (modes - 1)) == 0; }
    };
    /// A mode that uses a machine.
    struct Member {
        OperationId id;
        std::uint64_t mode_bit;
        Time duration;
    };
    struct Mark {
        std::size_t changes = 0;
        std::size_t arcs = 0;
    };

    /// Whether they are few enough, with at most 64 modes each.
    [[nodiscard]] static bool can_hold(const Operations& operations);
    explicit TimeWindows(const Operations& operations);

    // Each of these returns false when no arrangement is left. The windows must then be taken back.
    /// Drops all decisions.
    [[nodiscard]] bool reset(Time horizon);
    [[nodiscard]] bool order(OperationId first, OperationId second);
    [[nodiscard]] bool keep_modes(OperationId id, std::uint64_t modes);

    [[nodiscard]] Mark mark() const { return {changes_.size(), arcs_.size()}; }
    void take_back(Mark mark);

    [[nodiscard]] const Window& operator[](OperationId id) const { return windows_[id]; }
    /// By machine.
    [[nodiscard]] const std::vector<std::vector<Member>>& members() const { return members_; }
    [[nodiscard]] bool is_settled_on(const Member& member) const {
        return windows_[member.id].modes == member.mode_bit;
    }
    [[nodiscard]] bool are_ordered(OperationId a, OperationId b) const {
        return ordered_[a * windows_.size() + b] != 0;
    }
    /// How often an operation had a part in a contradiction, plus 1.
    [[nodiscard]] double blame(OperationId id) const { return blame_[id]; }
    /// Elementary steps so far.
    [[nodiscard]] std::uint64_t steps() const { return steps_; }

private:
    struct Task {
        Time earliest, latest, duration;
        const Member* member;
        bool is_certain;
        Time completion = 0;  // of the certain tasks from this one on, within the current limit
        Time not_before = 0;
    };

    bool narrow(OperationId id, Window window, OperationId cause);
    bool start_after(OperationId id, Time time, OperationId cause);
    bool end_by(OperationId id, Time time, OperationId cause);
    bool restrict_modes(OperationId id, std::uint64_t modes);
    bool add_arc(OperationId first, OperationId second);
    void set_ordered(OperationId a, OperationId b, std::uint8_t value);
    bool propagate();
    bool revise_operation(OperationId id);
    bool find_edges(MachineId machine, bool mirrored);
    bool bound_tasks(Time limit);

    const Operations* operations_;
    std::vector<Window> windows_;
    std::vector<std::vector<Member>> members_;
    std::vector<std::vector<OperationId>> sooner_, later_;
    std::vector<std::uint8_t> ordered_;  // a square table
    std::vector<double> blame_;
    std::vector<std::pair<OperationId, Window>> changes_;
    std::vector<std::pair<OperationId, OperationId>> arcs_;
    std::vector<OperationId> stale_operations_;
    std::vector<MachineId> stale_machines_;
    std::vector<std::uint8_t> is_stale_operation_, is_stale_machine_;
    std::vector<Task> tasks_;
    std::uint64_t steps_ = 0;
};

}  // namespace tokenrace::core::sequencing
