/* The Stokeslet and the stresslet: whole, and Ewald's real-space and Fourier parts.
 * r is source minus target. See real3.h for what must come before this header. */

/* 1/r, or zero for a pair that counts as one point. */
REAL_FUNCTION real inverse_distance(real r2, real core2)
{
    return real_if_less(core2, r2, real_rsqrt(r2), REAL(0));
}

/* The two smooth radial functions that Ewald's real-space part takes from the free-space kernel.
 * Lengths are in SumPlan.unit, which puts the cutoff at r^2 = 2. */
typedef struct {
    real first, second;
} Radial;

/* For `count` distances at once, so that their chains of multiplications overlap. */
REAL_FUNCTION void radials_at(const scalar (*coefficients)[2], int degree, int count,
                              const real *r2, Radial *values)
{
    UNROLL
    for (int k = 0; k < count; k++) {
        values[k].first = REAL(coefficients[degree][0]);
        values[k].second = REAL(coefficients[degree][1]);
    }
    UNROLL
    for (int d = degree - 1; d >= 0; d--) {
        UNROLL
        for (int k = 0; k < count; k++) {
            values[k].first = values[k].first * (r2[k] - REAL(1)) + REAL(coefficients[d][0]);
            values[k].second = values[k].second * (r2[k] - REAL(1)) + REAL(coefficients[d][1]);
        }
    }
}

REAL_FUNCTION Radial radial_at(const scalar (*coefficients)[2], int degree, real r2)
{
    Radial value;
    radials_at(coefficients, degree, 1, &r2, &value);
    return value;
}

REAL_FUNCTION Radial within_cutoff(Radial value, real r2)
{
    Radial kept = {real_if_less(r2, REAL(2), value.first, REAL(0)),
                   real_if_less(r2, REAL(2), value.second, REAL(0))};
    return kept;
}

/* G = first delta + second r r */
REAL_FUNCTION Radial stokeslet_radial(real inverse)
{
    Radial whole = {inverse, inverse * inverse * inverse};
    return whole;
}

/* T = first (delta r + its two permutations) + second r r r */
REAL_FUNCTION Radial stresslet_radial(real inverse)
{
    real square = inverse * inverse;
    Radial whole = {REAL(0), (REAL(-6) * inverse) * (square * square)};
    return whole;
}

REAL_FUNCTION Radial real_space_part(Radial whole, Radial smooth, real r2)
{
    Radial rest = {whole.first - smooth.first, whole.second - smooth.second};
    return within_cutoff(rest, r2);
}

/* u + G f */
REAL_FUNCTION Real3 add_stokeslet(Real3 u, Radial g, Real3 r, Real3 f)
{
    return add_scaled3(add_scaled3(u, g.first, f), g.second * dot3(r, f), r);
}

/* m + G */
REAL_FUNCTION Real6 add_stokeslet_matrix(Real6 m, Radial g, Real3 r)
{
    m.xx += g.first;
    m.yy += g.first;
    m.zz += g.first;
    return add_outer6(m, scale3(g.second, r), r);
}

/* u + v T m, with vm = v . m */
REAL_FUNCTION Real3 add_stresslet(Real3 u, Radial t, Real3 r, Real3 v, Real3 m, real vm)
{
    real rv = dot3(r, v), rm = dot3(r, m);
    u = add_scaled3(u, t.second * rv * rm + t.first * vm, r);
    return add_scaled3(add_scaled3(u, t.first * rm, v), t.first * rv, m);
}

/* sum + T m in free space: the matrix that multiplies a node's velocity. */
REAL_FUNCTION Real6 add_stresslet_matrix(Real6 sum, Real3 r, Real3 m, real core2)
{
    Radial t = stresslet_radial(inverse_distance(dot3(r, r), core2));
    return add_outer6(sum, scale3(t.second * dot3(r, m), r), r);
}

/* The Stokeslet's transform, for the real or the imaginary part of one mode; `weight` is
 * SumPlan.weights'. */
REAL_FUNCTION Real3 stokeslet_mode(Real3 k, real inverse_k2, real weight, Real3 f)
{
    return scale3(weight, add_scaled3(f, -inverse_k2 * dot3(k, f), k));
}

/* The stresslet's transform, less its factor -i, for s = the symmetric part of v m. */
REAL_FUNCTION Real3 stresslet_mode(Real3 k, real inverse_k2, real weight, Real6 s)
{
    Real3 sk = scale3(REAL(2), times6(s, k));
    return scale3(weight, add_scaled3(sk, s.xx + s.yy + s.zz - inverse_k2 * dot3(k, sk), k));
}

REAL_FUNCTION Real6 symmetric_product(Real3 v, Real3 m)
{
    return scale6(REAL(0.5), add_outer6(add_outer6(diagonal6(REAL(0)), v, m), m, v));
}
