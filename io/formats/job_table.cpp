#include "io/formats/job_table.hpp"

#include <fmt/format.h>

#include <cmath>

#include "engine/shop/compiled_shop.hpp"
#include "engine/support/limits.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

/// Names a number for a message, when one is needed. Operations and jobs count from 1.
auto of_operation(std::string_view what, std::size_t operation, std::size_t job) {
    return [=] { return fmt::format("{} of operation {} of job {}", what, operation, job); };
}

}  // namespace

template <class Name>
double JobTable::number(Name name) {
    if (!lines_.empty() && word_ == lines_[0].words.size() && !by_lines_) next_line();
    if (lines_.empty() || word_ == lines_[0].words.size()) {
        source_->fail(line_, fmt::format("the {} ends before {}", by_lines_ ? "line" : "file", name()));
    }
    line_ = lines_[0].line;
    const std::string_view word = lines_[0].words[word_++];
    const std::optional<double> value = parse_number(word);
    if (!value || *value < 0) {
        source_->fail(
            line_, fmt::format("{} is '{}'; it must be a number, and not negative", name(), shortened(word)));
    }
    ++numbers_read_;
    return *value;
}

template <class Name>
std::size_t JobTable::whole(Name name, std::size_t least, std::size_t most) {
    const double value = number(name);
    if (value != std::floor(value) || value < static_cast<double>(least) ||
        value > static_cast<double>(most)) {
        source_->fail(line_, fmt::format("{} is {}; it must be a whole number from {} to {}", name(), value,
                                         least, most));
    }
    return static_cast<std::size_t>(value);
}

JobTable::JobTable(const Source& source, const NumberLine& header, std::span<const NumberLine> lines)
    : source_(&source), lines_({&header, 1}) {
    jobs_ = whole([] { return "the number of jobs"; }, 1, kMaxPlaces);
    machines_ = whole([] { return "the number of machines"; }, 1, kMaxPlaces);
    lines_ = lines;
    word_ = 0;
    line_ = header.line;
}

std::vector<JobSteps> JobTable::read(JobLayout layout) {
    const std::size_t rows = layout == JobLayout::flow       ? machines_
                             : layout == JobLayout::taillard ? 2 * jobs_
                                                             : jobs_;
    by_lines_ = lines_.size() == rows;
    std::vector<JobSteps> jobs = layout == JobLayout::flow       ? read_machine_rows()
                                 : layout == JobLayout::taillard ? read_job_rows()
                                                                 : std::vector<JobSteps>();
    while (jobs.size() < jobs_) jobs.push_back(read_job(jobs.size() + 1, layout));
    if (!lines_.empty()) {
        source_->fail(
            lines_[0].line,
            fmt::format(
                "there is more after the {} jobs that the header gives. A file must hold one instance",
                jobs_));
    }
    return jobs;
}

JobSteps JobTable::read_job(std::size_t job, JobLayout layout) {
    const bool flexible = layout == JobLayout::flexible;
    std::size_t count = machines_;
    if (flexible)
        count =
            whole([&] { return fmt::format("the number of operations of job {}", job); }, 1, kMaxTransitions);
    if (layout == JobLayout::ragged && by_lines_) count = (lines_[0].words.size() + 1) / 2;
    JobSteps steps;
    for (std::size_t step = 1; step <= count; ++step) {
        std::vector<MachineOption>& options = steps.emplace_back();
        const std::size_t ways =
            flexible ? whole(of_operation("the number of machines", step, job), 1, machines_) : 1;
        while (options.size() < ways) {
            const std::size_t machine = whole(of_operation("the machine", step, job), 0, machines_);
            const double duration = number(of_operation("the duration", step, job));
            options.push_back(counted({machine, duration, line_}));
        }
    }
    end_row("job", job, count);
    return steps;
}

std::vector<JobSteps> JobTable::read_job_rows() {
    std::vector<JobSteps> jobs(jobs_);
    for (std::size_t job = 1; job <= jobs_; ++job) {
        for (std::size_t step = 1; step <= machines_; ++step) {
            jobs[job - 1].push_back({counted({0, number(of_operation("the duration", step, job)), 0})});
        }
        end_row("job", job, machines_);
    }
    for (std::size_t job = 1; job <= jobs_; ++job) {
        for (std::size_t step = 1; step <= machines_; ++step) {
            MachineOption& option = jobs[job - 1][step - 1][0];
            option.machine = whole(of_operation("the machine", step, job), 0, machines_);
            option.line = line_;
        }
        end_row("job", job, machines_);
    }
    return jobs;
}

std::vector<JobSteps> JobTable::read_machine_rows() {
    std::vector<JobSteps> jobs(jobs_);
    for (std::size_t machine = 1; machine <= machines_; ++machine) {
        for (std::size_t job = 1; job <= jobs_; ++job) {
            const double duration = number(of_operation("the duration", machine, job));
            jobs[job - 1].push_back({counted({machine, duration, line_})});
        }
        end_row("machine", machine, jobs_);
    }
    return jobs;
}

MachineOption JobTable::counted(const MachineOption& option) {
    if (++options_ > kMaxShopOperations) {
        source_->fail(line_, fmt::format("the shop passes the limit of {} operations", kMaxShopOperations));
    }
    return option;
}

void JobTable::end_row(std::string_view kind, std::size_t row, std::size_t operations) {
    if (word_ == lines_[0].words.size()) return next_line();
    if (by_lines_)
        source_->fail(line_, fmt::format("{} {} goes on after its {} operations", kind, row, operations));
}

void JobTable::next_line() {
    lines_ = lines_.subspan(1);
    word_ = 0;
}

}  // namespace tokenrace::core
