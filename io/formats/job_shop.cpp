#include "io/formats/job_shop.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <span>

#include "engine/support/limits.hpp"
#include "io/formats/loaded_shop.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostTitleLines = 6;

struct NumberLine {
    std::size_t line = 0;
    std::vector<std::string_view> words;
};

/// The lines of a file that hold more than blanks, comments and rules of plus signs.
class NumberLines {
public:
    explicit NumberLines(std::string_view text) : rest_(text) {}

    std::optional<NumberLine> next() {
        while (!rest_.empty()) {
            std::string_view text = rest_.substr(0, rest_.find('\n'));
            rest_.remove_prefix(std::min(rest_.size(), text.size() + 1));
            NumberLine found{++line_, {}};
            for (text = trimmed(text.substr(0, text.find('#'))); !text.empty() && !text.starts_with("++");) {
                found.words.push_back(
                    text.substr(0, std::min(text.find_first_of(" \t"), text.find("\u00A0"))));
                text = trimmed(text.substr(found.words.back().size()));
            }
            if (!found.words.empty()) return found;
        }
        return std::nullopt;
    }

    /// Skips the title that the OR-Library puts above an instance.
    std::optional<NumberLine> header() {
        std::optional<NumberLine> found = next();
        const bool has_title = found && lower_case(found->words[0]) == "instance";
        for (std::size_t skipped = 0; found && has_title && !is_header(*found) && skipped < kMostTitleLines;
             ++skipped) {
            found = next();
        }
        return found && is_header(*found) ? found : std::nullopt;
    }

private:
    static bool is_header(const NumberLine& line) {
        return line.words.size() >= 2 && parse_number(line.words[0]) && parse_number(line.words[1]);
    }

    std::string_view rest_;
    std::size_t line_ = 0;
};

struct MachineOption {
    std::size_t machine;
    double duration;
    std::size_t line;
};
using JobSteps = std::vector<std::vector<MachineOption>>;

/// Reads the jobs in one of the two layouts. When there is a line for each job, each must fill its line.
class JobTable {
public:
    JobTable(const Source& source, const NumberLine& header, std::span<const NumberLine> lines)
        : source_(&source), lines_({&header, 1}) {
        jobs_ = whole([] { return "the number of jobs"; }, 1, kMaxPlaces);
        machines_ = whole([] { return "the number of machines"; }, 1, kMaxPlaces);
        lines_ = lines;
        word_ = 0;
        line_ = header.line;
    }

    [[nodiscard]] std::size_t machines() const { return machines_; }
    [[nodiscard]] std::size_t numbers_read() const { return numbers_read_; }

    std::vector<JobSteps> read(bool flexible) {
        std::vector<JobSteps> jobs;
        by_lines_ = lines_.size() == jobs_;
        for (std::size_t job = 1; job <= jobs_; ++job) {
            jobs.push_back(read_job(job, flexible));
            if (by_lines_ && word_ < lines_[0].words.size()) {
                source_->fail(line_,
                              fmt::format("job {} goes on after its {} operations", job, jobs.back().size()));
            }
            if (word_ == lines_[0].words.size()) next_line();
        }
        if (!lines_.empty()) {
            source_->fail(lines_[0].line,
                          fmt::format("there is more after the {} jobs that the header gives. A file "
                                      "must hold one instance",
                                      jobs_));
        }
        return jobs;
    }

private:
    JobSteps read_job(std::size_t job, bool flexible) {
        JobSteps steps;
        const auto of_job = [&] { return fmt::format("the number of operations of job {}", job); };
        for (std::size_t count = flexible ? whole(of_job, 1, kMaxTransitions) : machines_;
             steps.size() < count;) {
            const auto of_step = [&](std::string_view what) {
                return [&, what] {
                    return fmt::format("{} of operation {} of job {}", what, steps.size() + 1, job);
                };
            };
            std::vector<MachineOption> options;
            for (std::size_t left = flexible ? whole(of_step("the number of machines"), 1, machines_) : 1;
                 left > 0; --left) {
                const std::size_t machine = whole(of_step("the machine"), 0, machines_);
                options.push_back({machine, number(of_step("the duration")), line_});
            }
            if ((options_ += options.size()) > kMaxTransitions / 2) {
                source_->fail(line_,
                              fmt::format("the shop passes the limit of {} transitions", kMaxTransitions));
            }
            steps.push_back(std::move(options));
        }
        return steps;
    }

    void next_line() {
        lines_ = lines_.subspan(1);
        word_ = 0;
    }

