#include "host/measure/gauge.h"

#include "host/geometry/gap.h"
#include "host/model/barrier.h"
#include "host/model/drive.h"

#include <stdlib.h>
#include <string.h>

enum { SECTION_POINTS = 600 };

static void drop_points(Gauge *gauge)
{
    free(gauge->walls.triangles);
    gauge->walls = (WetWalls){0};
    for (int s = 0; s < GAUGE_SECTIONS; s++) {
        free(gauge->sections[s].points);
        gauge->sections[s] = (Section){0};
    }
    free(gauge->points);
    gauge->points = NULL;
}

void gauge_release(Gauge *gauge)
{
    drop_points(gauge);
    free(gauge->tractions);
    *gauge = (Gauge){0};
}

static bool needs_sections(const LumenShape *shape)
{
    return lumen_is_open(shape) && !shape->is_plain_tube;
}

static bool list_points(Gauge *gauge, const System *system, Error *err)
{
    size_t count = POINTS_PER_WET_TRIANGLE * (size_t)gauge->walls.count, all = count;
    for (int s = 0; s < GAUGE_SECTIONS; s++)
        all += (size_t)gauge->sections[s].count;
    gauge->points = all < INT32_MAX ? malloc((all + 1) * sizeof *gauge->points) : NULL;
    if (!gauge->points)
        return OUT_OF_MEMORY(err);
    gauge->point_count = (int)all;
    wet_walls_points(&gauge->walls, system, gauge->points);
    for (const Section *s = gauge->sections; s < gauge->sections + GAUGE_SECTIONS; s++)
        for (int i = 0; i < s->count; i++)
            gauge->points[count++] = s->points[i];
    return true;
}

static bool walls_stay(const System *system)
{
    for (int b = 0; b < system->body_count; b++)
        if (body_is_wall(&system->bodies[b]) && !wall_stays(system, b))
            return false;
    return !system->spec->cell.moves;
}

static bool find_points(Gauge *gauge, const System *system, Error *err)
{
    drop_points(gauge);
    Regions regions;
    Lumen lumen = {0};
    bool ok = regions_init(&regions, system->bodies, system->body_count, system_cell(system),
                           WALLS_AT_PRESENT, err) &&
              lumen_recall(&lumen, &regions, &system->lumen, err) &&
              wet_walls_find(&gauge->walls, &lumen, err);
    for (int s = 0; ok && needs_sections(&system->lumen) && s < GAUGE_SECTIONS; s++)
        ok = section_cut(&gauge->sections[s], &lumen, system->lumen.face,
                         (s + 0.1) / GAUGE_SECTIONS, SECTION_POINTS, err);
    lumen_release(&lumen);
    regions_release(&regions);
    return ok && list_points(gauge, system, err);
}

void gauge_put_away(Gauge *gauge)
{
    free(gauge->tractions);
    gauge->tractions = NULL;
}

bool gauge_aim(Gauge *gauge, const System *system, Error *err)
{
    if (!(gauge->points && walls_stay(system)) && !find_points(gauge, system, err))
        return false;
    size_t nodes = (size_t)system_node_count(system), points = (size_t)gauge->point_count;
    free(gauge->tractions);
    gauge->tractions =
        calloc(3 * nodes + points + (size_t)system->spec->output.probe_count + 1, sizeof(Vec3));
    if (!gauge->tractions)
        return OUT_OF_MEMORY(err);
    gauge->strains = gauge->tractions + nodes;
    gauge->stresses = gauge->strains + nodes;
    gauge->at_points = gauge->stresses + nodes;
    gauge->at_probes = gauge->at_points + points;
    return true;
}

/* The layers of the equation do not give the flow in such a body, or give it poorly. */
static bool is_hollow(const Body *body)
{
    return body_is_free(body) && body->spec->viscosity_ratio < 0.5;
}

/* With a hollow body's inside taken to move with its centroid, the rest of its surface's motion
 * acts as sources of fluid. These add to the flux through all planes that follow the section. */
static double flux_from_surface(const System *system, const Mesh *mesh, const Vec3 *velocities,
                                Vec3 drift, double place)
{
    const Cell *cell = system_cell(system);
    double flux = 0;
    for (int t = 0; t < mesh->triangle_count; t++) {
        const int *v = mesh->triangles[t];
        const Vec3 *x = mesh->nodes;
        Vec3 area = scale(0.5, cross(sub(x[v[1]], x[v[0]]), sub(x[v[2]], x[v[0]])));
        for (int k = 0; k < 3; k++) {
            double beyond = dot(x[v[k]], cell->dual[system->lumen.face]) - place;
            flux += dot(sub(velocities[v[k]], drift), area) / 3 * (1 - beyond + floor(beyond));
        }
    }
    return flux;
}

