#include "io/text/source.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>

#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

struct Signature {
    std::string_view start;
    const char* meaning;
};

constexpr std::array<Signature, 5> kByteOrderMarks{{{kUtf8Mark, "UTF-8"},
                                                    {"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                    {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                    {"\xFF\xFE", "UTF-16LE"},
                                                    {"\xFE\xFF", "UTF-16BE"}}};

constexpr std::array<Signature, 5> kContainers{
    {{"PK\x03\x04", "a ZIP archive or a workbook, where text is expected"},
     {"\xD0\xCF\x11\xE0", "an Office document. Save the sheet as CSV"},
     {"\x1F\x8B", "compressed with gzip. Unpack it first"},
     {"%PDF-", "a PDF document, not plain text"},
     {"{\\rtf", "rich text. Save it as plain text"}}};

/// The wide encoding of text without a mark, from the zero halves of its ASCII characters; else "".
std::string wide_encoding(std::string_view bytes) {
    const std::string_view head =
        bytes.substr(0, std::min<std::size_t>(bytes.find_last_not_of('\0') + 2, 512));
    std::array<std::size_t, 4> zeros{};
    for (std::size_t i = 0; i < head.size(); ++i) zeros.at(i % 4) += head[i] == '\0' ? 1 : 0;
    const auto often = [&](std::size_t i) { return zeros.at(i) > head.size() / 16; };
    if (often(1) && often(2)) return often(3) ? "UTF-32LE" : "UTF-32BE";
    if (often(1) && often(3)) return "UTF-16LE";
    return often(0) && often(2) ? "UTF-16BE" : "";
}

/// The encoding in an XML declaration, or "".
std::string declared_encoding(std::string_view bytes) {
    const std::string_view head = trimmed(bytes.substr(0, std::min<std::size_t>(bytes.find("?>"), 200)));
    if (!head.starts_with("<?xml")) return "";
    const std::size_t open = head.find_first_of("\"'", head.find("encoding"));
    if (open == std::string_view::npos) return "";
    const std::string name = lower_case(head.substr(open + 1));
    // Nothing else, since iconv takes options after a slash.
    return name.substr(0, name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_"));
}

enum class Decoded : std::uint8_t { whole, partly, unknown_encoding };

/// Sets `text` to as much of `bytes` as is valid in `encoding`.
Decoded transcode(std::string& bytes, const std::string& encoding, std::string& text) {
    iconv_t converter = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<std::intptr_t>(converter) == -1) return Decoded::unknown_encoding;
    text.clear();
    std::array<char, 1 << 14> buffer{};
    char* in = bytes.data();
    std::size_t in_left = bytes.size();
    for (bool more = true; more;) {
        char* out = buffer.data();
        std::size_t out_left = buffer.size();
        more = iconv(converter, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1) &&
               errno == E2BIG;
        text.append(buffer.data(), out);
    }
    iconv_close(converter);
    // glibc passes on code points beyond Unicode's last, U+10FFFF.
    for (std::size_t i = 0; i + 1 < text.size(); ++i) {
        if (static_cast<unsigned char>(text[i]) * 256 + static_cast<unsigned char>(text[i + 1]) < 0xF490)
            continue;
        text.resize(i);
        return Decoded::partly;
    }
    return in_left == 0 ? Decoded::whole : Decoded::partly;
}

void decode_into(Source& source, std::string& bytes) {
    const auto* mark =
        std::ranges::find_if(kByteOrderMarks, [&](const Signature& s) { return bytes.starts_with(s.start); });
    std::string encoding = mark != kByteOrderMarks.end() ? mark->meaning : wide_encoding(bytes);
    if (encoding.empty()) {
        // Editors save as UTF-8 and leave the declaration, and other text is hardly ever valid UTF-8.
        if (transcode(bytes, "UTF-8", source.text) == Decoded::whole) return;
        encoding = declared_encoding(bytes);
        if (encoding.empty() || encoding.starts_with("utf") || encoding.ends_with("ascii")) {
            if (std::ranges::any_of(source.text, [](char letter) { return (letter & 0x80) != 0; })) {
                source.fail(source.line_at(source.text.size()),
                            "the file starts as UTF-8 and has another encoding here. Save it as UTF-8");
            }
            encoding = "Windows-1252";
            source.warning = source.located(source.line_at(source.text.size()),
                                            "the text is not UTF-8 and is read as Windows-1252 (Western "
                                            "European). If names look wrong, save the file as UTF-8");
        }
    }
    const Decoded decoded = transcode(bytes, encoding, source.text);
    if (decoded == Decoded::unknown_encoding) {
        source.fail(1, fmt::format("the encoding '{}' is not known. Save the file as UTF-8", encoding));
    }
    if (decoded == Decoded::partly) {
        source.fail(source.line_at(source.text.size()),
                    fmt::format("the bytes are not text in {}{}. Save the file as UTF-8",
                                source.warning.empty() ? "" : "UTF-8 or ", encoding));
    }
}

/// Makes every line end LF, and drops marks at the start and padding (NUL, Ctrl-Z) at the end.
void tidy(std::string& text) {
    text.resize(text.find_last_not_of("\0\x1A"sv) + 1);
    std::size_t from = 0;
    while (std::string_view(text).substr(from).starts_with(kUtf8Mark)) from += kUtf8Mark.size();
    std::size_t kept = 0;
    for (; from < text.size(); ++from) {
        if (text[from] == '\r' && text[from + 1] == '\n') continue;
        text[kept++] = text[from] == '\r' ? '\n' : text[from];
    }
    text.resize(kept);
}

}  // namespace

std::size_t Source::line_at(std::size_t offset) const {
    return 1 + std::ranges::count(std::string_view(text).substr(0, offset), '\n');
}

std::string Source::located(std::size_t line, std::string_view message) const {
    return line == 0 ? fmt::format("{}: {}", name, message) : fmt::format("{}:{}: {}", name, line, message);
}

void Source::fail(std::size_t line, std::string_view message) const {
    throw InputError(located(line, message));
}

Source decode_source(std::string name, std::string bytes) {
    Source source{std::move(name)};
    for (const auto& [start, meaning] : kContainers) {
        if (bytes.starts_with(start)) source.fail(0, fmt::format("the file is {}", meaning));
    }
    decode_into(source, bytes);
    tidy(source.text);
    if (const std::size_t zero = source.text.find('\0'); zero != std::string::npos) {
        source.fail(source.line_at(zero), "the file holds a NUL byte, so it is not text");
    }
    return source;
}

}  // namespace tokenrace::core
