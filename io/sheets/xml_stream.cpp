#include "io/sheets/xml_stream.hpp"

#include <expat.h>
#include <fmt/format.h>

#include <exception>
#include <memory>
#include <vector>

#include "engine/support/interrupt.hpp"
#include "engine/support/limits.hpp"

namespace tokenrace::core {
namespace {

std::string_view without_xml_prefix(std::string_view name) {
    return name.substr(name.find(':') + 1);
}

struct XmlStreamState {
    const std::string& name;
    const XmlListener& listener;
    XML_Parser parser;
    std::string text;
    int depth = 0;
    std::exception_ptr failure;

    /// No exception may pass through Expat's frames.
    template <class Step>
    static void guarded(void* data, const Step& step) {
        auto& state = *static_cast<XmlStreamState*>(data);
        if (state.failure) return;
        try {
            step(state);
        } catch (...) {
            state.failure = std::current_exception();
            XML_StopParser(state.parser, XML_FALSE);
        }
    }

    static void open(void* data, const char* tag, const char** attributes) {
        guarded(data, [&](XmlStreamState& state) {
            if (++state.depth > kMaxNesting)
                throw InputError(fmt::format("{} nests past the limit of {}", state.name, kMaxNesting));
            state.text.clear();
            state.listener.open({without_xml_prefix(tag), attributes});
        });
    }

    static void close(void* data, const char* tag) {
        guarded(data, [&](XmlStreamState& state) {
            --state.depth;
            if (state.listener.close) state.listener.close(without_xml_prefix(tag), state.text);
            state.text.clear();
        });
    }

    static void characters(void* data, const char* text, int size) {
        guarded(data, [&](XmlStreamState& state) { state.text.append(text, size); });
    }

    static void document_type(void* data, const char* /*name*/, const char* /*system*/, const char* /*id*/,
                              int /*has_subset*/) {
        guarded(data, [](XmlStreamState& state) {
            throw InputError(state.name + " declares a document type, which a workbook never does");
        });
    }
};

}  // namespace

std::string_view XmlTag::attribute(std::string_view wanted) const {
    for (const char** pair = attributes; *pair != nullptr; pair += 2) {
        if (without_xml_prefix(pair[0]) == wanted) return pair[1];
    }
    return {};
}

void stream_xml(const std::string& name, const std::function<std::size_t(std::span<char>)>& read,
                const XmlListener& listener) {
    // Expat scans an unfinished tag again with each buffer, so a huge one would take quadratic time.
    constexpr std::size_t kBufferBytes = 1 << 18, kLongestTag = 1 << 22;
    const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(XML_ParserCreate(nullptr),
                                                                              XML_ParserFree);
    if (!parser) throw std::bad_alloc();
    XmlStreamState state{name, listener, parser.get()};
    XML_SetUserData(parser.get(), &state);
    XML_SetElementHandler(parser.get(), XmlStreamState::open, XmlStreamState::close);
    XML_SetCharacterDataHandler(parser.get(), XmlStreamState::characters);
    XML_SetStartDoctypeDeclHandler(parser.get(), XmlStreamState::document_type);
    std::vector<char> buffer(kBufferBytes);
    std::size_t fed = 0, parsed = 0;
    for (std::size_t size = 1; size != 0; fed += size) {
        throw_if_interrupted();
        size = read(buffer);
        const XML_Status status =
            XML_Parse(parser.get(), buffer.data(), static_cast<int>(size), size == 0 ? XML_TRUE : XML_FALSE);
        if (state.failure) std::rethrow_exception(state.failure);
        if (status != XML_STATUS_OK) {
            throw InputError(
                fmt::format("{} is damaged: {}", name, XML_ErrorString(XML_GetErrorCode(parser.get()))));
        }
        if (const XML_Index at = XML_GetCurrentByteIndex(parser.get()); at > 0) parsed = at;
        if (fed > parsed + kLongestTag || state.text.size() > kLongestTag)
            throw InputError(fmt::format("{} has a tag or a text of over {} MB", name, kLongestTag >> 20));
    }
}

}  // namespace tokenrace::core
