#include "host/time/stiffness.h"

#include "host/time/chebyshev.h"
#include "host/time/limits.h"

/* A step is idle if it changes no shape by more than so many gentle steps do, or if it rings. */
static const double IDLE = 3, GROWING = 1.7;
static const double CONTACT = 0.15; /* of the case's size: a film is thinner */
/* Of the step times the fastest rate: below it, stability does not hold the exponential method. */
static const double STABLE = 2.4;
static const double SAFETY = 1.15, PROBE_SIZE = 5e-4;
/* Of a failed takeover, by each step that is not idle: the next contact may be a stiffer one. */
static const double FORGIVEN = 1.0 / 64;
enum { IDLE_STEPS = 5, TRIAL_STEPS = 8, MEASURE_EVERY = 25, RETURN_EVERY = 200, MOST_PROBES = 15 };

/* It depends on the node's number within its body, and so not on the ranks. */
static void fill_with_noise(Attempt *a)
{
    for (const int *b = a->stepped; b < a->stepped + a->stepped_count; b++) {
        const Body *body = &a->system->bodies[*b];
        uint64_t state = (uint64_t)*b;
        double *values = &a->increment[a->bodies[*b].first].x;
        for (int i = 0; i < 3 * body->mesh.node_count; i++) {
            state = state * 6364136223846793005U + 1442695040888963407U;
            values[i] = body->spec->rigid ? 0 : (double)(state >> 40) / (1 << 23) - 1;
        }
    }
}

static bool find_largest(const Attempt *a, double *largest, Error *err)
{
    double least = 0;
    for (int i = 0; i < a->node_count; i++)
        least = fmin(least, -dot(a->increment[i], a->increment[i]));
    bool ok = ranks_least(a->domain->world, &least, 1, err);
    *largest = sqrt(-least);
    return ok;
}

/* By the power method, from the displacement in `increment`. The largest entry measures it, since
 * the fastest mode may be one contact among thousands of bodies. Gives 0 if the solver refuses. */
static bool find_fastest(Attempt *a, double *fastest, Error *err)
{
    double size = PROBE_SIZE * a->system->size, largest, before = 0;
    if (!find_largest(a, &largest, err))
        return false;
    *fastest = 0;
    for (int probe = 0; probe < MOST_PROBES && largest > 0 && isfinite(largest); probe++) {
        for (int i = 0; i < a->node_count; i++)
            a->increment[i] = scale(size / largest, a->increment[i]);
        if (!attempt_probe(a, err))
            return solver_is_sound(a->solver);
        if (!find_largest(a, &largest, err))
            return false;
        *fastest = SAFETY * fmax(largest, before) / size;
        if (probe >= 3 && fabs(largest - before) < 0.03 * largest)
            break;
        before = largest;
    }
    return true;
}

static bool measure(MethodChoice *choice, Attempt *a, Error *err)
{
    choice->measured_at = choice->steps;
    fill_with_noise(a);
    return find_fastest(a, &choice->fastest, err);
}

/* The exponential method's steps would have shortened as the system stiffened. */
static bool pays(const MethodChoice *choice, double step)
{
    step = fmin(step, method_longest_step(choice));
    double rival = choice->exponential_step * fmin(1, choice->first_fastest / choice->fastest);
    return choice->fastest > 0 && (method_stages(choice, step) + 0.5) / step < 3 / rival;
}

static void give_way(MethodChoice *choice, bool failed, double *step)
{
    *step = fmin(*step, failed ? choice->exponential_step : 2 * choice->exponential_step);
    *choice = (MethodChoice){.failures = failed ? fmin(choice->failures + 1, 7) : 0};
}

static bool find_contact(Attempt *a, bool *found, Error *err)
{
    const System *system = a->system;
    const double *gaps = solver_gaps(a->solver, err);
    double near = fmax(system->spec->repulsion.range, CONTACT * system->size);
    *found = false;
    for (int i = 0; gaps && i < a->node_count; i++)
        *found |= gaps[i] < near;
    return gaps && ranks_any(a->domain->world, found, err);
}

static bool find_idle(const MethodChoice *choice, const Attempt *a, double longest, double step,
                      bool *idle, Error *err)
{
    *idle = step < longest / 3;
    if (!*idle || choice->rings != 0)
        return true;
    double gentle;
    if (!attempt_gentle_step(a, &gentle, err))
        return false;
    *idle = step < IDLE * gentle;
    return true;
}

