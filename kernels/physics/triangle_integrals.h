/* The inner part of the local correction: the free-space kernels integrated in closed form over a
 * flat triangle with linear density, less the triangle's share of the point sum.
 *
 * One branch-free formula serves singular, nearly singular and regular targets, so SIMD lanes and
 * warps never diverge. Surface integrals are turned into edge integrals by the divergence theorem.
 * The target is the origin. This header follows near_fade.h. */

/* The edge from corner a to corner b = a + 1, with tau running from 0 to 1 along it. */
typedef struct {
    Real3 vector, outward; /* outward: unit, in the plane */
    real length, inverse_length;
    real offset;  /* r . outward */
    real start;   /* r_a . tangent */
    real height2; /* squared distance from the target to the edge's line */
    real opening; /* R_a R_b + r_a . r_b */
    real log;     /* integral of 1/R */
} TriangleEdge;

typedef struct {
    Real3 r[3], normal;
    real distance[3], inverse[3]; /* the inverse is 0 at the target itself */
    TriangleEdge edge[3];
    real area, inverse_twice_area, edge2;
    real fade;  /* of the closed form */
    real z;     /* r . normal */
    real omega; /* integral of z/R^3, the solid angle */
} TriangleView;

REAL_FUNCTION TriangleEdge view_edge(const TriangleView *t, int a, int b, Real3 vector)
{
    TriangleEdge e;
    real length2 = dot3(vector, vector);
    e.vector = vector;
    e.inverse_length = real_rsqrt(length2);
    e.length = length2 * e.inverse_length;
    Real3 tangent = scale3(e.inverse_length, vector);
    e.outward = cross3(tangent, t->normal);
    e.offset = dot3(t->r[a], e.outward);
    e.start = dot3(t->r[a], tangent);
    e.height2 = e.offset * e.offset + t->z * t->z;

    /* The second form of the opening avoids cancellation beside the edge. */
    real product = t->distance[a] * t->distance[b], inner = dot3(t->r[a], t->r[b]);
    real least = REAL(1e-14) * length2;
    real beside = length2 * e.height2 * real_reciprocal(real_max(product - inner, least));
    e.opening = real_max(real_if_less(inner, REAL(0), beside, product + inner), least);
    real around = t->distance[a] + t->distance[b] + e.length;
    e.log = real_log(REAL(0.5) * around * around * real_reciprocal(e.opening));
    return e;
}

/* r0 is corner 0 minus the target; e1 and e2 lead from it to the others. */
REAL_FUNCTION void view_triangle(TriangleView *t, Real3 r0, Real3 e1, Real3 e2, real core2)
{
    Real3 corner[3] = {r0, add3(r0, e1), add3(r0, e2)};
    Real3 centre = add_scaled3(r0, REAL(1.0 / 3), add3(e1, e2)), twice_area = cross3(e1, e2);
    t->edge2 = mean_square_edge(e1, e2);
    t->fade = near_fade(dot3(centre, centre), t->edge2).closed;

    real square = dot3(twice_area, twice_area);
    t->inverse_twice_area = real_rsqrt(square);
    t->area = REAL(0.5) * square * t->inverse_twice_area;
    t->normal = scale3(t->inverse_twice_area, twice_area);
    UNROLL
    for (int a = 0; a < 3; a++) {
        real r2 = dot3(corner[a], corner[a]);
        t->r[a] = corner[a];
        t->inverse[a] = inverse_distance(r2, core2);
        t->distance[a] = r2 * t->inverse[a];
    }

    /* A target on a corner lies in the plane exactly, and sees no solid angle. */
    real product = t->distance[0] * t->distance[1] * t->distance[2];
    real triple = real_if_less(REAL(0), product, dot3(r0, twice_area), REAL(0));
    real below = product + t->distance[0] * dot3(t->r[1], t->r[2]) +
                 t->distance[1] * dot3(t->r[2], t->r[0]) + t->distance[2] * dot3(t->r[0], t->r[1]);
    t->z = triple * t->inverse_twice_area;

    t->omega = REAL(2) * real_atan2(triple, real_if_less(REAL(0), product, below, REAL(0)));

    t->edge[0] = view_edge(t, 0, 1, e1);
    t->edge[1] = view_edge(t, 1, 2, sub3(e2, e1));
    t->edge[2] = view_edge(t, 2, 0, scale3(REAL(-1), e2));
}

/* Corner a's hat function is value + gradient . r. */
typedef struct {
    real value;
    Real3 gradient;
} Hat;

