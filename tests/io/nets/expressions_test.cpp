#include <random>

#include "engine/net/calendar.hpp"
#include "engine/net/marking_expressions.hpp"
#include "io/formats/model_writers.hpp"
#include "tests/io/nets/reading.hpp"

namespace tokenrace::test {
namespace {

const char* const kDepot = R"toml(
[parameters]
c = 3
[places]
q = 0
down = 0
stock = 4
sent = 0
"nuts and bolts" = 7
[transitions]
arrive = { out = "q", rate = 4, guard = "#q < c and #down == 0" }
serve = { in = "q", rate = "2*min(#q, c - 1)" }
ship = { in = { stock = "#stock" }, out = ["down", { sent = "#stock" }], guard = "#stock > 0", rate = 0.1 }
pick = { in = "sent", weight = "1/#q", inhibit = { down = "#nuts and bolts - 5" }, delay = 2 }
)toml";

std::string random_expression(std::mt19937& random, int depth) {
    const auto pick = [&](std::initializer_list<const char*> items) {
        return std::string(items.begin()[random() % items.size()]);
    };
    if (depth == 0) return pick({"#a", "#a-b", "#'x+y'", "2", "0", "0.5", "n"});
    const std::string left = random_expression(random, depth - 1);
    const std::string right = random_expression(random, static_cast<int>(random() % depth));
    if (random() % 4 == 0) return pick({"-", "abs", "floor", "0 + "}) + "(" + left + ")";
    if (random() % 8 == 0) return "(not " + left + ")";
    if (random() % 8 == 0) return fmt::format("if({}, {}, {})", left, right, random_expression(random, 1));
    const std::string sign = pick({"+", "-", "*", "/", "^", "<", "!=", ">=", "and", "or"});
    return fmt::format("(({}) {} ({}))", left, sign, right);
}

}  // namespace

TEST_CASE("conditions bind as they do in Python, and count as 1 or 0") {
    const std::vector<std::string> names{"a", "b", "set-up", "zero"};
    const std::vector<double> values{2, 3, 5, 0};
    for (const auto& [text, value] :
         std::initializer_list<std::pair<const char*, double>>{{"a < b", 1},
                                                               {"a!=b", 1},
                                                               {"a + 1 == b and set-up >= 5", 1},
                                                               {"not a < b", 0},
                                                               {"not(a > b) and not zero", 1},
                                                               {"1 or zero and zero", 1},
                                                               {"a > 1 && !(b > 4) || zero", 1},
                                                               {"(a < b) + (a <= 2) * 10", 11},
                                                               {"zero > 0 and 1/zero < 2", 0},
                                                               {"zero == 0 or 1/zero < 2", 1},
                                                               {"if(zero > 0, 1/zero, 7) - min(b, 9, a)", 5},
                                                               {"mod(set-up, b) - a-b", -3}}) {
        CAPTURE(text);
        CHECK(Expression(text, names)(values) == value);
    }
    for (const char* text : {"1/zero", "min(1, a/zero)", "a/zero > 1", "not a/zero", "if(a/zero, 1, 1)"}) {
        CAPTURE(text);
        const Expression expression(text, names);
        CHECK(std::isnan(expression(values)));
        CHECK(expression.why_undefined([&](std::uint32_t i) { return values[i]; }) == "divides by zero");
    }
    CHECK_THROWS_WITH(Expression("a = 1", names), mentions("Equality is written =="));
    CHECK_THROWS_WITH(Expression("0 < a < 3", names), mentions("chains comparisons"));
    CHECK_THROWS_WITH(Expression("2*zreo", names, {}, "an attribute"),
                      mentions("'zreo', which is not an attribute. Did you mean 'zero'?"));
}

TEST_CASE("an expression's text reads back with the same values") {
    Model model;
    for (const char* name : {"a", "a-b", "x+y"}) model.add_place(name);
    const PlaceIndex places = index_places(model);
    std::mt19937 random(5);
    for (int trial = 0; trial < 500; ++trial) {
        const std::string text = "#a + " + random_expression(random, 4);
        const Expression first = parse_marking_expression(text, places, {{"n", -3}});
        const std::string written = marking_expression_text(first, model);
        CAPTURE(text, written);
        const Marking marking{static_cast<Tokens>(random() % 3), static_cast<Tokens>(random() % 3), 2};
        const double value = first(marking);
        const double again = parse_marking_expression(written, places)(marking);
        CHECK((value == again || (std::isnan(value) && std::isnan(again))));
    }
}

