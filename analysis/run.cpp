#include "tokenrace/run.hpp"

#include "analysis/questions/controllers.hpp"
#include "analysis/questions/function_controllers.hpp"
#include "analysis/questions/shop_setup.hpp"
#include "analysis/questions/simulate.hpp"
#include "io/options/request.hpp"
#include "sim/net/net_run.hpp"
#include "sim/shop/formula_rule.hpp"
#include "sim/shop/shop_run.hpp"

namespace tokenrace {
namespace {

std::unique_ptr<core::Run> first_run(const Plant& plant, const std::optional<AnyController>& controller,
                                     const SimulationOptions& options) {
    const core::Request checked("simulate", plant, {.simulation = options});
    const bool is_shop = plant.loaded()->described_shop != nullptr;
    const AnyController own =
        controller.value_or(is_shop ? BuiltInController::fifo : BuiltInController::race);
    const core::Problem problem = core::controlled_problem(plant, own, options, options.listener);
    if (problem.is_shop_alone()) return core::set_up_shop(problem, own, options).new_run().clone();
    const core::ControllerFactory factory = core::make_controller(problem, own, options).factory;
    // A controller may refer to what its factory holds.
    const auto held = std::make_shared<std::pair<core::ControllerFactory, std::unique_ptr<core::Controller>>>(
        factory, nullptr);
    if (factory) held->second = held->first();
    return std::make_unique<core::NetRun>(
        problem.net, factory ? std::shared_ptr<core::Controller>(held, held->second.get()) : nullptr,
        core::run_options_of(problem, options));
}

}  // namespace

Run::Run(const Plant& plant, const std::optional<AnyController>& controller, const SimulationOptions& options)
    : inner_(first_run(plant, controller, options)) {
    restart(options.seed);
}

Run::Run(std::unique_ptr<core::Run> inner) : inner_(std::move(inner)) {}

Run::Run(const Run& other) : inner_(other.inner_->clone()), read_attributes_(other.read_attributes_) {}

Run& Run::operator=(const Run& other) {
    if (this == &other) return *this;
    inner_ = other.inner_->clone();
    read_attributes_ = other.read_attributes_;
    return *this;
}

Run::~Run() = default;

void Run::restart(std::uint64_t seed, std::uint64_t number) {
    inner_->start(seed, number);
}

std::span<const Run::Choice> Run::choices() {
    return inner_->to_decision() ? inner_->choices() : std::span<const Choice>();
}

bool Run::may_wait() {
    return inner_->to_decision() && inner_->may_wait();
}

Run::Choice Run::advice() {
    return inner_->to_decision() ? inner_->advice() : kWait;
}

void Run::require_open(Choice choice) {
    inner_->to_decision();
    core::require_choice(*inner_, choice);
}

void Run::choose(Choice choice) {
    require_open(choice);
    inner_->choose(choice);
}

bool Run::step(double until) {
    if (!(until >= time()))
        throw InputError(fmt::format("the run is at time {}, and cannot stop at {}", time(), until));
    const core::TimeScale& scale = inner_->scale();
    return inner_->step(until >= scale.units(core::kNever / 2) ? core::kNever
                                                               : std::max(scale.ticks(until), inner_->now()));
}

void Run::redraw(std::uint64_t seed) {
    if (!outcome()) inner_->redraw(seed);
}

double Run::time() const {
    return inner_->scale().units(inner_->now());
}

std::optional<Outcome> Run::outcome() const {
    return inner_->outcome();
}

std::optional<double> Run::objective() const {
    if (outcome() != Outcome::reached) return std::nullopt;
    const core::RunResult result = inner_->result();
    return inner_->scale().units(result.objective.value_or(result.duration));
}

std::span<const Tokens> Run::marking() const {
    const auto* net_run = dynamic_cast<const core::NetRun*>(inner_.get());
    return net_run == nullptr ? std::span<const Tokens>() : net_run->marking();
}

void Run::observe(std::vector<double>& features) const {
    inner_->observe(features);
}

Run::Choice Run::choice_count() const {
    return inner_->choice_count();
}

std::string Run::choice_name(Choice choice) const {
    if (choice >= choice_count()) throw InputError(fmt::format("there is no choice of number {}", choice));
    return inner_->choice_name(choice);
}

std::map<std::string, double> Run::attributes(Choice choice) {
    require_open(choice);
    if (choice == kWait) return {};
    if (const auto* net_run = dynamic_cast<const core::NetRun*>(inner_.get()))
        return {{"wait", net_run->scale().units(net_run->game().wait_for(choice))}};
    if (!read_attributes_) {
        read_attributes_ = [read =
                                core::attribute_reader(dynamic_cast<const core::ShopRun&>(*inner_).shop())](
                               const core::Run& run, Choice way) {
            return read(dynamic_cast<const core::ShopRun&>(run), way);
        };
    }
    return read_attributes_(*inner_, choice);
}

}  // namespace tokenrace
