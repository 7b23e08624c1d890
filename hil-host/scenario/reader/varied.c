/* Which settings a draft varies, and whether varying them can do anything. */
#include <math.h>
#include <string.h>

#include "hil-host/scenario/obstacle.h"
#include "hil-host/scenario/reader/draft.h"
#include "hil-host/scenario/value.h"

static bool aims_at(const struct target *target, const struct setting *row)
{
    return target->setting == row && target->kind == TARGET_SETTING;
}

/* By a sweep or a tolerance, which make cases, or else by the envelope if that counts. */
static struct place where_studied(const struct draft *draft, const struct setting *row,
                                  bool envelope)
{
    struct place place = {0};
    for (size_t i = 0; i < draft->sweep_count; i++) {
        place = aims_at(&draft->sweeps[i].target, row) ? draft->sweeps[i].place : place;
    }
    for (size_t i = 0; i < draft->tolerance_count; i++) {
        place = aims_at(&draft->tolerances[i].target, row) ? draft->tolerances[i].place : place;
    }
    for (size_t i = 0; envelope && !place.file && i < draft->range_count; i++) {
        place = draft->ranges[i].range.setting == row ? draft->ranges[i].around.place : place;
    }
    return place;
}

struct place draft_where_varied(const struct draft *draft, const struct setting *row)
{
    struct place place = where_studied(draft, row, true);
    for (size_t i = 0; i < draft->change_count && !place.file; i++) {
        place = draft->changes[i].setting == row ? draft->changes[i].value.place : place;
    }
    for (size_t i = 0; i < draft->profile_count && !place.file; i++) {
        place = draft->profiles[i].profile.setting == row ? draft->profiles[i].place : place;
    }
    return place;
}

struct extremes draft_extremes(const struct draft *draft, const struct setting *row, bool in_time)
{
    struct extremes all = EXTREMES_NONE;
    const double first = setting_get(row, &draft->settings);
    extremes_widen(&all, first, first);
    for (const struct draft_sweep *sweep = draft->sweeps;
         sweep < draft->sweeps + draft->sweep_count; sweep++) {
        const bool counts = in_time ? sweep->target.setting == row : aims_at(&sweep->target, row);
        for (size_t i = 0; counts && i < sweep->count; i++) {
            extremes_widen(&all, sweep->values[i], sweep->values[i]);
        }
    }
    for (size_t i = 0; in_time && i < draft->change_count; i++) {
        if (draft->changes[i].setting == row) {
            extremes_widen(&all, draft->changes[i].value.value, draft->changes[i].value.value);
        }
    }
    for (size_t n = 0; in_time && n < draft->profile_count; n++) {
        const struct profile *profile = &draft->profiles[n].profile;
        for (size_t i = 0; profile->setting == row && i < profile->count; i++) {
            extremes_widen(&all, profile->points[i].value, profile->points[i].value);
        }
    }
    return all;
}

/* Whether something keeps the row from acting, in every case and throughout. */
static bool is_blocked(const struct draft *draft, const struct settings *settings,
                       const struct setting *row, struct error *why)
{
    struct obstacle obstacles[OBSTACLES_MAX];
    for (size_t n = obstacles_of(&draft->rows, row, obstacles); n-- > 0;) {
        bool stands = !obstacles[n].doubtful && obstacle_stands(&obstacles[n], settings);
        for (const struct setting *const *other = obstacles[n].rows; *other; other++) {
            stands = stands && !draft_where_varied(draft, *other).file;
        }
        if (stands) {
            obstacle_describe(&obstacles[n], settings, why);
            return true;
        }
    }
    return false;
}

/* A scenario of the built-in plant is only warned, since it has always run, and so is an envelope,
 * which other scenarios share. The controller's gains have a warning of their own, for each case.
 */
bool varied_check(struct draft *draft, struct error *error)
{
    for (size_t i = 0; i < draft->rows.count; i++) {
        const struct setting *row = draft->rows.all[i];
        const struct place studied = where_studied(draft, row, true);
        const bool of_part = strncmp(row->key, PART_PREFIX, strlen(PART_PREFIX)) == 0;
        /* Such a value is half of a sine or of a saturation, and the rest may be forgotten. */
        const bool half = of_part && draft->places[i].file &&
                          setting_get(row, &draft->settings) != 0 &&
                          (strstr(row->key, ".frequency") || strstr(row->key, ".saturation.ind"));
        struct error why;
        if (!(studied.file || half) || row->group == GROUP_CONTROLLER ||
            !is_blocked(draft, &draft->settings, row, &why)) {
            continue;
        }
        if (where_studied(draft, row, false).file && draft->circuit && !draft->sweep_held) {
            return error_at(error, studied, "%s: varying it has no effect, because %s", row->key,
                            why.text);
        }
        draft_warn(draft, studied.file ? studied : draft->places[i], "%s: no effect, because %s",
                   row->key, why.text);
    }
    return true;
}
