/* A run with a results folder. Every rank has one; only rank 0 touches `folder` and `results`.
 *
 * Whatever is in the folder is defined by its checkpoint: a new run writes one before anything
 * else, and every start cuts the other files back to that checkpoint's bookmark. So the process
 * may be killed at any moment. */
#ifndef VCO_RUN_RUN_H
#define VCO_RUN_RUN_H

#include "host/io/folder.h"
#include "host/io/results.h"
#include "host/run/simulation.h"
#include "host/run/timetable.h"

typedef struct {
    vco_run_options settings;
    Simulation sim;
    Timetable timetable;
    Folder folder;
    Results results;
    bool resumed;
    bool unsaved;       /* something has happened since the last checkpoint */
    bool keep_previous; /* the checkpoint in the folder is whole, and of this run */
    int64_t edition;    /* of the defaults with which the run began */
    double clock_zero;  /* wall_seconds() less the wall time of the whole run so far */
    double saved_at;    /* wall_seconds() at the last checkpoint */
} Run;

/* Prepares the run, and takes it to its end. */
bool run_execute(Run *run, const vco_case *description, Error *err);

/* Does all that can refuse the case, and changes nothing in the folder. */
bool run_prepare(Run *run, const vco_case *description, Error *err);

/* Makes the folder ready for the next record. */
bool run_open(Run *run, Error *err);

/* Writes a checkpoint, unless the last one is up to date. It is collective, but only rank 0
 * learns whether the file was written. */
bool run_save(Run *run, Error *err);

/* Writes the rows and surfaces that are due at the present time. */
bool run_record(Run *run, Error *err);

#endif
