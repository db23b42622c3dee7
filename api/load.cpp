#include "tokenrace/load.hpp"

#include "commands/frame/session.hpp"
#include "io/formats/load.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace {

Model load_model(const std::filesystem::path& file, const std::map<std::string, double>& parameters) {
    core::Session session;
    core::LoadedModel loaded =
        core::read_model(session.source(file.string()), {parameters.begin(), parameters.end()});
    if (!loaded.timing_refusal.empty()) throw InputError(loaded.timing_refusal);
    return std::move(loaded.model);
}

}  // namespace tokenrace
