#include "host/time/motion.h"

#include "host/mesh/rotation.h"
#include "host/model/barrier.h"
#include "host/model/moving_cell.h"
#include "host/model/schedule.h"
#include "kernels/common/symmetric.h"

#include <string.h>

static double growth(const Body *body, Moment moment)
{
    if (body->spec->type != TYPE_BUBBLE)
        return 1;
    return cbrt(body_volume_at(body, moment.time) / body_volume_at(body, moment.start));
}

/* Exactly, so that the wall keeps its shape however long it turns. */
static void turn_wall(Body *body, Moment moment, const Vec3 *start)
{
    Mesh *mesh = &body->mesh;
    memmove(mesh->nodes, start, (size_t)mesh->node_count * sizeof *start);
    Vec3 spin = wall_spin(body), from = wall_pivot(body, moment.start);
    double span = moment.time - moment.start, half = length(spin) * span / 2;
    Vec3 to = mesh_is_closed(mesh) ? add_scaled(from, span, body->spec->velocity)
                                   : wall_pivot(body, moment.time);
    Matrix rotation = rotation_of(cos(half), scale(sin(half), unit(spin)));
    for (int i = 0; i < mesh->node_count; i++)
        mesh->nodes[i] = add(to, rows_times(rotation.row, sub(start[i], from)));
}

/* Newton's iteration for the polar decomposition, from a matrix that is nearly a rotation. */
static Matrix nearest_rotation(Matrix a)
{
    for (int k = 0; k < 8; k++)
        a = matrix_scale(0.5, matrix_add_scaled(a, 1, matrix_transpose(matrix_inverse(a))));
    return a;
}

/* Replaces the nodes by the rigid motion of the rest shape that fits them. A projection keeps the
 * integrator's order, and no error of shape can build up. */
static void restore_rigid_shape(Body *body)
{
    Mesh *mesh = &body->mesh;
    Vec3 centre = mean_of(mesh->nodes, mesh->node_count);
    Vec3 rest_centre = mean_of(body->rest_positions, mesh->node_count);
    Matrix mixed = matrix_diagonal(0), own = matrix_diagonal(0);
    for (int i = 0; i < mesh->node_count; i++) {
        Vec3 rest = sub(body->rest_positions[i], rest_centre);
        mixed = matrix_add_scaled(mixed, 1, matrix_outer(sub(mesh->nodes[i], centre), rest));
        own = matrix_add_scaled(own, 1, matrix_outer(rest, rest));
    }
    Matrix turn = nearest_rotation(matrix_product(mixed, matrix_inverse(own)));
    for (int i = 0; i < mesh->node_count; i++)
        mesh->nodes[i] =
            add(centre, rows_times(turn.row, sub(body->rest_positions[i], rest_centre)));
}

void body_move(Body *body, Moment moment, const Vec3 *start, const Vec3 *increment)
{
    Mesh *mesh = &body->mesh;
    if (wall_mesh_turns(body)) {
        turn_wall(body, moment, start);
        return;
    }
    for (int i = 0; i < mesh->node_count; i++)
        mesh->nodes[i] = add(start[i], increment[i]);
    if (body_is_particle(body))
        restore_rigid_shape(body);
    double factor = growth(body, moment);
    if (factor == 1)
        return;
    Vec3 centre = mean_of(mesh->nodes, mesh->node_count);
    for (int i = 0; i < mesh->node_count; i++)
        mesh->nodes[i] = add_scaled(mesh->nodes[i], factor - 1, sub(mesh->nodes[i], centre));
}

/* The rotation that fits the surface's motion best. */
static Vec3 mesh_spin(const Mesh *mesh, const Vec3 *areas, const Vec3 *velocities, Vec3 centroid,
                      Vec3 drift)
{
    Symmetric g = {0};
    Vec3 momentum = {0, 0, 0};
    for (int i = 0; i < mesh->node_count; i++) {
        Vec3 x = sub(mesh->nodes[i], centroid);
        g = symmetric_add_outer(g, length(areas[i]), x);
        momentum = add_scaled(momentum, length(areas[i]), cross(x, sub(velocities[i], drift)));
    }
    return symmetric_times(inverse_inertia(g), momentum);
}

/* Nodes go with the centroid, and otherwise along their normals, which keeps the volume's rate
 * exact. A shape that relaxes quickly stands still while its surface tank-treads, and so does the
 * mesh. One that turns faster than it relaxes takes the mesh along: passing through it would
 * amplify its errors. */
static void follow_shape(const Mesh *mesh, double relaxation, const Vec3 *velocities, Vec3 *rates)
{
    mesh_area_vectors(mesh, rates);
    Vec3 centroid = mesh_centroid(mesh), moment = {0, 0, 0};
    for (int i = 0; i < mesh->node_count; i++)
        moment = add_scaled(moment, dot(velocities[i], rates[i]), sub(mesh->nodes[i], centroid));
    Vec3 drift = scale(1 / mesh_volume(mesh), moment);
    Vec3 spin = mesh_spin(mesh, rates, velocities, centroid, drift);
    double turning = pow(dot(spin, spin), 2), relaxing = pow(2 * relaxation, 4);
    spin = scale(turning > 0 ? turning / (turning + relaxing) : 0, spin);
    for (int i = 0; i < mesh->node_count; i++) {
        Vec3 carried = add(drift, cross(spin, sub(mesh->nodes[i], centroid)));
        rates[i] = add_scaled(carried,
                              dot(sub(velocities[i], carried), rates[i]) / dot(rates[i], rates[i]),
                              rates[i]);
    }
}

