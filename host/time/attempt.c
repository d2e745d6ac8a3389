#include "host/time/attempt.h"

#include "host/geometry/node_gaps.h"
#include "host/model/moving_cell.h"
#include "host/model/schedule.h"
#include "host/parallel/transfers.h"
#include "host/time/motion.h"

#include <stdlib.h>
#include <string.h>

/* Bogacki-Shampine is stable up to 2.5 times the time of the fastest decay. */
static const double STIFF = 1.5;

static void forget_mesh(BodyWork *work)
{
    smoothing_workspace_release(work->smoothing);
    *work = (BodyWork){0};
}

static bool is_exponential(const Attempt *a)
{
    Integrator integrator = a->system->spec->time.integrator;
    return integrator == INTEGRATOR_AUTO || integrator == INTEGRATOR_EXPONENTIAL;
}

static bool lay_out(Attempt *a, const bool *changed, Error *err)
{
    a->node_count = a->stepped_count = 0;
    for (int b = 0; b < a->system->body_count; b++) {
        const Body *body = &a->system->bodies[b];
        BodyWork *work = &a->bodies[b];
        if (!body_is_stepped(body) || (changed && changed[b]))
            forget_mesh(work);
        if (!body_is_stepped(body))
            continue;
        a->stepped[a->stepped_count++] = b;
        work->first = a->node_count;
        a->node_count += body->mesh.node_count;
    }
    size_t n = (size_t)a->node_count;
    free(a->start);
    a->start = calloc((6 + (size_t)a->tableau->stages) * n + 1, sizeof(Vec3));
    if (!a->start)
        return OUT_OF_MEMORY(err);
    a->increment = a->start + n;
    a->velocities = a->start + 2 * n;
    a->new_velocities = a->start + 3 * n;
    a->film_gaps = (double *)(a->start + 4 * n);
    a->earlier_increment = a->start + 7 * n; /* which the exponential method's rates leave free */
    a->error_so_far = a->start + 8 * n;
    for (int j = 0; j <= a->tableau->stages; j++)
        a->rates[j] = a->start + (5 + (size_t)(is_exponential(a) && j > 1 ? 1 : j)) * n;
    return true;
}

bool attempt_remesh(Attempt *a, const bool *changed, Error *err)
{
    return ranks_require(a->domain->world,
                         lay_out(a, changed, err) &&
                             (!a->exponential || exponential_remesh(a->exponential, err)),
                         err);
}

bool attempt_init(Attempt *a, System *system, Solver *solver, Error *err)
{
    size_t bodies = (size_t)system->body_count + 1;
    *a = (Attempt){.system = system,
                   .solver = solver,
                   .tableau = tableau_of(system->spec->time.integrator),
                   .domain = solver_domain(solver),
                   .threads = solver_threads(solver),
                   .bodies = calloc(bodies, sizeof(BodyWork)),
                   .stepped = calloc(bodies, sizeof(int)),
                   .drifts = calloc(bodies, sizeof(Vec3))};
    return ranks_require(a->domain->world,
                         (a->bodies && a->stepped && a->drifts) || OUT_OF_MEMORY(err), err) &&
           attempt_remesh(a, NULL, err) && apartness_init(&a->apart, solver, err) &&
           ranks_require(
               a->domain->world,
               !is_exponential(a) || (a->exponential = exponential_new(solver, STIFF, err)), err);
}

void attempt_release(Attempt *a)
{
    for (int b = 0; a->bodies && b < a->system->body_count; b++)
        forget_mesh(&a->bodies[b]);
    exponential_release(a->exponential);
    apartness_release(&a->apart);
    free(a->stepped);
    free(a->drifts);
    free(a->bodies);
    free(a->start);
}

static size_t node_bytes(const Body *body)
{
    return (size_t)body->mesh.node_count * sizeof(Vec3);
}

static void move_cell(Attempt *a, Moment moment)
{
    if (!a->system->spec->cell.moves)
        return;
    Matrix map = cell_map_between(a->system, moment.start, moment.time);
    a->carried = matrix_add_scaled(map, -1, matrix_diagonal(1));
    a->carrying = matrix_product(flow_gradient_at(a->system, moment.time, moment.piece_time), map);
    system_move_cell(a->system, moment.time);
}

