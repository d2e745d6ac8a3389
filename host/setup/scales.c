#include "host/setup/scales.h"

#include "host/base/number.h"
#include "host/model/barrier.h"
#include "host/model/drive.h"
#include "host/model/schedule.h"
#include "kernels/common/matrix.h"

/* Twice the volume over the walls' area: a tube's radius, or the gap of a slit. */
static double width_of(double volume, double area)
{
    return area > 0 && isfinite(volume) ? 2 * volume / area : INFINITY;
}

/* What the walls make of a mean speed of 1 in the lumen. */
typedef struct {
    double peak_speed, shear_rate;
    double width; /* the least distance over which a wall brings the fluid to its own speed */
} Profile;

static Profile profile_along(const System *system, const WallShape *wall)
{
    const LumenShape *lumen = &system->lumen;
    double width = width_of(lumen->volume, lumen->area);
    if (wall->kind == WALL_TUBE) {
        width = lumen->is_plain_tube ? wall->tube.radius : fmin(width, wall->tube.radius);
        return (Profile){2, 4 / width, width};
    }
    if (wall->kind != WALL_CLOSED)
        return (Profile){1.5, 6 / width, width};
    width = fmin(width, sphere_radius(wall->volume));
    return (Profile){1, 1.5 / width, width};
}

static Profile steepest_profile(const System *system, const Pieces *all, const bool *wetted)
{
    Profile most = {0, 0, INFINITY};
    for (int p = 0; p < all->count; p++) {
        if (!wetted[p])
            continue;
        Profile own = profile_along(system, &all->pieces[p].wall.shape);
        most = (Profile){fmax(most.peak_speed, own.peak_speed),
                         fmax(most.shear_rate, own.shear_rate), fmin(most.width, own.width)};
    }
    return most;
}

/* The lumen's mean speed over the cell's, where a wide outside takes most of the flow; else 1. A
 * region's speed goes as the square of its width, but only as the width round a thin tube. */
static double share_of_mean_flow(const System *system, const Lumen *lumen)
{
    double own = width_of(lumen->volume, lumen->area), total = 0;
    if (!system->lumen.in_vessel || !system->spec->cell.periodic)
        return 1;
    for (int r = 0; r < lumen->regions->count; r++) {
        const Region *region = &lumen->regions->regions[r];
        double width = width_of(region->volume, region->area);
        total += region->volume * width * (system->tube.present ? fmin(width, 2 * own) : width);
    }
    return fmin(1, system->spec->cell.volume * own * own / total);
}

/* The greatest speed of one wall against another. */
static double sliding_speed(const Case *c)
{
    double speed = 0;
    for (const ObjectSpec *a = c->objects; a < c->objects + c->object_count; a++)
        for (const ObjectSpec *b = c->objects; spec_is_wall(a) && b < a; b++)
            speed = fmax(speed, spec_is_wall(b) ? distance(a->velocity, b->velocity) : 0);
    return speed;
}

/* Only motion against the walls counts, so that the scales are the same in every frame. */
static double mean_speed_in(const System *system, const Lumen *lumen, Profile profile)
{
    const Case *c = system->spec;
    const LumenShape *shape = &system->lumen;
    switch (drive_kind(c)) {
    case DRIVE_CENTERLINE:
        return fabs(c->centerline) / profile.peak_speed;
    case DRIVE_RATE:
        return fabs(c->rate) * shape->length / shape->volume;
    case DRIVE_PRESSURE: /* whose force the walls' stress balances */
        return length(c->pressure_gradient) * shape->volume /
               (shape->area * c->viscosity * profile.shear_rate);
    default:
        return sliding_speed(c) > 0
                   ? 0
                   : distance(c->mean, walls_velocity(c)) * share_of_mean_flow(system, lumen);
    }
}

static double turning_speed(const System *system)
{
    double speed = 0;
    for (const Body *b = system->bodies; b < system->bodies + system->body_count; b++) {
        if (length(b->spec->angular_velocity) == 0)
            continue;
        Body rest = *b;
        rest.mesh = body_rest_mesh(b);
        Vec3 spin = wall_spin(&rest), pivot = wall_pivot(&rest, 0);
        for (int i = 0; i < rest.mesh.node_count; i++)
            speed = fmax(speed, length(cross(spin, sub(rest.mesh.nodes[i], pivot))));
    }
    return speed;
}

