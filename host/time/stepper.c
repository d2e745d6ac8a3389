#include "host/time/stepper.h"

#include "host/model/schedule.h"
#include "host/parallel/transfers.h"
#include "host/time/attempt.h"
#include "host/time/limits.h"
#include "host/time/sheared.h"
#include "host/time/stiffness.h"

#include <stdlib.h>
#include <string.h>

enum { ADAPT_EVERY = 10, MOST_REJECTIONS = 30, MOST_CRAWLING_STEPS = 500 };

/* What a jump starts is soon over, so the error falls more slowly with that step. It varies from
 * one jump to the next, so it is aimed low. */
static const double JUMP_ORDER = 1.5, JUMP_ERROR = 0.55;

/* Both of these are saved as arrays, so later versions may only append to them. */
typedef struct {
    double piece_time; /* of the present velocities, as in schedule.h */
    double proposal;   /* for the next step; 0 until it is known */
    double last_step, last_error;
    double longest; /* since the last jump */
    /* The first step after the latest jump, and after the one before; each 0 until it is known. */
    double after_jump, after_other_jump;
    MethodChoice method;
} StepControl;

typedef struct {
    int64_t steps, rejected;
    int64_t crawling; /* steps in a row that were far too short */
    int64_t adapt_at; /* the step at which the meshes are next looked at */
    int64_t settling; /* steps that are still to feel the last jump */
} StepTally;

enum {
    CONTROL_VALUES = sizeof(StepControl) / sizeof(double),
    TALLY_VALUES = sizeof(StepTally) / sizeof(int64_t)
};

struct Stepper {
    Attempt attempt;
    StepControl control;
    StepTally tally;
    bool evaluated; /* the velocities are those of the present meshes */
    bool altered;   /* this step starts with new meshes, or at a jump */
    Gathering gathering;
    Vec3 *gathered; /* the velocities of all nodes, with several ranks */
};

/* A step resolves each oscillation, whatever the error estimate says. */
static double longest_step(const System *system)
{
    const Case *c = system->spec;
    double longest = isnan(c->time.step) ? INFINITY : c->time.step;
    if (c->time.integrator == INTEGRATOR_RK4)
        return longest;
    if (c->waveform.given && !c->waveform.file)
        longest = fmin(longest, 1 / (8 * c->waveform.frequency));
    for (int b = 0; b < system->body_count; b++)
        if (body_oscillates_at(&system->bodies[b], system->time))
            longest = fmin(longest, 1 / (8 * body_frequency(&system->bodies[b])));
    return fmin(longest, sheared_longest_step(system));
}

/* A time after the present one, and before any jump. */
static double just_after(const System *system)
{
    double ahead =
        fmin((system_next_jump(system, system->time) - system->time) / 2, longest_step(system));
    return system->time + (isfinite(ahead) ? ahead : system->spec->time.end);
}

static bool evaluate_present(Stepper *stepper, Error *err)
{
    Attempt *a = &stepper->attempt;
    stepper->evaluated = solver_evaluate(a->solver, a->system->time, stepper->control.piece_time,
                                         a->velocities, err) &&
                         apartness_begin(&a->apart, err);
    return stepper->evaluated;
}

/* What an earlier version did not save keeps its first value. */
static bool restore_array(const Archive *saved, const char *name, FieldType type, void *array,
                          size_t count, Error *err)
{
    size_t found = count;
    (void)archive_find(saved, name, type, &found);
    return archive_get(saved, name, type, array, found > 0 && found < count ? found : count, err);
}

/* The evaluation puts the solver in the state that it describes; the archive then undoes its
 * effect on the counts and the first guess. */
static bool restore(Stepper *stepper, const Archive *saved, Error *err)
{
    Attempt *a = &stepper->attempt;
    if (!restore_array(saved, "stepper.values", FIELD_DOUBLE, &stepper->control, CONTROL_VALUES,
                       err) ||
        !restore_array(saved, "stepper.counts", FIELD_INT64, &stepper->tally, TALLY_VALUES, err) ||
        !solver_restore(a->solver, saved, err) || !evaluate_present(stepper, err) ||
        !solver_restore(a->solver, saved, err))
        return false;
    size_t found = 0;
    const Vec3 *stored = archive_find(saved, "stepper.velocities", FIELD_DOUBLE, &found);
    if (stored && found != 3 * (size_t)system_node_count(a->system))
        return REFUSE(err, "the checkpoint's velocities do not fit its surfaces");
    for (int b = 0; stored && b < a->system->body_count;
         stored += a->system->bodies[b++].mesh.node_count)
        if (body_is_stepped(&a->system->bodies[b]))
            memcpy(a->velocities + a->bodies[b].first, stored,
                   (size_t)a->system->bodies[b].mesh.node_count * sizeof *stored);
    return true;
}