/* Overwrites `at_points` inside hollow bodies, and adds what their surfaces send to `rate`. */
static bool fill_hollows(const Section *section, const System *system, const Vec3 *velocities,
                         Vec3 *at_points, double *rate, Error *err)
{
    size_t room = (size_t)section->count + 1;
    Vec3 *places = malloc(room * sizeof *places);
    int *holders = malloc(room * sizeof *holders);
    bool ok = (places && holders) || OUT_OF_MEMORY(err), located = false;
    for (int b = 0; ok && b < system->body_count;
         velocities += system->bodies[b++].mesh.node_count) {
        if (!is_hollow(&system->bodies[b]))
            continue;
        if (!located) {
            memcpy(places, section->points, (size_t)section->count * sizeof *places);
            ok = located = system_locate_points(system, places, section->count, holders, err);
        }
        Vec3 drift = measure_body(system, b, velocities).velocity;
        for (int i = 0; ok && i < section->count; i++)
            if (holders[i] == b)
                at_points[i] = drift;
        *rate +=
            flux_from_surface(system, &system->bodies[b].mesh, velocities, drift, section->place) /
            lumen_passes(&system->lumen, system_cell(system));
    }
    free(places);
    free(holders);
    return ok;
}

static bool read_sections(Gauge *gauge, const System *system, const Vec3 *velocities, Vec3 frame,
                          double *rate, Error *err)
{
    Vec3 *at_points = gauge->at_points + POINTS_PER_WET_TRIANGLE * (size_t)gauge->walls.count;
    bool ok = true;
    *rate = 0;
    for (const Section *s = gauge->sections; ok && s < gauge->sections + GAUGE_SECTIONS; s++) {
        ok = fill_hollows(s, system, velocities, at_points, rate, err);
        *rate += section_flow_rate(s, &system->lumen, system_cell(system), at_points, frame);
        at_points += s->count;
    }
    *rate /= GAUGE_SECTIONS;
    return ok;
}

/* The capsules' volume times their speed along the lumen. */
static double capsule_transport(const System *system, const Vec3 *velocities, Vec3 frame)
{
    double transport = 0;
    for (int b = 0; b < system->body_count; velocities += system->bodies[b++].mesh.node_count)
        if (system->bodies[b].spec->type == TYPE_CAPSULE) {
            BodyMeasures m = measure_body(system, b, velocities);
            transport += m.volume * dot(sub(m.velocity, frame), system->lumen.direction);
        }
    return transport;
}

static double resistance_of(const System *system, const GaugeReading *reading)
{
    const LumenShape *lumen = &system->lumen;
    double push = -dot(reading->flow.pressure_gradient, lumen->direction);
    if (!walls_move_apart(system->spec))
        return push / reading->flow.flow_rate;
    return reading->walls.power +
           (lumen_is_open(lumen) ? push * reading->flow.flow_rate * lumen->length : 0);
}

bool gauge_read(Gauge *gauge, const System *system, const Vec3 *velocities, GaugeReading *reading,
                Error *err)
{
    WallFlow flow = {velocities, gauge->tractions, gauge->at_points};
    FlowMeasures *measures = &reading->flow;
    *measures = measure_flow(system, gauge->strains, flow.tractions);
    if (!measure_walls(&gauge->walls, system, flow, gauge->stresses, &reading->walls, err))
        return false;
    Vec3 frame = walls_move_apart(system->spec) ? vec3(0, 0, 0) : reading->walls.mean_velocity;
    if (needs_sections(&system->lumen) &&
        !read_sections(gauge, system, velocities, frame, &measures->flow_rate, err))
        return false;
    if (walls_are_slack(system))
        measures->flow_rate = NAN;
    measures->wall_shear_stress = reading->walls.mean_stress;
    /* Where the walls drag equal flows to and fro, no share of the flow rate can be given. */
    double transport = system->lumen.length * measures->flow_rate;
    if (!walls_move_apart(system->spec) ||
        fabs(transport) > 1e-2 * system->scales.speed * system->lumen.volume)
        measures->discharge_haematocrit = capsule_transport(system, velocities, frame) / transport;
    reading->resistance = resistance_of(system, reading);
    return true;
}
