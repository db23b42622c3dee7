// The tuned and rollout controllers of shops, as shares of a rule's mean on the same random numbers.
//
//   bench_tuned CORPUS [frequent|rare|stream|large|threads]... [rollout=RUNS]
//
// CORPUS/jobshop/ holds la01.txt and the other job shops. Times are processor seconds, save under "threads".
#include <fmt/format.h>

#include <cmath>
#include <ctime>
#include <numeric>
#include <set>

#include "bench/two_threads.hpp"
#include "engine/support/parallel.hpp"
#include "io/formats/load.hpp"
#include "io/text/files.hpp"
#include "sim/stream.hpp"
#include "sim/tuning/shop_rollout.hpp"
#include "sim/tuning/shop_tuner.hpp"

using namespace tokenrace;
using namespace tokenrace::core;

namespace {

constexpr std::uint64_t kJudgingSeed = 2027;
constexpr double kJudgedOperations = 2e6;

double processor_seconds() {
    return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

/// Each job visits every machine once, in a random order, with whole times from 1 to `longest`.
Shop random_job_shop(ShopIndex jobs, ShopIndex machines, std::uint64_t longest, Stream& stream) {
    Shop shop;
    for (ShopIndex machine = 0; machine < machines; ++machine)
        shop.resources.push_back({fmt::format("m{}", machine)});
    std::vector<ShopIndex> order(machines);
    std::iota(order.begin(), order.end(), 0);
    for (ShopIndex index = 0; index < jobs; ++index) {
        ShopJob& job = shop.jobs.emplace_back(ShopJob{fmt::format("j{}", index), {Route::Kind::sequence}});
        for (ShopIndex last = machines - 1; last > 0; --last)
            std::swap(order[last], order[stream() % (last + 1)]);
        for (const ShopIndex machine : order) {
            job.route.parts.push_back(
                {Route::Kind::operation, static_cast<ShopIndex>(shop.operations.size())});
            shop.operations.push_back({fmt::format("o{}", machine),
                                       fixed_time(static_cast<double>(1 + stream() % longest)),
                                       {{machine}}});
        }
    }
    return shop;
}

/// The shop of Holthaus and Rajendran (1997) at a load of 0.85. A fifth of the orders weigh 4, and a fifth 1.
Shop stream_of_orders(ShopIndex jobs, std::uint64_t seed) {
    Stream stream(seed);
    Shop shop = random_job_shop(jobs, 10, 49, stream);
    double time = 0;
    for (ShopJob& job : shop.jobs) {
        double work = 0;
        for (const Route& step : job.route.parts)
            work += shop.operations[step.operation].duration.parameters[0];
        job.release = std::round(time);
        job.due = job.release + 3 * work;
        job.weight = std::array{4, 2, 2, 2, 1}.at(stream() % 5);
        time -= std::log1p(-stream.uniform()) * 25 / 0.85;
    }
    return shop;
}

std::shared_ptr<const ShopTraits> failing(Shop shop, double mtbf, double mttr) {
    for (ShopResource& resource : shop.resources)
        resource.reliability = {exponential_time(mtbf), exponential_time(mttr)};
    const Objective objective = shop.jobs[0].due ? Objective::tardiness : Objective::makespan;
    const auto compiled = std::make_shared<const CompiledShop>(std::make_shared<const Shop>(std::move(shop)));
    return std::make_shared<const ShopTraits>(std::make_shared<const ShopPlant>(compiled), objective);
}

struct Timed {
    std::vector<RunCost> runs;
    double seconds = 0;  ///< For each.

    Timed(const std::shared_ptr<const ShopTraits>& traits, const ShopPolicyFactory& policies,
          std::uint64_t count) {
        const double begun = processor_seconds();
        runs = costs_of(CostModel(traits, 100'000'000), policies, kJudgingSeed, 0, count);
        seconds = (processor_seconds() - begun) / static_cast<double>(count);
    }
    [[nodiscard]] double mean() const {
        double sum = 0;
        for (const RunCost& run : runs) sum += run.value;
        return sum / static_cast<double>(runs.size());
    }
    /// The mean of these runs less the same runs of `other`, and the half-width of its 95% interval.
    [[nodiscard]] std::pair<double, double> less(const Timed& other) const {
        const auto count = static_cast<double>(runs.size());
        double sum = 0, squares = 0;
        for (std::size_t run = 0; run < runs.size(); ++run) {
            const double difference = runs[run].value - other.runs[run].value;
            sum += difference;
            squares += difference * difference;
        }
        return {sum / count, 1.96 * std::sqrt((squares - sum * sum / count) / (count - 1) / count)};
    }
};

/// The runs a second of `policies` over those of `rule`: the median of short rounds in turn, as the pace
/// drifts.
double speed_beside(const std::shared_ptr<const ShopTraits>& traits, const ShopPolicyFactory& policies,
                    const ShopPolicyFactory& rule, std::uint64_t runs) {
    std::array<double, 7> ratios{};
    with_threads(1, [&] {
        for (double& ratio : ratios) {
            const double of_rule = Timed(traits, rule, runs).seconds;
            ratio = of_rule / Timed(traits, policies, runs).seconds;
        }
    });
    std::ranges::sort(ratios);
    return ratios[ratios.size() / 2];
}

/// Makespans are shares of lrm's, and tardiness of the best rule's.
class Table {
public:
    Table(const std::string& title, std::uint64_t rollouts) : rollouts_(rollouts) {
        fmt::print("\n{}\n{:<12}{:>6}{:>9}{:>17}{:>8}{:>8}", title, "shop", "rule", "mean", "tuned", "fit, s",
                   "speed");
        fmt::print("{}\n", rollouts > 0 ? fmt::format("{:>17}{:>9}", "rollout", "s a run") : "");
    }

    void add(const std::string& name, const std::shared_ptr<const ShopTraits>& traits) {
        const double begun = processor_seconds();
        const ShopTuning tuning = tune_shop(traits, {});
        const double fitting = processor_seconds() - begun;
        const DispatchRule rule =
            traits->objective == Objective::makespan ? DispatchRule::lrm : tuning.best_rule;
        const auto runs =
            std::max(static_cast<std::uint64_t>(kJudgedOperations / traits->operations), rollouts_);
        const ShopPolicyFactory policies = tuned_policies(traits, tuning.policy);
        const Timed ruled(traits, rule_policies(traits->shop, rule), runs), tuned(traits, policies, runs);
        const double whole = ruled.mean(), share = tuned.mean() / whole;
        fmt::print("{:<12}{:>6}{:>9.0f}{:>9.3f} ± {:.3f}{:>8.1f}{:>8.2f}", name,
                   kDispatchRuleNames.at(static_cast<std::size_t>(rule)),
                   whole / traits->shop.scale.ticks_per_unit(), share, tuned.less(ruled).second / whole,
                   fitting, speed_beside(traits, policies, rule_policies(traits->shop, rule), runs / 4));
        tuned_ += std::log(share);
        ++count_;
        if (rollouts_ > 0) {
            // Its few runs are set against the same runs of tuned, whose own mean is known far better.
            const Timed rolled(traits, shop_rollout(traits, policies, {}).policies, rollouts_);
            const auto [difference, half_width] = rolled.less(tuned);
            fmt::print("{:>9.3f} ± {:.3f}{:>9.3f}", share + difference / whole, half_width / whole,
                       rolled.seconds);
            rolled_ += std::log(share + difference / whole);
        }
        fmt::print("\n");
        std::fflush(stdout);
    }

    void conclude() const {
        fmt::print("{:<27}{:>9.4f}", "geometric mean", std::exp(tuned_ / count_));
        fmt::print("{}\n", rollouts_ > 0 ? fmt::format("{:>33.4f}", std::exp(rolled_ / count_)) : "");
    }

private:
    std::uint64_t rollouts_;
    double tuned_ = 0, rolled_ = 0, count_ = 0;
};

Shop job_shop_in(const std::string& corpus, const std::string& name) {
    const std::string path = fmt::format("{}/jobshop/{}.txt", corpus, name);
    return *read_net_or_shop(decode_source(path, read_file(path))).described_shop;
}

void job_shops(const std::string& corpus, double mtbf, double mttr, std::uint64_t rollouts) {
    Table table(fmt::format("makespan, MTBF {} and MTTR {}", mtbf, mttr), rollouts);
    for (const char* name : {"la01", "la16", "ft10", "orb01", "abz5", "ta01"})
        table.add(name, failing(job_shop_in(corpus, name), mtbf, mttr));
    table.conclude();
}

void streams() {
    Table table("weighted tardiness of 80 orders, MTBF 470 and MTTR 30", 0);
    for (const std::uint64_t seed : {1, 2, 3})
        table.add(fmt::format("stream {}", seed), failing(stream_of_orders(80, seed), 470, 30));
    table.conclude();
}

void large_shops() {
    Table table("5,000 operations, MTBF 470 and MTTR 30", 0);
    Stream stream(1);
    table.add("250 x 20", failing(random_job_shop(250, 20, 99, stream), 470, 30));
    table.add("500 orders", failing(stream_of_orders(500, 1), 470, 30));
}

void threads(const std::string& corpus) {
    const auto traits = failing(job_shop_in(corpus, "ft10"), 300, 30);
    print_gain_of_two_threads("Fitting ft10", [&](int count) {
        with_threads(count, [&] { static_cast<void>(tune_shop(traits, {})); });
    });
}

}  // namespace

int main(int count, char** arguments) try {
    if (count < 2)
        throw std::runtime_error(
            "usage: bench_tuned CORPUS [frequent|rare|stream|large|threads]... [rollout=RUNS]");
    const std::string corpus = arguments[1];
    std::set<std::string> parts;
    std::uint64_t rollouts = 0;
    for (const std::string word : std::span(arguments + 2, arguments + count))
        word.starts_with("rollout=") ? void(rollouts = std::stoull(word.substr(word.find('=') + 1)))
                                     : void(parts.insert(word));
    const auto is_wanted = [&](const char* part) { return parts.empty() || parts.contains(part); };
    with_threads(1, [&] {
        if (is_wanted("frequent")) job_shops(corpus, 300, 30, rollouts);
        if (is_wanted("rare")) job_shops(corpus, 2000, 50, 0);
        if (is_wanted("stream")) streams();
        if (is_wanted("large")) large_shops();
    });
    if (is_wanted("threads")) threads(corpus);
} catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
}
