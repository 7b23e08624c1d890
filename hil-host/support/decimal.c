/* Numbers as decimal text. */
#include "hil-host/support/decimal.h"

#include <endian.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define BILLION 1000000000U
#define EIGHT_DIGITS 100000000U
#define ZEROS UINT64_C(0x3030303030303030) /* eight characters '0' */

/* The last eight digits, a byte each, with the first in the lowest. Each line halves all the groups
 * at once, and divides by multiplying. */
static inline uint64_t spread(uint32_t value)
{
    const uint64_t fours = value % EIGHT_DIGITS / 10000 | (uint64_t)(value % 10000) << 32;
    const uint64_t hundreds = fours * 10486 >> 20 & UINT64_C(0x0000007F0000007F);
    const uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    const uint64_t tens = twos * 103 >> 10 & UINT64_C(0x000F000F000F000F);
    return tens | (twos - 10 * tens) << 8;
}

/* Writes all eight, and returns the end of those before any trailing zeros. */
static char *put_spread(char *out, uint64_t digits)
{
    const uint64_t text = htole64(digits + ZEROS);
    memcpy(out, &text, sizeof text);
    return digits == 0 ? out : out + sizeof text - __builtin_clzll(digits) / 8;
}

/* Nine digits, without their trailing zeros. */
static char *put_nine(char *out, uint32_t value)
{
    *out = (char)('0' + value / EIGHT_DIGITS);
    return put_spread(out + 1, spread(value));
}

char *decimal_real(char *out, double value)
{
    static const double scales[] = {1e12, 1e11, 1e10, 1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 1e2, 1e1};
    const double size = fabs(value);
    if (value >= 0 && value < 100 && value == (int)value) { /* Settings and states often are. */
        const int whole = (int)value;
        *out = (char)('0' + whole / 10);
        out += whole >= 10;
        *out = (char)('0' + whole % 10);
        return out + 1;
    }
    if (!(size >= 1e-4 && size < 9e7)) {
        if (size >= BILLION && size <= UINT32_MAX && value == floor(value)) {
            return out + snprintf(out, DECIMAL_MAX, "%.0f", value);
        }
        return isnan(value) ? out : out + snprintf(out, DECIMAL_MAX, "%.9g", value);
    }
    int exponent = size < 1 ? -4 : 0;
    while (size * scales[exponent + 4] >= BILLION - 0.5) {
        exponent++;
    }
    const uint32_t digits = (uint32_t)(size * scales[exponent + 4] + 0.5);
    if (value < 0) {
        *out++ = '-';
    }
    if (exponent < 0) {
        memset(out, '0', 8);
        out[1] = '.';
        return put_nine(out + 1 - exponent, digits);
    }
    const uint64_t rest = spread(digits);
    const uint64_t fraction = rest >> 8 * exponent;
    *out = (char)('0' + digits / EIGHT_DIGITS);
    put_spread(out + 1, rest);
    out += exponent + 1;
    *out = '.';
    return fraction == 0 ? out : put_spread(out + 1, fraction);
}

char *decimal_count(char *out, uint64_t value)
{
    char *end = out + 1;
    for (uint64_t rest = value; rest >= 10; rest /= 10) {
        end++;
    }
    for (char *at = end; at > out; value /= 10) {
        *--at = (char)('0' + value % 10);
    }
    return end;
}

char *decimal_seconds(char *out, int64_t nanoseconds)
{
    if (nanoseconds < 0) {
        return out;
    }
    const uint32_t fraction = (uint32_t)((uint64_t)nanoseconds % BILLION);
    out = decimal_count(out, (uint64_t)nanoseconds / BILLION);
    *out = '.';
    return fraction == 0 ? out : put_nine(out + 1, fraction);
}
