/* The dense algebra of every backend, and GMRES on top of it. */
#include "host/stokes/krylov/gmres.h"
#include "tests/support/check.h"
#include "tests/support/subjects.h"

#include <stdlib.h>

enum { N = 60, COLUMNS = 5 };

static double *random_numbers(size_t count, unsigned short seed[3])
{
    double *numbers = test_malloc(count * sizeof *numbers);
    for (size_t i = 0; i < count; i++)
        numbers[i] = 2 * erand48(seed) - 1;
    return numbers;
}

static void check_algebra(int subject, size_t n)
{
    unsigned short seed[3] = {1, 2, 3};
    double *matrix = random_numbers(n * COLUMNS, seed), *x = random_numbers(n, seed);
    double *found = random_numbers(n, seed), products[COLUMNS];
    Arena memory = open_on(subject_options(subject));
    Backend *backend = memory.backend;
    const double *columns = arena_upload(&memory, matrix, n * COLUMNS, sizeof(double));
    double *y = arena_upload(&memory, x, n, sizeof(double));

    backend->dots(backend, columns, n, COLUMNS, y, products);
    for (size_t c = 0; c < COLUMNS; c++) {
        double expected = 0;
        for (size_t i = 0; i < n; i++)
            expected += matrix[c * n + i] * x[i];
        assert_near(products[c], expected, 1e-12);
    }

    backend->combine(backend, columns, n, 2, (double[]){2, -3}, 0.5, y);
    backend->combine(backend, columns, n, 0, products, -4, y);
    backend->download(backend, found, y, n * sizeof *y);
    for (size_t i = 0; i < n; i++)
        assert_near(found[i], -4 * (0.5 * x[i] + 2 * matrix[i] - 3 * matrix[n + i]), 1e-13);

    backend->upload(backend, y, &(double){NAN}, sizeof *y);
    backend->combine(backend, columns, n, 1, (double[]){2}, 0, y);
    backend->download(backend, found, y, n * sizeof *y);
    assert_near(found[0], 2 * matrix[0], 0);

    close_backend(&memory);
    test_free(matrix);
    test_free(x);
    test_free(found);
}

static void dense_algebra_matches_plain_loops(void **state)
{
    (void)state;
    const size_t lengths[] = {1, 7, 512, 513, 5000};
    for (int subject = 0; subject < subject_count(); subject++)
        for (int k = 0; k < 5; k++)
            check_algebra(subject, lengths[k]);
}

typedef struct {
    double matrix[N][N], inverse[N][N]; /* [column][row] */
    bool preconditioned;
    double sketch_error; /* which is added to the diagonal of the operator that finds corrections */
    double b[N], x[N];
} Problem;

typedef struct {
    Backend *backend;
    const double *matrix, *inverse;
    double sketch_error;
} Matrices;

static void multiply(Backend *backend, const double *matrix, const double *x, double *y)
{
    double host[N];
    backend->download(backend, host, x, sizeof host);
    backend->combine(backend, matrix, N, N, host, 0, y);
}

static void apply(void *context, const double *x, double *y)
{
    const Matrices *m = context;
    multiply(m->backend, m->matrix, x, y);
}

static void sketch(void *context, const double *x, double *y)
{
    const Matrices *m = context;
    apply(context, x, y);
    m->backend->combine(m->backend, x, N, 1, &m->sketch_error, 1, y);
}

static void precondition(void *context, const double *x, double *y)
{
    const Matrices *m = context;
    multiply(m->backend, m->inverse, x, y);
}

static GmresResult solve(Problem *p, int restart, double goal)
{
    Error err;
    Gmres gmres;
    Arena memory = open_on(subject_options(0));
    assert_ok(gmres_init(&gmres, &memory, space_new(&memory, NULL, N, 0), restart, &err), err);
    Matrices m = {memory.backend, arena_upload(&memory, p->matrix, 1, sizeof p->matrix),
                  arena_upload(&memory, p->inverse, 1, sizeof p->inverse), p->sketch_error};
    const double *b = arena_upload(&memory, p->b, 1, sizeof p->b);
    double *x = arena_upload(&memory, p->x, 1, sizeof p->x);
    LinearOperator a = {.apply = apply,
                        .precondition = p->preconditioned ? precondition : NULL,
                        .context = &m,
                        .sketch = sketch,
                        .sketch_error = p->sketch_error};
    GmresResult result = gmres_solve(&gmres, a, b, x, goal);
    memory.backend->download(memory.backend, p->x, x, sizeof p->x);
    gmres_release(&gmres);
    close_backend(&memory);
    return result;
}

static double true_residual(const Problem *p)
{
    double sum = 0;
    for (int row = 0; row < N; row++) {
        double rest = p->b[row];
        for (int column = 0; column < N; column++)
            rest -= p->matrix[column][row] * p->x[column];
        sum += rest * rest;
    }
    return sqrt(sum);
}

