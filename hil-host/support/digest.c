/* Fingerprints. */
#include "hil-host/support/digest.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

void digest_bytes(uint64_t *digest, const char *bytes, size_t size)
{
    uint64_t state = *digest;
    for (size_t n = 0; n < size; n++) {
        state = (state ^ (unsigned char)bytes[n]) * UINT64_C(0x100000001B3);
    }
    *digest = state;
}

void digest_text(uint64_t *digest, const char *text)
{
    digest_bytes(digest, text, strlen(text) + 1);
}

bool digest_file(uint64_t *digest, const char *path)
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    if (file == NULL) {
        return false;
    }
    char bytes[1 << 16];
    while (!feof(file) && !ferror(file)) {
        digest_bytes(digest, bytes, fread(bytes, 1, sizeof bytes, file));
    }
    return fclose(file) == 0;
}

json_t *digest_json(uint64_t digest)
{
    return json_sprintf("%016" PRIx64, digest);
}
