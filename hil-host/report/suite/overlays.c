/* The waveforms of a scenario's cases, on top of each other. */
#include "hil-host/report/suite/index.h"
#include "hil-host/report/thin_plot.h"
#include "hil-host/study/suite/tracing.h"

#define POINTS 600
#define PLANE_POINTS 2000
#define INITIAL_KEYS "plant.initial."

struct overlay {
    json_t *plots[SIGNALS_MAX]; /* NULL for a signal that is not shown */
    json_t *plane;              /* for cases that start from different states */
};

static bool varies_start(const struct suite_scenario *scenario)
{
    for (size_t n = 0; n < scenario->setting_count; n++) {
        if (strncmp(scenario->columns[n].name, INITIAL_KEYS, strlen(INITIAL_KEYS)) == 0) {
            return true;
        }
    }
    return false;
}

/* What has peaks or a target, and whatever the scenario's checks name. */
static bool is_shown(const struct suite_scenario *scenario, const struct signal *signal)
{
    struct error subject;
    error_set(&subject, " of %s", signal->name);
    for (size_t n = 0; n < scenario->column_count; n++) {
        const char *found = strstr(scenario->columns[n].name, subject.text);
        if (found != NULL && strchr(" ", found[strlen(subject.text)]) != NULL) {
            return true;
        }
    }
    return signal_has_peaks(signal) || signal->target != 0;
}

static void add_plots(const struct index *index, const struct suite_scenario *scenario,
                      const struct thin *thin, struct overlay *overlay)
{
    const char *some = scenario->count > TRACING_SAMPLES ? ", in some of the cases" : "";
    char title[96];
    if (varies_start(scenario)) {
        snprintf(title, sizeof title, "Phase plane%s", some);
        overlay->plane = thin_add_plane(thin, index->page, title, 360);
    }
    for (int n = -1; n < thin->signals.count; n++) { /* The regulated signal comes first. */
        const int signal = n < 0 ? SIGNAL_REGULATED : n;
        const struct signal *row = &thin->signals.rows[signal];
        if (overlay->plots[signal] != NULL || !is_shown(scenario, row)) {
            continue;
        }
        snprintf(title, sizeof title, "%s%s", signal_title(row), some);
        overlay->plots[signal] =
            page_add_plot(index->page, &(struct plot_options){.title = title,
                                                              .x = {.label = "Time", .unit = "s"},
                                                              .y = {.unit = unit_symbol(row->unit)},
                                                              .group = scenario->stem});
        if (n >= 0) {
            page_half_width(overlay->plots[signal]);
        }
    }
}

static void add_case(const struct overlay *overlay, const struct suite_case *one, struct thin *thin)
{
    const struct error legend = index_legend(one, SIZE_MAX);
    const char *label = legend.text[0] != '\0' ? legend.text : one->label;
    const enum series_style style = one->state == CASE_PASS ? STYLE_LINE : STYLE_DASHED;
    if (overlay->plane != NULL) {
        thin_reduce(thin, PLANE_POINTS);
        plot_add_series(overlay->plane, label, style, thin_column(thin, SIGNAL_CURRENT),
                        thin_column(thin, SIGNAL_REGULATED));
    }
    thin_reduce(thin, POINTS);
    for (int n = 0; n < thin->signals.count; n++) {
        if (overlay->plots[n] != NULL) {
            thin_plot(thin, overlay->plots[n], n, label, style);
        }
    }
}

/* Reading traces is most of the work, so they are read for the signals that are shown alone. The
 * first two keep their places. Gives none if the folder has no sound scenario. */
static void choose_signals(const struct suite_scenario *scenario, const char *folder,
                           struct signal_table *chosen)
{
    struct error ignored;
    struct scenario *stored = stored_scenario(folder, &ignored);
    for (int n = 0; stored != NULL && n < stored->signals.count; n++) {
        if (n <= SIGNAL_REGULATED || is_shown(scenario, &stored->signals.rows[n])) {
            chosen->rows[chosen->count++] = stored->signals.rows[n];
        }
    }
    scenario_free(stored);
}

void index_add_overlays(const struct index *index, const struct suite_scenario *scenario)
{
    struct overlay overlay = {0};
    struct signal_table signals = {0};
    for (const struct suite_case *one = scenario->cases; one < scenario->cases + scenario->count;
         one++) {
        if (!case_is_judged(one) || !tracing_is_sample(one)) {
            continue;
        }
        const struct path folder = path_join(index->folder, case_folder(index->suite, one).text);
        if (signals.count == 0) {
            choose_signals(scenario, folder.text, &signals);
        }
        struct error ignored;
        struct thin *thin = signals.count > 0 ? thin_read(folder.text, &signals, &ignored) : NULL;
        if (thin != NULL) {
            if (overlay.plots[SIGNAL_REGULATED] == NULL) {
                add_plots(index, scenario, thin, &overlay);
            }
            add_case(&overlay, one, thin);
        }
        thin_free(thin);
    }
}
