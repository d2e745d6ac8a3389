#include "host/io/vtp.h"

#include "host/io/type_name.h"
#include "host/io/vtk_xml.h"
#include "host/model/moving_cell.h"

#include <stdlib.h>
#include <string.h>

/* The arrays over points and triangles. Each is drawn body by body in a pass of its own, to save
 * memory. */
typedef enum {
    POINTS,
    VELOCITY,
    TRACTION,
    WALL_STRESS,
    POINT_IDS,
    CORNERS,
    OFFSETS,
    TRIANGLE_IDS
} ArrayName;

typedef struct {
    const Snapshot *now;
    Vec3 *shifts; /* of each body, into the image that is drawn */
    ArrayName wanted;
    Text array;
    int point_count, triangle_count;
} Drawing;

/* A body on its way into the drawing. */
typedef struct {
    int id;
    const Mesh *mesh;
    const Cell *cell;
    const Vec3 *velocities, *tractions, *wall_stresses;
    Vec3 image_flow; /* by which the image that is drawn is faster */
} Subject;

/* A corner of a spanning mesh that lies in another image than its node. */
typedef struct {
    int node;
    Image image;
    int corner;
} StrayCorner;

static void add_to(Drawing *drawing, ArrayName name, const void *data, size_t size)
{
    if (name == drawing->wanted)
        text_append(&drawing->array, data, size);
}

static int add_point(Drawing *drawing, const Subject *subject, int node, Vec3 shift)
{
    Vec3 x = add(subject->mesh->nodes[node], shift);
    add_to(drawing, POINTS, &x, sizeof x);
    Vec3 u = add(subject->velocities[node], subject->image_flow);
    add_to(drawing, VELOCITY, &u, sizeof u);
    add_to(drawing, TRACTION, &subject->tractions[node], sizeof(Vec3));
    add_to(drawing, WALL_STRESS, &subject->wall_stresses[node], sizeof(Vec3));
    add_to(drawing, POINT_IDS, &subject->id, sizeof(int));
    return drawing->point_count++;
}

static int compare_places(const void *a, const void *b)
{
    return memcmp(a, b, offsetof(StrayCorner, corner));
}

static size_t find_strays(const Mesh *mesh, StrayCorner *strays)
{
    size_t count = 0;
    for (int corner = 0; corner < 3 * mesh->triangle_count; corner++) {
        Image image = mesh->images[corner / 3][corner % 3];
        if (image.n[0] != 0 || image.n[1] != 0 || image.n[2] != 0)
            strays[count++] = (StrayCorner){mesh->triangles[corner / 3][corner % 3], image, corner};
    }
    qsort(strays, count, sizeof *strays, compare_places);
    return count;
}

/* Adds a point for each image of a node that some corner uses, and points those corners at it. */
static void cut_open(Drawing *drawing, const Subject *subject, int *corners)
{
    StrayCorner *strays = malloc(3 * (size_t)subject->mesh->triangle_count * sizeof *strays);
    drawing->array.failed |= !strays;
    size_t count = strays ? find_strays(subject->mesh, strays) : 0;
    int point = 0;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || compare_places(&strays[i - 1], &strays[i]) != 0)
            point = add_point(drawing, subject, strays[i].node,
                              cell_shift(subject->cell, strays[i].image));
        if (corners)
            corners[strays[i].corner] = point;
    }
    free(strays);
}

static void add_surface(Drawing *drawing, const Subject *subject, Vec3 shift)
{
    const Mesh *mesh = subject->mesh;
    size_t bytes = (size_t)mesh->triangle_count * sizeof *mesh->triangles;
    int *corners = drawing->wanted == CORNERS ? (int *)text_extend(&drawing->array, bytes) : NULL;
    for (int t = 0; t < mesh->triangle_count; t++) {
        for (int k = 0; corners && k < 3; k++)
            corners[3 * t + k] = drawing->point_count + mesh->triangles[t][k];
        int offset = 3 * ++drawing->triangle_count;
        add_to(drawing, OFFSETS, &offset, sizeof offset);
        add_to(drawing, TRIANGLE_IDS, &subject->id, sizeof(int));
    }
    for (int node = 0; node < mesh->node_count; node++)
        add_point(drawing, subject, node, shift);
    if (!mesh_is_closed(mesh))
        cut_open(drawing, subject, corners);
}

static Vec3 mean_corner(const Mesh *mesh, const Cell *cell)
{
    Vec3 sum = vec3(0, 0, 0);
    for (int corner = 0; corner < 3 * mesh->triangle_count; corner++)
        sum = add(sum, mesh_corner(mesh, cell, corner / 3, corner % 3));
    return scale(1.0 / (3 * mesh->triangle_count), sum);
}

/* The point near which the copies of `spec` are drawn. */
static Vec3 anchor_of(const System *system, const ObjectSpec *spec)
{
    const Case *c = system->spec;
    for (int b = 0; spec->inside >= 0 && b < system->body_count; b++)
        if (system->bodies[b].spec == &c->objects[spec->inside])
            return mean_corner(&system->bodies[b].mesh, &c->cell);
    return cell_cartesian(system_cell(system), vec3(0.5, 0.5, 0.5));
}

