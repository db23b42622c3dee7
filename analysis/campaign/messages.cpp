#include "analysis/campaign/messages.hpp"

#include "analysis/campaign/tally_text.hpp"

namespace tokenrace::core {

Json groups_message(const std::vector<Group>& groups) {
    Json message = Json::array();
    for (const Group& group : groups) {
        Json requests = Json::array();
        for (const Request& request : group.requests) {
            Request::Options options = request.options();
            std::erase_if(options, [&](const auto& option) {
                return request.spec().option(option.first)->kind == OptionSpec::Kind::incidental;
            });
            requests.push_back(Json::array({request.spec().name, request.arguments(), options}));
        }
        message.push_back(Json::array({std::move(requests), group.origins, group.pairs}));
    }
    return message;
}

std::vector<Group> groups_in(const Json& message) {
    std::vector<Group> groups;
    for (const Json& item : message) {
        Group& group = groups.emplace_back();
        for (const Json& sent : item.at(0)) {
            Request& request = group.requests.emplace_back(sent.at(0).get<std::string>(),
                                                           sent.at(1).get<std::vector<std::string>>());
            for (const auto& option : sent.at(2).items()) {
                for (const Json& value : option.value()) request.set(option.key(), value.get<std::string>());
            }
        }
        item.at(1).get_to(group.origins);
        item.at(2).get_to(group.pairs);
    }
    return groups;
}

Json assignment_message(const Assignment& assignment) {
    return Json::array({assignment.kind, assignment.group, assignment.first, assignment.count,
                        assignment.active, tally_text(assignment.tally)});
}

Assignment assignment_in(const Json& message) {
    return {message.at(0).get<Assignment::Kind>(),  message.at(1).get<std::size_t>(),
            message.at(2).get<std::uint64_t>(),     message.at(3).get<std::uint64_t>(),
            message.at(4).get<std::vector<bool>>(), parse_tally(message.at(5).get_ref<const std::string&>())};
}

Json reply_message(const Reply& reply) {
    Json experiments = Json::array();
    for (const ExperimentShape& experiment : reply.experiments) {
        experiments.push_back({experiment.arms, experiment.stopping.runs, experiment.stopping.precision,
                               experiment.stopping.min_runs, experiment.stopping.of_samples,
                               experiment.stopping.max_firings, experiment.stopping.first_look});
    }
    return Json::array({reply.status, reply.error, reply.refuses_checkpoint, reply.warnings,
                        std::move(experiments), tally_text(reply.tally), reply.seconds, reply.answer,
                        reply.runs_at_once});
}

Reply reply_in(const Json& message) {
    std::vector<ExperimentShape> experiments;
    for (const Json& experiment : message.at(4)) {
        experiments.push_back(
            {experiment.at(0).get<std::size_t>(),
             {experiment.at(1).get<std::uint64_t>(), experiment.at(2).get<double>(),
              experiment.at(3).get<std::uint64_t>(), experiment.at(4).get<bool>(),
              experiment.at(5).get<std::uint64_t>(), experiment.at(6).get<std::uint64_t>()}});
    }
    return {message.at(0).get<Status>(),     message.at(1).get<std::string>(),
            message.at(2).get<bool>(),       message.at(3).get<std::vector<std::string>>(),
            std::move(experiments),          parse_tally(message.at(5).get_ref<const std::string&>()),
            message.at(6).get<double>(),     message.at(7),
            message.at(8).get<std::size_t>()};
}

}  // namespace tokenrace::core
