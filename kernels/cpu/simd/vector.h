/* `real`: a SIMD vector of SIMD_BYTES bytes, of floats if SIMD_SINGLE is 1 and else of doubles.
 * Arithmetic is the compiler's; intrinsics appear only where it has no equivalent. */
#ifndef VCO_SIMD_VECTOR_H
#define VCO_SIMD_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if SIMD_SINGLE
typedef float scalar;
typedef int32_t scalar_bits;
#else
typedef double scalar;
typedef int64_t scalar_bits;
#endif

typedef scalar real __attribute__((vector_size(SIMD_BYTES)));
typedef scalar_bits real_bits __attribute__((vector_size(SIMD_BYTES)));
typedef scalar unaligned_real __attribute__((vector_size(SIMD_BYTES), aligned(4), may_alias));
typedef scalar Quad __attribute__((vector_size(4 * sizeof(scalar)), may_alias));
enum { LANES = SIMD_BYTES / sizeof(scalar) };

#define REAL(c) ((scalar)(c) - (real){0})
#define REAL_FUNCTION static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

/* X86(max) is _mm512_max_ps, _mm256_max_pd or the like. */
#if defined(__x86_64__) && SIMD_BYTES >= 16
#include <immintrin.h>
#if SIMD_BYTES == 64
#define X86_WIDTH(name) _mm512_##name
#elif SIMD_BYTES == 32
#define X86_WIDTH(name) _mm256_##name
#else
#define X86_WIDTH(name) _mm_##name
#endif
#if SIMD_SINGLE
#define X86(name) X86_WIDTH(name##_ps)
#define X86_LESS_MASK(a, b) _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ)
#else
#define X86(name) X86_WIDTH(name##_pd)
#define X86_LESS_MASK(a, b) _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ)
#endif
#endif

REAL_FUNCTION real load(const scalar *from)
{
    return *(const unaligned_real *)from;
}

REAL_FUNCTION void store(scalar *to, real value)
{
    *(unaligned_real *)to = value;
}

REAL_FUNCTION real real_if_less(real a, real b, real x, real y)
{
#if SIMD_BYTES == 64
    return X86(mask_blend)(X86_LESS_MASK(a, b), y, x);
#else
    real_bits less = (real_bits)(a < b);
    return (real)((less & (real_bits)x) | (~less & (real_bits)y));
#endif
}

/* One bit for each lane. */
REAL_FUNCTION unsigned lanes_less(real a, real b)
{
#if SIMD_BYTES == 64
    return X86_LESS_MASK(a, b);
#elif defined(X86)
    return (unsigned)X86(movemask)((real)(a < b));
#else
    unsigned bits = 0;
    for (int l = 0; l < LANES; l++)
        bits |= (unsigned)(a[l] < b[l]) << l;
    return bits;
#endif
}

REAL_FUNCTION real real_max(real a, real b)
{
#ifdef X86
    return X86(max)(a, b);
#else
    return real_if_less(b, a, a, b);
#endif
}

REAL_FUNCTION real real_min(real a, real b)
{
#ifdef X86
    return X86(min)(a, b);
#else
    return real_if_less(a, b, a, b);
#endif
}

REAL_FUNCTION real real_abs(real a)
{
    return (real)((real_bits)a & ~(real_bits)(-REAL(0)));
}

REAL_FUNCTION real newton_rsqrt(real x, real guess)
{
    return guess * (REAL(1.5) - (REAL(0.5) * x) * (guess * guess));
}

REAL_FUNCTION real real_rsqrt(real x)
{
#if SIMD_BYTES == 64 && SIMD_SINGLE
    return newton_rsqrt(x, X86(rsqrt14)(x));
#elif SIMD_BYTES == 64
    return newton_rsqrt(x, newton_rsqrt(x, X86(rsqrt14)(x)));
#elif defined(X86) && SIMD_SINGLE
    return newton_rsqrt(x, X86(rsqrt)(x));
#elif defined(X86)
    return REAL(1) / X86(sqrt)(x);
#else
    for (int l = 0; l < LANES; l++)
        x[l] = (scalar)sqrt(x[l]);
    return REAL(1) / x;
#endif
}

