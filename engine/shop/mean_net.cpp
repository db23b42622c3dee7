#include "engine/shop/mean_net.hpp"

#include <fmt/format.h>

#include <map>
#include <utility>

#include "engine/bounds/integer_program.hpp"
#include "engine/net/law.hpp"
#include "engine/net/survival.hpp"
#include "engine/shop/restart_time.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostCaveats = 20;
constexpr double kNotableWait = 0.25;  // as a share of the work
constexpr double kMostStretch = 1e9;

/// The state equation M0 + W X >= M of a net, for right-hand sides M - M0.
IntegerProgram covering_program(const Net& net) {
    IntegerProgram program{net.place_count(), {}};
    for (const TransitionId t : net.present()) {
        IntegerProgram::Column& column = program.columns.emplace_back();
        for (const Arc& change : net.changes(t)) column.entries.push_back({change.place, change.weight});
    }
    for (PlaceId p = 0; p < net.place_count(); ++p) program.columns.push_back({{{p, -1}}, 0});
    return program;
}

class MeanNetBuilder {
public:
    MeanNetBuilder(const Net& plant, const ShopLayout* shop)
        : plant_(plant),
          shop_(shop),
          loops_(find_failure_loops(plant)),
          calm_(without_failures(plant, loops_)),
          all_up_(repaired(plant.initial_marking(), loops_)),
          is_in_loop_(plant.transition_count()),
          is_refilled_(plant.place_count()) {
        for (const FailureLoop& loop : loops_) {
            is_in_loop_[loop.failure] = is_in_loop_[loop.repair] = true;
            add_mode(loop);
        }
        for (const TransitionId t : plant.present()) {
            for (const Arc& arc : plant.outputs(t))
                is_refilled_[arc.place] = is_refilled_[arc.place] || !is_in_loop_[t];
        }
    }

    MeanNet build() {
        std::vector<double> delays;
        for (const Transition& transition : plant_.model().transitions)
            delays.push_back(mean_of(transition.timing));
        if (shop_ == nullptr) find_crowded_places();
        for (const TransitionId t : plant_.present()) {
            if (is_in_loop_[t]) continue;
            delays[t] = mean_delay(t);
            if (plant_.is_uncontrollable(t)) note_if_it_disturbs(t);
        }
        if (shop_ != nullptr && shop_->shop.has_buffers) move_waits_to_finishes(delays);

        Model model = plant_.model();
        for (TransitionId t = 0; t < delays.size(); ++t) {
            Timing& timing = model.transitions[t].timing;
            if (calm_.role(t) == Role::absent) {
                timing = {Law::exponential, {0}};
            } else if (delays[t] != mean_of(timing)) {
                // A random wait stays random, so that no plan takes it for certain.
                timing = !has_fixed_length(timing)  ? Timing{Law::exponential, {1 / delays[t]}}
                         : timing.law == Law::delay ? Timing{Law::delay, {delays[t]}}
                                                    : Timing{Law::constant, {delays[t]}};
            }
        }
        return {compiled(std::move(model)), std::move(delays), std::move(loops_), std::move(caveats_)};
    }

private:
    [[nodiscard]] const Timing& timing(TransitionId t) const { return plant_.model().transitions[t].timing; }

    [[nodiscard]] Net compiled(Model model) const {
        try {
            Net net(std::move(model));
            std::vector<Role> roles = calm_.roles();
            for (TransitionId t = 0; t < roles.size(); ++t) {
                if (calm_.is_uncontrollable(t)) roles[t] = net.role(t);
            }
            return net.with_roles(std::move(roles));
        } catch (const InputError& error) {
            throw NoAnswer(fmt::format("on mean durations, {}", error.what()));
        }
    }

    void note(std::string caveat) {
        if (caveats_.size() < kMostCaveats) {
            caveats_.push_back(std::move(caveat));
        } else if (caveats_.size() == kMostCaveats) {
            caveats_.emplace_back("There are more such cases.");
        }
    }

    void note_long_wait(TransitionId t) {
        if (std::exchange(has_noted_long_wait_, true)) return;
        note(fmt::format(
            "The means are too high where a machine is never idle: equation 3 charges every operation the "
            "wait for finding it down, which adds over {}% to '{}'.",
            100 * kNotableWait, plant_.name(t)));
    }

    void add_mode(const FailureLoop& loop) {
        if (plant_.role(loop.failure) != Role::exponential || plant_.role(loop.repair) == Role::unknown) {
            note(fmt::format("The means leave out '{}': they need an exponential failure and a known repair.",
                             plant_.name(loop.failure)));
            return;
        }
        modes_[loop.up].push_back({timing(loop.failure).parameters[0], timing(loop.repair)});
    }

