// The one vector type that the kernels are written over, as wide as the module's instruction set.
#pragma once

#include <cstddef>
#include <cstdint>

#if defined(__SSE2__)
// GCC 12 warns about the deliberately undefined operands inside its AVX-512 intrinsics.
#pragma GCC diagnostic push
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#pragma GCC diagnostic ignored "-Wuninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#elif defined(__ARM_NEON)
#include <arm_neon.h>
#endif

// Every module has a separate namespace, so that several can be loaded side by side.
namespace fewsteps::inline FEWSTEPS_MODULE {

#if defined(__AVX512VPOPCNTDQ__)
inline constexpr size_t vector_bytes = 64;
inline constexpr const char* instruction_set = "avx512";
#elif defined(__AVX2__)
inline constexpr size_t vector_bytes = 32;
inline constexpr const char* instruction_set = "avx2";
#elif defined(__ARM_NEON)
inline constexpr size_t vector_bytes = 16;
inline constexpr const char* instruction_set = "neon";
#else
inline constexpr size_t vector_bytes = 16;
inline constexpr const char* instruction_set = "baseline";
#endif

template <class Lane>
struct LanesOf {
    typedef Lane type __attribute__((vector_size(vector_bytes)));
};
template <class Lane>
using Lanes = typename LanesOf<Lane>::type;

using Vector = Lanes<uint64_t>;
inline constexpr size_t vector_words = vector_bytes / 8;

template <class V>
inline V minimum(V a, V b) {
    return a < b ? a : b;
}

template <class V>
inline V maximum(V a, V b) {
    return a < b ? b : a;
}

inline uint64_t sum(Vector words) {
#if defined(__AVX512VPOPCNTDQ__)
    return _mm512_reduce_add_epi64((__m512i)words);
#else
    uint64_t total = 0;
    for (size_t word = 0; word < vector_words; ++word) total += words[word];
    return total;
#endif
}

inline bool any(Vector words) {
#if defined(__AVX512VPOPCNTDQ__)
    return _mm512_test_epi64_mask((__m512i)words, (__m512i)words) != 0;
#elif defined(__AVX2__)
    return !_mm256_testz_si256((__m256i)words, (__m256i)words);
#else
    return (words[0] | words[1]) != 0;
#endif
}

// The sum of the unsigned lanes within each 64-bit word.
template <class Lane>
inline Vector word_sums(Vector x) {
    if constexpr (sizeof(Lane) == 1) {
#if defined(__AVX512VPOPCNTDQ__)
        return (Vector)_mm512_sad_epu8((__m512i)x, __m512i{});
#elif defined(__AVX2__)
        return (Vector)_mm256_sad_epu8((__m256i)x, __m256i{});
#elif defined(__SSE2__)
        return (Vector)_mm_sad_epu8((__m128i)x, __m128i{});
#else
        return word_sums<uint16_t>((x & 0x00ff00ff00ff00ff) + (x >> 8 & 0x00ff00ff00ff00ff));
#endif
    } else if constexpr (sizeof(Lane) == 2) {
        return word_sums<uint32_t>((x & 0x0000ffff0000ffff) + (x >> 16 & 0x0000ffff0000ffff));
    } else if constexpr (sizeof(Lane) == 4) {
        return (x & 0xffffffff) + (x >> 32);
    } else {
        return x;
    }
}

// The number of set bits in each 64-bit word.
inline Vector popcounts(Vector x) {
#if defined(__AVX512VPOPCNTDQ__)
    return (Vector)_mm512_popcnt_epi64((__m512i)x);
#elif defined(__AVX2__)
    const __m256i table = _mm256_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4,  //
                                           0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
    const __m256i low = _mm256_shuffle_epi8(table, (__m256i)(x & 0x0f0f0f0f0f0f0f0f));
    const __m256i high = _mm256_shuffle_epi8(table, (__m256i)(x >> 4 & 0x0f0f0f0f0f0f0f0f));
    return word_sums<uint8_t>((Vector)_mm256_add_epi8(low, high));
#elif defined(__ARM_NEON)
    return (Vector)vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(vcntq_u8((uint8x16_t)x))));
#else
    x -= x >> 1 & 0x5555555555555555;
    x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
    return word_sums<uint8_t>((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f);
#endif
}

}  // namespace fewsteps::inline FEWSTEPS_MODULE
