#include "io/plant/shop_identity.hpp"

#include <fmt/format.h>

#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

/// The larger structs are taken apart by bindings, so one that gains a field no longer compiles.
class ShopSpeller {
public:
    template <class... Values>
    void operator()(const Values&... values) {
        (add(values), ...);
    }

    std::string text;

private:
    template <class Value>
    void add(const Value& value) {
        if constexpr (std::is_enum_v<Value>) {
            add(static_cast<int>(value));
        } else if constexpr (std::is_arithmetic_v<Value>) {
            text += fmt::format("{} ", value);
        } else if constexpr (requires { value.has_value(); }) {
            value ? (*this)(true, *value) : add(false);
        } else {
            add(value.size());
            for (const auto& item : value) add(item);
        }
    }
    void add(const std::string& name) { text += fmt::format("{}:{}", name.size(), name); }
    void add(const WallTime& wall) { add(wall.time_since_epoch().count()); }
    void add(const Timing& timing) { (*this)(timing.law, timing.parameters); }
    void add(const Reliability& reliability) { (*this)(reliability.uptime, reliability.repair); }
    void add(const ShopShift::Span& span) { (*this)(span.from.count(), span.to.count()); }
    void add(const ShopShift& shift) { (*this)(shift.name, shift.spans); }
    void add(const ShopClosure& closure) { (*this)(closure.from, closure.to); }
    void add(const ShopChangeover& changeover) { (*this)(changeover.from, changeover.to, changeover.time); }
    void add(const ResourceNeed& need) { (*this)(need.resource, need.amount); }
    void add(const Route& route) { (*this)(route.kind, route.operation, route.parts); }
    void add(const ShopTask& task) { (*this)(task.name, task.count, task.jobs); }
    void add(const ShopResource& resource) {
        const auto& [a, b, c, d, e, f, g, h, i, j, k] = resource;
        (*this)(a, b, c, d, e, f, g, h, i, j, k);
    }
    void add(const ShopOperation& operation) {
        const auto& [a, b, c, d, e, f, g, h, i, j] = operation;
        (*this)(a, b, c, d, e, f, g, h, i, j);
    }
    void add(const ShopJob& job) {
        const auto& [a, b, c, d, e, f, g, h, i, j, k, l, m, n] = job;
        (*this)(a, b, c, d, e, f, g, h, i, j, k, l, m, n);
    }
    void add(const Shop& shop) {
        const auto& [a, b, c, d, e, f, g, h, i, j] = shop;
        (*this)(a, b, c, d, e, f, g, h, i, j);
    }
};

}  // namespace

std::string shop_identity(const Shop& shop) {
    ShopSpeller spell;
    spell(shop);
    return fingerprint(spell.text);
}

}  // namespace tokenrace::core
