#include "io/formats/job_shop.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "io/formats/job_layouts.hpp"
#include "io/formats/loaded_shop.hpp"

namespace tokenrace::core {
namespace {

Reliability machine_reliability(const Source& source, const Parameters& overrides, Parameters& used) {
    for (const auto& [name, value] : overrides) {
        if (name.find('.') != std::string::npos || name == "buffers") continue;  // as for any shop
        if (name != "mtbf" && name != "mttr") {
            source.fail(
                0, fmt::format("--set names '{}'; the parameters of a job shop are mtbf and mttr", name));
        }
        if (!(value > 0) || !std::isfinite(value)) {
            source.fail(
                0, fmt::format("--set gives {} the value {}; it must be a positive number", name, value));
        }
        used[name] = value;
    }
    if (used.size() == 1) source.fail(0, "unreliable machines need both --set mtbf and --set mttr");
    return used.empty() ? Reliability{}
                        : Reliability{exponential_time(used["mtbf"]), exponential_time(used["mttr"])};
}

/// A resource for each machine in use, under the file's own number.
std::map<std::size_t, ShopIndex> add_machines(const Source& source, const std::vector<JobSteps>& jobs,
                                              std::size_t count, const Reliability& reliability, Shop& shop) {
    std::map<std::size_t, std::size_t> first_lines;
    for (const JobSteps& steps : jobs) {
        for (const auto& options : steps) {
            for (const MachineOption& option : options) first_lines.try_emplace(option.machine, option.line);
        }
    }
    if (first_lines.contains(0) && first_lines.contains(count)) {
        source.fail(first_lines[count],
                    fmt::format("machine {0} is used here and machine 0 on line {1}, but the header "
                                "gives {0} machines",
                                count, first_lines[0]));
    }
    std::map<std::size_t, ShopIndex> resources;
    for (const auto& entry : first_lines) {
        resources[entry.first] = static_cast<ShopIndex>(shop.resources.size());
        shop.resources.push_back({fmt::format("M{}", entry.first), 1, reliability});
    }
    return resources;
}

}  // namespace

bool is_job_shop(const Source& source) {
    return has_job_shop_header(source);
}

LoadedModel read_job_shop(const Source& source, const Parameters& overrides) {
    Parameters settings = overrides;
    JobInstance instance = read_job_instance(source, settings);
    const std::vector<JobSteps>& jobs = instance.jobs;

    Shop shop;
    Parameters parameters;
    const auto resources = add_machines(source, jobs, instance.machines,
                                        machine_reliability(source, settings, parameters), shop);
    for (const JobSteps& steps : jobs) {
        Route route{Route::Kind::sequence};
        for (const auto& options : steps) {
            Route choice{Route::Kind::choice};
            for (const MachineOption& option : options) {
                choice.parts.push_back(
                    {Route::Kind::operation, static_cast<ShopIndex>(shop.operations.size())});
                shop.operations.push_back({fmt::format("O{}.M{}", route.parts.size() + 1, option.machine),
                                           fixed_time(option.duration),
                                           {{resources.at(option.machine), 1}}});
            }
            route.parts.push_back(options.size() == 1 ? choice.parts[0] : choice);
        }
        shop.jobs.push_back({fmt::format("J{}", shop.jobs.size() + 1), std::move(route)});
    }
    parameters.merge(instance.parameters);
    LoadedModel loaded = loaded_shop(source, std::move(shop), std::move(parameters), overrides);
    loaded.warnings.insert(loaded.warnings.end(), instance.warnings.begin(), instance.warnings.end());
    return loaded;
}

}  // namespace tokenrace::core