    /// The formulas follow one token. A shop's net has one at most wherever something can fail.
    void find_crowded_places() {
        if (modes_.empty()) return;
        ProgramSolver solver(covering_program(calm_));
        std::vector<std::int64_t> surplus;
        for (const Tokens tokens : plant_.initial_marking()) surplus.push_back(-std::int64_t{tokens});
        for (auto entry = modes_.begin(); entry != modes_.end();) {
            throw_if_interrupted();
            const PlaceId place = entry->first;
            surplus[place] += 2;
            const bool is_crowded = solver.minimum(surplus).has_value();
            surplus[place] -= 2;
            if (is_crowded && all_up_[place] > 1 && is_refilled_[place]) {
                note(
                    fmt::format("The means leave out the failures of '{}': equation 3 does not apply to a "
                                "resource of several units. "
                                "A shop file gives each unit places of its own.",
                                plant_.place_name(place)));
                entry = modes_.erase(entry);
                continue;
            }
            if (is_crowded) {
                note(fmt::format("'{}' may hold several tokens, and equation 2 is exact for one.",
                                 plant_.place_name(place)));
            }
            ++entry;
        }
    }

    /// A resource is read, or given back at once, or there from the start, refilled and used with something
    /// else.
    [[nodiscard]] bool is_resource_of(TransitionId t, PlaceId place) const {
        const auto has = [&](std::span<const Arc> arcs) {
            return std::ranges::binary_search(arcs, place, {}, &Arc::place);
        };
        return has(plant_.reads(t)) || has(plant_.outputs(t)) ||
               (all_up_[place] > 0 && is_refilled_[place] && plant_.inputs(t).size() > 1);
    }

    double mean_delay(TransitionId t) {
        std::map<PlaceId, Vulnerability> by_place;
        for (const auto arcs : {plant_.inputs(t), plant_.reads(t)}) {
            for (const Arc& arc : arcs) {
                const auto modes = modes_.find(arc.place);
                if (modes != modes_.end())
                    by_place[arc.place] = {modes->second, is_resource_of(t, arc.place)};
            }
        }
        const double nominal = mean_of(timing(t));
        if (by_place.empty()) return nominal;
        std::vector<Vulnerability> causes;
        causes.reserve(by_place.size());
        for (auto& entry : by_place) causes.push_back(std::move(entry.second));

        const std::optional<double> work = restart_time(timing(t), causes);
        if (!work || plant_.role(t) == Role::unknown) {
            note(fmt::format("'{}' keeps its plain mean: the formulas need a fixed or exponential duration.",
                             plant_.name(t)));
            return nominal;
        }
        if (!(*work <= kMostStretch * nominal)) {
            throw NoAnswer(
                fmt::format("'{}' would hardly ever finish: it starts over after each failure, which makes "
                            "its {} time units {:.3g} "
                            "on average. Are its duration and the failures in the same unit?",
                            plant_.name(t), nominal, *work));
        }
        const FirstWait wait = first_wait(causes);
        if (!wait.is_exact) {
            note(
                fmt::format("The mean of '{}' is a lower bound: before the start, it counts the wait for one "
                            "resource only.",
                            plant_.name(t)));
        }
        if (wait.mean > kNotableWait * *work && shop_ == nullptr) note_long_wait(t);
        return *work + wait.mean;
    }

    void note_if_it_disturbs(TransitionId t) {
        for (const Arc& arc : plant_.changes(t)) {
            if (arc.weight > 0) continue;
            for (const TransitionId rival : plant_.watchers(arc.place)) {
                if (!plant_.is_move(rival)) continue;
                note(
                    fmt::format("The means leave out '{}', which can disturb '{}': it is not a failure whose "
                                "repair just puts the token back.",
                                plant_.name(t), plant_.name(rival)));
                return;
            }
        }
    }

    /// With buffers, a wait for the machine may as well come after the start. The finish then has all of
    /// equation 3, and starts stay instantaneous.
    void move_waits_to_finishes(std::vector<double>& delays) {
        std::vector<double> waits(shop_->holds.size());
        for (TransitionId t = 0; t < shop_->events.size(); ++t) {  // a hold's starts come before its finish
            const ShopEvent& event = shop_->events[t];
            if (event.kind == ShopEvent::Kind::start) {
                const double own = mean_of(timing(t));
                waits[event.hold] = std::exchange(delays[t], own) - own;
            }
            if (event.kind != ShopEvent::Kind::finish) continue;
            if (waits[event.leaves.front()] > kNotableWait * delays[t]) note_long_wait(t);
            delays[t] += waits[event.leaves.front()];
        }
    }

    const Net& plant_;
    const ShopLayout* shop_;
    std::vector<FailureLoop> loops_;
    Net calm_;
    Marking all_up_;
    std::vector<bool> is_in_loop_;   // by transition
    std::vector<bool> is_refilled_;  // by place: other than by a repair
    std::map<PlaceId, std::vector<FailureMode>> modes_;
    std::vector<std::string> caveats_;
    bool has_noted_long_wait_ = false;
};

}  // namespace

MeanNet mean_net(const Net& plant, const ShopLayout* shop) {
    return MeanNetBuilder(plant, shop).build();
}

}  // namespace tokenrace::core
