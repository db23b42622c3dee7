// The tuned controller of shops as the program offers it: its report, its file and its checkpoints.
#include "io/text/files.hpp"
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {
namespace {

Json simulated(const std::string& shop, Options options) {
    options.emplace_back("runs", "300");
    return call("simulate", shop, options).json;
}

std::string failing_shop() {
    return source_path("scenarios/shops/failing_job_shop.toml");
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
    const std::size_t at = text.find(from);
    REQUIRE(at != std::string::npos);
    return text.replace(at, from.size(), to);
}

TEST_CASE("a shop's saved policy gives the same runs again") {
    const TemporaryFolder folder;
    const std::string file = folder.path("policy.json");
    const Json fitted = simulated(failing_shop(), {{"tuning-budget", "4000000"}, {"save-policy", file}});
    CHECK(fitted["controller"] == "tuned");
    const Json stored = Json::parse(read_file(file));
    CHECK(stored["format"] == 1);
    CHECK(stored["follows"] == "scores");
    const Json read = simulated(failing_shop(), {{"policy", file}});
    CHECK(read["duration"] == fitted["duration"]);
    CHECK(read["tuned"]["fitted"] == false);
    CHECK(read["warnings"] == fitted["warnings"]);
}

TEST_CASE("a stored order of work is kept, however long it means waiting") {
    const TemporaryFolder folder;
    const std::string shop = folder.write("shop.toml", R"(format = 1
[resources]
m = 1
[operations]
cut = { needs = "m", duration = 3 }
[jobs]
early = { route = "cut" }
late = { route = "cut", release = 10 }
)");
    const std::string order =
        R"({"format": 1, "kind": "shop", "objective": "makespan", "shop": "", "follows": "order",
        "jobs": [{"name": "early", "operations": [{"name": "cut", "turns": [1]}]},
                 {"name": "late", "operations": [{"name": "cut", "turns": [0]}]}]})";
    const Json result = simulated(
        shop, {{"policy", folder.write("order.json", order)}, {"save-policy", folder.path("again.json")}});
    CHECK(result["duration"]["mean"] == 16);
    CHECK_THAT(result["warnings"].dump(), mentions("does worse than"));
    CHECK(Json::parse(read_file(folder.path("again.json"))) == Json::parse(order));
}

TEST_CASE("a shop's policy serves a changed shop with a warning, and a faulty one is refused") {
    const TemporaryFolder folder;
    const std::string file = folder.path("policy.json");
    const Json fitted = simulated(failing_shop(), {{"tuning-budget", "4000000"}, {"save-policy", file}});
    CHECK(fitted["tuned"]["gain"]["ci95"][0] > 0);
    const std::string shop = read_file(failing_shop()), policy = read_file(file);

    const std::string later = folder.write("later.toml", replaced(shop, "a6\" }", "a6\", done = 3 }"));
    CHECK_THAT(simulated(later, {{"policy", file}})["warnings"].dump(), mentions("the shop has changed"));
    CHECK_THAT(simulated(failing_shop(), {{"policy", file}, {"objective", "flow"}})["warnings"].dump(),
               mentions("another objective, makespan. Here it does worse than"));
    const std::string more = folder.write("more.toml", shop + "Z = { route = \"a1 -> b2 -> c3\" }\n");
    CHECK_THAT(simulated(more, {{"policy", file}})["warnings"].dump(),
               mentions("does not know 3 operations") && mentions("Here it gains"));
    CHECK_THROWS_WITH(simulated(source_path("scenarios/shops/brackets.toml"), {{"policy", file}}),
                      mentions("fitted to another shop"));
    CHECK_THROWS_WITH(simulated(model_path("spn2"), {{"policy", file}}), mentions("not a policy for a net"));

    const auto with = [&](const std::string& from, const std::string& to) {
        return simulated(failing_shop(),
                         {{"policy", folder.write("faulty.json", replaced(policy, from, to))}});
    };
    CHECK_THROWS_WITH(with("\"format\": 1", "\"format\": 2"),
                      mentions("faulty.json: this version reads policies of format 1"));
    CHECK_THROWS_WITH(with("\"margin\"", "\"margins\""), mentions("'weights': unknown key 'margins'"));
    CHECK_THROWS_WITH(with("\"name\": \"B\"", "\"name\": \"A\""), mentions("'A' is listed twice"));
    CHECK_THROWS_WITH(with("\"name\": \"a2\"", "\"name\": \"a2\", \"shun\": 1e30"),
                      mentions("order 'A', operation 'a2': 'shun' must be a number"));
    CHECK_THROWS_WITH(with("\"kind\"", "kind"), mentions("not valid JSON"));
}

TEST_CASE("a simulation under tuned goes on from its checkpoint with the same policy") {
    const TemporaryFolder folder;
    const auto duration = [&](const char* runs, std::vector<std::string> more) {
        more.insert(more.begin(),
                    {"simulate", failing_shop(), "--json", "--tuning-budget", "2000000", "--runs", runs});
        const ProgramOutput output = run_program(more);
        REQUIRE(output.status == 0);
        return Json::parse(output.out)["duration"];
    };
    const std::string checkpoint = folder.path("checkpoint.json");
    duration("200", {"--checkpoint", checkpoint, "--threads", "1"});
    CHECK(duration("600", {"--checkpoint", checkpoint, "--threads", "2"}) == duration("600", {}));
}

TEST_CASE("a shop's rollout does not resume with a net's default number of futures") {
    const TemporaryFolder folder;
    const std::string shop =
        folder.write("shop.csv", "job,machine,duration,mtbf,mttr\na,m,1,9,1\nb,m,2,9,1\n");
    std::vector<std::string> words{"simulate",     shop,
                                   "--controller", "rollout",
                                   "--base",       "spt",
                                   "--runs",       "2",
                                   "--checkpoint", folder.path("checkpoint.json")};
    REQUIRE(run_program(words).status == 0);
    words.insert(words.end(), {"--rollouts", "64"});
    CHECK(run_program(words).status == 2);
}

TEST_CASE("rollout on a shop builds on tuned, or on the rule that is named") {
    const Options quick{
        {"controller", "rollout"}, {"rollouts", "1"}, {"tuning-budget", "1000000"}, {"runs", "4"}};
    const Json rolled = call("simulate", failing_shop(), quick).json;
    CHECK(rolled["controller"] == "rollout");
    CHECK(rolled["rollout"]["base"] == "tuned");
    CHECK(rolled["tuned"]["fitted"] == true);
    CHECK(call("simulate", failing_shop(), {quick[0], quick[1], quick[3], {"base", "spt"}})
              .json["rollout"]["base"] == "spt");
    CHECK_THROWS_WITH(call("simulate", model_path("spn2"), {quick[0], {"base", "spt"}}),
                      mentions("needs a shop"));
}

}  // namespace
}  // namespace tokenrace::test
