// The run of a shop. docs/shops.md says what happens in it.
#pragma once

#include "sim/run.hpp"
#include "sim/shop/shop_plant.hpp"
#include "sim/shop/shop_policy.hpp"

namespace tokenrace::core {

struct ShopRunOptions {
    Objective objective = Objective::makespan;
    std::uint64_t max_firings = 10'000'000;  ///< Starts and events.
    Time max_time = kNever;
    /// Endless jobs keep the run going after the others are finished. Otherwise they are a load in the
    /// background, unless there are no others.
    bool is_open_ended = false;
    /// Nothing is drawn: operations end, and units fail and come back, when the caller says so. Shifts,
    /// releases and set-ups of their mean length go by the clock. `redraw` makes it an ordinary run.
    bool is_told = false;
    /// Every time is its mean, and nothing fails that is not down already. `redraw` ends that too.
    bool is_nominal = false;
};

class ShopObserver {
public:
    enum class Event : std::uint8_t {
        start,    ///< Of a part, which now holds its units. So are the next four.
        work,     ///< Its set-up is over, or it had none.
        loss,     ///< Its work must start over.
        finish,   ///< It still holds its units.
        exit,     ///< Its execution is finished.
        use,      ///< Of a unit, whose use has changed. So are the next three.
        release,  ///< Its part is about to let go of it.
        failure,
        repair,
        fork,     ///< Of a part, for which a way that only leads to a fork has been chosen.
        wait,     ///< Of a part, which has joined a queue, or whose place there may have changed.
        arrival,  ///< Of a job.
    };

    ShopObserver() = default;
    ShopObserver(const ShopObserver&) = delete;
    ShopObserver& operator=(const ShopObserver&) = delete;
    virtual ~ShopObserver() = default;
    virtual void see(const ShopRun& run, Event event, ShopIndex index) = 0;
};

/// A choice is a way. A run is cut off when this many parts are in it at once.
inline constexpr std::size_t kMostShopParts = std::size_t{1} << 21;

class ShopRun final : public Run {
public:
    /// It begins as run 0 of seed 0.
    ShopRun(std::shared_ptr<const ShopPlant> plant, std::shared_ptr<ShopPolicy> policy,
            const ShopRunOptions& options);

    void start(std::uint64_t seed, std::uint64_t number) override;
    bool to_decision() override;
    /// Of all queues, ascending.
    [[nodiscard]] std::span<const Choice> choices() override;
    /// Failures that come and go, and shifts, count only if something waits for their end.
    [[nodiscard]] bool may_wait() const override;
    [[nodiscard]] Choice advice() override;
    void choose(Choice choice) override;
    bool step(Time until) override;
    void advance_to(Time until) override;

    [[nodiscard]] Time now() const override { return state_.now; }
    [[nodiscard]] const TimeScale& scale() const override { return shop_->scale; }
    [[nodiscard]] std::optional<Outcome> outcome() const override { return state_.outcome; }
    /// Throws NoAnswer when the objective is too large for a `Time`.
    [[nodiscard]] RunResult result() const override;

    [[nodiscard]] std::unique_ptr<Run> clone() const override { return std::make_unique<ShopRun>(*this); }
    void assign(const Run& other) override { *this = dynamic_cast<const ShopRun&>(other); }
    void redraw(std::uint64_t seed) override;

    [[nodiscard]] Choice choice_count() const override { return static_cast<Choice>(shop_->ways.size()); }
    [[nodiscard]] std::string choice_name(Choice choice) const override { return shop_->way_name(choice); }
    /// The time. For each way: the parts that wait for it, and those under way in it. For each unit: whether
    /// it is down, whether it is off shift, the age of its uptime or repair, and that of its set-up or work.
    /// For each job: the executions inside, and those finished.
    void observe(std::vector<double>& features) const override;

    /// From here on. It is cheap if the ranking is the same object, and the policy does not watch.
    void set_policy(const std::shared_ptr<ShopPolicy>& policy);
    /// Goes on under a policy with the same ranking and notes, for `firings` more at most and with no limit
    /// on time. It is for one that thinks by running copies under another.
    void hand_over(std::shared_ptr<ShopPolicy> policy, std::uint64_t firings);
    /// `observer` may be null. Copies of the run have the same one, until they are given another.
    void set_observer(ShopObserver* observer);
    /// Acts on `pick` as if the policy had answered it for `queue`.
    void follow(ShopIndex queue, ShopPick pick);

