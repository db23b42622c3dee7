#include "engine/policy/risk_front.hpp"

#include <cmath>
#include <queue>
#include <tuple>
#include <utility>

#include "engine/net/constants.hpp"
#include "engine/net/urgent_calendar.hpp"
#include "engine/policy/aged_state.hpp"
#include "engine/search/planner.hpp"
#include "engine/search/state_store.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/stopwatch.hpp"

namespace tokenrace::core {
namespace {

constexpr double kSureDeviation = std::numeric_limits<double>::infinity();
constexpr double kExposureTie = 1e-11;  // relative: the same hazards, added in another order
constexpr std::uint64_t kQuickBudget = 200'000;
constexpr int kGreedOfQuickSearch = 4;

bool is_no_riskier(double exposure, double other) {
    return exposure <= other * (1 + kExposureTie);
}

double exposure_of_wait(const Net& net, const AgedCalendar& calendar, const AgedState& state, Time wait) {
    const auto is_unknown = [&](TransitionId t) {
        return net.role(t) == Role::unknown && net.enabled(t, state.timed.marking);
    };
    if (std::ranges::any_of(net.uncontrollables(), is_unknown)) return kSureDeviation;
    double exposure = net.hazard(state.timed.marking) * static_cast<double>(wait);
    for (const ClockAge& clock : state.ages)
        exposure += calendar.hazard_over(clock, 0, static_cast<double>(wait));
    return exposure;
}

/// Bi-objective A*. Goals come out by makespan, and each one that is safer than the last joins the front.
class FrontSearch {
public:
    /// A `greed` above 1 multiplies the bound on the time left. That finds plans sooner, and proves nothing.
    FrontSearch(const Net& net, const FrontOptions& options, int greed)
        : net_(net),
          options_(options),
          greed_(greed),
          calendar_(net, Memory::keep),
          urgent_(net),
          time_left_(net) {}

    RiskFront run() {
        const Stopwatch watch;
        reach(calendar_.start(), {});
        while (!open_.empty() && front_.limit.empty()) {
            const std::uint32_t label = open_.top().label;
            open_.pop();
            if (labels_[label].is_beaten || !is_wanted(labels_[label].exposure)) continue;
            unpack_aged(states_[labels_[label].state], net_, net_.quantum(), state_);
            if (net_.is_goal(state_.timed.marking)) {
                front_.plans.push_back({plan_to(label), labels_[label].exposure});
                if (options_.shortest_only || labels_[label].exposure == 0) break;
            } else {
                expand(label);
                check_limits(watch);
            }
        }
        front_.proved = front_.plans.size();
        front_.lower_bound = !front_.plans.empty() ? makespan(front_.plans.front().plan)
                             : open_.empty()       ? kNever
                                                   : open_.top().estimate;
        return std::move(front_);
    }

private:
    static constexpr std::uint32_t kNoLabel = std::numeric_limits<std::uint32_t>::max();

    /// One way to a state.
    struct Label {
        Time time = 0;
        double exposure = 0;
        std::uint32_t parent = kNoLabel;
        TransitionId fired = kNoTransition;
        StateId state = kNoState;
        std::uint32_t next = kNoLabel;  // at the same state
        bool is_beaten = false;
    };
    struct Known {
        Time time_left;
        std::uint32_t first_label = kNoLabel;
    };
    struct Candidate {
        Time estimate;
        double exposure;
        Time time;
        std::uint32_t label;
        bool operator<(const Candidate& other) const {
            return std::tie(other.estimate, other.exposure, time, label) <
                   std::tie(estimate, exposure, other.time, other.label);
        }
    };

    [[nodiscard]] bool is_wanted(double exposure) const {
        return is_no_riskier(exposure, options_.max_exposure) &&
               (front_.plans.empty() || !is_no_riskier(front_.plans.back().exposure, exposure));
    }

    void check_limits(const Stopwatch& watch) {
        throw_if_interrupted();
        if (open_.empty()) return;
        if (states_.exceeds(options_.max_states) || labels_.size() * sizeof(Label) > kMaxSearchBytes) {
            front_.limit = "--max-states";
        } else if (front_.expanded >= options_.max_expanded) {
            front_.limit = "--max-expanded";
        } else if (front_.expanded % 256 == 0 && watch.seconds() > options_.seconds) {
            front_.limit = "--time-limit";
            front_.timed_out = true;
        }
    }

    void expand(std::uint32_t parent) {
        ++front_.expanded;
        const Label from = labels_[parent];
        urgent_.list_offers(state_.timed, offers_);
        std::ranges::sort(offers_, {}, &Offer::move);
        for (const auto& [wait, t, is_drawn] : offers_) {
            const double exposure = from.exposure + exposure_of_wait(net_, calendar_, state_, wait);
            if (is_drawn || !is_wanted(exposure)) continue;
            calendar_.fire(state_, t, wait, next_);
            if (std::isinf(exposure)) {  // ages no longer matter, and would keep equal states apart
                for (ClockAge& clock : next_.ages) clock.age = 0;
            }
            reach(next_, {from.time + wait, exposure, parent, t});
        }
    }

