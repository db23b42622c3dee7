// The numbers of a job-shop file, read in a given layout.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "io/text/source.hpp"

namespace tokenrace::core {

struct NumberLine {
    std::size_t line = 0;
    std::vector<std::string_view> words;
};

struct MachineOption {
    std::size_t machine;  ///< The file's own number.
    double duration;
    std::size_t line;
};
using JobSteps = std::vector<std::vector<MachineOption>>;

enum class JobLayout {
    pairs,     ///< For each job, a machine and a duration, as many times as there are machines.
    ragged,    ///< The same, but as many times as the job's line holds.
    flexible,  ///< For each job, its number of operations; for each of those, a count and that many pairs.
    taillard,  ///< A row of durations for each job, then a row of machines for each.
    flow,      ///< For each machine in order, a row with each job's duration.
};

/// When there is a line for each row of the layout, each row must fill its line. Reads once; copy it to try
/// another layout. Throws InputError.
class JobTable {
public:
    JobTable(const Source& source, const NumberLine& header, std::span<const NumberLine> lines);

    [[nodiscard]] std::size_t jobs() const { return jobs_; }
    [[nodiscard]] std::size_t machines() const { return machines_; }
    [[nodiscard]] std::size_t numbers_read() const { return numbers_read_; }

    std::vector<JobSteps> read(JobLayout layout);

private:
    JobSteps read_job(std::size_t job, JobLayout layout);
    std::vector<JobSteps> read_job_rows();
    std::vector<JobSteps> read_machine_rows();
    MachineOption counted(const MachineOption& option);
    void end_row(std::string_view kind, std::size_t row, std::size_t operations);
    void next_line();
    template <class Name>
    double number(Name name);
    template <class Name>
    std::size_t whole(Name name, std::size_t least, std::size_t most);

    const Source* source_;
    std::span<const NumberLine> lines_;
    std::size_t word_ = 0, line_ = 0, numbers_read_ = 0;
    std::size_t jobs_ = 0, machines_ = 0, options_ = 0;
    bool by_lines_ = false;
};

}  // namespace tokenrace::core