    [[nodiscard]] const CompiledShop& shop() const { return *shop_; }
    [[nodiscard]] const ShopPlant& plant() const { return *plant_; }
    [[nodiscard]] const ShopRunOptions& options() const { return options_; }
    [[nodiscard]] const ShopState& state() const { return state_; }
    /// The policy's own.
    [[nodiscard]] std::span<Time> notes() const { return notes_; }
    /// For a policy that simulates: different for each run and decision, and telling nothing of the draws.
    [[nodiscard]] std::uint64_t policy_seed() const;
    /// Over the jobs that have finished, in ticks. A weight counts as that many units of time.
    [[nodiscard]] double objective() const;

    [[nodiscard]] bool is_on_shift(ShopIndex resource) const {
        const ShopIndex calendar = shop_->resources[resource].calendar;
        return calendar == 0 || state_.is_off[calendar] == 0;
    }
    /// Those that are free, up and on shift.
    [[nodiscard]] std::uint32_t idle_units(ShopIndex resource) const {
        const CompiledShop::Resource& of = shop_->resources[resource];
        if (of.units != 1) return state_.queues[resource].idle;
        return state_.units[of.first_unit].use == UnitUse::idle ? 1 : 0;
    }
    /// The part that has waited longest at the step of `way`, or kNoShopIndex.
    [[nodiscard]] ShopIndex first_part(ShopIndex way) const {
        return state_.steps[shop_->ways[way].step].first;
    }
    /// The part that would start if `way` were chosen, or kNoShopIndex.
    [[nodiscard]] ShopIndex part_for(ShopIndex way) const;
    [[nodiscard]] bool can_start(ShopIndex way) const {
        if (!plant_->is_plain) return part_for(way) != kNoShopIndex;
        return first_part(way) != kNoShopIndex && state_.units[shop_->ways[way].queue].use == UnitUse::idle;
    }
    /// Whether, in a queue that is being asked, every way at which a part waits can start.
    [[nodiscard]] bool can_all_start(ShopIndex queue) const {
        return !plant_->can_block && plant_->queues[queue].needs_only_one;
    }
    /// Calls `visit(way)` for the ways of `queue` at which a part waits, by rank, until it returns true.
    /// Returns that way, or kWait.
    template <class Visit>
    Choice find_waiting(ShopIndex queue, Visit visit) const {
        const BitRow row = plant_->queues[queue].ways;
        const std::uint64_t* const bits = state_.bits.data();
        const ShopIndex* const ways = ranking_->ways(queue).data();
        for (ShopIndex at = row.first(bits); at != kNoShopIndex; at = row.after(bits, at)) {
            if (visit(ways[at])) return ways[at];
        }
        return kWait;
    }
    /// By rank; kWait if there is none.
    [[nodiscard]] Choice first_startable(ShopIndex queue) const;
    /// Of `way`, which can start, on the unit that it would get.
    [[nodiscard]] Time mean_setup(ShopIndex way) const;

    // For importance sampling. Each makes a running clock run out now, as the next event.
    void end_uptime_now(ShopIndex unit);
    void end_own_uptime_now(ShopIndex part);
    void end_gap_now(ShopIndex job);

    // In a run that is told. Each but the first takes effect now.
    /// Lets what goes by the clock happen, and nothing start.
    void tell_time(Time time);
    void tell_finish(ShopIndex part);
    void tell_failure(ShopIndex unit);
    void tell_repair(ShopIndex unit);
    /// The job's release, or with arrivals its next execution.
    void tell_arrival(ShopIndex job);

private:
    using Event = ShopObserver::Event;
    using Phase = ShopPart::Phase;

    // shop_run.cpp: the order of events and choices, and the short path of a plain shop.
    template <bool kPlain>
    bool step_on(Time until);
    template <bool kPlain>
    void dispatch();
    template <bool kPlain>
    bool happen(Time until);
    void start_plain(ShopIndex way, ShopIndex machine);
    void finish_plain(ShopIndex machine);
    void toggle_plain(ShopIndex machine);
    void release_plain(ShopIndex job);
    void hold(ShopIndex queue, Time until);
    void wake_held();
    void check_limits();
    void loose_event();
    void add_loose(LooseEvent event);
    [[nodiscard]] Time loose_due() const;
    void take_policy();

