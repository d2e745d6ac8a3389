#include "host/time/sharing.h"

#include <stdlib.h>
#include <string.h>

bool sharing_reserve(Sharing *sharing, Communicator *world, const System *system, Error *err)
{
    bool several = world && world->size > 1;
    size_t nodes = several ? (size_t)system_node_count(system) : 0;
    free(sharing->values);
    *sharing =
        (Sharing){.world = several ? world : NULL,
                  .first = several ? world->rank : 0,
                  .stride = several ? world->size : 1,
                  .values = calloc((size_t)system->body_count + 3 * nodes + 1, sizeof(double))};
    return sharing->values || OUT_OF_MEMORY(err);
}

void sharing_release(Sharing *sharing)
{
    free(sharing->values);
}

/* A sum in which all terms but the owner's are zero. */
static bool join(Sharing *sharing, const System *system, size_t coordinates, Error *err)
{
    for (int b = 0; b < system->body_count; b++)
        if (!sharing_owns(sharing, b))
            sharing->values[b] = 0;
    return sharing->world->all_reduce(sharing->world, sharing->values,
                                      (size_t)system->body_count + coordinates, REDUCE_SUM_DOUBLE,
                                      err);
}

bool share_values(Sharing *sharing, const System *system, Error *err)
{
    return !sharing->world || join(sharing, system, 0, err);
}

bool share_values_and_nodes(Sharing *sharing, System *system, Error *err)
{
    if (!sharing->world)
        return true;
    Vec3 *all = (Vec3 *)(sharing->values + system->body_count), *next = all;
    for (int b = 0; b < system->body_count; next += system->bodies[b++].mesh.node_count) {
        const Mesh *mesh = &system->bodies[b].mesh;
        if (sharing_owns(sharing, b))
            memcpy(next, mesh->nodes, (size_t)mesh->node_count * sizeof *next);
        else
            memset(next, 0, (size_t)mesh->node_count * sizeof *next);
    }
    if (!join(sharing, system, 3 * (size_t)(next - all), err))
        return false;
    for (int b = 0; b < system->body_count; all += system->bodies[b++].mesh.node_count)
        memcpy(system->bodies[b].mesh.nodes, all,
               (size_t)system->bodies[b].mesh.node_count * sizeof *all);
    return true;
}
