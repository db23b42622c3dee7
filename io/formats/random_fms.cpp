#include "io/formats/random_fms.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {

bool is_random_fms(const TomlFile&) {
    return false;
}

LoadedModel read_random_fms(const TomlFile&, const Parameters&) {
    throw InputError("this format is not built yet");
}

}  // namespace tokenrace::core
