/* The input is {"doc":..., "patch":...}. A patch gives the same on parsed and on built values, and
 * changes neither. The patches that are made from the two give the second. */
#include "fuzz.h"

#include <libjson/patch.h>

static bool is_equal(libjson_doc *doc, libjson_value a, libjson_value b) {
    bool same = false;
    return !libjson_equal(doc, a, b, &same) && same;
}

static void require_made_patches_work(libjson_doc *doc, libjson_value from, libjson_value to) {
    REQUIRE(is_equal(doc, libjson_patch(doc, from, libjson_make_patch(doc, from, to), NULL), to));
    const libjson_value merge = libjson_make_merge_patch(doc, from, to);
    REQUIRE(libjson_status_of(merge) == LIBJSON_ERROR_SHAPE ||
            is_equal(doc, libjson_merge_patch(doc, from, merge), to));
}

/* One operation at a time, with a deep copy after each, shares nothing by mistake. */
static libjson_value patched_in_steps(libjson_doc *doc, libjson_value value, libjson_value patch) {
    libjson_value operation;
    for (libjson_iter it = libjson_iterate(patch); libjson_next(&it, NULL, &operation);) {
        const libjson_value one = libjson_array(doc);
        REQUIRE(!libjson_append(one, operation));
        value = libjson_copy(doc, libjson_patch(doc, value, one, NULL));
    }
    return value;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const libjson_patch_options options = {.max_copied = 20000};
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_parse(doc, (const char *)data, size, NULL);
    const libjson_value value = libjson_get(libjson_root(doc), "doc"),
                        patch = libjson_get(libjson_root(doc), "patch");
    if (libjson_kind_of(value) != LIBJSON_UNDEFINED &&
        libjson_kind_of(patch) != LIBJSON_UNDEFINED) {
        const libjson_value built = libjson_copy(doc, value),
                            result = libjson_patch(doc, value, patch, &options);
        const libjson_value other = libjson_patch(doc, built, patch, &options);
        if (!libjson_status_of(result)) {
            REQUIRE(is_equal(doc, result, other) &&
                    is_equal(doc, result, patched_in_steps(doc, value, patch)));
            require_round_trip(result, &(libjson_write_options){LIBJSON_SORT_KEYS}, 0);
            require_made_patches_work(doc, built, result);
        }
        REQUIRE(is_equal(doc, libjson_merge_patch(doc, value, patch),
                         libjson_merge_patch(doc, built, patch)));
        require_made_patches_work(doc, value, patch);
        REQUIRE(is_equal(doc, built, value));
    }
    libjson_doc_free(doc);
    return 0;
}
