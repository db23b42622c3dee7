// A plant under a scenario: what every question is asked of.
#pragma once

#include "engine/net/plan.hpp"
#include "io/formats/loaded_model.hpp"
#include "io/plant/session.hpp"
#include "tokenrace/plan.hpp"

namespace tokenrace::core {

/// Cheap to copy. Copies share their warnings.
class Problem {
public:
    /// How a shop is taken. A net is a net in either.
    enum class Form : std::uint8_t { net, shop };

    /// Passes the plant's warnings on. Throws NoAnswer when scenario 3 has no robust set, and InputError when
    /// a shop is wanted as a net that cannot hold it.
    Problem(const Plant& plant, Scenario in_scenario, std::optional<std::uint64_t> state_limit,
            const Listener& listener, Form form = Form::net);

    /// A shop without its net: `net`, `modelled` and `loaded->model` are then empty.
    [[nodiscard]] bool is_shop_alone() const { return !net; }

    void warn(const std::string& warning) const { session_->warn(warning); }
    /// Warns that `option`, if it `is_given`, has no effect. `reason` follows "as": "race plans nothing".
    void warn_if_unused(bool is_given, std::string_view option, std::string_view reason) const;
    void show_progress(const std::string& label, double done) const { session_->show_progress(label, done); }
    [[nodiscard]] const std::vector<std::string>& warnings() const { return session_->warnings(); }

    std::shared_ptr<const LoadedModel> loaded;
    std::shared_ptr<const Net> modelled;  ///< Roles as in the model.
    std::shared_ptr<const Net> net;       ///< Roles as in the scenario.
    Scenario scenario;
    std::size_t max_states;
    std::shared_ptr<const Shop> shop;  ///< In either form; null for a net. Alone, it is as in the scenario.

private:
    std::shared_ptr<Session> session_ = std::make_shared<Session>();
};

/// The option that a warning from `warn_if_unused` is about; empty for any other warning.
[[nodiscard]] std::string_view unused_option_in(std::string_view warning);

/// Throws InputError when `option` `is_given`. `reason` follows the flag: "needs --planner beam".
void refuse_if(bool is_given, std::string_view option, std::string_view reason);

/// The value of `--sequence`.
/// Names are separated by commas when there is one, which lets them hold spaces, and by spaces otherwise.
[[nodiscard]] std::vector<TransitionId> sequence_in(const Net& net, const std::string& text);

// Between ticks and the model's unit.
[[nodiscard]] std::vector<Step> steps_of(const Schedule& firings, const TimeScale& scale);
[[nodiscard]] Schedule schedule_of(std::span<const Step> steps, const TimeScale& scale);

}  // namespace tokenrace::core
