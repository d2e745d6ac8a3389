#include "host/io/vtk_xml.h"

#include <stdint.h>

#include <zlib.h>

enum { BLOCK_SIZE = 1 << 20 };

/* Appends one zlib stream. The fastest level loses little: mantissas hardly compress at any. */
static bool deflate_onto(Text *out, const void *data, size_t size)
{
    size_t start = out->size;
    uLongf room = compressBound(size);
    char *stream = text_extend(out, room);
    if (!stream || compress2((Bytef *)stream, &room, data, size, Z_BEST_SPEED) != Z_OK) {
        out->failed = true;
        return false;
    }
    out->size = start + room;
    out->data[out->size] = '\0';
    return true;
}

static void add_base64(Draft *file, const Text *bytes)
{
    enum { PIECE = 3 << 16 };
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    file->pending.failed |= bytes->failed;
    char *out = NULL;
    for (size_t start = 0; start < bytes->size; start += 3) {
        size_t left = bytes->size - start;
        if (start % PIECE == 0) {
            draft_spill(file);
            out = text_extend(&file->pending, ((left < PIECE ? left : PIECE) + 2) / 3 * 4);
        }
        if (!out)
            return;
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (i < left ? (unsigned char)bytes->data[start + i] : 0U);
        for (size_t i = 0; i < 4; i++)
            *out++ = (char)(i <= left ? digits[group >> (18 - 6 * i) & 63] : '=');
    }
}

/* A header of block sizes, then the blocks; VTK wants the two encoded separately. */
static void add_compressed(Draft *file, const char *data, size_t size)
{
    uint64_t layout[3] = {(size + BLOCK_SIZE - 1) / BLOCK_SIZE, BLOCK_SIZE, size % BLOCK_SIZE};
    Text header = {0}, blocks = {0};
    text_append(&header, layout, sizeof layout);
    for (size_t start = 0; start < size; start += BLOCK_SIZE) {
        size_t before = blocks.size, left = size - start;
        if (!deflate_onto(&blocks, data + start, left < BLOCK_SIZE ? left : BLOCK_SIZE))
            break;
        uint64_t deflated_size = blocks.size - before;
        text_append(&header, &deflated_size, sizeof deflated_size);
    }
    add_base64(file, &header);
    add_base64(file, &blocks);
    text_release(&header);
    text_release(&blocks);
}

bool vtk_open(Draft *file, const char *path, const char *kind, Error *err)
{
    if (!draft_open(file, path, err))
        return false;
    text_printf(&file->pending,
                "<?xml version=\"1.0\"?>\n"
                "<VTKFile type=\"%s\" version=\"1.0\" byte_order=\"LittleEndian\" "
                "header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n",
                kind);
    return true;
}

void vtk_array(Draft *file, const char *name, VtkType type, int components, const void *data,
               size_t tuples)
{
    text_printf(&file->pending,
                "<DataArray type=\"%s\" Name=\"%s\" NumberOfComponents=\"%d\" "
                "NumberOfTuples=\"%zu\" format=\"binary\">",
                type == VTK_INT32 ? "Int32" : "Float64", name, components, tuples);
    add_compressed(file, data, tuples * (size_t)components * (type == VTK_INT32 ? 4 : 8));
    text_add(&file->pending, "</DataArray>\n");
}

void vtk_strings(Draft *file, const char *name, const Text *strings, size_t count)
{
    file->pending.failed |= strings->failed;
    text_printf(&file->pending,
                "<Array type=\"String\" Name=\"%s\" NumberOfTuples=\"%zu\" format=\"binary\">",
                name, count);
    add_compressed(file, strings->data, strings->size);
    text_add(&file->pending, "</Array>\n");
}

bool vtk_close(Draft *file, const char *kind, bool ok, Error *err)
{
    text_printf(&file->pending, "</%s>\n</VTKFile>\n", kind);
    return draft_close(file, ok, NULL, err);
}
