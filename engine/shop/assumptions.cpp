#include "engine/shop/assumptions.hpp"

#include <fmt/format.h>

#include <array>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "engine/shop/restart_cost.hpp"

namespace tokenrace::core {
namespace {

/// By `InterruptedWork`: whether some operation that can be interrupted does so.
std::array<bool, 2> interruptions_in(const Shop& shop, bool only_assumed) {
    std::array<bool, 2> seen{};
    for (const ShopOperation& operation : shop.operations) {
        if (!can_be_interrupted(shop, operation) ||
            (only_assumed && (shop.interrupted || operation.interrupted)))
            continue;
        seen.at(static_cast<std::size_t>(interrupted_of(shop, operation))) = true;
    }
    return seen;
}

std::string costly_restarts(const Shop& shop) {
    std::size_t count = 0;
    double worst = 0;
    std::string name;
    for (const ShopJob& job : shop.jobs) {
        std::int64_t done = job.done;
        for_each_operation(job.route, [&](ShopIndex index) {
            const double factor = done-- > 0 ? 1 : restart_work_factor(shop, shop.operations[index], job);
            if (factor <= 2) return;
            ++count;
            if (factor > worst) name = fmt::format("'{}' of job '{}'", shop.operations[index].name, job.name);
            worst = std::max(worst, factor);
        });
    }
    if (count == 0) return "";
    return fmt::format(
        "RESTARTS DOMINATE: since it starts over after each failure, operation {} takes {} times its work{}. "
        "If such "
        "work goes on where it stopped, say interrupted = \"resume\" or --interrupted resume",
        name, worst < 1000 ? fmt::format("about {:.3g}", worst) : "more than 1,000",
        count == 1 ? "" : fmt::format(", and {} more take over twice theirs", count - 1));
}

}  // namespace

std::vector<std::string> restart_warnings(const Shop& shop) {
    std::vector<std::string> warnings;
    if (const auto [restarts, resumes] = interruptions_in(shop, true); restarts || resumes) {
        warnings.push_back(fmt::format(
            "after a repair, {}. 'interrupted' in the file, or --interrupted, says otherwise",
            !resumes    ? "work is assumed to restart from its beginning"
            : !restarts ? "work is assumed to resume where it stopped"
                        : "work with a time per piece is assumed to resume, and other work to restart"));
    }
    if (std::string costly = costly_restarts(shop); !costly.empty()) warnings.push_back(std::move(costly));
    return warnings;
}

std::string_view interrupted_summary(const Shop& shop) {
    const auto [restarts, resumes] = interruptions_in(shop, false);
    return restarts && resumes ? "mixed" : restarts ? "restart" : resumes ? "resume" : "";
}

Shop ideal_shop(Shop shop) {
    const auto fix = [](Timing& timing) { timing = fixed_time(mean_of(timing)); };
    const auto fix_any = [&](std::optional<Timing>& timing) {
        if (timing) fix(*timing);
    };
    for (ShopResource& resource : shop.resources) {
        resource.reliability.uptime.reset();
        fix_any(resource.reliability.repair);
        for (ShopChangeover& changeover : resource.changeovers) fix(changeover.time);
    }
    for (ShopOperation& operation : shop.operations) {
        operation.reliability = {};
        operation.cv = 0;
        fix(operation.duration);
        fix(operation.setup);
        fix_any(operation.per_piece);
    }
    for (ShopJob& job : shop.jobs) fix_any(job.arrivals);
    return shop;
}

}  // namespace tokenrace::core
