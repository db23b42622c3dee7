// What models, shops and studies share in reading TOML: order, typed values, and errors with a line.
#pragma once

#include <toml++/toml.h>

#include <initializer_list>
#include <string>
#include <vector>

#include "io/text/expression.hpp"
#include "io/text/source.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

struct TomlEntry {
    std::string name;
    const toml::node* value;
};

/// In every member, `owner` starts the message: "transition 'load' has the delay".
class TomlFile {
public:
    /// Throws InputError on bad syntax, and when `format` is newer than this version reads.
    explicit TomlFile(const Source& source);

    [[nodiscard]] const toml::table& root() const { return root_; }
    [[nodiscard]] const Source& source() const { return *source_; }
    [[noreturn]] void fail(const toml::node& where, std::string_view message) const;

    /// Returns `read()`. An InputError from it gets the file, the line and `owner` in front.
    template <class Read>
    auto at(const toml::node& where, std::string_view owner, Read read) const {
        try {
            return read();
        } catch (const InputError& error) {
            fail(where, std::string(owner) + " " + error.what());
        }
    }

    /// In the file's order.
    [[nodiscard]] static std::vector<TomlEntry> entries(const toml::table& table);
    /// Refuses any other key, and offers the nearest of `keys`.
    void allow_keys(const toml::table& table, std::string_view owner,
                    std::initializer_list<std::string_view> keys) const;

    /// Refuses a name that not every output format can hold.
    void check_name(const toml::node& where, const std::string& name) const;

    [[nodiscard]] const toml::table& table(const toml::node& node, std::string_view owner) const;
    /// The items of a list; a single value counts as a list of one.
    [[nodiscard]] static std::vector<const toml::node*> items(const toml::node& node);
    [[nodiscard]] const std::string& text(const toml::node& node, std::string_view owner) const;
    [[nodiscard]] bool boolean(const toml::node& node, std::string_view owner) const;
    /// A number, or arithmetic over `parameters` in quotes.
    [[nodiscard]] double number(const toml::node& node, std::string_view owner,
                                const Parameters& parameters) const;
    [[nodiscard]] Tokens whole(const toml::node& node, std::string_view owner, const Parameters& parameters,
                               Tokens least = 0) const;

    /// The [parameters] table, each of which may use those above it, with `overrides` in their place.
    [[nodiscard]] Parameters parameters(const Parameters& overrides) const;

private:
    const Source* source_;
    toml::table root_;
};

}  // namespace tokenrace::core
