#include "host/measure/measures.h"

#include "host/model/drive.h"
#include "host/model/moving_cell.h"
#include "kernels/common/images.h"
#include "kernels/common/matrix.h"
#include "kernels/common/symmetric.h"

/* A flat triangle, with a linear field given at its corners. */
typedef struct {
    Vec3 x[3], value[3];
    Vec3 area; /* times the normal */
} Facet;

static Facet facet_of(const Mesh *mesh, const Cell *cell, int t, Vec3 origin, const Vec3 *field)
{
    Facet facet;
    for (int k = 0; k < 3; k++) {
        facet.x[k] = sub(mesh_corner(mesh, cell, t, k), origin);
        facet.value[k] = field[mesh->triangles[t][k]];
    }
    facet.area = scale(0.5, cross(sub(facet.x[1], facet.x[0]), sub(facet.x[2], facet.x[0])));
    return facet;
}

static Vec3 sum_of(const Vec3 v[3])
{
    return add(v[0], add(v[1], v[2]));
}

/* The mean of a b^T over a triangle on which both are linear. */
static Matrix mean_outer(const Vec3 a[3], const Vec3 b[3])
{
    Matrix sum = matrix_outer(sum_of(a), sum_of(b));
    for (int k = 0; k < 3; k++)
        sum = matrix_add_scaled(sum, 1, matrix_outer(a[k], b[k]));
    return matrix_scale(1.0 / 12, sum);
}

static double asphericity(Matrix gyration)
{
    Matrix deviator = matrix_deviator(matrix_scale(1 / matrix_trace(gyration), gyration));
    return 1.5 * matrix_dot(deviator, deviator);
}

/* An ellipsoid's semi-axes go as the roots of its second moment's eigenvalues. */
static double taylor_deformation(Matrix moment)
{
    Matrix deviator = matrix_deviator(matrix_scale(3 / matrix_trace(moment), moment));
    double spread = sqrt(matrix_dot(deviator, deviator) / 6);
    if (spread == 0)
        return 0;
    double cosine = matrix_determinant(matrix_scale(1 / spread, deviator)) / 2;
    double angle = acos(fmax(-1, fmin(1, cosine))) / 3;
    double longest = sqrt(1 + 2 * spread * cos(angle));
    double shortest = sqrt(fmax(0, 1 + 2 * spread * cos(angle + 2 * PI / 3)));
    return (longest - shortest) / (longest + shortest);
}

static Vec3 across_axis(const Tube *tube, Vec3 x)
{
    return add_scaled(x, -dot(x, tube->axis), tube->axis);
}

/* The way to a point from the nearest image of the tube's axis. */
static Vec3 from_axis(const System *system, Vec3 point)
{
    const Cell *cell = system_cell(system);
    Vec3 offset = sub(point, system->tube.center);
    offset = sub(offset, cell_round(cell, offset));
    Vec3 nearest = across_axis(&system->tube, offset);
    ImageRange range = images_near(cell, point_extent(cell, offset), box_around(vec3(0, 0, 0), 0.5),
                                   length(nearest));
    for (Image image; images_next(&range, &image);) {
        Vec3 other = across_axis(&system->tube, add(offset, cell_shift(cell, image)));
        if (length(other) < length(nearest))
            nearest = other;
    }
    return nearest;
}

/* By least squares, from the surface's second moment and that of position times velocity. Both
 * are about its centre of area. */
static Vec3 best_spin(Matrix gyration, Matrix motion)
{
    const Vec3 *g = gyration.row, *m = motion.row;
    Symmetric second = {
        .xx = g[0].x, .yy = g[1].y, .zz = g[2].z, .xy = g[0].y, .xz = g[0].z, .yz = g[1].z};
    return symmetric_times(inverse_inertia(second),
                           vec3(m[1].z - m[2].y, m[2].x - m[0].z, m[0].y - m[1].x));
}

