#include "host/run/simulation.h"

#include "host/base/machine.h"
#include "host/geometry/gap.h"
#include "host/model/saved_system.h"
#include "host/run/object_view.h"
#include "host/setup/build.h"
#include "host/time/apart.h"

#include <stdlib.h>
#include <string.h>

static const double GIB = 1 << 30;

bool simulation_load(Simulation *sim, const vco_case *description, const Case *before, Error *err)
{
    sim->spec = description_parse(description, err);
    return sim->spec &&
           inputs_read(&sim->inputs, description, sim->spec, before, &sim->options, err);
}

/* From the counts that the case asks for, before a single mesh is made. */
static bool check_memory(const Case *c, Error *err)
{
    double triangles = 0;
    for (int i = 0; i < c->object_count; i++)
        triangles += fmax(c->objects[i].triangles, 0) * fmax(c->objects[i].count, 1);
    double needed = solver_memory_bytes(c, triangles / 2, triangles);
    if (!(needed > machine_memory_bytes()))
        return true;
    (void)REFUSE(err,
                 "%.0f triangles in this domain need about %.0f GiB of memory, and this machine "
                 "has %.0f GiB",
                 triangles, ceil(needed / GIB), floor(machine_memory_bytes() / GIB));
    return case_blame(c, NULL, "objects", err);
}

static bool is_from_a_file(const Body *body)
{
    return body->spec->shape == SHAPE_MESH;
}

/* It is no error: a flaw in a file may lie where it does no harm. Nor is a
 * lack of memory for the search, which only the leader makes. */
static void warn_of_crossing(Simulation *sim)
{
    Crossing found;
    Error ignored;
    char name[160];
    if (!is_leader(&sim->options) ||
        !system_find_crossing(sim->system, is_from_a_file, &found, &ignored) || found.body < 0)
        return;
    sim->crossing_is_known = true;
    notify(&sim->options,
           "warning: %s passes through itself near (%.3g, %.3g, %.3g) at time %.9g s, so the flow "
           "there is wrong; mend its mesh file",
           system_body_name(sim->system, found.body, name, sizeof name), found.where.x,
           found.where.y, found.where.z, sim->system->time);
}

bool simulation_build(Simulation *sim, const Archive *saved, Error *err)
{
    if (!check_memory(sim->spec, err))
        return false;
    sim->system = saved               ? system_restore(sim->spec, saved, err)
                  : sim->inputs.start ? system_start_from(sim->spec, sim->inputs.start, err)
                                      : system_build(sim->spec, err);
    if (!sim->system)
        return false;
    if (sim->system->notes)
        notify(&sim->options, "%s", sim->system->notes);
    if (!saved && !sim->inputs.start)
        warn_of_crossing(sim);
    return true;
}

static void index_nodes(Simulation *sim)
{
    for (int b = 0; b < sim->system->body_count; b++)
        sim->first_nodes[b + 1] = sim->first_nodes[b] + sim->system->bodies[b].mesh.node_count;
}

static bool force_one_body(const Simulation *sim, double time, int id, Vec3 *forces, Error *err)
{
    vco_object object = object_view(sim->system, id);
    Error why = {.status = VCO_FAILED, .message = "it returned false"};
    bool ok = sim->force(sim->options.context, time, id, &object, (double *)forces, &why);
    for (int i = 0; ok && i < object.node_count; i++)
        ok = isfinite(dot(forces[i], forces[i])) ||
             REFUSE(&why, "the force on node %d is not finite", i);
    char name[160];
    if (!ok)
        error_set(err, why.status == VCO_BAD_INPUT ? VCO_BAD_INPUT : VCO_FAILED,
                  "the force callback failed on %s at time %.9g s: %.780s",
                  system_body_name(sim->system, id, name, sizeof name), time, why.message);
    return ok;
}

static bool force_body(void *context, double time, int id, Vec3 *forces, Error *err)
{
    const Simulation *sim = context;
    const Mesh *mesh = &sim->system->bodies[id].mesh;
    if (sim->force)
        return force_one_body(sim, time, id, forces, err);
    sim->options.force(sim->options.context, time, id, mesh->node_count,
                       (const double *)mesh->nodes, (double *)forces);
    return true;
}

bool simulation_start(Simulation *sim, const Archive *saved, Error *err)
{
    ComputeOptions compute;
    if (!options_for_compute(&sim->options, &compute, err))
        return false;
    sim->first_nodes = calloc((size_t)sim->system->body_count + 1, sizeof *sim->first_nodes);
    if (!sim->first_nodes)
        return OUT_OF_MEMORY(err);
    sim->solver = solver_new(sim->system, &compute, err);
    if (!sim->solver)
        return false;
    notify(&sim->options, "backend: %s", solver_description(sim->solver));
    if (sim->force || sim->options.force)
        solver_set_force_callback(sim->solver, force_body, sim);
    sim->stepper = stepper_new(sim->system, sim->solver, saved, err);
    index_nodes(sim);
    return sim->stepper != NULL;
}

bool simulation_step(Simulation *sim, double until, Error *err)
{
    sim->solver_is_stale = !stepper_step(sim->stepper, until, err);
    index_nodes(sim);
    int crossed =
        sim->solver_is_stale || sim->crossing_is_known ? -1 : stepper_self_crossing(sim->stepper);
    char name[160];
    if (crossed >= 0)
        notify(&sim->options,
               "warning: %s passes through itself at time %.9g s, so the flow there is wrong; give "
               "it more triangles, or %s",
               system_body_name(sim->system, crossed, name, sizeof name), sim->system->time,
               remedy_for_folds(&sim->system->bodies[crossed]));
    sim->crossing_is_known |= crossed >= 0;
    return !sim->solver_is_stale;
}

bool simulation_refresh(Simulation *sim, Error *err)
{
    sim->solver_is_stale = sim->solver_is_stale && !stepper_refresh(sim->stepper, err);
    return !sim->solver_is_stale;
}

static bool put_text(Archive *archive, const char *name, const char *text, Error *err)
{
    return text && archive_put(archive, name, FIELD_BYTES, text, strlen(text), err);
}

static bool archive_case(const Simulation *sim, Archive **archive, Error *err)
{
    char *yaml = case_to_yaml(sim->spec, err);
    *archive = yaml ? archive_new(err) : NULL;
    bool ok = *archive && put_text(*archive, "written_by", "vcobim " VCO_VERSION, err) &&
              put_text(*archive, "case", yaml, err) && system_save(sim->system, *archive, err);
    free(yaml);
    return ok;
}

bool simulation_archive(const Simulation *sim, Archive **archive, Error *err)
{
    Communicator *world = solver_domain(sim->solver)->world;
    *archive = NULL;
    if (!stepper_gather(sim->stepper, GATHER_ON_LEADER, err))
        return FAIL(err, "the ranks can no longer bring their parts of the state together");
    return ranks_require(world,
                         (world_rank(world) > 0 || archive_case(sim, archive, err)) &&
                             stepper_save(sim->stepper, *archive, err),
                         err);
}

Case *saved_case(const Archive *archive, const char *origin, Error *err)
{
    size_t size;
    const char *yaml = archive_find(archive, "case", FIELD_BYTES, &size);
    if (yaml)
        return case_parse(yaml, size, origin, NULL, 0, err);
    (void)REFUSE(err, "the checkpoint has no field 'case'");
    return NULL;
}

void simulation_clear(Simulation *sim)
{
    gauge_release(&sim->gauge);
    stepper_release(sim->stepper);
    solver_release(sim->solver);
    system_release(sim->system);
    inputs_release(&sim->inputs);
    case_release(sim->spec);
    free(sim->first_nodes);
}
