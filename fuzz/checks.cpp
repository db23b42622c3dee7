#include "fuzz/checks.hpp"

#include <cstdio>
#include <cstdlib>

#include "io/formats/dot_writer.hpp"
#include "io/formats/load.hpp"
#include "io/formats/model_writers.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

void require(bool holds, const char* broken) {
    if (holds) return;
    std::fprintf(stderr, "broken property: %s\n", broken);
    std::abort();
}

void check_model(const Source& source) {
    const Model model = read_model(source).model;
    if (model.places.size() + model.transitions.size() > 200) return;  // keeps each execution short
    require(write_dot(model).ends_with("}\n"), "the drawing is whole");
    try {
        require(read_model(decode_source("toml", write_toml(model))).model == model,
                "TOML reads back the same");
        require(read_model(decode_source("pnml", write_pnml(model))).model == model,
                "PNML reads back the same");
    } catch (const InputError& error) {
        require(false, error.what());
    }
}

}  // namespace tokenrace::core

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    try {
        tokenrace::core::fuzz(std::string(data, size));
    } catch (const tokenrace::InputError& error) {
        tokenrace::core::require(*error.what() != '\0', "an error has a message");
    }
    return 0;
}