Stepper *stepper_new(System *system, Solver *solver, const Archive *saved, Error *err)
{
    Stepper *stepper = calloc(1, sizeof *stepper);
    if (!stepper) {
        (void)OUT_OF_MEMORY(err);
        return NULL;
    }
    stepper->control.piece_time = just_after(system);
    stepper->control.last_error = 1;
    stepper->tally.adapt_at = 1;
    if ((!saved || solver_restore_owners(solver, saved, err)) &&
        attempt_init(&stepper->attempt, system, solver, err) &&
        (saved ? restore(stepper, saved, err) : evaluate_present(stepper, err)))
        return stepper;
    stepper_release(stepper);
    return NULL;
}

void stepper_release(Stepper *stepper)
{
    if (!stepper)
        return;
    attempt_release(&stepper->attempt);
    free(stepper->gathered);
    free(stepper);
}

static void scatter(Stepper *stepper)
{
    free(stepper->gathered);
    stepper->gathered = NULL;
    stepper->gathering = GATHER_NOWHERE;
    domain_shed(stepper->attempt.domain);
}

bool stepper_gather(Stepper *stepper, Gathering where, Error *err)
{
    Attempt *a = &stepper->attempt;
    Communicator *world = a->domain->world;
    if (!world || where <= stepper->gathering)
        return true;
    bool wanted = where == GATHER_EVERYWHERE || world->rank == 0;
    if (wanted && !stepper->gathered)
        stepper->gathered = malloc(((size_t)system_node_count(a->system) + 1) * sizeof(Vec3));
    if (!ranks_require(world, !wanted || stepper->gathered || OUT_OF_MEMORY(err), err) ||
        !domain_gather_bodies(a->domain, wanted, err) ||
        !domain_gather_nodes(a->domain, a->velocities, stepper->gathered, err))
        return false;
    stepper->gathering = where;
    return true;
}

bool stepper_is_whole(const Stepper *stepper)
{
    const Communicator *world = stepper->attempt.domain->world;
    return !world ||
           stepper->gathering >= (world->rank == 0 ? GATHER_ON_LEADER : GATHER_EVERYWHERE);
}

bool stepper_refresh(Stepper *stepper, Error *err)
{
    Gathering before = stepper->gathering;
    stepper->gathering = GATHER_NOWHERE;
    return evaluate_present(stepper, err) && stepper_gather(stepper, before, err);
}

/* The velocities at the end of a step are from before any jump there. */
static bool is_at_jump(const Stepper *stepper, double next_jump)
{
    return system_next_jump(stepper->attempt.system, stepper->control.piece_time) <
           next_jump * (1 - 1e-12);
}

/* A jump starts a fast relaxation, which needs a short step. Jumps up and down take turns, so the
 * one before the last tells how short. */
static void cross_jump(Stepper *stepper)
{
    const System *system = stepper->attempt.system;
    StepControl *control = &stepper->control;
    double known = control->after_other_jump;
    control->after_other_jump = control->after_jump;
    control->after_jump = known > 0 ? known
                          : control->after_other_jump > 0
                              ? control->after_other_jump
                              : fmin(control->proposal, longest_step(system)) / 3;
    control->piece_time = just_after(system);
    control->longest = 0;
    stepper->tally.settling = 2;
    stepper->evaluated = false;
}

static bool follows_jump(const Stepper *stepper)
{
    return stepper->attempt.tableau->error_order > 0 && stepper->control.after_jump > 0 &&
           stepper->control.longest == 0;
}

/* Equal steps to the next stop, rather than full ones and a sliver. They may be a tenth longer than
 * proposed, if that saves one. */
static double next_end(const Stepper *stepper, double longest, double stop)
{
    const System *system = stepper->attempt.system;
    const StepControl *control = &stepper->control;
    double wanted = fmin(control->proposal, longest), remaining = stop - system->time;
    if (follows_jump(stepper)) {
        wanted = fmin(wanted, control->after_jump);
        if (remaining > 2 * wanted)
            return system->time + wanted;
    }
    double steps = remaining / wanted;
    steps = ceil(fmax(steps - fmin(0.09 * steps, 0.5), remaining / longest) - 1e-6);
    return steps <= 1 ? stop : system->time + remaining / steps;
}

/* A step that was cut to meet a stop says little about a longer one. */
static double next_size(double planned, double step, double factor, double error, double growth)
{
    return fmin(fmax(factor * step, error < 0.5 ? planned : 0), growth * planned);
}

