#include "sim/shop/rules.hpp"

#include <cmath>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "sim/shop/shop_run.hpp"

namespace tokenrace::core {
namespace {

/// Far enough from any date and from kNever that sums of two or three keep their order.
constexpr Time kNoDate = kBeyondRuns / 2;

/// Each rule that reads the clock takes the least of max(now + lead, date), plus a cost of the set-up.
struct DatedRanks {
    struct Way {
        Time lead = -kNoDate;
        Time date = 0;
        Time sure_cost = 0;  ///< The part of the set-up's cost that `lead` and `date` include.
        ShopIndex step = 0, queue = 0;
    };
    struct Queue {
        double setup_cost = 0;   ///< For each tick of set-up.
        std::size_t first = 0;   ///< Of its tree in the notes.
        std::size_t leaves = 0;  ///< 0 if it is short enough to do without.
    };

    bool is_fifo = false;  ///< The date is when the part began to wait.
    bool shifts = false;
    std::vector<Way> ways;
    std::vector<Queue> queues;
    std::size_t notes = 0;
    std::shared_ptr<WayRanking> by_lead;
};

Time cost_of_setup(const DatedRanks::Queue& queue, Time setup) {
    return static_cast<Time>(
        std::min(queue.setup_cost * static_cast<double>(setup), static_cast<double>(kNoDate) / 4));
}

/// A long queue has a tree over its ranking, in which a node holds the least date below it. With the lead of
/// the node's first way, that bounds the value of all below it.
class DatedPolicy final : public ShopPolicy {
public:
    explicit DatedPolicy(std::shared_ptr<const DatedRanks> ranks)
        : ShopPolicy(ranks->by_lead), ranks_(std::move(ranks)) {
        picks = true;
        watches = ranks_->notes > 0;
        first_notes.assign(ranks_->notes, kNever);
    }

    ShopPick pick(const ShopRun& run, ShopIndex queue, bool /*must*/) override {
        constexpr std::uint32_t kMostScanned = 4;
        Search search{run, queue, ranks_->queues[queue], run.can_all_start(queue)};
        if (search.of.leaves > 0 && run.state().queues[queue].ways > kMostScanned) {
            // As a rule the best has the least date or the least lead, and the root's bound then shows it.
            const ShopIndex first = run.find_waiting(queue, [](ShopIndex) { return true; });
            const Ranked by_date = ranked_at(run.notes().data() + search.of.first, 1);
            const Ranked by_lead = ranked(run.now() + ranks_->ways[first].lead, first);
            weigh(search, static_cast<ShopIndex>(std::max(by_date, by_lead)));
            if (search.best > std::max(by_date, by_lead)) descend(search, 1, 0, search.of.leaves);
        } else {
            run.find_waiting(queue, [&](ShopIndex way) {
                weigh(search, way);
                return false;
            });
        }
        return {static_cast<Choice>(search.best)};
    }

    void note_waiting(const ShopRun& run, ShopIndex step, int /*change*/) override {
        for (const ShopIndex way : run.shop().exits[step]) {
            const DatedRanks::Queue& of = ranks_->queues[ranks_->ways[way].queue];
            if (of.leaves == 0) continue;
            Time* const tree = run.notes().data() + of.first;
            const bool waits = run.state().steps[step].first != kNoShopIndex;
            Ranked least = ranked(waits ? date_of(run, way) : kNever, way);
            for (std::size_t node = of.leaves + ranking->position(way);
                 node > 0 && ranked_at(tree, node) != least; node /= 2) {
                tree[2 * node] = static_cast<Time>(least >> 64);
                tree[2 * node + 1] = static_cast<Time>(least);
                least = std::min(least, ranked_at(tree, node ^ 1));
            }
        }
    }

private:
    /// A value, and below it the way that breaks its ties. As one number, it is compared with no branch.
    __extension__ using Ranked = __int128;
    static constexpr Ranked ranked(Time value, Time way) {
        return Ranked{value} * (Ranked{1} << 64) + static_cast<std::uint64_t>(way);
    }
    static Ranked ranked_at(const Time* tree, std::size_t node) {
        return ranked(tree[2 * node], tree[2 * node + 1]);
    }

    struct Search {
        const ShopRun& run;
        ShopIndex queue;
        const DatedRanks::Queue& of;
        bool can_all_start;
        Ranked best = ranked(kNever, kWait);
    };

    [[nodiscard]] Time date_of(const ShopRun& run, ShopIndex way) const {
        if (ranks_->is_fifo) return run.state().parts[run.state().steps[ranks_->ways[way].step].first].since;
        return ranks_->ways[way].date + (ranks_->shifts ? due_date_shift(run, way) : 0);
    }

    [[gnu::always_inline]] void weigh(Search& search, ShopIndex way) const {
        const DatedRanks::Way& ranks = ranks_->ways[way];
        Ranked own = ranked(std::max(search.run.now() + ranks.lead, date_of(search.run, way)), way);
        if (search.of.setup_cost > 0 && own < search.best)
            own += ranked(cost_of_setup(search.of, search.run.mean_setup(way)) - ranks.sure_cost, 0);
        if (search.can_all_start || (own < search.best && search.run.can_start(way)))
            search.best = std::min(search.best, own);
    }

