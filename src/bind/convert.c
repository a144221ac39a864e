/* Between structs and values. */
#include "bind/binding.h"
#include "dom/build.h"
#include "dom/trail.h"

/* A codec may call this while its own struct is being filled in. The stacks of that walk are then
 * put aside. */
static libjson_status bind_within(libjson_doc *doc, lj_part root, libjson_value value,
                                  uint8_t *result) {
    lj_buffer *frames = &doc->scratch[SCRATCH_BINDER], *members = &doc->scratch[SCRATCH_MEMBERS];
    const lj_buffer outer_frames = *frames, outer_members = *members;
    *frames = *members = (lj_buffer){0};
    const libjson_status status = lj_bind(doc, root.shape, value, result + root.offset, false);
    lj_buffer_free(&doc->allocator, frames);
    lj_buffer_free(&doc->allocator, members);
    *frames = outer_frames;
    *members = outer_members;
    return status;
}

libjson_status libjson_to_struct(libjson_doc *doc, libjson_value value,
                                 const libjson_binding *binding, void *result) {
    if (binding && result)
        memset(result, 0, binding->program.size);
    if (!doc)
        return LIBJSON_ERROR_MEMORY;
    if (!binding || !result)
        return lj_fail_unbound(&doc->error);
    if (is_failure(value))
        return lj_fail_with(&doc->error, value);
    lj_error_clear(&doc->error);
    const lj_part root = binding->program.root;
    const libjson_status status =
        doc->lent ? bind_within(doc, root, value, result)
                  : lj_bind(doc, root.shape, value, (uint8_t *)result + root.offset, false);
    if (status)
        memset(result, 0, binding->program.size);
    return status;
}

/* Makes another object's error the document's, and returns a failure for it. Its hint would
 * name options that the caller has no way to set. */
static COLD libjson_value adopt(libjson_doc *doc, const libjson_error *error) {
    lj_fail(&doc->error, error->code, "%s", error->message);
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
    if (!writer ||
        lj_struct_as_value(writer, &(libjson_write_options){0}, binding, object, true, &value))
        value = adopt(doc, libjson_writer_error(writer));
    else if (is_failure(value = libjson_copy(doc, value)))
        lj_fail_with(&doc->error, value);
    else
        lj_error_clear(&doc->error);
    libjson_writer_free(writer);
    return value;
}
