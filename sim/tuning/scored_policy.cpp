#include "sim/tuning/scored_policy.hpp"

#include <cmath>

namespace tokenrace::core {
namespace {

/// Backlogs are whole numbers of this part of a pace, so that what is added can be taken off exactly.
constexpr float kBacklogSteps = 256;
constexpr float kNotComing = HUGE_VALF;
/// Of the parts that are coming to a queue, and of the units of a pool, only so many are looked at.
constexpr int kMostComing = 6;
constexpr ShopIndex kMostUnitsSeen = 16;

std::uint64_t* note_bits(const ShopRun& run) {
    return reinterpret_cast<std::uint64_t*>(run.notes().data());
}

std::span<const ShopUnit> units_seen(const ShopRun& run, ShopIndex resource) {
    const CompiledShop::Resource& of = run.shop().resources[resource];
    return {run.state().units.data() + of.first_unit, std::min(of.units, kMostUnitsSeen)};
}

}  // namespace

ScoredPolicy::ScoredPolicy(std::shared_ptr<const ShopTraits> traits, const PolicyParameters& parameters)
    : ShopPolicy(nullptr),
      traits_(std::move(traits)),
      shop_(traits_->shop),
      order_(std::make_shared<WayRanking>(shop_)),
      note_count_(static_cast<std::uint32_t>(shop_.queues.size())) {
    ranking = order_;
    picks = true;
    if (can_deadlock(*traits_->plant)) guard_.emplace(shop_);
    is_simple_ = !traits_->plant->can_block && !traits_->has_alternatives;
    for (ShopIndex queue = 0; queue < shop_.queues.size(); ++queue) {
        coming_.emplace_back(shop_.queues[queue].size(), note_count_);
        is_simple_ &= traits_->plant->queues[queue].needs_only_one || shop_.queues[queue].empty();
    }
    for (ShopIndex way = 0; way < shop_.ways.size(); ++way) {
        const ShopIndex queue = shop_.ways[way].queue;
        const float queued = std::min(traits_->ways[way].queued, 1e6F) * kBacklogSteps;
        marks_.push_back({coming_[queue], 0, queue, static_cast<std::int32_t>(queued),
                          traits_->ways[way].is_lone, (*traits_)[Trait::is_last][way] != 0});
        const ShopIndex before =
            traits_->plant->is_plain ? way - shop_.jobs[shop_.ways[way].job].first_way : 0;
        for (ShopIndex back = 1; back <= std::min<ShopIndex>(before, 2); ++back)
            marks_.back().work_before[back - 1] = traits_->ways[way - back].work;
        are_all_lone_ &= marks_.back().is_lone;
    }
    set_parameters(parameters, true);
}

void ScoredPolicy::set_parameters(const PolicyParameters& parameters, bool reorder) {
    scores_.express(*traits_, parameters);
    if (reorder) {
        keys_.assign(scores_.priority.begin(), scores_.priority.end());
        order_->sort_by(keys_);
        for (ShopIndex way = 0; way < marks_.size(); ++way) marks_[way].position = order_->position(way);
        set_first_notes();
    }
    scores_.bound(*traits_, *order_);
    are_scores_fixed_ = is_simple_ && !scores_.reads_backlogs && !traits_->has_dates &&
                        !traits_->has_repeats && !traits_->has_setups;
    watches = scores_.reads_backlogs || !scores_.sees_far || !are_all_lone_;
}

void ScoredPolicy::set_first_notes() {
    first_notes.assign(note_count_, 0);
    for (const Mark& mark : marks_) {
        if (scores_.sees_far && mark.is_lone)
            mark.coming.set(reinterpret_cast<std::uint64_t*>(first_notes.data()), mark.position);
    }
}

/// A bit of `coming_` may outlast its part. It is cleared when that is found.
void ScoredPolicy::note_waiting(const ShopRun& run, ShopIndex step, int change) {
    Time* const backlogs = run.notes().data();
    const auto note = [&](const Mark& mark) {
        backlogs[mark.queue] += change * mark.queued;
        if (change > 0 && mark.is_lone) mark.coming.clear(note_bits(run), mark.position);
    };
    if (traits_->plant->is_plain) {
        const Mark* const mark = &marks_[shop_.steps[step].way];
        note(*mark);
        if (change < 0 && !mark->is_last) mark[1].coming.set(note_bits(run), mark[1].position);
        return;
    }
    for (const ShopIndex way : shop_.exits[step]) note(marks_[way]);
    if (change > 0) return;
    for (const ShopIndex way : traits_->followers[step])
        marks_[way].coming.set(note_bits(run), marks_[way].position);
}

/// Of the set-up and work of a part that is under way, from its age and the laws alone.
[[gnu::always_inline]] inline float ScoredPolicy::time_left(const ShopRun& run, const ShopPart& part) const {
    const ShopTraits::Way& way = traits_->ways[part.way];
    const float age = traits_->paces(part.clock.age(run.now()));
    float left = std::max(std::abs(way.work - age), way.least_left);
    if (part.clock.is_running() && part.phase == ShopPart::Phase::work && !part.has_given_work) [[likely]]
        return left;
    const CompiledShop::Way& of = shop_.ways[part.way];
    if (part.has_given_work) left = std::abs(traits_->paces(shop_.jobs[of.job].remaining) - age);
    if (part.phase == ShopPart::Phase::setup)
        left = way.work + std::abs(traits_->paces(shop_.mean_setup(part.way, part.family_before)) - age);
    if (part.clock.is_running()) return left;
    const Time pause = of.calendar == 0 ? 0 : shop_.calendars[of.calendar].next_on(run.now()) - run.now();
    return left + (pause > 0 ? traits_->paces(pause) : traits_->queues[of.queue].repair);
}

[[gnu::always_inline]] inline float ScoredPolicy::time_until_free(const ShopRun& run, ShopIndex queue) const {
    float least = HUGE_VALF;
    for (const ShopUnit& unit : units_seen(run, queue)) {
        if (unit.use == UnitUse::idle) return 0;
        float until = 1;  // held by a finished part, or at a repair
        if (unit.part != kNoShopIndex && run.state().parts[unit.part].is_under_way()) {
            until = time_left(run, run.state().parts[unit.part]);
        } else if (unit.use == UnitUse::off_shift) {
            until = traits_->paces(shop_.calendars[shop_.resources[queue].calendar].next_on(run.now()) -
                                   run.now());
        } else if (unit.is_down) {
            until = traits_->queues[queue].repair;
        }
        least = std::min(least, until);
    }
    return least;
}

inline float ScoredPolicy::backlog_of(const ShopRun& run, ShopIndex queue) const {
    return static_cast<float>(run.notes()[queue]) * (1 / kBacklogSteps);
}

/// A bound on `time_until_here` that takes no branch.
inline float ScoredPolicy::unbegun_work_before(const ShopRun& run, ShopIndex way) const {
    const auto unbegun = [&](ShopIndex back) {
        const std::uint32_t starts = run.state().starts[way - std::min(back, way)];
        return marks_[way].work_before[back - 1] * static_cast<float>(starts == 0);
    };
    return unbegun(1) + unbegun(2);
}

/// If nothing holds the part up.
[[gnu::always_inline]] inline float ScoredPolicy::time_until_here(const ShopRun& run, ShopIndex way) const {
    const CompiledShop::Way& of = shop_.ways[way];
    if (!marks_[way].is_lone) {
        float least = kNotComing;
        for (const ShopIndex feeder : traits_->feeders[of.step]) {
            if (shop_.ways[feeder].queue == shop_.no_resource()) continue;
            for (const ShopUnit& unit : units_seen(run, shop_.ways[feeder].queue)) {
                if (unit.part == kNoShopIndex) continue;
                const ShopPart& part = run.state().parts[unit.part];
                if (part.way == feeder && part.is_under_way()) least = std::min(least, time_left(run, part));
            }
        }
        return least;
    }
    const ShopJobState& job = run.state().jobs[of.job];
    if (job.finished > 0) return kNotComing;
    ShopIndex step = shop_.jobs[of.job].first_step;
    float until = 0;
    if (job.part == kNoShopIndex) {
        until = std::abs(traits_->paces(shop_.jobs[of.job].release - run.now()));
    } else if (const ShopPart& part = run.state().parts[job.part]; part.is_under_way()) {
        until = time_left(run, part);
        step = shop_.ways[part.way].next;
    } else {
        step = part.step;
        if (step == of.step) return kNotComing;
        const ShopIndex queue = shop_.ways[shop_.steps[step].way].queue;
        if (queue != shop_.no_resource() && !traits_->has_alternatives) until = time_until_free(run, queue);
    }
    if (step == of.step) return until;
    if (shop_.steps[step].operations_left <= shop_.steps[of.step].operations_left) return kNotComing;
    return until + std::max(traits_->paces(shop_.steps[step].work_left) - traits_->ways[way].work_left, 0.0F);
}

inline float ScoredPolicy::setup_of(const ShopRun& run, ShopIndex way) const {
    return traits_->has_setups ? traits_->paces(run.mean_setup(way)) : 0;
}

/// The part of the score that is quick to find.
[[gnu::always_inline]] inline float ScoredPolicy::own_score(const ShopRun& run, ShopIndex way) const {
    float score = scores_.priority[way];
    if (traits_->has_dates) {
        Time time = run.now();
        if (traits_->plant->has_endless_jobs && run.first_part(way) != kNoShopIndex)
            time -= due_date_shift(run, way);
        const float now = traits_->paces(time);
        score += scores_.slope[way] * std::max(scores_.date[way] - now, 0.0F);
        if (scores_[Weight::hopeless] > 0 &&
            now + scores_[Weight::hopeless_work] * traits_->ways[way].work_left > (*traits_)[Trait::due][way])
            score += scores_[Weight::hopeless];
    }
    if (traits_->has_repeats) {
        std::uint32_t passed = 0;
        for (const ShopIndex rival : shop_.exits[shop_.ways[way].step]) passed += run.state().starts[rival];
        score += scores_.stride[shop_.ways[way].job] * static_cast<float>(passed);
    }
    return score;
}

/// The rest of it, which is never negative.
[[gnu::always_inline]] inline float ScoredPolicy::surroundings(const ShopRun& run, ShopIndex way) const {
    float score = scores_[Weight::setup] > 0 ? scores_[Weight::setup] * setup_of(run, way) : 0;
    const ShopIndex next = traits_->ways[way].next_queue;
    if (scores_.reads_backlogs && next != kNoShopIndex && scores_.backlog[next] > 0) {
        const float backlog = std::min(backlog_of(run, next) + time_until_free(run, next), 1e6F);
        const float cap = scores_[Weight::backlog_cap];
        score += scores_.backlog[next] * backlog * cap / (backlog + cap);
    }
    return score;
}

/// No two alternatives pass a part to each other: the one that is asked counts no wait for itself.
[[gnu::noinline]] bool ScoredPolicy::is_better_elsewhere(const ShopRun& run, ShopIndex way) const {
    const auto cost = [&](ShopIndex of) {
        return scores_[Weight::alternative_work] * ((*traits_)[Trait::extra_work][of] + setup_of(run, of)) +
               scores_.shun[of];
    };
    const float own = cost(way);
    for (const ShopIndex other : shop_.exits[shop_.ways[way].step]) {
        const ShopIndex queue = shop_.ways[other].queue;
        const float saving = other == way ? 0 : own - cost(other);
        if (saving <= 0) continue;
        if (queue == shop_.no_resource() || run.can_start(other)) return true;
        const float others = std::max(backlog_of(run, queue) - traits_->ways[other].queued, 0.0F);
        if (time_until_free(run, queue) + scores_[Weight::alternative_backlog] * others +
                scores_[Weight::tolerance] <
            saving)
            return true;
    }
    return false;
}

[[gnu::noinline]] bool ScoredPolicy::is_refused(const ShopRun& run, ShopIndex way, bool must) {
    constexpr std::uint64_t kWeightOfGuard = 40;
    if (!must && traits_->ways[way].has_alternatives && is_better_elsewhere(run, way)) return true;
    if (!guard_) return false;
    ways_weighed += kWeightOfGuard;
    return !guard_->is_safe(run, way, must);
}

/// Among those that take no longer than `longest`.
[[gnu::always_inline]] inline ScoredPolicy::Best ScoredPolicy::best_waiting(const ShopRun& run,
                                                                            ShopIndex queue, float longest,
                                                                            bool must) {
    if (are_scores_fixed_ && longest == HUGE_VALF) {
        const Choice first = run.find_waiting(queue, [](ShopIndex) { return true; });
        if (first != kWait && scores_.floor[first] == scores_.priority[first])
            return {scores_.priority[first], first};
    }
    return search_waiting(run, queue, longest, must);
}

[[gnu::noinline, gnu::flatten]] ScoredPolicy::Best ScoredPolicy::search_waiting(const ShopRun& run,
                                                                                ShopIndex queue,
                                                                                float longest, bool must) {
    Best best;
    run.find_waiting(queue, [&](ShopIndex way) {
        if (scores_.floor[way] >= best.score) return true;
        ++ways_weighed;
        float score = own_score(run, way);
        if (score >= best.score || traits_->ways[way].work > longest) return false;
        if (!is_simple_ && !run.can_start(way)) return false;
        if (traits_->has_setups && longest < HUGE_VALF &&
            traits_->ways[way].work + setup_of(run, way) > longest)
            return false;
        score += surroundings(run, way);
        if (score >= best.score) return false;
        if (!is_simple_ && is_refused(run, way, must)) {
            best.has_refused = true;
            return false;
        }
        best.score = score;
        best.way = way;
        return false;
    });
    return best;
}

/// How long until the first part comes that is worth waiting for rather than starting `here`; kNotComing if
/// none is.
[[gnu::always_inline]] inline float ScoredPolicy::worthwhile_wait(const ShopRun& run, ShopIndex queue,
                                                                  const Best& here) {
    const BitRow row = coming_[queue];
    std::uint64_t* const bits = note_bits(run);
    const ShopIndex* const ways = order_->ways(queue).data();
    const float to_beat = here.score - scores_[Weight::margin];
    float soonest = kNotComing;
    int seen = 0;
    for (ShopIndex at = row.first(bits); at != kNoShopIndex && seen < kMostComing; at = row.after(bits, at)) {
        const ShopIndex way = ways[at];
        if (scores_.floor[way] >= to_beat) break;
        ++ways_weighed;
        const float gain = to_beat - (are_scores_fixed_ ? scores_.priority[way] : own_score(run, way));
        if (gain <= 0 && !scores_.sees_far) continue;
        if (unbegun_work_before(run, way) > traits_->ways[here.way].work) {
            ++seen;
            continue;
        }
        const float until =
            run.state().starts[way] != 0 && marks_[way].is_lone ? kNotComing : time_until_here(run, way);
        if (until == kNotComing) {
            row.clear(bits, at);
            continue;
        }
        ++seen;
        const float cost = scores_.haste[queue] * until;
        // A start that ends before the part comes is in nobody's way.
        if (cost >= gain ||
            until >= std::min(traits_->ways[here.way].work + setup_of(run, here.way), soonest))
            continue;
        if (cost + surroundings(run, way) < gain &&
            !(traits_->ways[way].has_alternatives && is_better_elsewhere(run, way)))
            soonest = until;
    }
    return soonest;
}

/// A way that needs several resources takes them from other queues, whose best way may be the better one.
[[gnu::noinline]] Choice ScoredPolicy::best_rival(const ShopRun& run, Best best, bool must) {
    const ShopIndex own = shop_.ways[best.way].queue;
    for (const ResourceNeed& need : shop_.needs(best.way)) {
        if (run.idle_units(need.resource) >= 2 * std::int64_t{need.amount}) continue;
        const auto try_queue = [&](ShopIndex queue) {
            if (queue == own || run.state().queues[queue].ways == 0 || run.idle_units(queue) == 0) return;
            const Best rival = best_waiting(run, queue, HUGE_VALF, must);
            if (rival.score < best.score) best = rival;
        };
        try_queue(need.resource);
        for (const ShopIndex queue : traits_->plant->dependents[need.resource]) try_queue(queue);
    }
    return best.way;
}

ShopPick ScoredPolicy::wait(const ShopRun& run, float length) const {
    // With nothing under way, an alarm would hide from the run that the queues wait for each other.
    if (run.state().under_way == 0) return {};
    constexpr float kGrace = 0.05F;
    const double ticks = static_cast<double>(length + kGrace) * traits_->pace;
    return {kWait, run.now() + 1 + static_cast<Time>(std::min(ticks, static_cast<double>(kBeyondRuns) / 2))};
}

[[gnu::flatten]] ShopPick ScoredPolicy::pick(const ShopRun& run, ShopIndex queue, bool must) {
    if (is_simple_ && !scores_.sees_far && run.state().queues[queue].ways == 1 &&
        coming_[queue].first(note_bits(run)) == kNoShopIndex)
        return {run.find_waiting(queue, [](ShopIndex) { return true; })};
    Best best = best_waiting(run, queue, HUGE_VALF, must);
    if (best.way == kWait) return {kWait, best.has_refused ? 0 : kNever};
    if (traits_->plant->is_plain) coming_[queue].clear(note_bits(run), marks_[best.way].position);
    const bool may_wait =
        !must && (traits_->plant->is_plain || (queue != shop_.no_resource() && run.idle_units(queue) == 1));
    if (const float gap = may_wait ? worthwhile_wait(run, queue, best) : kNotComing; gap != kNotComing) {
        best = run.state().queues[queue].ways > 1 ? best_waiting(run, queue, gap, must) : Best{};
        if (best.way == kWait) return wait(run, gap);
    }
    return {is_simple_ || queue == shop_.no_resource() ? best.way : best_rival(run, best, must)};
}

void ScoredPolicy::list_options(const ShopRun& run, ShopIndex queue, std::vector<Option>& options) {
    options.clear();
    float longest = 0;
    bool has_alternatives = false;
    run.find_waiting(queue, [&](ShopIndex way) {
        if (!run.can_start(way) || (guard_ && !guard_->is_safe(run, way))) return false;
        options.push_back({{way}, own_score(run, way) + surroundings(run, way)});
        longest = std::max(longest, traits_->ways[way].work + setup_of(run, way));
        has_alternatives |= traits_->ways[way].has_alternatives;
        return false;
    });
    Option held{{}, HUGE_VALF};
    const BitRow row = coming_[queue];
    for (ShopIndex at = row.first(note_bits(run)); at != kNoShopIndex; at = row.after(note_bits(run), at)) {
        const ShopIndex way = order_->way_at(queue, at);
        const float until = time_until_here(run, way);
        if (until >= longest) continue;
        const float score = own_score(run, way) + surroundings(run, way) + scores_.haste[queue] * until;
        if (score < held.score) held = {wait(run, until), score};
    }
    if (held.score == HUGE_VALF && has_alternatives && options.size() == 1)
        held = {wait(run, longest / 2), options[0].score + 1};
    if (held.score != HUGE_VALF && !options.empty()) options.push_back(held);
    std::ranges::stable_sort(options, {}, &Option::score);
}

}  // namespace tokenrace::core
