// Dispatching rules on benchmark shops, against jasima's stored results and against bench/shop.cpp.
#include <cstdlib>
#include <filesystem>

#include "io/text/files.hpp"
#include "tests/sim/shop/shops.hpp"
#include "tests/support/catch.hpp"

namespace tokenrace::test {

TEST_CASE("the rules give the known makespans of benchmark shops") {
    const char* corpus = std::getenv("TOKENRACE_CORPUS");
    if (corpus == nullptr) return;
    const auto benchmark = [&](const std::string& name, const Parameters& failures = {}) {
        return shop_in(read_file(std::filesystem::path(corpus) / "jobshop" / (name + ".txt")), failures);
    };
    using enum DispatchRule;
    for (const auto& [name, rule, makespan, finishes] : {std::tuple{"ft06", spt, 88, 316},
                                                         {"ft06", fifo, 65, 329},
                                                         {"ft10", spt, 1074, 8343},
                                                         {"ft10", fifo, 1184, 9782},
                                                         {"ft10", lpt, 1295, 11034}}) {
        CAPTURE(name, rule);
        ShopRun run = run_under(benchmark(name), rule, {Objective::flow});
        CHECK(finished_at(run) == makespan);
        CHECK(run.objective() / run.scale().ticks_per_unit() * static_cast<double>(run.shop().jobs.size()) ==
              Approx(finishes));
    }
    for (const auto& [name, often, seldom] : {std::tuple{"la01", 964, 742},
                                              {"la16", 1468, 1162},
                                              {"ft10", 1503, 1189},
                                              {"orb01", 1693, 1363},
                                              {"abz5", 1876, 1457},
                                              {"ta01", 1995, 1571}}) {
        CAPTURE(name);
        CHECK(makespans_of(benchmark(name, {{"mtbf", 300}, {"mttr", 30}}), 5000, lrm).agrees_with(often, 1));
        CHECK(
            makespans_of(benchmark(name, {{"mtbf", 2000}, {"mttr", 50}}), 5000, lrm).agrees_with(seldom, 1));
    }
}

}  // namespace tokenrace::test