/* A PI controller: it stays calm where stability, not accuracy, limits the step. */
static void propose_after_success(Stepper *stepper, double longest, double step, double error,
                                  bool retried)
{
    double order = stepper->attempt.tableau->error_order;
    StepControl *control = &stepper->control;
    double planned = fmin(control->proposal, longest);
    error = fmax(error, 1e-6);
    if (follows_jump(stepper)) {
        control->after_jump =
            next_size(fmin(planned, control->after_jump), step,
                      pow(JUMP_ERROR / error, 1 / (error > JUMP_ERROR ? JUMP_ORDER : order)), error,
                      retried ? 1 : 3);
        /* In sound, a tension grows from nothing, so most of its relaxation is still to come. */
        double growth = stepper->attempt.system->spec->ultrasound.given ? 0.8 : 2.5;
        control->proposal = fmin(planned, growth * fmax(step, control->after_jump));
        return;
    }
    double factor = 0.9 * pow(error, -0.85 / order) * pow(control->last_error, 0.2 / order);
    if (stepper->tally.settling > 0 && !retried) /* part of this error is dying away */
        factor = fmax(factor, 1);
    control->proposal = next_size(planned, step, factor, error, retried ? 1 : 3);
    control->last_error = fmax(error, 1e-2);
}

/* An error at a jump says nothing about the steps that follow. */
static void propose_after_refusal(Stepper *stepper, double step, const Outcome *outcome)
{
    bool at_jump = follows_jump(stepper);
    double order = at_jump ? JUMP_ORDER : stepper->attempt.tableau->error_order;
    *(at_jump ? &stepper->control.after_jump : &stepper->control.proposal) =
        step * (outcome->completed ? fmax(0.1, 0.85 * pow(outcome->error, -1 / order)) : 0.25);
}

static bool report_stall(const Stepper *stepper, const Outcome *outcome, double step, Error *err)
{
    const System *system = stepper->attempt.system;
    char name[160];
    if (outcome->completed)
        (void)FAIL(err, "the step size has stalled at %.3g s at time %.9g s, on %s", step,
                   system->time, system_body_name(system, outcome->worst, name, sizeof name));
    else
        *err = outcome->why;
    blame_flat_cell(system, err);
    return false;
}

/* The error control holds the step far below what it was, or below what could reach a result. */
static bool is_crawling(const Stepper *stepper)
{
    const System *system = stepper->attempt.system;
    double interval = fmin(system->spec->time.end, system->spec->output.every);
    double least = fmax(1e-4 * stepper->control.longest, 1e-7 * interval);
    return stepper->control.proposal < fmin(least, longest_step(system));
}

static void accept(Stepper *stepper, double end)
{
    System *system = stepper->attempt.system;
    double step = end - system->time;
    StepControl *control = &stepper->control;
    attempt_keep(&stepper->attempt);
    control->piece_time = system->time + step / 2;
    control->last_step = step;
    control->longest = fmax(control->longest, step);
    stepper->tally.crawling = is_crawling(stepper) ? stepper->tally.crawling + 1 : 0;
    stepper->tally.steps++;
    stepper->tally.settling -= stepper->tally.settling > 0;
    system->time = end;
}

static bool advance(Stepper *stepper, double stop, double until, Error *err)
{
    Attempt *a = &stepper->attempt;
    double *proposal = &stepper->control.proposal, time = a->system->time;
    bool adaptive = a->tableau->error_order > 0;
    Outcome outcome, obstacle = {.completed = true};
    if (!adaptive || *proposal == 0)
        *proposal = a->system->spec->time.step;
    if (adaptive && isnan(*proposal)) {
        if (!attempt_gentle_step(a, proposal, err))
            return false;
        *proposal = fmin(*proposal, until - time);
    }
    MethodChoice *method = &stepper->control.method;
    double longest = longest_step(a->system);
    if (!method_review(method, a, stepper->altered, fmin(longest, a->system->spec->output.every),
                       proposal, err))
        return false;
    if (adaptive && !attempt_limit_approach(a, stop - time, proposal, err))
        return false;
    for (int tries = 0;; tries++) {
        *proposal = fmin(*proposal, method_longest_step(method));
        double end = next_end(stepper, longest, stop), step = end - time;
        chebyshev_init(&a->chebyshev, method_stages(method, step));
        attempt_step(a, end, &outcome);
        bool hopeless = stepper->tally.crawling > MOST_CRAWLING_STEPS ||
                        (end < stop && step < fmax(1e-9 * stepper->control.longest, 1e-14 * time));
        if (outcome.completed && outcome.error <= 1 && !hopeless) {
            if (adaptive)
                propose_after_success(stepper, longest, step, outcome.error, tries > 0);
            accept(stepper, end);
            return method_observe(method, a, &outcome, err);
        }
        attempt_undo(a);
        obstacle = outcome.completed && !obstacle.completed ? obstacle : outcome;
        if (hopeless || !adaptive || tries == MOST_REJECTIONS || !solver_is_sound(a->solver)) {
            *proposal = 0; /* a resumed run starts its search afresh */
            *method = (MethodChoice){0};
            stepper->tally.crawling = 0;
            stepper->evaluated = false;
            return report_stall(stepper, &obstacle, step, err);
        }
        stepper->tally.rejected++;
        if (!method_recheck(method, a, &outcome, err))
            return false;
        propose_after_refusal(stepper, step, &outcome);
    }
}

