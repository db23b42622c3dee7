#include "io/sheets/workbook.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>

#include "io/sheets/archive.hpp"
#include "io/sheets/cell_formats.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::string_view kCompoundFileMark = "\xD0\xCF\x11\xE0";
constexpr std::size_t kNoWorkbookIndex = std::string::npos;

std::size_t workbook_index(std::string_view digits) {
    std::size_t index = kNoWorkbookIndex;
    std::from_chars(digits.data(), digits.data() + digits.size(), index);
    return index;
}

struct CellPlace {
    std::size_t column = 0, line = 0;
};

/// "B7". Values out of range stay out of range.
CellPlace cell_place(std::string_view reference) {
    std::size_t letters = 0, column = 0;
    for (; letters < std::min<std::size_t>(reference.size(), 4) && reference[letters] >= 'A'; ++letters)
        column = column * 26 + (reference[letters] & 0x1F);
    return {column - 1, workbook_index(reference.substr(letters))};
}

struct PartLink {
    std::string type, part;
};

/// The links from `part`, by their ids. "" is the archive itself.
std::map<std::string, PartLink> links_of(Archive& archive, const std::filesystem::path& part) {
    std::map<std::string, PartLink> links;
    const std::string list = (part.parent_path() / "_rels" / (part.filename().string() + ".rels")).string();
    if (!archive.has(list)) return links;
    archive.read_xml(list, {[&](const XmlTag& tag) {
                         if (tag.name != "Relationship") return;
                         const std::string_view type = tag.attribute("Type");
                         const auto target =
                             (part.parent_path() / tag.attribute("Target")).lexically_normal();
                         links[std::string(tag.attribute("Id"))] = {
                             std::string(type.substr(type.rfind('/') + 1)), target.relative_path().string()};
                     }});
    return links;
}

std::string linked_part(const std::map<std::string, PartLink>& links, std::string_view type) {
    for (const auto& [id, link] : links) {
        if (link.type == type) return link.part;
    }
    return "";
}

/// Gathers the runs of a string, without its phonetic reading.
struct RichText {
    std::string text;
    bool is_phonetic = false;

    void open(std::string_view tag) { is_phonetic = is_phonetic || tag == "rPh"; }
    void close(std::string_view tag, std::string_view run) {
        if (tag == "rPh") is_phonetic = false;
        if (tag == "t" && !is_phonetic) text += unescaped_cell_text(run);
    }
};

/// What the worksheets refer to.
struct WorkbookTables {
    std::string strings;
    std::vector<std::uint32_t> string_ends{0};
    std::vector<NumberStyle> styles;
    bool is_1904 = false, asks_to_calculate = false;

    void read_strings(Archive& archive, const std::string& part) {
        RichText rich;
        archive.read_xml(part, {[&](const XmlTag& tag) { rich.open(tag.name); },
                                [&](std::string_view tag, std::string_view text) {
                                    rich.close(tag, text);
                                    if (tag == "si")
                                        string_ends.push_back(static_cast<std::uint32_t>(rich.text.size()));
                                }});
        strings = std::move(rich.text);
    }

    void read_styles(Archive& archive, const std::string& part) {
        std::map<std::size_t, NumberStyle> custom;
        std::string list;
        archive.read_xml(part, {[&](const XmlTag& tag) {
                             if (tag.name.ends_with("Xfs") || tag.name == "dxfs") list = tag.name;
                             const std::size_t id = workbook_index(tag.attribute("numFmtId"));
                             if (tag.name == "numFmt" && list != "dxfs")
                                 custom[id] = style_of_format(tag.attribute("formatCode"));
                             if (tag.name == "xf" && list == "cellXfs")
                                 styles.push_back(custom.contains(id) ? custom[id] : built_in_style(id));
                         }});
    }
};

class WorksheetReader {
public:
    WorksheetReader(const WorkbookTables& tables, Sheet sheet) : tables_(tables), sheet_(std::move(sheet)) {}

