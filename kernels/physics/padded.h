/* Vectors with a fourth, idle component, so that a CPU takes each in one instruction. They can be
 * added, subtracted, and multiplied by a number on their left or by each other, part by part. */
#ifndef VCO_PHYSICS_PADDED_H
#define VCO_PHYSICS_PADDED_H

#include "kernels/common/vec3.h"

#ifdef __cplusplus
struct Padded {
    double x, y, z, idle;
};

PHYSICS Padded operator+(Padded a, Padded b)
{
    return {a.x + b.x, a.y + b.y, a.z + b.z, 0};
}

PHYSICS Padded operator-(Padded a, Padded b)
{
    return {a.x - b.x, a.y - b.y, a.z - b.z, 0};
}

PHYSICS Padded operator*(double factor, Padded a)
{
    return {factor * a.x, factor * a.y, factor * a.z, 0};
}

PHYSICS Padded operator*(Padded a, Padded b)
{
    return {a.x * b.x, a.y * b.y, a.z * b.z, 0};
}
#else
typedef double Padded __attribute__((vector_size(32), aligned(8), may_alias));
#endif

typedef struct {
    float columns[3][4];
} PaddedMatrix;

PHYSICS Vec3 unpadded(const Padded *p)
{
    const double *v = (const double *)p;
    return vec3(v[0], v[1], v[2]);
}

PHYSICS void set_padded(Padded *p, Vec3 x)
{
    Padded value = {x.x, x.y, x.z, 0};
    *p = value;
}

PHYSICS void widen(Padded *p, const float x[4])
{
#ifdef __cplusplus
    *p = {x[0], x[1], x[2], 0};
#else
    typedef float Narrow __attribute__((vector_size(16), aligned(4), may_alias));
    *p = __builtin_convertvector(*(const Narrow *)x, Padded);
#endif
}

/* The sum of three scalar products. The idle components must be zero. */
PHYSICS double three_dots(const Padded a[3], const Padded b[3])
{
    Padded sum = a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    const double *v = (const double *)&sum;
    return (v[0] + v[2]) + (v[1] + v[3]);
}

PHYSICS void set_column(PaddedMatrix *m, int column, Vec3 x)
{
    float *to = m->columns[column];
    to[0] = (float)x.x;
    to[1] = (float)x.y;
    to[2] = (float)x.z;
    to[3] = 0;
}

PHYSICS void subtract_product(Padded *sum, const PaddedMatrix *m, const Padded *x)
{
    const float *a = m->columns[0], *b = m->columns[1], *c = m->columns[2];
    Padded first = {a[0], a[1], a[2], a[3]}, second = {b[0], b[1], b[2], b[3]},
           third = {c[0], c[1], c[2], c[3]};
    Vec3 v = unpadded(x);
    *sum = *sum - (v.x * first + v.y * second + v.z * third);
}

#endif
