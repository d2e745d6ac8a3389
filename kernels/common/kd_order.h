/* Orders points so that neighbours in the order are neighbours in space. */
#ifndef VCO_COMMON_KD_ORDER_H
#define VCO_COMMON_KD_ORDER_H

#include "kernels/common/vec3.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    float position[3];
    int32_t index;
} KdItem;

enum { KD_GROUP = 16 };

/* The room that kd_order needs. */
static inline size_t kd_bytes(size_t count)
{
    return 2 * count * sizeof(KdItem);
}

/* Starts `items` with the indices of the points, which must be finite. Each aligned group of 16,
 * of 256 and so on is one cell of a k-d tree. The result does not depend on `threads`. */
void kd_order(const Vec3 *points, int count, int threads, KdItem *items);

/* Orders one group along its longest side, which makes its halves compact. */
void kd_halve(KdItem *group, int count);

#endif
