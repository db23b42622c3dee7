#include "analysis/compare/improvements.hpp"

#include <fmt/format.h>

#include "analysis/questions/controllers.hpp"
#include "analysis/questions/questions.hpp"
#include "engine/net/failure_loops.hpp"
#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "engine/support/limits.hpp"
#include "io/options/commands.hpp"
#include "io/plant/load.hpp"

namespace tokenrace::core {
namespace {

using ImprovementKind = CaseComparison::Improvement::Kind;

constexpr std::size_t kMostImprovements = 1000;

/// With eight hours more after each span that ends a working day; a shorter pause is only a break.
std::optional<ShopShift> with_another_shift(const ShopShift& shift) {
    using std::chrono::hours;
    const std::chrono::seconds week = std::chrono::weeks(1);
    ShopShift longer{shift.name + ", and 8 h more", shift.spans};
    for (const ShopShift::Span& span : shift.spans) {
        const auto goes_on = [&](const ShopShift::Span& other) {
            const std::chrono::seconds ahead = (other.from - span.to % week + week) % week;
            return ahead < hours(4) || week - ahead < other.to - other.from;
        };
        if (std::ranges::none_of(shift.spans, goes_on))
            longer.spans.push_back({span.to % week, span.to % week + hours(8)});
    }
    return longer.spans.size() > shift.spans.size() ? std::optional(longer) : std::nullopt;
}

class ImprovementList {
public:
    explicit ImprovementList(const Case& base) : base_(base) {}

    void add_for_shop(const Shop& shop) {
        std::vector<bool> is_needed(shop.resources.size());
        for (const ShopJob& job : shop.jobs) {
            for_each_operation(job.route, [&](ShopIndex operation) {
                for (const ResourceNeed& need : shop.operations[operation].needs)
                    is_needed[need.resource] = true;
            });
        }
        for (const ShopResource& resource : shop.resources) {
            if (resource.crew != kNoShopIndex) is_needed[resource.crew] = true;
        }
        for (ShopIndex index = 0; index < shop.resources.size(); ++index) {
            if (is_needed[index]) add_for_resource(shop, index);
        }
    }

    void add_for_net(const Model& model) {
        const Net net(model);
        std::vector<bool> is_failure(model.transitions.size()), is_taken(model.places.size()),
            is_given(model.places.size());
        for (const FailureLoop& loop : find_failure_loops(net)) is_failure[loop.failure] = true;
        for (TransitionId t = 0; t < model.transitions.size(); ++t) {
            const Transition& transition = model.transitions[t];
            if (is_failure[t]) continue;
            for (const Arc& arc : transition.inputs) is_taken[arc.place] = true;
            for (const Arc& arc : transition.outputs) is_given[arc.place] = true;
            const double mean = mean_of(transition.timing);
            if (!transition.expressions.rate.empty() || !(mean > 0 && std::isfinite(mean))) continue;
            Model faster = model;
            faster.transitions[t].timing = scaled(transition.timing, 0.5);
            add(ImprovementKind::speed, transition.name, "twice as fast", Plant(std::move(faster)));
        }
        // A resource is a place that is marked at first, and whose tokens are taken and given back.
        for (PlaceId place = 0; place < model.places.size(); ++place) {
            const Tokens tokens = model.places[place].tokens;
            if (tokens == 0 || tokens == kMaxTokens || !is_taken[place] || !is_given[place]) continue;
            Model larger = model;
            ++larger.places[place].tokens;
            const auto wanted = std::ranges::find(larger.goal.tokens, place, &Arc::place);
            if (wanted != larger.goal.tokens.end() && wanted->weight == tokens) {
                ++wanted->weight;
            } else if (wanted != larger.goal.tokens.end() || model.goal.kind == Goal::Kind::exactly) {
                continue;
            }
            add(ImprovementKind::unit, model.places[place].name, "a token more", Plant(std::move(larger)));
        }
    }

