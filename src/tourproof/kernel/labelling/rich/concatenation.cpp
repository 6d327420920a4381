#include "labelling/rich/concatenation.hpp"

#include <condition_variable>
#include <mutex>

#include "order.hpp"
#include "threads.hpp"

namespace tourproof::rich {
namespace {

constexpr int kJoinsPerEvent = 12;

}  // namespace

Concatenation::Concatenation(const Graph& graph, LabelStateCache& cache, const Rows& rows,
                             const double* duals, const PricingLimits& limits, const Deadline& deadline)
    : priced(graph, cache, rows, duals, limits),
      passes{{priced, kForward, limits, deadline}, {priced, kBackward, limits, deadline}},
      limits_(limits),
      deadline_(deadline),
      work_(30 * graph.arcs.size()) {}

// The pass with the smaller next range goes on, which finds a narrow place to meet. On two threads, the
// other goes on as well unless its range is much the larger.
bool Concatenation::meet() {
    // Otherwise a join could put a route below the cost that the master has for it.
    if (!limits_.bidirectional || !priced.steps[kForward].is_symmetric())
        return passes[kForward].finish(nullptr, kInfinity);
    int ranges = priced.ranges;
    // A pass can give up on its very first links, and then never get a range.
    bool is_whole = !passes[kForward].has_given_up() && !passes[kBackward].has_given_up();
    std::int64_t sizes[2] = {passes[kForward].next_size(), passes[kBackward].next_size()};
    std::mutex mutex;
    std::condition_variable changed;
    on_threads(std::min(2, limits_.threads), [&](int thread, bool is_alone) {
        std::unique_lock lock(mutex);
        while (true) {
            const int side = is_alone ? sizes[kBackward] < sizes[kForward] : thread;
            changed.wait(lock, [&] { return !is_whole || !ranges || sizes[side] <= 2 * sizes[1 - side]; });
            if (!is_whole || !ranges) return;
            --ranges;
            lock.unlock();
            const auto tell = [&](bool has_advanced) {
                lock.lock();
                is_whole &= has_advanced;
                sizes[side] = passes[side].next_size();
                changed.notify_all();
            };
            try {
                tell(passes[side].advance());
            } catch (...) {
                tell(false);  // The other thread may be waiting.
                throw;
            }
        }
    });
    return is_whole;
}

template <typename Limit, typename Found>
void Concatenation::for_each_join(const LabellingPass::Ticket& ticket, Scheduler* scheduler, Draft& draft,
                                  std::int64_t& work, Limit&& limit, Found&& found) const {
    const Steps& steps = priced.steps[kForward];
    const Passage passage = priced.passage(kForward, ticket.state, ticket.link);
    const Bucket* bucket = priced.opposite_bucket(kForward, passage, passes[kBackward].buckets);
    const bool is_end = passage.to.event == steps.rules.origin(kBackward);
    work += 150;
    for (int index = ticket.first; bucket && index < ticket.last; ++index) {
        const LabellingPass::Entry& entry = passes[kForward].ordered[index];
        const int range = is_end ? 0 : priced.range_after(kForward, passage, entry);
        if (range == priced.ranges) return;
        work += 15;
        const Bucket::Prefix prefix = priced.reachable(*bucket, range);
        double cost = limit();
        if (priced.estimate(passage, entry) + prefix.cheapest >= cost || (entry.memory & passage.barred) ||
            priced.is_overshadowed(passage, entry))
            continue;
        work += 100;
        const Label* crossed = priced.cross(steps, passage, *entry.label, draft);
        if (!crossed) continue;
        const Label* other =
            priced.completion(steps, *crossed, *passage.before, *bucket, prefix.count, cost, scheduler, work);
        if (other && found(entry.label, other, cost)) return;
    }
}

// Every route has one arc on which it leaves the forward ranges.
bool Concatenation::concatenate(double limit, Counted<Join>& joins) {
    const int events = static_cast<int>(priced.graph.rules().events.size());
    const int threads = labels() > 5000 ? limits_.threads : 1;
    Counted<Counted<const LabellingPass::Ticket*>> tickets(events);
    passes[kForward].for_each_unused_ticket(
        [&](const LabellingPass::Ticket& ticket) { tickets[ticket.state.event].push_back(&ticket); });
    Counted<std::array<Join, kJoinsPerEvent>> found(events);
    std::deque<Scheduler> schedulers;
    for (int thread = 0; thread < threads; ++thread) schedulers.emplace_back(priced.graph);
    std::atomic<bool> is_whole = true;
    share_out(events, threads, [&](int event, int thread) {
        // In order of cost.
        std::array<Join, kJoinsPerEvent>& best = found[event];
        best.fill({limit, nullptr, nullptr});
        std::int64_t work = 0, next_look = 0;
        Draft draft;
        for (const LabellingPass::Ticket* ticket : tickets[event]) {
            if (work > next_look) {
                next_look = work + 1'000'000;
                if (deadline_.is_due() || (work_ + work) / 2 > limits_.most_work) is_whole = false;
            }
            if (!is_whole) break;
            for_each_join(
                *ticket, &schedulers[thread], draft, work, [&] { return best.back().cost; },
                [&](const Label* label, const Label* other, double cost) {
                    best.back() = {cost, label, other};
                    for (int at = kJoinsPerEvent - 1; at > 0 && cost < best[at - 1].cost; --at)
                        std::swap(best[at], best[at - 1]);
                    return false;
                });
        }
        work_ += work;
    });
    std::vector<Join> all;
    for (const auto& best : found)
        std::ranges::copy_if(best, std::back_inserter(all), [](const Join& each) { return each.forward; });
    for (int k : order_by(all.size(), [&](int k) { return all[k].cost; })) joins.push_back(all[k]);
    return is_whole;
}

// Beyond the meeting point, all of a label's completions are among the opposite labels made so far.
bool Concatenation::complete_labelling(double gap) {
    const auto finish = [&](Direction direction) {
        return passes[direction].finish(
            limits_.completion_bounds ? &passes[opposite(direction)].buckets : nullptr, gap);
    };
    return finish(kBackward) && finish(kForward);
}

std::optional<std::vector<bool>> Concatenation::useful_arcs(double gap) {
    const Side& side = priced.steps[kForward].side;
    const int nodes = side.rules.nodes();
    Counted<Counted<LabellingPass::Batch>> batches(nodes);
    for (const LabellingPass::Batch& batch : passes[kForward].batches)
        batches[side.node(batch.state.event)].push_back(batch);
    Counted<char> is_useful(nodes * nodes);
    share_out(nodes, limits_.threads, [&](int tail, int) {
        std::int64_t work = 0;
        Draft draft;
        for (const LabellingPass::Batch& batch : batches[tail]) {
            if (deadline_.is_due()) break;
            for (const Link& link : priced.label_states[kForward].links(batch.state, work)) {
                const int head = side.node(link.to.event);
                work += 3;
                if (char& is_used = is_useful[tail * nodes + head];
                    !is_used && priced.graph.has_arc(tail, head))
                    for_each_join(
                        {batch, link}, nullptr, draft, work, [&] { return gap; },
                        [&](auto...) { return is_used = true; });
            }
        }
        work_ += work;
    });
    if (deadline_.is_due()) return std::nullopt;
    return std::vector<bool>(is_useful.begin(), is_useful.end());
}

}  // namespace tourproof::rich
