/* Vectors and symmetric matrices of `real`.
 *
 * This header, green.h and those of the local correction are written for any arithmetic type: float
 * or double on a GPU, a SIMD vector of either on a CPU. They have no include guards, so that C++
 * can include them in one namespace for each type. Before them, in this order, define:
 *
 *   real, scalar             the type, and the type of one of its lanes
 *   REAL(c)                  a constant or a scalar as a real
 *   REAL_FUNCTION            the qualifiers of a function
 *   UNROLL                   a pragma that unrolls the loop after it
 *   real_if_less(a, b, x, y) a < b ? x : y
 *   real_max, real_min, real_rsqrt, real_reciprocal, real_log
 *   real_atan2(y, x)         zero at the origin
 */

typedef struct {
    real x, y, z;
} Real3;

typedef struct {
    real xx, yy, zz, xy, xz, yz;
} Real6;

REAL_FUNCTION Real3 real3(real x, real y, real z)
{
    Real3 v = {x, y, z};
    return v;
}

REAL_FUNCTION Real3 add3(Real3 a, Real3 b)
{
    return real3(a.x + b.x, a.y + b.y, a.z + b.z);
}

REAL_FUNCTION Real3 sub3(Real3 a, Real3 b)
{
    return real3(a.x - b.x, a.y - b.y, a.z - b.z);
}

REAL_FUNCTION Real3 scale3(real s, Real3 a)
{
    return real3(s * a.x, s * a.y, s * a.z);
}

/* a + s b */
REAL_FUNCTION Real3 add_scaled3(Real3 a, real s, Real3 b)
{
    return real3(a.x + s * b.x, a.y + s * b.y, a.z + s * b.z);
}

REAL_FUNCTION real dot3(Real3 a, Real3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

REAL_FUNCTION Real3 cross3(Real3 a, Real3 b)
{
    return real3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

REAL_FUNCTION Real6 diagonal6(real d)
{
    Real6 m = {d, d, d, REAL(0), REAL(0), REAL(0)};
    return m;
}

REAL_FUNCTION Real6 scale6(real s, Real6 m)
{
    Real6 product = {s * m.xx, s * m.yy, s * m.zz, s * m.xy, s * m.xz, s * m.yz};
    return product;
}

REAL_FUNCTION Real6 add_scaled6(Real6 a, real s, Real6 b)
{
    Real6 sum = {a.xx + s * b.xx, a.yy + s * b.yy, a.zz + s * b.zz,
                 a.xy + s * b.xy, a.xz + s * b.xz, a.yz + s * b.yz};
    return sum;
}

/* The upper triangle of a b. */
REAL_FUNCTION Real6 outer6(Real3 a, Real3 b)
{
    Real6 m = {a.x * b.x, a.y * b.y, a.z * b.z, a.x * b.y, a.x * b.z, a.y * b.z};
    return m;
}

/* m + the upper triangle of a b. A sum of such terms is right if the whole is symmetric. */
REAL_FUNCTION Real6 add_outer6(Real6 m, Real3 a, Real3 b)
{
    Real6 sum = {m.xx + a.x * b.x, m.yy + a.y * b.y, m.zz + a.z * b.z,
                 m.xy + a.x * b.y, m.xz + a.x * b.z, m.yz + a.y * b.z};
    return sum;
}

REAL_FUNCTION Real3 times6(Real6 m, Real3 v)
{
    return real3(m.xx * v.x + m.xy * v.y + m.xz * v.z, m.xy * v.x + m.yy * v.y + m.yz * v.z,
                 m.xz * v.x + m.yz * v.y + m.zz * v.z);
}
