#include "commands/frame/execute.hpp"

#include "engine/support/interrupt.hpp"
#include "engine/support/stopwatch.hpp"
#include "engine/support/version.hpp"

namespace tokenrace::core {

OptionSpec json_option() {
    return {"json", "", "Print one JSON object in place of the tables", "", {}, OptionSpec::Kind::incidental};
}

OptionSpec threads_option() {
    return {"threads", "N", "Threads to use (default: all cores)", "", {}, OptionSpec::Kind::incidental};
}

Result execute(const Request& request, Session& session) {
    const Stopwatch watch;
    Result result;
    try {
        result = find_command(request.spec().name).prepare(request, session).finish({});
    } catch (const NoAnswer& error) {
        result.give_up(error.what());
    }
    Json json{{"format", kResultFormat}, {"version", version()}};
    json.update(result.json);
    json["performance"]["seconds"] = watch.seconds();
    result.json = json;
    return result;
}

}  // namespace tokenrace::core