static GmresResult assert_solved(Problem *p, int restart, double goal)
{
    GmresResult result = solve(p, restart, goal);
    assert_true(result.converged);
    assert_below(true_residual(p), 1.01 * goal);
    return result;
}

/* The identity, plus a random matrix whose eigenvalues fill a disc of this radius. */
static Problem perturbed_identity(double radius)
{
    unsigned short seed[3] = {4, 5, 6};
    Problem p = {0};
    for (int i = 0; i < N; i++) {
        p.b[i] = erand48(seed);
        for (int j = 0; j < N; j++)
            p.matrix[i][j] = (i == j) + radius * sqrt(12.0 / N) * (erand48(seed) - 0.5);
    }
    return p;
}

static void unsymmetric_systems_are_solved_with_any_restart(void **state)
{
    (void)state;
    const int restarts[] = {3, 10, MOST_GMRES_VECTORS};
    for (int k = 0; k < 3; k++) {
        Problem p = perturbed_identity(0.5);
        GmresResult result = assert_solved(&p, restarts[k], 1e-10);
        assert_near(result.residual, true_residual(&p), 1e-13);
        assert_int_equal(assert_solved(&p, restarts[k], 2e-10).iterations, 0);
    }
}

static void iterations_equal_the_distinct_eigenvalues(void **state)
{
    (void)state;
    for (int distinct = 1; distinct <= 6; distinct++) {
        Problem p = perturbed_identity(0);
        for (int i = 0; i < N; i++)
            p.matrix[i][i] = 1 + i % distinct;
        assert_int_equal(assert_solved(&p, 20, 1e-10).iterations, distinct);
    }
}

/* Without a second pass, Gram-Schmidt would lose the basis's orthogonality here. */
static void an_ill_conditioned_system_is_solved_and_preconditioning_helps(void **state)
{
    (void)state;
    Problem p = perturbed_identity(0);
    for (int i = 0; i < N; i++) {
        p.matrix[i][i] = pow(1e-6, (double)i / N);
        p.inverse[i][i] = 1 / p.matrix[i][i];
    }
    Problem helped = p;
    helped.preconditioned = true;
    assert_in_range(assert_solved(&p, 100, 1e-7).iterations, 2, N);
    assert_int_equal(assert_solved(&helped, 100, 1e-7).iterations, 1);
}

/* The correction is 50 times the residual, and so is the effect of the sketch's error. */
static void a_sketch_is_not_trusted_with_a_large_correction(void **state)
{
    (void)state;
    Problem p = perturbed_identity(0);
    for (int i = 0; i < N; i += 2)
        p.matrix[i][i] = 0.02;
    p.sketch_error = 3e-3;
    assert_solved(&p, 20, 0.03);
}

static void a_zero_right_hand_side_needs_no_iteration(void **state)
{
    (void)state;
    Problem p = perturbed_identity(0.5);
    for (int i = 0; i < N; i++)
        p.b[i] = 0;
    GmresResult result = solve(&p, 10, 0);
    assert_true(result.converged);
    assert_int_equal(result.iterations, 0);
    assert_near(true_residual(&p), 0, 0);
}

/* On a cyclic shift, GMRES gains nothing before its N-th iteration. */
static void a_stall_is_reported_after_one_cycle(void **state)
{
    (void)state;
    Problem p = {.b = {1}};
    for (int i = 0; i < N; i++)
        p.matrix[i][(i + 1) % N] = 1;
    GmresResult result = solve(&p, 10, 1e-6);
    assert_false(result.converged);
    assert_int_equal(result.iterations, 10);
    assert_near(result.residual, 1, 1e-12);
    assert_int_equal(assert_solved(&p, N, 1e-6).iterations, N);
}

static void a_system_without_a_solution_is_not_called_solved(void **state)
{
    (void)state;
    Problem singular = perturbed_identity(0.5), broken = singular;
    for (int column = 0; column < N; column++)
        singular.matrix[column][0] = singular.matrix[column][1];
    broken.matrix[3][4] = NAN;
    assert_false(solve(&singular, 100, 1e-6).converged);
    assert_false(solve(&broken, 100, 1e-6).converged);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dense_algebra_matches_plain_loops),
        cmocka_unit_test(unsymmetric_systems_are_solved_with_any_restart),
        cmocka_unit_test(iterations_equal_the_distinct_eigenvalues),
        cmocka_unit_test(an_ill_conditioned_system_is_solved_and_preconditioning_helps),
        cmocka_unit_test(a_sketch_is_not_trusted_with_a_large_correction),
        cmocka_unit_test(a_zero_right_hand_side_needs_no_iteration),
        cmocka_unit_test(a_stall_is_reported_after_one_cycle),
        cmocka_unit_test(a_system_without_a_solution_is_not_called_solved),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
