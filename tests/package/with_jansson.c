#include <jansson.h>
#include <libjson/json.h>

const char *through_jansson(const char *text) {
    return json_dumps(json_loads(text, 0, NULL), JSON_COMPACT);
}