TEST_CASE("guards, rates and weights read the marking before the firing") {
    const Model model = load_text(kDepot).model;
    CHECK(model.transitions[0].expressions.guard == "#q < 3 and #down == 0");
    CHECK(load_text(write_toml(model)).model == model);

    const Net net(model);
    const double per_unit = net.scale().ticks_per_unit();
    Marking marking{3, 0, 4, 0, 7};
    CHECK(!net.enabled(0, marking));
    CHECK(net.hazard(1, marking) * per_unit == Approx(4));
    CHECK(net.hazard(marking) * per_unit == Approx(4.1));
    net.fire(2, marking);
    CHECK(marking == Marking{3, 1, 0, 4, 7});
    CHECK(net.degree(3, marking) == 4);
    CHECK(net.weight(3, marking) == Approx(1.0 / 3));
    CHECK(net.degree(3, Marking{3, 2, 0, 4, 7}) == 0);
    CHECK(std::ranges::count(net.affected(2), 0) == 1);
    CHECK(std::ranges::count(net.affected(0), 2) == 0);
}

TEST_CASE("the marking graph follows guards and variable arcs") {
    // Up to 5 parts gather, and leave all at once while a lorry is left: 6 levels for each load so far.
    const std::string lorries = R"(
        places = { q = 0, lorry = 2, gone = 0 }
        goal = { exactly = "10*gone" }
        [transitions]
        ship = { in = ["lorry", { q = "#q" }], out = { gone = "#q" }, delay = 1 }
        arrive = { out = "q", guard = "#q < 5", delay = 1 })";
    const Json graph = call_on_text("inspect", lorries).json;
    CHECK(graph["unbounded"] == false);
    CHECK(graph["markings"] == 6 * (1 + 6 + 11));
    CHECK(graph["edges"] == 5 * (1 + 6 + 11) + 6 * (1 + 6));
    CHECK(graph["legal"] == 6 + 6 + 1);
    CHECK(graph["arcs"] == 4);
    CHECK(!graph.contains("robust_transitions"));

    const std::string source = "places = { q = 0, open = 1 }\ntransitions.t = { out = 'q', guard = ";
    CHECK(call_on_text("inspect", source + "'#open > 0' }").json["unbounded"] == true);
    // The guard is undefined at q = 0, which is never reached.
    const std::string ratio = "places.q = 1\ntransitions.t = { out = 'q', guard = '3/#q > 1' }";
    CHECK(call_on_text("inspect", ratio, {{"goal", "3*q"}}).json["legal"] == 3);
}

TEST_CASE("a bad value names the transition and the marking") {
    const Net net(load_text(kDepot).model);
    CHECK_THROWS_WITH(net.weight(3, Marking{0, 0, 0, 2, 7}),
                      "transition 'pick' has the weight \"1/#q\", which divides by zero at the marking "
                      "2*sent + 7*nuts and bolts");
    CHECK_THROWS_WITH(net.degree(3, Marking{0, 0, 0, 1, 4}),
                      mentions("which is -1 at the marking sent + 4*"));
    CHECK_THROWS_WITH(require_no_expressions(net, "a plan"), mentions("such as the guard of 'arrive'"));

    const std::string start = "[places]\nq = 1\n[transitions]\n";
    CHECK_THAT(refusal_of(start + "t = { guard = \"#qq > 0\" }"),
               mentions("f:4: transition 't' has the guard '#qq', which is not a place. Did you mean '#q'?"));
    CHECK_THAT(refusal_of(start + "t = { rate = \"2*q\" }"), mentions("Write #q for its tokens"));
    CHECK_THAT(refusal_of(start + "t = { delay = \"#q\" }"), mentions("reads the marking. Only a guard"));
    CHECK_THAT(refusal_of(start + "t = { in = \"#q*q\" }"), mentions("goes in a table"));
}

}  // namespace tokenrace::test