static bool is_carried(const Attempt *a, int b)
{
    return a->system->spec->cell.moves && body_is_free(&a->system->bodies[b]);
}

static void add_to_all(Vec3 *v, int count, Vec3 term)
{
    for (int i = 0; i < count; i++)
        v[i] = add(v[i], term);
}

static void find_rates(Attempt *a, int b, int stage, Moment moment, const Vec3 *velocities)
{
    Vec3 *rates = a->rates[stage] + a->bodies[b].first;
    body_rates(a->system, b, moment, velocities + a->bodies[b].first, rates);
    if (is_carried(a, b))
        add_to_all(rates, a->system->bodies[b].mesh.node_count,
                   scale(-1, rows_times(a->carrying.row, a->bodies[b].arm)));
}

static bool anchor_exponential(Attempt *a, Error *err)
{
    Communicator *world = a->domain->world;
    double *gaps = system_has_films(a->system) ? a->film_gaps : NULL;
    if (gaps && !(ranks_require(world, system_film_gaps(a->system, a->threads, gaps, err), err) &&
                  domain_least_on_shared(a->domain, gaps, err)))
        return false;
    return ranks_require(world, exponential_anchor(a->exponential, gaps, err), err);
}

bool attempt_anchor(Attempt *a, double piece_time, Error *err)
{
    const System *system = a->system;
    Communicator *world = a->domain->world;
    Moment now = {system->time, system->time, piece_time};
    move_cell(a, now);
    a->piece_time = piece_time;
    memset(a->drifts, 0, (size_t)system->body_count * sizeof *a->drifts);
#pragma omp parallel for num_threads(a->threads) schedule(dynamic)
    for (int k = 0; k < a->stepped_count; k++) {
        int b = a->stepped[k], first = a->bodies[b].first;
        const Body *body = &system->bodies[b];
        memcpy(a->start + first, body->mesh.nodes, node_bytes(body));
        if (is_carried(a, b))
            a->bodies[b].arm = sub(mean_of(body->mesh.nodes, body->mesh.node_count),
                                   solver_breathing_centre(a->solver));
        find_rates(a, b, 0, now, a->velocities);
        if (body_is_counted(body, world_rank(world)))
            a->drifts[b] = mean_of(a->rates[0] + first, body->mesh.node_count);
    }
    return ranks_sum(world, &a->drifts->x, 3 * (size_t)system->body_count, err) &&
           (!a->exponential || anchor_exponential(a, err));
}

void attempt_keep(Attempt *a)
{
    Vec3 *old = a->velocities;
    a->velocities = a->new_velocities;
    a->new_velocities = old;
    apartness_keep(&a->apart);
}

void attempt_undo(Attempt *a)
{
    system_move_cell(a->system, a->system->time);
#pragma omp parallel for num_threads(a->threads) schedule(dynamic, 4)
    for (int k = 0; k < a->stepped_count; k++) {
        Body *body = &a->system->bodies[a->stepped[k]];
        memcpy(body->mesh.nodes, a->start + a->bodies[a->stepped[k]].first, node_bytes(body));
    }
}

static int stages_of(const Attempt *a)
{
    return a->chebyshev.stages > 0 ? a->chebyshev.stages : a->tableau->stages;
}

static void add_chebyshev_stage(const Attempt *a, int stage, double step)
{
    if (stage > a->chebyshev.stages) {
        memcpy(a->increment, a->error_so_far, (size_t)a->node_count * sizeof(Vec3));
        return;
    }
    ChebyshevStage weights = a->chebyshev.stage[stage];
#pragma omp parallel for num_threads(a->threads)
    for (int i = 0; i < a->node_count; i++) {
        Vec3 sum = scale(step * weights.first_rate, a->rates[0][i]), latest = {0, 0, 0},
             error = {0, 0, 0};
        if (stage > 1) {
            latest = a->increment[i];
            sum = add(add_scaled(sum, step * weights.latest_rate, a->rates[1][i]),
                      add_scaled(scale(weights.latest, latest), weights.earlier,
                                 a->earlier_increment[i]));
            error = add_scaled(a->error_so_far[i], weights.error, sum);
        }
        a->earlier_increment[i] = latest;
        a->increment[i] = sum;
        a->error_so_far[i] = error;
    }
}