BodyMeasures measure_body(const System *system, int body, const Vec3 *velocities)
{
    const Mesh *mesh = &system->bodies[body].mesh;
    BodyMeasures m = {.centroid = mesh_centroid(mesh), .volume = mesh_volume(mesh)};
    Matrix surface_moment = matrix_diagonal(0), volume_moment = matrix_diagonal(0);
    Matrix motion = matrix_diagonal(0);
    Vec3 surface_center = {0, 0, 0}, momentum = {0, 0, 0};
    for (int t = 0; t < mesh->triangle_count; t++) {
        Facet f = facet_of(mesh, system_cell(system), t, m.centroid, velocities);
        Matrix xx = mean_outer(f.x, f.x), xu = mean_outer(f.x, f.value);
        double area = length(f.area);
        m.area += area;
        m.flux += dot(sum_of(f.value), f.area) / 3;
        m.velocity = add_scaled(m.velocity, 1 / m.volume, rows_times(xu.row, f.area));
        surface_center = add_scaled(surface_center, area / 3, sum_of(f.x));
        momentum = add_scaled(momentum, area / 3, sum_of(f.value));
        motion = matrix_add_scaled(motion, area, xu);
        surface_moment = matrix_add_scaled(surface_moment, area, xx);
        volume_moment = matrix_add_scaled(volume_moment, dot(f.x[0], f.area) / 5, xx);
    }
    Matrix gyration = matrix_add_scaled(surface_moment, -1 / m.area,
                                        matrix_outer(surface_center, surface_center));
    m.asphericity = asphericity(gyration);
    m.spin = best_spin(
        gyration, matrix_add_scaled(motion, -1 / m.area, matrix_outer(surface_center, momentum)));
    m.extent = scale(2, box_half(box_of_points(mesh->nodes, mesh->node_count)));
    if (body_is_particle(&system->bodies[body]))
        m.volume = system->bodies[body].initial_volume;
    m.taylor_deformation = taylor_deformation(volume_moment);
    m.radial_position =
        system->tube.round || system->tube.straight ? length(from_axis(system, m.centroid)) : NAN;
    return m;
}

double measure_share(const System *system, int object)
{
    const Body *first = &system->bodies[system_first_body(system, object)];
    double volume = 0;
    for (int copy = 0; copy < spec_copies(first->spec); copy++)
        volume += mesh_volume(&first[copy].mesh);
    return volume / lumen_volume(system);
}

/* The integral of a nodal field over a surface. */
static Vec3 surface_integral(const Mesh *mesh, const Cell *cell, const Vec3 *field)
{
    Vec3 sum = {0, 0, 0};
    for (int t = 0; t < mesh->triangle_count; t++) {
        Facet f = facet_of(mesh, cell, t, vec3(0, 0, 0), field);
        sum = add_scaled(sum, length(f.area) / 3, sum_of(f.value));
    }
    return sum;
}

/* One body's share of the arrays over all nodes. */
typedef struct {
    const Body *body;
    const Vec3 *strains, *tractions;
} BodyFields;

/* The integral of df (x - centroid) + mu (lambda - 1) (u n + n u). */
static Matrix stresslet(const Case *c, BodyFields fields)
{
    const Mesh *mesh = &fields.body->mesh;
    Vec3 centroid = mesh_centroid(mesh);
    Matrix sum = matrix_diagonal(0);
    for (int t = 0; t < mesh->triangle_count; t++) {
        Facet f = facet_of(mesh, &c->cell, t, centroid, fields.tractions);
        for (int k = 0; k < 3; k++) {
            Vec3 u = fields.strains[mesh->triangles[t][k]];
            sum = matrix_add_scaled(sum, length(f.area) / 3, matrix_outer(f.value[k], f.x[k]));
            sum = matrix_add_scaled(sum, 2 * c->viscosity / 3, matrix_outer(u, f.area));
        }
    }
    return matrix_symmetric_part(sum);
}

