#include "io/formats/job_layouts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "engine/shop/compiled_shop.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostTitleLines = 6;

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
                const std::string_view word = text.substr(0, text.find_first_of(" \t"));
                found.words.push_back(word.substr(0, word.find("\u00A0")));
                text = trimmed(text.substr(found.words.back().size()));
            }
            if (!found.words.empty()) return found;
        }
        return std::nullopt;
    }

    /// Skips the title that the OR-Library or Taillard puts above an instance.
    std::optional<NumberLine> header() {
        std::optional<NumberLine> found = next();
        if (found && is_taillard_title(*found)) found = next();
        const bool has_title = found && lower_case(found->words[0]) == "instance";
        for (std::size_t skipped = 0; found && has_title && !is_header(*found) && skipped < kMostTitleLines;
             ++skipped) {
            found = next();
        }
        return found && is_header(*found) ? found : std::nullopt;
    }

    /// "Nb of jobs, Nb of Machines, ..." or "number of jobs, number of machines, ...".
    static bool is_taillard_title(const NumberLine& line) {
        return line.words.size() > 3 && line.words[1] == "of" &&
               lower_case(line.words[2]).starts_with("jobs");
    }

private:
    static bool is_header(const NumberLine& line) {
        return line.words.size() >= 2 && parse_number(line.words[0]) && parse_number(line.words[1]);
    }

    std::string_view rest_;
    std::size_t line_ = 0;
};

/// One instance, without the labels that Taillard puts above its tables.
struct InstanceLines {
    NumberLine header;
    std::vector<NumberLine> rows;
    std::optional<std::size_t> times_at, machines_at, processing_at;  ///< The row after each label.

    void add(NumberLine line) {
        std::vector<std::string_view>& words = line.words;
        const std::string label = words.size() <= 3 ? lower_case(words[0].substr(0, words[0].find(':'))) : "";
        if (label == "times" || label == "machines" || label == "processing") {
            (label == "times" ? times_at : label == "machines" ? machines_at : processing_at) = rows.size();
            return;
        }
        // Some collections of jobs of unequal length close each with "-1 -1".
        if (words.size() > 2 && words.back() == "-1" && words[words.size() - 2] == "-1")
            words.resize(words.size() - 2);
        rows.push_back(std::move(line));
    }
};

InstanceLines chosen_instance(const Source& source, Parameters& overrides, JobInstance& result) {
    const auto given = overrides.find("instance");
    const double wanted = given == overrides.end() ? 1 : given->second;
    NumberLines reader(source.text);
    InstanceLines chosen;
    double count = 0;
    for (bool more = true; more;) {
        const std::optional<NumberLine> header = reader.header();
        if (!header) source.fail(0, "a job shop starts with the numbers of jobs and machines");
        const bool is_wanted = ++count == wanted;
        if (is_wanted) chosen.header = *header;
        std::optional<NumberLine> line;
        for (std::size_t words = 0; (line = reader.next()) && !NumberLines::is_taillard_title(*line);) {
            if ((words += line->words.size()) > 4 * kMaxShopOperations) {
                source.fail(line->line,
                            fmt::format("the shop passes the limit of {} operations", kMaxShopOperations));
            }
            if (is_wanted) chosen.add(std::move(*line));
        }
        more = line.has_value();
    }
    if (chosen.header.words.empty()) {
        source.fail(0, fmt::format("--set instance={} must be a whole number from 1 to {}", wanted, count));
    }
    if (count > 1 || given != overrides.end()) result.parameters["instance"] = wanted;
    if (given != overrides.end()) {
        overrides.erase(given);
    } else if (count > 1) {
        result.warnings.push_back(source.located(
            0,
            fmt::format("the file holds {} instances, and the first is read. --set instance=2 reads the next",
                        count)));
    }
    return chosen;
}

bool each_visits_each_machine_once(const std::vector<JobSteps>& jobs) {
    return std::ranges::all_of(jobs, [](const JobSteps& steps) {
        std::set<std::size_t> seen;
        return std::ranges::all_of(
            steps, [&](const auto& options) { return seen.insert(options[0].machine).second; });
    });
}

/// The outcome of trying one layout.
struct LayoutReading {
    std::vector<JobSteps> jobs;  ///< Empty after a fault.
    std::string fault;
    std::size_t numbers_read = 0;

    LayoutReading(JobTable table, JobLayout layout) {
        try {
            jobs = table.read(layout);
        } catch (const InputError& error) {
            fault = error.what();
        }
        numbers_read = table.numbers_read();
    }

    [[nodiscard]] bool fits() const { return fault.empty(); }
    /// As in every classic benchmark.
    [[nodiscard]] bool is_classic() const { return fits() && each_visits_each_machine_once(jobs); }
};

