/* Defines the KernelSet named KERNEL_SET, for the vectors that vector.h is told to use. */
#ifndef VCO_SIMD_ALL_H
#define VCO_SIMD_ALL_H

#include "kernels/cpu/kernel_set.h"
#include "kernels/cpu/simd/fourier.h"
#include "kernels/cpu/simd/near_search.h"
#include "kernels/cpu/simd/near_stored.h"
#if !SIMD_SINGLE
#include "kernels/cpu/simd/pointwise_loops.h"
#include "kernels/cpu/simd/teams.h"
#endif

const KernelSet KERNEL_SET = {
#if !SIMD_SINGLE
    .map = map,
    .sum_bodies = sum_bodies,
    .teams = teams,
#endif
    .pack_points = pack_points,
    .real_space = real_space,
    .fourier_prepare = fourier_prepare,
    .fourier_reshape = fourier_reshape,
    .fourier_release = fourier_release,
    .fourier_locate = fourier_locate,
    .fourier = fourier,
    .near_find = near_find,
    .near_single = near_single,
    .near_assemble = near_assemble,
    .near_double = near_double,
};

#endif
