#include "labelling/rich/meeting.hpp"

#include <condition_variable>
#include <mutex>

#include "order.hpp"
#include "threads.hpp"

namespace tourproof::rich {
namespace {

constexpr int kJoinsPerEvent = 12;

}  // namespace

Meeting::Meeting(const Graph& graph, PlaceCache& cache, const Rows& rows, const double* duals,
                 const Effort& effort, const Stop& stop)
    : priced(graph, cache, rows, duals, effort),
      sweeps{{priced, kForward, effort, stop}, {priced, kBackward, effort, stop}},
      effort_(effort),
      stop_(stop),
      work_(30 * graph.arcs.size()) {}

// The sweep with the smaller next range goes on, which finds a narrow place to meet. On two threads, the
// other goes on as well unless its range is much the larger.
bool Meeting::meet() {
    // Otherwise a join could put a route below the cost that the master has for it.
    if (!effort_.bidirectional || !priced.steps[kForward].is_symmetric())
        return sweeps[kForward].finish(nullptr, kInfinity);
    int ranges = priced.ranges;
    // A sweep can give up on its very first links, and then never get a range.
    bool is_whole = !sweeps[kForward].has_given_up() && !sweeps[kBackward].has_given_up();
    std::int64_t sizes[2] = {sweeps[kForward].next_size(), sweeps[kBackward].next_size()};
    std::mutex mutex;
    std::condition_variable changed;
    on_threads(std::min(2, effort_.threads), [&](int thread, bool is_alone) {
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
                sizes[side] = sweeps[side].next_size();
                changed.notify_all();
            };
            try {
                tell(sweeps[side].advance());
            } catch (...) {
                tell(false);  // The other thread may be waiting.
                throw;
            }
        }
    });
    return is_whole;
}

template <typename Limit, typename Found>
void Meeting::for_each_join(const Sweep::Ticket& ticket, Scheduler* scheduler, Draft& draft,
                            std::int64_t& work, Limit&& limit, Found&& found) const {
    const Steps& steps = priced.steps[kForward];
    const Passage passage = priced.passage(kForward, ticket.place, ticket.link);
    const Shelf* shelf = priced.opposite_shelf(kForward, passage, sweeps[kBackward].shelves);
    const bool is_end = passage.to.event == steps.rules.origin(kBackward);
    work += 150;
    for (int index = ticket.first; shelf && index < ticket.last; ++index) {
        const Sweep::Entry& entry = sweeps[kForward].ordered[index];
        const int range = is_end ? 0 : priced.range_after(kForward, passage, entry);
        if (range == priced.ranges) return;
        work += 15;
        const Shelf::Prefix prefix = priced.reachable(*shelf, range);
        double cost = limit();
        if (priced.estimate(passage, entry) + prefix.cheapest >= cost || (entry.memory & passage.barred) ||
            priced.is_overshadowed(passage, entry))
            continue;
        work += 100;
        const Label* crossed = priced.cross(steps, passage, *entry.label, draft);
        if (!crossed) continue;
        const Label* other =
            priced.completion(steps, *crossed, *passage.before, *shelf, prefix.count, cost, scheduler, work);
        if (other && found(entry.label, other, cost)) return;
    }
}

// Every route has one arc on which it leaves the forward ranges.
bool Meeting::join(double limit, Counted<Join>& joins) {
    const int events = static_cast<int>(priced.graph.rules().events.size());
    const int threads = labels() > 5000 ? effort_.threads : 1;
    Counted<Counted<const Sweep::Ticket*>> tickets(events);
    sweeps[kForward].for_each_unused_ticket(
        [&](const Sweep::Ticket& ticket) { tickets[ticket.place.event].push_back(&ticket); });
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
        for (const Sweep::Ticket* ticket : tickets[event]) {
            if (work > next_look) {
                next_look = work + 1'000'000;
                if (stop_.is_due() || (work_ + work) / 2 > effort_.most_work) is_whole = false;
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
bool Meeting::sweep_to_the_ends(double gap) {
    const auto finish = [&](Direction direction) {
        return sweeps[direction].finish(
            effort_.completion_bounds ? &sweeps[opposite(direction)].shelves : nullptr, gap);
    };
    return finish(kBackward) && finish(kForward);
}

std::optional<std::vector<bool>> Meeting::useful_arcs(double gap) {
    const Side& side = priced.steps[kForward].side;
    const int nodes = side.rules.nodes();
    Counted<Counted<Sweep::Batch>> batches(nodes);
    for (const Sweep::Batch& batch : sweeps[kForward].batches)
        batches[side.node(batch.place.event)].push_back(batch);
    Counted<char> is_useful(nodes * nodes);
    share_out(nodes, effort_.threads, [&](int tail, int) {
        std::int64_t work = 0;
        Draft draft;
        for (const Sweep::Batch& batch : batches[tail]) {
            if (stop_.is_due()) break;
            for (const Link& link : priced.places[kForward].links(batch.place, work)) {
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
    if (stop_.is_due()) return std::nullopt;
    return std::vector<bool>(is_useful.begin(), is_useful.end());
}

}  // namespace tourproof::rich
