#include "analysis/campaign/checkpoint.hpp"
#include "analysis/campaign/dispatcher.hpp"
#include "analysis/campaign/tally_text.hpp"
#include "io/plant/session.hpp"
#include "io/text/files.hpp"
#include "sim/stream.hpp"
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::test {
namespace {

constexpr std::uint64_t kFailingRun = 700;

/// Arms 0 and 1 differ in spread, and arm 2 fails.
BatchTally made_up_runs(const Assignment& assignment) {
    BatchTally tally{std::vector<Tally>(3)};
    for (std::uint64_t run = assignment.first; run < assignment.first + assignment.count; ++run) {
        for (std::size_t a = 0; a < 3; ++a) {
            if (!assignment.active[a]) continue;
            if (a == 2 && run >= kFailingRun) tally.failures.try_emplace(a, RunFailure{run, "failed"});
            const auto duration = static_cast<Time>(100 + mix_bits(run) % (30 + 30 * a));
            tally.arms[a].add({Outcome::reached, false, 0, duration, 1}, kNever);
        }
    }
    return tally;
}

/// Executors reply in a random order, at made-up speeds. With `restarts`, work in hand is now and then lost.
BatchTally dispatched(std::size_t executor_count, std::uint64_t seed, bool restarts) {
    const std::vector<Group> groups{{{Request("simulate")}}};
    const std::vector<Executor> executors(executor_count);
    Dispatcher dispatcher(groups, {{}}, executors, true);
    std::vector<std::optional<Assignment>> assignments(executor_count);
    Stream random(seed);
    BatchTally finished;
    for (int step = 0; step < 100'000 && !dispatcher.is_done(); ++step) {
        if (restarts && random() % 64 == 0) {
            dispatcher = Dispatcher(groups, dispatcher.progress(), executors, true);
            assignments.assign(executor_count, std::nullopt);
        }
        const std::size_t executor = random() % executor_count;
        if (const std::optional<Assignment>& assignment = assignments[executor]) {
            Reply reply;
            reply.experiments.assign(3, {1, {1'000'000, 0.004, 100}});
            if (assignment->kind == Assignment::Kind::finish) finished = assignment->tally;
            if (assignment->kind == Assignment::Kind::slice) reply.tally = made_up_runs(*assignment);
            reply.seconds = static_cast<double>(assignment->count) * random.uniform() * 0.01;
            dispatcher.accept(executor, reply);
        }
        assignments[executor] = dispatcher.next_assignment(executor);
    }
    REQUIRE(dispatcher.is_done());
    return finished;
}

Json simulated(const std::string& model, Options options, const Options& more = {}) {
    options.insert(options.end(), more.begin(), more.end());
    Json json = call("simulate", model, options).json;
    json.erase("performance");
    return json;
}

}  // namespace

TEST_CASE("slices fill every lane, however long a run takes") {
    const std::vector<Group> groups{{{Request("simulate")}}};
    Dispatcher dispatcher(groups, {{}}, std::vector<Executor>(1), true);
    std::vector<std::uint64_t> counts;
    for (int step = 0; step < 5; ++step) {
        const Assignment assignment = dispatcher.next_assignment(0).value_or(Assignment{});
        Reply reply;
        reply.experiments.assign(3, {1, {1000}});
        reply.seconds = 10;
        reply.runs_at_once = 32;
        if (assignment.kind == Assignment::Kind::slice) {
            reply.tally = made_up_runs(assignment);
            counts.push_back(assignment.count);
        }
        dispatcher.accept(0, reply);
    }
    CHECK(counts == std::vector<std::uint64_t>{1, 7, 32, 32});  // the first eight are a probe
}

TEST_CASE("each experiment stops where it would alone, in whatever order slices come back") {
    std::vector<Tally> alone(2);
    for (std::size_t a = 0; a < 2; ++a) {
        for (std::uint64_t end = 0;
             (end = next_run_count({1'000'000, 0.004, 100}, {&alone[a], 1})) > alone[a].runs;) {
            alone[a].merge(
                made_up_runs(
                    {Assignment::Kind::slice, 0, alone[a].runs, end - alone[a].runs, {true, true, false}})
                    .arms[a]);
        }
    }
    REQUIRE(alone[0].runs > kFailingRun);
    REQUIRE(alone[1].runs > alone[0].runs);
    for (std::uint64_t seed = 0; seed < 24; ++seed) {
        const BatchTally tally = dispatched(1 + seed % 6, seed, seed >= 12);
        CHECK(tally.arms[0] == alone[0]);
        CHECK(tally.arms[1] == alone[1]);
        CHECK(tally.failures.at(2).run == kFailingRun);
    }
}

TEST_CASE("a tally comes back from its text, and no part of the text passes for it") {
    BatchTally tally = made_up_runs({Assignment::Kind::slice, 0, 690, 20, {true, false, true}});
    tally.arms[0].add({Outcome::reached, true, 3, kNever, ~std::uint64_t{0} / 2}, 5);
    tally.arms[0].totals = {{{{3, 4, 5}}, {{~std::uint64_t{0}, 0, 6}}}, {tally.arms[0].histogram, {}}};
    tally.pairs.emplace_back().add({Outcome::reached, false, 0, 8}, {Outcome::reached, false, 0, 9});
    CHECK(parse_tally(tally_text(tally)) == tally);
    tally.failures.clear();
    const std::string text = tally_text(tally);
    for (std::size_t size = 0; size < text.size(); ++size)
        CHECK_THROWS_AS(parse_tally(text.substr(0, size)), InputError);
}

TEST_CASE("a checkpoint with any byte changed or lost is refused") {
    CHECK(fingerprint("123456789") == "995dc9bbdf1939fa");  // the check value of CRC-64/XZ
    const std::string tally =
        tally_text(made_up_runs({Assignment::Kind::slice, 0, 0, 2, {true, true, true}}));
    const std::string text = checkpoint_text({"1.0", "abc", false, {{"10", 2, tally}}});
    CHECK(parse_checkpoint(text).groups.at(0).tally == tally);
    CHECK(Json::parse(text).at("format") == 2);
    for (std::size_t i = 0; i < text.size(); ++i) {
        std::string changed = text;
        changed[i] ^= 1;
        CHECK_THROWS_AS(parse_checkpoint(changed), InputError);
        CHECK_THROWS_AS(parse_checkpoint(text.substr(0, i)), InputError);
    }
    for (const std::string& content : {std::string("{}"), std::string("7"), std::string(100'000, '[')}) {
        CHECK_THROWS_WITH(parse_checkpoint(sealed_checkpoint(content)), "it is damaged");
    }
}

TEST_CASE("results are the same for 1, 2 and 7 threads") {
    const auto [command, model, options] = GENERATE(table<std::string, std::string, Options>(
        {{"simulate", "line", {{"controller", "race"}, {"runs", "5000"}, {"deadline", "130"}}},
         {"simulate", "line", {{"controller", "race"}, {"precision", "0.0016"}}},
         {"simulate", "spn2", {{"runs", "500"}}},
         {"risk", "spn1", {{"runs", "5000"}}}}));
    std::vector<Json> results;
    for (const char* threads : {"1", "2", "7"}) {
        Options all = options;
        all.emplace_back("threads", threads);
        const Answer result = call(command, model_path(model), all);
        REQUIRE(result.status == Status::answered);
        CHECK(result.json.at("performance").at("threads") == std::stoi(threads));
        results.push_back(result.json);
        results.back().erase("performance");
    }
    CHECK(results[0] == results[1]);
    CHECK(results[0] == results[2]);
}

TEST_CASE("simulate --checkpoint") {
    const TemporaryFolder folder;
    const std::string model = folder.write("line.toml", read_file(model_path("line")));
    const std::string file = folder.path("saved.json");
    const Options saving{{"controller", "race"}, {"runs", "1000"}, {"checkpoint", file}};
    const Json first = simulated(model, saving);
    const std::string saved = read_file(file);

    SECTION("gives a finished result again without a run") {
        CHECK(first == simulated(model, {{"controller", "race"}, {"runs", "1000"}}));
        CHECK(simulated(model, saving) == first);
        CHECK(call("simulate", model, saving).json.at("performance").at("new_runs") == 0);
    }
    SECTION("extends it") {
        const Options more{{"controller", "race"}, {"runs", "2500"}, {"checkpoint", file}};
        CHECK(call("simulate", model, more).json.at("performance").at("new_runs") == 1500);
        CHECK(simulated(model, more) == simulated(model, {{"controller", "race"}, {"runs", "2500"}}));
    }
    SECTION("refuses another's file, and leaves it alone") {
        CHECK_THROWS_WITH(simulated(model, saving, {{"seed", "2"}}), mentions("another seed"));
        CHECK_THROWS_WITH(simulated(model, saving, {{"deadline", "9"}}), mentions("other options"));
        CHECK_THROWS_WITH(simulated(model, saving, {{"runs", "999"}}), mentions("holds 1,000 runs"));
        folder.write("line.toml", read_file(model) + "# changed\n");
        CHECK_THROWS_WITH(simulated(model, saving), mentions("another model"));
        CHECK(read_file(file) == saved);
    }
    SECTION("refuses a file that is no checkpoint") {
        CHECK_THROWS_WITH(simulated(model, saving, {{"checkpoint", model}}), mentions("not a checkpoint"));
        CHECK(read_file(model) == read_file(model_path("line")));
    }
}

TEST_CASE("a result holds what repeats it") {
    const Json result =
        simulated(model_path("spn1"), {{"set", "mu7=0.5"}, {"runs", "50"}, {"seed", "9"}, {"threads", "1"}});
    CHECK(result.at("fingerprint") == fingerprint(read_file(model_path("spn1"))));
    CHECK(result.at("parameters") == Json{{"mu7", 0.5}, {"servers7", "inf"}});
    CHECK(!result.at("options").contains("threads"));
    CHECK(result.at("options").at("seed") == "9");
    CHECK(result.at("options").at("memory") == "keep");
}

}  // namespace tokenrace::test
