// Firings per second as a ratio to the yardstick, or to another workload, timed in turn. Run it from the top
// of the checkout.
//
//   bench_speed [ROUNDS [PART OF A WORKLOAD'S NAME]]
#include <fmt/format.h>
#include <sys/resource.h>

#include <cstdio>
#include <filesystem>
#include <numeric>

#include "bench/workloads.hpp"
#include "engine/control/mpc.hpp"
#include "engine/control/plan_controller.hpp"
#include "engine/support/parallel.hpp"
#include "engine/support/stopwatch.hpp"
#include "io/formats/load.hpp"
#include "io/output/json.hpp"
#include "io/text/files.hpp"
#include "sim/batch.hpp"
#include "sim/stream.hpp"

namespace tokenrace::bench {
namespace {

using namespace core;

constexpr double kYardstickFiringsPerRun = 119.2;

constexpr std::string_view kSmallShop = R"(job,operation,machine,duration,mtbf,mttr
shaft,turn,lathe,4,40,4
shaft,grind,grinder,3,60,5
gear,grind gear,grinder,5,60,5
)";

using ControllerMaker = std::function<ControllerFactory(const std::shared_ptr<const Net>&)>;

struct Workload {
    std::string name;
    Model model;
    std::uint64_t runs;
    RunOptions options = {.tuning = {true, InstructionSet::avx2}};
    ControllerMaker controller;  // empty for the race
    int threads = 1;
    bool follows_baseline = false;  // it is set against the workload before it
};

Model scenario_model(const std::string& name, const Parameters& parameters = {}) {
    const std::string path = "scenarios/models/" + name + ".toml";
    return read_model(decode_source(path, read_file(path)), parameters).model;
}

/// Each job visits the machines in an order of its own, for 1 to 99 time units each.
Model failing_job_shop(int jobs, int machines) {
    std::string table = "job,operation,machine,duration,mtbf,mttr\n";
    Stream stream;
    std::vector<int> order(machines);
    std::iota(order.begin(), order.end(), 0);
    for (int job = 0; job < jobs; ++job) {
        for (int step = 0; step < machines; ++step) {
            std::swap(order[step], order[step + stream() % (machines - step)]);
            table +=
                fmt::format("j{0},o{0}_{1},m{2},{3},2000,50\n", job, step, order[step], 1 + stream() % 99);
        }
    }
    return read_model({"shop.csv", table}).model;
}

ControllerMaker mpc(int depth, double horizon) {
    return [=](const std::shared_ptr<const Net>& net) -> ControllerFactory {
        return [=] { return make_mpc_controller(*net, {depth, net->scale().ticks(horizon)}); };
    };
}

ControllerFactory quick_plan(const std::shared_ptr<const Net>& net) {
    const Net planning = without_failures(*net, find_failure_loops(*net));
    const PlannerOptions search{.max_expanded = 2000};
    const auto book = std::make_shared<PlanBook>(net, planning, search, find_plan(planning, search));
    return [book] { return make_plan_controller(book); };
}

std::vector<Workload> workloads() {
    const Model four = scenario_model("line");
    const Model spn2 = scenario_model("spn2", {{"k", 20}});
    const Model shop = failing_job_shop(50, 20);
    const Timing rate{Law::exponential, {1}};
    const Timing weibull{Law::weibull, {1.5, 2}};
    const Tuning avx2{true, InstructionSet::avx2};
    return {{"line.toml, widest vectors", four, 500'000, {}},
            {"line.toml, widest vectors, two threads", four, 1'000'000, {}, {}, 2, true},
            {"line.toml", four, 300'000},
            {"line.toml, with usage", four, 300'000, {.tuning = avx2, .gather = Gather::usage}, {}, 1, true},
            {"line.toml, 128-bit vectors", four, 150'000, {.tuning = {true, InstructionSet::portable}}},
            {"line.toml, no lanes", four, 50'000, {.paired = true}},
            {"line of 6 stations", line(6, 20), 150'000},
            {"line of 5 stations, 3 machines each", line(5, 60, 3), 50'000},
            {"assembly cell", assembly_cell(), 150'000},
            {"shop of 2 machines", read_model({"shop.csv", std::string(kSmallShop)}).model, 2'000'000},
            {"routing.toml", scenario_model("routing"), 150'000},
            {"line of 40 stations", line(40, 20), 3000},
            {"line of 400 stations", line(400, 20), 150},
            {"line of 4,000 stations", line(4000, 20), 4},
            {"line.toml, 2,000 parts", line(4, 2000), 2500},
            {"line.toml, 20,000 parts", line(4, 20'000), 256},
            {"infinite servers, 2,000 parts", infinite_servers(2000, rate), 500},
            {"infinite servers, 20,000 parts", infinite_servers(20'000, rate), 50},
            {"infinite Weibull servers, 2,000 parts", infinite_servers(2000, weibull), 400},
            {"infinite Weibull servers, 20,000 parts", infinite_servers(20'000, weibull), 40},
            {"50 x 20 shop's net, race", shop, 500},
            {"50 x 20 shop's net, plan", shop, 500, {}, quick_plan, 1, true},
            {"spn1, mpc", scenario_model("spn1"), 1'000'000, {}, mpc(1, 1)},
            {"spn2, k = 20, mpc", spn2, 1'000'000, {}, mpc(5, 20)},
            {"spn2, k = 20, mpc, two threads", spn2, 2'000'000, {}, mpc(5, 20), 2, true}};
}

/// Covers all work after the model is read and a plan is made, with cold caches.
double firings_per_second(const Workload& workload) {
    const auto planned = std::make_shared<const Net>(workload.model);
    const ControllerFactory controller =
        workload.controller ? workload.controller(planned) : ControllerFactory();
    const Stopwatch watch;
    const auto net = std::make_shared<const Net>(workload.model);
    Batch batch({{net->scale(), simulators_for(net, controller, workload.options)}});
    std::uint64_t firings = 0;
    with_threads(workload.threads, [&] { firings = batch.run(0, workload.runs).arms.front().firings; });
    return static_cast<double>(firings) / watch.seconds();
}

double yardstick_firings_per_second() {
    const auto program = std::filesystem::read_symlink("/proc/self/exe").parent_path() / "yardstick";
    const std::unique_ptr<FILE, int (*)(FILE*)> output(
        popen(("'" + program.string() + "' 100000").c_str(), "r"), pclose);
    return Json::parse(output.get())["runs_per_second"].get<double>() * kYardstickFiringsPerRun;
}

double median(std::vector<double> values) {
    std::ranges::sort(values);
    return values[values.size() / 2];
}

void time_workloads(int rounds, std::string_view wanted) {
    fmt::print("{:<42}{:>12}{:>14}{:>8}\n", "workload", "ns a firing", "baseline ns", "ratio");
    const std::vector<Workload> all = workloads();
    for (std::size_t i = 0; i < all.size(); ++i) {
        const Workload& workload = all[i];
        if (workload.name.find(wanted) == std::string::npos) continue;
        std::vector<double> baseline;
        std::vector<double> ours;
        for (int round = 0; round < rounds; ++round) {
            baseline.push_back(workload.follows_baseline ? firings_per_second(all[i - 1])
                                                         : yardstick_firings_per_second());
            ours.push_back(firings_per_second(workload));
        }
        fmt::print("{:<42}{:>12.2f}{:>14.2f}{:>8.2f}  of {}\n", workload.name, 1e9 / median(ours),
                   1e9 / median(baseline), median(ours) / median(baseline),
                   workload.follows_baseline ? all[i - 1].name : "the yardstick");
        static_cast<void>(std::fflush(stdout));
    }
}

/// Comes first, since a process's peak never falls.
void show_peak_memory() {
    for (Workload workload :
         {Workload{"line.toml", scenario_model("line"), 0},
          Workload{"spn2, k = 20, mpc", scenario_model("spn2", {{"k", 20}}), 0, {}, mpc(5, 20)}}) {
        for (const std::uint64_t runs : {300'000, 3'000'000}) {
            workload.runs = runs;
            static_cast<void>(firings_per_second(workload));
            rusage usage{};
            getrusage(RUSAGE_SELF, &usage);
            fmt::print("peak memory after {} runs of {}: {} kB\n", runs, workload.name, usage.ru_maxrss);
        }
    }
}

}  // namespace
}  // namespace tokenrace::bench

int main(int count, char** words) {
    try {
        if (count <= 2) tokenrace::bench::show_peak_memory();
        tokenrace::bench::time_workloads(count > 1 ? std::max(std::stoi(words[1]), 1) : 5,
                                         count > 2 ? words[2] : "");
    } catch (const std::exception& error) {
        static_cast<void>(std::fprintf(stderr, "%s\n", error.what()));
        return 1;
    }
}
