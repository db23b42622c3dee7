#include "io/formats/foreign_formats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

constexpr std::string_view kExportPnml = "Export a place/transition net as PNML";
constexpr std::string_view kDiscoverNet = "pm4py or ProM can make a PNML net from it";
constexpr std::string_view kSaveSheet = "Save its table of operations as .xlsx or CSV";
constexpr std::string_view kRewriteNet = "Write the model as a net in TOML or PNML";
constexpr std::size_t kSniffedBytes = 1 << 16;

struct ForeignRoot {
    std::string_view root;
    std::string_view sign;  ///< Somewhere near the start, when the root alone does not tell.
    std::string_view format;
    std::string_view advice;
};

constexpr std::array<ForeignRoot, 19> kForeignRoots{{
    {"workspaceElements", "", "a coloured net of CPN Tools", kExportPnml},
    {"Snoopy", "", "a net in Snoopy's own format", kExportPnml},
    {"model", "formalismUrl", "a GrML model of Cosmos or CosyVerif", kExportPnml},
    {"net", "TimeNET", "a net in TimeNET's own format", kExportPnml},
    {"TPN", "", "a net in Romeo's own format", "Write it in TINA's .net format"},
    {"tpn-editor", "", "a net in ORIS's own format", kRewriteNet},
    {"document", "<place", "a net of PNEditor or Petriflow", kExportPnml},
    {"definitions", "BPMN", "a BPMN diagram", kDiscoverNet},
    {"log", "", "an XES event log", kDiscoverNet},
    {"WorkflowLog", "", "an MXML event log", kDiscoverNet},
    {"ptml", "", "a process tree", kDiscoverNet},
    {"specificationSet", "", "a YAWL workflow", kRewriteNet},
    {"nta", "", "a network of UPPAAL automata", kRewriteNet},
    {"sbml", "", "an SBML model", kRewriteNet},
    {"property-set", "", "a list of the Model Checking Contest's formulas", "Give the model.pnml beside it"},
    {"Workbook", "", "an Excel 2003 XML workbook", kSaveSheet},
    {"Project", "microsoft.com/project", "a Microsoft Project plan", kSaveSheet},
    {"mxfile", "", "a draw.io drawing", kRewriteNet},
    {"graphml", "", "a GraphML drawing", kRewriteNet},
}};

/// Each sign is a list of alternatives between bars, and each line of the text is trimmed before the search.
struct ForeignText {
    std::array<std::string_view, 2> signs;
    std::string_view format;
    std::string_view advice;
};

constexpr std::array<ForeignText, 13> kForeignTexts{{
    {{"\np ", "\nt |\nh "}, "a drawing in TINA's .ndr format", "ndrio converts it to .net or PNML"},
    {{"\nPLACE", "\nMARKING|\nTRANSITION"}, "a net in LoLA's format", kExportPnml},
    {{"\\beginnet", "\\place"}, "a net in APNN", kExportPnml},
    {{"\nplaces:", "\ntransitions:"}, "a net in the ANDL format of Snoopy and MARCIE", kExportPnml},
    {{"\nP   M   PRE,POST", "\n"}, "a net in INA's .pnt format", kExportPnml},
    {{"\nPEP\n", "\nPL\n"}, "a net in PEP's format", kExportPnml},
    {{"\n.graph", "\n.marking"}, "a net in Petrify's format", kExportPnml},
    {{"\nplace ", "\ntrans "}, "a net in the .tpn format of Woflan and ProM", kExportPnml},
    {{"\nmodule ", "endmodule"}, "a PRISM model", kRewriteNet},
    {{"\"jani-version\"", "\n"}, "a JANI model", kRewriteNet},
    {{"\ndigraph |\ndigraph{|\nstrict digraph", "{"}, "a Graphviz drawing", kRewriteNet},
    {{"PRECEDENCE RELATIONS", "REQUESTS/DURATIONS"}, "a project of PSPLIB", "Write it as a shop"},
    {{"\n{", "\":"}, "JSON", "A model is written in TOML"},
}};

[[noreturn]] void refuse_format(const Source& source, std::string_view format, std::string_view advice) {
    source.fail(0, fmt::format("this is {}, which tokenrace does not read. {}", format, advice));
}

bool holds_one_of(std::string_view text, std::string_view alternatives) {
    for (std::size_t start = 0; start < alternatives.size();) {
        const std::size_t end = std::min(alternatives.find('|', start), alternatives.size());
        if (text.find(alternatives.substr(start, end - start)) != std::string_view::npos) return true;
        start = end + 1;
    }
    return false;
}

/// A line of ours, outside comments and multi-line values, opens a table or sets a key.
bool starts_like_toml(std::string_view line) {
    const std::size_t equals = line.find('=');
    return line.starts_with('[') ||
           (equals != std::string_view::npos &&
            trimmed(line.substr(0, equals)).find_first_of(" {:") == std::string_view::npos);
}

}  // namespace

void refuse_foreign_xml(const XmlFile& file) {
    const std::string_view head = std::string_view(file.source().text).substr(0, kSniffedBytes);
    for (const auto& [root, sign, format, advice] : kForeignRoots) {
        if (root == tag_of(file.root()) && head.find(sign) != std::string_view::npos)
            refuse_format(file.source(), format, advice);
    }
    file.fail(file.root(),
              fmt::format("the root element is <{}>. PNML has <pnml>, and GreatSPN has <project>",
                          shortened(tag_of(file.root()))));
}

void refuse_if_foreign_text(const Source& source) {
    if (source.text.starts_with("|0|") || source.text.starts_with("|256")) {
        source.fail(1,
                    "this is GreatSPN's old .net format. Open it in the GreatSPN editor and save a .PNPRO");
    }
    std::string lines = "\n";
    for (const std::string_view line :
         split_at(std::string_view(source.text).substr(0, kSniffedBytes), '\n')) {
        if (line.empty() || line.starts_with('#')) continue;
        if (lines.size() == 1 && starts_like_toml(line)) return;
        lines.append(line) += '\n';
    }
    for (const auto& [signs, format, advice] : kForeignTexts) {
        if (holds_one_of(lines, signs[0]) && holds_one_of(lines, signs[1]))
            refuse_format(source, format, advice);
    }
}

}  // namespace tokenrace::core
