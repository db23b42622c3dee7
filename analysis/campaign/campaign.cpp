#include "analysis/campaign/campaign.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cmath>
#include <condition_variable>
#include <thread>

#include "analysis/campaign/dispatcher.hpp"
#include "analysis/campaign/helpers.hpp"
#include "analysis/campaign/tally_text.hpp"
#include "analysis/campaign/worker.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/parallel.hpp"
#include "engine/support/stopwatch.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

constexpr double kSecondsBeforePace = 4;
/// At a pace that takes less than this, nothing is said.
constexpr double kSlowSeconds = 60;

using namespace std::chrono_literals;

/// Lets the results of an interrupted campaign be made, by hiding the interrupt while it lives.
class InterruptPause {
public:
    InterruptPause() : was_requested_(interrupt_requested.exchange(false)) {}
    InterruptPause(const InterruptPause&) = delete;
    InterruptPause& operator=(const InterruptPause&) = delete;
    ~InterruptPause() {
        if (was_requested_) interrupt_requested = true;
    }

private:
    bool was_requested_;
};

/// How many groups without runs this process does at once: one for each thread, as far as memory allows.
std::size_t local_executor_count(const std::vector<Group>& groups, int threads) {
    const auto plain = static_cast<std::size_t>(std::ranges::count_if(
        groups, [](const Group& group) { return !replicates(group.requests.front()); }));
    const auto memory = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGE_SIZE));
    return std::max<std::size_t>(
        1, std::min({plain, static_cast<std::size_t>(threads), memory / (2 * kMaxSearchBytes)}));
}

/// The calling thread saves, reports progress and talks to the other ranks. Threads of its own do the
/// assignments.
class Campaign {
public:
    Campaign(std::vector<Group> groups, const Preparer& preparer, const Saving& saving, bool finishes,
             Session& session)
        : groups_(std::move(groups)),
          session_(session),
          saver_(saving),
          local_executors_(local_executor_count(groups_, threads_)),
          dispatcher_(groups_, saver_.start(groups_, session), executors(finishes), finishes) {
        // Every worker and rank then sees the same text, whatever becomes of the files.
        for (const Group& group : groups_) {
            for (const Request& request : group.requests) {
                for (const std::string& file : request.model_files()) std::ignore = session.source(file);
            }
        }
        while (workers_.size() < local_executors_)
            workers_.emplace_back(groups_, finishes ? preparer : advising(preparer), session.sources,
                                  mailbox());
    }

    /// Returns when every group is done, or after Ctrl-C.
    void run(const std::string& label) {
        if (cluster_ != nullptr) helpers_.emplace(*cluster_, groups_, session_.sources);
        std::vector<std::thread> threads;
        std::exception_ptr thrown;
        try {
            for (std::size_t h = 0; h < local_executors_; ++h) threads.emplace_back([this, h] { work(h); });
            supervise(label);
        } catch (...) {
            thrown = std::current_exception();
        }
        stop(threads);
        if (thrown) std::rethrow_exception(thrown);
        save();  // a slice may have come back since the last save, and the answer will include it
        saver_.flush();
        if (!failure_) return;
        if (failure_->refuses_checkpoint) saver_.refuse(failure_->error);
        if (failure_->thrown) std::rethrow_exception(failure_->thrown);
        if (failure_->status == Status::bad_input) throw InputError(failure_->error);
        if (failure_->status == Status::no_answer) throw NoAnswer(failure_->error);
        if (helpers_) interrupt_requested = true;  // another rank may be the one that got the signal
    }

    /// Needs the lock while `run` lasts.
    void pass_warnings_on() {
        for (const std::string& notice : std::exchange(notices_, {})) session_.tell(notice);
        for (const std::string& warning : std::exchange(warnings_, {})) session_.warn(warning);
    }

    [[nodiscard]] const Dispatcher& dispatcher() const { return dispatcher_; }
    /// The worker that takes this process's slices.
    [[nodiscard]] Worker& home() { return workers_.front(); }
    [[nodiscard]] int threads() const { return threads_; }

    [[nodiscard]] Json performance() const {
        Json json = helpers_ ? helpers_->performance() : Json::object();
        json["new_runs"] = dispatcher_.new_runs();
        if (saver_.has_file()) json["checkpoint"] = saver_.performance();
        return json;
    }

private:
    /// Keeps what the workers have to say for the calling thread.
    [[nodiscard]] Listener mailbox() {
        return {[this](const std::string& warning) {
                    const std::lock_guard lock(mutex_);
                    warnings_.push_back(warning);
                },
                [this](const std::string& label, double done) {
                    const std::lock_guard lock(mutex_);
                    if (groups_.size() == 1) preparation_ = {label, done};
                }};
    }

