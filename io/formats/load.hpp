#pragma once

#include "io/formats/loaded_model.hpp"
#include "io/text/source.hpp"

namespace tokenrace::core {

/// Reads any supported format, recognised by content. The model that it returns is checked.
/// Throws InputError, also when one of `overrides` is not a parameter of the file.
[[nodiscard]] LoadedModel read_model(const Source& source, const Parameters& overrides = {});

/// The same, but a shop is left without its net.
[[nodiscard]] LoadedModel read_net_or_shop(const Source& source, const Parameters& overrides = {});

/// As `decode_source`, but a workbook keeps its bytes.
[[nodiscard]] Source input_source(std::string name, std::string bytes);

/// As `read_net_or_shop`, from one file of any format, or from several CSV files and workbooks that make one
/// shop.
[[nodiscard]] LoadedModel read_files(const std::vector<Source>& files, const SheetOptions& options = {},
                                     const Parameters& overrides = {});

}  // namespace tokenrace::core
