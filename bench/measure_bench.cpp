// The exact solver on Kanban. `bench_measure KANBAN.toml [CARDS]`
#include <fmt/format.h>
#include <sys/resource.h>

#include "engine/markov/exact_measures.hpp"
#include "engine/support/stopwatch.hpp"
#include "io/formats/load.hpp"
#include "io/text/files.hpp"

using namespace tokenrace;
using namespace tokenrace::core;

int main(int argc, char** argv) {
    const std::vector<std::string> arguments(argv + 1, argv + argc);
    const std::string file = arguments.empty() ? "scenarios/measures/kanban.toml" : arguments[0];
    const double cards = arguments.size() > 1 ? std::stod(arguments[1]) : 5;
    const Net net(read_model(Source(file, read_file(file)), {{"N", cards}}).model);
    const Stopwatch watch;
    const ExactMeans means = exact_means(net, std::array{NetQuantity{{}, 0}}, {}, {});
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    fmt::print("{} states: throughput {:.10f} within {:.1e} of it; {:.1f} s, {} MB\n", means.states,
               means.values[0].value, means.values[0].error() / means.values[0].value, watch.seconds(),
               usage.ru_maxrss / 1024);
}
