#include "io/formats/shop_csv.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {

bool is_shop_csv(const Source&) {
    return false;
}

LoadedModel read_shop_csv(const Source&, const Parameters&) {
    throw InputError("this format is not built yet");
}

}  // namespace tokenrace::core
