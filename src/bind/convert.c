/* Between structs and values. */
#include "bind/binding.h"
#include "dom/build.h"
#include "dom/trail.h"
#include "write/writer.h"

#include <inttypes.h>

enum { DEFAULT_NESTING = 80 };

libjson_status lj_begin_call(lj_call *call, const lj_call *outer, const libjson_codec *codec,
                             lj_error *error) {
    const uint64_t most = codec->max_nesting ? codec->max_nesting : DEFAULT_NESTING;
    *call =
        outer ? (lj_call){outer->flags, outer->max_depth, .nesting = outer->nesting} : (lj_call){0};
    if (likely(call->nesting++ < most))
        return LIBJSON_OK;
    lj_fail(error, LIBJSON_ERROR_DEPTH, "nested deeper than %" PRIu64 " levels", most);
    return lj_hint(error, "raise the limit with the codec's max_nesting, if there is stack for it");
}

/* For the codec that has made this call, if one has. */
static void note_outcome(libjson_doc *doc, libjson_status status, libjson_value given) {
    if (doc->call) {
        doc->call->has_failed = status != LIBJSON_OK;
        doc->call->unfit = given;
    }
}

libjson_status libjson_to_struct(libjson_doc *doc, libjson_value value,
                                 const libjson_binding *binding, void *result) {
    if (is_made(binding) && result)
        memset(result, 0, binding->program.size);
    if (!doc)
        return LIBJSON_ERROR_MEMORY;
    if (!is_made(binding) || !result)
        return lj_fail_unbound(&doc->error);
    if (is_failure(value))
        return lj_fail_with(&doc->error, value);
    lj_error_clear(&doc->error);
    const lj_part root = binding->program.root;
    const libjson_status status =
        lj_bind(doc, root.shape, value, (uint8_t *)result + root.offset, false);
    note_outcome(doc, status, value);
    if (status)
        memset(result, 0, binding->program.size);
    return status;
}

/* Makes another object's error the document's, and returns a failure for it. Its hint names
 * options, which only a codec's caller has a way to set. */
static COLD libjson_value adopt(libjson_doc *doc, const libjson_error *error) {
    lj_fail_hinting(&doc->error, error->code, error->message, doc->call ? error->hint : "");
    lj_trail trail = {.doc = doc};
    lj_trail_add(&trail, pointer_value(TYPE_RAW, error->path, strlen(error->path)));
    lj_trail_finish(&trail);
    const libjson_value message =
        lj_copy_text(doc, TYPE_RAW, error->message, strlen(error->message));
    return failure(error->code, is_failure(message) ? NULL : message.as_.text_);
}

libjson_value libjson_from_struct(libjson_doc *doc, const libjson_binding *binding,
                                  const void *object) {
    if (!doc)
        return OUT_OF_MEMORY;
    libjson_writer *writer = libjson_writer_new(&doc->allocator);
    libjson_value value = UNDEFINED;
    if (writer)
        writer->lent.call = doc->call;
    if (!writer ||
        lj_struct_as_value(writer, doc->call ? doc->call->flags : 0,
                           doc->call ? doc->call->max_depth : 0, binding, object, true, &value))
        value = adopt(doc, libjson_writer_error(writer));
    else if (is_failure(value = libjson_copy(doc, value)))
        lj_fail_with(&doc->error, value);
    else
        lj_error_clear(&doc->error);
    note_outcome(doc, status_of(value), UNDEFINED);
    libjson_writer_free(writer);
    return value;
}
