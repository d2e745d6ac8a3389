/* When the `auto` integrator spends evaluations on asking whether a contact holds its steps. */
#include "host/time/stiffness.h"
#include "tests/support/built.h"
#include "tests/support/check.h"
#include "tests/support/subjects.h"

static const char TOUCHING_DROPS[] = STILL_FLUID "objects:\n"
                                                 "  a: {" UNIT_DROP ", center: [0, 0, 0]}\n"
                                                 "  b: {" UNIT_DROP ", center: [2.1, 0, 0]}\n";

static const double LONGEST = 1, IDLE_STEP = 1e-9;
enum { MANY_FAILURES = 6, MOST_STEPS = 2000 };

/* How many idle steps pass before it asks, after many takeovers that failed and then `free_steps`
 * of full length. */
static int wait_after(int free_steps)
{
    Error err;
    Attempt a;
    Built built = build_case(TOUCHING_DROPS, NULL);
    ComputeOptions options = subject_options(0);
    Solver *solver = solver_new(built.system, &options, &err);
    assert_ok(solver && attempt_init(&a, built.system, solver, &err) &&
                  solver_evaluate(solver, 0, 0, a.velocities, &err) && attempt_anchor(&a, 0, &err),
              err);
    MethodChoice choice = {.failures = MANY_FAILURES};
    int64_t evaluations = solver_counts(solver).evaluations;
    int steps = 0;
    for (; steps < MOST_STEPS && solver_counts(solver).evaluations == evaluations; steps++) {
        double step = steps < free_steps ? LONGEST : IDLE_STEP;
        assert_ok(method_review(&choice, &a, false, LONGEST, &step, &err), err);
    }
    attempt_release(&a);
    solver_release(solver);
    built_release(&built);
    return steps - free_steps;
}

static void each_failure_doubles_the_wait_of_five_steps(void **state)
{
    (void)state;
    assert_int_equal(wait_after(0), 5 << MANY_FAILURES);
}

static void failures_are_forgotten_between_contacts(void **state)
{
    (void)state;
    assert_int_equal(wait_after(1000), 5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_failure_doubles_the_wait_of_five_steps),
        cmocka_unit_test(failures_are_forgotten_between_contacts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
