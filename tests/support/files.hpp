// Files and the built program, for tests.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "engine/net/net.hpp"
#include "io/text/expression.hpp"

namespace tokenrace::test {

using namespace core;

/// A path under the source tree, such as "scenarios/models/spn1.toml".
[[nodiscard]] std::string source_path(const std::string& relative);
/// The path of scenarios/models/<name>.toml.
[[nodiscard]] std::string model_path(const std::string& name);
[[nodiscard]] std::string program_path();

[[nodiscard]] Net scenario_net(const std::string& name, const Parameters& overrides = {});
/// Reads `text` as a file named "test" in any format.
[[nodiscard]] Net net_from(const std::string& text, const Parameters& overrides = {});

/// A new folder, removed with its contents at the end.
class TemporaryFolder {
public:
    TemporaryFolder();
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;
    ~TemporaryFolder();

    [[nodiscard]] std::string path(const std::string& name) const { return (folder_ / name).string(); }
    /// Returns the file's path.
    std::string write(const std::string& name, const std::string& bytes) const;

private:
    std::filesystem::path folder_;
};

struct ProgramOutput {
    int status = 0;
    std::string out, err;
};

/// Runs the built program, with `input` on its standard input.
[[nodiscard]] ProgramOutput run_program(const std::vector<std::string>& arguments,
                                        const std::string& input = "");

}  // namespace tokenrace::test