    [[nodiscard]] Ranked bound(const Search& search, std::size_t node, std::size_t position) const {
        const Time* const tree = search.run.notes().data() + search.of.first;
        if (tree[2 * node] == kNever) return ranked(kNever + 1, 0);
        const ShopIndex first = ranking->way_at(search.queue, static_cast<ShopIndex>(position));
        return std::max(ranked_at(tree, node), ranked(search.run.now() + ranks_->ways[first].lead, first));
    }

    void descend(Search& search, std::size_t node, std::size_t position, std::size_t width) const {
        if (width == 1) return weigh(search, ranking->way_at(search.queue, static_cast<ShopIndex>(position)));
        width /= 2;
        const std::array bounds{bound(search, 2 * node, position),
                                bound(search, 2 * node + 1, position + width)};
        const std::size_t better = bounds[1] < bounds[0] ? 1 : 0;
        for (const std::size_t side : {better, 1 - better}) {
            if (bounds[side] < search.best) descend(search, 2 * node + side, position + side * width, width);
        }
    }

    std::shared_ptr<const DatedRanks> ranks_;
};

double least_route_work(const Shop& shop, const ShopJob& job, const Route& route) {
    if (route.kind == Route::Kind::operation) return mean_work(shop.operations[route.operation], job);
    double work = route.kind == Route::Kind::choice ? HUGE_VAL : 0;
    for (const Route& part : route.parts) {
        const double own = least_route_work(shop, job, part);
        work = route.kind == Route::Kind::choice ? std::min(work, own) : work + own;
    }
    return work;
}

/// The mean of the set-ups that the ways of `queue` can meet, in ticks.
double usual_setup(const CompiledShop& shop, ShopIndex queue) {
    double own = 0;
    for (const ShopIndex way : shop.queues[queue])
        own += static_cast<double>(shop.mean_setup(way, kNoShopIndex));
    double table = 0;
    const std::vector<ShopChangeover>& changeovers = shop.shop().resources[queue].changeovers;
    for (const ShopChangeover& changeover : changeovers)
        table += mean_of(changeover.time) * shop.scale.ticks_per_unit();
    return std::max(own / static_cast<double>(shop.queues[queue].size()),
                    table / static_cast<double>(std::max<std::size_t>(changeovers.size(), 1)));
}

/// The index w/p exp(-max(slack, 0) / (k1 P)) exp(-s / (k2 S)) of Vepsalainen and Morton (1987) and of Lee,
/// Bhaskaran and Pinedo (1997). Its logarithm times -k1 P, plus the time, has the form of `DatedRanks`.
void rank_by_tardiness_cost(const CompiledShop& shop, DatedRanks& ranks) {
    constexpr double kLookAhead = 3;       // k1
    constexpr double kSetupLookAhead = 1;  // k2
    constexpr Time kLeadTimeFactor = 2;    // later work is expected to take this many times its length
    std::vector<std::int64_t> runs_of_family;
    for (const CompiledShop::Way& way : shop.ways) {
        if (way.family == kNoShopIndex) continue;
        runs_of_family.resize(std::max<std::size_t>(runs_of_family.size(), way.family + 1));
        runs_of_family[way.family] +=
            shop.jobs[way.job].executions == 1 && shop.tasks_of[way.job].empty() ? 1 : 2;
    }
    for (ShopIndex queue = 0; queue < shop.queues.size(); ++queue) {
        const std::span<const ShopIndex> ways = shop.queues[queue];
        double horizon = 1;
        for (const ShopIndex way : ways)
            horizon +=
                kLookAhead * static_cast<double>(shop.ways[way].work) / static_cast<double>(ways.size());
        const bool has_setups =
            !ways.empty() && queue != shop.no_resource() && shop.resources[queue].has_setups;
        if (has_setups)
            ranks.queues[queue].setup_cost =
                horizon / std::max(kSetupLookAhead * usual_setup(shop, queue), 1.0);
        for (const ShopIndex index : ways) {
            const CompiledShop::Way& way = shop.ways[index];
            const CompiledShop::Job& job = shop.jobs[way.job];
            DatedRanks::Way& ranked = ranks.ways[index];
            if (has_setups && runs_of_family[way.family] == 1 &&
                shop.shop().operations[way.operation].family.empty())
                ranked.sure_cost = cost_of_setup(ranks.queues[queue], shop.mean_setup(index, kNoShopIndex));
            const double ratio = std::log(static_cast<double>(way.work + 1) / horizon / job.weight);
            const double most = static_cast<double>(kNoDate) / 4;
            ranked.lead = ranked.sure_cost + static_cast<Time>(std::clamp(horizon * ratio, -most, most));
            const Time after = kLeadTimeFactor * std::min(shop.steps[way.next].work_left, kNoDate / 4);
            ranked.date =
                ranked.lead + (job.due == kNever ? kNoDate : std::min(job.due, kNoDate) - way.work - after);
        }
    }
}

std::shared_ptr<const DatedRanks> dated_ranks(const CompiledShop& shop, DispatchRule rule) {
    constexpr std::size_t kMostWaysWithoutTree = 64;
    auto ranks = std::make_shared<DatedRanks>();
    ranks->is_fifo = rule == DispatchRule::fifo;
    ranks->shifts = has_shifting_due_dates(shop);
    ranks->ways.resize(shop.ways.size());
    ranks->queues.resize(shop.queues.size());
    if (rule == DispatchRule::atc) rank_by_tardiness_cost(shop, *ranks);
    const std::vector<Time> dates =
        rule == DispatchRule::mod ? operation_due_dates(shop) : std::vector<Time>();
    std::vector<double> leads;
    for (ShopIndex way = 0; way < shop.ways.size(); ++way) {
        DatedRanks::Way& ranked = ranks->ways[way];
        if (rule == DispatchRule::edd) ranked.date = std::min(shop.jobs[shop.ways[way].job].due, kNoDate);
        if (rule == DispatchRule::mod)
            ranked = {std::min(shop.ways[way].work, kNoDate), std::min(dates[way], kNoDate)};
        ranked.step = shop.ways[way].step;
        ranked.queue = shop.ways[way].queue;
        leads.push_back(static_cast<double>(ranked.lead));
        ranked.lead = static_cast<Time>(leads.back());  // so that the ranking is by the very leads
    }
    ranks->by_lead = std::make_shared<WayRanking>(shop);
    ranks->by_lead->sort_by(leads);
    for (ShopIndex queue = 0; queue < shop.queues.size(); ++queue) {
        if (shop.queues[queue].size() <= kMostWaysWithoutTree) continue;
        ranks->queues[queue].first = ranks->notes;
        ranks->queues[queue].leaves = std::bit_ceil(shop.queues[queue].size());
        ranks->notes += 4 * ranks->queues[queue].leaves;
    }
    return ranks;
}

}  // namespace

std::optional<DispatchRule> find_dispatch_rule(std::string_view name) {
    const auto found = std::ranges::find(kDispatchRuleNames, name);
    if (found == kDispatchRuleNames.end()) return std::nullopt;
    return static_cast<DispatchRule>(found - kDispatchRuleNames.begin());
}

bool has_shifting_due_dates(const CompiledShop& shop) {
    return std::ranges::any_of(
        shop.jobs, [](const auto& job) { return job.executions == kUnlimited && job.due != kNever; });
}

Time due_date_shift(const ShopRun& run, ShopIndex way) {
    const CompiledShop::Job& job = run.shop().jobs[run.shop().ways[way].job];
    if (job.executions != kUnlimited || job.due == kNever) return 0;
    return run.state().parts[run.first_part(way)].entered - job.release;
}

std::vector<Time> operation_due_dates(const CompiledShop& shop) {
    std::vector<Time> dates(shop.ways.size(), kNever);
    for (ShopIndex index = 0; index < shop.jobs.size(); ++index) {
        const CompiledShop::Job& job = shop.jobs[index];
        const ShopJob& described = shop.shop().jobs[index];
        if (job.due == kNever) continue;
        const double whole =
            least_route_work(shop.shop(), described, described.route) * shop.scale.ticks_per_unit();
        for (ShopIndex way = job.first_way; way < job.end_way; ++way) {
            const auto after = static_cast<double>(shop.steps[shop.ways[way].next].work_left);
            dates[way] = job.due - std::llround(static_cast<double>(job.due - job.release) *
                                                (after < whole ? after / whole
                                                 : after > 0   ? 1
                                                               : 0));
        }
    }
    return dates;
}

std::optional<std::vector<double>> fixed_priorities(const CompiledShop& shop, DispatchRule rule) {
    using enum DispatchRule;
    if (rule == fifo || rule == mod || rule == atc || (rule == edd && has_shifting_due_dates(shop)))
        return std::nullopt;
    std::vector<double> priorities;
    priorities.reserve(shop.ways.size());
    for (const CompiledShop::Way& way : shop.ways) {
        const Time after = shop.steps[way.next].work_left;
        priorities.push_back(static_cast<double>(rule == spt    ? way.work
                                                 : rule == lpt  ? -way.work
                                                 : rule == edd  ? shop.jobs[way.job].due
                                                 : rule == mwkr ? -way.work - after
                                                                : -after));
    }
    return priorities;
}

ShopPolicyFactory ranked_policies(const CompiledShop& shop, std::span<const double> priorities) {
    auto ranking = std::make_shared<WayRanking>(shop);
    ranking->sort_by(priorities);
    return [ranking] { return std::make_shared<ShopPolicy>(ranking); };
}

ShopPolicyFactory rule_policies(const CompiledShop& shop, DispatchRule rule) {
    if (const auto priorities = fixed_priorities(shop, rule)) return ranked_policies(shop, *priorities);
    return [ranks = dated_ranks(shop, rule)] { return std::make_shared<DatedPolicy>(ranks); };
}

}  // namespace tokenrace::core