REAL_FUNCTION real real_reciprocal(real x)
{
    return REAL(1) / x;
}

REAL_FUNCTION scalar sum_of_lanes(real x)
{
#if SIMD_BYTES == 64
    return X86(reduce_add)(x);
#else
    UNROLL
    for (int width = LANES / 2; width > 0; width /= 2) {
        UNROLL
        for (int l = 0; l < width; l++)
            x[l] += x[l + width];
    }
    return x[0];
#endif
}

/* Adds those of three vectors. The fourth element is of no use. */
REAL_FUNCTION void add_sums_of_lanes(Quad *to, real x, real y, real z)
{
#if defined(X86) && SIMD_SINGLE
    real xy = X86(unpacklo)(x, y) + X86(unpackhi)(x, y), zz = z + X86(shuffle)(z, z, 0x4E);
    real all = X86(shuffle)(xy, zz, 0x04) + X86(shuffle)(xy, zz, 0x5E);
#if SIMD_BYTES == 64
    __m256 half = _mm512_castps512_ps256(all) + _mm512_extractf32x8_ps(all, 1);
    *to += _mm256_castps256_ps128(half) + _mm256_extractf128_ps(half, 1);
#elif SIMD_BYTES == 32
    *to += _mm256_castps256_ps128(all) + _mm256_extractf128_ps(all, 1);
#else
    *to += all;
#endif
#else
    *to += (Quad){sum_of_lanes(x), sum_of_lanes(y), sum_of_lanes(z), 0};
#endif
}

#if SIMD_BYTES == 32 && SIMD_SINGLE
/* The numbers of the chosen lanes, side by side. AVX2 cannot compress a vector, so they come from a
 * table, a byte apiece. */
#define SET_BIT(m, k)                                                                              \
    ((uint64_t)((m) >> (k)&1) * (k) << 8 * __builtin_popcount((m) & ((1 << (k)) - 1)))
#define SET_BITS(m)                                                                                \
    (SET_BIT(m, 1) | SET_BIT(m, 2) | SET_BIT(m, 3) | SET_BIT(m, 4) | SET_BIT(m, 5) |               \
     SET_BIT(m, 6) | SET_BIT(m, 7))
#define SET_BITS_4(m) SET_BITS(m), SET_BITS((m) + 1), SET_BITS((m) + 2), SET_BITS((m) + 3)
#define SET_BITS_16(m) SET_BITS_4(m), SET_BITS_4((m) + 4), SET_BITS_4((m) + 8), SET_BITS_4((m) + 12)
#define SET_BITS_64(m)                                                                             \
    SET_BITS_16(m), SET_BITS_16((m) + 16), SET_BITS_16((m) + 32), SET_BITS_16((m) + 48)

REAL_FUNCTION __m256i chosen_lanes(unsigned chosen)
{
    static const uint64_t set_bits[256] = {SET_BITS_64(0), SET_BITS_64(64), SET_BITS_64(128),
                                           SET_BITS_64(192)};
    return _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)&set_bits[chosen]));
}
#endif

/* These two store the chosen lanes side by side, and may overwrite up to LANES elements. */
REAL_FUNCTION void store_chosen(scalar *to, real x, unsigned chosen)
{
#if SIMD_BYTES == 64
    store(to, X86(maskz_compress)(chosen, x));
#elif SIMD_BYTES == 32 && SIMD_SINGLE
    store(to, _mm256_permutevar8x32_ps(x, chosen_lanes(chosen)));
#else
    UNROLL
    for (int l = 0; l < LANES; l++) {
        *to = x[l];
        to += chosen >> l & 1;
    }
#endif
}

