/* Algebra for GMRES. Work is cut into blocks of a fixed length, so that the rounding does
 * not depend on the number of threads. */
#include "kernels/common/dense.h"
#include "kernels/cpu/context.h"

#include <string.h>

enum { BLOCK = 512, THREADED_WORK = 10000 };

static size_t block_count(size_t n)
{
    return (n + BLOCK - 1) / BLOCK;
}

static size_t block_length(size_t n, size_t block)
{
    return n - block * BLOCK < BLOCK ? n - block * BLOCK : BLOCK;
}

static void dots(Backend *self, const double *matrix, size_t n, int columns, const double *x,
                 double *host)
{
    Cpu *cpu = (Cpu *)self;
    double start = omp_get_wtime();
    size_t blocks = block_count(n), width = (size_t)columns;
    double *partial = buffer_reserve(cpu, &cpu->partial_sums, blocks * width * sizeof *partial);
    memset(host, 0, width * sizeof *host);
    if (cpu->failed)
        return;
#pragma omp parallel for num_threads(cpu->threads) if (n * width > THREADED_WORK)
    for (size_t b = 0; b < blocks; b++)
        for (size_t c = 0; c < width; c++)
            partial[b * width + c] =
                dense_dot(matrix + c * n + b * BLOCK, x + b * BLOCK, block_length(n, b));
    for (size_t b = 0; b < blocks; b++)
        for (size_t c = 0; c < width; c++)
            host[c] += partial[b * width + c];
    cpu_charge(cpu, STAGE_GMRES, start);
}

static void combine(Backend *self, const double *matrix, size_t n, int columns, const double *host,
                    double beta, double *y)
{
    Cpu *cpu = (Cpu *)self;
    if (cpu->failed)
        return;
    double start = omp_get_wtime();
#pragma omp parallel for num_threads(cpu->threads) if (n * (size_t)columns > THREADED_WORK)
    for (size_t b = 0; b < block_count(n); b++) {
        double *out = y + b * BLOCK;
        size_t count = block_length(n, b);
        if (beta != 1)
            for (size_t i = 0; i < count; i++)
                out[i] = beta == 0 ? 0 : beta * out[i];
        for (int c = 0; c < columns; c++)
            dense_add(out, host[c], matrix + (size_t)c * n + b * BLOCK, count);
    }
    cpu_charge(cpu, STAGE_GMRES, start);
}

/* Four columns at a time, so that the sums are seldom stored. */
static void multiply_block(const SparseMatrix *matrix, const SparseBlock *block, const double *x,
                           double *y)
{
    const int *columns = matrix->columns + block->first_column;
    const float *v = matrix->values + block->first_value;
    size_t rows = (size_t)block->row_count;
    memset(y, 0, rows * sizeof *y);
    int c = 0;
    for (; c + 4 <= block->column_count; c += 4, v += 4 * rows) {
        double x0 = x[columns[c]], x1 = x[columns[c + 1]];
        double x2 = x[columns[c + 2]], x3 = x[columns[c + 3]];
#pragma omp simd
        for (size_t i = 0; i < rows; i++)
            y[i] += (x0 * v[i] + x1 * v[rows + i]) + (x2 * v[2 * rows + i] + x3 * v[3 * rows + i]);
    }
    for (; c < block->column_count; c++, v += rows)
        for (size_t i = 0; i < rows; i++)
            y[i] += x[columns[c]] * v[i];
}

static void multiply(Backend *self, const SparseMatrix *matrix, const double *x, double *y)
{
    Cpu *cpu = (Cpu *)self;
    if (cpu->failed)
        return;
    double start = omp_get_wtime();
#pragma omp parallel for num_threads(cpu->threads) schedule(guided) if (matrix->row_count > BLOCK)
    for (int b = 0; b < matrix->block_count; b++)
        multiply_block(matrix, &matrix->blocks[b], x, y + matrix->blocks[b].first_row);
    cpu_charge(cpu, STAGE_GMRES, start);
}

void cpu_offer_algebra(Backend *table)
{
    table->dots = dots;
    table->combine = combine;
    table->multiply = multiply;
}