    void reach(const AgedState& state, Label label) {
        if (!net_.satisfies_constraints(state.timed.marking)) return;
        const auto [id, is_new] = states_.insert(pack_aged(state, net_.quantum(), packer_));
        if (is_new) known_.push_back({time_left_(state.timed)});
        Known& known = known_[id];
        if (label.time + known.time_left >= kNever) return;
        for (std::uint32_t* link = &known.first_label; *link != kNoLabel;) {
            Label& rival = labels_[*link];
            if (rival.time <= label.time && is_no_riskier(rival.exposure, label.exposure)) return;
            rival.is_beaten = label.time <= rival.time && label.exposure <= rival.exposure;
            if (rival.is_beaten) {
                *link = rival.next;
            } else {
                link = &rival.next;
            }
        }
        label.state = id;
        label.next = std::exchange(known.first_label, static_cast<std::uint32_t>(labels_.size()));
        labels_.push_back(label);
        const Time estimate = label.time + std::min(known.time_left, kNever / greed_) * greed_;
        open_.push({estimate, label.exposure, label.time, known.first_label});
    }

    [[nodiscard]] Schedule plan_to(std::uint32_t label) const {
        Schedule plan;
        for (; labels_[label].parent != kNoLabel; label = labels_[label].parent) {
            plan.push_back({labels_[label].fired, labels_[label].time});
        }
        std::ranges::reverse(plan);
        return plan;
    }

    const Net& net_;
    FrontOptions options_;
    int greed_;
    AgedCalendar calendar_;
    UrgentCalendar urgent_;
    std::vector<Offer> offers_;
    TimeLeft time_left_;
    StateStore states_;
    std::vector<Known> known_;
    std::vector<Label> labels_;
    std::priority_queue<Candidate> open_;
    RiskFront front_;
    Packer packer_;
    AgedState state_, next_;
};

/// Adds those of `found` that no other plan beats.
void add_unproved(RiskFront& front, std::vector<ExposedPlan> found, const FrontOptions& options) {
    std::ranges::stable_sort(
        found, {}, [](const ExposedPlan& point) { return std::pair(makespan(point.plan), point.exposure); });
    for (ExposedPlan& point : found) {
        if (!is_no_riskier(point.exposure, options.max_exposure)) continue;
        if (front.plans.empty() ||
            (!options.shortest_only && !is_no_riskier(front.plans.back().exposure, point.exposure))) {
            front.plans.push_back(std::move(point));
        }
    }
}

}  // namespace

double risk_of_exposure(double exposure) {
    return 0 - std::expm1(-exposure);
}

double exposure_of_risk(double risk) {
    return 0 - std::log1p(-risk);
}

double exposure_of_plan(const Net& plant, const Schedule& plan) {
    const Net net = foreseeing_net(plant);
    AgedCalendar calendar(net, Memory::keep);
    AgedState state = calendar.start();
    AgedState next;
    double exposure = 0;
    Time now = 0;
    for (const auto& [t, time] : plan) {
        exposure += exposure_of_wait(net, calendar, state, time - now);
        calendar.fire(state, t, time - now, next);
        std::swap(state, next);
        now = time;
    }
    return exposure;
}

RiskFront find_risk_front(const Net& net, const FrontOptions& options) {
    // The planner reaches nets far larger than the search does, and may settle the question alone.
    PlanResult quick = find_plan(net, {.max_states = options.max_states,
                                       .max_expanded = std::min(options.max_expanded, kQuickBudget),
                                       .seconds = options.seconds});
    std::vector<ExposedPlan> found;
    if (quick.found && !has_awaited_steps(net, quick.plan)) {
        const double exposure = exposure_of_plan(net, quick.plan);
        found.push_back({std::move(quick.plan), exposure});
        if (quick.optimal &&
            (exposure == 0 || (options.shortest_only && is_no_riskier(exposure, options.max_exposure)))) {
            return {std::move(found), 1, quick.lower_bound, quick.expanded};
        }
    }
    if (quick.lower_bound >= kNever) return {{}, 0, kNever, quick.expanded};

    const Net foreseeing = foreseeing_net(net);
    RiskFront front = FrontSearch(foreseeing, options, 1).run();
    front.expanded += quick.expanded;
    if (front.limit.empty()) return front;
    if (!found.empty()) front.lower_bound = std::max(front.lower_bound, quick.lower_bound);

    FrontOptions hasty = options;
    hasty.max_expanded = std::min(options.max_expanded, kQuickBudget);
    RiskFront greedy = FrontSearch(foreseeing, hasty, kGreedOfQuickSearch).run();
    front.expanded += greedy.expanded;
    front.timed_out = front.timed_out || quick.timed_out || greedy.timed_out;
    std::ranges::move(greedy.plans, std::back_inserter(found));
    add_unproved(front, std::move(found), options);
    return front;
}

}  // namespace tokenrace::core
