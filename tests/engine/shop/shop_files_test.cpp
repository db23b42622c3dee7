#include "tests/engine/shop/fixtures.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::test {
namespace {

LoadedModel sheet(const std::string& text, const Parameters& overrides = {}) {
    return read_model({"shop", text}, overrides);
}

std::string refusal_of(const std::string& text) {
    try {
        static_cast<void>(sheet(text));
    } catch (const InputError& error) {
        return error.what();
    }
    return "accepted";
}

std::string route_text(const Shop& shop, const Route& route) {
    if (route.kind == Route::Kind::operation) return shop.operations[route.operation].name;
    const std::string sign = route.kind == Route::Kind::sequence ? " -> "
                             : route.kind == Route::Kind::choice ? " | "
                                                                 : " & ";
    std::string text;
    for (const Route& part : route.parts) text += (text.empty() ? "(" : sign) + route_text(shop, part);
    return text + ")";
}

std::string first_route(const std::string& text) {
    const LoadedModel loaded = sheet(text);
    return route_text(loaded.shop->shop, loaded.shop->shop.jobs.at(0).route);
}

std::string with_route(const std::string& route) {
    return "format = 1\noperations = { cut = 1, \"de-burr part\" = 1, \"a|b\" = 1, pack = 1 }\n[jobs]\nj = "
           "\"" +
           route + "\"\n";
}

const std::string kHeader = "job,operation,machine,duration,mtbf,mttr\n";

}  // namespace

TEST_CASE("routes are read as written") {
    CHECK(first_route(with_route("cut->(de-burr part|'a|b') → ((pack) & cut)")) ==
          "(cut -> (de-burr part | a|b) -> (pack & cut))");
}

TEST_CASE("a bad route is refused with its line and cause") {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"cut -> pakc", "names 'pakc', which is not an operation. Did you mean 'pack'?"},
        {"cut -> (pack | cut", "has an unclosed bracket at \"(pack | cut\""},
        {"cut) -> pack", "closes a bracket that is not open"},
        {"cut -> pack | cut", "mixes -> and |"},
        {"cut ->", "lacks an operation at its end"},
        {"cut (pack)", "lacks one of ->, | and &"},
        {"'cut", "has an unclosed quote"},
        {" ", "is empty"},
        {std::string(300, '('), "nests past the limit of 200"}};
    for (const auto& [route, cause] : cases)
        CHECK_THAT(refusal_of(with_route(route)), mentions("shop:4: the route of job 'j' " + cause));
}

TEST_CASE("a bad shop file is refused with its line and cause") {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"resources.m = { mtbf = 5 }", "resource 'm' can fail and is never repaired"},
        {"resources.m = { mttr = 5 }", "resource 'm' has a repair but no failure"},
        {"resources.m = { mtbf = 0, mttr = 1 }", "resource 'm' has mtbf = 0; it must be more than 0"},
        {"resources.m = { mtbf = 1, failure_rate = 1 }", "resource 'm' may have only one of"},
        {"resources.m = { cuont = 1 }", "resource 'm' has the unknown key 'cuont'. Did you mean 'count'?"},
        {"resources.m = -1", "resource 'm' has the count -1"},
        {"operations.y = { duration = 1, needs = 'mil' }",
         "operation 'y' needs 'mil', which is not a resource. Did you mean 'mill'?"},
        {"operations.y = { duration = 1, needs = ['mill', '2*mill'] }",
         "operation 'y' needs 3 of 'mill', and the shop has 2"},
        {"operations.y = { needs = 'mill' }", "operation 'y' has no 'duration'"},
        {"operations.y = -1", "operation 'y' has the duration -1"},
        {"tasks.t = { jobs = ['k'] }", "task 't' lists 'k', which is not a job"},
        {"buffers = 'some'", "'buffers' is \"some\""}};
    const std::string start = "resources.mill = 2\noperations.x = 1\njobs.j = 'x'\n";
    for (const auto& [line, cause] : cases)
        CHECK_THAT(refusal_of(start + line), mentions("shop:4: " + cause));
    CHECK_THAT(refusal_of(start + "resources.m = { count = 60, mtbf = 9, mttr = 1 }\njobs.k = "
                                  "'y'\noperations.y = { duration = 1, needs = '30*m' }"),
               mentions("passes the limit"));
}

