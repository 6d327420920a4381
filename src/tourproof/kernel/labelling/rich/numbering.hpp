// A flat hash table from keys to the numbers of things that are kept elsewhere.
#pragma once

#include "memory.hpp"

namespace tourproof::rich {

class Numbering {
  public:
    // The number under this key for which is_it(number) holds, or -1.
    template <typename IsIt>
    int find(Word key, IsIt&& is_it) const {
        for (std::size_t at = scramble(key);; ++at) {
            const Entry& entry = entries_[at & (entries_.size() - 1)];
            if (entry.number < 0 || (entry.key == key && is_it(entry.number))) return entry.number;
        }
    }

    void add(Word key, int number) {
        if (2 * (count_ + 1) > entries_.size())
            for (const Entry& entry : std::exchange(entries_, Counted<Entry>(2 * entries_.size())))
                if (entry.number >= 0) place(entry);
        place({key, number});
        ++count_;
    }

  private:
    struct Entry {
        Word key = 0;
        int number = -1;
    };

    void place(Entry entry) {
        std::size_t at = scramble(entry.key);
        while (entries_[at & (entries_.size() - 1)].number >= 0) ++at;
        entries_[at & (entries_.size() - 1)] = entry;
    }

    Counted<Entry> entries_ = Counted<Entry>(64);
    std::size_t count_ = 0;
};

}  // namespace tourproof::rich
