#include "host/stokes/layout/build.h"

#include "host/model/barrier.h"
#include "host/model/ordering.h"
#include "host/stokes/layout/stretch.h"
#include "host/stokes/layout/topology.h"

#include <stdlib.h>

static BodyModel model_of(const Body *body, const Case *c, int first_node, int first_triangle)
{
    const ObjectSpec *spec = body->spec;
    Mesh rest = body_rest_mesh(body);
    Vec3 weight = scale(spec->excess_density, c->gravity);
    if (body_is_particle(body)) /* whose mesh may be smaller than it is */
        weight = scale(body->initial_volume / mesh_volume(&rest), weight);
    return (BodyModel){.nodes = range(first_node, first_node + body->mesh.node_count),
                       .triangles =
                           range(first_triangle, first_triangle + body->mesh.triangle_count),
                       .closed = mesh_is_closed(&body->mesh),
                       .wall = body_is_wall(body),
                       .rigid = spec->rigid,
                       .fluid = is_fluid_surface(body),
                       .membrane = spec->membrane,
                       .surface_viscosity = spec->surface_viscosity,
                       .viscosity_ratio = spec->viscosity_ratio,
                       .rest_area = body->rest_area,
                       .spring = spec->spring,
                       .specific_weight = weight,
                       .force = spec->force,
                       .torque = spec->torque,
                       .velocity = spec->velocity,
                       .spin = wall_spin(body),
                       .edge = body->initial_edge,
                       .node_area = sqrt(0.75) * body->initial_edge * body->initial_edge};
}

typedef struct {
    BodyRole role;
    Hold hold;
} Section;

enum {
    VISCOUS_GHOSTS,
    OWN_VISCOUS,
    SHARED_VISCOUS,
    OWN_RIGID,
    SHARED_RIGID,
    SHARED_PASSIVE,
    OWN_PASSIVE,
    PASSIVE_GHOSTS,
    SECTIONS
};

/* Only a single rank owns rigid walls. */
static const Section ORDER[SECTIONS] = {{ROLE_VISCOUS, HOLD_GHOST},  {ROLE_VISCOUS, HOLD_OWN},
                                        {ROLE_VISCOUS, HOLD_SHARED}, {ROLE_RIGID, HOLD_OWN},
                                        {ROLE_RIGID, HOLD_SHARED},   {ROLE_PASSIVE, HOLD_SHARED},
                                        {ROLE_PASSIVE, HOLD_OWN},    {ROLE_PASSIVE, HOLD_GHOST}};

static void add_section(Layout *layout, const System *system, Section section)
{
    Surfaces *s = &layout->surfaces;
    for (int b = 0, first = 0; b < system->body_count; b++) {
        const Body *body = &system->bodies[b];
        if (spec_role(body->spec) == section.role && body->hold == section.hold) {
            layout->slots[b] = s->body_count;
            layout->body_source[s->body_count] = b;
            layout->stepped_first[s->body_count] = body_is_stepped(body) ? first : -1;
            layout->models[s->body_count++] =
                model_of(body, system->spec, s->node_count, s->triangle_count);
            s->node_count += body->mesh.node_count;
            s->triangle_count += body->mesh.triangle_count;
        }
        first += body_is_stepped(body) ? body->mesh.node_count : 0;
    }
}

typedef struct {
    int bodies, nodes, triangles;
} Mark;

static Group group_of(const Layout *layout, const Mark marks[SECTIONS + 1], int first, int last)
{
    Mark from = marks[first], to = marks[last + 1];
    Group group = {
        {from.bodies, to.bodies}, {from.nodes, to.nodes}, {from.triangles, to.triangles}, 0};
    for (int section = first; section <= last; section++)
        group.roles |= (unsigned)(layout->census[ORDER[section].role].nodes > 0)
                       << ORDER[section].role;
    return group;
}

