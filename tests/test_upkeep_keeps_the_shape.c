#include "host/adapt/upkeep.h"
#include "host/geometry/gap.h"
#include "host/mesh/edges.h"
#include "host/mesh/shapes/shapes.h"
#include "tests/support/check.h"
#include "tests/support/meshes.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Case spec;
    ObjectSpec object;
    Body bodies[2];
    System system;
    double capillary_length;
    SmoothingWorkspace *workspace;
} Scene;

static void add_body(Scene *scene, Mesh mesh)
{
    Mesh rest;
    Error err;
    assert_ok(mesh_copy(&rest, &mesh, &err), err);
    free(rest.triangles);
    scene->bodies[scene->system.body_count++] = (Body){.spec = &scene->object,
                                                       .mesh = mesh,
                                                       .rest_positions = rest.nodes,
                                                       .initial_volume = mesh_volume(&mesh),
                                                       .rest_area = mesh_area(&mesh, NULL),
                                                       .initial_edge = mesh_mean_edge(&mesh, NULL)};
}

static Body *scene_init(Scene *scene, ObjectType type, Mesh mesh)
{
    *scene =
        (Scene){.object = {.name = "body", .type = type, .prestretch = 1}, .capillary_length = 1};
    scene->spec.numerics.refine = (RefineSpec){.enabled = true,
                                               .capsules = true,
                                               .max_angle = 0.35,
                                               .contact = 1,
                                               .max_stretch = 2,
                                               .max_level = 4};
    scene->system = (System){.spec = &scene->spec, .bodies = scene->bodies, .size = 1};
    add_body(scene, mesh);
    return scene->bodies;
}

static void scene_release(Scene *scene)
{
    for (int b = 0; b < scene->system.body_count; b++) {
        mesh_release(&scene->bodies[b].mesh);
        free(scene->bodies[b].rest_positions);
        free(scene->bodies[b].lineage);
    }
    smoothing_workspace_release(scene->workspace);
}

/* Adapts as if a flat wall lay at x = `wall`. Returns whether the first body changed. */
static bool adapt(Scene *scene, double wall)
{
    double *gaps = test_malloc((size_t)system_node_count(&scene->system) * sizeof *gaps);
    for (int b = 0, k = 0; b < scene->system.body_count; b++)
        for (int i = 0; i < scene->bodies[b].mesh.node_count; i++)
            gaps[k++] = fabs(wall - scene->bodies[b].mesh.nodes[i].x);
    bool changed[2];
    Error err;
    assert_ok(system_adapt(&(Domain){.system = &scene->system}, 1, gaps, changed, &err), err);
    test_free(gaps);
    assert_sound(&scene->bodies[0].mesh, NULL, 2);
    return changed[0];
}

static void smooth(Scene *scene, int calls, double threshold)
{
    Error err;
    for (int k = 0; k < calls; k++)
        assert_ok(
            body_smooth(scene->bodies, threshold, scene->capillary_length, &scene->workspace, &err),
            err);
}

/* Returns how many of the adaptations changed something. */
static int settle(Scene *scene, double wall, int adaptations)
{
    int changes = 0;
    for (int k = 0; k < adaptations; k++) {
        changes += adapt(scene, wall);
        smooth(scene, scene->object.type == TYPE_CAPSULE ? 0 : 10, 1e-4);
    }
    return changes;
}

/* Keeps the volume. */
static void stretch(Mesh *mesh, double factor)
{
    for (int i = 0; i < mesh->node_count; i++) {
        Vec3 x = mesh->nodes[i];
        mesh->nodes[i] = vec3(factor * x.x, x.y / sqrt(factor), x.z / sqrt(factor));
    }
}

static Vec3 unstretched(Vec3 x, double factor)
{
    return vec3(x.x / factor, x.y * sqrt(factor), x.z * sqrt(factor));
}

/* The furthest that a node lies from the best sphere, once the stretch is undone. */
static double roughness(const Mesh *mesh, double factor)
{
    Vec3 center = {0, 0, 0};
    double radius = 1, worst = 0;
    for (int sweep = 0; sweep < 40; sweep++) {
        Vec3 pull = {0, 0, 0};
        double sum = worst = 0;
        for (int i = 0; i < mesh->node_count; i++) {
            Vec3 x = sub(unstretched(mesh->nodes[i], factor), center);
            sum += length(x) - radius;
            pull = add_scaled(pull, length(x) - radius, unit(x));
            worst = fmax(worst, fabs(length(x) - radius));
        }
        radius += sum / mesh->node_count;
        center = add_scaled(center, 1.0 / mesh->node_count, pull);
    }
    assert_true(isfinite(radius));
    return worst;
}

