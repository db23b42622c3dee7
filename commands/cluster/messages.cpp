#include "commands/cluster/messages.hpp"

#include "commands/campaign/tally_text.hpp"

namespace tokenrace::core {

Json units_message(const std::vector<Unit>& units) {
    Json message = Json::array();
    for (const Unit& unit : units) {
        Json requests = Json::array();
        for (const Request& request : unit.requests) {
            Request::Options options = request.options();
            std::erase_if(options, [&](const auto& option) {
                return request.spec().option(option.first)->kind == OptionSpec::Kind::incidental;
            });
            requests.push_back(Json::array({request.spec().name, request.arguments(), options}));
        }
        message.push_back(Json::array({std::move(requests), unit.origins, unit.pairs}));
    }
    return message;
}

std::vector<Unit> units_in(const Json& message) {
    std::vector<Unit> units;
    for (const Json& item : message) {
        Unit& unit = units.emplace_back();
        for (const Json& sent : item.at(0)) {
            Request& request = unit.requests.emplace_back(find_command(sent.at(0).get<std::string>()).spec,
                                                          sent.at(1).get<std::vector<std::string>>());
            for (const auto& option : sent.at(2).items()) {
                for (const Json& value : option.value()) request.set(option.key(), value.get<std::string>());
            }
        }
        item.at(1).get_to(unit.origins);
        item.at(2).get_to(unit.pairs);
    }
    return units;
}

Json task_message(const Task& task) {
    return Json::array({task.kind, task.unit, task.first, task.count, task.active, tally_text(task.tally)});
}

Task task_in(const Json& message) {
    return {message.at(0).get<Task::Kind>(),        message.at(1).get<std::size_t>(),
            message.at(2).get<std::uint64_t>(),     message.at(3).get<std::uint64_t>(),
            message.at(4).get<std::vector<bool>>(), parse_tally(message.at(5).get_ref<const std::string&>())};
}

Json reply_message(const Reply& reply) {
    Json jobs = Json::array();
    for (const JobShape& job : reply.jobs) {
        jobs.push_back({job.arms, job.stopping.runs, job.stopping.precision, job.stopping.min_runs});
    }
    return Json::array({reply.status, reply.error, reply.refuses_checkpoint, reply.warnings, std::move(jobs),
                        tally_text(reply.tally), reply.seconds, reply.answer});
}

Reply reply_in(const Json& message) {
    std::vector<JobShape> jobs;
    for (const Json& job : message.at(4)) {
        jobs.push_back(
            {job.at(0).get<std::size_t>(),
             {job.at(1).get<std::uint64_t>(), job.at(2).get<double>(), job.at(3).get<std::uint64_t>()}});
    }
    return {message.at(0).get<Status>(),
            message.at(1).get<std::string>(),
            message.at(2).get<bool>(),
            message.at(3).get<std::vector<std::string>>(),
            std::move(jobs),
            parse_tally(message.at(5).get_ref<const std::string&>()),
            message.at(6).get<double>(),
            message.at(7)};
}

}  // namespace tokenrace::core
