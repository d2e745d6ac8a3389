/* Ranks take turns with the bodies: each steps its own, and then all learn the results. */
#ifndef VCO_TIME_SHARING_H
#define VCO_TIME_SHARING_H

#include "host/model/system.h"
#include "kernels/communicator.h"

typedef struct {
    Communicator *world; /* NULL for a single rank */
    int first, stride;   /* of this rank's bodies */
    /* One number for each body, which its own rank sets; then room for all nodes. */
    double *values;
} Sharing;

/* Call again when the number of nodes has changed. `world` may be NULL. */
bool sharing_reserve(Sharing *sharing, Communicator *world, const System *system, Error *err);
void sharing_release(Sharing *sharing);

static inline bool sharing_owns(const Sharing *sharing, int body)
{
    return body % sharing->stride == sharing->first;
}

/* Gives each rank every body's value, or its value and its nodes, to the same bits. */
bool share_values(Sharing *sharing, const System *system, Error *err);
bool share_values_and_nodes(Sharing *sharing, System *system, Error *err);

#endif
