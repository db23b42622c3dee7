#include "fuzz/checks.hpp"
#include "io/formats/load.hpp"
#include "io/sheets/delimited.hpp"

namespace tokenrace::core {

void fuzz(const std::string& bytes) {
    const Source source = decode_source("f", bytes);
    if (!is_delimited_table(source)) return;
    static_cast<void>(read_files({source}, {.start = "2027-01-04", .unit = "min"}));
    check_model(source);
}

}  // namespace tokenrace::core
