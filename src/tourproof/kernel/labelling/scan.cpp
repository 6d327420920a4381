#include "labelling/scan.hpp"

#ifdef TOURPROOF_AVX2
#include <immintrin.h>
#endif

namespace tourproof {
namespace {

// The loops over a block have no branches, so that compilers use SSE2 or NEON for them.
unsigned scan_portably(const Lane* lanes, const BlockCosts* costs, const Sieve& sieve, int& block) {
    while (--block >= 0 && costs[block].least_so_far <= sieve.cost) {
        if (costs[block].least > sieve.cost) continue;
        const Lane* own = lanes + block * (kFirstSlotLane + sieve.slot_count);
        std::int32_t passes[kBlock], any = 0;
        for (int k = 0; k < kBlock; ++k)
            passes[k] = (std::bit_cast<float>(own[kCostLane].of[k]) <= sieve.cost) &
                        (own[kLeadLane].of[k] <= sieve.lead) & ((own[kMemoryLane].of[k] & sieve.barred) == 0);
        for (int slot = 0; slot < sieve.slot_count; ++slot)
            for (int k = 0; k < kBlock; ++k)
                passes[k] &= own[kFirstSlotLane + slot].of[k] <= sieve.slots[slot];
        for (int k = 0; k < kBlock; ++k) any |= passes[k];
        unsigned found = 0;
        for (int k = 0; any && k < kBlock; ++k) {
            if (!passes[k]) continue;
            float cost = std::bit_cast<float>(own[kCostLane].of[k]);
            Digest digest = own[kDigestLane].of[k] & sieve.priced;
            for (int group = 0; digest && cost <= sieve.cost; ++group, digest >>= 3)
                cost += (*sieve.prices)[group][digest & 7];
            found |= unsigned{cost <= sieve.cost} << k;
        }
        if (found) return found;
    }
    return 0;
}

#ifdef TOURPROOF_AVX2
__attribute__((target("avx2"))) unsigned scan_with_avx2(const Lane* lanes, const BlockCosts* costs,
                                                        const Sieve& sieve, int& block) {
    const __m256 most = _mm256_set1_ps(sieve.cost);
    const __m256i lead = _mm256_set1_epi32(sieve.lead), barred = _mm256_set1_epi32(sieve.barred);
    const __m256i priced = _mm256_set1_epi32(sieve.priced);
    const int groups = (std::bit_width(sieve.priced) + 2) / 3, stride = kFirstSlotLane + sieve.slot_count;
    int at = block;
    while (--at >= 0 && costs[at].least_so_far <= sieve.cost) {
        if (costs[at].least > sieve.cost) continue;
        const auto* own = reinterpret_cast<const __m256i*>(lanes + at * stride);
        __m256 cost[2];
        unsigned found = 0;
        for (int half = 0; half < 2; ++half) {
            cost[half] = _mm256_castsi256_ps(own[2 * kCostLane + half]);
            __m256i fails = _mm256_cmpgt_epi32(own[2 * kLeadLane + half], lead);
            for (int slot = 0; slot < sieve.slot_count; ++slot)
                fails |= _mm256_cmpgt_epi32(own[2 * (kFirstSlotLane + slot) + half],
                                            _mm256_set1_epi32(sieve.slots[slot]));
            const __m256i fits =
                ~fails & _mm256_cmpeq_epi32(own[2 * kMemoryLane + half] & barred, _mm256_setzero_si256());
            const __m256 is_cheap = _mm256_cmp_ps(cost[half], most, _CMP_LE_OQ);
            found |= _mm256_movemask_ps(_mm256_and_ps(_mm256_castsi256_ps(fits), is_cheap)) << 8 * half;
        }
        if (found && groups) {
            __m256i digest[2] = {own[2 * kDigestLane] & priced, own[2 * kDigestLane + 1] & priced};
            for (int group = 0; group < groups; ++group) {
                const __m256 prices = _mm256_loadu_ps((*sieve.prices)[group].data());
                for (int half = 0; half < 2; ++half) {
                    cost[half] += _mm256_permutevar8x32_ps(prices, digest[half]);
                    digest[half] = _mm256_srli_epi32(digest[half], 3);
                }
            }
            found &= _mm256_movemask_ps(_mm256_cmp_ps(cost[0], most, _CMP_LE_OQ)) |
                     _mm256_movemask_ps(_mm256_cmp_ps(cost[1], most, _CMP_LE_OQ)) << 8;
        }
        if (found) {
            block = at;
            return found;
        }
    }
    block = at;
    return 0;
}
#endif

}  // namespace

Scan choose_scan([[maybe_unused]] bool vectorised) {
#ifdef TOURPROOF_AVX2
    if (vectorised && has_avx2()) return scan_with_avx2;
#endif
    return scan_portably;
}

}  // namespace tourproof
