// A shop's runs per second as a ratio to the yardstick's, timed in turn, and how their cost grows.
//
//   bench_shop_speed ROUNDS [OR-LIBRARY FILE...]     the files, and a random shop of 30 x 20
//   bench_shop_speed growth                          ten times the orders
//   bench_shop_speed memory                          100,000 operations on pools of ten
//   bench_shop_speed control                         the time from a line to its reply
#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdio>
#include <ctime>
#include <deque>
#include <filesystem>
#include <fstream>
#include <numeric>

#include "engine/support/stopwatch.hpp"
#include "io/control/shop_dialogue.hpp"
#include "io/formats/load.hpp"
#include "io/output/json.hpp"
#include "io/text/files.hpp"
#include "sim/shop/rules.hpp"
#include "sim/shop/shop_simulator.hpp"
#include "sim/stream.hpp"
#include "sim/tally.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::bench {
namespace {

using namespace core;

constexpr double kMtbf = 300;
constexpr double kMttr = 30;

/// Each job visits every machine once, for a whole time from 1 to 99.
std::string random_job_shop(int jobs, int machines) {
    Stream stream(1);
    std::string text = fmt::format("{} {}\n", jobs, machines);
    std::vector<int> route(machines);
    std::iota(route.begin(), route.end(), 0);
    for (int job = 0; job < jobs; ++job, text += '\n') {
        for (int left = machines; left > 0; --left) {
            std::swap(route[left - 1], route[stream() % left]);
            text += fmt::format("{} {} ", route[left - 1], 1 + stream() % 99);
        }
    }
    return text;
}

Shop failing_shop(const std::string& text) {
    return *read_net_or_shop({"shop", text}, {{"mtbf", kMtbf}, {"mttr", kMttr}}).described_shop;
}

struct Timed {
    double mean = 0;
    double runs_per_second = 0;
};

/// With the sums for each order and each resource, as `simulate` gathers them.
Timed time_runs(const Shop& shop, DispatchRule rule, std::uint64_t runs) {
    const auto compiled = std::make_shared<const CompiledShop>(std::make_shared<const Shop>(shop));
    const auto simulator =
        shop_simulators(std::make_shared<const ShopPlant>(compiled), rule_policies(*compiled, rule), {}, 1)();
    std::vector<RunResult> results(runs);
    simulator->run(runs, std::span(results).first(1));
    Tally tally;
    const std::clock_t began = std::clock();
    simulator->run(0, results);
    for (const RunResult& result : results) tally.add(result, kNever);
    const double seconds = static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
    simulator->move_totals_to(tally.totals);
    const auto count = static_cast<double>(runs);
    return {tally.durations.sum.value() / compiled->scale.ticks_per_unit() / count, count / seconds};
}

Timed time_yardstick(const std::string& file, std::string_view rule, std::uint64_t runs) {
    const auto program = std::filesystem::read_symlink("/proc/self/exe").replace_filename("yardstick_shop");
    const std::string command =
        fmt::format("'{}' '{}' {} {} {} {}", program.string(), file, kMtbf, kMttr, rule, runs);
    FILE* const pipe = popen(command.c_str(), "r");  // NOLINT(cert-env33-c): our own program
    if (pipe == nullptr) throw Error("cannot run " + command);
    const Json answer = Json::parse(pipe);
    pclose(pipe);
    return {answer["mean"], answer["runs_per_second"]};
}

void beside_yardstick(const std::string& name, const std::string& file, int rounds) {
    const Shop shop = failing_shop(read_file(file));
    const std::uint64_t runs = 3'000'000 / shop.operations.size();
    for (const DispatchRule rule : {DispatchRule::lrm, DispatchRule::fifo}) {
        const std::string_view rule_name = kDispatchRuleNames.at(static_cast<std::size_t>(rule));
        std::vector<double> ratios;
        Timed ours, theirs;
        for (int round = 0; round < rounds; ++round) {
            theirs = time_yardstick(file, rule_name, runs);
            ours = time_runs(shop, rule, runs);
            ratios.push_back(ours.runs_per_second / theirs.runs_per_second);
        }
        std::ranges::sort(ratios);
        fmt::print(
            "{:10} {:5} mean {:7.1f} against {:7.1f}; {:7.0f} runs/s; ratio {:.2f} ({:.2f} to {:.2f})\n",
            name, rule_name, ours.mean, theirs.mean, ours.runs_per_second, ratios[ratios.size() / 2],
            ratios.front(), ratios.back());
    }
}

/// With a `gap` of 0, all are released at time 0, so the queues grow with the orders.
Shop dated_shop(int orders, Tokens units, bool has_setups, double gap = 0) {
    Shop shop = failing_shop(random_job_shop(orders, 10));
    Stream stream(2);
    double release = 0;
    for (ShopResource& resource : shop.resources) resource.count = units;
    for (ShopJob& job : shop.jobs) {
        job.release = release += gap / units;
        job.due = release + 500 + static_cast<double>(stream() % (gap > 0 ? 2000 : 50 * orders / units));
    }
    for (ShopOperation& operation : shop.operations) operation.setup = fixed_time(has_setups ? 5 : 0);
    return shop;
}

void measure_growth() {
    for (const auto& [gap, is_real] : {std::pair{84.0, false}, {84.0, true}, {0.0, false}, {0.0, true}}) {
        fmt::print("{}, {}\n", is_real ? "pools of two with set-ups" : "single machines",
                   gap > 0 ? "released in turn" : "released at once");
        std::vector<Shop> shops;
        for (const int orders : {100, 1000, 10'000})
            shops.push_back(dated_shop(orders, is_real ? 2 : 1, is_real, gap));
        for (const DispatchRule rule : {DispatchRule::lrm, DispatchRule::fifo, DispatchRule::atc}) {
            std::vector<double> rates;
            rates.reserve(shops.size());
            for (const Shop& shop : shops)
                rates.push_back(time_runs(shop, rule, 50'000 / shop.jobs.size()).runs_per_second);
            fmt::print(
                "  {:5} 100 orders: {:5.0f} runs/s; 1,000 take {:4.1f} times as long; 10,000 another "
                "{:4.1f}\n",
                kDispatchRuleNames.at(static_cast<std::size_t>(rule)), rates[0], rates[0] / rates[1],
                rates[1] / rates[2]);
        }
    }
}

/// The shop ends whatever it was told to start, oldest first. Every hundredth line is a new order.
void measure_replies() {
    for (const int orders : {40, 500}) {
        const auto make = [](const std::shared_ptr<const Shop>& shop, const ShopRunOptions& options) {
            const auto plant = std::make_shared<const ShopPlant>(std::make_shared<const CompiledShop>(shop));
            return ShopRun(plant, rule_policies(*plant->compiled, DispatchRule::atc)(), options);
        };
        ShopDialogue dialogue(LiveShop(std::make_shared<const Shop>(dated_shop(orders, 2, true)), make, 1));
        std::deque<Json> under_way;
        std::array<std::vector<double>, 2> milliseconds;
        Json reply = dialogue.opening();
        for (int line = 1; reply["status"] == "fire" || reply["status"] == "wait"; ++line) {
            for (const Json& start : reply["start"]) under_way.push_back(start["job"]);
            const bool is_order = line % 100 == 0;
            Json said{{"event", is_order ? "arrive" : "end"}, {"time", line}};
            said["job"] = is_order ? Json(fmt::format("new{}", line)) : under_way.front();
            is_order ? void(said["like"] = "J1") : under_way.pop_front();
            const std::string text = said.dump();
            const Stopwatch watch;
            const std::string answer = dialogue.answer(text);
            milliseconds.at(is_order ? 1 : 0).push_back(1000 * watch.seconds());
            reply = Json::parse(answer);
        }
        if (reply["status"] != "reached") throw Error(reply.dump());
        for (std::vector<double>& times : milliseconds) std::ranges::sort(times);
        const auto& [ends, arrivals] = milliseconds;
        fmt::print("{} operations: an end takes {:.3f} ms ({:.3f} at worst), a new order {:.2f} ({:.2f})\n",
                   10 * orders, ends[ends.size() / 2], ends.back(), arrivals[arrivals.size() / 2],
                   arrivals.back());
    }
}

void measure_memory() {
    const Timed timed = time_runs(dated_shop(10'000, 10, true), DispatchRule::atc, 20);
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    fmt::print("100,000 operations: {:.1f} runs/s, {} MB at most\n", timed.runs_per_second,
               usage.ru_maxrss / 1024);
}

void run_bench(const std::vector<std::string>& words) {
    if (!words.empty() && words[0] == "growth") return measure_growth();
    if (!words.empty() && words[0] == "memory") return measure_memory();
    if (!words.empty() && words[0] == "control") return measure_replies();
    const int rounds = words.empty() ? 5 : std::max(std::stoi(words[0]), 1);
    for (std::size_t i = 1; i < words.size(); ++i)
        beside_yardstick(std::filesystem::path(words[i]).stem(), words[i], rounds);
    const auto file = std::filesystem::temp_directory_path() / fmt::format("tokenrace-shop-{}.txt", getpid());
    std::ofstream(file) << random_job_shop(30, 20);
    beside_yardstick("30 x 20", file, rounds);
    std::filesystem::remove(file);
}

}  // namespace
}  // namespace tokenrace::bench

int main(int count, char** words) {
    try {
        tokenrace::bench::run_bench({words + 1, words + count});
    } catch (const std::exception& error) {
        std::fputs(error.what(), stderr);
        return 1;
    }
}
