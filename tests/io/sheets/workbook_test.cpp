#include "io/sheets/workbook.hpp"

#include "io/sheets/archive.hpp"
#include "io/sheets/cell_formats.hpp"
#include "io/sheets/table_file.hpp"
#include "tests/io/sheets/reading.hpp"

namespace tokenrace::test {
namespace {

/// Style 1 is a date, and style 2 an elapsed time.
std::string workbook_of(const std::string& rows, const std::string& settings = "",
                        const std::string& strings = "") {
    return zipped(
        {{"_rels/.rels", R"(<R><Relationship Id="1" Type="a/officeDocument" Target="/xl/book.xml"/></R>)"},
         {"xl/book.xml",
          "<w>" + settings + R"(<x:sheet name="A" r:id="1"/><sheet name="Old" state="hidden"/></w>)"},
         {"xl/_rels/book.xml.rels", R"(<R><Relationship Id="1" Type="a/worksheet" Target="../xl/a.xml"/>
                       <Relationship Id="2" Type="a/styles" Target="s.xml"/><Relationship Id="3" Type="a/sharedStrings" Target="t.xml"/></R>)"},
         {"xl/s.xml",
          R"(<s><numFmt numFmtId="170" formatCode="[h]:mm"/><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
                       <cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="170"/></cellXfs></s>)"},
         {"xl/t.xml", "<sst>" + strings + "</sst>"},
         {"xl/a.xml", "<w>" + rows + "</w>"}});
}

std::string cells_of(const std::string& bytes) {
    std::vector<std::string> warnings;
    const Sheet sheet = read_workbook("w", bytes, warnings).at(0);
    std::string text;
    for (std::size_t row = 0; row < sheet.rows(); ++row) {
        text += fmt::format("{}:", sheet.line(row));
        for (std::size_t column = 0; column < sheet.width(row); ++column)
            text += fmt::format("{}|", sheet.cell(row, column).text);
    }
    return text;
}

}  // namespace

TEST_CASE("a workbook gives the shop of its CSV files, whichever program saved it") {
    const SheetShop expected({sheet_file("orders.csv"), sheet_file("machines.csv")});
    CHECK(expected.shop.jobs.size() == 40);
    CHECK(expected.shop.operations.size() == 195);
    CHECK(expected.route() == "(SAW 33 -> LATHE2 159 -> HOB 198 -> OVEN 45 -> GRIND 129 -> CMM 57)");
    // By openpyxl; by LibreOffice; and by XlsxWriter, with a title, merged cells, formulas and 1904 dates.
    for (const std::string name : {"week.xlsx", "week_libreoffice.xlsx", "week_dressed.xlsx"}) {
        const SheetShop read({sheet_file(name)});
        CHECK(read.shop == expected.shop);
        CHECK(read.warnings().empty());
    }
}

TEST_CASE("a cell is read as it is shown") {
    CHECK(
        cells_of(workbook_of(
            R"(<row r="2"><c r="B2" t="s"><v>0</v></c><c><v>1.1000000000000001</v></c><c t="b"><v>1</v></c></row>
        <row><c s="1"><v>46391.25</v></c><c s="2"><v>1.5</v></c><c t="str"><f>x</f><v>a_x000A_b_x005F_x0041_</v></c></row>
        <mergeCell ref="D2:D3"/>)",
            "", "<si><r><t>saw </t></r><r><t>&amp; 1</t></r><rPh><t>x</t></rPh></si>")) ==
        "2:|saw & 1|1.1|TRUE|3:2027-01-04 06:00:00|36:00:00|a b_x0041_|TRUE|");
    CHECK(cells_of(workbook_of(R"(<row><c s="1"><v>44929</v></c></row>)",
                               R"(<workbookPr date1904="true"/>)")) == "1:2027-01-04|");
    for (const char* code : {"General", "0.00E+00", "0 \"days\"", "[Red]#,##0\\h", "@"})
        CHECK(style_of_format(code) == NumberStyle::plain);
    for (const char* code : {"[$-409]d\\-mmm;@", "DD.MM.YYYY HH:MM"})
        CHECK(style_of_format(code) == NumberStyle::date);
}

TEST_CASE("a written workbook has dates as dates, and text as text") {
    using namespace std::chrono;
    const OutputTable table{
        "A",
        {"a", "b", "c", "d"},
        {{"=1+2", local_days(2027y / January / 4) + 6h, {}, 1.5}, {"<_x0041_&", ShareCell{0.25}, "007", {}}}};
    const std::string bytes = workbook_bytes({table});
    CHECK(cells_of(bytes) == "1:a|b|c|d|2:=1+2|2027-01-04 06:00:00||1.5|3:<_x0041_&|0.25|007|");
    const TemporaryFolder folder;
    write_table_file(folder.path("a.csv"), table);
    CHECK(read_file(folder.path("a.csv")) ==
          "a,b,c,d\n'=1+2,2027-01-04 06:00:00,,1.5\n<_x0041_&,0.25,007,\n");
}

TEST_CASE("what cannot be read is refused by name") {
    const auto refusal = [](const std::string& bytes) -> std::string {
        try {
            return SheetShop({{"w", bytes}}).route();
        } catch (const InputError& error) {
            return error.what();
        }
    };
    const std::string start =
        R"(<row><c t="str"><v>job</v></c><c t="str"><v>machine</v></c><c t="str"><v>time</v></c></row>
                                 <row><c><v>1</v></c><c><v>2</v></c>)";
    CHECK(refusal(workbook_of(start + "<c><v>3</v></c><c><f>x</f></c></row>")) == "2 3");
    CHECK_THAT(refusal(workbook_of(start + "<c><f>1+2</f><v/></c></row>")),
               mentions("w[A]:2: cell C2 is a formula with no stored value"));
    CHECK_THAT(
        refusal(workbook_of(start + "<c><f>1+2</f><v>0</v></c></row>", R"(<calcPr fullCalcOnLoad="1"/>)")),
        mentions("no stored value"));
    CHECK_THAT(refusal(workbook_of(start + R"(<c t="e"><v>#REF!</v></c></row>)")),
               mentions("an error of the spreadsheet"));
    CHECK_THAT(refusal(workbook_of(start + R"(<c t="s"><v>9</v></c></row>)")),
               mentions("a text that the workbook lacks"));
    CHECK_THAT(refusal(workbook_of(start + R"(<c r="ZZZZ2"/></row>)")), mentions("out of place"));
    CHECK_THAT(refusal(workbook_of(start)), mentions("is damaged"));
    CHECK_THAT(refusal(workbook_of(start).substr(0, 300)), mentions("cut short"));
    CHECK_THAT(refusal("\xD0\xCF\x11\xE0 and so on"), mentions("an old .xls workbook"));
    CHECK_THAT(refusal(zipped({{"content.xml", ""}})), mentions(".ods"));
    CHECK_THAT(refusal(zipped({{"_rels/.rels", "<!DOCTYPE a [<!ENTITY b 'c'>]><a/>"}})),
               mentions("declares a document type"));
}

TEST_CASE("a small archive cannot ask for unbounded memory") {
    std::string tabs;
    for (int i = 0; i < 300; ++i) tabs += R"(<sheet name="A" r:id="1"/>)";
    CHECK_THROWS_WITH(cells_of(workbook_of(std::string(1 << 20, ' '), tabs)),
                      mentions("unpacks past the limit of 256 MB"));
    CHECK_THROWS_WITH(cells_of(workbook_of("<a b='" + std::string(5 << 20, ' ') + "'/>")),
                      mentions("a tag or a text of over 4 MB"));
}

}  // namespace tokenrace::test
