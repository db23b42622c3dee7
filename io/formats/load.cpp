#include "io/formats/load.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "engine/net/check.hpp"
#include "engine/support/spelling.hpp"
#include "io/formats/foreign_formats.hpp"
#include "io/formats/greatspn.hpp"
#include "io/formats/job_shop.hpp"
#include "io/formats/loaded_shop.hpp"
#include "io/formats/model_toml.hpp"
#include "io/formats/pnml.hpp"
#include "io/formats/shop_sheets.hpp"
#include "io/formats/shop_toml.hpp"
#include "io/formats/tina.hpp"
#include "io/sheets/delimited.hpp"
#include "io/sheets/workbook.hpp"
#include "io/text/strings.hpp"
#include "io/text/toml_file.hpp"
#include "io/text/xml_file.hpp"

namespace tokenrace::core {
namespace {

LoadedModel read_xml_net(const Source& source, const Parameters& overrides) {
    const XmlFile file(source);
    if (tag_of(file.root()) == "pnml") return read_pnml(file, overrides);
    if (tag_of(file.root()) == "project") return read_greatspn(file, overrides);
    refuse_foreign_xml(file);
}

LoadedModel read_by_content(const Source& source, const Parameters& overrides) {
    if (trimmed(source.text).empty()) source.fail(0, "the file is empty");
    if (is_xml(source)) return read_xml_net(source, overrides);
    if (is_tina(source)) return read_tina(source);
    if (is_job_shop(source)) return read_job_shop(source, overrides);
    const TomlFile file(source);
    if (is_shop_toml(file)) return read_shop_toml(file, overrides);
    return read_model_toml(file, overrides);
}

LoadedModel read_or_name_format(const Source& source, const Parameters& overrides) {
    try {
        return read_by_content(source, overrides);
    } catch (const InputError&) {
        if (!is_xml(source)) refuse_if_foreign_text(source);
        throw;
    }
}

bool is_shop_table(const Source& source) {
    return !trimmed(source.text).empty() && !is_xml(source) && !is_tina(source) && !is_job_shop(source) &&
           is_delimited_table(source);
}

}  // namespace

Source input_source(std::string name, std::string bytes) {
    return is_workbook(bytes) ? Source{std::move(name), std::move(bytes)}
                              : decode_source(std::move(name), std::move(bytes));
}

LoadedModel read_files(const std::vector<Source>& files, const SheetOptions& options,
                       const Parameters& overrides) {
    std::vector<Sheet> sheets;
    std::vector<std::string> warnings;
    for (const Source& file : files) {
        if (is_workbook(file.text)) {
            for (Sheet& sheet : read_workbook(file.name, file.text, warnings))
                sheets.push_back(std::move(sheet));
            continue;
        }
        if (!is_shop_table(file)) {
            if (files.size() > 1)
                file.fail(0, "the file is not a table. Only CSV files and workbooks can be given together");
            if (options != SheetOptions{})
                file.fail(0,
                          "the file is not a table. --column, --start, --unit and --dates are for CSV files "
                          "and workbooks");
            return read_net_or_shop(file, overrides);
        }
        if (!file.warning.empty()) warnings.push_back(file.warning);
        sheets.push_back(read_delimited(file));
    }
    if (sheets.empty()) files.at(0).fail(0, "the workbook has no visible sheet");
    try {
        LoadedModel loaded = read_shop_sheets(std::move(sheets), options, overrides, std::move(warnings));
        loaded.model.name = std::filesystem::path(files.front().name).stem().string();
        return loaded;
    } catch (const InputError&) {
        if (files.size() == 1 && !is_workbook(files.front().text)) refuse_if_foreign_text(files.front());
        throw;
    }
}

LoadedModel read_net_or_shop(const Source& source, const Parameters& overrides) {
    if (is_workbook(source.text) || is_shop_table(source)) return read_files({source}, {}, overrides);
    LoadedModel loaded = read_or_name_format(source, overrides);
    for (const auto& [name, value] : overrides) {
        if (loaded.parameters.contains(name)) continue;
        std::vector<std::string> known;
        for (const auto& parameter : loaded.parameters) known.push_back(parameter.first);
        source.fail(0, fmt::format("--set names '{}', which is not a parameter of this model.{}", name,
                                   did_you_mean(name, known)));
    }
    if (!source.warning.empty()) loaded.warnings.push_back(source.warning);
    if (loaded.model.name.empty()) loaded.model.name = std::filesystem::path(source.name).stem().string();
    if (loaded.described_shop) return loaded;
    try {
        loaded.model = checked(std::move(loaded.model));
    } catch (const InputError& error) {
        source.fail(0, error.what());
    }
    return loaded;
}

LoadedModel read_model(const Source& source, const Parameters& overrides) {
    LoadedModel loaded = read_net_or_shop(source, overrides);
    try {
        add_shop_net(loaded);
    } catch (const InputError& error) {
        source.fail(0, error.what());
    }
    return loaded;
}

}  // namespace tokenrace::core