static void raise_scales(Scales *scales, double speed, double shear_rate)
{
    scales->speed = fmax(scales->speed, speed);
    scales->shear_rate = fmax(scales->shear_rate, shear_rate);
}

Scales find_scales(const System *system, const Lumen *lumen, const bool *wetted)
{
    const Case *c = system->spec;
    Matrix strain =
        matrix_symmetric_part((Matrix){{c->gradient[0], c->gradient[1], c->gradient[2]}});
    double rate = waveform_peak(system) * sqrt(2 * matrix_dot(strain, strain));
    Scales scales = {rate * system->size, rate};
    Profile profile = steepest_profile(system, &lumen->regions->pieces, wetted);
    if (profile.peak_speed == 0)
        return scales;
    double mean = waveform_peak(system) * mean_speed_in(system, lumen, profile);
    double sliding = fmax(sliding_speed(c), turning_speed(system));
    raise_scales(&scales, mean * profile.peak_speed, mean * profile.shear_rate);
    raise_scales(&scales, sliding, sliding / profile.width);
    return scales;
}

/* Soft bodies flatten where they meet, but rigid ones that shear presses into chains bear the whole
 * load on a point. So the repulsion grows up to a hundredfold as they fill 30 % of the lumen, and
 * in a sheared cell with their share of the objects' volume. */
static double factor_for_particles(const System *system)
{
    double rigid = 0, all = 0;
    for (const Body *b = system->bodies; b < system->bodies + system->body_count; b++) {
        rigid += body_is_particle(b) ? b->initial_volume : 0;
        all += body_is_free(b) ? b->initial_volume : 0;
    }
    double crowding = fmin(1, rigid / (0.3 * system->lumen.volume));
    return rigid > 0 ? pow(100, fmax(crowding, cell_is_sheared(system->spec) ? rigid / all : 0))
                     : 1;
}

/* The largest stress that can press two surfaces together. */
static double typical_stress(const System *system)
{
    const Case *c = system->spec;
    double stress = c->viscosity * system->scales.shear_rate * factor_for_particles(system),
           tension = INFINITY;
    for (const Body *body = system->bodies; body < system->bodies + system->body_count; body++) {
        if (!body_is_free(body))
            continue;
        double radius = sphere_radius(body->initial_volume);
        stress = fmax(stress, pulling_force(c, body) / (PI * radius * radius));
        stress = fmax(stress, c->viscosity * body_peak_flux(body) / (3 * body->initial_volume));
        /* A slack bubble is dented by its neighbours, and snaps back when its tension rises. */
        stress = fmax(stress, 0.01 * body_tension_swing(body) / (2 * radius));
        if (softest_tension(body->spec) > 0)
            tension = fmin(tension, softest_tension(body->spec));
    }
    if (isfinite(tension))
        stress = fmax(stress, 0.01 * tension / system->size);
    /* With no stress at all the case has no scale of time, and nothing moves. */
    return stress > 0 ? stress : c->viscosity;
}

/* Rounded, so that the resolved case is easy to read. */
static void fill(double *value, double fallback)
{
    if (isnan(*value))
        *value = number_round(fallback, 13);
}

void fill_length_defaults(Case *c, const System *system)
{
    double scale = system->size;
    for (int b = 0; b < system->body_count; b++)
        if (body_is_free(&system->bodies[b]))
            scale = fmin(scale, 4 * sphere_radius(system->bodies[b].initial_volume));
    fill(&c->time.atol, 1e-4 * scale);
    fill(&c->repulsion.range, fmax(0.125 * scale, 4 * c->repulsion.min_distance));
    fill(&c->repulsion.min_distance, fmin(0.01 * scale, 0.08 * c->repulsion.range));
}

void fill_flow_defaults(Case *c, const System *system)
{
    fill(&c->repulsion.strength, typical_stress(system));
    if (c->time.end > 0) {
        fill(&c->output.every, c->time.end / 100);
        fill(&c->output.mesh_every, c->time.end / 10);
    }
}
