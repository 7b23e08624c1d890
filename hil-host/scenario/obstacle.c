/* Which settings keep a change to another from acting. */
#include "hil-host/scenario/obstacle.h"

#include <fnmatch.h>
#include <string.h>

#include "hil-host/scenario/value.h"
#include "hil-host/text/words.h"

#define IDA_PBC (1U << HIL_LAW_IDA_PBC | 1U << HIL_LAW_IDA_PBC_CONTINUOUS)

struct obstacle_rule {
    const char *keys;   /* patterns, separated by '|' */
    const char *others; /* keys; one that begins with a dot is beside the setting */
    enum {
        ALL_ABSENT,  /* `others` are all 0 or none */
        ONE_PRESENT, /* it is set */
        OTHER_LAW,   /* a built-in law outside `laws` runs */
        UNDER_A_STEP /* `others` add up to a time that rounds to no plant step */
    } when;
    unsigned laws;
    const char *doubt; /* how the change may still act */
};

static const struct obstacle_rule rules[] = {
    {"plant.input_ripple_frequency", "plant.input_ripple", ALL_ABSENT, 0, NULL},
    {"plant.diode_drop", "plant.rectifier", ONE_PRESENT, 0,
     "only the body diodes have a drop, while the gates are off"},
    {"plant.parts.*.frequency", ".amplitude", ALL_ABSENT, 0, NULL},
    {"plant.parts.*.saturation.inductance", ".current", ALL_ABSENT, 0, NULL},
    {"plant.parts.*.cutoff", ".power|.current", ALL_ABSENT, 0, NULL},
    {"plant.parts.*.[!f]*|plant.parts.*.f[!a]*", ".fault", ONE_PRESENT, 0, NULL},
    {"load.cutoff", "load.power|load.current|load.buck.voltage", ALL_ABSENT, 0, NULL},
    {"load.buck.[!v]*", "load.buck.voltage", ALL_ABSENT, 0, NULL},
    {"sensors.*.spike_size", ".spikes", ALL_ABSENT, 0, NULL},
    {"sensors.*.spikes", ".spike_size", ALL_ABSENT, 0, NULL},
    {"sensors.*.[!s]*|sensors.*.spike*", ".stuck", ONE_PRESENT, 0, NULL},
    {"sensors.*|link.[!s]*", "link.silence", ONE_PRESENT, 0, NULL},
    {"link.delay|link.jitter", "link.delay|link.jitter", UNDER_A_STEP, 0, NULL},
    {"controller.k1", "controller.law", OTHER_LAW, IDA_PBC, NULL},
    {"controller.kp|controller.ki", "controller.law", OTHER_LAW, 1U << HIL_LAW_PI, NULL},
    {"controller.duty", "controller.law", OTHER_LAW, 1U << HIL_LAW_OPEN_LOOP, NULL},
    {"controller.power", "controller.law", OTHER_LAW, IDA_PBC, "it only shows as power_estimate"},
    {"controller.reference", "controller.law", OTHER_LAW, ~(1U << HIL_LAW_OPEN_LOOP),
     "it only moves the metrics' target"},
};

static bool applies(const struct obstacle_rule *rule, const char *key)
{
    for (int i = words_count(rule->keys); i-- > 0;) {
        if (fnmatch(words_at(rule->keys, i).text, key, 0) == 0) {
            return true;
        }
    }
    return false;
}

static const struct setting *row_beside(const struct rows *rows, const struct setting *setting,
                                        const char *key)
{
    struct word whole;
    const int section = key[0] == '.' ? (int)(strrchr(setting->key, '.') - setting->key) : 0;
    snprintf(whole.text, sizeof whole.text, "%.*s%.100s", section, setting->key, key);
    return rows_find(rows, whole.text);
}

size_t obstacles_of(const struct rows *rows, const struct setting *setting,
                    struct obstacle obstacles[OBSTACLES_MAX])
{
    size_t count = 0;
    for (size_t i = 0; i < sizeof rules / sizeof *rules && count < OBSTACLES_MAX; i++) {
        if (!applies(&rules[i], setting->key)) {
            continue;
        }
        struct obstacle *obstacle = &obstacles[count++];
        *obstacle = (struct obstacle){.rule = &rules[i], .doubtful = rules[i].doubt != NULL};
        for (int j = 0; j < words_count(rules[i].others) && j < OBSTACLE_ROWS_MAX; j++) {
            obstacle->rows[j] = row_beside(rows, setting, words_at(rules[i].others, j).text);
        }
    }
    return count;
}

bool obstacle_stands(const struct obstacle *obstacle, const struct settings *settings)
{
    const int law = settings->controller.law;
    double sum = 0;
    for (const struct setting *const *row = obstacle->rows; *row; row++) {
        sum += setting_get(*row, settings);
    }
    switch (obstacle->rule->when) {
    case ALL_ABSENT:
        return sum == 0;
    case ONE_PRESENT:
        return sum != 0;
    case OTHER_LAW:
        return law != HIL_LAW_CUSTOM && !(obstacle->rule->laws >> law & 1U);
    default:
        return sum > 0 && sum < settings->plant.step / 2;
    }
}

void obstacle_describe(const struct obstacle *obstacle, const struct settings *settings,
                       struct error *text)
{
    const struct obstacle_rule *rule = obstacle->rule;
    const struct setting *first = obstacle->rows[0];
    if (rule->when == UNDER_A_STEP) {
        error_set(text, "it rounds to no plant step of %s; lengthen it, or shorten plant.step",
                  quantity_format(settings->plant.step, UNIT_SECOND).text);
    } else if (rule->when == OTHER_LAW) {
        error_set(text, "the law %s does not use it; %s",
                  setting_format(first, settings->controller.law).text,
                  rule->doubt ? rule->doubt : "change controller.law");
    } else if (rule->when == ONE_PRESENT) {
        error_set(text, "%s is %s then; %s", first->key,
                  first->type == SETTING_FLAG
                      ? "true"
                      : setting_format(first, setting_get(first, settings)).text,
                  rule->doubt ? rule->doubt : "try the two at different times");
    } else {
        error_set(text, "there is no %s then; give one",
                  obstacle->rows[1] ? words_join(rule->others).text : first->key);
    }
}