TEST_CASE("a table gives the same shop however a spreadsheet saves it") {
    const Model expected = sheet(kHeader + "a,cut,saw,1.5,1200,30\na,drill,press,2,,\nb,cut,saw,3,,\n").model;
    const auto timing_of = [&](const std::string& name) {
        return std::ranges::find(expected.transitions, name, &Transition::name)->timing.parameters[0];
    };
    CHECK(timing_of("a.cut") == 1.5);
    CHECK(timing_of("saw.fail") == 1.0 / 1200);
    CHECK(timing_of("saw.repair") == 1.0 / 30);
    for (const std::string text :
         {"Job;Operation;Machine;Duration;MTBF;MTTR\na;cut;saw;1,5;1.200;30\na;drill;press;2;;\nb;cut;saw;3;;"
          "\n",
          "sep=;\nWeek 12, plan \"B;;;\n;;;\nJOB;OP;Resource;Time;MTTF;MTTR;\na;cut;saw;1,5;1 "
          "200;30;\n;;;\n;drill;press;2;-;n/a\nb;cut;SAW;3",
          "mttr\tmtbf\tProcessing_Time\tmachine\toperation\tjob\n30\t1.2e3\t1."
          "5\tsaw\tcut\ta\n\t\t2\tpress\tdrill\ta\n30\t1200\t3\tsaw\tcut\tb\n",
          ",job, operation ,machine,Duration (min),MTBF [h],mttr_s\n,\"a\", \"cut\" "
          ",saw,\"1.5\",20,\"1,800\"\n,a,drill,press,2\n,b,cut,saw,3\n,Total,,,6.5\n"}) {
        CAPTURE(text);
        const LoadedModel loaded = sheet(text);
        CHECK(loaded.model == expected);
        CHECK(loaded.warnings.empty());
    }
}

TEST_CASE("rows become routes") {
    CHECK(first_route(kHeader + "a,cut,saw,1\nb,x,saw,1\na,turn,l1,1\na,turn,l2,2\na,cut,saw | laser,1\n") ==
          "(cut -> (turn@l1 | turn@l2) -> (cut@saw | cut@laser))");
    CHECK(first_route(kHeader + "a,cut,saw,1\na,cut,saw,2\n") == "(cut -> cut)");
    CHECK(first_route(kHeader + "a,20,m1,1\na,100,m2,1\na,3,m3,1\n") == "(3 -> 20 -> 100)");
    CHECK(first_route(
              "job,step,operation,machine,duration\na,2,paint,booth,1\na,1,cut,saw,1\na,2,label,,1\n") ==
          "(cut -> (paint & label))");
}

TEST_CASE("a table's figures can be set") {
    const LoadedModel loaded =
        sheet("job,operation,machine,duration,qty,notes\na,cut,saw + worker,1,4,x\n",
              {{"saw.count", 2}, {"saw.mtbf", 50}, {"saw.mttr", 2}, {"a.lot_size", 3}, {"buffers", 0}});
    const Shop& shop = loaded.shop->shop;
    CHECK(shop.resources.at(0).count == 2);
    CHECK(shop.resources.at(0).reliability.uptime == exponential_time(50));
    CHECK(shop.operations.at(0).needs.size() == 2);
    CHECK(shop.jobs.at(0).executions == 4);
    CHECK(shop.jobs.at(0).lot_size == 3);
    CHECK_FALSE(shop.has_buffers);
    CHECK_THAT(loaded.warnings.at(0), mentions("shop:1: ignoring the column 'notes'"));
    CHECK(sheet(kHeader + "a,x,S\u00E4ge,1\na,y,Sa\u0308ge,1").warnings.size() == 1);
    CHECK(sheet(kHeader + "a,x,saw1,1\na,y,\uFF53aw\uFF11,1").warnings.size() == 1);
    CHECK_THAT(sheet(kHeader + "a,x,Saw 1,1\na,y,saw-1,1").warnings.at(0),
               mentions("'Saw 1' and 'saw-1' are read as two machines"));
}

