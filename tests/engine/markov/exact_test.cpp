#include <fmt/format.h>

#include <random>

#include "engine/markov/elimination.hpp"
#include "engine/markov/exact_measures.hpp"
#include "engine/markov/stationary.hpp"
#include "engine/markov/tangible_chain.hpp"
#include "engine/net/marking_expressions.hpp"
#include "io/text/files.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {
namespace {

Net measured_net(const std::string& name, const Parameters& overrides) {
    return net_from(read_file(source_path("scenarios/measures/" + name + ".toml")), overrides);
}

Expression over(const Net& net, const std::string& text) {
    return parse_marking_expression(text, index_places(net.model()));
}

Bounded mean_of_text(const Net& net, const std::string& text, std::optional<double> at = {}) {
    return exact_means(net, std::array{NetQuantity{over(net, text)}}, at, {}).values[0];
}

Bounded throughput_of(const Net& net, TransitionId t) {
    return exact_means(net, std::array{NetQuantity{{}, t}}, {}, {}).values[0];
}

Bounded chance_of(const Net& net, const std::string& text, double by, const std::string& before = "0") {
    return exact_chance(net, {over(net, text), over(net, before)}, by, false, {}).value;
}

/// The bounds are tight, and hold `right`, which is known to a relative `digits`.
void check_bounds(const Bounded& found, double right, double digits = 1e-15, double width = 1e-7) {
    CAPTURE(fmt::format("{} in [{}, {}], against {}", found.value, found.lower, found.upper, right));
    CHECK(found.lower <= right + digits * std::abs(right));
    CHECK(found.upper >= right - digits * std::abs(right));
    CHECK(found.error() <= width * std::abs(right));
}

Net queue_net(double arrivals, double service, const std::string& guard, int tokens = 0) {
    return net_from(
        fmt::format("[places]\nq = {}\n[transitions]\n"
                    "arrive = {{ out = 'q', rate = {}, guard = '{}' }}\n"
                    "serve = {{ in = 'q', rate = {}, servers = 1 }}\n",
                    tokens, arrivals, guard, service));
}

/// Machines that block after service, with an endless supply. `q` counts the parts that have left the machine
/// before and not yet left this one's service; one more than there is room for blocks the machine before.
Net flow_line(int machines, int buffer) {
    Model model;
    for (int i = 1; i < machines; ++i) model.add_place(fmt::format("q{}", i));
    std::string blocked = "0";
    for (int i = machines; i-- > 0;) {
        Transition work{fmt::format("m{}", i), {}, {}, {Law::exponential, {1}}, {}, {}, 1};
        if (i > 0) work.inputs = {{static_cast<PlaceId>(i - 1)}};
        if (i + 1 < machines) {
            work.outputs = {{static_cast<PlaceId>(i)}};
            blocked = fmt::format("(#q{} + {} > {})", i + 1, blocked, buffer + 1);
            work.expressions.guard = "not " + blocked;
        }
        model.add_transition(work);
    }
    return Net(model);
}

}  // namespace

