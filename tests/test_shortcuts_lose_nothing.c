/* What the solver leaves out or takes coarsely, against the same with nothing left out. */
#include "host/stokes/solver.h"
#include "kernels/common/box.h"
#include "kernels/common/kd_order.h"
#include "tests/support/built.h"
#include "tests/support/check.h"
#include "tests/support/subjects.h"

#include <stdlib.h>
#include <string.h>

#define CROWD                                                                                      \
    STILL_FLUID "domain: {cell: [4.4, 4.4, 4.4]}\nseed: 3\n"                                       \
                "repulsion: {range: 0.3, min_distance: 0.02, strength: 1}\n"                       \
                "objects: {drop: {type: drop, shape: ellipsoid, semi_axes: [1.3, 1, 0.25], "       \
                "triangles: 180, "                                                                 \
                "surface_tension: 1, viscosity_ratio: 5, count: 10}}\n"

static void shake(System *system, double size, unsigned short seed[3])
{
    for (int b = 0; b < system->body_count; b++)
        for (int i = 0; i < system->bodies[b].mesh.node_count; i++)
            system->bodies[b].mesh.nodes[i] =
                add_scaled(system->bodies[b].mesh.nodes[i], size, random_in_cube(seed));
}

/* The repulsion's forces, and then the clearances. */
static Vec3 *contacts_of(Backend *cpu, const Surfaces *s)
{
    Vec3 *found = new_vectors(2 * s->node_count);
    Range all = range(0, s->node_count);
    cpu->map(cpu, MAP_REPULSION, s, (Operands){0}, all);
    cpu->map(cpu, MAP_COLLECT_REPULSION, s, (Operands){.out = found}, all);
    cpu->map(cpu, MAP_CLEARANCE, s, (Operands){.out = found + s->node_count}, all);
    return found;
}

static void consider_every_near_triangle(const Surfaces *s)
{
    for (int i = 0; i < s->node_count; i++) {
        s->star[i] = (Star){s->star[i].axis, -1e3, 1e3, 1e3};
        for (int r = s->near.runs_of[i].first; r < s->near.runs_of[i].end; r++)
            ((NearRun *)s->near.runs)[r].contacts = s->near.runs[r].triangles;
    }
}

static void count_crossings(const Surfaces *s, const Vec3 *clearances, int counts[2])
{
    for (int b = 0; b < s->body_count; b++) {
        bool others = false, itself = false;
        for (int i = s->bodies[b].nodes.first; i < s->bodies[b].nodes.end; i++) {
            others |= clearances[i].x < 0;
            itself |= clearances[i].y < 0;
        }
        counts[0] += others;
        counts[1] += itself;
    }
}

/* The shaking goes on until surfaces cross each other and themselves. */
static void no_contact_is_missed_among_crumpled_bodies(void **state)
{
    (void)state;
    Error err;
    unsigned short seed[3] = {5, 8, 13};
    Built built = build_case(CROWD, "objects.drop.viscosity_ratio=1");
    int count = system_node_count(built.system), crossings[2][2] = {{0}};
    Solver *solver =
        solver_new(built.system, &(ComputeOptions){.backend = BACKEND_CPU, .threads = 1}, &err);
    assert_ok(solver, err);
    for (int round = 0; round < 8; round++) {
        Vec3 *velocities = new_vectors(count);
        shake(built.system, 0.09, seed);
        assert_ok(solver_evaluate(solver, 0, 0, velocities, &err), err);
        const Layout *layout = solver_layout(solver);
        Vec3 *found = contacts_of(layout->memory.backend, &layout->surfaces);
        consider_every_near_triangle(&layout->surfaces);
        Vec3 *all = contacts_of(layout->memory.backend, &layout->surfaces);
        assert_true(vectors_norm(all, count) > 0);
        assert_memory_equal(found, all, (size_t)count * sizeof *all);
        count_crossings(&layout->surfaces, found + count, crossings[0]);
        count_crossings(&layout->surfaces, all + count, crossings[1]);
        free(velocities);
        free(found);
        free(all);
    }
    assert_true(crossings[1][0] > 0 && crossings[1][1] > 0);
    assert_memory_equal(crossings[0], crossings[1], sizeof crossings[0]);
    solver_release(solver);
    built_release(&built);
}

/* The second solution starts from the first, so that the coarse sums alone finish it. */
static Vec3 *second_solution(const char *settings, ComputeOptions options, int *count)
{
    Error err;
    Built built = build_case(CROWD, settings);
    *count = system_node_count(built.system);
    Vec3 *velocities = new_vectors(*count);
    Solver *solver = solver_new(built.system, &options, &err);
    assert_ok(solver && solver_evaluate(solver, 0, 0, velocities, &err), err);
    shake(built.system, 2e-4, (unsigned short[3]){2, 3, 5});
    int64_t before = solver_counts(solver).gmres_iterations;
    assert_ok(solver_evaluate(solver, 0, 0, velocities, &err), err);
    assert_true(solver_counts(solver).gmres_iterations > before + 1);
    solver_release(solver);
    built_release(&built);
    return velocities;
}

static void coarse_corrections_reach_the_solution_of_the_fine_sums(void **state)
{
    (void)state;
    int count;
    Vec3 *converged = second_solution("numerics.gmres_tolerance=1e-8", subject_options(0), &count);
    for (int threads = 1; threads <= 3; threads += 2) {
        ComputeOptions options = {.backend = BACKEND_CPU, .threads = threads};
        Vec3 *found = second_solution(NULL, options, &count),
             *again = second_solution(NULL, options, &count);
        assert_below(vectors_distance(found, converged, count),
                     1e-4 * vectors_norm(converged, count));
        assert_memory_equal(found, again, (size_t)count * sizeof *found);
        free(found);
        free(again);
    }
    free(converged);
}

/* Cubes that hold 16 of the points on average would have the volume 16/COUNT. */
static void threads_sort_many_points_into_the_same_compact_groups(void **state)
{
    (void)state;
    enum { COUNT = 80000 };
    Vec3 *points = random_vectors(COUNT, (unsigned short[3]){1, 4, 9});
    KdItem *alone = test_malloc(kd_bytes(COUNT)), *together = test_malloc(kd_bytes(COUNT));
    bool *seen = test_calloc(COUNT, sizeof *seen);
    kd_order(points, COUNT, 1, alone);
    kd_order(points, COUNT, 3, together);
    assert_memory_equal(alone, together, COUNT * sizeof *alone);
    double diagonals = 0;
    for (int first = 0; first < COUNT; first += KD_GROUP) {
        Box box = box_empty();
        for (int i = first; i < first + KD_GROUP; i++) {
            assert_false(seen[alone[i].index]);
            seen[alone[i].index] = true;
            box = box_with(box, points[alone[i].index]);
        }
        diagonals += distance(box.low, box.high);
    }
    assert_below(diagonals * KD_GROUP / COUNT, 2 * sqrt(3) * cbrt((double)KD_GROUP / COUNT));
    test_free(seen);
    test_free(alone);
    test_free(together);
    free(points);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_contact_is_missed_among_crumpled_bodies),
        cmocka_unit_test(coarse_corrections_reach_the_solution_of_the_fine_sums),
        cmocka_unit_test(threads_sort_many_points_into_the_same_compact_groups),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
