#include "fuzz/checks.hpp"
#include "io/formats/tina.hpp"

namespace tokenrace::core {

void fuzz(const std::string& bytes) {
    const Source source = decode_source("f", bytes);
    if (is_tina(source)) check_model(source);
}

}  // namespace tokenrace::core
