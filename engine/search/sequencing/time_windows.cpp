#include "engine/search/sequencing/time_windows.hpp"

#include <bit>
#include <utility>

namespace tokenrace::core::sequencing {
namespace {

constexpr OperationId kMostWindows = 2500;
constexpr std::size_t kMostMachinePairs = 1'000'000;

}  // namespace

bool TimeWindows::can_hold(const Operations& operations) {
    if (operations.size() > kMostWindows) return false;
    std::vector<std::size_t> users(operations.ready.size());
    std::size_t pairs = 0;
    for (OperationId id = 0; id < operations.size(); ++id) {
        if (operations.modes[id].size() > 64) return false;
        for (const Operations::Mode& mode : operations.modes[id]) pairs += users[mode.machine]++;
    }
    return pairs <= kMostMachinePairs;
}

TimeWindows::TimeWindows(const Operations& operations)
    : operations_(&operations),
      windows_(operations.size()),
      members_(operations.ready.size()),
      ordered_(windows_.size() * windows_.size()),
      blame_(windows_.size(), 1),
      is_stale_operation_(windows_.size()),
      is_stale_machine_(members_.size()) {
    for (OperationId id = 0; id < operations.size(); ++id) {
        sooner_.emplace_back(operations.before[id].begin(), operations.before[id].end());
        later_.emplace_back(operations.after[id].begin(), operations.after[id].end());
        const auto modes = operations.modes[id];
        for (std::size_t mode = 0; mode < modes.size(); ++mode) {
            members_[modes[mode].machine].push_back({id, std::uint64_t{1} << mode, modes[mode].duration});
        }
        set_ordered(id, id, 1);
        for (const OperationId sooner : sooner_[id]) {
            for (OperationId other = 0; other <= sooner; ++other) {
                if (are_ordered(sooner, other)) set_ordered(id, other, 1);
            }
        }
    }
}

void TimeWindows::set_ordered(OperationId a, OperationId b, std::uint8_t value) {
    ordered_[a * windows_.size() + b] = ordered_[b * windows_.size() + a] = value;
}

bool TimeWindows::reset(Time horizon) {
    take_back({});
    for (OperationId id = 0; id < windows_.size(); ++id) {
        windows_[id] = {0, horizon, 0, 0};
        if (!restrict_modes(id, ~std::uint64_t{0} >> (64 - operations_->modes[id].size()))) return false;
    }
    return propagate();
}

bool TimeWindows::order(OperationId first, OperationId second) {
    return add_arc(first, second) && propagate();
}

bool TimeWindows::keep_modes(OperationId id, std::uint64_t modes) {
    return restrict_modes(id, windows_[id].modes & modes) && propagate();
}

void TimeWindows::take_back(Mark mark) {
    for (; changes_.size() > mark.changes; changes_.pop_back())
        windows_[changes_.back().first] = changes_.back().second;
    for (; arcs_.size() > mark.arcs; arcs_.pop_back()) {
        const auto [first, second] = arcs_.back();
        later_[first].pop_back();
        sooner_[second].pop_back();
        set_ordered(first, second, 0);
    }
    for (const OperationId id : stale_operations_) is_stale_operation_[id] = 0;
    for (const MachineId machine : stale_machines_) is_stale_machine_[machine] = 0;
    stale_operations_.clear();
    stale_machines_.clear();
}

bool TimeWindows::narrow(OperationId id, Window window, OperationId cause) {
    if (window.slack() < 0) {
        ++blame_[id];
        ++blame_[cause];
        return false;
    }
    changes_.emplace_back(id, windows_[id]);
    windows_[id] = window;
    if (std::exchange(is_stale_operation_[id], 1) == 0) stale_operations_.push_back(id);
    return true;
}

bool TimeWindows::start_after(OperationId id, Time time, OperationId cause) {
    const Window& now = windows_[id];
    return time <= now.earliest || narrow(id, {time, now.latest, now.duration, now.modes}, cause);
}

bool TimeWindows::end_by(OperationId id, Time time, OperationId cause) {
    const Window& now = windows_[id];
    return time >= now.latest || narrow(id, {now.earliest, time, now.duration, now.modes}, cause);
}

bool TimeWindows::restrict_modes(OperationId id, std::uint64_t modes) {
    if (modes == windows_[id].modes) return true;
    Time ready = kNever;
    Time duration = kNever;
    for (std::uint64_t left = modes; left != 0; left &= left - 1) {
        const Operations::Mode& mode = operations_->modes[id][std::countr_zero(left)];
        ready = std::min(ready, operations_->ready[mode.machine]);
        duration = std::min(duration, mode.duration);
    }
    return narrow(id, {std::max(ready, windows_[id].earliest), windows_[id].latest, duration, modes}, id);
}

bool TimeWindows::add_arc(OperationId first, OperationId second) {
    arcs_.emplace_back(first, second);
    later_[first].push_back(second);
    sooner_[second].push_back(first);
    set_ordered(first, second, 1);
    return start_after(second, windows_[first].earliest + windows_[first].duration, first) &&
           end_by(first, windows_[second].latest - windows_[second].duration, second);
}

bool TimeWindows::propagate() {
    for (;;) {
        for (std::size_t next = 0; next < stale_operations_.size(); ++next) {
            is_stale_operation_[stale_operations_[next]] = 0;
            if (!revise_operation(stale_operations_[next])) return false;
        }
        stale_operations_.clear();
        if (stale_machines_.empty()) return true;
        const MachineId machine = stale_machines_.front();
        stale_machines_.erase(stale_machines_.begin());
        is_stale_machine_[machine] = 0;
        if (!find_edges(machine, false) || !find_edges(machine, true)) return false;
    }
}

bool TimeWindows::revise_operation(OperationId id) {
    const Window& window = windows_[id];
    const auto modes = operations_->modes[id];
    steps_ += 4 + later_[id].size() + sooner_[id].size();
    for (const OperationId other : later_[id]) {
        if (!start_after(other, window.earliest + window.duration, id)) return false;
    }
    for (const OperationId other : sooner_[id]) {
        if (!end_by(other, window.latest - window.duration, id)) return false;
    }
    std::uint64_t fitting = 0;
    for (std::uint64_t left = window.modes; left != 0; left &= left - 1) {
        const Operations::Mode& mode = modes[std::countr_zero(left)];
        if (window.earliest + mode.duration > window.latest) continue;
        fitting |= left & ~(left - 1);
        if (members_[mode.machine].size() > 1 && std::exchange(is_stale_machine_[mode.machine], 1) == 0) {
            stale_machines_.push_back(mode.machine);
        }
    }
    if (!restrict_modes(id, fitting)) return false;
    if (!window.has_one_mode()) return true;

    const std::vector<Member>& rivals = members_[modes[std::countr_zero(window.modes)].machine];
    steps_ += rivals.size();
    for (const Member& rival : rivals) {
        if (are_ordered(id, rival.id) || !is_settled_on(rival)) continue;
        const Time both = window.duration + rival.duration;
        if (window.earliest + both > windows_[rival.id].latest) {
            if (!add_arc(rival.id, id)) return false;
        } else if (windows_[rival.id].earliest + both > window.latest && !add_arc(id, rival.id)) {
            return false;
        }
    }
    return true;
}

// A task that cannot fit in with the certain ones that end by `limit` must follow them.
bool TimeWindows::bound_tasks(Time limit) {
    const auto is_inside = [&](const Task& task) { return task.is_certain && task.latest <= limit; };
    Time work = 0;
    Time completion = -kNever;
    for (auto task = tasks_.rbegin(); task != tasks_.rend(); ++task) {
        if (is_inside(*task)) {
            work += task->duration;
            completion = std::max(completion, task->earliest + work);
            if (completion > limit) {
                for (const Task& crowded : std::span(std::prev(task.base()), tasks_.end())) {
                    if (is_inside(crowded)) ++blame_[crowded.member->id];
                }
                return false;
            }
        }
        task->completion = completion;
    }
    Time earlier = -kNever;  // the latest completion of a set that starts before the task
    for (Task& task : tasks_) {
        if (is_inside(task)) {
            earlier = std::max(earlier, task.earliest + work);
            work -= task.duration;
        } else if (earlier + task.duration > limit) {
            task.not_before = std::max(task.not_before, completion);
        } else if (task.earliest + work + task.duration > limit) {
            task.not_before = std::max(task.not_before, task.completion);
        }
    }
    return true;
}

// Mirrored, time runs backwards, and the same rule lowers the latest ends.
bool TimeWindows::find_edges(MachineId machine, bool mirrored) {
    tasks_.clear();
    for (const Member& member : members_[machine]) {
        const Window& window = windows_[member.id];
        if ((window.modes & member.mode_bit) == 0) continue;
        const Time earliest = mirrored ? -window.latest : window.earliest;
        tasks_.push_back({earliest, mirrored ? -window.earliest : window.latest, member.duration, &member,
                          is_settled_on(member), 0, earliest});
    }
    std::ranges::sort(tasks_, [](const Task& a, const Task& b) {
        return std::tie(a.earliest, a.member) < std::tie(b.earliest, b.member);
    });
    for (std::size_t k = 0; k < tasks_.size(); ++k) {
        steps_ += 4;
        if (!tasks_[k].is_certain) continue;
        steps_ += tasks_.size();
        if (!bound_tasks(tasks_[k].latest)) return false;
    }
    return std::ranges::all_of(tasks_, [&](const Task& task) {
        const OperationId id = task.member->id;
        if (task.is_certain)
            return mirrored ? end_by(id, -task.not_before, id) : start_after(id, task.not_before, id);
        return task.not_before + task.duration <= task.latest ||
               restrict_modes(id, windows_[id].modes & ~task.member->mode_bit);
    });
}

}  // namespace tokenrace::core::sequencing
