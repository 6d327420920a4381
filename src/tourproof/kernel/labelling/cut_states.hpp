// The rank-1 cuts with a dual, as labels carry them: four bits each, sixteen cuts to a word, so that
// one addition moves or compares sixteen states.
#pragma once

#include "rows.hpp"

namespace tourproof {

inline constexpr int kMostCutWords = 32;

// A digest of a label's states at its node: a bit for each of the node's dearest cuts, set if the
// state is at least half the denominator. A bit that one label has and another lacks means that the
// first is ahead in that cut, and a bit that two opposite labels share means that joining them pays it.
using Digest = std::uint32_t;
inline constexpr int kDigestGroups = 10;
// For each group of three bits, the sum of the penalties of each of its subsets.
using DigestPrices = std::array<std::array<float, 8>, kDigestGroups>;

class CutStates {
  public:
    // `arcs` has the requests at the two ends of each arc that labels may take.
    CutStates(int requests, const RankOne::Pairs& arcs, const Rows& rows, const double* duals);

    int words() const { return words_; }

    // The states that survive the arc from one request to another.
    const Word* remembered(int from, int to) const { return &masks_[mask_of_[from * width_ + to]]; }

    // Adds a visit to the states, and returns the penalties that fall due.
    double visit(int request, Word* states) const {
        double due = 0;
        for (const auto& [word, numerators] : requests_[request].terms) {
            const Word sums = states[word] + numerators, full = (sums + to_full_[word]) & kTop;
            states[word] = sums - (denominators_[word] & (full >> 3) * 15);
            due += price(word, full);
        }
        return due;
    }

    // The cuts' part of dominance (Jepsen and others 2008): a path whose state is higher pays that cut at
    // most once more than the other, whatever follows. True if those penalties add up to no more than
    // `slack`.
    bool lead_is_within(const Word* ours, const Word* theirs, double slack) const {
        for (int word = 0; word < words_ && slack >= 0; ++word)
            slack -= price(word, ~((theirs[word] | kTop) - ours[word]) & kTop);
        return slack >= 0;
    }

    // The same after an arc.
    bool lead_is_within(const Word* ours, const Word* theirs, const Word* remembered, double slack) const {
        for (int word = 0; word < words_ && slack >= 0; ++word)
            slack -= price(word, ~((theirs[word] | kTop) - (ours[word] & remembered[word])) & kTop);
        return slack >= 0;
    }

    // The most that the states which survive an arc can ever cost a path.
    double at_stake(const Word* states, const Word* remembered) const {
        double sum = 0;
        for (int word = 0; word < words_; ++word)
            sum += price(word, ~(kTop - (states[word] & remembered[word])) & kTop);
        return sum;
    }

    // The cost with the penalties for joining two paths, or anything from `limit` on if it gets there.
    double joined(const Word* ours, const Word* theirs, double cost, double limit) const {
        for (int word = 0; word < words_ && cost < limit; ++word)
            cost += price(word, (ours[word] + theirs[word] + to_full_[word]) & kTop);
        return cost;
    }

    Digest digest(int request, const Word* states) const {
        const Request& own = requests_[request];
        Digest digest = 0;
        for (const auto& [word, watched] : own.watched)
            for_each_bit((states[word] + to_half_[word]) & watched,
                         [&](int bit) { digest |= Digest{1} << own.bit_of[word * 16 + bit / 4]; });
        return digest;
    }

    const DigestPrices& prices(int request) const { return requests_[request].prices; }
    double total_penalty() const { return total_penalty_; }

  private:
    static constexpr Word kTop = 0x8888888888888888;
    using SparseWords = Counted<std::pair<int, Word>>;

    struct Request {
        SparseWords terms, watched;
        Counted<std::uint8_t> bit_of;
        int bits = 0;
        DigestPrices prices{};
    };

    double price(int word, Word top_bits) const {
        double sum = 0;
        for_each_bit(top_bits, [&](int bit) { sum += penalties_[word * 16 + bit / 4]; });
        return sum;
    }

    void watch(int request, int cut);

    int words_, width_;
    double total_penalty_ = 0;
    Counted<double> penalties_;  // The dearest first, so that tests fail early.
    Counted<Word> denominators_;
    Counted<Word> to_full_, to_half_;  // Adding these sets the top bit of a state that has got so far.
    Counted<Word> masks_;
    Counted<int> mask_of_;
    Counted<Request> requests_;
};

}  // namespace tourproof
