#include "analysis/campaign/dispatcher.hpp"

#include <cmath>

#include "analysis/campaign/tally_text.hpp"

namespace tokenrace::core {
namespace {

constexpr double kSliceSeconds = 0.2;
constexpr double kShortestSliceSeconds = 0.01;
/// With more executors than this, slices grow longer, so that replies come no faster.
constexpr double kExecutorsAtFullPace = 32;
constexpr double kSliceGrowth = 16;
constexpr double kLeastRunsForEachThread = 4;
/// Tallies of finished groups are kept up to this size, so that `runs` can be raised later.
constexpr std::size_t kMostKeptTallyBytes = std::size_t{16} << 20;

}  // namespace

Dispatcher::Dispatcher(const std::vector<Group>& groups, std::vector<Progress> progress,
                       const std::vector<Executor>& executors, bool finishes)
    : progress_(std::move(progress)), finishes_(finishes) {
    for (const Executor& executor : executors) executors_.push_back({executor});
    for (std::size_t u = 0; u < groups.size(); ++u) {
        if (progress_[u].answer.is_null()) {
            (replicates(groups[u].requests.front()) ? waiting_replicated_ : waiting_plain_).push_back(u);
            ++unfinished_;
        } else {
            kept_tally_bytes_ += progress_[u].tally.size();
        }
    }
}

bool Dispatcher::has_work(std::size_t group) const {
    const auto found = open_.find(group);
    if (found == open_.end()) return false;
    const OpenGroup& open = found->second;
    return !open.experiments.empty() && !open.is_closed && (open.handed < open.end || open.runs == open.end);
}

/// An executor stays with the group that it has prepared. Groups without runs cannot be split, so they start
/// first; a group is shared only when none is left to start.
std::optional<std::size_t> Dispatcher::choose_group(const ExecutorState& state) {
    if (state.group && has_work(*state.group)) return state.group;
    std::deque<std::size_t>& waiting =
        waiting_plain_.empty() && state.executor.replicates ? waiting_replicated_ : waiting_plain_;
    if (state.executor.opens && !waiting.empty()) {
        const std::size_t group = waiting.front();
        waiting.pop_front();
        return group;
    }
    std::optional<std::size_t> fullest;
    std::uint64_t most_left = 0;
    for (const auto& [group, open] : open_) {
        if (!state.executor.replicates || open.end <= open.handed + most_left) continue;
        fullest = group;
        most_left = open.end - open.handed;
    }
    return fullest;
}

std::uint64_t Dispatcher::slice_size(const ExecutorState& state, const OpenGroup& open) const {
    const auto sharers = static_cast<double>(std::ranges::count_if(
        executors_, [](const ExecutorState& other) { return other.executor.replicates; }));
    const auto left = static_cast<double>(open.end - open.handed);
    const double longest = kSliceSeconds * std::max(1.0, sharers / kExecutorsAtFullPace);
    // Slices shrink towards the end, so that the executors finish together.
    const double timely = std::clamp(left / sharers, state.runs_per_second * kShortestSliceSeconds,
                                     state.runs_per_second * longest);
    const double least = state.executor.threads == 1 ? 1 : kLeastRunsForEachThread * state.executor.threads;
    const double wanted =
        std::max(least, std::min(timely, kSliceGrowth * static_cast<double>(state.last_count)));
    // Where runs are long and alike, any other size would leave threads or lanes idle during the last.
    const double abreast = static_cast<double>(state.runs_at_once) * state.executor.threads;
    const double size = std::ceil(wanted / abreast) * abreast;
    return size < left ? static_cast<std::uint64_t>(size) : open.end - open.handed;
}

std::optional<Assignment> Dispatcher::next_assignment(std::size_t executor) {
    ExecutorState& state = executors_[executor];
    const std::optional<std::size_t> group = state.assignment ? std::nullopt : choose_group(state);
    if (!group) return std::nullopt;
    if (group != state.group) state = {state.executor, std::nullopt, group};
    Assignment assignment{Assignment::Kind::slice, *group};
    const auto [place, is_new] = open_.try_emplace(*group);
    OpenGroup& open = place->second;
    if (is_new) {
        assignment.kind = Assignment::Kind::open;
        if (!progress_[*group].tally.empty()) {
            open.tally = parse_tally(progress_[*group].tally);
            assignment.first = open.runs = open.handed = progress_[*group].runs;
        }
    } else if (open.runs == open.end) {
        assignment.kind = Assignment::Kind::finish;
        open.is_closed = true;
    } else {
        assignment.first = open.handed;
        assignment.count = slice_size(state, open);
        assignment.active = open.active;
        open.handed += assignment.count;
    }
    state.assignment = assignment;
    if (assignment.kind != Assignment::Kind::slice) assignment.tally = open.tally;
    return assignment;
}

bool Dispatcher::accept(std::size_t executor, Reply reply) {
    ExecutorState& state = executors_[executor];
    const Assignment assignment = std::exchange(state.assignment, std::nullopt).value_or(Assignment{});
    if (assignment.kind == Assignment::Kind::finish) {
        close(assignment.group, std::move(reply.answer));
        return true;
    }
    // A failed run ends its group while later slices are still out.
    const auto found = open_.find(assignment.group);
    if (found == open_.end() || found->second.is_closed) return false;
    OpenGroup& open = found->second;
    if (assignment.kind == Assignment::Kind::open) {
        open.experiments = std::move(reply.experiments);
        plan_runs(open);
        return false;
    }
    state.runs_per_second = static_cast<double>(assignment.count) / std::max(reply.seconds, 1e-7);
    state.runs_at_once = reply.runs_at_once;
    state.last_count = std::max(state.last_count, assignment.count);
    return open.runs < open.end &&
           add_slice(open, assignment.first, {assignment.first + assignment.count, std::move(reply.tally)});
}

bool Dispatcher::add_slice(OpenGroup& open, std::uint64_t first, Slice slice) {
    if (const auto next = open.early.extract(slice.end)) {
        slice.tally.merge(next.mapped().tally);
        slice.end = next.mapped().end;
    }
    if (first == open.runs) {
        open.tally.merge(slice.tally);
        new_runs_ += (slice.end - first) * open.active_experiments;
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

void Dispatcher::plan_runs(OpenGroup& open) {
    open.active.clear();
    open.active_experiments = 0;
    open.end = open.runs;
    for (const ExperimentShape& experiment : open.experiments) {
        const std::size_t first_arm = open.active.size();
        open.tally.arms.resize(std::max(open.tally.arms.size(), first_arm + experiment.arms));
        const std::span<const Tally> arms = std::span(open.tally.arms).subspan(first_arm, experiment.arms);
        const bool is_live = !arms.empty() && arms.front().runs == open.runs &&
                             !failure_in(open.tally, first_arm, experiment.arms);
        const std::uint64_t next = is_live ? next_run_count(experiment.stopping, arms) : 0;
        open.active.insert(open.active.end(), experiment.arms, next > open.runs);
        if (next > open.runs) open.end = open.active_experiments++ == 0 ? next : std::min(open.end, next);
    }
    if (!finishes_ && open.runs == open.end) {
        open.is_closed = true;
        --unfinished_;
    }
}

void Dispatcher::close(std::size_t group, Json answer) {
    const OpenGroup& open = open_.at(group);
    Progress& saved = progress_[group];
    saved.runs = open.runs;
    saved.tally = open.runs > 0 && kept_tally_bytes_ < kMostKeptTallyBytes ? tally_text(open.tally) : "";
    saved.answer = std::move(answer);
    kept_tally_bytes_ += saved.tally.size();
    open_.erase(group);
    --unfinished_;
}

double Dispatcher::share_done() const {
    auto done = static_cast<double>(progress_.size() - unfinished_);
    for (const auto& [group, open] : open_) {
        if (open.runs >= open.end) continue;
        const Stopping& stopping = open.experiments.front().stopping;
        const std::uint64_t all =
            std::max(open.end, stopping.precision > 0 ? stopping.min_runs : stopping.runs);
        done += static_cast<double>(open.runs) / static_cast<double>(all);
    }
    return done / static_cast<double>(progress_.size());
}

std::vector<Progress> Dispatcher::progress() const {
    std::vector<Progress> now = progress_;
    for (const auto& [group, open] : open_) {
        now[group].runs = open.runs;
        now[group].tally = open.runs > 0 ? tally_text(open.tally) : "";
    }
    return now;
}

}  // namespace tokenrace::core
