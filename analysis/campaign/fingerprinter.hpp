#pragma once

#include "analysis/campaign/assignment.hpp"

namespace tokenrace::core {

/// Tells whether two campaigns ask the same, however their options are spelt and whatever `--runs` is.
class Fingerprinter {
public:
    /// Reads the models through `session`, which must outlive this.
    explicit Fingerprinter(Session& session) : session_(&session) {}

    /// Options at their defaults are left out, so that a later version's new options do not change it.
    [[nodiscard]] std::string of(const std::vector<Group>& groups);

    /// Format 1 hashed the options as they were typed, so this tries the usual ways to type them.
    [[nodiscard]] bool had_in_format_1(const std::vector<Group>& groups, const std::string& saved);

    /// Names `mpc` in each request to simulate a shop that leaves the controller to the default.
    void give_shops_mpc(std::vector<Group>& groups);

private:
    /// The request's plant, with its file's own parameters.
    [[nodiscard]] const LoadedModel& plain_model(const Request& request);
    [[nodiscard]] std::string controller_of(const Request& request);
    [[nodiscard]] Json identity_of(const Request& request);
    /// By option, the values that it may have had in format 1. Null stands for none.
    [[nodiscard]] std::map<std::string, std::vector<Json>> old_spellings(const Request& request);

    Session* session_;
    std::map<std::string, std::shared_ptr<const LoadedModel>> models_;  // by identity
};

}  // namespace tokenrace::core
