#include "fuzz/checks.hpp"
#include "io/formats/load.hpp"
#include "io/sheets/archive.hpp"
#include "io/sheets/workbook.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {

/// A changed archive fails its checksum, so any other input is taken as the parts, between form feeds.
void fuzz(const std::string& bytes) {
    std::vector<std::pair<std::string, std::string>> parts{
        {"_rels/.rels", R"(<R><Relationship Id="a" Type="officeDocument" Target="book"/></R>)"},
        {"_rels/book.rels", R"(<R><Relationship Id="a" Type="worksheet" Target="2"/>
                               <Relationship Id="b" Type="sharedStrings" Target="3"/>
                               <Relationship Id="c" Type="styles" Target="4"/></R>)"}};
    for (const std::string_view part : split_at(bytes, '\f')) {
        if (parts.size() < 6)
            parts.emplace_back(parts.size() == 2 ? "book" : std::to_string(parts.size() - 1), part);
    }
    static_cast<void>(read_files({{"f.xlsx", is_workbook(bytes) ? bytes : zipped(parts)}}));
}

}  // namespace tokenrace::core
