#include "fuzz/checks.hpp"
#include "io/formats/shop_csv.hpp"

namespace tokenrace::core {

void fuzz(const std::string& bytes) {
    const Source source = decode_source("f", bytes);
    if (is_shop_csv(source)) check_model(source);
}

}  // namespace tokenrace::core