/* The share of each stepped body's nodes that are near another surface. */
static void measure_crowding(const Attempt *a, const double *gaps, double *crowding)
{
#pragma omp parallel for num_threads(a->threads) schedule(dynamic, 4)
    for (int k = 0; k < a->stepped_count; k++) {
        int b = a->stepped[k], nodes = a->system->bodies[b].mesh.node_count, near = 0;
        for (int i = 0; i < nodes; i++)
            near += isfinite(gaps[a->bodies[b].first + i]) != 0;
        crowding[b] = (double)near / nodes;
    }
}

/* Refines the meshes, and balances the ranks. */
static bool adapt_meshes(Stepper *stepper, Error *err)
{
    Attempt *a = &stepper->attempt;
    const double *gaps = solver_gaps(a->solver, err);
    bool *changed = calloc((size_t)a->system->body_count, sizeof *changed), altered = false;
    double *crowding = calloc((size_t)a->system->body_count, sizeof *crowding);
    bool ok =
        gaps && ranks_require(a->domain->world, (changed && crowding) || OUT_OF_MEMORY(err), err);
    if (ok)
        measure_crowding(a, gaps, crowding);
    ok = ok && system_adapt(a->domain, a->threads, gaps, changed, err);
    bool remeshed = ok && solver_remesh(a->solver, changed, crowding, &altered, err);
    stepper->tally.adapt_at = stepper->tally.steps + ADAPT_EVERY;
    stepper->evaluated &= !altered;
    ok = (!altered || attempt_remesh(a, changed, err)) && remeshed;
    free(changed);
    free(crowding);
    return ok;
}

/* New meshes need a new evaluation, and so does a jump: they share one where they can. */
static bool prepare_step(Stepper *stepper, double next_jump, Error *err)
{
    const System *system = stepper->attempt.system;
    bool jumps = is_at_jump(stepper, next_jump);
    bool due = stepper->evaluated &&
               (system->spec->numerics.refine.enabled || stepper->attempt.domain->world) &&
               system->body_count > 0 &&
               stepper->tally.steps + (jumps ? ADAPT_EVERY / 2 : 0) >= stepper->tally.adapt_at;
    if (due && !adapt_meshes(stepper, err))
        return false;
    stepper->altered = jumps || (due && !stepper->evaluated);
    if (jumps)
        cross_jump(stepper);
    bool recalled;
    if (!recall_far_bodies(stepper->attempt.domain, &recalled, err))
        return false;
    stepper->evaluated &= !recalled;
    return stepper->evaluated || evaluate_present(stepper, err);
}

static double next_stop(const Stepper *stepper, double jump, double until)
{
    const System *system = stepper->attempt.system;
    double stop = stepper->attempt.tableau->error_order > 0
                      ? fmin(jump, system_next_slackening(system, system->time))
                      : jump;
    return stop < until * (1 - 1e-12) ? stop : until;
}

bool stepper_step(Stepper *stepper, double until, Error *err)
{
    System *system = stepper->attempt.system;
    if (!(until > system->time))
        return true;
    scatter(stepper);
    double jump = system_next_jump(system, system->time);
    if (!sheared_cell_has_room(system, err) || !prepare_step(stepper, jump, err))
        return false;
    return attempt_anchor(&stepper->attempt, stepper->control.piece_time, err) &&
           advance(stepper, next_stop(stepper, jump, until), until, err);
}

const Vec3 *stepper_velocities(const Stepper *stepper)
{
    return stepper->attempt.domain->world ? stepper->gathered : stepper->attempt.velocities;
}

double stepper_piece_time(const Stepper *stepper)
{
    return stepper->control.piece_time;
}

int stepper_self_crossing(const Stepper *stepper)
{
    return apartness_self_crossing(&stepper->attempt.apart);
}

StepperCounts stepper_counts(const Stepper *stepper)
{
    return (StepperCounts){stepper->tally.steps, stepper->tally.rejected,
                           stepper->control.last_step};
}

bool stepper_save(const Stepper *stepper, Archive *archive, Error *err)
{
    const Attempt *a = &stepper->attempt;
    if (!solver_save(a->solver, archive, err))
        return false;
    return !archive ||
           (archive_put(archive, "stepper.values", FIELD_DOUBLE, &stepper->control, CONTROL_VALUES,
                        err) &&
            archive_put(archive, "stepper.counts", FIELD_INT64, &stepper->tally, TALLY_VALUES,
                        err) &&
            (!stepper->evaluated ||
             archive_put(archive, "stepper.velocities", FIELD_DOUBLE, stepper_velocities(stepper),
                         3 * (size_t)system_node_count(a->system), err)));
}
