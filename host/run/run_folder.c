/* Starting, resuming and saving a run. */
#include "host/run/run.h"

#include "host/base/clock.h"
#include "host/base/number.h"
#include "host/model/drive.h"
#include "host/model/saved_system.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define CASE_HEADING "# Written by vcobim"
#define TIMES_FIELD "results/times"
#define DEFAULTS_FIELD "results/defaults"

typedef struct {
    double last_row, last_surfaces, wall_seconds;
} SavedTimes;

enum { SAVED_TIME_COUNT = sizeof(SavedTimes) / sizeof(double), DEFAULTS_EDITION = 3 };

static bool is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

/* Not even --force may replace the file that the user wrote with the resolved case. */
static bool check_case_is_safe(const char *folder, const vco_case *description, Error *err)
{
    Path resolved;
    if (!path_join(&resolved, folder, FOLDER_CASE, err))
        return false;
    if (!is_same_file(resolved.text, description_path(description)) ||
        description_begins_with(description, CASE_HEADING))
        return true;
    return REFUSE(err, "the results would replace your own %.800s; choose another folder",
                  resolved.text);
}

static bool check_vacant(const Run *run, Error *err)
{
    const char *folder = run->settings.folder;
    const char *found = run->resumed || run->settings.overwrite ? NULL : results_found_in(folder);
    if (found && run->settings.resume)
        return REFUSE(err,
                      "%.800s holds results (%s) but no checkpoint to resume from; use --force to "
                      "start again",
                      folder, found);
    if (found)
        return REFUSE(err,
                      "%.800s already holds results (%s); use --resume to continue them, --force "
                      "to replace them, or another --out",
                      folder, found);
    return true;
}

/* Rank 0 takes the folder before any rank reads from it. */
static bool claim_folder(Run *run, const vco_case *description, Error *err)
{
    const vco_options *options = &run->sim.options;
    const char *folder = run->settings.folder;
    bool unused = false;
    if (is_leader(options)) {
        if (!folder_reserve(&run->folder, folder, err))
            return false;
        run->resumed = run->settings.resume && (folder_holds(folder, FOLDER_CHECKPOINT) ||
                                                folder_holds(folder, FOLDER_PREVIOUS_CHECKPOINT));
        if (!check_case_is_safe(folder, description, err) || !check_vacant(run, err))
            return false;
    }
    return ranks_share_flags(options, &run->resumed, &unused, err);
}

static void set_timetable(Run *run)
{
    const Case *c = run->sim.spec;
    run->timetable = timetable_new(c->time.end, c->output.every, c->output.mesh_every);
}

static bool prepare_new(Run *run, const vco_case *description, Error *err)
{
    Simulation *sim = &run->sim;
    if (!simulation_load(sim, description, NULL, err))
        return false;
    if (run->settings.resume)
        notify(&sim->options, "no checkpoint in %s: starting from the beginning",
               run->settings.folder);
    if (!simulation_build(sim, NULL, err) || !inputs_refer_to_copies(&sim->inputs, sim->spec, err))
        return false;
    set_timetable(run);
    return simulation_start(sim, NULL, err);
}

/* Their defaults follow from time.end, but a run that goes on longer keeps its rhythm. */
static void keep_intervals(Case *now, const Case *before)
{
    if (before->time.end > 0 && !case_has_key(now, NULL, "output.every"))
        now->output.every = before->output.every;
    if (before->time.end > 0 && !case_has_key(now, NULL, "output.mesh_every"))
        now->output.mesh_every = before->output.mesh_every;
}

/* The repulsion's default strength differs between editions. The first, which marks no checkpoint,
 * takes the flow's scales from single walls. The second leaves out a bubble's snap back. */
static void keep_older_defaults(Run *run, const Case *before, const Archive *saved)
{
    size_t count = 0;
    const int64_t *edition = archive_find(saved, DEFAULTS_FIELD, FIELD_INT64, &count);
    run->edition = edition && count == 1 ? *edition : 1;
    if (run->edition < DEFAULTS_EDITION && isnan(run->sim.spec->repulsion.strength))
        run->sim.spec->repulsion.strength = before->repulsion.strength;
}

/* The default that a run found for sliding walls when it began. */
static void keep_drive(Case *now, const Case *before)
{
    if (length(before->pressure_gradient) == 0 && drive_kind(now) == DRIVE_MEAN &&
        !case_has_key(now, NULL, "flow.mean"))
        now->pressure_gradient = before->pressure_gradient;
}

static bool restore_system(Run *run, const vco_case *description, const Archive *saved, Error *err)
{
    Simulation *sim = &run->sim;
    Case *before = saved_case(saved, FOLDER_CHECKPOINT, err);
    bool ok = before && simulation_load(sim, description, before, err) &&
              inputs_refer_to_copies(&sim->inputs, sim->spec, err);
    if (ok)
        keep_drive(sim->spec, before);
    ok = ok && resume_cell(sim->spec, saved, err) && case_compare(before, sim->spec, err);
    if (ok) {
        keep_intervals(sim->spec, before);
        keep_older_defaults(run, before, saved);
    }
    /* Compared again once the defaults are known: a key may have been taken out. */
    ok = ok && simulation_build(sim, saved, err) && case_compare(before, sim->spec, err);
    case_release(before);
    return ok;
}