    // shop_choices.cpp: what may start, and what is left to wait for.
    [[nodiscard]] bool may_choose(ShopIndex queue) const;
    [[nodiscard]] bool has_needs(ShopIndex way, ShopIndex part) const;
    [[nodiscard]] bool is_up(const ShopPart& part) const;
    [[nodiscard]] bool has_news_to_come() const;
    [[nodiscard]] bool has_prospect() const;
    [[nodiscard]] bool can_start_later(ShopIndex way, const ShopPart& part) const;
    [[nodiscard]] bool can_recover(ShopIndex unit) const;
    [[nodiscard]] bool can_recover(const ShopPart& part) const;
    bool force_start();
    void end_standstill();

    // shop_parts.cpp: parts on their routes.
    ShopIndex new_part();
    void drop_part(ShopIndex part);
    void release_job(ShopIndex job);
    void arrive_from_outside(ShopIndex job);
    [[nodiscard]] ShopIndex open_task(ShopIndex job) const;
    void offer(ShopIndex job);
    void begin_execution(ShopIndex part, ShopIndex job);
    void finish_execution(ShopIndex part, ShopIndex job);
    void join_queue(ShopIndex part, ShopIndex step);
    void leave_queue(ShopIndex part);
    void wake_ways(ShopIndex step);
    void move_to(ShopIndex part, ShopIndex step);
    void meet(ShopIndex part, ShopIndex step);
    void seek_place(ShopIndex part);
    void set_blocked(ShopIndex part, bool is_blocked);
    void free_place(ShopIndex resource);
    void start_way(ShopIndex way, ShopIndex part, bool is_given = false);
    void start_running(ShopIndex job);
    void begin_work(ShopIndex part);
    void finish_operation(ShopIndex part);
    void part_event(ShopIndex part);
    void lose_work(ShopIndex part);

    // shop_units.cpp: units, their failures, crews and shifts.
    void wake(ShopIndex queue) {
        plant_->awake.set(state_.bits.data(), queue, state_.queues[queue].ways > 0);
    }
    [[nodiscard]] ShopIndex next_idle(ShopIndex resource, ShopIndex after) const;
    [[nodiscard]] ShopIndex unit_to_set_up(ShopIndex way) const;
    [[nodiscard]] ShopIndex unit_for_running(ShopIndex resource) const;
    void take_units(ShopIndex part, bool is_given);
    void let_go(ShopIndex first_unit);
    void change_use(ShopIndex unit, UnitUse use);
    [[nodiscard]] Time unit_due(ShopIndex unit) const;
    void refresh_unit(ShopIndex unit);
    void refresh_part(ShopIndex part);
    void refresh_with_part(ShopIndex unit);
    void unit_event(ShopIndex unit);
    void fail(ShopIndex unit);
    void repair(ShopIndex unit);
    void call_crew(ShopIndex unit);
    [[nodiscard]] ShopIndex own_repairer(ShopIndex unit, ShopIndex crew) const;
    void serve_crews();
    void change_shift(ShopIndex calendar);

    // shop_luck.cpp and shop_luck.hpp: draws. Each is a whole length, given that it is at least `age`.
    [[nodiscard]] Time draw(const TickLaw& law, std::uint64_t& luck, Time age = 0) const;
    [[nodiscard]] Time draw_other(const Timing& law, std::uint64_t& luck, Time age) const;
    [[nodiscard]] Time draw_work(const ShopPart& part, Time age = 0) const;
    [[nodiscard]] Time draw_setup(const ShopPart& part, const Timing& law, Time age = 0) const;
    /// Of the part that has just started; negative if it needs none.
    [[nodiscard]] Time setup_length(const ShopPart& part) const;
    [[nodiscard]] std::uint64_t luck_of(const ShopPart& part, std::uint64_t purpose) const;
    [[nodiscard]] const TickLaw& law_of_unit(ShopIndex unit) const;
    [[nodiscard]] const TickLaw& own_law(const ShopPart& part) const;
    void redraw_part(ShopIndex part);

    void tell(Event event, ShopIndex index) const {
        if (observer_ != nullptr) observer_->see(*this, event, index);
    }

    std::shared_ptr<const ShopPlant> plant_;
    std::shared_ptr<ShopPolicy> policy_;
    const CompiledShop* shop_;
    const WayRanking* ranking_ = nullptr;
    ShopObserver* observer_ = nullptr;
    ShopRunOptions options_;
    bool is_plain_ = false;  // the short path may be taken; both paths keep the same state
    bool picks_ = false;
    bool watches_ = false;
    ShopState state_;
    mutable std::vector<Time> notes_;
    std::vector<Choice> choices_;
};

}  // namespace tokenrace::core
