// The groups that compute the cells of some studies.
#pragma once

#include "analysis/campaign/assignment.hpp"
#include "analysis/study/study.hpp"

namespace tokenrace::core {

class Arrangement {
public:
    /// A request's place among the groups.
    struct Slot {
        std::size_t group = 0;
        std::size_t index = 0;
        friend auto operator<=>(const Slot&, const Slot&) = default;
    };
    /// Two columns of a row, and the pair of a group that compares them.
    struct Comparison {
        std::size_t first = 0;
        std::size_t second = 0;
        Slot pair;
    };

    /// `studies` must outlive it.
    explicit Arrangement(const std::vector<Study>& studies);

    [[nodiscard]] const std::vector<Group>& groups() const { return groups_; }
    [[nodiscard]] Slot slot(const Request& request) const { return slots_.at(request.command_line()); }
    [[nodiscard]] std::span<const Comparison> comparisons(const StudyRow& row) const;

private:
    void compare_row(const StudyRow& row, std::optional<std::size_t> baseline);
    /// Makes one group of `columns`. Unless `each_two`, they are compared with the first alone.
    void compare(const StudyRow& row, const std::vector<std::size_t>& columns, bool each_two);

    std::vector<Group> groups_;
    std::map<std::string, Slot> slots_;  // by command line
    /// Groups, by their command lines and `each_two`.
    std::map<std::pair<std::vector<std::string>, bool>, std::size_t> compared_;
    std::map<const StudyRow*, std::vector<Comparison>> comparisons_;
};

/// Reads each model through `session`, and checks the names of its parameters, before any work starts.
void check_models(const Study& study, Session& session);

}  // namespace tokenrace::core
