#include "engine/bounds/jobs.hpp"

namespace tokenrace::core {
namespace {

PlacePurpose use_of(const NetStructure& structure, PlaceId p) {
    const bool is_given = !structure.producers(p).empty();
    if (structure.consumers(p).empty()) return is_given ? PlacePurpose::counter : PlacePurpose::unused;
    if (!is_given) return PlacePurpose::stock;
    const bool keeps_tokens = structure.start()[p] > 0 || structure.net().goal_marking()[p] > 0;
    return keeps_tokens && !structure.must_drain(p) ? PlacePurpose::resource : PlacePurpose::job;
}

class JobFinder {
public:
    explicit JobFinder(const NetStructure& structure)
        : structure_(&structure),
          net_(&structure.net()),
          seen_move_(net_->transition_count()),
          seen_place_(net_->place_count()) {
        for (PlaceId p = 0; p < net_->place_count(); ++p) found_.uses.push_back(use_of(structure, p));
    }

    NetJobs find() {
        std::vector<TransitionId> moves(structure_->moves().begin(), structure_->moves().end());
        std::ranges::sort(moves);
        for (const TransitionId t : moves) {
            if (seen_move_[t]) continue;
            NetJob job = connected_to(t);
            find_ends(job);
            find_lot(job);
            job.structure = reduce_to_tree(*structure_, job.transitions, job.places);
            found_.jobs.push_back(std::move(job));
        }
        return std::move(found_);
    }

private:
    NetJob connected_to(TransitionId first) {
        NetJob job;
        const auto reach = [&](TransitionId t) {
            if (!seen_move_[t]) job.transitions.push_back(t);
            seen_move_[t] = true;
        };
        reach(first);
        for (std::size_t next = 0; next < job.transitions.size(); ++next) {
            const TransitionId t = job.transitions[next];
            for (const auto arcs : {net_->inputs(t), net_->outputs(t)}) {
                for (const Arc& arc : arcs) {
                    if (found_.uses[arc.place] != PlacePurpose::job || seen_place_[arc.place]) continue;
                    seen_place_[arc.place] = true;
                    job.places.push_back(arc.place);
                    std::ranges::for_each(structure_->consumers(arc.place), reach);
                    std::ranges::for_each(structure_->producers(arc.place), reach);
                }
            }
        }
        std::ranges::sort(job.transitions);
        std::ranges::sort(job.places);
        return job;
    }

    void find_ends(NetJob& job) const {
        const auto is_inner = [&](const Arc& arc) { return found_.uses[arc.place] == PlacePurpose::job; };
        for (const TransitionId t : job.transitions) {
            if (std::ranges::none_of(net_->inputs(t), is_inner)) job.ways_in.push_back(t);
            if (std::ranges::none_of(net_->outputs(t), is_inner)) job.ways_out.push_back(t);
        }
    }

    void find_lot(NetJob& job) {
        if (job.ways_in.empty()) return;
        for (const Arc& arc : net_->inputs(job.ways_in[0])) {
            const PlaceId p = arc.place;
            const auto takes_one = [&](TransitionId t) { return weight_on(net_->inputs(t), p) == 1; };
            const auto gives_one = [&](TransitionId t) { return weight_on(net_->outputs(t), p) == 1; };
            if (found_.uses[p] == PlacePurpose::resource &&
                std::ranges::equal(structure_->consumers(p), job.ways_in) &&
                std::ranges::equal(structure_->producers(p), job.ways_out) &&
                std::ranges::all_of(job.ways_in, takes_one) && std::ranges::all_of(job.ways_out, gives_one)) {
                found_.uses[p] = PlacePurpose::lot;
                if (!job.lot || structure_->start()[p] < structure_->start()[*job.lot]) job.lot = p;
            }
        }
    }

    const NetStructure* structure_;
    const Net* net_;
    NetJobs found_;
    std::vector<bool> seen_move_, seen_place_;
};

}  // namespace

NetJobs find_jobs(const NetStructure& structure) {
    return JobFinder(structure).find();
}

}  // namespace tokenrace::core
