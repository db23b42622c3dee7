// Tables in, and a shop out as text that a test can compare.
#pragma once

#include <fmt/format.h>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "io/formats/load.hpp"
#include "io/text/files.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::test {

inline Source sheet_file(const std::string& name) {
    return {name, read_file(source_path("tests/io/sheets/data/" + name))};
}

struct SheetShop {
    explicit SheetShop(const std::vector<Source>& files, const SheetOptions& options = {},
                       const Parameters& overrides = {})
        : loaded(read_files(files, options, overrides)), shop(*loaded.described_shop) {}
    explicit SheetShop(const std::string& text, const SheetOptions& options = {},
                       const Parameters& overrides = {})
        : SheetShop({{"shop", text}}, options, overrides) {}

    /// "(saw 2 -> (lathe 3 | 2*mill+man 4))", with the mean work of each operation.
    [[nodiscard]] std::string route(std::size_t job = 0) const {
        return text_of(shop.jobs.at(job), shop.jobs.at(job).route);
    }
    [[nodiscard]] std::string warnings() const { return fmt::format("{}", fmt::join(loaded.warnings, "\n")); }
    [[nodiscard]] std::string notes() const {
        return fmt::format("{}", fmt::join(loaded.tables.front().notes, "\n"));
    }

    [[nodiscard]] std::string text_of(const ShopJob& job, const Route& part) const {
        std::string text;
        if (part.kind == Route::Kind::operation) {
            for (const auto& [resource, amount] : shop.operations[part.operation].needs)
                text += (text.empty() ? "" : "+") + (amount == 1 ? "" : fmt::format("{}*", amount)) +
                        shop.resources[resource].name;
            return fmt::format("{} {:g}", text, mean_work(shop.operations[part.operation], job));
        }
        const char* sign = part.kind == Route::Kind::sequence ? " -> "
                           : part.kind == Route::Kind::choice ? " | "
                                                              : " & ";
        for (const Route& inner : part.parts) text += (text.empty() ? "(" : sign) + text_of(job, inner);
        return text + ")";
    }

    LoadedModel loaded;
    Shop shop;
};

}  // namespace tokenrace::test
