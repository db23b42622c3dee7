#include "commands/campaign/campaign.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <condition_variable>
#include <thread>

#include "commands/campaign/dispatcher.hpp"
#include "commands/campaign/tally_text.hpp"
#include "commands/campaign/worker.hpp"
#include "commands/cluster/cluster.hpp"
#include "commands/frame/threads.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/stopwatch.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

constexpr double kSecondsBeforePace = 10;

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

/// How many units without runs this process does at once: one for each thread, as far as memory allows.
std::size_t local_hand_count(const std::vector<Unit>& units, int threads) {
    const auto plain = static_cast<std::size_t>(
        std::ranges::count_if(units, [](const Unit& unit) { return !replicates(unit.requests.front()); }));
    const auto memory = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGE_SIZE));
    return std::max<std::size_t>(
        1, std::min({plain, static_cast<std::size_t>(threads), memory / (2 * kMaxSearchBytes)}));
}

/// The calling thread saves, reports progress and talks to the other ranks. Threads of its own do the tasks.
class Campaign {
public:
    Campaign(const std::vector<Unit>& units, const Saving& saving, bool finishes, Session& session)
        : units_(units),
          session_(session),
          saver_(saving, fresh_checkpoint(units, session)),
          local_hands_(local_hand_count(units, threads_)),
          dispatcher_(units, saver_.start(units, session), hands(finishes), finishes) {
        while (workers_.size() < local_hands_) workers_.emplace_back(units, session.sources);
    }

    /// Returns when every unit is done, or after Ctrl-C.
    void run(const std::string& label) {
        if (cluster_ != nullptr) cluster_->share(units_, session_.sources);
        std::vector<std::thread> threads;
        std::exception_ptr thrown;
        try {
            for (std::size_t h = 0; h < local_hands_; ++h) threads.emplace_back([this, h] { work(h); });
            supervise(label);
        } catch (...) {
            thrown = std::current_exception();
        }
        stop(threads);
        if (thrown) std::rethrow_exception(thrown);
        saver_.flush();
        if (!failure_) return;
        if (failure_->refuses_checkpoint) saver_.refuse(failure_->error);
        if (failure_->status == Status::bad_input) throw InputError(failure_->error);
        if (failure_->status == Status::no_answer) throw NoAnswer(failure_->error);
        interrupt_requested = true;  // another rank got the signal
    }

    [[nodiscard]] const Dispatcher& dispatcher() const { return dispatcher_; }
    /// The worker that takes this process's slices.
    [[nodiscard]] Worker& home() { return workers_.front(); }
    [[nodiscard]] int threads() const { return threads_; }

    [[nodiscard]] Json performance() const {
        Json json = cluster_ != nullptr ? cluster_->performance() : Json::object();
        json["new_runs"] = dispatcher_.new_runs();
        if (saver_.has_file()) json["checkpoint"] = saver_.performance();
        return json;
    }

private:
    /// This process's hands, then one for each other rank.
    [[nodiscard]] std::vector<Hand> hands(bool finishes) const {
        std::vector<Hand> all(local_hands_, {threads_, false});
        all.front().replicates = true;
        if (cluster_ == nullptr) return all;
        // A unit that is finished here afterwards is opened here too.
        for (const int threads : cluster_->helper_threads()) all.push_back({threads, true, finishes});
        return all;
    }

    void work(std::size_t hand) {
        std::unique_lock lock(mutex_);
        while (!is_over()) {
            const std::optional<Task> task = dispatcher_.next_task(hand);
            if (!task) {
                changed_.wait(lock);
                continue;
            }
            ++busy_workers_;
            lock.unlock();
            const bool is_alone = replicates(units_[task->unit].requests.front());
            Reply reply = workers_[hand].perform(
                *task, is_alone ? threads_ : threads_ / static_cast<int>(local_hands_));
            lock.lock();
            --busy_workers_;
            take(hand, std::move(reply));
        }
    }

    // These four need the lock.

    [[nodiscard]] bool is_over() const { return is_stopping_ || failure_ || dispatcher_.is_done(); }

    void take(std::size_t hand, Reply reply) {
        warnings_.insert(warnings_.end(), reply.warnings.begin(), reply.warnings.end());
        if (reply.status == Status::answered) {
            is_unsaved_ = dispatcher_.accept(hand, std::move(reply)) || is_unsaved_;
        } else if (!failure_ && !is_stopping_) {
            failure_ = std::move(reply);
        }
        changed_.notify_all();
        if (is_over()) ended_.notify_one();
    }

    void hand_to_rank(std::size_t helper) {
        if (is_over()) return;
        if (const auto task = dispatcher_.next_task(local_hands_ + helper))
            cluster_->send_task(helper, *task);
    }

    void save() {
        if (saver_.has_file() && std::exchange(is_unsaved_, false))
            saver_.save(dispatcher_.progress(), dispatcher_.is_done());
    }

