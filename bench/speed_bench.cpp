// Firings per second as a ratio to the yardstick, timed in turn. Run it from the top of the checkout.
//
//   bench_speed [ROUNDS [PART OF A WORKLOAD'S NAME]]
#include <fmt/format.h>
#include <sys/resource.h>

#include <cstdio>
#include <filesystem>

#include "bench/workloads.hpp"
#include "engine/control/mpc.hpp"
#include "engine/support/parallel.hpp"
#include "engine/support/stopwatch.hpp"
#include "io/formats/load.hpp"
#include "io/output/json.hpp"
#include "io/text/files.hpp"
#include "sim/batch.hpp"

namespace tokenrace::bench {
namespace {

using namespace core;

constexpr double kYardstickFiringsPerRun = 119.2;

constexpr std::string_view kSmallShop = R"(job,operation,machine,duration,mtbf,mttr
shaft,turn,lathe,4,40,4
shaft,grind,grinder,3,60,5
gear,grind gear,grinder,5,60,5
)";

struct Workload {
    std::string name;
    Model model;
    std::uint64_t runs;
    double target = 0;
    int mpc_depth = 0;  // 0 for the race
    double mpc_horizon = 0;
    int threads = 1;
    Tuning tuning;
};

Model scenario_model(const std::string& name, const Parameters& parameters = {}) {
    const std::string path = "scenarios/models/" + name + ".toml";
    return read_model(decode_source(path, read_file(path)), parameters).model;
}

std::vector<Workload> workloads() {
    const Model four = scenario_model("line");
    const Timing rate{Law::exponential, {1}};
    const Timing weibull{Law::weibull, {1.5, 2}};
    return {{"line.toml", four, 1'000'000, 0.5},
            {"line.toml, two threads", four, 2'000'000, 0, 0, 0, 2},
            {"line.toml, AVX2 at most", four, 500'000, 0.5, 0, 0, 1, {true, InstructionSet::avx2}},
            {"line.toml, 128-bit vectors", four, 300'000, 0.5, 0, 0, 1, {true, InstructionSet::portable}},
            {"line.toml, no lanes", four, 100'000, 0, 0, 0, 1, {false}},
            {"line of 6 stations", line(6, 20), 300'000, 0.35},
            {"line of 5 stations, 3 machines each", line(5, 60, 3), 100'000, 0.35},
            {"assembly cell", assembly_cell(), 300'000, 0.35},
            {"shop of 2 machines", read_model({"shop.csv", std::string(kSmallShop)}).model, 3'000'000, 0.35},
            {"routing.toml", scenario_model("routing"), 300'000},
            {"line of 40 stations", line(40, 20), 10'000},
            {"line of 400 stations", line(400, 20), 300, 0.1},
            {"line.toml, 2,000 parts", line(4, 2000), 5000},
            {"line.toml, 20,000 parts", line(4, 20'000), 500},
            {"infinite servers, 2,000 parts", infinite_servers(2000, rate), 2000},
            {"infinite servers, 20,000 parts", infinite_servers(20'000, rate), 200},
            {"infinite Weibull servers, 2,000 parts", infinite_servers(2000, weibull), 1000},
            {"infinite Weibull servers, 20,000 parts", infinite_servers(20'000, weibull), 100},
            {"spn1, mpc", scenario_model("spn1"), 1'000'000, 0.07, 1, 1},
            {"spn2, k = 20, mpc", scenario_model("spn2", {{"k", 20}}), 1'000'000, 0.02, 5, 20},
            {"spn2, k = 20, mpc, two threads", scenario_model("spn2", {{"k", 20}}), 2'000'000, 0, 5, 20, 2}};
}

/// Covers all work after the model is read, with cold caches.
double firings_per_second(const Workload& workload) {
    const Stopwatch watch;
    const auto net = std::make_shared<const Net>(workload.model);
    ControllerFactory controller;
    if (workload.mpc_depth > 0) {
        controller = [&] {
            return make_mpc_controller(*net, {workload.mpc_depth, net->scale().ticks(workload.mpc_horizon)});
        };
    }
    RunOptions options;
    options.tuning = workload.tuning;
    Batch batch({{net->scale(), simulators_for(net, controller, options)}});
    std::uint64_t firings = 0;
    with_threads(workload.threads, [&] { firings = batch.run(0, workload.runs).arms.front().firings; });
    return static_cast<double>(firings) / watch.seconds();
}

double yardstick_firings_per_second() {
    const auto program = std::filesystem::read_symlink("/proc/self/exe").parent_path() / "yardstick";
    const std::unique_ptr<FILE, int (*)(FILE*)> output(
        popen(("'" + program.string() + "' 200000").c_str(), "r"), pclose);
    return Json::parse(output.get())["runs_per_second"].get<double>() * kYardstickFiringsPerRun;
}

double median(std::vector<double> values) {
    std::ranges::sort(values);
    return values[values.size() / 2];
}

void time_workloads(int rounds, std::string_view wanted) {
    fmt::print("{:<42}{:>12}{:>14}{:>8}{:>8}\n", "workload", "ns a firing", "yardstick ns", "ratio",
               "target");
    for (const Workload& workload : workloads()) {
        if (workload.name.find(wanted) == std::string::npos) continue;
        std::vector<double> yardstick;
        std::vector<double> ours;
        for (int round = 0; round < rounds; ++round) {
            yardstick.push_back(yardstick_firings_per_second());
            ours.push_back(firings_per_second(workload));
        }
        const double ratio = median(ours) / median(yardstick);
        fmt::print("{:<42}{:>12.2f}{:>14.2f}{:>8.2f}{:>8}{}\n", workload.name, 1e9 / median(ours),
                   1e9 / median(yardstick), ratio, workload.target > 0 ? fmt::to_string(workload.target) : "",
                   ratio < workload.target ? "  missed" : "");
        static_cast<void>(std::fflush(stdout));
    }
}

/// Comes first, since a process's peak never falls.
void show_peak_memory() {
    for (Workload workload : workloads()) {
        if (workload.name != "line.toml" && workload.name != "spn2, k = 20, mpc") continue;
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