    /// Follows `preparer` with the experiment's advice, if it has any. A study gives none.
    [[nodiscard]] Preparer advising(const Preparer& preparer) {
        return [this, preparer](const Request& request, Session& session) {
            Experiment<Answer> experiment = preparer(request, session);
            if (!experiment.runs.advice) return experiment;
            session.show_progress("trial runs", 0);
            const std::string advice = experiment.runs.advice();
            session.show_progress("", 1);
            const std::lock_guard lock(mutex_);
            if (!advice.empty()) notices_.push_back(advice);
            return experiment;
        };
    }

    /// This process's executors, then one for each other rank.
    [[nodiscard]] std::vector<Executor> executors(bool finishes) const {
        std::vector<Executor> all(local_executors_, {threads_, false});
        all.front().replicates = true;
        if (cluster_ == nullptr) return all;
        // A group that is finished here afterwards is opened here too.
        for (const int threads : std::span(cluster_->threads).subspan(1))
            all.push_back({threads, true, finishes});
        return all;
    }

    void work(std::size_t executor) {
        std::unique_lock lock(mutex_);
        while (!is_over()) {
            const std::optional<Assignment> assignment = dispatcher_.next_assignment(executor);
            if (!assignment) {
                changed_.wait(lock);
                continue;
            }
            ++busy_workers_;
            lock.unlock();
            const bool is_alone = replicates(groups_[assignment->group].requests.front());
            Reply reply = workers_[executor].perform(
                *assignment, is_alone ? threads_ : threads_ / static_cast<int>(local_executors_));
            lock.lock();
            --busy_workers_;
            take(executor, std::move(reply));
        }
    }

    // These four need the lock.

    [[nodiscard]] bool is_over() const { return is_stopping_ || failure_ || dispatcher_.is_done(); }

    void take(std::size_t executor, Reply reply) {
        warnings_.insert(warnings_.end(), reply.warnings.begin(), reply.warnings.end());
        if (reply.status == Status::answered) {
            is_unsaved_ = dispatcher_.accept(executor, std::move(reply)) || is_unsaved_;
        } else if (!failure_ && !is_stopping_) {
            failure_ = std::move(reply);
        }
        changed_.notify_all();
        if (is_over()) ended_.notify_one();
    }

    void hand_to_rank(Helpers& helpers, std::size_t helper) {
        if (is_over()) return;
        if (const auto assignment = dispatcher_.next_assignment(local_executors_ + helper))
            helpers.assign(helper, *assignment);
    }

    void save() {
        if (failure_ && failure_->refuses_checkpoint) return;
        if (saver_.has_file() && std::exchange(is_unsaved_, false))
            saver_.save(dispatcher_.progress(), dispatcher_.is_done());
    }

    /// `share` of the work took kSecondsBeforePace.
    void tell_pace(double share) {
        if (share * kSlowSeconds > kSecondsBeforePace) return;
        const std::string pace =
            share > 0 ? fmt::format("at the pace of the first {} s, the runs will take about {}",
                                    kSecondsBeforePace,
                                    count_text(std::llround(kSecondsBeforePace / share / 60), "minute"))
                      : fmt::format("no run has been counted in the first {} s", kSecondsBeforePace);
        session_.tell(pace +
                      ". Ctrl-C prints what is known so far. On large nets, the controllers tuned, plan and "
                      "race are the quickest");
    }

    void supervise(const std::string& label) {
        std::unique_lock lock(mutex_);
        Stopwatch watch;
        const double done_before = dispatcher_.share_done();
        for (bool has_told_pace = false;;) {
            const bool is_preparing = !preparation_.first.empty();
            if (is_preparing) watch = {};
            if (!has_told_pace && watch.seconds() > kSecondsBeforePace) {
                has_told_pace = true;
                tell_pace(dispatcher_.share_done() - done_before);
            }
            if (helpers_) serve_ranks(*helpers_);
            pass_warnings_on();
            if (is_over() || interrupted()) break;
            if (saver_.is_due()) save();
            session_.show_progress(is_preparing ? preparation_.first : label,
                                   is_preparing ? preparation_.second : dispatcher_.share_done());
            // MPI has no way to wait for a message that leaves the core to the worker.
            ended_.wait_for(lock, cluster_ != nullptr ? 2ms : 50ms);
        }
        session_.show_progress("", 1);
        is_stopping_ = true;
        // At once, without waiting for the assignments: SIGKILL may follow within a second.
        save();
    }

    void serve_ranks(Helpers& helpers) {
        const std::size_t count = helpers.threads().size();
        for (std::size_t i = 0; i < count; ++i) {
            auto received = helpers.receive_reply();
            if (!received) break;
            take(local_executors_ + received->first, std::move(received->second));
            hand_to_rank(helpers, received->first);
        }
        for (std::size_t helper = 0; helper < count; ++helper) hand_to_rank(helpers, helper);
    }

