#include "io/formats/load.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "engine/net/check.hpp"
#include "engine/support/spelling.hpp"
#include "io/formats/job_shop.hpp"
#include "io/formats/model_toml.hpp"
#include "io/formats/random_fms.hpp"
#include "io/formats/shop_csv.hpp"
#include "io/formats/shop_toml.hpp"
#include "io/text/toml_file.hpp"

namespace tokenrace::core {
namespace {

LoadedModel read_by_content(const Source& source, const Parameters& overrides) {
    if (is_job_shop(source)) return read_job_shop(source, overrides);
    if (is_shop_csv(source)) return read_shop_csv(source, overrides);
    const TomlFile file(source);
    if (is_shop_toml(file)) return read_shop_toml(file, overrides);
    if (is_random_fms(file)) return read_random_fms(file, overrides);
    return read_model_toml(file, overrides);
}

}  // namespace

LoadedModel read_model(const Source& source, const Parameters& overrides) {
    LoadedModel loaded = read_by_content(source, overrides);
    for (const auto& [name, value] : overrides) {
        if (loaded.parameters.contains(name)) continue;
        std::vector<std::string> known;
        for (const auto& parameter : loaded.parameters) known.push_back(parameter.first);
        source.fail(0, fmt::format("--set names '{}', which is not a parameter of this model.{}", name,
                                   did_you_mean(name, known)));
    }
    if (loaded.model.name.empty()) loaded.model.name = std::filesystem::path(source.name).stem().string();
    try {
        loaded.model = checked(std::move(loaded.model));
    } catch (const InputError& error) {
        source.fail(0, error.what());
    }
    return loaded;
}

}  // namespace tokenrace::core