    /// `share` of the work took kSecondsBeforePace.
    void tell_pace(double share) {
        if (share > 1.0 / 6) return;
        session_.warn(fmt::format(
            "{:.2g}% of the runs took {} s. Ctrl-C prints what is known so far. On large models, the "
            "controllers plan and race are the quickest",
            100 * std::max(share, 0.0), kSecondsBeforePace));
    }

    void supervise(const std::string& label) {
        std::unique_lock lock(mutex_);
        const Stopwatch watch;
        const double done_before = dispatcher_.share_done();
        for (bool has_told_pace = false;;) {
            if (!has_told_pace && watch.seconds() > kSecondsBeforePace) {
                has_told_pace = true;
                tell_pace(dispatcher_.share_done() - done_before);
            }
            if (cluster_ != nullptr) serve_ranks();
            for (const std::string& warning : std::exchange(warnings_, {})) session_.warn(warning);
            if (is_over() || interrupted()) break;
            if (saver_.is_due()) save();
            session_.on_progress(label, dispatcher_.share_done());
            // MPI has no way to wait for a message that leaves the core to the worker.
            ended_.wait_for(lock, cluster_ != nullptr ? 2ms : 50ms);
        }
        session_.on_progress("", 1);
        is_stopping_ = true;
        // At once, without waiting for the tasks: SIGKILL may follow within a second.
        if (!failure_ || !failure_->refuses_checkpoint) save();
    }

    void serve_ranks() {
        const std::size_t helpers = cluster_->helper_threads().size();
        for (std::size_t i = 0; i < helpers; ++i) {
            auto received = cluster_->receive_reply();
            if (!received) break;
            take(local_hands_ + received->first, std::move(received->second));
            hand_to_rank(received->first);
        }
        for (std::size_t helper = 0; helper < helpers; ++helper) hand_to_rank(helper);
    }

    /// Tasks that are still running are of no use now, so they are interrupted.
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

    const std::vector<Unit>& units_;
    Session& session_;
    Cluster* cluster_ = Cluster::current();
    int threads_ = available_threads();
    Saver saver_;
    std::size_t local_hands_;
    std::deque<Worker> workers_;

    std::mutex mutex_;  // guards what follows
    std::condition_variable changed_, ended_;
    Dispatcher dispatcher_;
    std::vector<std::string> warnings_;
    std::optional<Reply> failure_;
    std::size_t busy_workers_ = 0;
    bool is_unsaved_ = false;
    bool is_stopping_ = false;
};

}  // namespace

Saving saving_in(const Request& request, std::string path, bool resumes) {
    if (path.empty()) throw InputError("--checkpoint needs the name of a file");
    return {std::move(path), resumes, request.number("checkpoint-every", 0)};
}

Result replicate(const Request& request, Session& session) {
    if (!request.has("checkpoint")) request.refuse({"checkpoint-every"}, "needs --checkpoint");
    const Saving saving =
        request.has("checkpoint") ? saving_in(request, request.text("checkpoint"), true) : Saving{};
    const std::vector<Unit> units{{{request}, {""}, {}}};
    Campaign campaign(units, saving, false, session);
    campaign.run(request.spec().name);
    const Progress progress = campaign.dispatcher().progress().front();
    const bool is_done = campaign.dispatcher().is_done();
    if (!is_done && (progress.runs == 0 || !campaign.home().has_prepared(0))) throw Interrupted();

    std::optional<InterruptPause> pause;
    if (progress.runs > 0) pause.emplace();
    Result result =
        campaign.home().results(0, progress.runs > 0 ? parse_tally(progress.tally) : BatchTally{})[0];
    for (const std::string& warning : campaign.home().take_warnings()) session.warn(warning);
    result.json["performance"] = campaign.performance();
    if (!is_done) {
        result.give_up(
            fmt::format("interrupted after {}{}", count_text(progress.runs, "run"),
                        request.has("checkpoint") ? "; the same command continues from the checkpoint" : ""));
    }
    return result;
}

CampaignAnswers run_campaign(const std::vector<Unit>& units, const Saving& saving, Session& session) {
    const Stopwatch watch;
    Campaign campaign(units, saving, true, session);
    campaign.run("study");
    CampaignAnswers made{{}, campaign.dispatcher().is_done(), watch.seconds(), campaign.performance()};
    for (Progress& progress : campaign.dispatcher().progress()) {
        const std::size_t unit = made.answers.size();
        if (progress.answer.is_null() && !progress.tally.empty() && campaign.home().has_prepared(unit)) {
            const InterruptPause pause;
            const Task task{Task::Kind::finish, unit, 0, 0, {}, parse_tally(progress.tally)};
            progress.answer = campaign.home().perform(task, campaign.threads()).answer;
            if (!progress.answer.is_null()) {
                for (Json& result : progress.answer["results"]) result["interrupted"] = true;
            }
        }
        made.answers.push_back(std::move(progress.answer));
    }
    return made;
}

}  // namespace tokenrace::core
