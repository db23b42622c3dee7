// The parts of a study file that settings come from: the top, a row, a swept value, a column.
#pragma once

#include "io/options/request.hpp"
#include "io/text/toml_file.hpp"

namespace tokenrace::core {

/// Most requests in a study.
inline constexpr std::size_t kMaxStudyRequests = 100'000;

struct Setting {
    enum class Kind : std::uint8_t { model, command, show, option, parameter };
    Kind kind = Kind::option;
    std::string name;                 ///< Of an option or a parameter; otherwise the key.
    std::vector<std::string> values;  ///< More than one only for an option that can be repeated.
    const toml::node* where = nullptr;

    /// The value in a heading. A model goes by its file's stem.
    [[nodiscard]] std::string brief() const;
    /// Roughly, the memory that a copy takes.
    [[nodiscard]] std::size_t bytes() const;
};

struct Layer {
    std::string label;
    std::vector<Setting> settings;
    const toml::node* where = nullptr;
};

/// One name of `[sweep]` or `[average_over]`.
struct SweptName {
    std::vector<Setting> choices;
    bool is_guessed_option = false;
};

/// Reads `label`, `model`, `command`, `show`, `options` and `set`. A list under `show` is passed over.
[[nodiscard]] Layer read_layer(const TomlFile& file, const toml::table& table);

/// The table `key` at the top, if there is one. A bare name is an option when one of `commands` has it.
[[nodiscard]] std::vector<SweptName> read_sweep(const TomlFile& file, std::string_view key,
                                                const std::vector<const CommandSpec*>& commands);

/// A layer for each combination; the first name varies slowest. No names give one empty layer.
[[nodiscard]] std::vector<Layer> combinations(const TomlFile& file, const std::vector<SweptName>& names);

/// Fails at `where` when `count` is past kMaxStudyRequests.
void limit_requests(const TomlFile& file, const toml::node& where, double count);
/// Fails at `where` when the study, with its sweeps written out, would take too much memory.
void limit_bytes(const TomlFile& file, const toml::node& where, std::size_t bytes);

}  // namespace tokenrace::core
