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

}  // namespace tokenrace::test
