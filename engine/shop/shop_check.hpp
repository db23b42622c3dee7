// Whether a shop makes sense, wherever it came from.
#pragma once

#include "tokenrace/error.hpp"
#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// What a remark is about, so that a reader can add the file and the line.
struct ShopSubject {
    enum class Kind : std::uint8_t { shop, shift, resource, changeover, operation, job, task };
    Kind kind = Kind::shop;
    ShopIndex index = 0;  ///< For a changeover, that of its resource.
    ShopIndex item = 0;   ///< For a changeover, its place in the resource's list.
    friend auto operator<=>(const ShopSubject&, const ShopSubject&) = default;
};

class ShopError : public InputError {
public:
    ShopError(ShopSubject about, const std::string& message) : InputError(message), subject(about) {}
    ShopSubject subject;
};

struct ShopWarning {
    ShopSubject subject;
    std::string text;
};

/// Throws ShopError at the first fault. Returns what is odd but allowed, with one warning of each kind.
std::vector<ShopWarning> check_shop(const Shop& shop);

}  // namespace tokenrace::core
