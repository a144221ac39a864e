#include "complaints.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum {
    TIMES_NAMED = 3,
    BINARY_GAP = 64, /* a short line of such data may happen to be blank, or a number */
    MOST_TEXT_IN_BINARY = 1 << 20,
};

void start_complaints(complaints *c, const arguments *a, progress *p) {
    *c = (complaints){a, p, .on_terminal = is_terminal(STANDARD_ERROR)};
}

void begin_file_complaints(complaints *c, const char *name) {
    c->file = name;
    c->binary_start = c->binary_end = 0;
}

/* What is emitted for a bad record. Its description and its reason follow, each with a NUL. */
typedef struct complaint {
    uint64_t key, start, end;
    size_t size; /* with those */
    bool is_binary, has_odd_bytes, has_object;
} complaint;

/* ---- In order ---- */

static reason *find_reason(complaints *c, uint64_t key, const char *text) {
    reason *r = c->reasons;
    while (r < c->reasons + c->reason_count && r->key != key)
        r++;
    if (!r->count) {
        c->reason_count += c->reason_count < MOST_REASONS;
        r->key = key;
        (void)snprintf(r->text, sizeof r->text, "%s",
                       r < c->reasons + MOST_REASONS ? text : "other reasons");
        char *place = strstr(r->text, " that began at line "); /* which is only the first one's */
        if (place)
            *place = '\0';
    }
    return r;
}

/* Programs and pictures have text among their data, so after much data there may be much text. */
static bool goes_on_with_binary(const complaints *c, const complaint *about) {
    const uint64_t most = 8 * (c->binary_end - c->binary_start);
    const uint64_t reach =
        c->binary_end + (most < MOST_TEXT_IN_BINARY ? most : MOST_TEXT_IN_BINARY);
    if (!c->binary_end || about->has_object)
        return false;
    return about->has_odd_bytes || about->end - about->start < 8 ? about->start < reach + BINARY_GAP
                                                                 : about->end <= reach;
}

static void take_complaint(complaints *c, const complaint *about, const char *description) {
    const bool was_binary = goes_on_with_binary(c, about);
    if (!was_binary)
        c->binary_start = about->is_binary ? about->start : 0;
    if (!was_binary || about->has_odd_bytes)
        c->binary_end = was_binary || about->is_binary ? about->end : 0;
    const char *text = description + strlen(description) + 1;
    reason *r = c->binary_end ? find_reason(c, 0, "binary data") : find_reason(c, about->key, text);
    c->total++;
    r->count++;
    if (was_binary || (c->on_terminal && r->count > TIMES_NAMED)) {
        c->unnamed++;
        return;
    }
    write_message(c->progress, description, strlen(description));
    if (c->on_terminal && r->count == TIMES_NAMED)
        complain("any more bad records of this kind are only counted");
}

static bool take_complaints(void *user, const char *data, size_t size) {
    complaint about;
    for (const char *end = data + size; data < end; data += about.size) {
        memcpy(&about, data, sizeof about);
        take_complaint(user, &about, data + sizeof about);
    }
    return true;
}

void sum_up_complaints(complaints *c) {
    clear_progress(c->progress);
    if (!c->unnamed || !c->on_terminal)
        return;
    complain("%" PRIu64 " bad records%s:", c->total,
             c->a->rejects ? "" : ", which --rejects FILE would keep");
    for (const reason *r = c->reasons; r <= c->reasons + MOST_REASONS && r->count; r++)
        (void)fprintf(stderr, "  %" PRIu64 ": %s\n", r->count, r->text);
}

/* ---- On the record's thread ---- */

/* Text has few control characters but for white space, escape sequences and the NULs of a crash. */
static void judge_bytes(complaint *about, const libjson_record *record) {
    const size_t size = record->raw_length < 4096 ? record->raw_length : 4096;
    const unsigned char *raw = (const unsigned char *)record->raw;
    size_t odd = 0, high = 0;
    bool has_key = false;
    for (size_t i = 0; i < size; i++) {
        high += raw[i] >= 0x7F;
        odd += raw[i] && raw[i] < ' ' && !strchr("\t\n\r\f\033\036", raw[i]);
        has_key |= i && raw[i - 1] == '{' && raw[i] == '"';
    }
    const bool is_record = size > 1 && raw[0] == '{' && raw[1] == '"';
    const bool starts_file = !record->offset && size &&
                             (odd > size / 8 || (odd && high) ||
                              ((*raw == 0x89 || *raw == 0xFD) && size < 8)); /* PNG, xz */
    about->is_binary = !is_record && ((odd >= 3 && odd > size / 32) || starts_file);
    about->has_odd_bytes = odd || record->error->code == LIBJSON_ERROR_ENCODING;
    about->has_object = size >= 10 && has_key && !odd && high < size / 4;
}

/* Two errors have one reason if they have the same words, up to any detail. */
static uint64_t key_of(const libjson_error *error) {
    const char *words = error->message;
    const char *found = strstr(words, ", found");
    const size_t length = found ? (size_t)(found - words) : strcspn(words, "0123456789");
    uint64_t key = 1;
    for (size_t i = 0; i < length; i++)
        key = key * 31 + (unsigned char)words[i];
    return key | 1;
}

bool complain_of_record(complaints *c, const libjson_record *record, const libjson_error *error) {
    complaint about = {key_of(error), record->offset, .end = record->offset + record->size};
    libjson_error shown = *error;
    if (record->error)
        judge_bytes(&about, record);
    if (about.is_binary && !strstr(error->message, "not JSON") && !strstr(error->hint, "DOCKER")) {
        shown.message = "this is binary data, not text; the rest of it is skipped without a word";
        shown.hint = "";
    }
    char note[96] = "";
    if (c->a->range_start) /* the error's own offset may have only 32 bits */
        (void)snprintf(
            note, sizeof note, " [at byte %" PRIu64 "; lines count from the start of the range]",
            record->offset + (uint64_t)(ptrdiff_t)(error->offset - (size_t)record->offset));

    char all[sizeof about + 2 * sizeof(report)], *to = all + sizeof about;
    to += strlen(strcpy(to, describe_error(c->a, c->file, &shown, note).text)) + 1;
    to += strlen(strcpy(to, c->on_terminal ? describe_reason(c->a, &shown).text : "")) + 1;
    about.size = (size_t)(to - all);
    memcpy(all, &about, sizeof about);
    return libjson_emit(record, take_complaints, c, all, about.size);
}
