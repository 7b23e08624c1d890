/* A plot's data as the page carries it: JSON, with columns of little-endian numbers in base64.
 * Jansson's own writer would leave '<' as it is, and takes long over a large string. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "hil-host/report/block.h"
#include "hil-host/report/page.h"

#define CHUNK 49152 /* bytes; a multiple of 3, so that only the last is padded */

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "columns are copied from memory");

static void encode_group(char *out, uint32_t group)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    out[0] = digits[group >> 18];
    out[1] = digits[group >> 12 & 63];
    out[2] = digits[group >> 6 & 63];
    out[3] = digits[group & 63];
}

void base64_encode(char *out, const unsigned char *bytes, size_t size)
{
    for (; size >= sizeof(uint32_t); size -= 3, bytes += 3, out += 4) {
        uint32_t word;
        memcpy(&word, bytes, sizeof word);
        encode_group(out, __builtin_bswap32(word) >> 8);
    }
    if (size > 0) {
        uint32_t word = 0;
        memcpy(&word, bytes, size);
        encode_group(out, __builtin_bswap32(word) >> 8);
        memset(out + size + 1, '=', 3 - size);
    }
}

/* The bytes stay as they are until they are written. */
static json_t *pack(const void *values, size_t count, size_t width)
{
    return json_pack("{si so}", "width", (int)width, "bytes",
                     json_stringn_nocheck(count > 0 ? values : "", count * width));
}

json_t *column_of(const double *values, size_t count)
{
    return pack(values, count, sizeof *values);
}

json_t *column_of_floats(const float *first, size_t count, size_t stride_in_bytes)
{
    float *values = malloc((count + 1) * sizeof *values);
    if (values == NULL) {
        return NULL;
    }
    for (size_t n = 0; n < count; n++) {
        memcpy(&values[n], (const char *)first + n * stride_in_bytes, sizeof *values);
    }
    json_t *column = pack(values, count, sizeof *values);
    free(values);
    return column;
}

static void write_string(const char *text, FILE *file)
{
    fputc('"', file);
    for (; *text != '\0'; text++) {
        if ((unsigned char)*text < ' ' || strchr("\"\\<>&", *text) != NULL) {
            fprintf(file, "\\u%04x", (unsigned)*text);
        } else {
            fputc(*text, file);
        }
    }
    fputc('"', file);
}

static void write_bytes(const json_t *bytes, FILE *file)
{
    char text[BASE64_SIZE(CHUNK)];
    const size_t length = json_string_length(bytes);
    for (size_t at = 0; at < length; at += CHUNK) {
        const size_t size = length - at < CHUNK ? length - at : CHUNK;
        base64_encode(text, (const unsigned char *)json_string_value(bytes) + at, size);
        fwrite(text, 1, BASE64_SIZE(size), file);
    }
}

static void write_column(json_t *column, json_t *written, FILE *file)
{
    size_t index = 0;
    while (index < json_array_size(written) && json_array_get(written, index) != column) {
        index++;
    }
    fprintf(file, "{\"column\":%zu", index);
    if (index == json_array_size(written)) {
        json_array_append(written, column);
        fprintf(file, ",\"width\":%d,\"base64\":\"",
                (int)json_integer_value(json_object_get(column, "width")));
        write_bytes(json_object_get(column, "bytes"), file);
        fputc('"', file);
    }
    fputc('}', file);
}

void payload_write(json_t *json, json_t *written, FILE *file)
{
    const char *key = NULL;
    const char *separator = "";
    json_t *child = NULL;
    if (json_is_string(json)) {
        write_string(json_string_value(json), file);
    } else if (json_is_array(json)) {
        fputc('[', file);
        for (size_t n = 0; n < json_array_size(json); n++) {
            fputs(n > 0 ? "," : "", file);
            payload_write(json_array_get(json, n), written, file);
        }
        fputc(']', file);
    } else if (json_object_get(json, "bytes") != NULL) {
        write_column(json, written, file);
    } else if (json_is_object(json)) {
        fputc('{', file);
        json_object_foreach(json, key, child)
        {
            fprintf(file, "%s\"%s\":", separator, key);
            payload_write(child, written, file);
            separator = ",";
        }
        fputc('}', file);
    } else if (json_is_number(json)) {
        fprintf(file, "%.15g", json_number_value(json));
    } else {
        fputs(json_is_true(json) ? "true" : json_is_false(json) ? "false" : "null", file);
    }
}
