// The default planner on benchmark shops, with its gap to the best known makespan.
//
//   bench_job_shop CORPUS [SECONDS]
//
// CORPUS/MANIFEST.tsv lists the files under jobshop/, each with a field that holds optimum=N or best=N.
#include <fmt/format.h>

#include <fstream>
#include <map>

#include "engine/search/planner.hpp"
#include "engine/support/stopwatch.hpp"
#include "io/formats/load.hpp"
#include "io/text/files.hpp"

using namespace tokenrace::core;

namespace {

double best_known(const std::string& line) {
    for (const std::string key : {"optimum=", "best="}) {
        if (const std::size_t at = line.find(key); at != std::string::npos)
            return std::stod(line.substr(at + key.size()));
    }
    return 0;
}

}  // namespace

int main(int count, char** arguments) try {
    const std::string corpus = count > 1 ? arguments[1] : ".";
    std::ifstream manifest(corpus + "/MANIFEST.tsv");
    if (!manifest)
        throw std::runtime_error("usage: bench_job_shop CORPUS [SECONDS], where CORPUS has a MANIFEST.tsv");
    const PlannerOptions options{.seconds = count > 2 ? std::stod(arguments[2]) : 10, .parallel = true};
    std::map<std::string, std::pair<double, int>> families;  // the sum of the gaps, and their number
    fmt::print("{:<22}{:>7}{:>10}{:>7}{:>9}{:>8}{:>9}\n", "instance", "known", "makespan", "bound", "gap",
               "proved", "seconds");
    for (std::string line; std::getline(manifest, line);) {
        const double known = line.starts_with("jobshop/") ? best_known(line) : 0;
        if (known == 0) continue;
        const std::string path = corpus + "/" + line.substr(0, line.find('\t'));
        const std::string name = path.substr(path.rfind('/') + 1);
        const Net net(read_model(decode_source(path, read_file(path)), {}).model);
        const Stopwatch watch;
        const PlanResult found = find_plan(net, options);
        const double length = net.scale().units(makespan(found.plan));
        const double gap = 100 * (length / known - 1);
        fmt::print("{:<22}{:>7}{:>10}{:>7}{:>8.2f}%{:>8}{:>9.2f}\n", name, known, length,
                   net.scale().units(found.lower_bound), gap, found.optimal ? "yes" : "no", watch.seconds());
        std::fflush(stdout);
        auto& [sum, instances] = families[name.substr(0, name.find_first_of("0123456789"))];
        sum += gap;
        ++instances;
    }
    for (const auto& [family, gaps] : families) {
        fmt::print("mean gap of {} ({}): {:.2f}%\n", family, gaps.second, gaps.first / gaps.second);
    }
} catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
}
