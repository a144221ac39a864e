/* The objects in a text log: see mixed.c. */
#ifndef LJ_MIXED_H
#define LJ_MIXED_H

#include "parse/checker.h"
#include "stream/framing/sequel.h"
#include "stream/record.h"
#include "stream/window.h"

/* A stretch runs from the start of the window to the end of a record, good or bad. Places in it
 * count units. */
typedef struct lj_mixed_framer {
    uint8_t phase;
    size_t at;                 /* how far it has been read */
    size_t object, object_end; /* of the object that is being tried */
    size_t broken;             /* one more than the place of the first object with a fault, or 0 */
    bool may_be_cut;           /* that one has no more than a prefix before it */
    bool is_suspect; /* the object may have torn a record, and is one only if it ends its line */
    bool is_forced;  /* the brace at `at` is tried, whatever the clues say */
    bool is_first;   /* nothing stands before the object on its line */
    bool has_closed; /* a broken record has, so the next word starts a new stretch */
    bool has_part;   /* an object has been left, as it may be a part */
    lj_checker checker;
    lj_clues clues;
    lj_loose_end loose_end;
    lj_lookout lookout;

    /* What is too large to hold goes to the rejects as it comes. */
    lj_position start;
    uint64_t let_go; /* in bytes */
    bool has_lost_object;
    size_t narrowed; /* how many units are in SPARE_NARROW */

    /* The last place at which it remembered no more than a number. */
    lj_position anchor;
    uint64_t anchor_state;
} lj_mixed_framer;

/* Reads one line as the framing would. NO_RECORD unless that is a prefix and an object, and no
 * more. Nothing goes to the rejects. */
lj_verdict lj_find_prefixed_object(lj_recorder *recorder, const lj_passage *line);

#endif
