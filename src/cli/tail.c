#include "tail.h"

#include <errno.h>
#include <libjson/extra.h>
#include <stdio.h>

enum { EDGE = 1024, CHUNK = 1 << 20 };

/* ---- Fingerprints. They are stored, so this stays as it is: 64-bit FNV-1a, cut to 53 bits. ----
 */

static uint64_t add_to_hash(uint64_t hash, const char *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ (unsigned char)bytes[i]) * UINT64_C(0x100000001B3);
    return hash;
}

/* Returns false if the file is shorter. */
static bool hash_edges(int fd, uint64_t length, uint64_t *hash, char *last) {
    char edges[2 * EDGE];
    const size_t size = length < EDGE ? (size_t)length : EDGE;
    if (read_at(fd, edges, size, 0) != size ||
        read_at(fd, edges + size, size, length - size) != size)
        return false;
    *hash = add_to_hash(UINT64_C(0xCBF29CE484222325), edges, 2 * size) >> 11;
    *last = size ? edges[2 * size - 1] : '\n';
    return true;
}

static bool starts_as_seen(tail *t, int fd) {
    uint64_t hash;
    char last;
    const bool does = hash_edges(fd, t->seen.length, &hash, &last) && hash == t->seen.hash;
    t->last = does ? last : t->last;
    return does;
}

static bool is_seen_file(const tail *t, file_facts file) {
    return file.is_regular && file.device == t->seen.device && file.number == t->seen.number;
}

static void take_file(tail *t, int fd) {
    const file_facts file = facts_of(fd);
    if (t->fd >= 0 && t->fd != fd)
        close_file(t->fd);
    t->fd = fd;
    t->seen.device = file.device;
    t->seen.number = file.number;
    t->changed = file.changed;
}

static void start_file(tail *t, int fd) {
    t->left = t->seen;
    t->left_changed = t->changed;
    take_file(t, fd);
    t->position = t->seen.length = 0;
    hash_edges(fd, 0, &t->seen.hash, &(char){0});
}

/* ---- The files beside it ---- */

typedef struct sibling {
    char path[4096];
    file_facts facts;
} sibling;

typedef struct survey {
    tail *t;
    char path[4096]; /* of the log, past any symbolic link */
    size_t folder;   /* the length of that part of it */
    sibling own, next;
} survey;

static bool is_ours(const arguments *a, file_facts file) {
    return is_same_file(file, facts_of(STANDARD_OUTPUT)) ||
           is_same_file(file, facts_of(STANDARD_ERROR)) ||
           (a->rejects && is_same_file(file, facts_at(a->rejects))) ||
           (a->checkpoint && is_same_file(file, facts_at(a->checkpoint)));
}

static bool meet_sibling(const survey *s, const char *name, sibling *met) {
    const int length =
        snprintf(met->path, sizeof met->path, "%.*s%s", (int)s->folder, s->path, name);
    met->facts = (size_t)length < sizeof met->path ? facts_at(met->path) : (file_facts){0};
    return met->facts.is_regular && !is_ours(s->t->a, met->facts);
}

/* Whether a number or a date takes up the text, but for this ending and that of an archive. */
static bool is_stamp(const char *text, const char *ending) {
    static const char *const archives[] = {"", ".gz", ".zst", ".bz2", ".xz"};
    for (size_t at = strspn(text, "0123456789.-_:T"); *text >= '0' && *text <= '9' && at; at--)
        for (size_t i = 0; i < sizeof archives / sizeof *archives; i++)
            if (!strncmp(text + at, ending, strlen(ending)) &&
                !strcmp(text + at + strlen(ending), archives[i]))
                return true;
    return false;
}

static size_t count_digits(const char *text) {
    size_t count = 0;
    for (; *text; text++)
        count += *text >= '0' && *text <= '9';
    return count;
}

/* The length of the log's name without its extension. */
static size_t stem_of(const survey *s) {
    const char *name = s->path + s->folder, *dot = strrchr(name, '.');
    return dot && dot > name ? (size_t)(dot - name) : strlen(name);
}

/* What follows the sign, if the name of the log has a stamp after its first `length` bytes. */
static const char *stamp_after(const survey *s, const char *path, size_t length) {
    const char *name = s->path + s->folder, *sign = path + s->folder + length;
    return !strncmp(path + s->folder, name, length) && *sign && strchr(".-_", *sign) &&
                   is_stamp(sign + 1, name + length)
               ? sign + 1
               : NULL;
}

/* For app.log, this is the stamp of app.log.1, app.log-20260301 or app-2026-03-01.log; or NULL. A
 * name like app-2.log is more likely another log's, unless ours has been given one too. */
