// Plants, from files or from code.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tokenrace/model.hpp"
#include "tokenrace/sheets.hpp"
#include "tokenrace/shop.hpp"

namespace tokenrace {

namespace core {
struct LoadedModel;
}

/// A checked net or shop. It never changes, and is cheap to copy.
class [[gnu::visibility("default")]] Plant {
public:
    /// Throws InputError when the model is not valid.
    explicit Plant(Model model);
    explicit Plant(Shop shop);
    /// For the library itself, like `loaded`.
    explicit Plant(std::shared_ptr<const core::LoadedModel> loaded) : loaded_(std::move(loaded)) {}

    /// The net; for a shop, the net that stands for it. Throws InputError when that cannot hold the shop.
    [[nodiscard]] const Model& model() const;
    /// Null for a net.
    [[nodiscard]] const Shop* shop() const;
    /// The values in force.
    [[nodiscard]] std::map<std::string, double> parameters() const;
    /// What the reader guessed or left out. Every result repeats them.
    [[nodiscard]] const std::vector<std::string>& warnings() const;
    [[nodiscard]] const std::shared_ptr<const core::LoadedModel>& loaded() const {
        return loaded_;
    }

private:
    std::shared_ptr<const core::LoadedModel> loaded_;
};

/// Changes to what a file says. A text is written as for the program's option of that name, and may use the
/// file's parameters.
struct LoadOptions {
    std::map<std::string, double> parameters;  ///< `--set`
    std::optional<std::string> goal, goal_exactly;
    bool goal_deadlock = false;
    std::vector<std::string> delay, rate, law, controllable, uncontrollable, servers;
    bool supervise = false;
    /// Reads the net as it is drawn, even when its timing is beyond us. Only `inspect` can then use it.
    bool untimed = false;
    SheetOptions sheets;  ///< For workbooks and CSV files, of which several may make one shop.
    std::optional<InterruptedWork> interrupted;  ///< For a shop: overrides what its files say.
    std::vector<std::string> shift;  ///< For a shop, as "saw=Mon-Fri 06:00-22:00". Later ones win.
};

/// Reads a net or a shop in any supported format. Throws InputError, with the file and the line.
[[nodiscard, gnu::visibility("default")]] Plant load(const std::vector<std::filesystem::path>& files,
                                                     const LoadOptions& options = {});

/// The net of `load({file}, {parameters})`, without its warnings.
[[nodiscard, gnu::visibility("default")]] Model load_model(
    const std::filesystem::path& file, const std::map<std::string, double>& parameters = {});

}  // namespace tokenrace