static bool restore_times(Run *run, const Archive *saved, Error *err)
{
    SavedTimes times;
    double now = run->sim.system->time;
    if (!archive_get(saved, TIMES_FIELD, FIELD_DOUBLE, &times, SAVED_TIME_COUNT, err))
        return false;
    if (!(times.last_row <= now && times.last_surfaces <= now))
        return REFUSE(err, "the checkpoint's times of output are invalid");
    set_timetable(run);
    timetable_resume(&run->timetable, times.last_row, times.last_surfaces, now);
    run->clock_zero -= times.wall_seconds;
    if (!timetable_is_past(&run->timetable, now))
        return true;
    char digits[NUMBER_TEXT_SIZE];
    (void)REFUSE(err, "the run has already reached %s s", number_format(now, digits));
    return case_blame(run->sim.spec, NULL, "time.end", err);
}

static bool restore_bookmark(Run *run, const Archive *saved, Error *err)
{
    Text notes = {0};
    bool ok = bookmark_restore(&run->results.bookmark, saved, run->settings.folder, &notes, err);
    if (ok && notes.size > 0)
        notify(&run->sim.options, "%s", notes.data);
    text_release(&notes);
    return ok;
}

static bool prepare_resumed(Run *run, const vco_case *description, Error *err)
{
    const vco_options *options = &run->sim.options;
    Error fallback;
    Archive *saved = folder_read_checkpoint(run->settings.folder, &fallback, err);
    run->keep_previous = fallback.status == VCO_OK;
    run->unsaved = !run->keep_previous;
    if (!run->keep_previous)
        notify(options, "warning: %s", fallback.message);
    bool ok = saved && restore_system(run, description, saved, err) &&
              restore_times(run, saved, err) &&
              (!is_leader(options) || restore_bookmark(run, saved, err));
    /* The first rows are still to come: they get the very solution that a new run would find. */
    bool at_start = run->timetable.last_row < 0;
    ok = ok && simulation_start(&run->sim, at_start ? NULL : saved, err);
    archive_release(saved);
    if (ok)
        notify(options, "resuming at t = %g s", run->sim.system->time);
    return ok;
}

bool run_prepare(Run *run, const vco_case *description, Error *err)
{
    run->clock_zero = run->saved_at = wall_seconds();
    run->unsaved = true;
    run->edition = DEFAULTS_EDITION;
    if (!claim_folder(run, description, err))
        return false;
    return run->resumed ? prepare_resumed(run, description, err)
                        : prepare_new(run, description, err);
}

static bool write_checkpoint(Run *run, Archive *archive, Error *err)
{
    SavedTimes times = {run->timetable.last_row, run->timetable.last_surfaces,
                        wall_seconds() - run->clock_zero};
    return bookmark_save(&run->results.bookmark, archive, err) &&
           archive_put(archive, TIMES_FIELD, FIELD_DOUBLE, &times, SAVED_TIME_COUNT, err) &&
           archive_put(archive, DEFAULTS_FIELD, FIELD_INT64, &run->edition, 1, err) &&
           results_sync(&run->results, err) &&
           folder_write_checkpoint(run->settings.folder, archive, run->keep_previous, err);
}

bool run_save(Run *run, Error *err)
{
    if (run->unsaved) {
        Archive *archive;
        bool ok = simulation_archive(&run->sim, &archive, err) &&
                  (!archive || write_checkpoint(run, archive, err));
        archive_release(archive);
        if (!ok)
            return false;
        run->keep_previous = true;
    }
    run->unsaved = false;
    run->saved_at = wall_seconds();
    return true;
}

static bool write_case(const Run *run, Error *err)
{
    char *yaml = case_to_yaml(run->sim.spec, err);
    if (!yaml)
        return false;
    Text text = {0};
    text_printf(&text, CASE_HEADING " " VCO_VERSION ".\n%s", yaml);
    Path path;
    bool ok = text_check(&text, err) && path_join(&path, run->settings.folder, FOLDER_CASE, err) &&
              file_replace(path.text, text.data, text.size, NULL, err);
    text_release(&text);
    free(yaml);
    return ok;
}

static bool open_results(Run *run, Error *err)
{
    Bookmark bookmark = run->results.bookmark;
    Text notes = {0};
    bool ok =
        results_open(&run->results, run->settings.folder, &bookmark, run->sim.spec, &notes, err);
    if (ok && notes.size > 0)
        notify(&run->sim.options, "%s", notes.data);
    text_release(&notes);
    return ok;
}

bool run_open(Run *run, Error *err)
{
    if (!is_leader(&run->sim.options))
        return run_save(run, err);
    const char *folder = run->settings.folder;
    const Inputs *inputs = &run->sim.inputs;
    /* Vacant once more: another run may have made the folder while this one was prepared. */
    return folder_create(&run->folder, err) && check_vacant(run, err) &&
           inputs_write_copies(inputs, folder, err) &&
           (run->resumed || folder_remove(folder, FOLDER_PREVIOUS_CHECKPOINT, err)) &&
           run_save(run, err) && write_case(run, err) && open_results(run, err) &&
           inputs_remove_other_copies(inputs, folder, err);
}