static const char *rotation_in(const survey *s, const char *path) {
    const char *last = stamp_after(s, path, strlen(s->path + s->folder)),
               *inner = stamp_after(s, path, stem_of(s)),
               *own = s->own.facts.exists && *s->own.path ? stamp_after(s, s->own.path, stem_of(s))
                                                          : NULL;
    return last ? last
           : inner &&
                   (count_digits(inner) >= 8 || (own && own[-1] == inner[-1] &&
                                                 count_digits(own) < 4 && count_digits(inner) < 4))
               ? inner
               : NULL;
}

static void look_for_own(void *user, const char *name) {
    survey *s = user;
    sibling met;
    if (is_seen_file(s->t, s->own.facts) || !meet_sibling(s, name, &met) ||
        met.facts.size < s->t->seen.length)
        return;
    /* Where no bytes tell which is the copy, its time does. */
    const bool has_its_name = s->t->seen.length ? !strncmp(name, s->path + s->folder, stem_of(s))
                                                : rotation_in(s, met.path) != NULL;
    const bool may_be_copy = has_its_name && met.facts.changed >= s->t->changed &&
                             (s->t->seen.length || met.facts.changed > s->t->changed) &&
                             (!s->own.facts.exists || met.facts.changed < s->own.facts.changed);
    const int fd = is_seen_file(s->t, met.facts) || may_be_copy ? open_to_read(met.path) : -1;
    if (fd >= 0 && starts_as_seen(s->t, fd))
        s->own = met;
    if (fd >= 0)
        close_file(fd);
}

/* A late write makes an old file seem new, so when they were made counts first. If their times are
 * the same, a short number counts back from the newest, and a date forward. */
static bool is_older(const survey *s, const sibling *a, const sibling *b) {
    const char *x = *a->path ? rotation_in(s, a->path) : NULL, *y = rotation_in(s, b->path);
    if (a->facts.made && b->facts.made && a->facts.made != b->facts.made)
        return a->facts.made < b->facts.made;
    if (a->facts.changed != b->facts.changed || !x || !y)
        return a->facts.changed < b->facts.changed;
    return strspn(x, "0123456789") < 4 ? strtoul(x, NULL, 10) > strtoul(y, NULL, 10)
                                       : strcmp(x, y) < 0;
}

static void look_for_next(void *user, const char *name) {
    survey *s = user;
    sibling met;
    if (meet_sibling(s, name, &met) && rotation_in(s, met.path) &&
        !is_same_file(met.facts, s->own.facts) && is_older(s, &s->own, &met) &&
        (!s->next.facts.exists || is_older(s, &met, &s->next)))
        s->next = met;
}

static void survey_folder(survey *s, void (*visit)(void *, const char *)) {
    char folder[sizeof s->own.path];
    resolve_links(s->t->path, s->path, sizeof s->path);
    s->folder = (size_t)(file_name_in(s->path) - s->path);
    (void)snprintf(folder, sizeof folder, "%.*s.", (int)s->folder, s->path);
    list_folder(folder, visit, s);
}

/* Goes on in the file that has what has been seen, if there is one. */
static bool find_own(tail *t) {
    survey s = {.t = t};
    survey_folder(&s, look_for_own);
    const int fd = s.own.facts.exists ? open_to_read(s.own.path) : -1;
    if (fd >= 0)
        take_file(t, fd);
    return fd >= 0;
}

static void look_for_copy(void *user, const char *name) {
    survey *s = user;
    sibling met;
    if (meet_sibling(s, name, &met) && rotation_in(s, met.path) && met.facts.size &&
        (met.facts.made ? met.facts.made : met.facts.changed) > s->t->changed &&
        (!s->next.facts.exists || is_older(s, &met, &s->next)))
        s->next = met;
}

static bool is_compressed(int fd) {
    char head[4];
    return libjson_compression_of(head, read_at(fd, head, sizeof head, 0)) >= LIBJSON_GZIP;
}

/* A log that was empty shows no sign that it has been filled, copied and truncated since. */
static void find_copy_of_empty(tail *t) {
    survey s = {.t = t};
    survey_folder(&s, look_for_copy);
    const int fd = s.next.facts.exists ? open_to_read(s.next.path) : -1;
    if (fd >= 0 && !is_compressed(fd))
        take_file(t, fd);
    else if (fd >= 0)
        close_file(fd);
}

/* Starts on the oldest file that is newer than the last one, or else on the one that has the name.
 */
