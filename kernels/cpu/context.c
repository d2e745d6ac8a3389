#include "kernels/cpu/context.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { CACHE_LINE = 64 };

void cpu_fail(Cpu *cpu, const Error *err)
{
#pragma omp critical(vco_cpu_failure)
    if (!cpu->failed) {
        cpu->failure = *err;
        cpu->failed = true;
    }
}

void *cpu_allocate(Cpu *cpu, size_t bytes)
{
    void *memory = aligned_alloc(CACHE_LINE, (bytes / CACHE_LINE + 1) * CACHE_LINE);
    if (!memory) {
        Error err;
        error_set(&err, VCO_FAILED, "out of memory: %.3g MB more were needed",
                  1e-6 * (double)bytes);
        cpu_fail(cpu, &err);
    }
    return memory;
}

void *buffer_reserve(Cpu *cpu, Buffer *buffer, size_t bytes)
{
    if (buffer->data && bytes <= buffer->bytes)
        return buffer->data;
    size_t roomy = bytes + bytes / 4;
    void *data = cpu_allocate(cpu, roomy);
    if (!data)
        return NULL;
    if (buffer->data)
        memcpy(data, buffer->data, buffer->bytes);
    free(buffer->data);
    *buffer = (Buffer){data, roomy};
    return data;
}

Buffer *cpu_buffers(Cpu *cpu, int count)
{
    Buffer *buffers = cpu_allocate(cpu, (size_t)count * sizeof *buffers);
    for (int i = 0; buffers && i < count; i++)
        buffers[i] = (Buffer){0};
    return buffers;
}

void buffers_release(Buffer *buffers, int count)
{
    for (int i = 0; buffers && i < count; i++)
        free(buffers[i].data);
    free(buffers);
}

int pool_claim(Pool *pool, int count, size_t item_bytes)
{
    size_t first = __atomic_fetch_add(&pool->wanted, (size_t)count, __ATOMIC_RELAXED);
    size_t end = first + (size_t)count;
    return end > INT_MAX || end * item_bytes > pool->buffer.bytes ? -1 : (int)first;
}

bool pool_ran_out(Cpu *cpu, Pool *pool, size_t item_bytes)
{
    size_t wanted = pool->wanted;
    pool->wanted = 0;
    if (wanted > INT_MAX) {
        Error err;
        error_set(&err, VCO_FAILED, "too many close pairs for one rank: use more ranks");
        cpu_fail(cpu, &err);
    }
    if (cpu->failed || wanted * item_bytes <= pool->buffer.bytes)
        return false;
    free(pool->buffer.data);
    pool->buffer = (Buffer){0};
    return buffer_reserve(cpu, &pool->buffer, wanted * item_bytes) != NULL;
}

bool cpu_in_step(Cpu *cpu)
{
    if (cpu->failed && cpu->ranks > 1)
        cpu->world->agree(cpu->world, false, &cpu->failure);
    return !cpu->failed;
}

void cpu_all_reduce(Cpu *cpu, void *data, size_t count, Reduction how)
{
    if (cpu->ranks == 1 || !cpu_in_step(cpu))
        return;
    double start = omp_get_wtime();
    Error err;
    if (!cpu->world->all_reduce(cpu->world, data, count, how, &err))
        cpu_fail(cpu, &err);
    cpu_charge(cpu, STAGE_EXCHANGE, start);
}

void cpu_exchange(Cpu *cpu, const Message *sends, int send_count, const Message *receives,
                  int receive_count)
{
    if (cpu->ranks == 1 || !cpu_in_step(cpu))
        return;
    double start = omp_get_wtime();
    Error err;
    if (!cpu->world->exchange(cpu->world, sends, send_count, receives, receive_count, &err))
        cpu_fail(cpu, &err);
    cpu_charge(cpu, STAGE_EXCHANGE, start);
}