    /// Assignments that are still running are of no use now, so they are interrupted.
    void stop(std::vector<std::thread>& threads) {
        bool cancels = false;
        {
            const std::lock_guard lock(mutex_);
            is_stopping_ = true;
            cancels = busy_workers_ > 0;
        }
        changed_.notify_all();
        if (cancels) ++cancellations;
        for (std::thread& thread : threads) thread.join();
        if (cancels) --cancellations;
    }

    std::vector<Group> groups_;
    Session& session_;
    Cluster* cluster_ = Cluster::current();
    std::optional<Helpers> helpers_;
    int threads_ = static_cast<int>(threads_at_hand());
    Saver saver_;
    std::size_t local_executors_;
    std::deque<Worker> workers_;

    std::mutex mutex_;  // guards what follows
    std::condition_variable changed_, ended_;
    Dispatcher dispatcher_;
    std::vector<std::string> warnings_, notices_;
    std::pair<std::string, double> preparation_;  // as in `Listener::on_progress`
    std::optional<Reply> failure_;
    std::size_t busy_workers_ = 0;
    bool is_unsaved_ = false;
    bool is_stopping_ = false;
};

Saving saving_of(const Request& request) {
    const auto [file, seconds] = request.settings().checkpoint;
    refuse_if(seconds && !file, "checkpoint-every", "needs --checkpoint");
    refuse_if(file && file->empty(), "checkpoint", "needs the name of a file");
    return {file.value_or("").string(), true, seconds.value_or(kDefaultCheckpointSeconds)};
}

std::vector<Group> alone(const Request& request) {
    return {{{request}, {""}, {}}};
}

}  // namespace

Request resumed(const Request& request, Session& session) {
    std::vector<Group> groups = alone(request);
    std::ignore = Saver(saving_of(request)).start(groups, session);
    return groups.front().requests.front();
}

BatchTally tally_runs(const Request& request, const Replications& runs, Session& session) {
    if (runs.arms.empty()) return {};
    const Preparer preparer = [&](const Request&, Session&) {
        Experiment<Answer> experiment{{}, runs};
        experiment.runs.advice = nullptr;  // a listener hears only what the result lists
        return experiment;
    };
    const auto lead = [&] {
        Campaign campaign(alone(request), preparer, saving_of(request), false, session);
        campaign.run(request.spec().name);
        if (!campaign.dispatcher().is_done()) throw Interrupted();
        return Json(campaign.dispatcher().progress().front().tally);
    };
    BatchTally tally = parse_tally(on_all_ranks(lead, preparer).get<std::string>());
    if (const RunFailure* failure = failure_in(tally, 0, tally.arms.size())) throw NoAnswer(failure->reason);
    return tally;
}

Answer replicate(const Request& request, const Preparer& preparer, Session& session) {
    Campaign campaign(alone(request), preparer, saving_of(request), false, session);
    campaign.run(request.spec().name);
    const Progress progress = campaign.dispatcher().progress().front();
    const bool is_done = campaign.dispatcher().is_done();
    if (!is_done && (progress.runs == 0 || !campaign.home().has_prepared(0))) throw Interrupted();

    std::optional<InterruptPause> pause;
    if (progress.runs > 0) pause.emplace();
    Answer result =
        campaign.home().results(0, progress.runs > 0 ? parse_tally(progress.tally) : BatchTally{})[0];
    campaign.pass_warnings_on();
    result.json["performance"].update(campaign.performance());
    if (!is_done) {
        result.give_up(
            fmt::format("interrupted after {}{}", count_text(progress.runs, "run"),
                        request.has("checkpoint") ? "; the same command continues from the checkpoint" : ""));
    }
    return result;
}

CampaignAnswers run_campaign(std::vector<Group> groups, const Preparer& preparer, const Saving& saving,
                             Session& session) {
    const Stopwatch watch;
    Campaign campaign(std::move(groups), preparer, saving, true, session);
    campaign.run("study");
    CampaignAnswers made{{}, campaign.dispatcher().is_done(), watch.seconds(), campaign.performance()};
    for (Progress& progress : campaign.dispatcher().progress()) {
        const std::size_t group = made.answers.size();
        if (progress.answer.is_null() && !progress.tally.empty() && campaign.home().has_prepared(group)) {
            const InterruptPause pause;
            const Assignment assignment{Assignment::Kind::finish,   group, 0, 0, {},
                                        parse_tally(progress.tally)};
            progress.answer = campaign.home().perform(assignment, campaign.threads()).answer;
            if (!progress.answer.is_null()) {
                for (Json& result : progress.answer["results"]) result["interrupted"] = true;
            }
        }
        made.answers.push_back(std::move(progress.answer));
    }
    return made;
}

}  // namespace tokenrace::core
