#include "labelling/plain/pass.hpp"

namespace tourproof {

LabellingPass::LabellingPass(const PricedGraph& priced, Direction direction, const PricingLimits& limits,
                             const Deadline& deadline)
    : priced_(priced),
      direction_(direction),
      limits_(limits),
      deadline_(deadline),
      links_(priced.links_into[direction]),
      parts_per_unit_(double{kParts} / priced.bucket_width),
      survivors_(priced.graph.active_slots, priced.cuts.words()) {
    const Graph& graph = priced.graph;
    stores.assign(graph.nodes(), Store(graph.active_slots, priced.cuts.words()));
    ordered.resize(graph.nodes());
    short_links_.resize(graph.nodes());
    cutoffs_ = next_cutoffs_ = Counted<double>(graph.nodes(), kInfinity);
    opens_.assign(graph.nodes(), kNever);
    closes_.assign(graph.nodes(), -1);
    for (int node = 0; node < graph.nodes(); ++node) {
        cursors_.emplace_back(links_[node].size());
        // The far depot gets no labels: paths reach it by a join.
        if (node == graph.origin(opposite(direction))) continue;
        for (int k = 0; k < links_[node].size(); ++k) {
            const Link& link = links_[node][k];
            opens_[node] = std::min(opens_[node], link.floor);
            closes_[node] = std::max(closes_[node], link.ceiling);
            if (link.step < priced.bucket_width && link.from != graph.origin(direction))
                short_links_[node].push_back(k);
        }
    }
    if (Probe root; priced.begin(direction, graph.active, root)) {
        stores[graph.origin(direction)].add(root, root.slots, root.states, 0);
        ordered[graph.origin(direction)].push_back({0.0, root.lead, 0});
    }
}

bool LabellingPass::advance() {
    range_start_ = range_end_;
    range_end_ += priced_.bucket_width;
    Counted<int> open;
    for (int node = 0; node < stores.size(); ++node)
        if (opens_[node] < range_end_ && closes_[node] >= range_start_) open.push_back(node);
    bool has_grown = true;
    for (bool is_first = true; has_grown && !gave_up_; is_first = false) {
        has_grown = false;
        for (int node : open) {
            if (is_first) gather_finished(node);
            gather_fresh(node);
            has_grown |= settle(node);
        }
    }
    close_range();
    return !gave_up_;
}

void LabellingPass::gather_finished(int node) {
    const Counted<Link>& links = links_[node];
    Cursor* cursors = cursors_[node].data();
    const Amount range_end = range_end_;
    std::int64_t steps = 0;
    for (int k = 0, count = static_cast<int>(links.size()); k < count; ++k) {
        if (cursors[k].due >= range_end) continue;
        const Link& link = links[k];
        const Entry *first = ordered[link.from].data(), *last = first + ordered[link.from].size();
        const Entry* entry = first + cursors[k].next;
        double cutoff = std::min(cutoffs_[node], cursors[k].cutoff);
        Amount due = 0;
        for (; entry != last; ++entry) {
            if (entry->cost + link.cost >= cutoff) continue;
            if ((due = priced_.arrival(direction_, link, entry->lead)) >= range_end) break;
            cutoff = std::min(cutoff, consider(link, k, entry->index, entry->cost + link.cost, due));
        }
        steps += 8 + (entry - first) - cursors[k].next;
        cursors[k].cutoff = cutoff;
        cursors[k].next = static_cast<int>(entry - first);
        cursors[k].due = entry != last ? due : std::max(link.floor, range_start_ + link.step);
    }
    work += 3 * (steps + links.size());
}

void LabellingPass::gather_fresh(int node) {
    work += 2 * short_links_[node].size();
    for (int k : short_links_[node]) {
        const Link& link = links_[node][k];
        const Store& store = stores[link.from];
        int& fresh = cursors_[node][k].fresh;
        for (fresh = std::max<int>(fresh, ordered[link.from].size()); fresh < store.size(); ++fresh)
            if (const Amount lead = priced_.arrival(direction_, link, store[fresh].lead);
                lead < range_end_ && store[fresh].cost + link.cost < cutoffs_[node])
                consider(link, k, fresh, store[fresh].cost + link.cost, lead);
    }
}

// Returns the cutoff that the label sets for its link.
inline double LabellingPass::consider(const Link& link, int k, int index, double cost, Amount lead) {
    work += 20;
    if (opposite_ && cost + priced_.reachable((*opposite_)[link.to], lead).cheapest >= limit_)
        return kInfinity;
    const Store& store = stores[link.from];
    const NgMemory memory = store[index].memory;
    if (memory & link.barred) return kInfinity;
    Cutoff& known = part_cutoffs_[part_of(lead)];
    if (cost > known.cost && lead >= known.lead) return known.cost;
    candidates_.push_back({cost, lead, k, index});
    if ((memory & link.kept) || priced_.graph.active_slots) return kInfinity;
    const double cutoff = cost + priced_.cuts.at_stake(store.states(index), link.remembered);
    if (!link.gained && cutoff < known.cost) known = {cutoff, lead};
    return cutoff;
}

void LabellingPass::apply_cutoffs(int node) {
    std::array<double, kParts + 1> earlier = {kInfinity};
    for (int part = 0; part < kParts; ++part)
        earlier[part + 1] = std::min(earlier[part], part_cutoffs_[part].cost);
    std::erase_if(candidates_, [&](const Candidate& each) {
        const int part = part_of(each.lead);
        return each.cost > earlier[part + (each.lead >= part_cutoffs_[part].lead)];
    });
    next_cutoffs_[node] = std::min(next_cutoffs_[node], earlier[kParts]);
    part_cutoffs_ = {};
}

// Stores the candidates that nothing dominates. True if there were any.
bool LabellingPass::settle(int node) {
    if (candidates_.empty()) return false;
    apply_cutoffs(node);
    const int room = limits_.labels_per_bucket, request = priced_.graph.request_of[node];
    if (const int tried = 3 * room + 2; room && candidates_.size() > tried) {
        std::ranges::nth_element(candidates_, candidates_.begin() + tried, {}, &Candidate::cost);
        candidates_.resize(tried);
    }
    Store& store = stores[node];
    Probe probe;
    for (const Candidate& candidate : candidates_) {
        if (must_give_up()) break;
        work += 50 + 8 * priced_.cuts.words();
        const Link& link = links_[node][candidate.link];
        if (!priced_.cross(direction_, link, stores[link.from], candidate.index, candidate.lead, probe))
            continue;
        if (double limit = limit_;
            opposite_ && priced_.completion(probe, request, (*opposite_)[node], limit, false, work) < 0)
            continue;
        probe.cost += priced_.cuts.visit(request, probe.states);
        const Digest digest = priced_.cuts.digest(request, probe.states);
        if (priced_.is_dominated(probe, probe.slots, probe.states, digest, request, store, 0, work)) continue;
        by_cost_.push_back({probe.cost, probe.lead, survivors_.size()});
        survivors_.push(probe, probe.slots, probe.states);
        digests_.push_back(digest);
    }
    // In the order of cost, no label dominates one before it.
    std::ranges::sort(by_cost_, [](const Entry& one, const Entry& other) {
        return one.cost < other.cost || (one.cost == other.cost && one.lead < other.lead);
    });
    const int first = store.size();
    for (auto [cost, lead, k] : by_cost_) {
        if (must_give_up() || (room && store.size() - first == room)) break;
        work += 180;
        if (store.size() == first ||
            !priced_.is_dominated(survivors_[k], survivors_.slots(k), survivors_.states(k), digests_[k],
                                  request, store, first, work))
            store.add(survivors_[k], survivors_.slots(k), survivors_.states(k), digests_[k]);
    }
    candidates_.clear();
    survivors_.clear();
    digests_.clear();
    by_cost_.clear();
    labels += store.size() - first;
    return store.size() > first;
}

void LabellingPass::close_range() {
    for (int node = 0; node < stores.size(); ++node) {
        Store& store = stores[node];
        Counted<Entry>& entries = ordered[node];
        const int first = static_cast<int>(entries.size());
        for (int index = first; index < store.size(); ++index)
            entries.push_back({store[index].cost, store[index].lead, index});
        std::ranges::sort(entries.begin() + first, entries.end(), {},
                          [](const Entry& each) { return std::int64_t{each.lead} << 32 | each.index; });
        store.close_bucket();
    }
    // What arrives within this range has crossed the short links already.
    for (int node = 0; node < stores.size(); ++node) {
        for (int k : short_links_[node]) {
            const Link& link = links_[node][k];
            const Counted<Entry>& entries = ordered[link.from];
            int& next = cursors_[node][k].next;
            while (next < entries.size() &&
                   priced_.arrival(direction_, link, entries[next].lead) < range_end_)
                ++next;
        }
    }
    cutoffs_ = next_cutoffs_;
    ++finished_ranges;
}

inline bool LabellingPass::must_give_up() {
    if (work >= next_look_) {
        next_look_ = work + 1'000'000;
        gave_up_ |= labels > limits_.most_labels || work > limits_.most_work || deadline_.is_due();
    }
    return gave_up_;
}

void LabellingPass::trace(int node, int index, std::vector<Node>& nodes) const {
    while (node >= 0) {
        nodes.push_back(node);
        const Label& label = stores[node][index];
        node = label.parent_node;
        index = label.parent;
    }
}

}  // namespace tourproof
