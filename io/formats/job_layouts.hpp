// Tells the layouts of job-shop files apart. Most have no label, so their shape and their numbers decide.
#pragma once

#include "io/formats/job_table.hpp"
#include "io/text/expression.hpp"

namespace tokenrace::core {

struct JobInstance {
    std::size_t machines = 0;
    std::vector<JobSteps> jobs;
    std::vector<std::string> warnings;
    Parameters parameters;
};

[[nodiscard]] bool has_job_shop_header(const Source& source);

/// Where the file holds several instances, the parameter `instance` picks one, and moves from `overrides` to
/// the result. Throws InputError.
[[nodiscard]] JobInstance read_job_instance(const Source& source, Parameters& overrides);

}  // namespace tokenrace::core
