#include "analysis/questions/control.hpp"

#include "analysis/questions/controllers.hpp"
#include "analysis/questions/requests.hpp"
#include "analysis/questions/shop_setup.hpp"
#include "engine/shop/layout.hpp"
#include "io/formats/loaded_shop.hpp"

namespace tokenrace::core {
namespace {

LiveShop live_shop(const Problem& problem, const AnyController& controller,
                   const SimulationOptions& options) {
    const auto make = [=, first = set_up_shop(problem, controller, options)](
                          const std::shared_ptr<const Shop>& shop, ShopRunOptions run) {
        ShopSetup setup = first;
        if (shop != problem.shop && first.policies_for) {
            setup.plant = std::make_shared<const ShopPlant>(std::make_shared<const CompiledShop>(shop));
            setup.policies = first.policies_for(setup.plant);
        } else if (shop != problem.shop) {
            Problem larger = problem;
            larger.shop = shop;
            setup = set_up_shop(larger, controller, options);
        }
        run.objective = first.run.objective;
        return ShopRun(setup.plant, setup.policies(), run);
    };
    return {problem.shop, make, options.seed};
}

/// The transition of the shop's net that begins the first of `starts` or, failing that, any that may fire at
/// first. Nothing when there is none, or the net cannot hold the shop.
std::optional<std::string> opening_transition(const Plant& plant, const Json& starts) {
    std::shared_ptr<const LoadedModel> loaded;
    try {
        loaded = with_shop_net(plant.loaded());
    } catch (const InputError&) {
        return std::nullopt;
    }
    const ShopLayout& layout = *loaded->shop;
    const Model& model = loaded->model;
    std::optional<std::string> found;
    for (TransitionId t = 0; t < model.transitions.size(); ++t) {
        const ShopEvent& event = layout.events[t];
        const auto is_there = [&](const Arc& arc) { return model.places[arc.place].tokens >= arc.weight; };
        if (!event.begins_execution || !std::ranges::all_of(model.transitions[t].inputs, is_there)) continue;
        if (!starts.empty() && event.hold != kNoShopIndex &&
            starts[0]["job"] == layout.shop.jobs[event.job].name &&
            starts[0]["operation"] == layout.shop.operations[layout.holds[event.hold].operation].name)
            return model.transitions[t].name;
        if (!found) found = model.transitions[t].name;
    }
    return found;
}

}  // namespace

ControlSession::ControlSession(const Request& request, Session& session)
    : settings_(request.settings()),
      plant_(plant_of(request, settings_.load, session)),
      listener_(session.relay()) {
    const SimulationOptions& options = settings_.simulation;
    if (form_for(settings_.controller, *plant_.loaded(), options) == Problem::Form::net) {
        speak_of_net(settings_.controller);
        opening_ = of_net_->advice();  // NOLINT(bugprone-unchecked-optional-access): it was just made
        return;
    }
    const Problem problem = controlled_problem(plant_, settings_.controller, options, listener_);
    Json reply = of_shop_.emplace(live_shop(problem, settings_.controller, options)).opening();
    const std::string name = controller_name(settings_.controller);
    if (const auto transition =
            name == "auto" || name == "rollout" ? opening_transition(plant_, reply["start"]) : std::nullopt) {
        reply.update({{"status", "fire"}, {"transition", *transition}, {"due", 0.0}});
        may_turn_to_net_ = true;
    }
    opening_ = one_line(reply);
}

void ControlSession::speak_of_net(const AnyController& controller) {
    const SimulationOptions& options = settings_.simulation;
    const Problem problem(plant_, options.scenario, options.search.max_states, listener_);
    net_ = problem.net;
    controller_ = make_controller(problem, controller, options).factory;
    of_net_.emplace(*net_, controller_, memory_of(options), options.seed);
}

std::string ControlSession::answer(std::string_view line) {
    if (may_turn_to_net_ && line.size() <= kMaxControlLineBytes) {
        if (line.find("\"event\"") != std::string_view::npos) {
            may_turn_to_net_ = false;
        } else if (line.find("\"transition\"") != std::string_view::npos) {
            may_turn_to_net_ = false;
            speak_of_net(controller_name(settings_.controller) == "auto" ? BuiltInController::mpc
                                                                         : settings_.controller);
        }
    }
    return of_net_ ? of_net_->answer(line)
                   : of_shop_.value().answer(
                         line);  // NOLINT(bugprone-unchecked-optional-access): one of the two is set
}

}  // namespace tokenrace::core
