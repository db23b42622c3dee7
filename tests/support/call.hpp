#pragma once

#include "io/results/answer.hpp"

namespace tokenrace::test {

using Options = std::vector<std::pair<std::string, std::string>>;

/// Runs a command in this process: call("plan", model_path("spn2"), {{"set", "k=10"}}). A flag takes "true".
[[nodiscard]] core::Answer call(const std::string& command, const std::string& file,
                                const Options& options = {});

}  // namespace tokenrace::test