static Mesh red_cell(void)
{
    Mesh mesh;
    Error err;
    assert_ok(shape_discocyte(&mesh, 1, vec3(0, 0, 1), 720, &err), err);
    return mesh;
}

static void smoothing_evens_the_mesh_and_leaves_the_surface(void **state)
{
    (void)state;
    /* Exact on a sphere; else within the depth of a flat edge, 0.15^2 / 8. */
    const double factors[] = {1, 1.3}, allowed[] = {1e-7, 2.8e-3};
    const double least_angles[] = {50, 33}; /* an ellipsoid trades shape for nodes at its tips */
    for (int k = 0; k < 2; k++) {
        Scene scene;
        Mesh *mesh = &scene_init(&scene, TYPE_BUBBLE, unit_sphere(1280))->mesh;
        unsigned short seed[3] = {1, 2, 3};
        for (int i = 0; i < mesh->node_count; i++) {
            Vec3 push = {0.2 + 0.07 * erand48(seed), 0.07 * erand48(seed), 0};
            mesh->nodes[i] = unit(add(mesh->nodes[i], push));
        }
        stretch(mesh, factors[k]);
        assert_below(least_angle_in_degrees(mesh, NULL), 30);
        smooth(&scene, 2000, 1e-4);
        assert_below(least_angles[k], least_angle_in_degrees(mesh, NULL));
        for (int i = 0; i < mesh->node_count; i++)
            assert_near(length(unstretched(mesh->nodes[i], factors[k])), 1, allowed[k]);
        Vec3 before[642];
        memcpy(before, mesh->nodes, sizeof before);
        smooth(&scene, 1, 1e-4);
        for (int i = 0; i < mesh->node_count; i++)
            assert_true(distance(before[i], mesh->nodes[i]) == 0);
        scene_release(&scene);
    }
}

/* A corner of another body holds a conical dent open, however the nodes slide. */
static void a_dent_does_not_swallow_the_nodes(void **state)
{
    (void)state;
    Scene scene;
    Mesh *mesh = &scene_init(&scene, TYPE_BUBBLE, unit_sphere(1280))->mesh;
    Vec3 axis = unit(mesh->nodes[0]);
    double before = shortest_edge(mesh, NULL);
    for (int k = 0; k < 300; k++) {
        for (int i = 0; i < mesh->node_count; i++) {
            Vec3 outward = unit(mesh->nodes[i]);
            double depth = 0.15 * exp(-distance(outward, axis) / 0.2);
            mesh->nodes[i] = scale(1 - depth, outward);
        }
        smooth(&scene, 1, 1e-4);
    }
    assert_below(before / 2, shortest_edge(mesh, NULL));
    scene_release(&scene);
}

/* Another body flattens one side of a bubble that has no tension to round off the rim. */
static void a_slack_rim_does_not_swallow_the_nodes(void **state)
{
    (void)state;
    Scene scene;
    Mesh *mesh = &scene_init(&scene, TYPE_BUBBLE, unit_sphere(1280))->mesh;
    scene.capillary_length = 0;
    double before = shortest_edge(mesh, NULL);
    for (int k = 0; k < 100; k++) {
        for (int i = 0; i < mesh->node_count; i++) {
            Vec3 outward = unit(mesh->nodes[i]);
            mesh->nodes[i] = scale(0.7 / fmax(outward.x, 0.7), outward);
        }
        smooth(&scene, 1, 1e-4);
    }
    assert_below(before / 4, shortest_edge(mesh, NULL)); /* as fine as refinement goes */
    scene_release(&scene);
}

static void shapes_at_rest_are_left_alone(void **state)
{
    (void)state;
    for (int k = 0; k < 3; k++) {
        Scene scene;
        (void)scene_init(&scene, k ? TYPE_DROP : TYPE_CAPSULE,
                         k ? unit_sphere(320 * k * k) : red_cell());
        assert_int_equal(settle(&scene, INFINITY, 10), 0);
        scene_release(&scene);
    }
}

static void a_bubble_refines_near_contact_alone_and_recovers(void **state)
{
    (void)state;
    Scene scene;
    Body *body = scene_init(&scene, TYPE_BUBBLE, unit_sphere(1280));
    for (int encounter = 0; encounter < 2; encounter++) {
        (void)settle(&scene, 1.04, 80);
        assert_int_equal(settle(&scene, 1.04, 20), 0);
        assert_in_range(body->mesh.triangle_count, 1350, 2000);
        for (int i = 0; i < body->mesh.node_count; i++)
            assert_true(!body->lineage[i].added || body->mesh.nodes[i].x > 0.6);
        assert_below(22, least_angle_in_degrees(&body->mesh, NULL));
        (void)settle(&scene, INFINITY, 20);
        assert_int_equal(body->mesh.triangle_count, 1280);
        assert_below(35, least_angle_in_degrees(&body->mesh, NULL));
        assert_below(roughness(&body->mesh, 1), 1e-10);
    }
    scene_release(&scene);
}

