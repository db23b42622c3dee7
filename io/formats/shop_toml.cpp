#include "io/formats/shop_toml.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {

bool is_shop_toml(const TomlFile&) {
    return false;
}

LoadedModel read_shop_toml(const TomlFile&, const Parameters&) {
    throw InputError("this format is not built yet");
}

}  // namespace tokenrace::core
