#include "labelling/cut_states.hpp"

#include "order.hpp"

namespace tourproof {
namespace {

Word field(int cut, int value) { return static_cast<Word>(value) << cut % 16 * 4; }

void set_field(Counted<std::pair<int, Word>>& words, int cut, int value) {
    if (words.empty() || words.back().first != cut / 16) words.emplace_back(cut / 16, 0);
    words.back().second |= field(cut, value);
}

}  // namespace

CutStates::CutStates(int requests, const RankOne::Pairs& arcs, const Rows& rows, const double* duals)
    : width_(requests + 1), mask_of_(width_ * width_), requests_(width_) {
    std::vector<std::pair<int, const RankOne*>> cuts;
    for (int k : order_by(rows.cuts.size(), [&](int k) { return duals[rows.cuts[k].first]; }))
        if (const auto& [row, cut] = rows.cuts[k]; duals[row] < 0) cuts.emplace_back(row, cut.get());
    words_ = static_cast<int>(cuts.size() + 15) / 16;
    if (words_ > kMostCutWords) throw std::length_error("The cuts do not fit into a label.");
    denominators_ = to_full_ = to_half_ = Counted<Word>(words_);
    for (Request& request : requests_) request.bit_of.resize(cuts.size(), 0xff);

    // The first mask serves the arcs that are in no memory.
    masks_.resize(words_ + 1);
    for (int index = 0; index < cuts.size(); ++index)
        if (!cuts[index].second->forgets) masks_[index / 16] |= field(index, 15);
    const Counted<Word> plain = masks_;
    if (words_) {
        for (auto [from, to] : arcs) {
            mask_of_[from * width_ + to] = static_cast<int>(masks_.size());
            masks_.insert(masks_.end(), plain.begin(), plain.end());
        }
    }

    for (int index = 0; index < cuts.size(); ++index) {
        const RankOne& cut = *cuts[index].second;
        total_penalty_ += penalties_.emplace_back(-duals[cuts[index].first]);
        denominators_[index / 16] |= field(index, cut.denominator);
        to_full_[index / 16] |= field(index, 8 - cut.denominator);
        to_half_[index / 16] |= field(index, 8 - (cut.denominator + 1) / 2);
        for (int k = 0; k < cut.requests.size(); ++k) {
            set_field(requests_[cut.requests[k]].terms, index, cut.numerators[k]);
            watch(cut.requests[k], index);
        }
        for (auto [from, to] : cut.memory) {
            if (const int mask = mask_of_[from * width_ + to]) {
                masks_[mask + index / 16] |= field(index, 15);
                watch(to, index);
            }
        }
        for (int request = 0; !cut.forgets && request < width_; ++request) watch(request, index);
    }
}

void CutStates::watch(int request, int cut) {
    Request& own = requests_[request];
    if (own.bits == 3 * kDigestGroups || own.bit_of[cut] != 0xff) return;
    for (int subset = 0; subset < 8; ++subset)
        if (subset >> own.bits % 3 & 1)
            own.prices[own.bits / 3][subset] += static_cast<float>(penalties_[cut]);
    own.bit_of[cut] = own.bits++;
    set_field(own.watched, cut, 8);
}

}  // namespace tourproof
