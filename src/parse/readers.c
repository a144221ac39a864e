#include "parse/readers.h"

/* A picker that has no program picks from a tape. */
bool lj_read_picked(libjson_doc *doc, lj_policy *policy, const uint8_t *text, size_t length,
                    const libjson_parse_options *settled) {
    const lj_program *program = lj_program_of_picker(settled->picker);
    if (unlikely(!program || !readers_may_convert(settled))) {
        const lj_input input = input_to_pick_from(text, length, settled);
        return lj_read_tape(&doc->tape, &input) && take_root_at(doc, 0, settled);
    }
    const libjson_value picked = nothing_picked(doc, program);
    if (is_failure(picked) || !read_shapes(doc, policy, text, length, settled,
                                           (lj_goal){true, program, node_of(picked)->slots}))
        return false;
    doc->root = picked;
    return true;
}