static enum tail_news open_next(tail *t, enum tail_news news) {
    survey s = {.t = t};
    if (news == TAIL_NEXT_FILE)
        survey_folder(&s, look_for_own);
    s.own.facts.changed = t->changed;
    for (;; s.own = s.next) {
        s.next.facts.exists = false;
        survey_folder(&s, look_for_next);
        const char *path = s.next.facts.exists ? s.next.path : t->path;
        const int fd = open_to_read(path);
        if (fd < 0 && errno == ENOENT && t->fd >= 0) /* it is being rotated again */
            return TAIL_NOTHING;
        if (fd < 0)
            return complain("%s: cannot open: %s", path, strerror(errno)), TAIL_TROUBLE;
        if (path == t->path && (!s.own.facts.exists || is_same_file(s.own.facts, facts_of(fd))) &&
            news == TAIL_NEXT_FILE && t->seen.length &&
            starts_as_seen(t, fd)) /* a longer copy has replaced it */
            return take_file(t, fd), TAIL_NOTHING;
        if (path == t->path || !is_compressed(fd))
            return start_file(t, fd), news;
        complain(
            "warning: %s is compressed, and is not read; it may have records that have not been",
            path);
        close_file(fd);
    }
}

/* ---- Reading ---- */

enum tail_news open_tail(tail *t, const arguments *a, const fingerprint *known, uint64_t position,
                         uint64_t changed) {
    *t = (tail){a,        a->operands[0], -1,          known ? *known : (fingerprint){0},
                position, changed,        .last = '\n'};
    const int fd = open_to_read(t->path), reason = errno;
    if (fd >= 0 && (!facts_of(fd).is_regular || is_compressed(fd))) {
        close_file(fd);
        return complain("%s: --follow and --checkpoint need a plain file that is not compressed",
                        t->path),
               TAIL_TROUBLE;
    }
    if (!known && fd < 0)
        return complain("%s: cannot open: %s", t->path, strerror(reason)), TAIL_TROUBLE;
    if (!known)
        return start_file(t, fd), TAIL_NEXT_FILE;

    /* A file that has been restored, or a disk that has another number, is known by its bytes. */
    if (fd >= 0 && (known->length || is_seen_file(t, facts_of(fd))) && starts_as_seen(t, fd) &&
        (is_seen_file(t, facts_of(fd)) || !find_own(t)))
        return take_file(t, fd), t->changed = changed, TAIL_DATA;
    if (fd >= 0)
        close_file(fd);
    if (t->fd >= 0 || find_own(t))
        return TAIL_DATA;
    complain(
        "warning: %s: the file of the checkpoint is gone, with any records that it had after that",
        t->path);
    return open_next(t, TAIL_TRUNCATED);
}

void close_tail(tail *t) {
    if (t->fd >= 0)
        close_file(t->fd);
}

/* What has been read counts only if the file still has what was seen before. */
static enum tail_news read_chunk(tail *t, buffer *b) {
    const uint64_t changed = facts_of(t->fd).changed;
    fingerprint next = t->seen;
    char last = t->last;
    errno = 0;
    b->size = read_at(t->fd, b->data, CHUNK, t->position);
    if (!b->size && errno)
        return complain("%s: cannot read: %s", t->path, strerror(errno)), TAIL_TROUBLE;
    const bool has_more = t->position + b->size > next.length;
    next.length = has_more ? t->position + b->size : next.length;
    if ((has_more && !hash_edges(t->fd, next.length, &next.hash, &last)) ||
        !starts_as_seen(t, t->fd))
        return TAIL_TRUNCATED;
    t->seen = next;
    t->last = last;
    t->changed = changed;
    t->position += b->size;
    return b->size ? TAIL_DATA : TAIL_NOTHING;
}

/* A program writes to its renamed log until it has opened the new one. So that is left only when
 * the new one has something in it. */
enum tail_news read_tail(tail *t, buffer *b) {
    b->size = 0;
    if (!reserve(b, CHUNK))
        return complain("out of memory"), TAIL_TROUBLE;
    for (;;) {
        const file_facts named = facts_at(t->path);
        if (!t->seen.length && is_seen_file(t, named) && named.changed != t->changed)
            find_copy_of_empty(t);
        const enum tail_news news = read_chunk(t, b);
        if (news == TAIL_TRUNCATED && find_own(t))
            continue;
        if (news == TAIL_TRUNCATED) {
            complain("warning: %s was truncated, and no copy of it is there, so any records that "
                     "had not been read are lost",
                     t->path);
            return open_next(t, news);
        }
        const bool is_replaced = named.is_regular && !is_seen_file(t, named);
        survey s = {.t = t, .own.facts = facts_of(t->fd)};
        if (news == TAIL_NOTHING && is_replaced && !named.size)
            survey_folder(&s, look_for_next);
        return news == TAIL_NOTHING && is_replaced && (named.size || s.next.facts.exists)
                   ? open_next(t, TAIL_NEXT_FILE)
                   : news;
    }
}
