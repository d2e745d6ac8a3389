/* The physical state: every surface, at one time. */
#ifndef VCO_MODEL_SYSTEM_H
#define VCO_MODEL_SYSTEM_H

#include "host/base/archive.h"
#include "host/case/case.h"
#include "host/mesh/mesh.h"

/* How refinement made a node. Only a capsule's added nodes have parents; the others have -1. */
typedef struct {
    int parents[2]; /* the ends of the edge that it split */
    int added;      /* 1 if refinement made it, 0 for an initial node */
} Lineage;

/* One surface. Its id in the results is its index in System.bodies. */
typedef struct {
    const ObjectSpec *spec;
    int copy; /* which of the spec's `count` copies */
    Mesh mesh;
    /* A position for each node, with the mesh's triangles and images: a capsule's unstressed
     * shape (in any orientation), a wall's place at time 0, or the shape that a drop or bubble
     * had when its triangles last changed. */
    Vec3 *rest;
    Lineage *lineage;      /* one for each node; NULL until refinement needs it */
    double initial_volume; /* at time 0; 0 for a spanning wall */
    double rest_area;      /* of the unstressed shape as first meshed */
    double initial_edge;   /* mean length as first meshed */
    bool antiphase;        /* an oscillating bubble that shrinks first */
} Body;

/* A surface without a membrane: only its shape matters, not where its nodes lie on it. */
static inline bool is_fluid_surface(const Body *body)
{
    return body->spec->type == TYPE_DROP || body->spec->type == TYPE_BUBBLE;
}

/* The body's triangles at its rest positions. It borrows the body's arrays. */
static inline Mesh body_rest_mesh(const Body *body)
{
    Mesh rest = body->mesh;
    rest.nodes = body->rest;
    return rest;
}

/* The radius of the sphere with the body's unstressed area. */
static inline double body_area_radius(const Body *body)
{
    return sqrt(body->rest_area / (4 * PI));
}

/* A wall, built in or from a file, that repeats along one direction only; as it was at time 0. */
typedef struct {
    bool present;
    bool round; /* a straight circular cylinder, as far as its facets allow */
    int body;
    Vec3 center, axis; /* a point on the axis, and its unit direction */
    double length;     /* of one period */
    double radius;     /* of the cylinder with the same volume */
} Tube;

typedef struct {
    double speed, shear_rate; /* typical of the imposed flow; 0 if there is none */
    double room;              /* the volume open to the free objects; NaN if it is unbounded */
} Scales;

typedef struct {
    const Case *spec;
    Body *bodies; /* in the order of the case, copies together */
    int body_count;
    double time;
    double size; /* the case's length scale: the largest radius of an object that moves freely */
    Tube tube;   /* the one that objects are `inside`, or else the first */
    Scales scales;
    char *notes; /* lines for the user, such as what was mended in a mesh file; NULL if none */
} System;

/* Makes and places every surface, checks that they fit, and fills in the defaults of `c` that
 * scale with the case. `c` must outlive the system. */
System *system_build(Case *c, Error *err);

/* As system_build, but takes the surfaces and the time from what system_save stored. */
System *system_restore(Case *c, const Archive *archive, Error *err);

/* As system_build, for a new case at time 0 whose objects take their shapes from the objects of
 * the same name in what system_save stored. */
System *system_start_from(Case *c, const Archive *archive, Error *err);

bool system_save(const System *system, Archive *archive, Error *err);
void system_release(System *system);

/* Arrays over all nodes hold the bodies' nodes one body after another. */
int system_node_count(const System *system);

/* The first of the bodies made from Case.objects[object]. */
int system_first_body(const System *system, int object);

/* Writes a body's name for messages, as in "rbc (id 3)", and returns `text`. */
const char *system_body_name(const System *system, int body, char *text, size_t size);

#endif