/* Steps that grow are not held by stability. Each takeover that fails doubles the wait for the
 * next.
 */
static bool consider_takeover(MethodChoice *choice, Attempt *a, double longest, double *step,
                              Error *err)
{
    bool idle;
    if (!find_idle(choice, a, longest, *step, &idle, err))
        return false;
    if (*step > GROWING * choice->exponential_step)
        choice->steps = 0;
    choice->steps = idle ? choice->steps + 1 : 0;
    if (choice->steps == 0)
        choice->failures = fmax(choice->failures - FORGIVEN, 0);
    choice->exponential_step = choice->steps > 1 ? fmin(choice->exponential_step, *step) : *step;
    if (choice->steps < IDLE_STEPS * exp2(choice->failures))
        return true;
    choice->steps = 0;
    bool touching;
    if (!find_contact(a, &touching, err))
        return false;
    if (!touching)
        return true;
    if (!measure(choice, a, err))
        return false;
    choice->first_fastest = choice->fastest;
    if (*step * choice->fastest < STABLE || !pays(choice, longest))
        give_way(choice, true, step);
    return true;
}

bool method_review(MethodChoice *choice, Attempt *a, bool altered, double longest, double *step,
                   Error *err)
{
    if (a->system->spec->time.integrator != INTEGRATOR_AUTO) {
        *choice = (MethodChoice){0}; /* which a resumed run may have brought */
        return true;
    }
    if (choice->fastest == 0)
        return consider_takeover(choice, a, longest, step, err);
    choice->steps++;
    if ((altered || choice->steps >= choice->measured_at + MEASURE_EVERY) &&
        !measure(choice, a, err))
        return false;
    if (choice->steps >= RETURN_EVERY || choice->fastest < choice->first_fastest / 2)
        give_way(choice, false, step);
    else if (choice->steps >= TRIAL_STEPS && !pays(choice, fmin(1.5 * *step, longest)))
        give_way(choice, choice->steps < 2 * TRIAL_STEPS, step);
    return true;
}

/* Whether the step has turned around most of the rate at which the body changes its shape. */
static bool is_reversed(const Attempt *a, int b)
{
    int count = a->system->bodies[b].mesh.node_count;
    const Vec3 *before = a->rates[0] + a->bodies[b].first,
               *after = a->rates[a->tableau->stages] + a->bodies[b].first;
    Vec3 drift = mean_of(before, count);
    double square = 0, product = 0;
    for (int i = 0; i < count; i++) {
        square += dot(sub(before[i], drift), sub(before[i], drift));
        product += dot(sub(before[i], drift), after[i]);
    }
    return product < -square / 2;
}

/* At the limit of stability a mode changes its sign with each step. It has the amplitude that the
 * tolerance allows, and rates that can pass for a fast change of shape. */
bool method_observe(MethodChoice *choice, const Attempt *a, const Outcome *outcome, Error *err)
{
    if (a->system->spec->time.integrator != INTEGRATOR_AUTO || choice->fastest > 0)
        return true;
    int b = outcome->worst;
    bool rings =
        a->stepped_count > 0 && body_is_stepped(&a->system->bodies[b]) && is_reversed(a, b);
    bool ok = ranks_any(a->domain->world, &rings, err);
    choice->rings = rings;
    return ok;
}

/* An unstable mode stands out in the error estimate, which a completed try leaves behind. */
bool method_recheck(MethodChoice *choice, Attempt *a, const Outcome *outcome, Error *err)
{
    if (choice->fastest == 0 || (outcome->completed && outcome->error < 3))
        return true;
    if (!outcome->completed)
        fill_with_noise(a);
    double found;
    if (!find_fastest(a, &found, err))
        return false;
    choice->fastest = fmax(1.1 * choice->fastest, found);
    return true;
}

double method_longest_step(const MethodChoice *choice)
{
    return choice->fastest > 0 ? chebyshev_reach(MOST_CHEBYSHEV_STAGES - 3) / choice->fastest
                               : INFINITY;
}

int method_stages(const MethodChoice *choice, double step)
{
    return choice->fastest > 0 ? chebyshev_stages(step * choice->fastest) : 0;
}
