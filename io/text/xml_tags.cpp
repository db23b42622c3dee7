#include "io/text/xml_tags.hpp"

#include <fmt/format.h>

#include <array>
#include <cstring>

#include "engine/support/limits.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

/// Works on the text's final NUL, which is the only one that a Source holds.
class XmlTagScanner {
public:
    explicit XmlTagScanner(const Source& source) : source_(&source), at_(source.text.c_str()) {}

    XmlTags scan() {
        while (const char* next = std::strchr(at_, '<')) {
            at_ = next + 1;
            const bool understood = *at_ == '/'                  ? end_tag()
                                    : *at_ == '!' || *at_ == '?' ? aside()
                                                                 : start_tag();
            if (understood) continue;
            if (*at_ != '\0' || depth_ == 0) return {};
            break;
        }
        if (depth_ > 0) fail_unclosed("the end of the file");
        return {splits_text_};
    }

private:
    struct Name {
        const char* start;
        std::size_t size;
    };

    [[nodiscard]] std::size_t line_of(const char* where) const {
        return source_->line_at(static_cast<std::size_t>(where - source_->text.c_str()));
    }

    [[noreturn]] void fail_unclosed(std::string_view before) const {
        const Name& open = open_[depth_ - 1];
        source_->fail(line_of(open.start), fmt::format("not valid XML: <{}> is not closed before {}",
                                                       shortened({open.start, open.size}), before));
    }

    Name name() {
        const char* start = at_;
        while (static_cast<unsigned char>(*at_) > ' ' && *at_ != '>' && *at_ != '/' && *at_ != '=' &&
               *at_ != '<' && *at_ != '"' && *at_ != '\'')
            ++at_;
        return {start, static_cast<std::size_t>(at_ - start)};
    }

    void skip_blanks() {
        while (*at_ == ' ' || *at_ == '\n' || *at_ == '\t') ++at_;
    }

    bool take(char sign) {
        skip_blanks();
        if (*at_ != sign) return false;
        ++at_;
        return true;
    }

    bool start_tag() {
        const Name tag = name();
        if (tag.size == 0) return false;
        if (depth_ == open_.size()) {
            source_->fail(line_of(tag.start),
                          fmt::format("the file is past the limit of {} levels of nesting", kMaxNesting));
        }
        while (!take('>')) {
            if (take('/')) return take('>');
            if (name().size == 0 || !take('=') || (!take('"') && !take('\''))) return false;
            const char* close = std::strchr(at_, at_[-1]);
            if (close == nullptr) {
                source_->fail(line_of(at_), "not valid XML: the quotes of an attribute are not closed");
            }
            at_ = close + 1;
        }
        open_[depth_++] = tag;
        return true;
    }

    bool end_tag() {
        ++at_;
        const Name tag = name();
        if (depth_ == 0 || !take('>')) return false;
        const Name& open = open_[depth_ - 1];
        if (tag.size != open.size || std::memcmp(tag.start, open.start, tag.size) != 0) {
            fail_unclosed(fmt::format("the end tag on line {}", line_of(tag.start)));
        }
        --depth_;
        return true;
    }

    /// Anything that is not an element. Each declaration inside a DOCTYPE counts as one of its own.
    bool aside() {
        const bool is_comment = std::strncmp(at_, "!--", 3) == 0;
        const bool is_data = std::strncmp(at_, "![CDATA[", 8) == 0;
        if (*at_ == '!' && !is_comment && !is_data)
            return depth_ == 0 && std::strncmp(at_, "!ENTITY", 7) != 0;
        const char* closing = is_comment ? "-->" : is_data ? "]]>" : "?>";
        const char* end = std::strstr(at_ + (is_comment ? 3 : 1), closing);
        if (end == nullptr) source_->fail(line_of(at_), fmt::format("not valid XML: {} is missing", closing));
        at_ = end;
        splits_text_ = splits_text_ || depth_ > 0;
        return true;
    }

    const Source* source_;
    const char* at_;
    std::array<Name, kMaxNesting> open_{};
    std::size_t depth_ = 0;
    bool splits_text_ = false;
};

}  // namespace

XmlTags check_xml_tags(const Source& source) {
    return XmlTagScanner(source).scan();
}

}  // namespace tokenrace::core
