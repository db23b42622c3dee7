// Published optima of benchmark shops. The bench has the harder ones.
#include <cstdlib>
#include <iostream>

#include "engine/search/planner.hpp"
#include "io/text/files.hpp"
#include "tests/reference/checker.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

using namespace tokenrace::test;

TEST_CASE("the default planner proves the optima of small benchmark shops") {
    const char* corpus = std::getenv("TOKENRACE_CORPUS");
    if (corpus == nullptr) {
        std::cout << "TOKENRACE_CORPUS is not set\n";
        return;
    }
    for (const auto& [file, optimum] : {std::pair{"ft06.txt", 55},
                                        {"la01.txt", 666},
                                        {"la03.txt", 597},
                                        {"la11.txt", 1222},
                                        {"flexible/kacem1.fjs", 11},
                                        {"flexible/mk01.fjs", 40},
                                        {"flexible/mk01_zero_based.txt", 40},
                                        {"flexible/mk08.fjs", 523}}) {
        CAPTURE(file);
        const Net net = net_from(read_file(std::filesystem::path(corpus) / "jobshop" / file));
        const PlanResult found = find_plan(net, {.max_expanded = 1'000'000});
        CHECK(plan_fault(net, found.plan).empty());
        CHECK(net.scale().units(makespan(found.plan)) == optimum);
        CHECK(found.optimal);
    }
}
