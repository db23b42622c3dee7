// CPU time and peak memory to read a shop of 100,000 operations, as CSV and as a workbook. Each is read in a
// process of its own. The baseline is the least that a reader must do: split the CSV into its cells.
#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <ctime>
#include <filesystem>
#include <functional>

#include "io/formats/load.hpp"
#include "io/sheets/delimited.hpp"
#include "io/sheets/table_file.hpp"
#include "io/text/files.hpp"

namespace {

using namespace tokenrace;
using namespace tokenrace::core;

constexpr int kRows = 100'000;

OutputTable operations() {
    using namespace std::chrono;
    OutputTable table{"Operations",
                      {"Order No.", "Part", "Quantity", "Operation No.", "Work Centre", "Setup (min)",
                       "Run (min/pc)", "Release Date", "Due Date"}};
    for (int row = 0; row < kRows; ++row) {
        const int order = row / 5;
        const WallTime release = local_days(2027y / January / 4) + days(order % 300) + 6h;
        table.rows.push_back({fmt::format("WO-{}", order), fmt::format("Part {}", order % 700),
                              1.0 + order % 90, 10.0 * (1 + row % 5), fmt::format("WC{}", row * 7 % 120),
                              5.0 * (row % 9), (1 + row % 83) / 10.0, release, release + days(9)});
    }
    return table;
}

/// False when the work failed.
bool in_own_process(std::string_view label, const std::function<std::size_t()>& count_rows) {
    std::fflush(stdout);
    const pid_t child = fork();
    if (child == 0) _exit(count_rows() == kRows ? 0 : 1);
    int status = 1;
    rusage used{};
    wait4(child, &status, 0, &used);
    const auto seconds = [](timeval time) {
        return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
    };
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-union-access)
    fmt::print("{:<22}{:6.2f} s{:6} MB\n", label, seconds(used.ru_utime) + seconds(used.ru_stime),
               used.ru_maxrss / 1024);
    return status == 0;
}

}  // namespace

int main() {
    const std::filesystem::path stem =
        std::filesystem::temp_directory_path() / fmt::format("tokenrace-sheets-{}", getpid());
    const std::string csv = stem.string() + ".csv", workbook = stem.string() + ".xlsx";
    bool is_right = true;
    for (const std::string& file : {csv, workbook}) {
        is_right =
            is_right && in_own_process("write " + std::filesystem::path(file).extension().string(), [&] {
                write_table_file(file, operations());
                return kRows;
            });
    }
    is_right = is_right && in_own_process("split .csv (baseline)", [&] {
                   return read_delimited(decode_source(csv, read_file(csv))).rows() - 1;
               });
    for (const std::string& file : {csv, workbook}) {
        is_right =
            is_right && in_own_process("read " + std::filesystem::path(file).extension().string(), [&] {
                return read_files({input_source(file, read_file(file))}).described_shop->operations.size();
            });
        std::filesystem::remove(file);
    }
    return is_right ? 0 : 1;
}
