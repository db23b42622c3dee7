#include "analysis/campaign/worker.hpp"

#include <fmt/format.h>

#include "analysis/campaign/checkpoint.hpp"
#include "analysis/statistics/estimates.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/parallel.hpp"
#include "engine/support/stopwatch.hpp"
#include "io/results/phrases.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kLongestKeptList = 64;

/// Puts {"length": n} in the place of each long list, such as a plan's firings.
void shorten_lists(Json& json) {
    if (!json.is_structured()) return;
    for (const auto& entry : json.items()) {
        if (entry.key() == "measures" || entry.key() == "resources") continue;  // their items go by name
        Json& item = entry.value();
        if (item.is_array() && item.size() > kLongestKeptList) item = Json{{"length", item.size()}};
        shorten_lists(item);
    }
}

}  // namespace

Worker::Worker(const std::vector<Group>& groups, Preparer preparer, std::map<std::string, Source> sources,
               Listener listener)
    : groups_(&groups), preparer_(std::move(preparer)) {
    session_.sources = std::move(sources);
    session_.listener = std::move(listener);
}

Reply Worker::perform(const Assignment& assignment, int threads) {
    Reply reply;
    const auto fail = [&](Status status, std::string reason) {
        reply.status = status;
        reply.error = std::move(reason);
        if (status != Status::interrupted) reply.thrown = std::current_exception();
    };
    try {
        with_threads(threads, [&] { carry_out(assignment, reply); });
        throw_if_interrupted();
    } catch (const Interrupted& error) {
        fail(Status::interrupted, error.what());
    } catch (const InputError& error) {
        fail(Status::bad_input, error.what());
    } catch (const std::bad_alloc&) {
        fail(Status::no_answer, kOutOfMemory);
    } catch (const std::exception& error) {
        fail(Status::no_answer, error.what());
    } catch (...) {
        fail(Status::no_answer, "a controller failed");
    }
    return reply;
}

void Worker::carry_out(const Assignment& assignment, Reply& reply) {
    prepare(assignment.group);
    if (assignment.kind == Assignment::Kind::open) {
        for (const Prepared& prepared : experiments_) {
            const Replications& runs = prepared.experiment.runs;
            if (runs.stoppings.empty()) reply.experiments.push_back({runs.arms.size(), runs.stopping});
            for (const Stopping& own : runs.stoppings) reply.experiments.push_back({1, own});
        }
        const std::string reason = misfit(assignment);
        reply.refuses_checkpoint = !reason.empty();
        if (reply.refuses_checkpoint) throw InputError(reason);
    } else if (assignment.kind == Assignment::Kind::slice) {
        if (assignment.active.size() != batch_.arms().size())
            throw Error("the ranks do not agree on the model");
        const Stopwatch watch;
        reply.tally = batch_.run_arms(assignment.first, assignment.count, assignment.active);
        reply.seconds = watch.seconds();
        reply.runs_at_once = batch_.runs_at_once();
    } else {
        reply.answer = answer(assignment);
    }
}

void Worker::prepare(std::size_t group) {
    if (has_prepared(group)) return;
    group_.reset();
    batch_ = Batch({});
    experiments_.clear();
    const Group& wanted = groups_->at(group);
    std::vector<Arm> arms;
    for (std::size_t j = 0; j < wanted.requests.size(); ++j) {
        const Request& request = wanted.requests[j];
        const Stopwatch watch;
        Experiment<Answer> experiment;
        try {
            experiment = blamed_on(wanted.origins[j], [&] { return preparer_(request, session_); });
        } catch (const NoAnswer& error) {
            experiment.finish = [reason = std::string(error.what())](const Tallies&) -> Answer {
                throw NoAnswer(reason);
            };
        }
        throw_if_interrupted();
        experiments_.push_back({experiment, arms.size(), 0, watch.seconds()});
        arms.insert(arms.end(), experiment.runs.arms.begin(), experiment.runs.arms.end());
    }
    std::vector<Batch::Pair> pairs;
    for (const auto& [first, second] : wanted.pairs) {
        // A pair with an experiment that has no arms keeps its place in the list, and `difference` leaves it
        // out.
        if (arms.empty()) break;
        pairs.emplace_back(std::min(experiments_[first].first_arm, arms.size() - 1),
                           std::min(experiments_[second].first_arm, arms.size() - 1));
    }
    for (Prepared& prepared : experiments_) {
        prepared.first_pair = pairs.size();
        for (const auto& [first, second] : prepared.experiment.runs.pairs)
            pairs.emplace_back(prepared.first_arm + first, prepared.first_arm + second);
    }
    batch_ = Batch(std::move(arms), std::move(pairs));
    group_ = group;
}

