// The parts of a workbook are those of ECMA-376, part 1, section 18.
#include "io/sheets/table_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/shop/description.hpp"
#include "io/output/csv.hpp"
#include "io/report/markup.hpp"
#include "io/sheets/archive.hpp"
#include "io/sheets/cell_formats.hpp"
#include "io/sheets/sheet.hpp"
#include "io/text/files.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::string_view kXmlDeclaration =
    "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
constexpr std::string_view kOpenXml = "http://schemas.openxmlformats.org";

/// Positions in `kCellStyles`.
enum class CellStyle : std::uint8_t { plain, header, date, share };
constexpr std::string_view kCellStyles =
    R"(<numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy\-mm\-dd\ hh:mm"/><numFmt numFmtId="165" formatCode="0.0%"/></numFmts>)"
    R"(<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>)"
    R"(<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>)"
    R"(<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>)"
    R"(<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs><cellXfs count="4">)"
    R"(<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>)"
    R"(<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/>)"
    R"(<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>)"
    R"(<xf numFmtId="165" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>)"
    R"(<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>)";

std::string output_text(const OutputCell& cell) {
    if (const auto* text = std::get_if<std::string>(&cell)) return *text;
    if (const auto* number = std::get_if<double>(&cell)) return fmt::to_string(*number);
    if (const auto* share = std::get_if<ShareCell>(&cell)) return fmt::to_string(share->value);
    // Spreadsheets take a date with a T for text.
    if (const auto* date = std::get_if<WallTime>(&cell)) return iso_text(*date).replace(10, 1, " ");
    return "";
}

std::string text_cell_xml(std::string_view place, std::string_view text, CellStyle style) {
    std::string escaped = markup_text(text);
    // "_x0041_" would be read as "A".
    for (std::size_t at = escaped.find("_x"); at != std::string::npos; at = escaped.find("_x", at + 2)) {
        if (at + 6 < escaped.size() && escaped[at + 6] == '_') escaped.insert(at + 1, "x005F_"), at += 6;
    }
    return fmt::format(R"(<c r="{}" s="{}" t="inlineStr"><is><t xml:space="preserve">{}</t></is></c>)", place,
                       static_cast<int>(style), escaped);
}

std::string cell_xml(std::string_view place, const OutputCell& cell) {
    constexpr double kFirstTrueSerial = 61;  // before it, spreadsheets count a 29 February 1900
    const auto number_xml = [&](double value, CellStyle style) {
        return fmt::format(R"(<c r="{}" s="{}"><v>{}</v></c>)", place, static_cast<int>(style), value);
    };
    if (const auto* number = std::get_if<double>(&cell); number != nullptr && std::isfinite(*number))
        return number_xml(*number, CellStyle::plain);
    if (const auto* share = std::get_if<ShareCell>(&cell); share != nullptr && std::isfinite(share->value))
        return number_xml(share->value, CellStyle::share);
    if (const auto* date = std::get_if<WallTime>(&cell)) {
        const double serial = kSerialOf1970 + static_cast<double>(date->time_since_epoch().count()) / 86'400;
        if (serial >= kFirstTrueSerial) return number_xml(serial, CellStyle::date);
    }
    const std::string text = output_text(cell);
    return text.empty() ? "" : text_cell_xml(place, text, CellStyle::plain);
}

std::string spreadsheet_part(std::string_view root, std::string_view content) {
    return fmt::format(
        R"({0}<{1} xmlns="{2}/spreadsheetml/2006/main" xmlns:r="{2}/officeDocument/2006/relationships">{3}</{1}>)",
        kXmlDeclaration, root, kOpenXml, content);
}

