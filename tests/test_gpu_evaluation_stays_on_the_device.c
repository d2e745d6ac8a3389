/* What the executor counts during warm evaluations. */
#include "tests/support/built.h"
#include "tests/support/check.h"
#include "tests/support/gpu.h"
#include "tests/support/subjects.h"

#include <stdlib.h>

/* Generous for a few scalars, and less than any vector of these cases. */
enum { SCALARS = 64 * sizeof(double) };

typedef struct {
    long allocations, launches, up, down, iterations, vector_bytes;
} Activity;

/* A shear of all bodies, so that GMRES has work to do again. */
static void deform(System *system)
{
    for (int b = 0; b < system->body_count; b++)
        for (int i = 0; i < system->bodies[b].mesh.node_count; i++)
            system->bodies[b].mesh.nodes[i].x += 0.02 * system->bodies[b].mesh.nodes[i].y;
}

static Activity warm_evaluation(const char *text, const char *settings)
{
    Error err;
    Built built = build_case(text, settings);
    int count = system_node_count(built.system);
    Vec3 *velocities = new_vectors(count);
    Solver *solver = solver_new(built.system, &(ComputeOptions){.backend = BACKEND_CUDA}, &err);
    assert_ok(solver, err);
    for (int warming = 0; warming < 3; warming++) /* a sum becomes a graph at its third use */
        assert_ok(solver_evaluate(solver, 0, 0, velocities, &err), err);
    deform(built.system);
    ExecutorCounters before = executor_counts();
    int64_t iterations = solver_counts(solver).gmres_iterations;
    assert_ok(solver_evaluate(solver, 1e-5, 1e-5, velocities, &err), err);
    ExecutorCounters after = executor_counts();
    Activity activity = {after.allocations - before.allocations,
                         after.launches - before.launches,
                         after.bytes_up - before.bytes_up,
                         after.bytes_down - before.bytes_down,
                         (long)(solver_counts(solver).gmres_iterations - iterations),
                         count * (long)sizeof(Vec3)};
    solver_release(solver);
    free(velocities);
    built_release(&built);
    assert_int_equal(executor_counts().pageable_copies, 0);
    assert_int_equal(executor_counts().live, 0);
    return activity;
}

static void only_positions_go_up_and_velocities_down(void **state)
{
    (void)state;
    Activity t = warm_evaluation(SMALL_VESSEL, NULL);
    long scalars = SCALARS + t.iterations * SCALARS / 4;
    assert_true(t.iterations > 0 && scalars < t.vector_bytes / 2);
    assert_int_equal(t.allocations, 0);
    assert_in_range(t.up, t.vector_bytes, t.vector_bytes + scalars);
    assert_in_range(t.down, t.vector_bytes, t.vector_bytes + scalars);
}

static void more_iterations_allocate_nothing_and_copy_only_scalars(void **state)
{
    (void)state;
    Activity few = warm_evaluation(CLOSE_PAIR, "numerics.gmres_tolerance=1e-3");
    Activity many = warm_evaluation(CLOSE_PAIR, "numerics.gmres_tolerance=1e-8");
    long more = many.iterations - few.iterations;
    assert_true(more >= 3 && many.launches > few.launches);
    assert_int_equal(many.allocations, 0);
    assert_in_range((many.up - few.up) / more, 0, SCALARS);
    assert_in_range((many.down - few.down) / more, sizeof(double), SCALARS);
}

int main(void)
{
    use_executor();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_positions_go_up_and_velocities_down),
        cmocka_unit_test(more_iterations_allocate_nothing_and_copy_only_scalars),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
