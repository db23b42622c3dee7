// The constants and places that the expressions of one imported net may name.
#pragma once

#include "io/formats/tool_expression.hpp"

namespace tokenrace::core {

/// Constants may use each other in any order, and are evaluated when first needed.
class ToolScope {
public:
    enum class Type : std::uint8_t { unstated, integer, real };

    explicit ToolScope(Parameters overrides) : overrides_(std::move(overrides)) {}

    [[nodiscard]] const Parameters& overrides() const { return overrides_; }
    void divide_integers() { divides_integers_ = true; }
    /// With no expression, only --set can give it a value. Throws InputError with a whole sentence.
    void define(std::string_view name, std::string_view expression, Type type);
    /// The first place to be given a name keeps it.
    void name_place(std::string_view name, PlaceId place) { places_.emplace(name, place); }
    /// 0 for none. Places get theirs in order.
    void add_capacity(Tokens capacity) { capacities_.push_back(capacity); }
    [[nodiscard]] const std::vector<Tokens>& capacities() const { return capacities_; }
    /// The colour of the net's tokens, which is `named` if it is the first to be asked about.
    std::string_view only_colour(std::string_view named);

    /// Throws InputError with a phrase that follows the name of what holds the text.
    [[nodiscard]] ToolValue read(std::string_view expression, int depth = 0);
    /// The constants that have a value and do not read the marking.
    [[nodiscard]] Parameters parameters();

private:
    struct Definition {
        enum class State : std::uint8_t { unread, reading, known, faulty };
        std::string text;  ///< The expression; once faulty, the reason.
        Type type = Type::unstated;
        State state = State::unread;
        ToolValue value;
    };
    void resolve(const std::string& name, Definition& definition, int depth);
    [[nodiscard]] ToolValue constant(std::string_view name, int depth);
    [[nodiscard]] PlaceId place(std::string_view name, std::string_view colour);

    Parameters overrides_;
    bool divides_integers_ = false;
    std::map<std::string, Definition, std::less<>> definitions_;
    std::map<std::string, PlaceId, std::less<>> places_;
    std::vector<Tokens> capacities_;
    std::string colour_;
    std::size_t terms_ = 0;  ///< In all that was read and depends on the marking.
};

}  // namespace tokenrace::core
