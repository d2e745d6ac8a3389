/* Whether a step has kept the surfaces apart. What takes an Error is collective. */
#ifndef VCO_TIME_APART_H
#define VCO_TIME_APART_H

#include "host/stokes/solver.h"

/* For each of the system's bodies. */
typedef struct {
    Solver *solver;
    Clearance *at_start, *at_end;
} Apartness;

bool apartness_init(Apartness *apart, Solver *solver, Error *err);
void apartness_release(Apartness *apart);

/* Takes the solver's last evaluation as the state that steps start from. */
bool apartness_begin(Apartness *apart, Error *err);

/* For the last evaluation: no surface crosses another or newly crosses itself, and none has
 * newly come within the least allowed gap of another. If not, the error names the bodies. */
bool apartness_holds(Apartness *apart, Error *err);

/* Makes the state that apartness_holds last judged the one that steps start from. */
void apartness_keep(Apartness *apart);

/* If the bodies' present meshes overlap, says so in the error. It needs no evaluation. */
void blame_overlap(const Domain *domain, Error *err);

/* What would keep the body from passing through itself, beside more triangles. */
static inline const char *remedy_for_folds(const Body *body)
{
    return is_fluid_surface(body) ? "a higher tension" : "a membrane that resists bending";
}

/* The first body that passes through itself at the start, or -1. */
int apartness_self_crossing(const Apartness *apart);

#endif
