#include "host/model/ordering.h"

#include "host/mesh/patch.h"
#include "kernels/common/box.h"
#include "kernels/common/kd_order.h"

#include <stdlib.h>

enum { RUN = 256, LEAST_HALVED = 16 * RUN };

/* Patches are cut from an inflated copy of a closed body. Else one might hold both faces of a
 * thin cell, and spread over all of it once the membrane has turned. */
static Mesh inflated_mesh(const Body *body, Vec3 *room)
{
    Mesh mesh = body_rest_mesh(body);
    if (!mesh_is_closed(&mesh))
        return mesh;
    mesh_node_normals(&mesh, NULL, room);
    for (int i = 0; i < mesh.node_count; i++)
        room[i] = add_scaled(mesh.nodes[i], body_area_radius(body) / 2, room[i]);
    mesh.nodes = room;
    return mesh;
}

static void order_points(const Vec3 *points, int count, KdItem *items, int *order)
{
    kd_order(points, count, 1, items);
    for (int i = 0; i < count; i++)
        order[i] = items[i].index;
}

/* The search for near triangles also takes half a patch at a time. */
static void order_triangles(const Vec3 *centres, int count, KdItem *items, int *order)
{
    kd_order(centres, count, 1, items);
    for (int first = 0; first < count; first += KD_GROUP)
        kd_halve(items + first, count - first < KD_GROUP ? count - first : KD_GROUP);
    for (int t = 0; t < count; t++)
        order[t] = items[t].index;
}

typedef struct {
    double key;
    Vec3 point;
    int index;
} Ranked;

static int by_key(const void *first, const void *second)
{
    const Ranked *a = first, *b = second;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->index - b->index;
}

// NOLINTNEXTLINE(misc-no-recursion): the depth is log2(count)
static void halve(Ranked *nodes, int count)
{
    if (count <= RUN)
        return;
    Box box = box_empty();
    for (int i = 0; i < count; i++)
        box = box_with(box, nodes[i].point);
    Vec3 half = box_half(box);
    int axis = half.y > 1.01 * half.x, before = RUN; /* the bias keeps rounding from deciding */
    axis = half.z > 1.01 * component(half, axis) ? 2 : axis;
    for (int i = 0; i < count; i++)
        nodes[i].key = component(nodes[i].point, axis);
    qsort(nodes, (size_t)count, sizeof *nodes, by_key);
    while (2 * before < count)
        before *= 2;
    halve(nodes, before);
    halve(nodes + before, count - before);
}

/* The tree over a fine body's nodes joins 1, 2, 4, ... runs, so all of those must be compact. */
static bool order_nodes(const Vec3 *points, int count, KdItem *items, int *order)
{
    if (count < LEAST_HALVED) {
        order_points(points, count, items, order);
        return true;
    }
    Ranked *nodes = malloc((size_t)count * sizeof *nodes);
    if (!nodes)
        return false;
    for (int i = 0; i < count; i++)
        nodes[i] = (Ranked){.point = points[i], .index = i};
    halve(nodes, count);
    for (int first = 0; first < count; first += RUN) {
        int size = count - first < RUN ? count - first : RUN;
        Vec3 run[RUN];
        for (int i = 0; i < size; i++)
            run[i] = nodes[first + i].point;
        kd_order(run, size, 1, items);
        for (int i = 0; i < size; i++)
            order[first + i] = nodes[first + items[i].index].index;
    }
    free(nodes);
    return true;
}

int *body_ordering(const Body *body, const Cell *cell, Error *err)
{
    size_t nodes = (size_t)body->mesh.node_count, all = nodes + (size_t)body->mesh.triangle_count;
    int *order = malloc(all * sizeof *order);
    Vec3 *points = malloc(all * sizeof *points);
    KdItem *items = malloc(kd_bytes(all));
    bool ok = order && points && items;
    if (ok) {
        Mesh mesh = inflated_mesh(body, points);
        Vec3 *centres = points + nodes;
        for (int t = 0; t < mesh.triangle_count; t++)
            centres[t] = add(mesh_corner(&mesh, cell, t, 0),
                             add(mesh_corner(&mesh, cell, t, 1), mesh_corner(&mesh, cell, t, 2)));
        ok = order_nodes(mesh.nodes, mesh.node_count, items, order);
        order_triangles(centres, mesh.triangle_count, items, order + nodes);
    }
    if (!ok) {
        (void)OUT_OF_MEMORY(err);
        free(order);
        order = NULL;
    }
    free(points);
    free(items);
    return order;
}