static void new_nodes_of_a_drop_lie_on_its_curved_surface(void **state)
{
    (void)state;
    Scene scene;
    Body *body = scene_init(&scene, TYPE_DROP, unit_sphere(320));
    stretch(&body->mesh, 1.6);
    assert_true(adapt(&scene, INFINITY));
    assert_below(400, body->mesh.triangle_count);
    assert_near(mesh_volume(&body->mesh), 4 * PI / 3, 1e-12);
    /* The middle of a flat edge would lie 0.3^2 / 8 = 0.011 too deep. */
    assert_below(roughness(&body->mesh, 1.6), 0.003);
    scene_release(&scene);
}

/* Of a neo-Hookean membrane with a shear modulus of 1. */
static double membrane_energy(const Body *body)
{
    Mesh rest = body->mesh;
    rest.nodes = body->rest_positions;
    double energy = 0;
    for (int t = 0; t < rest.triangle_count; t++) {
        Vec3 a = half_vector(&body->mesh, NULL, 3 * t),
             b = half_vector(&body->mesh, NULL, 3 * t + 1);
        Vec3 p = half_vector(&rest, NULL, 3 * t), q = half_vector(&rest, NULL, 3 * t + 1);
        double area = length(cross(p, q)), dilatation = length(cross(a, b)) / area;
        double trace = dot(a, a) * dot(q, q) + dot(b, b) * dot(p, p) - 2 * dot(a, b) * dot(p, q);
        energy += area / 4 * (trace / (area * area) - 3 + 1 / (dilatation * dilatation));
    }
    return energy;
}

static void a_capsule_carries_its_rest_shape_there_and_back(void **state)
{
    (void)state;
    Scene scene;
    Body *body = scene_init(&scene, TYPE_CAPSULE, red_cell());
    Mesh first = red_cell();
    stretch(&body->mesh, 1.6);
    double energy = membrane_energy(body);
    scene.spec.numerics.refine.max_stretch = 1.6;
    assert_in_range(settle(&scene, INFINITY, 10), 1, 4);
    assert_below(740, body->mesh.triangle_count);
    assert_near(membrane_energy(body) / energy, 1, 0.0012);
    assert_near(mesh_volume(&body->mesh) / mesh_volume(&first), 1, 1e-12);
    assert_below(0.45 * body->initial_edge, shortest_edge(&body->mesh, NULL));

    memcpy(body->mesh.nodes, body->rest_positions,
           (size_t)body->mesh.node_count * sizeof *body->rest_positions);
    scene.spec.numerics.refine.max_stretch = 2;
    (void)settle(&scene, INFINITY, 4);
    assert_int_equal(body->mesh.triangle_count, 720);
    assert_near(membrane_energy(body), 0, 1e-12);
    assert_near(body->rest_area, mesh_area(&first, NULL), 1e-12);
    for (int i = 0; i < first.node_count; i++)
        assert_below(distance(sub(body->rest_positions[i], body->rest_positions[0]),
                              sub(first.nodes[i], first.nodes[0])),
                     1e-12);
    mesh_release(&first);
    scene_release(&scene);
}

/* Two icosahedra edge to edge: the arcs over those edges would cross. */
static void refinement_never_closes_a_gap(void **state)
{
    (void)state;
    Scene scene;
    Mesh other = unit_sphere(20);
    double reach = 0;
    for (int i = 0; i < other.node_count; i++)
        reach = fmax(reach, other.nodes[i].x);
    for (int i = 0; i < other.node_count; i++)
        other.nodes[i].x += 2 * reach + 0.01;
    (void)scene_init(&scene, TYPE_DROP, unit_sphere(20));
    add_body(&scene, other);
    (void)adapt(&scene, reach);
    Gap gap;
    Error err;
    assert_ok(system_least_gap(&scene.system, INFINITY, &gap, &err), err);
    assert_below(0.005, gap.distance);
    scene_release(&scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(smoothing_evens_the_mesh_and_leaves_the_surface),
        cmocka_unit_test(a_dent_does_not_swallow_the_nodes),
        cmocka_unit_test(a_slack_rim_does_not_swallow_the_nodes),
        cmocka_unit_test(shapes_at_rest_are_left_alone),
        cmocka_unit_test(a_bubble_refines_near_contact_alone_and_recovers),
        cmocka_unit_test(new_nodes_of_a_drop_lie_on_its_curved_surface),
        cmocka_unit_test(a_capsule_carries_its_rest_shape_there_and_back),
        cmocka_unit_test(refinement_never_closes_a_gap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
