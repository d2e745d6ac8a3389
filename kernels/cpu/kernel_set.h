/* The loops that are compiled once for each instruction set and precision. */
#ifndef VCO_CPU_KERNEL_SET_H
#define VCO_CPU_KERNEL_SET_H

#include "kernels/cpu/context.h"

struct KernelSet {
    void (*map)(Cpu *cpu, MapKernel kernel, const Surfaces *s, Operands v, Range indices);
    void (*sum_bodies)(Cpu *cpu, SumKernel kernel, const Surfaces *s, Operands v, Range bodies);
    void (*teams)(Cpu *cpu, TeamKernel kernel, const Surfaces *s, const TeamData *data,
                  Range bodies, size_t scratch);

    void (*pack_points)(PointSum *sum);
    void (*real_space)(PointSum *sum, const Vec3 *strengths, const Vec3 *area_vectors, Vec3 *out);
    /* The next five keep the transforms, which FFTW offers by precision. */
    bool (*fourier_prepare)(PointSum *sum);
    void (*fourier_reshape)(PointSum *sum);
    void (*fourier_release)(PointSum *sum);
    void (*fourier_locate)(PointSum *sum);
    /* Follows real_space, whose packed strengths it uses. */
    void (*fourier)(PointSum *sum, Vec3 *out);

    void (*near_find)(Near *near, const Surfaces *s, const Targets *targets);
    void (*near_single)(Near *near, const Surfaces *s, const Targets *targets, Range bodies,
                        Range which, Vec3 *out);
    void (*near_assemble)(Near *near, const Surfaces *s, const Targets *targets);
    void (*near_double)(Near *near, const Surfaces *s, Range which, Vec3 *out);
};

extern const KernelSet avx512_single_kernels, avx512_double_kernels;
extern const KernelSet avx2_single_kernels, avx2_double_kernels;
extern const KernelSet portable_single_kernels, portable_double_kernels;
extern const KernelSet plain_kernels;

#endif