REAL_FUNCTION Hat corner_hat(const TriangleView *t, int a)
{
    const TriangleEdge *facing = &t->edge[(a + 1) % 3];
    real slope = facing->length * t->inverse_twice_area;
    Hat hat = {slope * facing->offset, scale3(-slope, facing->outward)};
    return hat;
}

/* The in-plane part of the integral of r/R^3. */
REAL_FUNCTION Real3 planar_field(const TriangleView *t)
{
    Real3 sum = scale3(-t->edge[0].log, t->edge[0].outward);
    sum = add_scaled3(sum, -t->edge[1].log, t->edge[1].outward);
    return add_scaled3(sum, -t->edge[2].log, t->edge[2].outward);
}

/* Integrals along an edge. */
typedef struct {
    real tau1, tau2; /* of tau/R and of tau^2/R */
    real distance;   /* of R */
} EdgeMoments;

REAL_FUNCTION EdgeMoments edge_moments(const TriangleView *t, int a)
{
    int b = (a + 1) % 3;
    const TriangleEdge *e = &t->edge[a];
    real rise = t->distance[b] - t->distance[a], spread = e->height2 * e->log;
    real ends = e->start * rise + e->length * t->distance[b];
    real tau1 = (rise - e->start * e->log) * e->inverse_length;
    real tau2 = (REAL(0.5) * (ends - spread) - e->start * (rise + e->length * tau1)) *
                (e->inverse_length * e->inverse_length);
    EdgeMoments moments = {tau1, tau2, REAL(0.5) * (ends + spread)};
    return moments;
}

/* The integral of f/R + r (r . f)/R^3. */
REAL_FUNCTION Real3 stokeslet_integral(const TriangleView *t, const Real3 f[3])
{
    Real3 u = real3(REAL(0), REAL(0), REAL(0)), planar_moment = u; /* integral of r/R */
    real potential = -t->z * t->omega;                             /* integral of 1/R */
    real outflow = REAL(0);                                        /* of outward . f/R */
    UNROLL
    for (int a = 0; a < 3; a++) {
        int b = (a + 1) % 3;
        const TriangleEdge *e = &t->edge[a];
        EdgeMoments m = edge_moments(t, a);
        Real3 change = sub3(f[b], f[a]);
        Real3 along = add_scaled3(scale3(e->log, f[a]), m.tau1, change);
        Real3 moment = add_scaled3(scale3(m.tau1, f[a]), m.tau2, change);
        u = add_scaled3(u, -(dot3(t->r[a], along) + dot3(e->vector, moment)), e->outward);
        outflow += dot3(e->outward, along);
        potential += e->offset * e->log;
        planar_moment = add_scaled3(planar_moment, m.distance, e->outward);
    }

    Real3 moment = add_scaled3(planar_moment, t->z * potential, t->normal);
    Real3 field = scale3(t->z, planar_field(t));
    real normal_part = -t->z * outflow;
    UNROLL
    for (int a = 0; a < 3; a++) {
        Hat hat = corner_hat(t, a);
        real single = hat.value * potential + dot3(hat.gradient, planar_moment);
        real solid = hat.value * t->omega + dot3(hat.gradient, field);
        u = add_scaled3(add_scaled3(u, REAL(2) * single, f[a]), dot3(moment, f[a]), hat.gradient);
        normal_part += t->z * potential * dot3(hat.gradient, f[a]) +
                       (t->z * solid - single) * dot3(t->normal, f[a]);
    }
    return add_scaled3(u, normal_part, t->normal);
}

REAL_FUNCTION Real3 stokeslet_correction(const TriangleView *t, const Real3 f[3])
{
    Real3 share = real3(REAL(0), REAL(0), REAL(0));
    UNROLL
    for (int a = 0; a < 3; a++)
        share = add_stokeslet(share, stokeslet_radial(t->inverse[a]), t->r[a], f[a]);
    return scale3(t->fade, add_scaled3(stokeslet_integral(t, f), REAL(-1.0 / 3) * t->area, share));
}

/* The same as the matrices that multiply the three corners' densities. That costs more, and pays
 * where they are kept for many densities. */
