#include "sim/measure/passage_samplers.hpp"

#include <fmt/format.h>

#include "engine/search/marking_table.hpp"
#include "sim/measure/standstill.hpp"

namespace tokenrace::core {
namespace {

class PassageSampler final : public MeasureSampler {
public:
    /// With an `event`, the samples are times.
    PassageSampler(const Passage& passage, std::optional<std::string> event)
        : run_(passage.net, passage.controller ? passage.controller() : nullptr, passage.options),
          arrival_(passage.arrival),
          options_(passage.options),
          event_(std::move(event)),
          standstill_(options_.max_firings) {
        std::vector<bool> is_read(run_.net().place_count(), false);
        for (const auto& condition : {arrival_.target, arrival_.before}) {
            if (!condition) continue;
            for (const PlaceId p : condition->variables()) is_read[p] = true;
        }
        for (TransitionId t = 0; t < run_.net().transition_count(); ++t)
            may_decide_.push_back(
                std::ranges::any_of(places_changed_by(run_.net(), t), [&](PlaceId p) { return is_read[p]; })
                    ? 1
                    : 0);
    }

    void draw(std::uint64_t first, std::span<RunResult> results, std::span<Sample> samples) override {
        for (std::size_t i = 0; i < results.size(); ++i) {
            const Arrival::Verdict verdict = follow(first + i);
            results[i] = {verdict == Arrival::Verdict::open ? Outcome::cut_off : Outcome::reached, false,
                          run_.result().guesses, 0, run_.firings()};
            samples[i] = passage_sample(verdict, run_, event_);
        }
    }

private:
    static constexpr std::uint64_t kFirstSearch = 2048;
    static constexpr std::uint64_t kFiringsPerTrial = 32;

    Arrival::Verdict follow(std::uint64_t number) {
        run_.start(options_.seed, number);
        standstill_.reset();
        Arrival::Verdict verdict = arrival_.at(run_.net(), run_.marking());
        for (std::uint64_t search_at = kFirstSearch; verdict == Arrival::Verdict::open;) {
            if (!run_.step(kNever)) {
                const bool is_undecided =
                    run_.outcome() == Outcome::cut_off && run_.now() < options_.max_time;
                return is_undecided && !is_out_of_reach(kFirstSearch * kFiringsPerTrial)
                           ? Arrival::Verdict::open
                           : Arrival::Verdict::missed;
            }
            if (may_decide_[run_.last()] != 0 || run_.outcome())
                verdict = arrival_.at(run_.net(), run_.marking());
            standstill_.after_step(run_);
            if (run_.firings() != search_at || verdict != Arrival::Verdict::open) continue;
            if (!standstill_.is_suspicious() && is_out_of_reach(search_at / kFiringsPerTrial))
                return Arrival::Verdict::missed;
            search_at *= 2;
        }
        return verdict;
    }

    /// Whether a search of at most `trials` firings, in any order, shows that no hit can follow.
    [[nodiscard]] bool is_out_of_reach(std::uint64_t trials) const {
        const Net& net = run_.net();
        trials /= 1 + (net.place_count() + net.transition_count()) / 64;
        struct Nothing {};
        MarkingTable<Nothing> met(net.place_count());
        met.id_of(run_.marking());
        Marking from;
        Marking to;
        try {
            for (StateId id = 0; id < met.size(); ++id) {
                met.load(id, from);
                const Arrival::Verdict verdict = arrival_.at(net, from);
                if (verdict == Arrival::Verdict::hit) return false;
                for (const TransitionId t :
                     verdict == Arrival::Verdict::open ? net.present() : std::span<const TransitionId>()) {
                    if (!net.enabled(t, from)) continue;
                    if (trials-- == 0) return false;
                    to = from;
                    net.fire(t, to);
                    met.id_of(to);
                }
            }
        } catch (const Error&) {
            return false;  // at a marking that no run need come to
        }
        return true;
    }

    NetRun run_;
    Arrival arrival_;
    RunOptions options_;
    std::optional<std::string> event_;
    std::vector<std::uint8_t> may_decide_;  // by transition
    StandstillWatch standstill_;
};

class LatenessSampler final : public MeasureSampler {
public:
    LatenessSampler(std::unique_ptr<Simulator> simulator, Time deadline)
        : simulator_(std::move(simulator)), deadline_(deadline) {}

    void draw(std::uint64_t first, std::span<RunResult> results, std::span<Sample> samples) override {
        simulator_->run(first, results);
        for (std::size_t i = 0; i < results.size(); ++i) {
            const RunResult run = results[i];
            const bool is_undecided = run.outcome == Outcome::cut_off && run.duration < deadline_;
            const bool is_late =
                !is_undecided && (run.outcome != Outcome::reached || run.duration > deadline_);
            samples[i] = {is_late ? 1.0 : 0.0, 1, is_undecided ? 1.0 : 0.0};
            results[i] = {is_undecided ? Outcome::cut_off : Outcome::reached, false, run.guesses, 0,
                          run.firings};
        }
    }

private:
    std::unique_ptr<Simulator> simulator_;
    Time deadline_;
};

}  // namespace

Sample passage_sample(Arrival::Verdict verdict, const Run& run, const std::optional<std::string>& event) {
    if (!event)
        return {verdict == Arrival::Verdict::hit ? 1.0 : 0.0, 1,
                verdict == Arrival::Verdict::open ? 1.0 : 0.0};
    if (verdict == Arrival::Verdict::hit) return {run.scale().units(run.now())};
    if (verdict == Arrival::Verdict::missed)
        throw NoAnswer(
            fmt::format("{} never holds in some runs, so the mean time until it does is infinite", *event));
    throw NoAnswer(fmt::format("{} had not held when a run was cut off after {} firings (--max-firings)",
                               *event, run.result().firings));
}

SamplerFactory hit_samplers(Passage passage) {
    require_simulable_laws(*passage.net);
    return [passage = std::move(passage)] { return std::make_unique<PassageSampler>(passage, std::nullopt); };
}

SamplerFactory hit_time_samplers(Passage passage, std::string event) {
    require_simulable_laws(*passage.net);
    return [passage = std::move(passage), event = std::move(event)] {
        return std::make_unique<PassageSampler>(passage, event);
    };
}

SamplerFactory lateness_samplers(SimulatorFactory simulators, Time deadline) {
    return [simulators = std::move(simulators), deadline] {
        return std::make_unique<LatenessSampler>(simulators(), deadline);
    };
}

}  // namespace tokenrace::core
