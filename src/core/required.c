#include "core/required.h"

const max_align_t lj_not_made;

static const void *required(const void *object) {
    return object ? object : &lj_not_made;
}

const libjson_picker *libjson_required_picker(const libjson_picker *picker) {
    return required(picker);
}

const libjson_binding *libjson_required_binding(const libjson_binding *binding) {
    return required(binding);
}

const libjson_query *libjson_required_filter(const libjson_query *filter) {
    return required(filter);
}

const libjson_schema *libjson_required_schema(const libjson_schema *schema) {
    return required(schema);
}

libjson_status lj_fail_not_made(lj_error *error, const char *what) {
    return lj_fail(error, LIBJSON_ERROR_MISUSE, "the %s is NULL, as if making it had failed", what);
}