    Sheet read(Archive& archive, const std::string& part, std::vector<std::string>& warnings) {
        archive.read_xml(part, {[this](const XmlTag& tag) { open(tag); },
                                [this](std::string_view tag, std::string_view text) { close(tag, text); }});
        if (hidden_rows_ > 0) {
            warnings.push_back(sheet_.located(
                0, fmt::format("rows that are hidden or filtered out are read too; there are {}",
                               hidden_rows_)));
        }
        // Programs that cannot calculate store 0 for each formula, and ask for that to be done on opening.
        if (!tables_.asks_to_calculate || has_calculated_formula_) zero_formulas_.clear();
        return merged_.empty() && zero_formulas_.empty() ? std::move(sheet_) : mended();
    }

private:
    void open(const XmlTag& tag) {
        if (tag.name == "c") {
            const std::string_view reference = tag.attribute("r");
            column_ = reference.empty() ? next_column_ : cell_place(reference).column;
            if (line_ == 0 || column_ < next_column_ || column_ >= kMaxSheetColumns)
                sheet_.fail(line_, fmt::format("the cell '{}' is out of place", shortened(reference)));
            type_ = tag.attribute("t");
            style_ = workbook_index(tag.attribute("s"));
            value_.text.clear();
            has_formula_ = has_value_ = false;
        } else if (tag.name == "row") {
            const std::size_t line =
                tag.attribute("r").empty() ? line_ + 1 : workbook_index(tag.attribute("r"));
            if (line <= line_ || line > kMaxSheetRows) sheet_.fail(line_, "the next row is out of place");
            line_ = line;
            next_column_ = 0;
            sheet_.begin_row(line_);
            is_hidden_ = tag.is_set("hidden");
        } else if (tag.name == "mergeCell") {
            const std::string_view range = tag.attribute("ref");
            const CellPlace first = cell_place(range), last = cell_place(range.substr(range.find(':') + 1));
            if (last.line > first.line && first.column < kMaxSheetColumns)
                merged_[{first.line, first.column}] = last.line;
        } else {
            value_.open(tag.name);
        }
    }

    void close(std::string_view tag, std::string_view text) {
        if (tag == "v") {
            value_.text = unescaped_cell_text(text);
            has_value_ = !text.empty() || type_ == "str";
        } else if (tag == "c") {
            if (column_ >= next_column_) add_cell();
            next_column_ = column_ + 1;
        } else if (tag == "f") {
            has_formula_ = true;
        } else if (tag == "row") {
            if (is_hidden_ && sheet_.rows() > 0 && sheet_.line(sheet_.rows() - 1) == line_) ++hidden_rows_;
        } else {
            value_.close(tag, text);
        }
    }

    void add_cell() {
        const std::string& value = value_.text;
        if (has_formula_ && !has_value_ && value.empty()) return sheet_.add(column_, "=", CellKind::uncached);
        if (value.empty()) return;
        if (has_formula_ && value == "0") zero_formulas_.emplace_back(line_, column_);
        if (has_formula_ && value != "0") has_calculated_formula_ = true;
        if (type_ == "s") {
            const std::size_t index = workbook_index(value);
            if (index >= tables_.string_ends.size() - 1) {
                sheet_.fail(line_, fmt::format("cell {}{} refers to a text that the workbook lacks",
                                               column_letters(column_), line_));
            }
            const std::size_t begin = tables_.string_ends[index], end = tables_.string_ends[index + 1];
            return sheet_.add(column_, std::string_view(tables_.strings).substr(begin, end - begin));
        }
        if (type_ == "b") return sheet_.add(column_, value == "0" ? "FALSE" : "TRUE");
        if (type_ == "e") return sheet_.add(column_, value, CellKind::error);
        const std::optional<double> number =
            type_.empty() || type_ == "n" ? parse_number(value) : std::nullopt;
        if (!number) return sheet_.add(column_, value);
        const NumberStyle style =
            style_ < tables_.styles.size() ? tables_.styles[style_] : NumberStyle::plain;
        if (const auto moment = serial_text(*number, style, tables_.is_1904))
            return sheet_.add(column_, *moment);
        // A spreadsheet shows 15 digits, and stores 1.1 as 1.1000000000000001.
        sheet_.add(column_, value.size() <= 15 ? value : fmt::format("{:.15g}", *number), CellKind::number);
    }

    /// With merged cells repeated down their rows, and the placeholders of formulas marked.
    [[nodiscard]] Sheet mended() const {
        Sheet copy;
        copy.name = sheet_.name;
        copy.title = sheet_.title;
        std::vector<std::pair<std::size_t, SheetCell>> above;  // by column: the last line, and the cell
        for (std::size_t row = 0; row < sheet_.rows(); ++row) {
            const std::size_t line = sheet_.line(row);
            copy.begin_row(line);
            while (!above.empty() && above.back().first < line) above.pop_back();
            above.resize(std::max(above.size(), sheet_.width(row)));
            for (std::size_t column = 0; column < above.size(); ++column) {
                SheetCell cell = sheet_.cell(row, column);
                if (std::ranges::binary_search(zero_formulas_, std::pair(line, column)))
                    cell = {"=", CellKind::uncached};
                if (cell.text.empty()) {
                    if (above[column].first >= line) cell = above[column].second;
                } else if (const auto range = merged_.find({line, column}); range != merged_.end()) {
                    above[column] = {range->second, cell};
                }
                copy.add(column, cell.text, cell.kind);
            }
        }
        return copy;
    }