REAL_FUNCTION void store_chosen_indices(int *to, int first, unsigned chosen)
{
#if SIMD_BYTES == 64
    __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    __m512i kept = _mm512_maskz_compress_epi32(chosen, lanes);
    kept = _mm512_add_epi32(kept, _mm512_set1_epi32(first));
    memcpy(to, &kept, LANES * sizeof *to);
#elif SIMD_BYTES == 32 && SIMD_SINGLE
    __m256i kept = _mm256_add_epi32(chosen_lanes(chosen), _mm256_set1_epi32(first));
    memcpy(to, &kept, sizeof kept);
#else
    UNROLL
    for (int l = 0; l < LANES; l++) {
        *to = first + l;
        to += chosen >> l & 1;
    }
#endif
}

REAL_FUNCTION void copy_chosen_indices(int *to, const int *from, unsigned chosen)
{
#if SIMD_BYTES >= 32 && SIMD_SINGLE
    store_chosen((scalar *)to, load((const scalar *)from), chosen);
#else
    UNROLL
    for (int l = 0; l < LANES; l++) {
        *to = from[l];
        to += chosen >> l & 1;
    }
#endif
}

#if defined(X86) && SIMD_SINGLE
/* Four scalars from every fourth row, in the vector's 128-bit parts. */
REAL_FUNCTION real load_quads(const scalar *const *rows, int offset)
{
    __m128 first = _mm_loadu_ps(rows[0] + offset);
#if SIMD_BYTES == 64
    real x = _mm512_castps128_ps512(first);
    x = _mm512_mask_broadcast_f32x4(x, 0x00F0, _mm_loadu_ps(rows[4] + offset));
    x = _mm512_mask_broadcast_f32x4(x, 0x0F00, _mm_loadu_ps(rows[8] + offset));
    return _mm512_mask_broadcast_f32x4(x, 0xF000, _mm_loadu_ps(rows[12] + offset));
#elif SIMD_BYTES == 32
    return _mm256_insertf128_ps(_mm256_castps128_ps256(first), _mm_loadu_ps(rows[4] + offset), 1);
#else
    return first;
#endif
}

/* Transposes each 4 by 4 square. */
REAL_FUNCTION void transpose_quads(real a, real b, real c, real d, real out[4])
{
    real ab_low = X86(unpacklo)(a, b), ab_high = X86(unpackhi)(a, b);
    real cd_low = X86(unpacklo)(c, d), cd_high = X86(unpackhi)(c, d);
    out[0] = X86(shuffle)(ab_low, cd_low, 0x44);
    out[1] = X86(shuffle)(ab_low, cd_low, 0xEE);
    out[2] = X86(shuffle)(ab_high, cd_high, 0x44);
    out[3] = X86(shuffle)(ab_high, cd_high, 0xEE);
}
#endif

/* Row l, at rows + l stride, becomes lane l of a, b, c and d. */
REAL_FUNCTION void store_rows(scalar *rows, size_t stride, real a, real b, real c, real d)
{
#if defined(X86) && SIMD_SINGLE
    real quads[4];
    transpose_quads(a, b, c, d, quads);
    UNROLL
    for (size_t l = 0; l < LANES; l++)
        memcpy(rows + l * stride, (const scalar *)&quads[l % 4] + l / 4 * 4, 4 * sizeof(scalar));
#else
    for (size_t l = 0; l < LANES; l++)
        memcpy(rows + l * stride, (const scalar[]){a[l], b[l], c[l], d[l]}, 4 * sizeof(scalar));
#endif
}

/* Lane l of columns[c] is rows[l][offset + c]. Loads and shuffles beat gathers severalfold. */
REAL_FUNCTION void load_columns(const scalar *const *rows, int offset, real columns[4])
{
#if defined(X86) && SIMD_SINGLE
    transpose_quads(load_quads(rows, offset), load_quads(rows + 1, offset),
                    load_quads(rows + 2, offset), load_quads(rows + 3, offset), columns);
#else
    for (int c = 0; c < 4; c++) {
        real column = REAL(0);
        UNROLL
        for (int l = 0; l < LANES; l++)
            column[l] = rows[l][offset + c];
        columns[c] = column;
    }
#endif
}

#endif
