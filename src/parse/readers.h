/* The three quick readers, and the choice among them:
 *
 *   direct     a short text, or any struct or pick that is not being followed
 *   batch      the tape or the check of a long text, or the tape of many lines
 *   follower   input that has shown that it repeats
 *
 * Each says only yes or no. After the follower's no comes one of the other two, and after theirs
 * the reference parser, which finds the fault or reads relaxed syntax. */
#ifndef LJ_READERS_H
#define LJ_READERS_H

#include "parse/follow.h"
#include "parse/pick.h"
#include "parse/refusals.h"

enum lj_job { FOR_VERDICT, FOR_TAPE, FOR_SHAPES, FOR_LINES /* the tapes of a stream */ };
enum lj_choice { BY_REFERENCE, BY_DIRECT, BY_BATCH, BY_FOLLOWER };

/* `policy` is NULL if the follower cannot serve, or has said no. For a tape it gains nothing on a
 * short text, nor on quick batches. */
INLINE enum lj_choice choose_reader(const lj_kernel *kernel, enum lj_job job, lj_policy *policy,
                                    const uint8_t *text, size_t length) {
    if (unlikely(!kernel->parse))
        return BY_REFERENCE;
    if (job == FOR_SHAPES)
        return policy && policy_follows(policy, text, length) ? BY_FOLLOWER : BY_DIRECT;
    if (job != FOR_LINES && likely(length <= kernel->longest_short_text))
        return BY_DIRECT;
    const bool may_follow = policy && job != FOR_VERDICT && !kernel->has_quick_batches;
    return may_follow && policy_follows(policy, text, length) ? BY_FOLLOWER : BY_BATCH;
}

/* Whether a text that a reader accepts needs no further work under these options. */
INLINE bool readers_suffice(const libjson_parse_options *options) {
    return !options->reviver && !options->schema &&
           !(options->flags & (LIBJSON_ECMASCRIPT | REFUSING_FLAGS));
}

/* Whether numbers are converted too, which the follower and the filling of shapes always do. */
INLINE bool readers_may_convert(const libjson_parse_options *options) {
    return readers_suffice(options) && !(options->flags & LIBJSON_KEEP_NUMBERS);
}

INLINE lj_input input_for(const uint8_t *text, size_t length,
                          const libjson_parse_options *settled) {
    return (lj_input){text, length, settled->max_depth, settled->flags, NULL};
}

/* ---- Without the follower ---- */

INLINE bool lj_read_tape(lj_tape *tape, const lj_input *input) {
    const lj_kernel *kernel = lj_active_kernel();
    const enum lj_choice choice = choose_reader(kernel, FOR_TAPE, NULL, input->text, input->length);
    return choice && (choice == BY_DIRECT ? kernel->direct_to_tape : kernel->parse)(tape, input);
}

/* The tape may be used as a stack. */
INLINE bool lj_read_verdict(lj_tape *stack, const lj_input *input) {
    const lj_kernel *kernel = lj_active_kernel();
    const enum lj_choice choice =
        choose_reader(kernel, FOR_VERDICT, NULL, input->text, input->length);
    return (choice == BY_DIRECT && kernel->direct_validate(input)) ||
           (choice && kernel->validate(stack, input));
}

/* ---- With it, if `policy` is the document's and not NULL ---- */

/* What a text is parsed for. */
typedef struct lj_goal {
    bool build;                /* if not, it is only validated */
    const lj_program *program; /* if set, the root is made into `result`, which is all zeros */
    void *result;
} lj_goal;

#define TO_VALIDATE ((lj_goal){.build = false})
#define TO_BUILD ((lj_goal){.build = true})

INLINE bool read_root(libjson_doc *doc, lj_policy *policy, const uint8_t *text, size_t length,
                      const libjson_parse_options *settled) {
    const lj_kernel *kernel = lj_active_kernel();
    const lj_input input = input_for(text, length, settled);
    const enum lj_choice choice = choose_reader(kernel, FOR_TAPE, policy, text, length);
    if (likely(choice == BY_DIRECT)
            ? unlikely(!kernel->direct_to_tape(&doc->tape, &input))
            : !(choice == BY_FOLLOWER &&
                lj_follow_text(doc, text, length, settled, &lj_tape_program, NULL)) &&
                  !lj_read_tape(&doc->tape, &input))
        return false;
    doc->root = tape_value(&doc->tape, 0);
    return true;
}

INLINE bool read_shapes(libjson_doc *doc, lj_policy *policy, const uint8_t *text, size_t length,
                        const libjson_parse_options *settled, lj_goal goal) {
    const lj_kernel *kernel = lj_active_kernel();
    const enum lj_choice choice = choose_reader(kernel, FOR_SHAPES, policy, text, length);
    if (choice == BY_FOLLOWER &&
        lj_follow_text(doc, text, length, settled, goal.program, goal.result))
        return true;
    const lj_input input = input_for(text, length, settled);
    if (likely(choice && kernel->direct_to_shapes(doc, &input, goal.program, goal.result)) &&
        (likely(!doc->deferred_count) || lj_bind_deferred(doc, goal.program)))
        return true;
    doc->deferred_count = 0;
    memset(goal.result, 0, goal.program->size);
    return false;
}

bool lj_read_picked(libjson_doc *doc, lj_policy *policy, const uint8_t *text, size_t length,
                    const libjson_parse_options *settled);

/* Reaches the goal, in a document that has been reset. After a no, reset it again: lj_parse then
 * takes the long way. */
INLINE bool read_quickly(libjson_doc *doc, lj_policy *policy, const uint8_t *text, size_t length,
                         const libjson_parse_options *settled, lj_goal goal) {
    if (unlikely(!readers_suffice(settled) || length > settled->max_size))
        return false;
    if (!goal.build) {
        const lj_input input = input_for(text, length, settled);
        return lj_read_verdict(&doc->tape, &input);
    }
    if (goal.program)
        return likely(readers_may_convert(settled) && !settled->picker) &&
               read_shapes(doc, policy, text, length, settled, goal);
    policy = readers_may_convert(settled) ? policy : NULL;
    return settled->picker ? lj_read_picked(doc, policy, text, length, settled)
                           : read_root(doc, policy, text, length, settled);
}

/* ---- For a tape that is picked from ---- */

/* Only the numbers that are picked need to be converted. */
INLINE lj_input input_to_pick_from(const uint8_t *text, size_t length,
                                   const libjson_parse_options *settled) {
    lj_input input = input_for(text, length, settled);
    input.flags |= settled->picker && !(settled->flags & LIBJSON_KEEP_NUMBERS) ? SKIM : 0;
    return input;
}

/* Makes the root from the value at `index`, with the picker if there is one. */
INLINE bool take_root_at(libjson_doc *doc, size_t index, const libjson_parse_options *settled) {
    const libjson_value root = settled->picker ? lj_pick_from_tape(doc, settled->picker, index)
                                               : tape_value(&doc->tape, index);
    doc->root = likely(!is_failure(root)) ? root : UNDEFINED;
    return !is_failure(root);
}

#endif
