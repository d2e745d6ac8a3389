#include "host/time/apart.h"

#include "host/geometry/gap.h"

#include <stdlib.h>

bool apartness_init(Apartness *apart, Solver *solver, Error *err)
{
    const Domain *domain = solver_domain(solver);
    size_t count = (size_t)domain->system->body_count + 1;
    *apart =
        (Apartness){solver, calloc(count, sizeof(Clearance)), calloc(count, sizeof(Clearance))};
    return ranks_require(domain->world, (apart->at_start && apart->at_end) || OUT_OF_MEMORY(err),
                         err);
}

void apartness_release(Apartness *apart)
{
    free(apart->at_start);
    free(apart->at_end);
}

bool apartness_begin(Apartness *apart, Error *err)
{
    return solver_clearances(apart->solver, apart->at_start, err);
}

void apartness_keep(Apartness *apart)
{
    Clearance *old = apart->at_start;
    apart->at_start = apart->at_end;
    apart->at_end = old;
}

/* Nothing repels two walls. */
static const char *remedy_for(const System *system, Gap gap)
{
    bool walls = body_is_wall(&system->bodies[gap.bodies[0]]) &&
                 body_is_wall(&system->bodies[gap.bodies[1]]);
    return walls || !system->spec->repulsion.enabled
               ? ""
               : "; a higher repulsion.strength keeps wider gaps";
}

/* By an exact search of what this rank holds, which also finds the other body of the pair. */
static bool is_wider_than(const System *system, double limit, Error *err)
{
    Gap gap;
    char first[160], second[160];
    if (!system_least_gap(system, limit + 1e-9 * system->size, &gap, err))
        return false;
    return gap.distance > limit ||
           FAIL(err, "%s and %s cannot be kept apart at time %.9g s%s",
                system_body_name(system, gap.bodies[0], first, sizeof first),
                system_body_name(system, gap.bodies[1], second, sizeof second), system->time,
                remedy_for(system, gap));
}

void blame_overlap(const Domain *domain, Error *err)
{
    (void)ranks_verdict(domain->world, is_wider_than(domain->system, 0, err), err);
}

bool apartness_holds(Apartness *apart, Error *err)
{
    const Domain *domain = solver_domain(apart->solver);
    const System *system = domain->system;
    char name[160];
    if (!solver_clearances(apart->solver, apart->at_end, err))
        return false;
    for (int b = 0; b < system->body_count; b++) {
        Clearance before = apart->at_start[b], now = apart->at_end[b];
        if (now.from_itself < 0 && before.from_itself >= 0)
            return FAIL(
                err,
                "%s cannot be kept from passing through itself at time %.9g s; give it more "
                "triangles, %s, or a stronger repulsion",
                system_body_name(system, b, name, sizeof name), system->time,
                remedy_for_folds(&system->bodies[b]));
        double least = least_allowed_gap(system->spec);
        if (now.from_others < 0 ||
            (now.from_others < before.from_others && before.from_others >= least))
            return ranks_verdict(domain->world,
                                 is_wider_than(system, fmax(now.from_others, 0) * (1 + 1e-6), err),
                                 err) &&
                   FAIL(err, "%s cannot be kept apart from another surface at time %.9g s",
                        system_body_name(system, b, name, sizeof name), system->time);
    }
    return true;
}

int apartness_self_crossing(const Apartness *apart)
{
    for (int b = 0; b < solver_domain(apart->solver)->system->body_count; b++)
        if (apart->at_start[b].from_itself < 0)
            return b;
    return -1;
}
