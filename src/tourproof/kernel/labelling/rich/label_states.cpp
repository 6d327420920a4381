#include "labelling/rich/label_states.hpp"

#include <ranges>

namespace tourproof::rich {
namespace {

template <typename Pairs>
Word hash_of(const Pairs& pairs) {
    Word hash = 0;
    for (char16_t pair : pairs) hash = (hash + pair + 1) * 0x9e3779b97f4a7c15;
    return hash;
}

}  // namespace

LabelState LabelStates::origin(int taken) {
    const Charging charging(cache_);
    const int event = side_.rules.origin(side_.direction);
    return state_of(number_of(side_.none_open()), event, taken, side_.extent(event).opens);
}

std::span<const Link> LabelStates::links(LabelState state, std::int64_t& work) {
    Details& details = details_[state.number];
    if (details.has_links) return details.links;
    const Charging charging(cache_);
    const Rules& rules = side_.rules;
    const int origin = rules.origin(side_.direction), terminal = rules.origin(opposite(side_.direction));
    const OpenRequests& before = open_sets_[state.open];
    found_.clear();
    for (int event = 0; event < rules.events.size(); ++event) {
        if (side_.closes_pair(event) && before.pairs.find(side_.pair_of(event)) == before.pairs.npos)
            continue;
        const double earliest = details.earliest + side_.along(rules.timing.gap, state.event, event);
        if (side_.along(rules.costs, state.event, event) == kInfinity ||
            earliest > side_.extent(event).closes)
            continue;
        if (event == terminal && (state.event == origin || !before.pairs.empty())) continue;
        work += 60 + 5 * before.pairs.size() * before.pairs.size();
        if (!side_.handle(event, handled_ = before)) continue;
        const Window times = side_.times_with(event, handled_);
        for (int taken = state.taken, open = -1; taken <= side_.break_count(); ++taken) {
            for (int window = 0; window < side_.windows[side_.node(event)].size(); ++window) {
                const Move move = side_.move(state.event, event, state.taken, taken, window);
                const double arrival = std::max({details.earliest + move.gap, move.opens, times.opens});
                if (details.earliest > move.leave_by || arrival > std::min(move.closes, times.closes))
                    continue;
                work += 150;
                if (open < 0) open = number_of(handled_);
                found_.push_back({state_of(open, event, taken, times.opens),
                                  static_cast<std::int32_t>(times.closes), window});
            }
        }
    }
    work += 5 * rules.events.size();
    details.links = found_;
    details.has_links = true;
    link_count += found_.size();
    return details.links;
}

template <typename Pairs>
int LabelStates::find_open_set(const Pairs& pairs) const {
    return open_set_numbers_.find(
        hash_of(pairs), [&](int number) { return std::ranges::equal(open_sets_[number].pairs, pairs); });
}

int LabelStates::open_set_opposite_to(const OpenRequests& theirs) const {
    // The first to be picked up is the first to be delivered, and so the last that a backward path meets.
    return side_.rules.unloading == Unloading::kFirstInFirstOut
               ? find_open_set(std::views::reverse(theirs.pairs))
               : find_open_set(theirs.pairs);
}

int LabelStates::number_of(const OpenRequests& open) {
    if (const int known = find_open_set(open.pairs); known >= 0) return known;
    const int number = static_cast<int>(open_sets_.size());
    open_sets_.push_back(open);
    open_set_numbers_.add(hash_of(open.pairs), number);
    return number;
}

LabelState LabelStates::state_of(int open, int event, int taken, double earliest) {
    int number = find(open, event, taken);
    if (number < 0) {
        number = size();
        details_.push_back({earliest, false, {}});
        state_numbers_.add(key(open, event, taken), number);
    }
    return {number, open, static_cast<std::uint16_t>(event), static_cast<std::uint16_t>(taken)};
}

}  // namespace tourproof::rich