/* The inverse of body_move's growth, applied to rates. */
static void remove_growth(const Body *body, Moment moment, Vec3 *rates)
{
    const Mesh *mesh = &body->mesh;
    double dilation = body_flux_at(body, moment.time, moment.piece_time) /
                      (3 * body_volume_at(body, moment.time));
    double shrink = 1 / growth(body, moment);
    Vec3 centre = mean_of(mesh->nodes, mesh->node_count), drift = mean_of(rates, mesh->node_count);
    for (int i = 0; i < mesh->node_count; i++)
        rates[i] =
            add_scaled(drift, shrink,
                       add_scaled(sub(rates[i], drift), -dilation, sub(mesh->nodes[i], centre)));
}

void body_rates(const System *system, int index, Moment moment, const Vec3 *velocities, Vec3 *rates)
{
    const Body *body = &system->bodies[index];
    if (body->spec->rigid) {
        Vec3 motion = wall_motion(system, index), spin = {0, 0, 0}, pivot = {0, 0, 0};
        if (wall_mesh_turns(body)) {
            spin = wall_spin(body);
            pivot = wall_pivot(body, moment.time);
        }
        for (int i = 0; i < body->mesh.node_count; i++)
            rates[i] = add(motion, cross(spin, sub(body->mesh.nodes[i], pivot)));
    } else if (is_fluid_surface(body)) {
        /* The present tension would start the mesh turning in the instant before a shell buckles.
         */
        double relaxation =
            body_piece_tension(body, moment.piece_time) /
            spec_shape_friction(body->spec, system->spec->viscosity, body_area_radius(body));
        follow_shape(&body->mesh, relaxation, velocities, rates);
    } else {
        memcpy(rates, velocities, (size_t)body->mesh.node_count * sizeof *rates);
    }
    if (body->spec->type == TYPE_BUBBLE)
        remove_growth(body, moment, rates);
}

/* The volume behind a wall that spans the cell, up to a constant, and its gradient. */
static double volume_behind(const System *system, const Mesh *mesh, Vec3 *area_vectors)
{
    const Breathing *breathing = &system->motion.breathing;
    double volume = 0;
    memset(area_vectors, 0, (size_t)mesh->node_count * sizeof *area_vectors);
    for (int t = 0; t < mesh->triangle_count; t++) {
        Vec3 x[3];
        for (int k = 0; k < 3; k++)
            x[k] = mesh_corner(mesh, &system->spec->cell, t, k);
        Vec3 third = scale(1.0 / 6, cross(sub(x[1], x[0]), sub(x[2], x[0])));
        for (int k = 0; k < 3; k++) {
            volume += dot(rows_times(breathing->across.row, x[k]), third);
            area_vectors[mesh->triangles[t][k]] = add(area_vectors[mesh->triangles[t][k]], third);
        }
    }
    return volume / breathing->directions;
}

static void restore_swept_volume(const System *system, int index, Moment moment, Vec3 *start,
                                 Vec3 *area_vectors)
{
    Mesh *mesh = &system->bodies[index].mesh, before = *mesh;
    before.nodes = start;
    double wanted = volume_behind(system, &before, area_vectors) +
                    wall_swept_volume(system, index, moment.time) -
                    wall_swept_volume(system, index, moment.start);
    for (int pass = 0; pass < 2; pass++) {
        double missing = wanted - volume_behind(system, mesh, area_vectors), area = 0;
        for (int i = 0; i < mesh->node_count; i++)
            area += length(area_vectors[i]);
        for (int i = 0; i < mesh->node_count; i++)
            mesh->nodes[i] = add_scaled(mesh->nodes[i], missing / area, unit(area_vectors[i]));
    }
}

void body_restore_volume(const System *system, int index, Moment moment, Vec3 *start, Vec3 *scratch)
{
    Body *body = &system->bodies[index];
    if (body->spec->rigid || body_is_particle(body))
        return;
    double swept = body_is_wall(body) ? wall_swept_volume(system, index, moment.time) : 0;
    if (mesh_is_closed(&body->mesh))
        mesh_set_volume(&body->mesh, body_volume_at(body, moment.time) + swept);
    else if (system->motion.breathing.directions > 0)
        restore_swept_volume(system, index, moment, start, scratch);
}

double spread_of(const Vec3 *v, int count)
{
    Vec3 mean = mean_of(v, count);
    double most = 0 * dot(mean, mean);
    for (int i = 0; i < count; i++) {
        double square = dot(sub(v[i], mean), sub(v[i], mean));
        most = square > most ? square : most;
    }
    return sqrt(most);
}
