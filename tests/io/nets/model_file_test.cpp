// Our own TOML, its expressions, its encodings and its limits.
#include <filesystem>

#include "io/output/csv.hpp"
#include "io/text/files.hpp"
#include "tests/io/nets/reading.hpp"

namespace tokenrace::test {
namespace {

using Refusals = std::vector<std::pair<std::string, std::string>>;

/// The transition `t` is on line 7.
std::string with_transition(const std::string& fields) {
    return "[parameters]\nparts = 5\n[places]\nrobot = 2\ndone = 0\n[transitions]\nt = { " + fields + " }\n";
}

std::string widened(std::u16string_view text, std::size_t width, bool big_endian) {
    std::string bytes;
    for (const char16_t unit : text) {
        std::string wide{static_cast<char>(unit & 0xFF), static_cast<char>(unit >> 8)};
        wide.resize(width);
        bytes += big_endian ? std::string(wide.rbegin(), wide.rend()) : wide;
    }
    return bytes;
}

TEST_CASE("a model file is read in the order of its declarations") {
    const std::string text = R"x(format = 1
name = "cell"
require = ["busy + stuck <= 2", "raw - done >= -parts"]
[parameters]
parts = 5
life = "parts - 1"
[places]
raw = "parts"
robot = 2
busy = 0
stuck = 0
done = 0
[transitions]
load = { in = "raw + robot", out = "busy", inhibit = "stuck", delay = 2 }
jam = { in = "busy", out = { stuck = 2 }, rate = "1/10", servers = 1 }
clear = { in = ["stuck", "stuck"], read = "robot", law = "weibull(1.5, life)", weight = 3, priority = 2 }
[goal]
exactly = "2*robot + parts*done"
)x";
    const Model expected{
        "cell",
        {{"raw", 7}, {"robot", 2}, {"busy", 0}, {"stuck", 0}, {"done", 0}},
        {{"load", {{0, 1}, {1, 1}}, {{2, 1}}, {Law::delay, {2}}, {}, {{3, 1}}},
         {"jam", {{2, 1}}, {{3, 2}}, {Law::exponential, {0.1}}, {}, {}, 1},
         {"clear", {{3, 2}}, {}, {Law::weibull, {1.5, 6}}, {{1, 1}}, {}, kUnlimitedServers, 3, 2}},
        {Goal::Kind::exactly, {{1, 2}, {4, 7}}},
        {{{{2, 1}, {3, 1}}, Constraint::Relation::at_most, 2},
         {{{0, 1}, {4, -1}}, Constraint::Relation::at_least, -7}}};
    CHECK(load_text(text, {{"parts", 7}}).model == expected);
    CHECK_THAT(refusal_of(text, {{"prats", 7}}), mentions("Did you mean 'parts'?"));
}

TEST_CASE("a wrong transition is refused with its line and the cause") {
    for (const auto& [fields, cause] :
         Refusals{{"in = 'robto'", "takes from 'robto', which is not a place. Did you mean 'robot'?"},
                  {"out = { dne = 1 }", "Did you mean 'done'?"},
                  {"dealy = 1", "unknown key 'dealy'. Did you mean 'delay'?"},
                  {"delay = -1", "a negative delay (-1)"},
                  {"rate = -0.5", "a negative rate (-0.5)"},
                  {"delay = inf", "not finite"},
                  {"delay = nan", "not a number"},
                  {"delay = true", "not a number"},
                  {"delay = '2*prts'", "Did you mean 'parts'?"},
                  {"delay = '1,5'", "cannot be read from ',5'"},
                  {"delay = '1/(parts - 5)'", "divides by zero"},
                  {"delay = 'max(sqrt(-1), 1)'", "has no value"},
                  {"delay = 1, rate = 1", "only one of"},
                  {"law = 'wiebull(1, 2)'", "Did you mean 'weibull'?"},
                  {"law = 'uniform(1)'", "must be written uniform(a, b)"},
                  {"law = 'uniform(3, 1)'", "needs 0 <= a <= b"},
                  {"law = 'erlang(1.5, 1)'", "a whole number of stages"},
                  {"in = '1.5*robot'", "not a whole number"},
                  {"in = '-robot'", "less than 0"},
                  {"in = 'robot + 1'", "multiplies no place"},
                  {"in = '(robot)*done'", "multiplies or divides by a place"},
                  {"in = '2147483648*robot'", "past the limit of 2147483647 tokens"},
                  {"inhibit = '0*robot'", "the least is 1"},
                  {"servers = 0", "less than 1"},
                  {"weight = -1", "negative weight"}}) {
        CHECK_THAT(refusal_of(with_transition(fields)), mentions("f:7: transition 't' ") && mentions(cause));
    }
}

TEST_CASE("a wrong model file is refused with the cause") {
    const std::string net = with_transition("");
    for (const auto& [text, cause] :
         Refusals{{" \n", "f: the file is empty"},
                  {"format = 2\n" + net, "f:1: this version of tokenrace reads format = 1 only"},
                  {"[place]\na = 1\n", "f:1: the model has the unknown key 'place'. Did you mean 'places'?"},
                  {"[places]\na = 1\n", "no [transitions] table"},
                  {"[places]\na = 1\na = 2\n", "f:3: not valid TOML"},
                  {"[places]\na = -1\n", "f:2: place 'a' starts with -1"},
                  {"[places]\n\"a\\u001b\" = 1\n", "f:2: the name 'a' holds a control character"},
                  {"require = ['robot < 2']\n" + net, "needs one of <=, >= and =="},
                  {net + "[goal]\n", "f:8: the goal needs exactly one of"},
                  {net + "[goal]\nat_least = 'done'\ndeadlock = true\n", "exactly one of"},
                  {net + "[goal]\natleast = 'done'\n", "Did you mean 'at_least'?"}}) {
        CHECK_THAT(refusal_of(text), mentions(cause));
    }
}

TEST_CASE("arithmetic follows the usual rules") {
    const Parameters known{{"n", 4}, {"set-up", 10}};
    for (const auto& [text, value] : std::vector<std::pair<std::string, double>>{
             {"1 + 2*3", 7},
             {"(1 + 2)*3", 9},
             {"8/4/2", 1},
             {"8 - 4 - 2", 2},
             {"2^3^2", 512},
             {"-2^2", -4},
             {"2^-1", 0.5},
             {"1e-3*1E+3", 1},
             {"n-1", 3},
             {"set-up-n", 6},
             {"max(n, 2*3) - Min (1, 2)", 5},
             {"exp(log(n))", 4},
             {"floor(2.5) + ceil(2.5) + round(2.4) + abs(-1) + sqrt(n) + pow(2, 3)", 18}}) {
        CAPTURE(text);
        CHECK(evaluate(text, known) == Approx(value).epsilon(1e-14));
    }
    for (const char* text :
         {"", "1 +", "(1", "1)", "2 3", "nan", "1e999", "inf - inf", "sin(1)", "max(1)", "'n"}) {
        CAPTURE(text);
        CHECK_THROWS_AS(evaluate(text, known), InputError);
    }
}

TEST_CASE("sums name places with spaces, signs and any script") {
    const PlaceIndex places{{"raw part", 0}, {"a-b", 1},  {"a", 2}, {"b", 3},
                            {"x+y's", 4},    {"机床", 5}, {"n", 6}};
    const Parameters known{{"n", 4}};
    CHECK(parse_sum("2*raw part + a-b", places, known) == Arcs{{0, 2}, {1, 1}});
    CHECK(parse_sum("3*'x+y''s' + 机床", places, known) == Arcs{{4, 3}, {5, 1}});
    CHECK(parse_sum("n*n", places, known) == Arcs{{6, 4}});
    CHECK(parse_sum("3*n*(a + 2*b)/6", places, known) == Arcs{{2, 2}, {3, 4}});
    CHECK(parse_constraint("a + 1 <= b", places, known) ==
          Constraint{{{2, 1}, {3, -1}}, Constraint::Relation::at_most, -1});
}

TEST_CASE("a file means the same however it was saved") {
    const std::string clean = "[places]\n\"café\" = 1\n[transitions]\nt = { in = \"café\" }\n";
    const std::u16string wide = u"[places]\r\n\"café\" = 1\r\n[transitions]\r\nt = { in = \"café\" }\r\n";
    std::vector<std::string> saved{"\xEF\xBB\xBF" + clean, clean + "\x1A", clean + std::string(100, '\0'),
                                   "[places]\r\"café\"\t=\t1\r\r[transitions]\rt = { in = \"café\" }"};
    for (const std::size_t width : {2, 4}) {
        for (const bool big_endian : {false, true}) {
            saved.push_back(widened(wide, width, big_endian));
            saved.push_back(widened(u"\uFEFF" + wide, width, big_endian));
        }
    }
    for (const std::string& bytes : saved) {
        CAPTURE(bytes);
        CHECK(load_text(bytes).model == load_text(clean).model);
        CHECK(load_text(bytes).warnings.empty());
    }
    const LoadedModel western =
        load_text("[places]\n\"caf\xE9\" = 1\n[transitions]\nt = { in = \"caf\xE9\" }\n");
    CHECK(western.model == load_text(clean).model);
    CHECK_THAT(warnings_of(western), mentions("f:2: the text is not UTF-8 and is read as Windows-1252"));
}

TEST_CASE("XML is read in the encoding that it declares") {
    const auto file = [](const std::string& encoding, const std::string& name) {
        return "<?xml version='1.0' encoding='" + encoding + "'?><pnml><net><place id='" + name +
               "'/></net></pnml>";
    };
    CHECK(load_text(file("windows-1251", "\xF6\xE5\xF5")).model.places.at(0).name == "цех");
    CHECK(load_text(file("Shift_JIS", "\x95\x5C")).model.places.at(0).name == "表");
    CHECK(load_text(file("ISO-8859-1", "é")).model.places.at(0).name == "é");
    CHECK(load_text(file("UTF-16", "é")).model.places.at(0).name == "é");
    CHECK_THAT(refusal_of(file("klingon", "\xF6")), mentions("the encoding 'klingon' is not known"));
}

TEST_CASE("what is not text is refused for what it is") {
    CHECK_THAT(refusal_of("PK\x03\x04...."), mentions("a ZIP archive"));
    CHECK_THAT(refusal_of(std::string("[places]\nrobot = 1\0\n", 20)),
               mentions("f:2: the file holds a NUL byte"));
    CHECK_THAT(refusal_of("a\n\x81"), mentions("f:2: the bytes are not text in UTF-8 or Windows-1252"));
    CHECK_THAT(refusal_of("é\n\xE9"),
               mentions("f:2: the file starts as UTF-8 and has another encoding here"));
    CHECK_THAT(refusal_of("\xFF\xFE!"), mentions("not text in UTF-16LE"));
    CHECK_THAT(refusal_of("\xEF\xBB\xBF\xF4\x90\x80\x80"), mentions("not text in UTF-8"));
}

TEST_CASE("nesting stops at 200 levels") {
    const auto brackets = [](std::size_t depth) { return repeated("(", depth) + "1" + repeated(")", depth); };
    CHECK(evaluate(brackets(200), {}) == 1);
    CHECK_THROWS_WITH(evaluate(brackets(201), {}), mentions("limit of 200 levels"));
    CHECK_THROWS_WITH(evaluate(repeated("-", 100'000) + "1", {}), mentions("limit of 200 levels"));
    for (const std::string& deep : {"a = " + repeated("[", 201), "a = " + repeated("{b = ", 201),
                                    repeated("a.", 100'000) + "a = 1", "[" + repeated("a.", 100'000) + "a]",
                                    "[" + repeated("a.", 150) + "a]\n" + repeated("b.", 51) + "b = 1",
                                    "a = '''x''''\nb = [\"\\\"\", {" + repeated("c.", 199) + "c = 1}]",
                                    "<pnml>" + repeated("<a>", 200) + repeated("</a>", 200) + "</pnml>"}) {
        CHECK_THAT(refusal_of(deep), mentions("limit of 200 levels"));
    }
    const std::string dots = repeated("[{.", 300);
    CHECK(load_text("name = '" + dots + "' # " + dots + "\n" + with_transition("")).model.name == dots);
    CHECK(refusal_of("<pnml><net>" + repeated("<page>", 198) + repeated("</page>", 198) + "</net></pnml>") ==
          "accepted");
}

TEST_CASE("sizes stop at their limits") {
    std::string places;
    for (int i = 0; i < 100'000; ++i) places += fmt::format("pl p{}\n", i);
    CHECK_THAT(refusal_of(places + "pl last"),
               mentions("f:100001: the net is past the limit of 100000 places"));
    CHECK_THAT(refusal_of("a = [" + repeated("1,", 2'000'000)), mentions("limit of 2000000 values"));
    CHECK_THAT(refusal_of(repeated("[[a]]\n", 250'001)), mentions("limit of 250000 table headers"));
    CHECK_THAT(refusal_of(repeated("a.b = 1\n", 100'001)), mentions("limit of 100000 dots in keys"));
    CHECK(load_text("pl p (2147483647)").model.places[0].tokens == 2'147'483'647);
    CHECK_THAT(refusal_of("pl p (2148M)"), mentions("limit of 2147483647 tokens"));

    const TemporaryFolder folder;
    const std::string path = folder.write("large", "");
    std::filesystem::resize_file(path, (64 << 20) + 1);
    CHECK_THROWS_WITH(read_file(path), mentions("limit of 64 MB"));
}

TEST_CASE("a formula stays text in CSV") {
    CHECK(csv_line({"=1+1", "+x", "-x", "@x", " =x", "-1.5", "a\"b,"}) ==
          "'=1+1,'+x,'-x,'@x,' =x,-1.5,\"a\"\"b,\"\n");
}

}  // namespace
}  // namespace tokenrace::test
