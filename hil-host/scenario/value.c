/* One setting's value, to and from text. */
#include "hil-host/scenario/value.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* False and true by turns. */
static const char flag_words[] = "false|true|no|yes|off|on|0|1";

static struct word describe(const struct setting *setting, double value, bool exact)
{
    struct word word;
    if (setting_is_word(setting, value)) {
        return words_at(setting->word, 0);
    }
    if (setting->type == SETTING_CHOICE || setting->type == SETTING_FLAG) {
        return words_at(setting->type == SETTING_FLAG ? flag_words : setting->choices, (int)value);
    }
    if (setting->type != SETTING_REAL) {
        snprintf(word.text, sizeof word.text, "%.16g", value);
    } else {
        snprintf(word.text, sizeof word.text, "%s",
                 (exact ? quantity_exact : quantity_format)(value, setting->unit).text);
    }
    return word;
}

struct word setting_format(const struct setting *setting, double value)
{
    return describe(setting, value, false);
}

struct word setting_exact(const struct setting *setting, double value)
{
    return describe(setting, value, true);
}

struct word setting_range(const struct setting *setting)
{
    if (setting->type == SETTING_CHOICE || setting->type == SETTING_FLAG) {
        return words_join(setting->type == SETTING_FLAG ? "true|false" : setting->choices);
    }
    if (setting_is_text(setting)) {
        return words_at("text|a path|names", setting->type == SETTING_PATH ? 1 : 2 * setting->list);
    }
    struct setting number = *setting;
    number.word = NULL;
    struct word range;
    snprintf(range.text, sizeof range.text, "%s%.40s to %.40s%s%.40s",
             setting->type == SETTING_REAL ? "" : "a whole number from ",
             setting_format(&number, setting->min).text, setting_format(&number, setting->max).text,
             setting->word ? ", or " : "", setting->word ? setting->word : "");
    return range;
}

bool setting_check(const struct setting *setting, double value, struct error *error)
{
    if (setting_accepts(setting, value)) {
        return true;
    }
    const bool in_range = value >= setting->min && value <= setting->max;
    return error_set(error, "%s is %s; expected %s", quantity_exact(value, setting->unit).text,
                     in_range ? "not a whole number" : "out of range", setting_range(setting).text);
}

static bool parse_any(const char *text, double *value, struct error *error)
{
    const int flag = words_find(flag_words, text);
    if (flag >= 0) {
        *value = flag % 2;
        return true;
    }
    for (int unit = UNIT_RATIO; unit <= UNIT_DEGREE; unit++) {
        if (quantity_parse(text, (enum unit)unit, value, error)) {
            return true;
        }
    }
    return quantity_parse(text, UNIT_NONE, value, error);
}

bool setting_parse(const struct setting *setting, const char *text, double *value,
                   struct error *error)
{
    if (!text[0]) {
        return error_set(error, "the value is missing; expected %s", setting_range(setting).text);
    }
    if (setting->word && words_find(setting->word, text) >= 0) {
        *value = setting->word_value;
        return true;
    }
    if (setting->type == SETTING_FLAG) {
        const int index = words_find(flag_words, text);
        *value = index % 2;
        return index >= 0 ||
               error_set(error, "\"%.80s\" is not a flag; expected true or false", text);
    }
    if (setting->type == SETTING_CHOICE) {
        *value = words_find(setting->choices, text);
        return *value >= 0 || error_set(error, "\"%.80s\" is not a choice; %s", text,
                                        words_cure(setting->choices, text).text);
    }
    if (setting->any_unit ? !parse_any(text, value, error)
                          : !quantity_parse(text, setting->unit, value, error)) {
        if (setting->word && !strpbrk(text, "0123456789")) {
            error_set(error, "%s, or \"%s\"", error->text, setting->word);
        }
        return false;
    }
    return setting_check(setting, *value, error);
}
