#include "commands/campaign/worker.hpp"

#include <fmt/format.h>

#include "analysis/estimates.hpp"
#include "commands/campaign/checkpoint.hpp"
#include "commands/frame/threads.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/stopwatch.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kLongestKeptList = 64;

/// Puts {"length": n} in the place of each long list, such as a plan's firings.
void shorten_lists(Json& json) {
    if (!json.is_structured()) return;
    for (Json& item : json) {
        if (item.is_array() && item.size() > kLongestKeptList) item = Json{{"length", item.size()}};
        shorten_lists(item);
    }
}

template <class Work>
auto blamed_on(const std::string& origin, Work work) {
    try {
        return work();
    } catch (const InputError& error) {
        throw InputError(origin + error.what());
    }
}

}  // namespace

Worker::Worker(const std::vector<Unit>& units, std::map<std::string, Source> sources) : units_(&units) {
    session_.sources = std::move(sources);
    session_.on_warning = [this](const std::string& warning) { warnings_.push_back(warning); };
}

Reply Worker::perform(const Task& task, int threads) {
    Reply reply;
    const auto fail = [&](Status status, std::string reason) {
        reply.status = status;
        reply.error = std::move(reason);
    };
    try {
        with_threads(threads, [&] { carry_out(task, reply); });
        throw_if_interrupted();
    } catch (const Interrupted& error) {
        fail(Status::interrupted, error.what());
    } catch (const InputError& error) {
        fail(Status::bad_input, error.what());
    } catch (const std::bad_alloc&) {
        fail(Status::no_answer, kOutOfMemory);
    } catch (const std::exception& error) {
        fail(Status::no_answer, error.what());
    }
    reply.warnings = take_warnings();
    return reply;
}

std::vector<std::string> Worker::take_warnings() {
    return std::exchange(warnings_, {});
}

void Worker::carry_out(const Task& task, Reply& reply) {
    prepare(task.unit);
    if (task.kind == Task::Kind::open) {
        for (const Prepared& prepared : jobs_) {
            reply.jobs.push_back({prepared.job.arms.size(), prepared.job.stopping});
        }
        const std::string reason = misfit(task);
        reply.refuses_checkpoint = !reason.empty();
        if (reply.refuses_checkpoint) throw InputError(reason);
    } else if (task.kind == Task::Kind::slice) {
        if (task.active.size() != batch_.arms().size()) throw Error("the ranks do not agree on the model");
        const Stopwatch watch;
        reply.tally = batch_.run_arms(task.first, task.count, task.active);
        reply.seconds = watch.seconds();
    } else {
        reply.answer = answer(task);
    }
}

void Worker::prepare(std::size_t unit) {
    if (has_prepared(unit)) return;
    unit_.reset();
    batch_ = Batch({});
    jobs_.clear();
    const Unit& wanted = units_->at(unit);
    std::vector<Arm> arms;
    for (std::size_t j = 0; j < wanted.requests.size(); ++j) {
        const Request& request = wanted.requests[j];
        const Stopwatch watch;
        Job job;
        try {
            job = blamed_on(wanted.origins[j],
                            [&] { return find_command(request.spec().name).prepare(request, session_); });
        } catch (const NoAnswer& error) {
            job.finish = [reason = std::string(error.what())](std::span<const Tally>) -> Result {
                throw NoAnswer(reason);
            };
        }
        throw_if_interrupted();
        jobs_.push_back({job, arms.size(), watch.seconds()});
        arms.insert(arms.end(), job.arms.begin(), job.arms.end());
    }
    std::vector<Batch::Pair> pairs;
    for (const auto& [first, second] : wanted.pairs) {
        // A pair with a job that has no arms keeps its place in the list, and `difference` leaves it out.
        if (arms.empty()) break;
        pairs.emplace_back(std::min(jobs_[first].first_arm, arms.size() - 1),
                           std::min(jobs_[second].first_arm, arms.size() - 1));
    }
    batch_ = Batch(std::move(arms), std::move(pairs));
    unit_ = unit;
}

std::string Worker::misfit(const Task& task) const {
    if (task.first == 0) return "";
    const BatchTally& tally = task.tally;
    constexpr const char* kOtherOptions = "it was saved with other options";
    if (tally.arms.size() != batch_.arms().size() || tally.pairs.size() != batch_.pairs().size()) {
        return kOtherOptions;
    }
    for (const Prepared& prepared : jobs_) {
        if (!prepared.job.arms.empty() && task.first > prepared.job.stopping.runs) {
            return too_many_runs(task.first);
        }
    }
    for (std::size_t a = 0; a < tally.arms.size(); ++a) {
        if (tally.failures.contains(a)) continue;
        if (tally.arms[a].runs == 0 || tally.arms[a].runs > task.first) return kOtherOptions;
    }
    return "";
}

std::vector<Result> Worker::results(std::size_t unit, const BatchTally& tally) {
    prepare(unit);
    std::vector<Result> all;
    for (std::size_t j = 0; j < jobs_.size(); ++j) {
        const Stopwatch watch;
        all.push_back(blamed_on((*units_)[unit].origins[j], [&] { return result(j, tally); }));
        if (jobs_[j].job.arms.empty()) {
            all.back().json["performance"]["seconds"] = jobs_[j].seconds + watch.seconds();
        }
    }
    return all;
}

Result Worker::result(std::size_t job, const BatchTally& tally) const {
    const Prepared& prepared = jobs_[job];
    const std::span<const Tally> arms =
        std::span(tally.arms).subspan(prepared.first_arm, prepared.job.arms.size());
    Result made;
    if (const RunFailure* failure = failure_in(tally, prepared.first_arm, arms.size())) {
        made.give_up(failure->reason);
        return made;
    }
    try {
        made = prepared.job.finish(arms);
    } catch (const NoAnswer& error) {
        made.give_up(error.what());
    } catch (const std::bad_alloc&) {
        made.give_up(kOutOfMemory);
    }
    if (std::ranges::any_of(arms, is_hopeless) && arms.front().runs < prepared.job.stopping.runs) {
        made.json["stopped_early"] = true;
        made.document.say(fmt::format("The first {} were all cut off, so no more were done.",
                                      count_text(arms.front().runs, "run")));
    }
    return made;
}

Json Worker::answer(const Task& task) {
    Json made{{"results", Json::array()}, {"differences", Json::array()}};
    for (Result& each : results(task.unit, task.tally)) {
        shorten_lists(each.json);
        made["results"].push_back(std::move(each.json));
    }
    for (std::size_t p = 0; p < (*units_)[task.unit].pairs.size(); ++p) {
        made["differences"].push_back(difference(p, task.tally));
    }
    // As a checkpoint would give it back: infinities are null, and text is valid UTF-8.
    return Json::parse(json_text(made));
}

Json Worker::difference(std::size_t pair, const BatchTally& tally) const {
    const auto [first, second] = (*units_)[unit_.value_or(0)].pairs[pair];
    for (const std::size_t j : {first, second}) {
        if (jobs_[j].job.arms.empty() || tally.failures.contains(jobs_[j].first_arm)) return nullptr;
    }
    const PairedMoments& sums = tally.pairs[pair].durations;
    if (sums.first.count == 0) return nullptr;
    const Estimate estimate =
        paired_difference(sums, jobs_[first].job.arms[0].scale, jobs_[second].job.arms[0].scale);
    return {{"value", estimate.value}, {"ci95", {estimate.low, estimate.high}}, {"runs", sums.first.count}};
}

}  // namespace tokenrace::core
