/* Memory and plans for the equation. */
#include "host/stokes/equation.h"
#include "host/stokes/layout/build.h"

#include <stdlib.h>

/* The sketch's sums are planned for this tolerance. They then err by about a tenth of it. */
static const double SKETCH_TOLERANCE = 1e-2;

static bool uses_single_precision(const NumericsSpec *numerics)
{
    if (numerics->precision != PRECISION_AUTO)
        return numerics->precision == PRECISION_SINGLE;
    return single_precision_suffices(numerics->ewald_tolerance) &&
           single_precision_suffices(10 * numerics->gmres_tolerance);
}

/* A body that is viscous only by its surface has no double layer. */
static bool has_double_layers(const Case *c)
{
    for (int o = 0; o < c->object_count; o++)
        if (c->objects[o].viscosity_ratio != 1)
            return true;
    return false;
}

static bool plan_field(Equation *e, Influence *field, Group targets, const NumericsSpec *numerics,
                       Error *err)
{
    Group rubbing =
        e->layout.surfaces.has_viscous_surfaces ? e->layout.held_unknown : e->layout.rigid;
    Group contrasting = has_double_layers(e->system->spec) ? e->layout.held_viscous : (Group){0};
    field->nodes = targets.nodes;
    return layer_plan(&field->double_layer, &e->site, numerics, STRESSLET, contrasting, targets,
                      err) &&
           layer_plan(&field->single_layer, &e->site, numerics, STOKESLET, rubbing, targets, err);
}

/* The first guess leaves GMRES little to correct, so its iterations need few digits. But rigid
 * walls would magnify their errors. */
static bool plan_sketch(Equation *e, Error *err)
{
    NumericsSpec coarse = e->system->spec->numerics;
    if (!e->layout.census[ROLE_VISCOUS].nodes || !e->layout.surfaces.cell.periodic ||
        e->layout.rigid.roles || coarse.ewald_tolerance > SKETCH_TOLERANCE / 10)
        return true;
    coarse.ewald_tolerance = SKETCH_TOLERANCE;
    coarse.ewald_cutoff = NAN;
    e->sketch_error = 0.3 * SKETCH_TOLERANCE;
    return plan_field(e, &e->sketch, e->layout.unknown, &coarse, err);
}

static bool upload_translations(Equation *e, size_t n, Error *err)
{
    const Layout *layout = &e->layout;
    double *host = calloc(3 * n + 1, sizeof *host);
    if (!host)
        return OUT_OF_MEMORY(err);
    for (size_t i = 0; i < 3 * (size_t)range_count(layout->viscous.nodes); i++)
        host[i % 3 * n + i] = 1 / sqrt(layout->census[ROLE_VISCOUS].nodes);
    e->translations = arena_upload(&e->memory, host, 3 * n, sizeof *host);
    free(host);
    return true;
}

/* Rigid walls give an equation of the first kind, which short cycles would stall on. */
static bool allocate_unknowns(Equation *e, Error *err)
{
    size_t nodes = (size_t)range_count(e->layout.unknown.nodes);
    size_t shared =
        (size_t)range_count(range_overlap(e->layout.unknown.nodes, e->layout.shared.nodes));
    int restart = range_count(e->layout.rigid.nodes) > 0 ? MOST_GMRES_VECTORS : 50;
    gmres_release(&e->gmres);
    arena_rewind(&e->memory);
    Space space = space_new(&e->memory, e->domain->world, 3 * (nodes - shared), 3 * shared);
    e->right_side = arena_take(&e->memory, nodes, sizeof(Vec3));
    e->solution = arena_take(&e->memory, nodes, sizeof(Vec3));
    guess_init(&e->guess, &e->memory, space);
    return gmres_init(&e->gmres, &e->memory, space, restart, err) &&
           upload_translations(e, 3 * nodes, err) &&
           border_build(&e->border, &e->layout, e->system, &e->memory, space, err);
}

bool equation_constrain(Equation *e, FlowCondition condition, Error *err)
{
    e->border.condition = condition;
    bool ok = border_build(&e->border, &e->layout, e->system, &e->memory, e->gmres.space, err);
    return ranks_require(e->domain->world, ok, err);
}

static bool plan_for_layout(Equation *e, bool unknowns_changed, Error *err)
{
    Layout *layout = &e->layout;
    const NumericsSpec *numerics = &e->system->spec->numerics;
    size_t nodes = (size_t)layout->held.nodes.end;
    e->velocity = arena_take(&layout->memory, nodes, sizeof(Vec3));
    e->field = arena_take(&layout->memory, nodes, sizeof(Vec3));
    e->unknowns = arena_take(&layout->memory, (size_t)layout->unknown.nodes.end, sizeof(Vec3));
    viscous_surfaces_build(&e->viscous_surfaces, layout, &e->halo, e->unknowns);
    return halo_build(&e->halo, layout, e->domain, err) &&
           (!unknowns_changed || allocate_unknowns(e, err)) &&
           layer_plan(&e->known, &e->site, numerics, STOKESLET, layout->held, layout->all, err) &&
           plan_field(e, &e->on_unknown, layout->unknown, numerics, err) && plan_sketch(e, err) &&
           plan_field(e, &e->on_passive, layout->passive, numerics, err) &&
           e->backend->check(e->backend, err);
}

bool equation_remesh(Equation *e, const bool *changed, bool unknowns_changed, Error *err)
{
    bool ok = layout_rebuild(&e->layout, e->system, changed, err) &&
              plan_for_layout(e, unknowns_changed, err);
    return ranks_require(e->domain->world, ok, err);
}

bool equation_init(Equation *e, Backend *backend, const Domain *domain, int threads, Error *err)
{
    e->backend = e->memory.backend = backend;
    e->domain = domain;
    e->system = domain->system;
    e->site = (Site){.layout = &e->layout,
                     .targets = &e->layout.nodes,
                     .single_precision = uses_single_precision(&e->system->spec->numerics),
                     .halo = domain->world ? &e->halo : NULL,
                     .world = domain->world};
    if (!layout_build(&e->layout, e->system, backend, threads, err) ||
        !plan_for_layout(e, true, err))
        return ranks_require(domain->world, false, err);
    e->site.near = backend->near_new(backend, e->site.single_precision, e->layout.edge);
    return backend_is_sound(backend, domain->world, err);
}

/* Rigid walls are shared, so their layers need no ghosts. */
bool equation_follow(Equation *e, double cutoffs[ROLE_COUNT], Error *err)
{
    Layer *layers[EQUATION_LAYERS];
    equation_list_layers(e, layers);
    if (!layers_follow(layers, EQUATION_LAYERS, e->domain, err))
        return false;
    for (int role = 0; role < ROLE_COUNT; role++)
        cutoffs[role] = e->known.cutoff;
    for (int l = 0; l < EQUATION_LAYERS; l++)
        if (layers[l]->sources.roles >> ROLE_VISCOUS & 1)
            cutoffs[ROLE_VISCOUS] = fmax(cutoffs[ROLE_VISCOUS], layers[l]->cutoff);
    return true;
}

void equation_release(Equation *e)
{
    if (!e->backend)
        return;
    Layer *layers[EQUATION_LAYERS];
    equation_list_layers(e, layers);
    for (int l = 0; l < EQUATION_LAYERS; l++)
        layer_release(layers[l]);
    e->backend->near_release(e->site.near);
    wall_inverse_release(&e->wall_inverse, e->backend);
    gmres_release(&e->gmres);
    arena_clear(&e->memory);
    halo_release(&e->halo);
    layout_release(&e->layout);
    *e = (Equation){0};
}
