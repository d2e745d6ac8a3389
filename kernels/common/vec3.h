/* Double-precision vectors, for the host compiler and for nvcc. */
#ifndef VCO_COMMON_VEC3_H
#define VCO_COMMON_VEC3_H

#include <math.h>
#include <stdbool.h>

#ifdef __CUDACC__
#define PHYSICS static __host__ __device__ __forceinline__
#else
#define PHYSICS static inline __attribute__((always_inline))
#endif

#define PI 3.14159265358979323846

typedef struct {
    double x, y, z;
} Vec3;

/* Unlike fmin and fmax, these compile to one instruction. */
PHYSICS double lesser(double a, double b)
{
    return a < b ? a : b;
}

PHYSICS double greater(double a, double b)
{
    return a > b ? a : b;
}

PHYSICS Vec3 vec3(double x, double y, double z)
{
    Vec3 v = {x, y, z};
    return v;
}

PHYSICS Vec3 add(Vec3 a, Vec3 b)
{
    return vec3(a.x + b.x, a.y + b.y, a.z + b.z);
}

PHYSICS Vec3 sub(Vec3 a, Vec3 b)
{
    return vec3(a.x - b.x, a.y - b.y, a.z - b.z);
}

PHYSICS Vec3 scale(double s, Vec3 a)
{
    return vec3(s * a.x, s * a.y, s * a.z);
}

/* a + s b */
PHYSICS Vec3 add_scaled(Vec3 a, double s, Vec3 b)
{
    return vec3(a.x + s * b.x, a.y + s * b.y, a.z + s * b.z);
}

PHYSICS double dot(Vec3 a, Vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

PHYSICS Vec3 cross(Vec3 a, Vec3 b)
{
    return vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

PHYSICS double length(Vec3 a)
{
    return sqrt(dot(a, a));
}

PHYSICS double distance(Vec3 a, Vec3 b)
{
    return length(sub(a, b));
}

PHYSICS Vec3 unit(Vec3 a)
{
    return scale(1 / length(a), a);
}

PHYSICS double component(Vec3 a, int axis)
{
    return axis == 0 ? a.x : axis == 1 ? a.y : a.z;
}

/* It keeps its digits far from the origin. */
PHYSICS Vec3 mean_of(const Vec3 *vectors, int count)
{
    Vec3 sum = vec3(0, 0, 0);
    for (int i = 0; i < count; i++)
        sum = add(sum, sub(vectors[i], vectors[0]));
    return add_scaled(vectors[0], 1.0 / count, sum);
}

/* The product of the matrix with these three rows and v. */
PHYSICS Vec3 rows_times(const Vec3 rows[3], Vec3 v)
{
    return vec3(dot(rows[0], v), dot(rows[1], v), dot(rows[2], v));
}

#endif