    using LineAndColumn = std::pair<std::size_t, std::size_t>;

    const WorkbookTables& tables_;
    Sheet sheet_;
    std::map<LineAndColumn, std::size_t> merged_;  // to the last line
    std::vector<LineAndColumn> zero_formulas_;     // ascending
    std::size_t line_ = 0, column_ = 0, next_column_ = 0, style_ = 0, hidden_rows_ = 0;
    std::string type_;
    RichText value_;
    bool has_formula_ = false, has_value_ = false, has_calculated_formula_ = false, is_hidden_ = false;
};

std::string workbook_part(Archive& archive, const std::string& name) {
    std::string part = linked_part(links_of(archive, ""), "officeDocument");
    const auto refuse = [&](std::string_view what) { throw InputError(fmt::format("{}: {}", name, what)); };
    if (archive.has("content.xml")) refuse("the file is an OpenDocument (.ods). Save it as .xlsx or CSV");
    if (part.ends_with(".bin")) refuse("the file is a binary workbook (.xlsb). Save it as .xlsx or CSV");
    if (part.empty() || part.starts_with("word/") || part.starts_with("ppt/"))
        refuse("the file is a ZIP archive, and not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV");
    return part;
}

}  // namespace

bool is_workbook(std::string_view bytes) {
    return bytes.starts_with("PK\x03\x04") || bytes.starts_with(kCompoundFileMark);
}

std::vector<Sheet> read_workbook(const std::string& name, std::string_view bytes,
                                 std::vector<std::string>& warnings) {
    constexpr std::size_t kMostTabs = 1000;
    if (bytes.starts_with(kCompoundFileMark)) {
        throw InputError(name +
                         ": the file is an old .xls workbook, or has a password. Save it as .xlsx or CSV, "
                         "without a password");
    }
    Archive archive(name, bytes);
    const std::string part = workbook_part(archive, name);
    std::map<std::string, PartLink> links = links_of(archive, part);
    WorkbookTables tables;
    std::vector<std::pair<std::string, std::string>> tabs;  // the title and the part
    std::size_t listed = 0;
    archive.read_xml(
        part, {[&](const XmlTag& tag) {
            if (tag.name == "workbookPr" && tag.is_set("date1904")) tables.is_1904 = true;
            if (tag.name == "calcPr") tables.asks_to_calculate = tag.is_set("fullCalcOnLoad");
            if (tag.name != "sheet") return;
            if (++listed > kMostTabs)
                throw InputError(
                    fmt::format("{}: the workbook is past the limit of {} sheets", name, kMostTabs));
            const std::string title = shortened(on_one_line(tag.attribute("name")));
            const PartLink& link = links[std::string(tag.attribute("id"))];
            if (tag.attribute("state").ends_with("idden")) {
                warnings.push_back(fmt::format("{}: ignoring the hidden sheet '{}'", name, title));
            } else if (link.type == "worksheet" || link.type.empty()) {
                tabs.emplace_back(title, link.part);
            }
        }});
    if (const std::string strings = linked_part(links, "sharedStrings"); archive.has(strings))
        tables.read_strings(archive, strings);
    if (const std::string styles = linked_part(links, "styles"); !styles.empty())
        tables.read_styles(archive, styles);

    std::vector<Sheet> sheets;
    std::size_t cells = 0, text = 0;
    for (const auto& [title, tab_part] : tabs) {
        Sheet empty;
        empty.name = fmt::format("{}[{}]", name, title);
        empty.title = title;
        const Sheet& sheet =
            sheets.emplace_back(WorksheetReader(tables, std::move(empty)).read(archive, tab_part, warnings));
        cells += sheet.cells();
        text += sheet.bytes();
        if (cells > kMaxSheetCells || text > kMaxUnpackedBytes) {
            sheet.fail(0, fmt::format("the workbook is past the limit of {} cells or {} MB of text",
                                      kMaxSheetCells, kMaxUnpackedBytes >> 20));
        }
    }
    return sheets;
}

}  // namespace tokenrace::core
