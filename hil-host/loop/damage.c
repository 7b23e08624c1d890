/* Follows a circuit's ratings and its first shoot-through. */
#include "hil-host/loop/damage.h"

#include "hil-host/scenario/circuit_data.h"

void damage_init(struct damage *damage, const struct network_outputs *outputs)
{
    damage->count = outputs->stress_count;
    damage->shoot_through.count = damage->discharge.count = 0;
    for (int n = 0; n < damage->count; n++) {
        damage->ratings[n] = outputs->stresses[n];
        damage->exceeded[n] = -1;
    }
    damage_note(damage, outputs, 0);
}

void damage_note(struct damage *damage, const struct network_outputs *outputs, int64_t step)
{
    for (int n = 0; n < damage->count; n++) {
        struct network_stress *rating = &damage->ratings[n];
        const double peak = outputs->stresses[n].peak;
        rating->peak = peak > rating->peak ? peak : rating->peak;
        if (peak > rating->limit && damage->exceeded[n] < 0) {
            damage->exceeded[n] = step;
        }
    }
    if (outputs->shoot_through.count > 0 && damage->shoot_through.count == 0) {
        damage->shoot_through = outputs->shoot_through;
    }
    if (outputs->discharge.count > 0) {
        damage->discharge = outputs->discharge;
    }
}

/* Negative if none is broken. */
static int first_broken(const struct damage *damage)
{
    int first = -1;
    for (int n = 0; n < damage->count; n++) {
        if (damage->exceeded[n] >= 0 &&
            (first < 0 || damage->exceeded[n] < damage->exceeded[first])) {
            first = n;
        }
    }
    return first;
}

bool damage_is_done(const struct damage *damage)
{
    return damage != NULL && (damage->shoot_through.count > 0 || first_broken(damage) >= 0);
}

void damage_describe(const struct damage *damage, const struct scenario *scenario,
                     struct error *text)
{
    const struct network_part *parts = scenario->circuit->parts.parts;
    const struct network_shoot_through *shot = &damage->shoot_through;
    const int first = first_broken(damage);
    if (first >= 0 &&
        (shot->count == 0 || scenario_seconds(scenario, damage->exceeded[first]) < shot->time)) {
        const struct network_stress *rating = &damage->ratings[first];
        const enum unit unit = rating->is_voltage ? UNIT_VOLT : UNIT_AMPERE;
        error_set(text, "the %s of %s passed its rating of %s at %s and reached %s",
                  rating->is_voltage ? "voltage" : "current", parts[rating->part].name,
                  quantity_format(rating->limit, unit).text,
                  scenario_time(scenario, damage->exceeded[first]).text,
                  quantity_format(rating->peak, unit).text);
        return;
    }
    error_set(text, "shoot-through: ");
    for (int n = 0; n < shot->count; n++) {
        error_set(text, "%s%s%s", text->text,
                  n == 0                 ? ""
                  : n == shot->count - 1 ? " and "
                                         : ", ",
                  parts[shot->parts[n]].name);
    }
    error_set(text, "%s shorted %s at %s", text->text, parts[shot->source].name,
              quantity_exact(round(shot->time * 1e9) / 1e9, UNIT_SECOND).text);
    if (shot->current > 0) {
        error_set(text, "%s with about %.0f A; if it can take that, give it a ratings.current",
                  text->text, shot->current);
    }
}
