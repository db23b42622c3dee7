#include "analysis/campaign/recording.hpp"

namespace tokenrace::core {
namespace {

class RecordedSimulator final : public Simulator {
public:
    RecordedSimulator(std::unique_ptr<Simulator> inner, Recording& recording)
        : inner_(std::move(inner)), recording_(&recording) {}

    void run(std::uint64_t first, std::span<RunResult> results) override {
        inner_->run(first, results);
        recording_->add(first, results);
    }
    RunResult trace(std::uint64_t number, Schedule& firings) override {
        return inner_->trace(number, firings);
    }
    void move_totals_to(Totals& totals) override { inner_->move_totals_to(totals); }
    [[nodiscard]] std::size_t runs_at_once() const override { return inner_->runs_at_once(); }

private:
    std::unique_ptr<Simulator> inner_;
    Recording* recording_;
};

}  // namespace

Preparer Recording::around(Preparer preparer) {
    return [this, preparer = std::move(preparer)](const Request& request, Session& session) {
        Experiment<Answer> experiment = preparer(request, session);
        if (experiment.runs.arms.empty()) return experiment;
        Arm& arm = experiment.runs.arms.front();
        arm_ = arm;
        arm.simulators = [this, inner = arm.simulators] {
            return std::make_unique<RecordedSimulator>(inner(), *this);
        };
        return experiment;
    };
}

void Recording::add(std::uint64_t first, std::span<const RunResult> results) {
    const std::lock_guard lock(mutex_);
    if (!results.empty()) stretches_[first].assign(results.begin(), results.end());
}

std::vector<RunResult> Recording::results(std::uint64_t runs) {
    std::vector<RunResult> all;
    while (arm_ && all.size() < runs) {
        const std::uint64_t first = all.size();
        const auto next = stretches_.lower_bound(first);
        if (next != stretches_.end() && next->first == first) {
            all.insert(all.end(), next->second.begin(), next->second.end());
            stretches_.erase(next);
            continue;
        }
        all.resize(next == stretches_.end() ? runs : std::min(runs, next->first));
        arm_->simulators()->run(first, std::span(all).subspan(first));
    }
    all.resize(std::min<std::uint64_t>(all.size(), runs));
    return all;
}

}  // namespace tokenrace::core
