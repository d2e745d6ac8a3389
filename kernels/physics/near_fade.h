/* The local correction replaces a near triangle's share of the point sum by its integral. This says
 * how much of the integral is taken in closed form (triangle_integrals.h), and how much by Gauss's
 * rule (triangle_rule.h). See real3.h for what must come before this header. */

/* Distances are from the triangle's centre, in its root-mean-square edges. No corner lies beyond
 * 0.82. From NEAR_INNER on, the closed form gives way to the rule by CLOSE_OUTER, and the whole
 * correction fades by NEAR_OUTER, so that velocities are smooth functions of the positions. */
#ifndef NEAR_OUTER
#define NEAR_INNER 0.85
#define NEAR_OUTER 2.25
#define CLOSE_OUTER 1.1
#endif

REAL_FUNCTION real mean_square_edge(Real3 e1, Real3 e2)
{
    return REAL(2.0 / 3) * (dot3(e1, e1) + dot3(e2, e2) - dot3(e1, e2));
}

/* Where the correction has faded, the point sum overshoots the Stokeslet's integral by an error of
 * first order: on a plane, 0.041 edges times the integral of G around a circle of unit radius.
 * Taking a little more of the share away, in a smooth ring, cancels it. A sixth is left standing
 * against the error of second order, which has the other sign (docs/method.md). */
typedef struct {
    real closed, rule, excess;
} Fade;

REAL_FUNCTION real ramp_down(real x, double inner, double outer)
{
    real t = REAL(outer / (outer - inner)) - x * REAL(1 / (outer - inner));
    return real_min(real_max(t, REAL(0)), REAL(1));
}

REAL_FUNCTION real smooth_step(real t)
{
    return t * t * t * (REAL(10) + t * (REAL(6) * t - REAL(15)));
}

REAL_FUNCTION Fade near_fade(real distance2, real edge2)
{
    const double excess = 0.034;
    real distance = distance2 * real_rsqrt(real_max(distance2, REAL(0.1) * edge2) * edge2);
    real t = ramp_down(distance, NEAR_INNER, NEAR_OUTER), ring = t - t * t, whole = smooth_step(t);
    real closed = smooth_step(ramp_down(distance, NEAR_INNER, CLOSE_OUTER));
    Fade fade = {closed, whole - closed,
                 REAL(30 * excess / (NEAR_OUTER - NEAR_INNER)) * ring * ring};
    return fade;
}
