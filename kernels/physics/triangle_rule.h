/* The outer part of the local correction: a triangle's integral by Gauss's rule, less its share of
 * the point sum. The rule has degree 3, and three of its six points are the corners, which that
 * share needs anyway. The target is the origin. This header follows near_fade.h. */

/* The point that faces a corner has the weight RULE_SIDE on each of the other two. It lies at
 * RULE_SIDE times (the sum of the corners, less RULE_PULL times that corner). */
#ifndef RULE_SIDE
#define RULE_SIDE 0.4527525231651947 /* (9 + sqrt(21))/30 */
#define RULE_PULL (3 - 1 / RULE_SIDE)
#define RULE_WEIGHT (1 / (24 * RULE_SIDE - 36 * RULE_SIDE * RULE_SIDE))
#endif

typedef struct {
    Real3 r[3], sum; /* the corners */
    real edge2;
    Fade fade;
} TriangleGlance;

/* r0 is corner 0 minus the target; e1 and e2 lead from it to the others. */
REAL_FUNCTION void glance_at(TriangleGlance *t, Real3 r0, Real3 e1, Real3 e2, real edge2)
{
    t->r[0] = r0;
    t->r[1] = add3(r0, e1);
    t->r[2] = add3(r0, e2);
    t->sum = add3(add3(r0, t->r[1]), t->r[2]);
    t->edge2 = edge2;
    t->fade = near_fade(REAL(1.0 / 9) * dot3(t->sum, t->sum), edge2);
}

/* The floor only keeps a number finite where its weight is zero. */
REAL_FUNCTION real inverse_length(const TriangleGlance *t, Real3 r)
{
    return real_rsqrt(r.x * r.x + (r.y * r.y + (r.z * r.z + REAL(1e-12) * t->edge2)));
}

REAL_FUNCTION Real3 facing_corner(Real3 sum, Real3 corner)
{
    return add_scaled3(sum, REAL(-RULE_PULL), corner);
}

/* The weights of an inner point and of a corner, for a triangle of unit area. */
typedef struct {
    real inner, corner;
} RuleWeights;

REAL_FUNCTION RuleWeights stokeslet_weights(const TriangleGlance *t)
{
    real inner = REAL(RULE_WEIGHT) * t->fade.rule;
    RuleWeights weights = {inner, REAL(-1.0 / 3) * t->fade.excess - inner};
    return weights;
}

REAL_FUNCTION Radial weighted_stokeslet(const TriangleGlance *t, Real3 r, real weight)
{
    real inverse = inverse_length(t, r), first = weight * inverse;
    Radial g = {first, first * (inverse * inverse)};
    return g;
}

/* The correction over the triangle's area. RULE_SIDE cancels between the kernel and the density. */
REAL_FUNCTION Real3 stokeslet_rule(const TriangleGlance *t, const Real3 f[3])
{
    Real3 all = add3(add3(f[0], f[1]), f[2]), inner = real3(-REAL(0), -REAL(0), -REAL(0)),
          corners = inner;
    UNROLL
    for (int a = 0; a < 3; a++) {
        Real3 r = facing_corner(t->sum, t->r[a]);
        corners =
            add_stokeslet(corners, stokeslet_radial(inverse_length(t, t->r[a])), t->r[a], f[a]);
        inner = add_stokeslet(inner, stokeslet_radial(inverse_length(t, r)), r,
                              facing_corner(all, f[a]));
    }
    RuleWeights weights = stokeslet_weights(t);
    return add_scaled3(scale3(weights.inner, inner), weights.corner, corners);
}

/* The matrices that multiply the corners' densities, from those of the inner points. */
REAL_FUNCTION void share_out(Real6 blocks[3])
{
    Real6 all = add_scaled6(add_scaled6(blocks[0], REAL(1), blocks[1]), REAL(1), blocks[2]);
    UNROLL
    for (int a = 0; a < 3; a++)
        blocks[a] = add_scaled6(all, REAL(-RULE_PULL), blocks[a]);
}

REAL_FUNCTION void stokeslet_rule_blocks(const TriangleGlance *t, real area, Real6 blocks[3])
{
    RuleWeights weights = stokeslet_weights(t);
    UNROLL
    for (int a = 0; a < 3; a++) {
        Real3 r = facing_corner(t->sum, t->r[a]);
        blocks[a] = add_stokeslet_matrix(diagonal6(REAL(0)),
                                         weighted_stokeslet(t, r, area * weights.inner), r);
    }
    share_out(blocks);
    UNROLL
    for (int a = 0; a < 3; a++)
        blocks[a] = add_stokeslet_matrix(
            blocks[a], weighted_stokeslet(t, t->r[a], area * weights.corner), t->r[a]);
}

/* weight/r^5 times r */
REAL_FUNCTION Real3 stresslet_arm(const TriangleGlance *t, Real3 r, real weight)
{
    real inverse = inverse_length(t, r), square = inverse * inverse;
    return scale3(((weight * inverse) * square) * square, r);
}

REAL_FUNCTION void stresslet_rule_blocks(const TriangleGlance *t, Real6 blocks[3])
{
    Real3 twice_area = cross3(sub3(t->r[1], t->r[0]), sub3(t->r[2], t->r[0]));
    real weight = REAL(3 * RULE_WEIGHT) * t->fade.rule * dot3(t->r[0], twice_area);
    UNROLL
    for (int a = 0; a < 3; a++) {
        Real3 r = facing_corner(t->sum, t->r[a]);
        blocks[a] = outer6(stresslet_arm(t, r, REAL(-1 / (RULE_SIDE * RULE_SIDE)) * weight), r);
    }
    share_out(blocks);
    UNROLL
    for (int a = 0; a < 3; a++)
        blocks[a] = add_outer6(blocks[a], stresslet_arm(t, t->r[a], weight), t->r[a]);
}

/* Subtraction. For each run, the defect is the exact double layer of a constant density, less the
 * body's free-space point sum and the run's corrections. It multiplies the velocity near the
 * target: a mean over the run's corners, weighted by their nearness, over its sum plus
 * NEARNESS_FLOOR. That is the target's own velocity on its own surface, and fades away as the run
 * does. */
#ifndef NEARNESS_FLOOR
#define NEARNESS_FLOOR 0.01
#endif

REAL_FUNCTION real corner_nearness(const TriangleGlance *t, real area, int a)
{
    real closeness = real_reciprocal(dot3(t->r[a], t->r[a]) + REAL(1e-5) * t->edge2);
    return (t->fade.closed + t->fade.rule) * area * t->edge2 * closeness * closeness;
}

/* The multiple of the identity that is the exact double layer of a constant density. */
REAL_FUNCTION scalar exact_double_layer(bool own, bool on_surface)
{
    return !own ? (scalar)0 : on_surface ? (scalar)(-4 * PI) : (scalar)(-8 * PI);
}
