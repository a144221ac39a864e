#include <libjson/json.h>

const char *libjson_version(void) {
    return LIBJSON_VERSION;
}
