/* Gauss's rule for a triangle, against the closed form. Both are less the same share of the point
 * sum, so they differ by the rule's error alone. */
#include "kernels/physics/in_double.h"
#include "tests/support/check.h"
#include "tests/support/subjects.h"

typedef enum { SINGLE_VECTOR, SINGLE_BLOCKS, DOUBLE_BLOCKS } Form;

static Real3 blocks_times(const Real6 blocks[3], const Real3 f[3])
{
    return add3(times6(blocks[0], f[0]), add3(times6(blocks[1], f[1]), times6(blocks[2], f[2])));
}

static Real3 difference(Form form, Real3 corner, Real3 first, Real3 second, const Real3 f[3])
{
    TriangleView view;
    TriangleGlance glance;
    Real6 closed[3], rule[3];
    view_triangle(&view, corner, first, second, 0);
    glance_at(&glance, corner, first, second, view.edge2);
    view.fade = 1;
    glance.fade = (Fade){.rule = 1};
    if (form == SINGLE_VECTOR)
        return add_scaled3(stokeslet_correction(&view, f), -view.area, stokeslet_rule(&glance, f));
    if (form == SINGLE_BLOCKS) {
        stokeslet_blocks(&view, closed);
        stokeslet_rule_blocks(&glance, view.area, rule);
    } else {
        stresslet_correction(&view, closed);
        stresslet_rule_blocks(&glance, rule);
    }
    return sub3(blocks_times(closed, f), blocks_times(rule, f));
}

/* The root mean square over uneven triangles of about unit edge, with rough densities, in the
 * kernel's own size at that distance. */
static double error_at(Form form, double distance)
{
    enum { TRIALS = 300 };
    unsigned short seed[3] = {3, 1, 4};
    double sum = 0;
    for (int k = 0; k < TRIALS; k++) {
        Vec3 first = add_scaled(vec3(1, 0, 0), 0.2, random_in_cube(seed));
        Vec3 second = add_scaled(vec3(0.5, 0.87, 0), 0.2, random_in_cube(seed));
        Vec3 corner =
            add_scaled(scale(distance, unit(random_in_cube(seed))), -1.0 / 3, add(first, second));
        Real3 f[3];
        for (int a = 0; a < 3; a++)
            f[a] = as_real3(random_in_cube(seed));
        Real3 error = difference(form, as_real3(corner), as_real3(first), as_real3(second), f);
        sum += dot3(error, error);
    }
    return sqrt(sum / TRIALS) /
           (0.435 * (form == DOUBLE_BLOCKS ? 6 / pow(distance, 2) : 2 / distance));
}

/* A rule of degree 3 leaves the kernel's third derivative times the density's first. */
static void the_error_falls_as_the_cube_of_the_distance(void **state)
{
    (void)state;
    for (Form form = SINGLE_VECTOR; form <= DOUBLE_BLOCKS; form++) {
        assert_near(log2(error_at(form, 8) / error_at(form, 16)), 3, 0.05);
        assert_below(error_at(form, CLOSE_OUTER), form == DOUBLE_BLOCKS ? 1.2e-2 : 5e-3);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_error_falls_as_the_cube_of_the_distance)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
