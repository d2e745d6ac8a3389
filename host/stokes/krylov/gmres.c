#include "host/stokes/krylov/gmres.h"

#include <limits.h>
#include <stdlib.h>

bool gmres_init(Gmres *gmres, Arena *memory, Space space, int restart, Error *err)
{
    size_t n = space.n;
    *gmres = (Gmres){
        .space = space,
        .restart = restart,
        .most_iterations = INT_MAX,
        .basis = arena_take(memory, ((size_t)restart + 1) * n, sizeof(double)),
        .work = {arena_take(memory, n, sizeof(double)), arena_take(memory, n, sizeof(double))},
        .triangle = calloc((size_t)restart * ((size_t)restart + 1), sizeof(double))};
    return gmres->triangle || OUT_OF_MEMORY(err);
}

void gmres_release(Gmres *gmres)
{
    free(gmres->triangle);
    *gmres = (Gmres){0};
}

static double *basis_vector(const Gmres *gmres, int k)
{
    return gmres->basis + (size_t)k * gmres->space.n;
}

static double *column_of(const Gmres *gmres, int k)
{
    return gmres->triangle + (size_t)k * ((size_t)gmres->restart + 1);
}

/* Makes basis vector k orthonormal to those before it, and gives its k + 1 former components.
 * Classical Gram-Schmidt takes one round trip for all of them, and is repeated if it cancels. */
static void orthonormalise(const Gmres *gmres, int k, double *components)
{
    Backend *backend = gmres->space.backend;
    double *w = basis_vector(gmres, k), products[MOST_GMRES_VECTORS + 1];
    for (int j = 0; j < k; j++)
        components[j] = 0;
    for (int pass = 0; pass < 2; pass++) {
        space_dots(&gmres->space, gmres->basis, k + 1, w, products);
        double left2 = products[k];
        for (int j = 0; j < k; j++) {
            components[j] += products[j];
            left2 -= products[j] * products[j];
        }
        bool last = pass == 1 || (left2 > 1e-3 * products[k] && k < 4);
        components[k] = sqrt(left2 < 0 ? 0 : left2);
        double factor = last && components[k] > 0 ? 1 / components[k] : 1;
        for (int j = 0; j < k; j++)
            products[j] *= -factor;
        backend->combine(backend, gmres->basis, gmres->space.n, k, products, factor, w);
        if (last)
            return;
    }
}

typedef struct {
    double c, s;
} Rotation;

static void rotate(Rotation r, double *pair)
{
    double first = r.c * pair[0] + r.s * pair[1];
    pair[1] = r.c * pair[1] - r.s * pair[0];
    pair[0] = first;
}

static const double *preconditioned(const Gmres *gmres, LinearOperator a, const double *x)
{
    if (!a.precondition)
        return x;
    a.precondition(a.context, x, gmres->work[0]);
    return gmres->work[0];
}

static void add_correction(const Gmres *gmres, LinearOperator a, int count, double *g, double *x)
{
    for (int k = count - 1; k >= 0; k--) {
        g[k] /= column_of(gmres, k)[k];
        for (int j = 0; j < k; j++)
            g[j] -= column_of(gmres, k)[j] * g[k];
    }
    Backend *backend = gmres->space.backend;
    backend->combine(backend, gmres->basis, gmres->space.n, count, g, 0, gmres->work[1]);
    backend->combine(backend, preconditioned(gmres, a, gmres->work[1]), gmres->space.n, 1,
                     &(double){1}, 1, x);
}

/* Starts from the unit residual in the basis. Returns whether its residual can be trusted. */
static bool run_cycle(const Gmres *gmres, LinearOperator a, double *x, double goal,
                      GmresResult *result)
{
    Rotation rotations[MOST_GMRES_VECTORS];
    double g[MOST_GMRES_VECTORS + 1] = {result->residual};
    int k = 0;
    bool regular = true;
    double reachable = fmax(goal, a.sketch_error * result->residual);
    for (; k < gmres->restart && result->iterations < gmres->most_iterations &&
           result->residual > reachable;
         k++) {
        double *column = column_of(gmres, k);
        (a.sketch ? a.sketch : a.apply)(a.context, preconditioned(gmres, a, basis_vector(gmres, k)),
                                        basis_vector(gmres, k + 1));
        orthonormalise(gmres, k + 1, column);
        for (int j = 0; j < k; j++)
            rotate(rotations[j], column + j);
        double diagonal = hypot(column[k], column[k + 1]);
        rotations[k] = (Rotation){column[k] / diagonal, column[k + 1] / diagonal};
        rotate(rotations[k], column + k);
        rotate(rotations[k], g + k);
        result->residual = fabs(g[k + 1]);
        result->iterations++;
        regular &= diagonal > 1e-4 * column_of(gmres, 0)[0];
    }
    add_correction(gmres, a, k, g, x);
    double correction2 = 0; /* which the sketch's error multiplies; it may dwarf the residual */
    for (int j = 0; j < k; j++)
        correction2 += g[j] * g[j];
    if (a.sketch_error * sqrt(correction2) > result->residual)
        result->residual = a.sketch_error * sqrt(correction2);
    return regular && k <= 20 && reachable == goal;
}

/* After a long cycle the recurrence's residual can lie, as it does for a singular system. The true
 * one then decides, with some slack for the rounding in the operator. */
GmresResult gmres_solve(Gmres *gmres, LinearOperator a, const double *b, double *x, double goal)
{
    GmresResult result = {.residual = INFINITY};
    bool doubtful = false;
    for (double before = INFINITY; doubtful || !(result.residual <= goal);) {
        double allowed = result.residual <= goal ? 10 * goal : goal;
        a.apply(a.context, x, gmres->basis);
        gmres->space.backend->combine(gmres->space.backend, b, gmres->space.n, 1, &(double){1}, -1,
                                      gmres->basis);
        orthonormalise(gmres, 0, &result.residual);
        if (result.residual <= allowed)
            break;
        if (!(result.residual < 0.7 * before) || result.iterations == gmres->most_iterations)
            return result;
        before = result.residual;
        doubtful = !run_cycle(gmres, a, x, goal, &result);
    }
    result.converged = true;
    return result;
}