static Vec3 shift_toward(const Cell *cell, const Body *body, Vec3 anchor)
{
    if (!cell->periodic || body_is_wall(body))
        return vec3(0, 0, 0);
    Vec3 half = cell_cartesian(cell, vec3(0.5, 0.5, 0.5));
    return sub(vec3(0, 0, 0), cell_floor(cell, add(sub(mesh_centroid(&body->mesh), anchor), half)));
}

static Vec3 *find_shifts(const System *system)
{
    Vec3 *shifts = calloc((size_t)system->body_count + 1, sizeof *shifts), anchor = vec3(0, 0, 0);
    for (int b = 0; shifts && b < system->body_count; b++) {
        const Body *body = &system->bodies[b];
        if (body->copy == 0)
            anchor = anchor_of(system, body->spec);
        shifts[b] = shift_toward(system_cell(system), body, anchor);
    }
    return shifts;
}

static void draw(Drawing *drawing, ArrayName wanted)
{
    const Snapshot *now = drawing->now;
    drawing->wanted = wanted;
    drawing->array.size = 0;
    drawing->point_count = drawing->triangle_count = 0;
    const System *system = now->system;
    const Cell *cell = system_cell(system);
    Matrix gradient = flow_gradient_at(system, system->time, now->piece_time);
    for (int b = 0, first = 0; b < system->body_count; b++) {
        const Body *body = &system->bodies[b];
        Vec3 shift = drawing->shifts[b];
        Subject subject = {b,
                           &body->mesh,
                           cell,
                           now->velocities + first,
                           now->tractions + first,
                           now->wall_stresses + first,
                           rows_times(gradient.row, shift)};
        add_surface(drawing, &subject, shift);
        first += body->mesh.node_count;
    }
}

static void add_array(Draft *file, Drawing *drawing, ArrayName array, const char *name,
                      VtkType type, int components)
{
    draw(drawing, array);
    size_t each = (size_t)components * (type == VTK_INT32 ? 4 : 8);
    vtk_array(file, name, type, components, drawing->array.data, drawing->array.size / each);
}

static void add_field_data(Draft *file, Drawing *drawing)
{
    const System *system = drawing->now->system;
    text_add(&file->pending, "<FieldData>\n");
    vtk_array(file, "TimeValue", VTK_FLOAT64, 1, &system->time, 1);
    if (system->spec->cell.periodic)
        vtk_array(file, "cell", VTK_FLOAT64, 3, system_cell(system)->basis, 3);
    vtk_array(file, "image_shift", VTK_FLOAT64, 3, drawing->shifts, (size_t)system->body_count);
    for (int types = 0; types < 2; types++) {
        drawing->array.size = 0;
        for (const Body *body = system->bodies; body < system->bodies + system->body_count;
             body++) {
            const char *label = types ? object_type_name(body->spec->type) : body->spec->name;
            text_append(&drawing->array, label, strlen(label) + 1);
        }
        vtk_strings(file, types ? "object_types" : "object_names", &drawing->array,
                    (size_t)system->body_count);
    }
    text_add(&file->pending, "</FieldData>\n");
}

static void add_piece(Draft *file, Drawing *drawing)
{
    Text *xml = &file->pending;
    draw(drawing, POINT_IDS); /* for the counts */
    text_printf(xml, "<Piece NumberOfPoints=\"%d\" NumberOfPolys=\"%d\">\n", drawing->point_count,
                drawing->triangle_count);
    text_add(xml, "<PointData Vectors=\"velocity\">\n");
    add_array(file, drawing, VELOCITY, "velocity", VTK_FLOAT64, 3);
    add_array(file, drawing, TRACTION, "traction", VTK_FLOAT64, 3);
    add_array(file, drawing, POINT_IDS, "object_id", VTK_INT32, 1);
    add_array(file, drawing, WALL_STRESS, "wall_shear_stress", VTK_FLOAT64, 3);
    text_add(xml, "</PointData>\n<CellData>\n");
    add_array(file, drawing, TRIANGLE_IDS, "object_id", VTK_INT32, 1);
    text_add(xml, "</CellData>\n<Points>\n");
    add_array(file, drawing, POINTS, "Points", VTK_FLOAT64, 3);
    text_add(xml, "</Points>\n<Polys>\n");
    add_array(file, drawing, CORNERS, "connectivity", VTK_INT32, 1);
    add_array(file, drawing, OFFSETS, "offsets", VTK_INT32, 1);
    text_add(xml, "</Polys>\n</Piece>\n");
}

bool vtp_write(const Snapshot *now, const char *path, Error *err)
{
    Draft file;
    Drawing drawing = {.now = now, .shifts = find_shifts(now->system)};
    if (!(drawing.shifts || OUT_OF_MEMORY(err)) || !vtk_open(&file, path, "PolyData", err)) {
        free(drawing.shifts);
        return false;
    }
    text_add(&file.pending, "<PolyData>\n");
    add_field_data(&file, &drawing);
    add_piece(&file, &drawing);
    bool ok = vtk_close(&file, "PolyData", text_check(&drawing.array, err), err);
    text_release(&drawing.array);
    free(drawing.shifts);
    return ok;
}
