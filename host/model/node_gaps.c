#include "host/model/node_gaps.h"

#include "host/model/surface.h"

#include <stdlib.h>

/* In mean initial edges: a gap that allows edges of this length holds no added node in place. */
static const double HOLDING_LIMIT = 2;
/* A film between more viscous drops bends hardly more easily than one surface alone. */
static const double MOST_FILM_VISCOSITY = 0.3;

/* One body's nodes whose gaps are wanted. */
typedef struct {
    const Mesh *mesh;
    bool *wanted; /* NULL for all */
    double *gaps, reach;
    bool (*counts)(const Body *other); /* NULL for all */
} Query;

static bool mark_refined_nodes(const Body *body, const Query *query)
{
    bool any = false;
    for (int t = 0; t < body->mesh.triangle_count; t++) {
        const int *v = body->mesh.triangles[t];
        bool refined =
            body->lineage[v[0]].added || body->lineage[v[1]].added || body->lineage[v[2]].added;
        for (int c = 0; refined && c < 3; c++)
            any |= query->wanted[v[c]] = isinf(query->gaps[v[c]]);
    }
    return any;
}

static bool measure_to(const Query *query, Surface *other, Vec3 shift, Error *err)
{
    for (int i = 0; i < query->mesh->node_count; i++) {
        Vec3 x = add(query->mesh->nodes[i], shift);
        if ((query->wanted && !query->wanted[i]) ||
            !within_reach(box_distance_squared(box_around(x, 0), other->box),
                          fmin(query->reach, query->gaps[i])))
            continue;
        if (!surface_index(other, err))
            return false;
        query->gaps[i] = fmin(query->gaps[i], fabs(surface_nearest_here(other, x).distance));
    }
    return true;
}

static bool measure_body(const System *system, Surface *surfaces, int own, const Query *query,
                         Error *err)
{
    const Cell *cell = &system->spec->cell;
    for (int b = 0; b < system->body_count; b++) {
        if (query->counts && !query->counts(&system->bodies[b]))
            continue;
        ImageRange range =
            images_near(cell, surfaces[own].extent, surfaces[b].extent, query->reach);
        for (Image image; images_next(&range, &image);) {
            Vec3 shift = cell_shift(cell, image);
            double apart =
                box_distance_squared(box_moved(surfaces[own].box, shift), surfaces[b].box);
            if ((b != own || length(shift) > 0) && within_reach(apart, query->reach) &&
                !measure_to(query, &surfaces[b], shift, err))
                return false;
        }
    }
    return true;
}

static Surface *surfaces_new(const System *system)
{
    Surface *surfaces = calloc((size_t)system->body_count + 1, sizeof *surfaces);
    for (int b = 0; surfaces && b < system->body_count; b++)
        surfaces[b] = surface_of(&system->bodies[b].mesh, &system->spec->cell);
    return surfaces;
}

static void surfaces_release(const System *system, Surface *surfaces)
{
    for (int b = 0; surfaces && b < system->body_count; b++)
        surface_release(&surfaces[b]);
    free(surfaces);
}

bool system_complete_gaps(const System *system, double *gaps, Error *err)
{
    Surface *surfaces = surfaces_new(system);
    bool *wanted = calloc((size_t)system_node_count(system) + 1, sizeof *wanted);
    bool ok = (surfaces && wanted) || OUT_OF_MEMORY(err);
    for (int b = 0, first = 0; ok && b < system->body_count; b++) {
        const Body *body = &system->bodies[b];
        Query query = {.mesh = &body->mesh,
                       .wanted = wanted + first,
                       .gaps = gaps + first,
                       .reach = HOLDING_LIMIT * body->initial_edge /
                                system->spec->numerics.refine.contact};
        if (body->lineage && mark_refined_nodes(body, &query))
            ok = measure_body(system, surfaces, b, &query, err);
        first += body->mesh.node_count;
    }
    surfaces_release(system, surfaces);
    free(wanted);
    return ok;
}

static bool bounds_free_films(const Body *body)
{
    return is_fluid_surface(body) && body->spec->viscosity_ratio < MOST_FILM_VISCOSITY;
}

bool system_film_gaps(const System *system, double *gaps, Error *err)
{
    Surface *surfaces = NULL;
    bool ok = true;
    for (int b = 0; ok && b < system->body_count; gaps += system->bodies[b++].mesh.node_count) {
        const Body *body = &system->bodies[b];
        for (int i = 0; i < body->mesh.node_count; i++)
            gaps[i] = INFINITY;
        if (!bounds_free_films(body))
            continue;
        surfaces = surfaces ? surfaces : surfaces_new(system);
        Query query = {&body->mesh, NULL, gaps, body_area_radius(body) / 2, bounds_free_films};
        ok = surfaces ? measure_body(system, surfaces, b, &query, err) : OUT_OF_MEMORY(err);
    }
    surfaces_release(system, surfaces);
    return ok;
}