REAL_FUNCTION void stokeslet_blocks(const TriangleView *t, Real6 blocks[3])
{
    EdgeMoments m[3] = {edge_moments(t, 0), edge_moments(t, 1), edge_moments(t, 2)};
    Real3 planar_moment = real3(REAL(0), REAL(0), REAL(0));
    real potential = -t->z * t->omega, share = REAL(-1.0 / 3) * t->area;
    UNROLL
    for (int a = 0; a < 3; a++) {
        potential += t->edge[a].offset * t->edge[a].log;
        planar_moment = add_scaled3(planar_moment, m[a].distance, t->edge[a].outward);
    }
    Real3 moment = add_scaled3(planar_moment, t->z * potential, t->normal);
    Real3 field = scale3(t->z, planar_field(t));
    UNROLL
    for (int a = 0; a < 3; a++) {
        int c = (a + 2) % 3;
        const TriangleEdge *leaving = &t->edge[a], *arriving = &t->edge[c];
        Hat hat = corner_hat(t, a);
        real single = hat.value * potential + dot3(hat.gradient, planar_moment);
        real solid = hat.value * t->omega + dot3(hat.gradient, field);
        real after = leaving->log - m[a].tau1, before = m[c].tau1; /* integrals of hat/R */
        Real3 p = add_scaled3(scale3(-after, t->r[a]), m[a].tau2 - m[a].tau1, leaving->vector);
        Real3 q = add_scaled3(scale3(-before, t->r[c]), -m[c].tau2, arriving->vector);
        Real3 w =
            add_scaled3(add_scaled3(scale3(potential, hat.gradient), -after, leaving->outward),
                        -before, arriving->outward);
        w = add_scaled3(scale3(t->z, w), t->z * solid - single, t->normal);
        Real6 exact = add_outer6(diagonal6(REAL(2) * single), leaving->outward, p);
        exact = add_outer6(add_outer6(exact, arriving->outward, q), hat.gradient, moment);
        Radial point = stokeslet_radial(t->inverse[a]),
               part = {share * point.first, share * point.second};
        blocks[a] =
            scale6(t->fade, add_stokeslet_matrix(add_outer6(exact, t->normal, w), part, t->r[a]));
    }
}

/* The integrals of hat r/R^3 along one edge, for the hats of its start and of its end. */
typedef struct {
    Real3 start, end;
} EdgeField;

REAL_FUNCTION EdgeField edge_field(const TriangleView *t, int a)
{
    int b = (a + 1) % 3;
    const TriangleEdge *e = &t->edge[a];
    real ratio = e->length * real_reciprocal(e->opening);
    real both = (ratio * (t->distance[a] + t->distance[b]) - e->log) *
                (e->inverse_length * e->inverse_length);
    EdgeField field = {add_scaled3(scale3(ratio * t->inverse[a], t->r[a]), both, e->vector),
                       add_scaled3(scale3(ratio * t->inverse[b], t->r[b]), -both, e->vector)};
    return field;
}

/* The integral of hat T n, for corner a. `arriving` and `leaving` are the fields of its edges. */
REAL_FUNCTION Real6 stresslet_integral(const TriangleView *t, int a, Real3 arriving, Real3 leaving)
{
    Hat hat = corner_hat(t, a);
    Real3 n = t->normal, field = planar_field(t);
    Real3 before = t->edge[(a + 2) % 3].outward, after = t->edge[a].outward;
    real solid = hat.value * t->omega + t->z * dot3(hat.gradient, field);

    /* Three times the integral of hat z r r/R^5. Its in-plane columns come from the edges; the
     * normal column follows from symmetry and from the trace, which is the solid angle. */
    Real3 p = scale3(-t->z, arriving), q = scale3(-t->z, leaving);
    Real3 w = add_scaled3(scale3(t->z, field), t->z * t->omega, n);
    Real6 x =
        add_outer6(add_outer6(add_outer6(diagonal6(solid), p, before), q, after), w, hat.gradient);
    Real3 column = add_scaled3(add_scaled3(scale3(dot3(n, p), before), dot3(n, q), after),
                               t->z * t->omega, hat.gradient);
    column = add_scaled3(column, REAL(3) * solid - (x.xx + x.yy + x.zz), n);
    return scale6(REAL(-2), add_outer6(x, column, n));
}

/* The matrices that multiply the three corners' velocities. */
REAL_FUNCTION void stresslet_correction(const TriangleView *t, Real6 blocks[3])
{
    EdgeField fields[3] = {edge_field(t, 0), edge_field(t, 1), edge_field(t, 2)};
    real weight = REAL(-1.0 / 3) * t->area * t->z;
    UNROLL
    for (int a = 0; a < 3; a++) {
        Real6 exact = stresslet_integral(t, a, fields[(a + 2) % 3].end, fields[a].start);
        Real3 share = scale3(weight * stresslet_radial(t->inverse[a]).second, t->r[a]);
        blocks[a] = scale6(t->fade, add_outer6(exact, share, t->r[a]));
    }
}