TEST_CASE("Kanban has the published states and throughputs") {
    const auto [cards, states, right] = GENERATE(table<double, std::size_t, double>(
        {{1, 160, 0.092584634633}, {2, 4600, 0.17387170618}, {3, 58'400, 0.23307116601}}));
    const ExactMeans means =
        exact_means(measured_net("kanban", {{"N", cards}}), std::array{NetQuantity{{}, 0}}, {}, {});
    CHECK(means.states == states);
    check_bounds(means.values[0], right, 5e-11);
}

TEST_CASE("the tandem queue has the published long-run, transient and first-passage values") {
    const auto [c, long_run, early, first_full, all_full] =
        GENERATE(table<int, double, double, double, double>(
            {{5, 5.67924996, 3.5766675923, 0.33526056186, 0.84379069626},
             {31, 31.815003885, 24.445049996, 0.11644157192, 2.0613965092e-9}}));
    const Net net = measured_net("tandem", {{"c", c}});
    check_bounds(mean_of_text(net, "#q1 + #q2"), long_run, 1e-9);
    check_bounds(mean_of_text(net, "#q1 + #q2", 0.2), early, 5e-11);
    check_bounds(chance_of(net, fmt::format("#q1 == {}", c), 0.2), first_full, 5e-11);
    check_bounds(chance_of(net, fmt::format("#q1 == {0} and #q2 == {0} and #ph == 1", c), 1000), all_full,
                 1e-10);
}

TEST_CASE("the FMS loses its vanishing markings and has the published productivity") {
    const auto [n, states, right] =
        GENERATE(table<double, std::size_t, double>({{1, 54, 13.853128336}, {2, 810, 29.1546988}}));
    const Net net = measured_net("fms", {{"n", n}});
    std::vector<NetQuantity> all;
    for (TransitionId t = 0; t < net.transition_count(); ++t) all.push_back({{}, t});
    const ExactMeans means = exact_means(net, all, {}, {});
    CHECK(means.states == states);
    BoundedSum sum;
    for (const auto& [t, price] : {std::pair{0, 400}, {1, 600}, {2, 100}, {3, 1100}})
        sum.add(price, means.values[t]);
    check_bounds(sum.result(), right, 2e-9);
    REQUIRE(net.name(12) == "tP1j");
    check_bounds(means.values[12], 0.2 * means.values[0].value, 1e-12);
}

TEST_CASE("flow lines have the throughputs of Hillier and Boling") {
    const auto [machines, buffer, right] = GENERATE(table<int, int, double>({{3, 0, 22.0 / 39},
                                                                             {3, 1, 0.67046615832},
                                                                             {3, 3, 0.77671153251},
                                                                             {5, 0, 0.48579812157},
                                                                             {5, 1, 0.60758328611},
                                                                             {5, 3, 0.72994794102}}));
    check_bounds(throughput_of(flow_line(machines, buffer), 0), right, 2e-11);
}

TEST_CASE("tiny probabilities are right in relative terms") {
    for (const int top : {10, 100, 900}) {
        check_bounds(chance_of(queue_net(1, 2, "1", 1), fmt::format("#q == {}", top), HUGE_VAL, "#q == 0"),
                     1 / (std::ldexp(1, top) - 1));
    }
    for (const auto& [c, right] : {std::pair{8, 5.6023636e-6}, {14, 1.1389311e-9}, {20, 2.9901872e-13}}) {
        const Net net =
            net_from(fmt::format("[places]\nq1 = 0\nq2 = 1\n[transitions]\n"
                                 "a = {{ out = 'q1', rate = 3, guard = '#q1 < {}' }}\n"
                                 "b = {{ in = 'q1', out = 'q2', rate = 2, servers = 1 }}\n"
                                 "c = {{ in = 'q2', rate = 6, servers = 1 }}\n",
                                 c));
        check_bounds(chance_of(net, fmt::format("#q2 == {}", c), HUGE_VAL, "#q2 == 0"), right, 5e-8);
    }
    const Net open = net_from(
        "[places]\nq1 = 1\nq2 = 0\n[transitions]\na = { out = 'q1', rate = 0.1 }\n"
        "b = { in = 'q1', out = 'q2', rate = 0.45, servers = 1 }\n"
        "c = { in = 'q2', rate = 0.45, servers = 1 }\n");
    check_bounds(chance_of(open, "#q1 + #q2 == 20", HUGE_VAL, "#q1 + #q2 == 0"), 5.9511215e-12, 5e-8);
    check_bounds(chance_of(open, "#q1 + #q2 == 30", HUGE_VAL, "#q1 + #q2 == 0"), 2.6342557e-18, 5e-8);
    for (const auto& [n, right] : {std::pair{3, 7.4265500e-6}, {5, 5.3436306e-10}}) {
        const Net net =
            net_from(fmt::format("[places]\na = {0}\nb = {0}\nc = {0}\n[transitions]\n"
                                 "fa = {{ in = 'a', rate = 0.001 }}\nfb = {{ in = 'b', rate = 0.0015 }}\nfc "
                                 "= {{ in = 'c', rate = 0.002 }}\n"
                                 "ra = {{ out = 'a', rate = 1, guard = '#a < {0}' }}\n"
                                 "rb = {{ out = 'b', rate = 1, guard = '#a == {0} and #b < {0}' }}\n"
                                 "rc = {{ out = 'c', rate = 1, guard = '#a + #b == 2*{0} and #c < {0}' }}\n",
                                 n));
        check_bounds(chance_of(net, "min(#a, #b, #c) == 0", 100), right, 5e-8);
    }
    // Forty arrivals within a time of 0.01, which is far in the tail of the Poisson law.
    double tail = 0;
    for (int k = 40; k < 50; ++k) tail += std::exp(k * std::log(0.01) - 0.01 - std::lgamma(k + 1));
    check_bounds(chance_of(queue_net(1, 0, "1"), "#q == 40", 0.01), tail, 1e-12);
}

TEST_CASE("a long queue neither overflows nor underflows") {
    check_bounds(mean_of_text(queue_net(1, 2, "#q < 5000"), "#q"), 1);
    check_bounds(mean_of_text(queue_net(1, 2, "#q < 5000"), "#q == 800"), std::ldexp(1, -801));
    check_bounds(mean_of_text(queue_net(2, 1, "#q < 5000"), "5000 - #q"), 1);
    check_bounds(mean_of_text(queue_net(1, 1, "#q < 50000"), "#q"), 25'000);
    // From none to K customers takes 2^(K + 1) - K - 2 when service is twice as fast as arrivals.
    const Net net = queue_net(1, 2, "1");
    check_bounds(exact_time_to(net, {over(net, "#q == 60"), {}}, {}).value, std::ldexp(1, 61) - 62);
}

TEST_CASE("stiff rates are survived") {
    const std::string text =
        "[parameters]\nroom = 1\n[places]\nup = 1\nq = 0\n[transitions]\n"
        "fail = { in = 'up', rate = 1e-6 }\nmend = { out = 'up', inhibit = 'up', rate = 3e-6 }\n"
        "fill = { out = 'q', rate = 1e4, guard = '#q < room' }\n"
        "drain = { in = 'q', rate = 2e4, servers = 1 }\n";
    check_bounds(mean_of_text(net_from(text), "#up"), 0.75);
    check_bounds(mean_of_text(net_from(text), "#up", 1e5), 0.75 + 0.25 * std::exp(-0.4), 1e-15, 1e-4);
    // Too many states to square the matrix, and too many steps to take: the chain settles and then drains.
    const Net queue = queue_net(1, 0.5, "#q < 1500");
    check_bounds(mean_of_text(queue, "1500 - #q", 1e7), 1, 1e-15, 1e-3);
}

TEST_CASE("closed classes are weighed by the chance of ending in each") {
    const Net net = net_from(R"toml(
        [places]
        start = 1
        left = 0
        a = 0
        b = 0
        [transitions]
        stop = { in = "start", out = "left", rate = 1 }
        go = { in = "start", out = "a", rate = 3 }
        ab = { in = "a", out = "b", rate = 2 }
        ba = { in = "b", out = "a", rate = 1 })toml");
    const ExactMeans means = exact_means(net, std::array{NetQuantity{over(net, "#b")}}, {}, {});
    CHECK(means.closed_classes == 2);
    CHECK(means.dead_classes == 1);
    check_bounds(means.values[0], 0.5);
    check_bounds(chance_of(net, "#b > 0", HUGE_VAL), 0.75);
    CHECK(chance_of(net, "#b > 1", HUGE_VAL).upper == 0);
    CHECK(chance_of(net, "#start == 0", HUGE_VAL).lower == 1);
    CHECK(exact_time_to(net, {over(net, "#b > 0"), {}}, {}).value.value == HUGE_VAL);
    check_bounds(exact_time_to(net, {over(net, "#start == 0"), {}}, {}).value, 0.25);
}

TEST_CASE("immediate transitions may loop, go by rank, and must not trap") {
    const std::string text = R"toml(
        [parameters]
        way_out = 1
        [places]
        idle = 1
        made = 0
        checked = 0
        [transitions]
        make = { in = "idle", out = "made", rate = 2 }
        outranked = { in = "made", out = "idle", priority = 9 }
        check = { in = "made", out = "checked", law = "constant(0)" }
        dither = { read = "checked", weight = 2 }
        again = { in = "checked", out = "made", weight = 3 }
        pass = { in = "checked", out = "idle", weight = "way_out" })toml";
    const Net net = net_from(text);
    CHECK(throughput_of(net, 1).upper == 0);
    check_bounds(throughput_of(net, 2), 8, 1e-14);
    check_bounds(throughput_of(net, 3), 4, 1e-14);
    check_bounds(chance_of(net, "#checked > 0", 1), 1 - std::exp(-2));
    CHECK_THROWS_WITH(throughput_of(net_from(text, {{"way_out", 0}}), 0),
                      mentions("trap of immediate transitions") && mentions("'check', 'dither', 'again'"));
}

TEST_CASE("a state space past the limit is refused, and an open queue at once") {
    const std::array quantities{NetQuantity{{}, 0}};
    CHECK_THROWS_WITH(exact_means(queue_net(1, 2, "1"), quantities, {}, {.max_states = 100'000}),
                      mentions("past --max-states (100000), and place 'q' keeps growing"));
    CHECK(exact_means(queue_net(1, 2, "#q != 9000"), quantities, {}, {}).states == 9001);
    CHECK_THROWS_WITH(exact_means(measured_net("kanban", {}), quantities, {}, {.max_states = 4599}),
                      mentions("past --max-states (4599)"));
}

TEST_CASE("the bounds of the iteration hold in every state, even when it stops early") {
    std::mt19937 random(3);
    int proved = 0;
    for (int trial = 0; trial < 40; ++trial) {
        const Row size = static_cast<Row>(20 + random() % 200);
        const auto rate = [&] { return std::pow(10.0, -static_cast<double>(random() % (1 + trial % 7))); };
        SparseRows rates;
        for (Row row = 0; row < size; ++row) {
            rates.add((row + 1) % size, rate());
            for (int k = 0; k < 2; ++k) rates.add(static_cast<Row>(random() % (row + 1)), rate());
            rates.end_row();
        }
        const BoundedVector right =
            stationary_by_elimination(rates, elimination_order(rates, HUGE_VAL).value());
        const BoundedVector found = stationary_by_iteration(rates, trial % 2 == 0 ? 0.1 : 1e-8, 1000);
        proved += found.values.empty() ? 0 : 1;
        for (Row row = 0; row < found.values.size(); ++row)
            REQUIRE(std::abs(found.values[row] - right.values[row]) <= found.errors[row] + right.errors[row]);
    }
    CHECK(proved >= 36);
}

}  // namespace tokenrace::test