/* One stage beyond the last is the error estimate. */
static bool find_increments(const Attempt *a, int stage, double step, Error *err)
{
    if (a->chebyshev.stages > 0) {
        add_chebyshev_stage(a, stage, step);
        return true;
    }
    if (a->exponential)
        return ranks_require(
            a->domain->world,
            exponential_stage(a->exponential, stage, step, a->rates[stage - 1], a->increment, err),
            err);
    const double *weights =
        stage > a->tableau->stages ? a->tableau->error : a->tableau->weights[stage];
#pragma omp parallel for num_threads(a->threads)
    for (int i = 0; i < a->node_count; i++) {
        Vec3 sum = {0, 0, 0};
        for (int j = 0; j < stage; j++)
            sum = weights[j] != 0 ? add_scaled(sum, step * weights[j], a->rates[j][i]) : sum;
        a->increment[i] = sum;
    }
    return true;
}

/* The repulsion's strength is by default the greatest stress of the case. */
static double capillary_length(const Case *c, const Body *body, Moment moment)
{
    double tension = body_tension_at(body, moment.time, moment.piece_time);
    return tension > 0 ? tension / c->repulsion.strength : 0;
}

typedef enum { MOVED, TORN, SHORT_OF_MEMORY } Move;

/* The step's end is corrected before it is evaluated, so that the next step can use its rate. */
static Move move_body(Attempt *a, int b, int stage, Moment moment)
{
    Body *body = &a->system->bodies[b];
    BodyWork *work = &a->bodies[b];
    Error no_memory;
    Vec3 *increment = a->increment + work->first;
    if (!(spread_of(increment, body->mesh.node_count) < sqrt(body->rest_area) / 4))
        return TORN;
    body_move(body, moment, a->start + work->first, increment);
    if (is_carried(a, b))
        add_to_all(body->mesh.nodes, body->mesh.node_count, rows_times(a->carried.row, work->arm));
    if (stage < stages_of(a))
        return MOVED;
    if (is_fluid_surface(body) &&
        !body_smooth(body, 1e-4 * a->system->size, capillary_length(a->system->spec, body, moment),
                     &work->smoothing, &no_memory))
        return SHORT_OF_MEMORY;
    body_restore_volume(a->system, b, moment, a->start + work->first, increment);
    return MOVED;
}

/* The greatest of the stepped bodies' results on all ranks, and the first body that has it. */
static bool find_worst(const Attempt *a, double *worst, int *body, Error *err)
{
    *worst = 0;
    *body = 0;
    for (int k = 0; k < a->stepped_count; k++) {
        double result = a->bodies[a->stepped[k]].result;
        if (!(result <= *worst)) {
            *worst = isnan(result) ? INFINITY : result;
            *body = a->stepped[k];
        }
    }
    return ranks_greatest(a->domain->world, worst, body, err);
}

static bool move_bodies(Attempt *a, int stage, Moment moment, double step, Error *err)
{
    if (stage > 0 && !find_increments(a, stage, step, err))
        return false;
    move_cell(a, moment);
#pragma omp parallel for num_threads(a->threads) schedule(dynamic)
    for (int k = 0; k < a->stepped_count; k++)
        a->bodies[a->stepped[k]].result = move_body(a, a->stepped[k], stage, moment);
    double worst;
    int body;
    char name[160];
    if (!find_worst(a, &worst, &body, err))
        return false;
    if (worst == SHORT_OF_MEMORY)
        return OUT_OF_MEMORY(err);
    return worst == MOVED ||
           FAIL(err, "%s would be torn apart by a step of %.3g s at time %.9g s",
                system_body_name(a->system, body, name, sizeof name), step, moment.start);
}

/* The root mean square over a body's nodes. The relative tolerance is of the body's own size, not
 * of its coordinates, which would make the result depend on the origin. */
static double body_error(const Attempt *a, int b, double travel)
{
    const Body *body = &a->system->bodies[b];
    const TimeSpec *time = &a->system->spec->time;
    const Vec3 *error = a->increment + a->bodies[b].first;
    double sum = 0, size = fmin(body_area_radius(body), a->system->size);
    for (int i = 0; i < body->mesh.node_count; i++)
        sum += dot(error[i], error[i]);
    double tolerance = time->atol + time->rtol * size;
    /* At the limit of stability, stiff modes ring with the amplitude that the tolerance allows.
     * In a slow flow that would swamp the velocities, so the tolerance shrinks with the motion;
     * but not for smoothed meshes, whose estimate has a part that shrinks no faster. */
    const NumericsSpec *numerics = &a->system->spec->numerics;
    double accuracy = fmax(3e-3, 3 * (numerics->ewald_tolerance + numerics->gmres_tolerance));
    if (!is_fluid_surface(body))
        tolerance = fmin(tolerance, fmax(accuracy * travel, 1e-2 * tolerance));
    return sqrt(sum / (3.0 * body->mesh.node_count)) / tolerance;
}

