/* Axis-aligned boxes. */
#ifndef VCO_COMMON_BOX_H
#define VCO_COMMON_BOX_H

#include "kernels/common/vec3.h"

typedef struct {
    Vec3 low, high;
} Box;

static inline Box box_empty(void)
{
    return (Box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

static inline Box box_around(Vec3 center, double radius)
{
    Vec3 half = vec3(radius, radius, radius);
    return (Box){sub(center, half), add(center, half)};
}

static inline Box box_union(Box a, Box b)
{
    return (Box){
        {lesser(a.low.x, b.low.x), lesser(a.low.y, b.low.y), lesser(a.low.z, b.low.z)},
        {greater(a.high.x, b.high.x), greater(a.high.y, b.high.y), greater(a.high.z, b.high.z)}};
}

static inline Box box_with(Box box, Vec3 point)
{
    return box_union(box, (Box){point, point});
}

static inline Box box_moved(Box box, Vec3 shift)
{
    return (Box){add(box.low, shift), add(box.high, shift)};
}

static inline Vec3 box_center(Box box)
{
    return scale(0.5, add(box.low, box.high));
}

static inline double box_diagonal(Box box)
{
    return distance(box.low, box.high);
}

static inline double box_distance_squared(Box a, Box b)
{
    Vec3 before = sub(a.low, b.high), after = sub(b.low, a.high);
    Vec3 gap = vec3(greater(greater(before.x, after.x), 0), greater(greater(before.y, after.y), 0),
                    greater(greater(before.z, after.z), 0));
    return dot(gap, gap);
}

static inline Box box_of_points(const Vec3 *points, int count)
{
    Box box = box_empty();
    for (int i = 0; i < count; i++)
        box = box_union(box, (Box){points[i], points[i]});
    return box;
}

static inline Vec3 box_half(Box box)
{
    return scale(0.5, sub(box.high, box.low));
}

#if defined(_OPENMP) && !defined(__cplusplus)
#pragma omp declare reduction(unite:Box                                                            \
                              : omp_out = box_union(omp_out, omp_in))                              \
    initializer(omp_priv = box_empty())
#endif

#endif