TEST_CASE("a routing sheet's own headers are read, and what is left out is said") {
    const LoadedModel loaded = sheet(
        "Part No.;Op No.;Work Centre;Setup (min);Run time (min);MTBF (h);MTTR (h)\n"
        "a;10;lathe 1;5;3;8;1\na;20;lathe 1/lathe 2;5;3\n",
        {{"lathe 1.mtbf", 16}});
    CHECK(loaded.shop->shop.resources.at(0).reliability.uptime == exponential_time(960));
    CHECK(loaded.parameters.at("lathe 1.mttr") == 1);
    CHECK_THAT(loaded.warnings.front(), mentions("setup times are not modelled"));
    CHECK_THAT(loaded.warnings.back(), mentions("'lathe 1/lathe 2' is read as a machine of its own"));
}

TEST_CASE("a machine of a TOML shop takes --set, and one that is not used is pointed out") {
    const std::string text =
        "resources = { saw = 1, spare = 1 }\noperations.cut = { duration = 1, needs = 'saw' }\njobs.a = "
        "'cut'\n";
    const LoadedModel loaded = sheet(text, {{"saw.count", 2}, {"saw.mtbf", 50}, {"saw.mttr", 4}});
    const ShopResource& saw = loaded.shop->shop.resources.at(0);
    CHECK(saw.count == 2);
    CHECK(saw.reliability.uptime == exponential_time(50));
    CHECK(saw.reliability.repair == exponential_time(4));
    CHECK_THAT(loaded.warnings.at(0), mentions("no operation needs the resource 'spare'"));
    CHECK_THROWS_WITH(sheet(text, {{"saw.mtbf", 50}}), mentions("without a finite mttr"));
}

TEST_CASE("a bad table is refused with its line and cause") {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"title\njob,operation,machine,durtion\na,x,m,1\n", "shop:2: the header has no 'duration' column"},
        {"job,job,operation,machine,duration\n", "shop:1: the columns 'job' and 'job' both give the job"},
        {kHeader, "shop:1: the table has no rows"},
        {kHeader + "a,\"x\ny\",m,1\n\na,y,m,1O\n",
         "shop:5: column 'duration' has \"1O\", which is not a number"},
        {kHeader + "a,x,m\x03,1\n", "shop:2: the cell \"m?\" holds a control character"},
        {"operations = { \"a\\u0003\" = 1 }\n", "shop:1: the name 'a' holds a control character"},
        {"job,operation,where,how long\n", "no 'machine' or 'duration' column"},
        {kHeader + "a,x,m,-1\n", "shop:2: column 'duration' has \"-1\", which is negative"},
        {kHeader + "a,x,m,nan\n", "shop:2: column 'duration' has \"nan\", which is not a number"},
        {kHeader + "a,x,m\n", "shop:2: column 'duration' is empty"},
        {kHeader + "a,x,m,1,5,100,2\n", "shop:2: the row has 7 cells and the header has 6"},
        {kHeader + "a,\"x,m,1\n", "shop:2: a cell has an unclosed quote"},
        {kHeader + "a,x,m,1,50\n", "shop:2: machine 'm' has an MTBF and no MTTR"},
        {kHeader + "a,x,m,1,0,1\n", "shop:2: machine 'm' has an MTBF of 0"},
        {kHeader + "a,x,m,1,50,2\na,y,m,1,60,2\n",
         "shop:3: column 'mtbf' has \"60\", but line 2 gives 'm' another value"},
        {kHeader + "a,x,m,1\nChecked by,,,1\n", "shop:3: column 'operation' is empty"},
        {"job;operation;machine;duration\na;x;m;1,500\n",
         "shop:2: column 'duration' has \"1,500\", which could be 1500 or 1.500"},
        {"job,operation,machine,duration (min),mtbf (shifts)\na,x,m,1\n",
         "shop:1: cannot convert 'mtbf (shifts)'"}};
    for (const auto& [text, message] : cases) CHECK_THAT(refusal_of(text), mentions(message));
}

}  // namespace tokenrace::test