/// For a header of two numbers and no label. Of several faults, the one met last is reported.
std::vector<JobSteps> read_unlabelled(const Source& source, const JobTable& table,
                                      const std::vector<NumberLine>& rows,
                                      std::vector<std::string>& warnings) {
    const auto warn = [&](std::size_t line, std::string_view text) {
        warnings.push_back(source.located(line, text));
    };
    const auto has_shape = [&](std::size_t height, std::size_t width) {
        return rows.size() == height &&
               std::ranges::all_of(rows, [&](const NumberLine& row) { return row.words.size() == width; });
    };
    LayoutReading pairs(table, JobLayout::pairs);
    if (has_shape(2 * table.jobs(), table.machines())) {
        LayoutReading taillard(table, JobLayout::taillard);
        if (taillard.is_classic() && pairs.is_classic()) {
            warn(0,
                 "the numbers fit two layouts, and are read in Taillard's: durations, then machines. If they "
                 "are "
                 "pairs of a machine and a duration, put each job on one line");
        }
        if (taillard.is_classic() || (taillard.fits() && !pairs.fits())) return std::move(taillard.jobs);
        if (taillard.fits() && !pairs.is_classic()) {
            source.fail(
                0,
                "the numbers fit two layouts. Put each job's machines and durations on one line, or put "
                "the lines Times and Machines above Taillard's two tables");
        }
        if (!pairs.fits() && taillard.numbers_read > pairs.numbers_read) throw InputError(taillard.fault);
    }
    if (pairs.is_classic()) return std::move(pairs.jobs);

    LayoutReading flexible(table, JobLayout::flexible);
    LayoutReading ragged(table, JobLayout::ragged);
    if (flexible.fits() && ragged.fits()) {
        warn(0,
             "the numbers fit two layouts, and are read as a flexible job shop. A third number in the header "
             "confirms that");
    }
    if (flexible.fits()) return std::move(flexible.jobs);
    if (pairs.fits()) return std::move(pairs.jobs);
    if (ragged.fits()) {
        const auto odd = std::ranges::find_if(
            ragged.jobs, [&](const JobSteps& steps) { return steps.size() != table.machines(); });
        warn(odd->front()[0].line,
             fmt::format("jobs are read as long as their lines: job {} has {} of a machine and a duration, "
                         "for {} machines",
                         odd - ragged.jobs.begin() + 1,
                         odd->size() == 1 ? "one pair" : fmt::format("{} pairs", odd->size()),
                         table.machines()));
        return std::move(ragged.jobs);
    }
    const LayoutReading* furthest = &pairs;
    for (const LayoutReading* other : {&flexible, &ragged}) {
        if (other->numbers_read > furthest->numbers_read) furthest = other;
    }
    throw InputError(furthest->fault + (has_shape(table.machines(), table.jobs())
                                            ? ". If this is a flow shop in Taillard's layout, put the line "
                                              "'processing times :' above the table"
                                            : ""));
}

}  // namespace

bool has_job_shop_header(const Source& source) {
    return NumberLines(source.text).header().has_value();
}

JobInstance read_job_instance(const Source& source, Parameters& overrides) {
    JobInstance result;
    InstanceLines lines = chosen_instance(source, overrides, result);
    const NumberLine& header = lines.header;
    if (lines.processing_at && lines.machines_at) {
        source.fail(header.line,
                    "this is an open shop in Taillard's layout, which tokenrace does not read. The "
                    "tables of a job shop are labelled Times and Machines");
    }
    if (lines.times_at && lines.machines_at && *lines.machines_at < *lines.times_at) {
        std::rotate(lines.rows.begin(), lines.rows.begin() + static_cast<std::ptrdiff_t>(*lines.times_at),
                    lines.rows.end());
    }
    JobTable table(source, header, lines.rows);
    result.machines = table.machines();
    // Taillard's headers go on with two bounds, after two seeds for a job shop and one for a flow shop.
    if (lines.times_at || lines.machines_at || (!lines.processing_at && header.words.size() == 6)) {
        result.jobs = table.read(JobLayout::taillard);
    } else if (lines.processing_at || header.words.size() == 5) {
        result.jobs = table.read(JobLayout::flow);
        result.warnings.push_back(source.located(
            header.line,
            "this is a flow shop in Taillard's layout. Here jobs may overtake each other, so a plan can "
            "beat the published bounds, which are for one order on all machines"));
    } else if (header.words.size() > 3) {
        source.fail(header.line,
                    "the header must hold the numbers of jobs and machines, and then at most one number, "
                    "or Taillard's seeds and bounds");
    } else {
        result.jobs = header.words.size() == 3 ? table.read(JobLayout::flexible)
                                               : read_unlabelled(source, table, lines.rows, result.warnings);
    }
    return result;
}

}  // namespace tokenrace::core
