/* Which method the `auto` integrator uses.
 *
 * The exponential method knows only each body's own stiffness. Where a contact or a thin film holds
 * its steps far below what the motion needs, Chebyshev's method takes over for as long as it needs
 * fewer evaluations. What takes an Error is collective. */
#ifndef VCO_TIME_STIFFNESS_H
#define VCO_TIME_STIFFNESS_H

#include "host/time/attempt.h"

/* Start it as zero. It is saved as an array, so later versions may only append to it. */
typedef struct {
    double fastest;       /* rate of decay in the whole system; 0 while the method is exponential */
    double first_fastest; /* when Chebyshev's method took over */
    double exponential_step; /* likewise, or else the shortest of the idle ones so far */
    double steps;            /* with Chebyshev's method, or else idle ones in a row */
    double measured_at;      /* the count of those steps when `fastest` was found */
    double failures;         /* recent takeovers in a row that did not pay */
    double rings; /* 1 if the last step only swung the body that set its length back and forth */
} MethodChoice;

/* After attempt_anchor: reviews the choice, and may change the `step` that is proposed. Steps are
 * no longer than `longest`. `altered` says that meshes or tensions have changed since the last one.
 */
bool method_review(MethodChoice *choice, Attempt *attempt, bool altered, double longest,
                   double *step, Error *err);

/* After a step was accepted. */
bool method_observe(MethodChoice *choice, const Attempt *attempt, const Outcome *outcome,
                    Error *err);

/* After a try was refused, which may be because the system has become stiffer. */
bool method_recheck(MethodChoice *choice, Attempt *attempt, const Outcome *outcome, Error *err);

/* The longest step that the method can take, and the stages for one. 0 means the exponential
 * method. */
double method_longest_step(const MethodChoice *choice);
int method_stages(const MethodChoice *choice, double step);

#endif
