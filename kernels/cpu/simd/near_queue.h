/* Pairs of a target and a near triangle, on their way into the lanes. All take Gauss's rule, and
 * the close ones then wait in a second queue for the closed form. */
#ifndef VCO_SIMD_NEAR_QUEUE_H
#define VCO_SIMD_NEAR_QUEUE_H

#include "kernels/cpu/near.h"
#include "kernels/cpu/simd/physics.h"

/* A triangle's two edges from corner 0 and its mean square edge. Then the density at its corners
 * times its area, or without a density the area itself. That is one cache line. */
enum { RECORD = 16, RECORD_EDGE2 = 6, RECORD_LOAD = 7 };

/* Four wide, so that a difference and its rounding take one instruction each. */
typedef double Anchor __attribute__((vector_size(32)));

enum { QUEUE = 128 };
typedef struct {
    int count;
    const scalar *record[2 * QUEUE + LANES];
    Quad corner[2 * QUEUE + LANES]; /* corner 0 minus the target */
} PairQueue;

static void pack_triangle(const Near *near, const Surfaces *s, int t, const Vec3 *density)
{
    const Vec3 *x = s->triangle[t].corner;
    double shrink = 1 / near->unit, area = shrink * shrink * s->triangle[t].area;
    Vec3 first = scale(shrink, sub(x[1], x[0])), second = scale(shrink, sub(x[2], x[0]));
    scalar *record = (scalar *)near->records.data + (size_t)t * RECORD;
    ((Anchor *)near->anchors.data)[t] = shrink * (Anchor){x[0].x, x[0].y, x[0].z, 0};
    put_vec3(record, 1, first);
    put_vec3(record + 3, 1, second);
    record[RECORD_EDGE2] =
        (scalar)(2.0 / 3 * (dot(first, sub(first, second)) + dot(second, second)));
    record[RECORD_LOAD] = (scalar)area;
    for (size_t a = 0; density && a < 3; a++)
        put_vec3(record + RECORD_LOAD + 3 * a, 1,
                 scale(near->unit * area, density[s->corner_node[3 * (size_t)t + a]]));
}

static bool pack_triangles(Near *near, const Surfaces *s, Range bodies, const Vec3 *density)
{
    Cpu *cpu = near->cpu;
    size_t count = (size_t)s->triangle_count;
    if (!buffer_reserve(cpu, &near->records, count * RECORD * sizeof(scalar)) ||
        !buffer_reserve(cpu, &near->anchors, count * sizeof(Anchor)))
        return false;
    int first = s->bodies[bodies.first].triangles.first,
        end = s->bodies[bodies.end - 1].triangles.end;
#pragma omp parallel for num_threads(cpu->threads) if (end - first > 1000)
    for (int t = first; t < end; t++)
        pack_triangle(near, s, t, density);
    return true;
}

REAL_FUNCTION Vec3 target_in_run(const Near *near, const Surfaces *s, const NearRun *run, Vec3 x)
{
    return scale(1 / near->unit, sub(x, cell_shift(&s->cell, run->image)));
}

static scalar near_core2(const Near *near, const Surfaces *s)
{
    return (scalar)(s->core * s->core / (near->unit * near->unit));
}

/* Fills the queue with the triangles, up to QUEUE, and returns how many it took. */
REAL_FUNCTION int enqueue(const Near *near, PairQueue *queue, Range triangles, Vec3 target)
{
    const int *list = (const int *)near->triangles.buffer.data + triangles.first;
    const scalar *records = near->records.data;
    const Anchor *anchors = near->anchors.data, origin = {target.x, target.y, target.z, 0};
    int at = queue->count, room = QUEUE - at;
    int count = range_count(triangles) < room ? range_count(triangles) : room;
    const scalar **record = queue->record + at;
    Quad *corner = queue->corner + at;
    for (size_t k = 0; k < (size_t)count; k++) {
        size_t triangle = (unsigned)list[k];
        record[k] = records + triangle * RECORD;
        corner[k] = __builtin_convertvector(anchors[triangle] - origin, Quad);
    }
    queue->count += count;
    return count;
}

/* Returns the pair's place in its new queue. */
REAL_FUNCTION int requeue(const PairQueue *from, int pair, PairQueue *to)
{
    to->record[to->count] = from->record[pair];
    to->corner[to->count] = from->corner[pair];
    return to->count++;
}

/* Fills the last vector with a triangle that is too far away to count. */
REAL_FUNCTION void pad_queue(PairQueue *queue)
{
    static const scalar idle[RECORD] = {1, 0, 0, 0, 1, 0, 1};
    UNROLL
    for (int l = 0; l < LANES; l++) {
        queue->record[queue->count + l] = idle;
        queue->corner[queue->count + l] = (Quad){0, 0, 10, 0};
    }
}

typedef struct {
    Real3 corner, edges[2];
    real edge2, load; /* the latter is the record's next number */
} QueuedTriangles;

REAL_FUNCTION QueuedTriangles load_queued(const PairQueue *queue, int first)
{
    const scalar *corners[LANES];
    UNROLL
    for (int l = 0; l < LANES; l++)
        corners[l] = (const scalar *)&queue->corner[first + l];
    real r[4], c[8];
    load_columns(corners, 0, r);
    load_columns(queue->record + first, 0, c);
    load_columns(queue->record + first, 4, c + 4);
    return (QueuedTriangles){{r[0], r[1], r[2]},
                             {{c[0], c[1], c[2]}, {c[3], c[4], c[5]}},
                             c[RECORD_EDGE2],
                             c[RECORD_LOAD]};
}

enum { QUEUE_VECTORS = QUEUE / LANES };

/* Takes a first look at all pairs, in a loop of its own: a core cannot look ahead over both this
 * and what follows. Returns the number of those that need the closed form, which it lists. */
static int glance_at_queue(PairQueue *queue, TriangleGlance glances[QUEUE_VECTORS],
                           real loads[QUEUE_VECTORS], int *close)
{
    int close_count = 0;
    pad_queue(queue);
    for (int k = 0, count = queue->count; k < count; k += LANES) {
        QueuedTriangles t = load_queued(queue, k);
        glance_at(glances, t.corner, t.edges[0], t.edges[1], t.edge2);
        *loads++ = t.load;
        unsigned chosen = lanes_less(REAL(0), glances++->fade.closed);
        store_chosen_indices(close + close_count, k, chosen);
        close_count += __builtin_popcount(chosen);
    }
    return close_count;
}

#endif