std::string Worker::misfit(const Assignment& assignment) const {
    if (assignment.first == 0) return "";
    const BatchTally& tally = assignment.tally;
    constexpr const char* kOtherOptions = "it was saved with other options";
    if (tally.arms.size() != batch_.arms().size() || tally.pairs.size() != batch_.pairs().size()) {
        return kOtherOptions;
    }
    for (const Prepared& prepared : experiments_) {
        if (!prepared.experiment.runs.arms.empty() &&
            assignment.first > prepared.experiment.runs.most_runs()) {
            return too_many_runs(assignment.first);
        }
    }
    for (std::size_t a = 0; a < tally.arms.size(); ++a) {
        if (tally.failures.contains(a)) continue;
        if (tally.arms[a].runs == 0 || tally.arms[a].runs > assignment.first) return kOtherOptions;
    }
    return "";
}

std::vector<Answer> Worker::results(std::size_t group, const BatchTally& tally) {
    prepare(group);
    std::vector<Answer> all;
    for (std::size_t j = 0; j < experiments_.size(); ++j) {
        const Stopwatch watch;
        all.push_back(blamed_on((*groups_)[group].origins[j], [&] { return result(j, tally); }));
        if (experiments_[j].experiment.runs.arms.empty()) {
            all.back().json["performance"]["seconds"] = experiments_[j].seconds + watch.seconds();
        }
    }
    return all;
}

Answer Worker::result(std::size_t experiment, const BatchTally& tally) const {
    const Prepared& prepared = experiments_[experiment];
    const std::span<const Tally> arms =
        std::span(tally.arms).subspan(prepared.first_arm, prepared.experiment.runs.arms.size());
    Answer made;
    if (const RunFailure* failure = failure_in(tally, prepared.first_arm, arms.size())) {
        made.give_up(failure->reason);
        return made;
    }
    try {
        made =
            prepared.experiment.finish({arms, std::span(tally.pairs)
                                                  .subspan(std::min(prepared.first_pair, tally.pairs.size()),
                                                           prepared.experiment.runs.pairs.size())});
    } catch (const NoAnswer& error) {
        made.give_up(error.what());
    } catch (const std::bad_alloc&) {
        made.give_up(kOutOfMemory);
    }
    if (std::ranges::any_of(arms, is_hopeless) && arms.front().runs < prepared.experiment.runs.most_runs()) {
        made.json["stopped_early"] = true;
        made.document.say(fmt::format("The first {} were all cut off, so no more were done.",
                                      count_text(arms.front().runs, "run")));
    }
    return made;
}

Json Worker::answer(const Assignment& assignment) {
    Json made{{"results", Json::array()}, {"differences", Json::array()}};
    for (Answer& each : results(assignment.group, assignment.tally)) {
        shorten_lists(each.json);
        made["results"].push_back(std::move(each.json));
    }
    for (std::size_t p = 0; p < (*groups_)[assignment.group].pairs.size(); ++p) {
        made["differences"].push_back(difference(p, assignment.tally));
    }
    // As a checkpoint would give it back: infinities are null, and text is valid UTF-8.
    return Json::parse(json_text(made));
}

Json Worker::difference(std::size_t pair, const BatchTally& tally) const {
    const auto [first, second] = (*groups_)[group_.value_or(0)].pairs[pair];
    for (const std::size_t j : {first, second}) {
        if (experiments_[j].experiment.runs.arms.empty() ||
            tally.failures.contains(experiments_[j].first_arm))
            return nullptr;
    }
    const PairedMoments& sums = tally.pairs[pair].durations;
    if (sums.first.count == 0) return nullptr;
    const Interval estimate = paired_difference(sums, experiments_[first].experiment.runs.arms[0].scale,
                                                experiments_[second].experiment.runs.arms[0].scale);
    return {{"value", estimate.value}, {"ci95", ci95_json(estimate)}, {"runs", sums.first.count}};
}

}  // namespace tokenrace::core
