#include "io/sheets/archive.hpp"

#include <fmt/format.h>
#include <zip.h>

#include <ctime>

#include "io/sheets/sheet.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

using ZipSource = std::unique_ptr<zip_source_t, decltype(&zip_source_free)>;

ZipSource zip_source_over(std::string_view bytes) {
    ZipSource source(zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr), zip_source_free);
    if (!source) throw std::bad_alloc();
    return source;
}

/// The archive takes a reference of its own to the source.
zip_t* open_zip(const ZipSource& source, int flags) {
    zip_t* archive = zip_open_from_source(source.get(), flags, nullptr);
    if (archive != nullptr) zip_source_keep(source.get());
    return archive;
}

}  // namespace

Archive::Archive(std::string name, std::string_view bytes)
    : name_(std::move(name)), zip_(open_zip(zip_source_over(bytes), ZIP_RDONLY), zip_discard) {
    if (!zip_) throw InputError(name_ + ": the workbook is damaged or cut short. Save or copy it again");
}

bool Archive::has(const std::string& part) const {
    return zip_name_locate(zip_.get(), part.c_str(), ZIP_FL_NOCASE) >= 0;
}

void Archive::read_xml(const std::string& part, const XmlListener& listener) {
    const std::string what = fmt::format("{}: the workbook's part '{}'", name_, shortened(part));
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(
        zip_fopen(zip_.get(), part.c_str(), ZIP_FL_NOCASE), zip_fclose);
    if (!file) throw InputError(fmt::format("{} cannot be read: {}", what, zip_strerror(zip_.get())));
    const auto read = [&](std::span<char> buffer) {
        const zip_int64_t size = zip_fread(file.get(), buffer.data(), buffer.size());
        if (size < 0) throw InputError(fmt::format("{} is damaged: {}", what, zip_file_strerror(file.get())));
        unpacked_ += size;
        if (unpacked_ > kMaxUnpackedBytes) {
            throw InputError(fmt::format("{}: the workbook unpacks past the limit of {} MB", name_,
                                         kMaxUnpackedBytes >> 20));
        }
        return static_cast<std::size_t>(size);
    };
    stream_xml(what, read, listener);
}

std::string zipped(const std::vector<std::pair<std::string, std::string>>& files) {
    const auto require = [](bool is_done) {
        if (!is_done) throw Error("the workbook could not be packed");
    };
    std::tm stamp{};  // ZIP keeps local times, so this is the same in every zone
    stamp.tm_year = 100;
    stamp.tm_mday = 1;
    stamp.tm_isdst = -1;
    const ZipSource target = zip_source_over({});
    std::unique_ptr<zip_t, decltype(&zip_discard)> archive(open_zip(target, ZIP_TRUNCATE), zip_discard);
    require(archive != nullptr);
    for (const auto& [name, bytes] : files) {
        const ZipSource source = zip_source_over(bytes);
        const zip_int64_t index = zip_file_add(archive.get(), name.c_str(), source.get(), ZIP_FL_ENC_UTF_8);
        require(index >= 0);
        zip_source_keep(source.get());
        require(zip_file_set_mtime(archive.get(), index, std::mktime(&stamp), 0) == 0 &&
                zip_set_file_compression(archive.get(), index, ZIP_CM_DEFLATE, 6) == 0);
    }
    require(zip_close(archive.get()) == 0);
    static_cast<void>(archive.release());  // closing has freed it

    zip_stat_t packed;
    require(zip_source_stat(target.get(), &packed) == 0 && zip_source_open(target.get()) == 0);
    std::string bytes(packed.size, '\0');
    const zip_int64_t size = zip_source_read(target.get(), bytes.data(), bytes.size());
    zip_source_close(target.get());
    require(size == static_cast<zip_int64_t>(bytes.size()));
    return bytes;
}

}  // namespace tokenrace::core