std::string tab_xml(const OutputTable& table) {
    if (table.rows.size() >= kMaxSheetRows)
        throw InputError(
            fmt::format("the table has {} rows, which is more than a workbook holds. Write it as .csv",
                        table.rows.size()));
    std::string xml =
        R"(<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews><cols>)";
    std::string rows = R"(<row r="1">)";
    for (std::size_t column = 0; column < table.header.size(); ++column) {
        std::size_t width = table.header[column].size();
        for (const auto& row : table.rows) {
            const auto* text = std::get_if<std::string>(&row.at(column));
            width = std::max(width, text != nullptr                                 ? text->size()
                                    : std::holds_alternative<WallTime>(row[column]) ? 16
                                                                                    : 8);
        }
        xml += fmt::format(R"(<col min="{0}" max="{0}" width="{1}" customWidth="1"/>)", column + 1,
                           std::min<std::size_t>(width, 60) + 3);
        rows += text_cell_xml(column_letters(column) + "1", table.header[column], CellStyle::header);
    }
    for (std::size_t row = 0; row < table.rows.size(); ++row) {
        rows += fmt::format(R"(</row><row r="{}">)", row + 2);
        for (std::size_t column = 0; column < table.header.size(); ++column)
            rows += cell_xml(column_letters(column) + std::to_string(row + 2), table.rows[row][column]);
    }
    return spreadsheet_part("worksheet", xml + "</cols><sheetData>" + rows + "</row></sheetData>");
}

}  // namespace

std::string workbook_bytes(const std::vector<OutputTable>& tables) {
    const auto link = [](std::string_view id, std::string_view type, std::string_view target) {
        return fmt::format(
            R"(<Relationship Id="{}" Type="{}/officeDocument/2006/relationships/{}" Target="{}"/>)", id,
            kOpenXml, type, target);
    };
    const auto type = [](std::string_view part, std::string_view kind) {
        return fmt::format(
            R"(<Override PartName="/xl/{}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.{}+xml"/>)",
            part, kind);
    };
    const auto package_part = [](std::string_view root, std::string_view schema, std::string_view content) {
        return fmt::format(R"({0}<{1} xmlns="{2}/package/2006/{3}">{4}</{1}>)", kXmlDeclaration, root,
                           kOpenXml, schema, content);
    };
    std::string types =
        R"(<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>)"
        R"(<Default Extension="xml" ContentType="application/xml"/>)" +
        type("workbook.xml", "sheet.main") + type("styles.xml", "styles");
    std::string links = link("styles", "styles", "styles.xml"), tabs;
    std::vector<std::pair<std::string, std::string>> parts;
    for (std::size_t number = 1; number <= tables.size(); ++number) {
        const std::string part = fmt::format("worksheets/sheet{}.xml", number);
        types += type(part, "worksheet");
        links += link(fmt::format("rId{}", number), "worksheet", part);
        tabs += fmt::format(R"(<sheet name="{0}" sheetId="{1}" r:id="rId{1}"/>)",
                            markup_text(tables[number - 1].name), number);
        parts.emplace_back("xl/" + part, tab_xml(tables[number - 1]));
    }
    parts.insert(
        parts.begin(),
        {{"[Content_Types].xml", package_part("Types", "content-types", types)},
         {"_rels/.rels",
          package_part("Relationships", "relationships", link("rId1", "officeDocument", "xl/workbook.xml"))},
         {"xl/workbook.xml", spreadsheet_part("workbook", "<bookViews><workbookView/></bookViews><sheets>" +
                                                              tabs + "</sheets>")},
         {"xl/_rels/workbook.xml.rels", package_part("Relationships", "relationships", links)},
         {"xl/styles.xml", spreadsheet_part("styleSheet", kCellStyles)}});
    return zipped(parts);
}

void write_table_file(const std::filesystem::path& path, OutputTable table) {
    if (lower_case(path.extension().string()) == ".xlsx")
        return write_file(path, workbook_bytes({std::move(table)}));
    std::string text = csv_line(table.header);
    for (const auto& row : table.rows) {
        std::vector<std::string> cells(row.size());
        std::ranges::transform(row, cells.begin(), output_text);
        text += csv_line(cells);
    }
    write_file(path, text);
}

}  // namespace tokenrace::core
