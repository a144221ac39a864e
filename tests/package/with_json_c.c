/* json-c and jansson clash with each other, so each has a file, and libjson's header is in both. */
#include <json-c/json.h>
#include <libjson/json.h>

const char *through_json_c(const char *text) {
    return json_object_to_json_string_ext(json_tokener_parse(text), JSON_C_TO_STRING_PLAIN);
}
