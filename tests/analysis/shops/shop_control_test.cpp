// `control` in a shop's words.
#include "analysis/questions/control.hpp"
#include "sim/shop/live_shop.hpp"
#include "tests/sim/shop/shops.hpp"
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {
namespace {

constexpr const char* kSawAndMills = R"toml(
    unit = "h"
    start = 2027-01-04T00:00:00
    shifts.days = "Mon-Fri 06:00-14:00"
    resources = { saw = { shift = "days" }, mill = { count = 2 } }
    operations.cut = { needs = "saw", duration = 2, setup = 1 }
    operations.drill = { needs = "mill", duration = 3 }
    jobs.a = { route = "cut -> drill", due = 50 }
    jobs.b = { route = "cut -> drill", due = 40 }
    jobs.c = { route = "drill", release = 100 })toml";

class Talk {
public:
    explicit Talk(const std::string& shop, const std::string& controller = "edd") {
        Request request("control", {folder_.write("shop.toml", shop)});
        if (!controller.empty()) request.set("controller", controller);
        control_.emplace(request, session_);
        reply = Json::parse(control_->opening());
    }

    /// What is to start, as "job.operation@unit", or else the status.
    std::string say(const std::string& line) {
        reply = Json::parse(control_->answer(line));  // NOLINT(bugprone-unchecked-optional-access)
        std::string starts;
        for (const Json& start : reply.value("start", Json::array()))
            starts +=
                fmt::format("{}.{}@{} ", start["job"].get<std::string>(),
                            start["operation"].get<std::string>(), start["resources"][0].get<std::string>());
        return starts.empty() ? reply.value("error", reply["status"].get<std::string>())
                              : starts.substr(0, starts.size() - 1);
    }

    Json reply;

private:
    TemporaryFolder folder_;
    Session session_;
    std::optional<ControlSession> control_;
};

TEST_CASE("control hears of ends, failures, repairs and orders") {
    Talk talk(kSawAndMills);
    CHECK(talk.reply["status"] == "wait");
    CHECK(talk.reply["next_date"] == "2027-01-04T06:00:00");
    CHECK(talk.say(R"({"event": "clock", "time": "2027-01-04T06:00"})") == "b.cut@saw");
    CHECK(talk.reply["start"][0]["setup"] == 1);
    CHECK(talk.say(R"({"event": "fail", "resource": "mill#1", "time": 6.5})") == "wait");
    CHECK(talk.say(R"({"event": "arrive", "job": "rush", "like": "a", "due": 20, "time": 6.6})") == "wait");
    CHECK(talk.say(R"({"event": "end", "resource": "saw", "time": 6.75})") == "rush.cut@saw b.drill@mill#2");
    CHECK(talk.say(R"({"event": "arrive", "job": "c", "time": 8})") == "wait");
    CHECK(talk.say(R"({"event": "end", "job": "rush", "time": 15, "more": true})") == "wait");
    CHECK(talk.say(R"({"event": "repair", "resource": "mill#1", "time": 15})") == "rush.drill@mill#1");
    CHECK(talk.reply["next"] == 30);
    CHECK(talk.say(R"({"event": "end", "job": "b", "operation": "drill", "time": 31})") ==
          "a.cut@saw c.drill@mill#2");
    for (const std::string job : {"rush", "c", "a"})
        talk.say(R"({"event": "end", "time": 33, "job": ")" + job + "\"}");
    CHECK(talk.say(R"({"event": "end", "job": "a", "time": 40})") == "reached");
    CHECK(talk.say(R"({"event": "arrive", "job": "d", "route": "drill", "executions": 2, "time": 41})") ==
          "d.drill@mill#1 d.drill@mill#2");
}

TEST_CASE("the shop may start something else than it was told") {
    Talk talk(kSawAndMills);
    CHECK(talk.say(R"({"event": "clock", "time": 6})") == "b.cut@saw");
    CHECK(talk.say(R"({"event": "start", "job": "a", "time": 6.1})") == "wait");
    CHECK_THAT(talk.say(R"({"event": "end", "job": "b", "time": 9})"),
               mentions("no such operation is under way"));
    CHECK(talk.say(R"({"event": "end", "job": "a", "time": 9})") == "b.cut@saw a.drill@mill#1");
}

TEST_CASE("a line that a shop's control refuses changes nothing") {
    Talk talk(kSawAndMills);
    talk.say(R"({"event": "clock", "time": 6})");
    for (const auto& [line, cause] :
         Options{{"nonsense", "not JSON"},
                 {R"({"event": "explode", "time": 7})", "one of end, fail"},
                 {R"({"event": "end", "job": "b", "time": 5})", "before 6"},
                 {R"({"event": "end", "job": "b", "time": 1e300})", "too far ahead"},
                 {R"({"event": "end", "job": "bb", "time": 90})", "'bb' is not a job"},
                 {R"({"event": "end", "job": "b", "time": "soon"})", "or a date"},
                 {R"({"event": "fail", "resource": "mill", "time": 90})", "the unit's number"},
                 {R"({"event": "fail", "resource": "mill#3", "time": 90})", "has a count of 2"},
                 {R"({"event": "repair", "resource": "saw", "time": 90})", "is not down"},
                 {R"({"event": "start", "job": "c", "time": 90})", "no such operation can start"},
                 {R"({"event": "arrive", "job": "a", "like": "b", "time": 90})", "declared twice"},
                 {R"({"event": "arrive", "job": "z", "route": "paint", "time": 90})", "not an operation"},
                 {R"({"event": "clock", "job": "a", "time": 90})", "does not belong"}})
        CHECK_THAT(talk.say(line), mentions(cause));
    CHECK(talk.say(R"({"event": "end", "job": "b", "time": 9})") == "a.cut@saw b.drill@mill#1");
}

TEST_CASE("a shop that its net can hold is still told of transitions") {
    Talk talk("resources.m = 1\noperations.o = { needs = 'm', duration = 2 }\njobs.j = 'o'", "");
    CHECK(talk.reply["transition"] == "j.o.start");
    CHECK(talk.reply["start"][0]["job"] == "j");
    CHECK(talk.say(R"({"transition": "j.o.start", "time": 0})") == "fire");
    CHECK(talk.reply["due"] == 2);
}

TEST_CASE("told what happens in a simulated run, a live shop starts what that run did") {
    int compared = 0;
    for (std::uint64_t seed = 0; seed < 400; ++seed) {
        INFO("seed " << seed);
        Shop shop = invented_shop(seed, seed % 2 == 0 ? ShopInventor::Kind::plain : ShopInventor::Kind::any);
        // Drawn lengths keep the events apart, and one execution of a job names each.
        for (ShopOperation& operation : shop.operations) operation.duration = {Law::uniform, {1, 4}};
        for (ShopJob& job : shop.jobs) job = {job.name, job.route, 1, {}, 1, job.release, job.due};
        shop.tasks.clear();
        for (ShopResource& resource : shop.resources) {
            if (resource.reliability.can_fail())
                resource.reliability = {exponential_time(30), exponential_time(3)};
            resource.down = 0;
        }
        const auto rule = static_cast<DispatchRule>(seed % kDispatchRuleNames.size());
        ShopRun run = run_under(shop, rule);
        const ShopTrace trace = trace_run(run, seed, 0);
        if (run.outcome() != Outcome::reached) continue;

        LiveShop live(
            std::make_shared<const Shop>(shop),
            [&](const auto& of, const ShopRunOptions& options) { return run_under(*of, rule, options); }, 1);
        std::multimap<double, std::function<void(double)>> events;
        for (const ShopTrace::Operation& done : trace.operations)
            events.emplace(done.end, [&](double time) {
                live.finish(time, {done.job, shop.operations[done.operation].name});
            });
        for (const ShopTrace::Outage& outage : trace.outages) {
            events.emplace(outage.from, [&](double time) { live.fail(time, outage.unit); });
            if (outage.to < run.scale().units(run.now()))
                events.emplace(outage.to, [&](double time) { live.repair(time, outage.unit); });
        }
        std::size_t started = 0;
        const auto advise = [&] {
            for (const LiveShop::Start& start : live.advise()) {
                const ShopTrace::Operation& done = trace.operations.at(started++);
                REQUIRE(live.run().shop().ways[start.way].operation == done.operation);
                REQUIRE(start.units == done.units);
                REQUIRE(live.run().scale().units(live.run().now()) == Approx(done.start));
            }
        };
        advise();
        for (const auto& [time, tell] : events) {
            for (auto next = live.next_time(); next && *next < time; next = live.next_time()) {
                live.pass(*next);
                advise();
            }
            tell(time);
            advise();
        }
        CHECK(live.run().outcome() == Outcome::reached);
        ++compared;
    }
    CHECK(compared > 300);
}

}  // namespace
}  // namespace tokenrace::test