static void order_bodies(Layout *layout, const System *system)
{
    Surfaces *s = &layout->surfaces;
    Mark marks[SECTIONS + 1] = {{0}};
    for (int b = 0; b < system->body_count; b++)
        layout->slots[b] = -1;
    for (int section = 0; section < SECTIONS; section++) {
        add_section(layout, system, ORDER[section]);
        marks[section + 1] = (Mark){s->body_count, s->node_count, s->triangle_count};
    }
    layout->all = group_of(layout, marks, OWN_VISCOUS, OWN_PASSIVE);
    layout->viscous = group_of(layout, marks, OWN_VISCOUS, SHARED_VISCOUS);
    layout->rigid = group_of(layout, marks, OWN_RIGID, SHARED_RIGID);
    layout->passive = group_of(layout, marks, SHARED_PASSIVE, OWN_PASSIVE);
    layout->unknown = group_of(layout, marks, OWN_VISCOUS, SHARED_RIGID);
    bool owns_rigid = marks[OWN_RIGID + 1].bodies > marks[OWN_RIGID].bodies;
    layout->shared =
        group_of(layout, marks, owns_rigid ? SHARED_RIGID : SHARED_VISCOUS, SHARED_PASSIVE);
    layout->held = group_of(layout, marks, VISCOUS_GHOSTS, PASSIVE_GHOSTS);
    layout->held_viscous = group_of(layout, marks, VISCOUS_GHOSTS, SHARED_VISCOUS);
    layout->held_unknown = group_of(layout, marks, VISCOUS_GHOSTS, SHARED_RIGID);
    s->viscous_bodies = layout->viscous.bodies.end;
    s->drifting = layout->viscous.bodies;
}

static void take_census(Layout *layout, const System *system)
{
    layout->edge = system->size;
    for (int b = 0; b < system->body_count; b++)
        layout->edge = fmin(layout->edge, system->bodies[b].initial_edge);
    for (const Body *body = system->bodies; body < system->bodies + system->body_count; body++) {
        Census *census = &layout->census[spec_role(body->spec)];
        double nodes = body->mesh.node_count;
        census->nodes += nodes;
        census->nodes_squared += nodes * nodes;
        census->fineness += nodes * pow(layout->edge / body->initial_edge, 2) / sqrt(0.75);
    }
}

static void describe_fluid(Surfaces *s, const Case *c, double edge)
{
    s->cell = c->cell;
    s->viscosity = c->viscosity;
    for (int d = 0; d < 3; d++)
        s->flow_gradient[d] = c->gradient[d];
    if (c->repulsion.enabled && c->repulsion.strength > 0)
        s->repulsion =
            (Repulsion){c->repulsion.range, c->repulsion.min_distance, c->repulsion.strength};
    for (int o = 0; o < c->object_count; o++)
        s->has_viscous_surfaces |= spec_dissipates(&c->objects[o]);
    s->core = 1e-3 * edge;
}

static void allocate_state(Layout *layout)
{
    Surfaces *s = &layout->surfaces;
    Arena *memory = &layout->memory;
    size_t nodes = (size_t)s->node_count, bodies = (size_t)s->body_count;
    s->bodies = arena_upload(memory, layout->models, bodies, sizeof(BodyModel));
    s->position = layout->nodes.position = layout->position =
        arena_take(memory, nodes, sizeof(Vec3));
    s->drive = layout->drive = arena_take(memory, bodies, sizeof(BodyDrive));
    layout->load = arena_take(memory, nodes, sizeof(Vec3));
    s->body = arena_zeros(memory, bodies, sizeof(BodyState));
    s->triangle = arena_take(memory, (size_t)s->triangle_count, sizeof(TriangleState));
    s->triangle_forces = arena_take(memory, (size_t)s->triangle_count, sizeof(TriangleForces));
    s->traction = arena_take(memory, nodes, sizeof(Vec3));
    s->pressure = arena_take(memory, nodes, sizeof(double));
    s->node = arena_take(memory, nodes, sizeof(NodeState));
    s->weight = arena_take(memory, nodes, sizeof(double));
    s->star = arena_take(memory, nodes, sizeof(Star));
    s->gap = arena_take(memory, nodes, sizeof(double));
    s->contact_sum = arena_zeros(memory, 3 * nodes, sizeof(long long));
    s->drift = arena_zeros(memory, 1, sizeof(Vec3));
    Vec3 **const vectors[] = {&s->area_vector, &s->single_density, &s->single_strength,
                              &s->double_density};
    for (size_t v = 0; v < sizeof vectors / sizeof *vectors; v++)
        *vectors[v] = arena_zeros(memory, nodes, sizeof(Vec3));
}