/* A tube on springs widens by what its bubbles gain. */
static double tube_radius_squared(const System *system)
{
    return pow(system->tube.radius, 2) * lumen_volume(system) / system->lumen.volume;
}

/* The reciprocal theorem with w = (R^2 - r^2)/4 along the axis gives the flow through the tube
 * from surface integrals alone. Each object takes from (flow rate x length) the integral of
 * df.w / mu + (lambda - 1) u.(grad w + grad w^T).n, and (lambda - 1) times its own transport.
 * `m` are the measures of its strains. */
static double hindrance(const System *system, BodyFields fields, const BodyMeasures *m)
{
    const Tube *tube = &system->tube;
    const Mesh *mesh = &fields.body->mesh;
    Vec3 on_axis = sub(m->centroid, from_axis(system, m->centroid));
    double radius_squared = tube_radius_squared(system);
    double forced = 0, strained = mesh_volume(mesh) * dot(m->velocity, tube->axis);
    for (int t = 0; t < mesh->triangle_count; t++) {
        Facet f = facet_of(mesh, &system->spec->cell, t, on_axis, fields.strains);
        Vec3 r[3];
        for (int k = 0; k < 3; k++) {
            r[k] = across_axis(tube, f.x[k]);
            forced += length(f.area) / 3 * (radius_squared - dot(r[k], r[k])) / 4 *
                      dot(fields.tractions[mesh->triangles[t][k]], tube->axis);
        }
        Matrix ur = mean_outer(f.value, r);
        strained -= (dot(tube->axis, rows_times(ur.row, f.area)) +
                     matrix_trace(ur) * dot(tube->axis, f.area)) /
                    2;
    }
    return forced / system->spec->viscosity + strained;
}

static void finish_tube(const System *system, double hindered, FlowMeasures *flow)
{
    const Tube *tube = &system->tube;
    double section = PI * tube_radius_squared(system);
    double poiseuille = -dot(flow->pressure_gradient, tube->axis) * section * section /
                        (8 * PI * system->spec->viscosity);
    flow->flow_rate = poiseuille - hindered / tube->length;
    flow->relative_viscosity = poiseuille / flow->flow_rate;
}

FlowMeasures measure_flow(const System *system, const Vec3 *strains, const Vec3 *tractions)
{
    const Cell *cell = system_cell(system);
    Vec3 force = {0, 0, 0};
    Matrix stress = matrix_diagonal(0);
    double hindered = 0, capsules = 0;
    bool tube_holds = false;
    for (int b = 0, first = 0; cell->periodic && b < system->body_count; b++) {
        BodyFields fields = {&system->bodies[b], strains + first, tractions + first};
        first += fields.body->mesh.node_count;
        Vec3 own = surface_integral(&fields.body->mesh, cell, fields.tractions);
        force = add(force, own);
        if (body_is_free(fields.body) || cell_is_sheared(system->spec))
            stress = matrix_add_scaled(stress, 1, stresslet(system->spec, fields));
        if (body_is_wall(fields.body)) {
            tube_holds |= system->lumen.is_plain_tube && dot(own, system->tube.axis) != 0;
            continue;
        }
        capsules += fields.body->spec->type == TYPE_CAPSULE ? mesh_volume(&fields.body->mesh) : 0;
        if (system->lumen.is_plain_tube) {
            BodyMeasures m = measure_body(system, b, fields.strains);
            hindered += hindrance(system, fields, &m);
        }
    }
    double per_volume = cell->periodic ? 1 / cell->volume : NAN;
    FlowMeasures flow = {scale(-per_volume, force),       NAN, NAN,  NAN,
                         capsules / lumen_volume(system), NAN, {{0}}};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            flow.particle_stress[i][j] = per_volume * component(stress.row[i], j);
    if (tube_holds && !walls_are_slack(system))
        finish_tube(system, hindered, &flow);
    return flow;
}
