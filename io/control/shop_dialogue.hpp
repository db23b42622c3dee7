// The lines of `tokenrace control` in a shop's words, as docs/control.md gives them. Touches no file.
#pragma once

#include "io/control/lines.hpp"
#include "io/text/route.hpp"
#include "sim/shop/live_shop.hpp"

namespace tokenrace::core {

class ShopDialogue {
public:
    explicit ShopDialogue(LiveShop live);

    /// What to start at time 0. It is to be asked once, and first.
    [[nodiscard]] Json opening();
    /// Takes any bytes. A line that is refused gets an error reply, and changes nothing.
    [[nodiscard]] std::string answer(std::string_view line);

private:
    void take(const Json& said);
    void take_new_order(const Json& said, double time);
    [[nodiscard]] double time_in(const Json& said, const std::string& key) const;
    [[nodiscard]] ShopIndex job_in(const Json& said, const std::string& key) const;
    [[nodiscard]] LiveShop::Pattern pattern_in(const Json& said) const;
    [[nodiscard]] Json reply(bool is_advised);

    LiveShop live_;
    ShopNames jobs_, resources_;
    std::uint64_t lines_ = 0;
};

}  // namespace tokenrace::core
