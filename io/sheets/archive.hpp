// The ZIP archive around a workbook's parts.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/sheets/xml_stream.hpp"

struct zip;

namespace tokenrace::core {

class Archive {
public:
    /// `bytes` must outlive the archive. Throws InputError, starting with `name`, when they are not one.
    Archive(std::string name, std::string_view bytes);

    [[nodiscard]] bool has(const std::string& part) const;
    /// Throws InputError when the part is missing or damaged, and once all that was read from the archive is
    /// past `kMaxUnpackedBytes`. That counts what comes out, whatever size the archive declares.
    void read_xml(const std::string& part, const XmlListener& listener);

private:
    std::string name_;
    std::unique_ptr<zip, void (*)(zip*)> zip_;
    std::size_t unpacked_ = 0;
};

/// An archive of files, each a name and its bytes. The same files give the same bytes.
[[nodiscard]] std::string zipped(const std::vector<std::pair<std::string, std::string>>& files);

}  // namespace tokenrace::core