/* The greatest speed of a node against the mean flow. In a cell that moves, that is the flow at its
 * body's place, and both are taken at the step's end, since a far image is fast. */
static bool find_flow_speed(const Attempt *a, double *speed, Error *err)
{
    Vec3 mean = solver_mean_flow(a->solver);
    const Vec3 *gradient = solver_layout(a->solver)->surfaces.flow_gradient;
    bool moves = a->system->spec->cell.moves;
    double most = 0;
#pragma omp parallel for num_threads(a->threads) schedule(dynamic) reduction(max : most)
    for (int k = 0; k < a->stepped_count; k++) {
        int b = a->stepped[k];
        const Mesh *mesh = &a->system->bodies[b].mesh;
        const Vec3 *u = (moves ? a->new_velocities : a->velocities) + a->bodies[b].first;
        Vec3 local =
            moves ? add(mean, rows_times(gradient, mean_of(mesh->nodes, mesh->node_count))) : mean;
        for (int i = 0; i < mesh->node_count; i++)
            most = greater(most, dot(sub(u[i], local), sub(u[i], local)));
    }
    double least = -sqrt(most);
    bool ok = ranks_least(a->domain->world, &least, 1, err);
    *speed = -least;
    return ok;
}

static bool estimate_error(Attempt *a, double step, Outcome *outcome)
{
    double speed;
    if (!find_flow_speed(a, &speed, &outcome->why) ||
        !find_increments(a, stages_of(a) + 1, step, &outcome->why))
        return false;
#pragma omp parallel for num_threads(a->threads) schedule(dynamic)
    for (int k = 0; k < a->stepped_count; k++)
        a->bodies[a->stepped[k]].result = body_error(a, a->stepped[k], step * speed);
    return find_worst(a, &outcome->error, &outcome->worst, &outcome->why);
}

static void find_all_rates(Attempt *a, int stage, Moment moment)
{
#pragma omp parallel for num_threads(a->threads) schedule(dynamic)
    for (int k = 0; k < a->stepped_count; k++)
        find_rates(a, a->stepped[k], a->chebyshev.stages > 0 ? 1 : stage, moment,
                   a->new_velocities);
}

bool attempt_probe(Attempt *a, Error *err)
{
    Moment now = {a->system->time, a->system->time, a->piece_time};
    bool ok = move_bodies(a, 0, now, 0, err) &&
              solver_evaluate(a->solver, now.time, now.piece_time, a->new_velocities, err);
    if (ok)
        find_all_rates(a, 1, now);
    for (int i = 0; ok && i < a->node_count; i++)
        a->increment[i] = sub(a->rates[1][i], a->rates[0][i]);
    attempt_undo(a);
    return ok;
}

void attempt_step(Attempt *a, double end, Outcome *outcome)
{
    double start = a->system->time, step = end - start;
    *outcome = (Outcome){0};
    for (int stage = 1; stage <= stages_of(a); stage++) {
        double fraction =
            a->chebyshev.stages > 0 ? a->chebyshev.stage[stage].time : a->tableau->times[stage];
        Moment moment = {start, fraction == 1 ? end : start + fraction * step, start + step / 2};
        if (!move_bodies(a, stage, moment, step, &outcome->why))
            return;
        if (!solver_evaluate(a->solver, moment.time, moment.piece_time, a->new_velocities,
                             &outcome->why)) {
            if (solver_is_sound(a->solver)) /* an overlap is then the better explanation */
                blame_overlap(a->domain, &outcome->why);
            return;
        }
        find_all_rates(a, stage, moment);
    }
    if (a->tableau->error_order > 0 && !estimate_error(a, step, outcome))
        return;
    outcome->completed = outcome->error > 1 || apartness_holds(&a->apart, &outcome->why);
}
