#include "sim/shop/formula_rule.hpp"

#include <fmt/format.h>

#include "sim/shop/rules.hpp"
#include "sim/shop/shop_run.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// Those before `now` are the same throughout a run, unless due dates shift.
enum class Attribute : std::uint8_t {
    work,
    work_left,
    work_after,
    operations_left,
    weight,
    pieces,
    release,
    due,
    operation_due,
    now,
    slack,
    waited,
    age,
    setup,
    queue,
    queue_next,
};
constexpr std::array<std::string_view, 16> kAttributeNames{
    "work",  "work_left",     "work_after", "operations_left", "weight", "pieces", "release",
    "due",   "operation_due", "now",        "slack",           "waited", "age",    "setup",
    "queue", "queue_next"};
constexpr auto kFixedAttributes = static_cast<std::size_t>(Attribute::now);

struct Formula {
    Expression expression;
    std::vector<std::array<double, kFixedAttributes>> fixed;  ///< By way.
    std::shared_ptr<const WayRanking> by_number;
    bool shifts = false;

    [[nodiscard]] bool reads(Attribute attribute) const {
        return std::ranges::binary_search(expression.variables(), static_cast<std::uint32_t>(attribute));
    }
    template <class ValueOf>
    [[nodiscard]] double value(const CompiledShop& shop, ShopIndex way, const ValueOf& value_of) const {
        const double result = expression.evaluate(value_of);
        if (!std::isnan(result)) return result;
        throw InputError(
            fmt::format("--rule {} for {}", expression.why_undefined(value_of), shop.way_name(way)));
    }
};

/// The least among the queues that the part could join at `step`.
template <class Queued>
Time work_waiting_at(const CompiledShop& shop, ShopIndex step, const Queued& queued) {
    const CompiledShop::Step& at = shop.steps[step];
    if (at.kind == CompiledShop::Step::Kind::meet)
        return work_waiting_at(shop, shop.joins[at.join].next, queued);
    Time least = at.kind == CompiledShop::Step::Kind::end ? 0 : kNever;
    for (const ShopIndex exit : shop.exits[step]) {
        least =
            std::min(least, at.kind == CompiledShop::Step::Kind::fork ? work_waiting_at(shop, exit, queued)
                                                                      : queued(shop.ways[exit].queue));
    }
    return least;
}

/// `queued(queue)` gives the work that waits there.
template <class Queued>
double attribute_of(const Formula& formula, const ShopRun& run, ShopIndex way, std::uint32_t variable,
                    const Queued& queued) {
    const TimeScale& scale = run.shop().scale;
    const auto fixed = [&](Attribute wanted) {
        const double value = formula.fixed[way][static_cast<std::size_t>(wanted)];
        return formula.shifts && wanted > Attribute::release ? value + scale.units(due_date_shift(run, way))
                                                             : value;
    };
    switch (const auto wanted = static_cast<Attribute>(variable)) {
        case Attribute::now:
            return scale.units(run.now());
        case Attribute::slack:
            return fixed(Attribute::due) - scale.units(run.now()) - fixed(Attribute::work_left);
        case Attribute::waited:
            return scale.units(run.now() - run.state().parts[run.first_part(way)].since);
        case Attribute::age:
            return scale.units(run.now() - run.state().parts[run.first_part(way)].entered);
        case Attribute::setup:
            return scale.units(run.mean_setup(way));
        case Attribute::queue:
            return scale.units(queued(run.shop().ways[way].queue));
        case Attribute::queue_next:
            return scale.units(work_waiting_at(run.shop(), run.shop().ways[way].next, queued));
        default:
            return fixed(wanted);
    }
}

template <class ValueOf>
ShopPick least_way(const ShopRun& run, ShopIndex queue, const ValueOf& value_of) {
    Choice best = kWait;
    double least = 0;
    run.find_waiting(queue, [&](ShopIndex way) {
        if (!run.can_all_start(queue) && !run.can_start(way)) return false;
        const double value = value_of(way);
        if (best == kWait || value < least) std::tie(best, least) = std::pair(way, value);
        return false;
    });
    return {best};
}

class FunctionPolicy final : public ShopPolicy {
public:
    FunctionPolicy(std::shared_ptr<const WayRanking> by_number, AttributeReader reader, RuleFunction function)
        : ShopPolicy(std::move(by_number)), reader_(std::move(reader)), function_(std::move(function)) {
        picks = true;
    }

    ShopPick pick(const ShopRun& run, ShopIndex queue, bool /*must*/) override {
        return least_way(run, queue, [&](ShopIndex way) {
            const double value = function_(reader_(run, way));
            if (std::isnan(value))
                throw InputError(fmt::format("the rule has no value for {}", run.shop().way_name(way)));
            return value;
        });
    }

private:
    AttributeReader reader_;
    RuleFunction function_;
};