    template <class Name>
    double number(Name name) {
        if (!lines_.empty() && word_ == lines_[0].words.size() && !by_lines_) next_line();
        if (lines_.empty() || word_ == lines_[0].words.size()) {
            source_->fail(line_, fmt::format("the {} ends before {}", by_lines_ ? "line" : "file", name()));
        }
        line_ = lines_[0].line;
        const std::string_view word = lines_[0].words[word_++];
        const std::optional<double> value = parse_number(word);
        if (!value || *value < 0) {
            source_->fail(line_, fmt::format("{} is '{}'; it must be a number, and not negative", name(),
                                             shortened(word)));
        }
        ++numbers_read_;
        return *value;
    }

    template <class Name>
    std::size_t whole(Name name, std::size_t least, std::size_t most) {
        const double value = number(name);
        if (value != std::floor(value) || value < static_cast<double>(least) ||
            value > static_cast<double>(most)) {
            source_->fail(line_, fmt::format("{} is {}; it must be a whole number from {} to {}", name(),
                                             value, least, most));
        }
        return static_cast<std::size_t>(value);
    }

    const Source* source_;
    std::span<const NumberLine> lines_;
    std::size_t word_ = 0, line_ = 0, numbers_read_ = 0;
    std::size_t jobs_ = 0, machines_ = 0, options_ = 0;
    bool by_lines_ = false;
};

bool visits_each_machine_once(const JobSteps& steps) {
    std::set<std::size_t> seen;
    return std::ranges::all_of(steps,
                               [&](const auto& options) { return seen.insert(options[0].machine).second; });
}

/// Nothing but the numbers tells the layouts apart. Of two faults, the one met later is reported.
std::vector<JobSteps> read_either_layout(const JobTable& table, bool must_be_flexible) {
    JobTable flexible = table;
    if (must_be_flexible) return flexible.read(true);
    JobTable classic = table;
    std::vector<JobSteps> classic_jobs;
    std::string classic_fault;
    try {
        classic_jobs = classic.read(false);
        if (std::ranges::all_of(classic_jobs, visits_each_machine_once)) return classic_jobs;
    } catch (const InputError& error) {
        classic_fault = error.what();
    }
    try {
        return flexible.read(true);
    } catch (const InputError&) {
        if (classic_fault.empty()) return classic_jobs;
        if (flexible.numbers_read() > classic.numbers_read()) throw;
        throw InputError(classic_fault);
    }
}

Reliability machine_reliability(const Source& source, const Parameters& overrides, Parameters& used) {
    for (const auto& [name, value] : overrides) {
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
    return used.empty() ? Reliability{} : Reliability{1 / used["mtbf"], 1 / used["mttr"]};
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
    return NumberLines(source.text).header().has_value();
}

LoadedModel read_job_shop(const Source& source, const Parameters& overrides) {
    NumberLines reader(source.text);
    const std::optional<NumberLine> header = reader.header();
    if (!header) source.fail(0, "a job shop starts with the numbers of jobs and machines");
    if (header->words.size() > 3) {
        source.fail(header->line,
                    "the header must hold the numbers of jobs and machines, and at most one number more");
    }
    std::vector<NumberLine> lines;
    for (std::size_t words = 0; auto line = reader.next();) {
        if ((words += line->words.size()) > 4 * kMaxTransitions) {
            source.fail(line->line,
                        fmt::format("the shop passes the limit of {} transitions", kMaxTransitions));
        }
        lines.push_back(std::move(*line));
    }
    const JobTable table(source, *header, lines);
    const std::vector<JobSteps> jobs = read_either_layout(table, header->words.size() == 3);

    Shop shop;
    Parameters parameters;
    const auto resources = add_machines(source, jobs, table.machines(),
                                        machine_reliability(source, overrides, parameters), shop);
    for (const JobSteps& steps : jobs) {
        Route route{Route::Kind::sequence};
        for (const auto& options : steps) {
            Route choice{Route::Kind::choice};
            for (const MachineOption& option : options) {
                choice.parts.push_back(
                    {Route::Kind::operation, static_cast<ShopIndex>(shop.operations.size())});
                shop.operations.push_back({fmt::format("O{}.M{}", route.parts.size() + 1, option.machine),
                                           option.duration,
                                           {{resources.at(option.machine), 1}}});
            }
            route.parts.push_back(options.size() == 1 ? choice.parts[0] : choice);
        }
        shop.jobs.push_back({fmt::format("J{}", shop.jobs.size() + 1), std::move(route)});
    }
    return loaded_shop(source, std::move(shop), std::move(parameters));
}

}  // namespace tokenrace::core
