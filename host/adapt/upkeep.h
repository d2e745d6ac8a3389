/* Keeping meshes fit between steps. Each result depends on the system's saved state alone. */
#ifndef VCO_ADAPT_UPKEEP_H
#define VCO_ADAPT_UPKEEP_H

#include "host/parallel/domain.h"

/* Slides the nodes of a drop or bubble along its surface to even them out (docs/meshes.md), in
 * a few sweeps at most. Moves below `threshold` are left out. `capillary_length` is the tension
 * over the stress that may wrinkle the surface. `workspace` starts as NULL and keeps buffers
 * between calls. */
typedef struct SmoothingWorkspace SmoothingWorkspace;
bool body_smooth(Body *body, double threshold, double capillary_length,
                 SmoothingWorkspace **workspace, Error *err);
void smoothing_workspace_release(SmoothingWorkspace *workspace);

/* Refines and coarsens drops, bubbles and capsules by the case's thresholds. `gaps` holds each
 * stepped node's distance to the nearest other surface, or infinity where that is beyond about two
 * edges. Sets changed[b] for each stepped body whose triangles changed. It is collective. */
bool system_adapt(const Domain *domain, int threads, const double *gaps, bool *changed, Error *err);

#endif
