// States per second and bytes per state of the two graphs and of the searches, on one thread.
#include <fmt/format.h>

#include <utility>

#include "engine/search/best_first.hpp"
#include "engine/search/marking_graph.hpp"
#include "engine/search/timed_graph.hpp"

using namespace tokenrace;
using namespace tokenrace::core;

namespace {

constexpr std::size_t kRoomForAll = 50'000'000;

/// 16 places: two routes of six stages with single servers, on a stock of parts and a count of finished ones.
/// Each route has two pallets.
Net two_lines(Tokens parts) {
    Model model;
    const PlaceId stock = model.add_place("stock", parts);
    const PlaceId done = model.add_place("done");
    model.goal = {Goal::Kind::at_least, {{done, parts}}};
    for (int line = 0; line < 2; ++line) {
        const PlaceId pallets = model.add_place(fmt::format("pallets{}", line), 2);
        std::vector<Arc> in{{stock}, {pallets}};
        for (int stage = 0; stage <= 6; ++stage) {
            std::vector<Arc> out{{done}, {pallets}};
            if (stage < 6) out = {{model.add_place(fmt::format("stage{}.{}", line, stage))}};
            model.add_transition({.name = fmt::format("move{}.{}", line, stage),
                                  .inputs = std::exchange(in, out),
                                  .outputs = out,
                                  .timing = {Law::delay, {1.0 + (stage + line) % 3}},
                                  .servers = 1});
        }
    }
    return Net(model);
}

void print_row(std::string_view what, Tokens parts, std::uint64_t states, std::size_t bytes,
               const Stopwatch& watch) {
    const auto count = static_cast<double>(states);
    fmt::print("{:<14}{:>8}{:>12}{:>12.0f}{:>14.1f}\n", what, parts, states, count / watch.seconds(),
               static_cast<double>(bytes) / count);
}

}  // namespace

int main() {
    fmt::print("{:<14}{:>8}{:>12}{:>12}{:>14}\n", "graph", "parts", "states", "states/s", "bytes/state");
    for (const Tokens parts : {300, 3000}) {
        const Net net = two_lines(parts);
        const Stopwatch watch;
        const MarkingGraph graph(net, net.present(), kRoomForAll);
        print_row("markings", parts, graph.markings(), graph.bytes_used(), watch);
    }
    for (const Tokens parts : {30, 300}) {
        const Net net = two_lines(parts);
        const Stopwatch watch;
        const TimedGraphSize graph = explore_timed_graph(net, kRoomForAll);
        print_row("timed", parts, graph.states, graph.bytes_used, watch);
    }
    for (const auto& [name, heuristic] :
         {std::pair{"dijkstra", Heuristic::none}, std::pair{"astar", Heuristic::best}}) {
        for (const Tokens parts : {300, 3000}) {
            const Net net = two_lines(parts);
            const Stopwatch watch;
            const SearchSpace space(net, fresh_state(net, net.initial_marking()), 0);
            BestFirst search(Expander(space, heuristic), kRoomForAll, kMaxSearchBytes);
            std::ignore = search.advance(kRoomForAll, kNever, SearchBudget({}));
            print_row(name, parts, search.states(), search.bytes_used(), watch);
        }
    }
}