    Improvements list;

private:
    void add(ImprovementKind kind, const std::string& resource, std::string_view change, Plant plant) {
        if (list.size() == kMostImprovements)
            throw InputError(
                fmt::format("--improve would try more than {} changes. Name those of interest with --case",
                            kMostImprovements));
        list.push_back(
            {{kind, resource},
             {fmt::format("{}: {}", resource, change), std::move(plant), base_.controller, base_.options}});
    }

    void add_for_resource(const Shop& shop, ShopIndex index) {
        const ShopResource& resource = shop.resources[index];
        const auto offer = [&](ImprovementKind kind, std::string_view change, const auto& apply) {
            Shop changed = shop;
            apply(changed, changed.resources[index]);
            add(kind, resource.name, change, with_other_shop(base_.plant, std::move(changed), {}));
        };
        if (resource.count < kMaxTokens)
            offer(ImprovementKind::unit, "a unit more", [](Shop&, ShopResource& own) { ++own.count; });
        if (resource.count == 0) return;
        if (const std::optional<Timing>& repair = resource.reliability.repair;
            repair && (resource.reliability.can_fail() || resource.down > 0)) {
            const Timing faster = scaled(*repair, 0.5);
            offer(ImprovementKind::repairs, "repairs twice as fast",
                  [&](Shop&, ShopResource& own) { own.reliability.repair = faster; });
        }
        if (resource.shift == kNoShopIndex) return;
        if (const std::optional<ShopShift> longer = with_another_shift(shop.shifts[resource.shift])) {
            offer(ImprovementKind::shift, "a shift more",
                  [shift = *longer](Shop& changed, ShopResource& own) {
                      own.shift = static_cast<ShopIndex>(changed.shifts.size());
                      changed.shifts.push_back(shift);
                  });
        }
    }

    const Case& base_;
};

}  // namespace

Improvements improvements_of(const Case& base) {
    ImprovementList made(base);
    refuse_if(base.plant.loaded()->is_net_changed && base.plant.shop() != nullptr, "improve",
              "cannot be combined with options that change a shop's net");
    base.plant.shop() != nullptr ? made.add_for_shop(*base.plant.shop())
                                 : made.add_for_net(base.plant.model());
    refuse_if(made.list.empty(), "improve",
              "finds nothing to improve: no work needs a resource or takes time");
    return std::move(made.list);
}

AnyController controller_for_improvements(const Problem& home, const Case& base,
                                          const SimulationOptions& options) {
    constexpr std::uint64_t kLeastPilotRuns = 8, kMostPilotRuns = 400, kPilotEvents = 1'000'000;
    constexpr std::uint64_t kOtherLuck = 0x5bd1e9955bd1e995;
    if (controller_name(base.controller) != "auto" || base.plant.shop() == nullptr ||
        options.controller.policy || options.controller.tuning_budget ||
        controller_name(resolved_controller(base.controller, *base.plant.loaded(), options)) != "tuned")
        return base.controller;
    SimulationOptions pilot = options;
    pilot.seed ^= kOtherLuck;
    std::pair<double, BuiltInController> best{HUGE_VAL, BuiltInController::automatic};
    std::uint64_t runs = 0;
    for (auto index = static_cast<int>(BuiltInController::fifo);
         index < static_cast<int>(BuiltInController::rule); ++index) {
        const auto rule = static_cast<BuiltInController>(index);
        Batch batch(
            simulation_experiment(controlled_problem(base.plant, rule, pilot, {}), rule, pilot).runs.arms);
        if (runs == 0)
            runs = std::clamp(kPilotEvents / (batch.run(0, 1).arms[0].firings + 1), kLeastPilotRuns,
                              kMostPilotRuns);
        const Tally tally = batch.run(0, runs).arms[0];
        if (tally.objective.count == runs) best = std::min(best, {tally.objective.sum.value(), rule});
    }
    if (best.second != BuiltInController::automatic) {
        home.warn(
            fmt::format("the improvements are judged under {}, the best dispatching rule for this shop. "
                        "--controller tuned fits a "
                        "policy to each instead, which takes far longer",
                        controller_name(best.second)));
    }
    return best.second;
}

}  // namespace tokenrace::core
