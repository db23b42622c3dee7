// XML read as it comes. A tree of a large worksheet would take ten times the memory of its cells.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

namespace tokenrace::core {

/// Names are without their namespace prefix.
struct XmlTag {
    std::string_view name;
    const char** attributes;  ///< Names and values in turn, up to a null.

    /// Empty when it is absent.
    [[nodiscard]] std::string_view attribute(std::string_view wanted) const;
    [[nodiscard]] bool is_set(std::string_view flag) const {
        return attribute(flag) == "1" || attribute(flag) == "true";
    }
};

struct XmlListener {
    std::function<void(const XmlTag&)> open;
    /// `text` is what came since the last tag.
    std::function<void(std::string_view name, std::string_view text)> close = {};
};

/// `read` fills a buffer and returns the bytes in it, 0 at the end. Passes on what the listener throws.
/// Throws InputError, starting with `name`, for bad syntax, deep nesting and a document type.
void stream_xml(const std::string& name, const std::function<std::size_t(std::span<char>)>& read,
                const XmlListener& listener);

}  // namespace tokenrace::core