/// The notes hold the work that waits in each queue.
class FormulaPolicy final : public ShopPolicy {
public:
    FormulaPolicy(std::shared_ptr<const Formula> formula, std::size_t queues)
        : ShopPolicy(formula->by_number), formula_(std::move(formula)) {
        picks = true;
        watches = formula_->reads(Attribute::queue) || formula_->reads(Attribute::queue_next);
        first_notes.resize(watches ? queues : 0);
    }

    ShopPick pick(const ShopRun& run, ShopIndex queue, bool /*must*/) override {
        const auto queued = [&](ShopIndex other) { return run.notes()[other]; };
        return least_way(run, queue, [&](ShopIndex way) {
            return formula_->value(run.shop(), way, [&](std::uint32_t variable) {
                return attribute_of(*formula_, run, way, variable, queued);
            });
        });
    }

    void note_waiting(const ShopRun& run, ShopIndex step, int change) override {
        for (const ShopIndex way : run.shop().exits[step]) {
            // It may wrap around on the way, and comes back.
            Time& sum = run.notes()[run.shop().ways[way].queue];
            sum = static_cast<Time>(static_cast<std::uint64_t>(sum) +
                                    static_cast<std::uint64_t>(change * run.shop().ways[way].work));
        }
    }

private:
    std::shared_ptr<const Formula> formula_;
};

/// With no expression yet.
std::shared_ptr<Formula> blank_formula(const CompiledShop& shop) {
    auto formula = std::make_shared<Formula>();
    formula->shifts = has_shifting_due_dates(shop);
    const std::vector<Time> dates = operation_due_dates(shop);
    const auto units = [&](Time time) { return time == kNever ? HUGE_VAL : shop.scale.units(time); };
    for (ShopIndex index = 0; index < shop.ways.size(); ++index) {
        const CompiledShop::Way& way = shop.ways[index];
        const CompiledShop::Job& job = shop.jobs[way.job];
        const CompiledShop::Step& next = shop.steps[way.next];
        formula->fixed.push_back({units(way.work), units(way.work + next.work_left), units(next.work_left),
                                  next.operations_left + (way.operation == kNoShopIndex ? 0.0 : 1.0),
                                  job.weight, shop.shop().jobs[way.job].pieces, units(job.release),
                                  units(job.due), units(dates[index])});
    }
    return formula;
}

}  // namespace

AttributeReader attribute_reader(const CompiledShop& shop) {
    return [formula = blank_formula(shop)](const ShopRun& run, ShopIndex way) {
        const auto queued = [&](ShopIndex queue) {
            Time sum = 0;
            run.find_waiting(queue, [&](ShopIndex other) {
                for (ShopIndex part = run.first_part(other); part != kNoShopIndex;
                     part = run.state().parts[part].next)
                    sum += run.shop().ways[other].work;
                return false;
            });
            return sum;
        };
        std::map<std::string, double> values;
        for (std::uint32_t variable = 0; variable < kAttributeNames.size(); ++variable)
            values.emplace(kAttributeNames[variable], attribute_of(*formula, run, way, variable, queued));
        return values;
    };
}

ShopPolicyFactory function_policies(const CompiledShop& shop, RuleFunction function) {
    return [by_number = std::make_shared<const WayRanking>(shop), reader = attribute_reader(shop),
            function = std::move(function)] {
        return std::make_shared<FunctionPolicy>(by_number, reader, function);
    };
}

ShopPolicyFactory formula_policies(const CompiledShop& shop, std::string_view text,
                                   const Parameters& parameters) {
    const std::shared_ptr<Formula> formula = blank_formula(shop);
    try {
        formula->expression =
            Expression(text, {kAttributeNames.begin(), kAttributeNames.end()}, parameters, "an attribute");
    } catch (const InputError& error) {
        throw InputError(fmt::format("--rule has {}", error.what()));
    }
    const std::span<const std::uint32_t> read = formula->expression.variables();
    if (read.empty() ||
        static_cast<Attribute>(read.back()) < (formula->shifts ? Attribute::due : Attribute::now)) {
        std::vector<double> priorities;
        for (ShopIndex way = 0; way < shop.ways.size(); ++way)
            priorities.push_back(formula->value(
                shop, way, [&](std::uint32_t variable) { return formula->fixed[way][variable]; }));
        return ranked_policies(shop, priorities);
    }
    formula->by_number = std::make_shared<const WayRanking>(shop);
    return
        [formula, queues = shop.queues.size()] { return std::make_shared<FormulaPolicy>(formula, queues); };
}

}  // namespace tokenrace::core