static bool allocate_lists(Layout *layout, const System *system, Error *err)
{
    size_t bodies = (size_t)system->body_count + 1;
    layout->models = calloc(bodies, sizeof(BodyModel));
    layout->body_source = calloc(bodies, sizeof(int));
    layout->stepped_first = calloc(bodies, sizeof(int));
    layout->slots = calloc(bodies, sizeof(int));
    layout->shift = calloc(bodies, sizeof(Vec3));
    layout->drives = calloc(bodies, sizeof(BodyDrive));
    layout->states = calloc(bodies, sizeof(BodyState));
    return (layout->models && layout->body_source && layout->stepped_first && layout->slots &&
            layout->shift && layout->drives && layout->states && layout->orderings) ||
           OUT_OF_MEMORY(err);
}

static bool size_staging(Layout *layout, Error *err)
{
    Vec3 *staging =
        realloc(layout->staging, ((size_t)layout->surfaces.node_count + 1) * sizeof *staging);
    layout->staging = staging ? staging : layout->staging;
    return staging || OUT_OF_MEMORY(err);
}

/* Keeps the orderings of the bodies that are present and unchanged, and finds those that are new.
 */
static bool renew_orderings(Layout *layout, const System *system, const bool *changed, Error *err)
{
    bool ok = true;
#pragma omp parallel for num_threads(layout->threads) schedule(dynamic, 4) reduction(&& : ok)
    for (int b = 0; b < system->body_count; b++) {
        Error no_memory;
        if (!body_is_present(&system->bodies[b]) || (changed && changed[b])) {
            free(layout->orderings[b]);
            layout->orderings[b] = NULL;
        }
        if (layout->slots[b] >= 0 && !layout->orderings[b])
            ok = (layout->orderings[b] =
                      body_ordering(&system->bodies[b], &system->spec->cell, &no_memory)) &&
                 ok;
    }
    return ok || OUT_OF_MEMORY(err);
}

bool layout_rebuild(Layout *layout, const System *system, const bool *changed, Error *err)
{
    layout_release_lists(layout);
    arena_rewind(&layout->memory);
    *layout = (Layout){.memory = layout->memory,
                       .threads = layout->threads,
                       .staging = layout->staging,
                       .system_bodies = system->body_count,
                       .orderings = layout->orderings};
    if (!allocate_lists(layout, system, err))
        return false;
    take_census(layout, system);
    order_bodies(layout, system);
    describe_fluid(&layout->surfaces, system->spec, layout->edge);
    allocate_state(layout);
    if (!size_staging(layout, err) || !renew_orderings(layout, system, changed, err) ||
        !topology_upload(layout, system, err) || !stretch_forces(system, &layout->stretch, err))
        return false;
    if (layout->stretch)
        layout_load(layout, layout->stretch);
    return layout->memory.backend->check(layout->memory.backend, err);
}

bool layout_build(Layout *layout, const System *system, Backend *backend, int threads, Error *err)
{
    *layout = (Layout){.memory = {.backend = backend},
                       .threads = threads,
                       .orderings = calloc((size_t)system->body_count + 1, sizeof(int *))};
    return layout_rebuild(layout, system, NULL, err);
}
