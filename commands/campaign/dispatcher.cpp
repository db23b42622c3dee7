#include "commands/campaign/dispatcher.hpp"

#include "commands/campaign/tally_text.hpp"

namespace tokenrace::core {
namespace {

constexpr double kSliceSeconds = 0.2;
constexpr double kShortestSliceSeconds = 0.01;
/// With more hands than this, slices grow longer, so that replies come no faster.
constexpr double kHandsAtFullPace = 32;
constexpr double kSliceGrowth = 16;
constexpr double kLeastRunsForEachThread = 4;
/// Tallies of finished units are kept up to this size, so that `runs` can be raised later.
constexpr std::size_t kMostKeptTallyBytes = std::size_t{16} << 20;

}  // namespace

Dispatcher::Dispatcher(const std::vector<Unit>& units, std::vector<Progress> progress,
                       const std::vector<Hand>& hands, bool finishes)
    : progress_(std::move(progress)), finishes_(finishes) {
    for (const Hand& hand : hands) hands_.push_back({hand});
    for (std::size_t u = 0; u < units.size(); ++u) {
        if (progress_[u].answer.is_null()) {
            (replicates(units[u].requests.front()) ? waiting_replicated_ : waiting_plain_).push_back(u);
            ++unfinished_;
        } else {
            kept_tally_bytes_ += progress_[u].tally.size();
        }
    }
}

bool Dispatcher::has_work(std::size_t unit) const {
    const auto found = open_.find(unit);
    if (found == open_.end()) return false;
    const OpenUnit& open = found->second;
    return !open.jobs.empty() && !open.is_closed && (open.handed < open.end || open.runs == open.end);
}

/// A hand stays with the unit that it has prepared. Units without runs cannot be split, so they start first;
/// a unit is shared only when none is left to start.
std::optional<std::size_t> Dispatcher::choose_unit(const HandState& state) {
    if (state.unit && has_work(*state.unit)) return state.unit;
    std::deque<std::size_t>& waiting =
        waiting_plain_.empty() && state.hand.replicates ? waiting_replicated_ : waiting_plain_;
    if (state.hand.opens && !waiting.empty()) {
        const std::size_t unit = waiting.front();
        waiting.pop_front();
        return unit;
    }
    std::optional<std::size_t> fullest;
    std::uint64_t most_left = 0;
    for (const auto& [unit, open] : open_) {
        if (!state.hand.replicates || open.end <= open.handed + most_left) continue;
        fullest = unit;
        most_left = open.end - open.handed;
    }
    return fullest;
}

std::uint64_t Dispatcher::slice_size(const HandState& state, const OpenUnit& open) const {
    const auto sharers = static_cast<double>(
        std::ranges::count_if(hands_, [](const HandState& other) { return other.hand.replicates; }));
    const auto left = static_cast<double>(open.end - open.handed);
    const double longest = kSliceSeconds * std::max(1.0, sharers / kHandsAtFullPace);
    // Slices shrink towards the end, so that the hands finish together.
    const double timely = std::clamp(left / sharers, state.runs_per_second * kShortestSliceSeconds,
                                     state.runs_per_second * longest);
    const double least = state.hand.threads == 1 ? 1 : kLeastRunsForEachThread * state.hand.threads;
    const double size =
        std::max(least, std::min(timely, kSliceGrowth * static_cast<double>(state.last_count)));
    return size < left ? static_cast<std::uint64_t>(size) : open.end - open.handed;
}

std::optional<Task> Dispatcher::next_task(std::size_t hand) {
    HandState& state = hands_[hand];
    const std::optional<std::size_t> unit = state.task ? std::nullopt : choose_unit(state);
    if (!unit) return std::nullopt;
    if (unit != state.unit) state = {state.hand, std::nullopt, unit};
    Task task{Task::Kind::slice, *unit};
    const auto [place, is_new] = open_.try_emplace(*unit);
    OpenUnit& open = place->second;
    if (is_new) {
        task.kind = Task::Kind::open;
        if (!progress_[*unit].tally.empty()) {
            open.tally = parse_tally(progress_[*unit].tally);
            task.first = open.runs = open.handed = progress_[*unit].runs;
        }
    } else if (open.runs == open.end) {
        task.kind = Task::Kind::finish;
        open.is_closed = true;
    } else {
        task.first = open.handed;
        task.count = slice_size(state, open);
        task.active = open.active;
        open.handed += task.count;
    }
    state.task = task;
    if (task.kind != Task::Kind::slice) task.tally = open.tally;
    return task;
}

bool Dispatcher::accept(std::size_t hand, Reply reply) {
    HandState& state = hands_[hand];
    const Task task = std::exchange(state.task, std::nullopt).value_or(Task{});
    if (task.kind == Task::Kind::finish) {
        close(task.unit, std::move(reply.answer));
        return true;
    }
    // A failed run ends its unit while later slices are still out.
    const auto found = open_.find(task.unit);
    if (found == open_.end() || found->second.is_closed) return false;
    OpenUnit& open = found->second;
    if (task.kind == Task::Kind::open) {
        open.jobs = std::move(reply.jobs);
        plan_runs(open);
        return false;
    }
    state.runs_per_second = static_cast<double>(task.count) / std::max(reply.seconds, 1e-7);
    state.last_count = std::max(state.last_count, task.count);
    return open.runs < open.end &&
           add_slice(open, task.first, {task.first + task.count, std::move(reply.tally)});
}

bool Dispatcher::add_slice(OpenUnit& open, std::uint64_t first, Slice slice) {
    if (const auto next = open.early.extract(slice.end)) {
        slice.tally.merge(next.mapped().tally);
        slice.end = next.mapped().end;
    }
    if (first == open.runs) {
        open.tally.merge(slice.tally);
        new_runs_ += (slice.end - first) * open.active_jobs;
        open.runs = slice.end;
        plan_runs(open);
        return true;
    }
    if (auto before = open.early.lower_bound(first);
        before != open.early.begin() && (--before)->second.end == first) {
        before->second.tally.merge(slice.tally);
        before->second.end = slice.end;
    } else {
        open.early.emplace(first, std::move(slice));
    }
    return false;
}

void Dispatcher::plan_runs(OpenUnit& open) {
    open.active.clear();
    open.active_jobs = 0;
    open.end = open.runs;
    for (const JobShape& job : open.jobs) {
        const std::size_t first_arm = open.active.size();
        open.tally.arms.resize(std::max(open.tally.arms.size(), first_arm + job.arms));
        const std::span<const Tally> arms = std::span(open.tally.arms).subspan(first_arm, job.arms);
        const bool is_live =
            !arms.empty() && arms.front().runs == open.runs && !failure_in(open.tally, first_arm, job.arms);
        const std::uint64_t next = is_live ? next_run_count(job.stopping, arms) : 0;
        open.active.insert(open.active.end(), job.arms, next > open.runs);
        if (next > open.runs) open.end = open.active_jobs++ == 0 ? next : std::min(open.end, next);
    }
    if (!finishes_ && open.runs == open.end) {
        open.is_closed = true;
        --unfinished_;
    }
}

void Dispatcher::close(std::size_t unit, Json answer) {
    const OpenUnit& open = open_.at(unit);
    Progress& saved = progress_[unit];
    saved.runs = open.runs;
    saved.tally = open.runs > 0 && kept_tally_bytes_ < kMostKeptTallyBytes ? tally_text(open.tally) : "";
    saved.answer = std::move(answer);
    kept_tally_bytes_ += saved.tally.size();
    open_.erase(unit);
    --unfinished_;
}

double Dispatcher::share_done() const {
    auto done = static_cast<double>(progress_.size() - unfinished_);
    for (const auto& [unit, open] : open_) {
        if (open.runs >= open.end) continue;
        const Stopping& stopping = open.jobs.front().stopping;
        const std::uint64_t all =
            std::max(open.end, stopping.precision > 0 ? stopping.min_runs : stopping.runs);
        done += static_cast<double>(open.runs) / static_cast<double>(all);
    }
    return done / static_cast<double>(progress_.size());
}

std::vector<Progress> Dispatcher::progress() const {
    std::vector<Progress> now = progress_;
    for (const auto& [unit, open] : open_) {
        now[unit].runs = open.runs;
        now[unit].tally = open.runs > 0 ? tally_text(open.tally) : "";
    }
    return now;
}

}  // namespace tokenrace::core
