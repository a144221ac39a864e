#include "archive.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if HAVE_ZLIB
#include <zlib.h>
#endif
#if HAVE_ZSTD
#include <zstd.h>
#include <zstd_errors.h>
#endif

enum format format_of(const char *head, size_t size) {
    /* zstd data may start with a frame that is to be skipped, of which there are sixteen kinds. */
    const char skippable[] = {(char)(0x50 | (*head & 0x0F)), '\x2A', '\x4D', '\x18', '\0'};
    const char *const magics[] = {"\x1F\x8B", "\x28\xB5\x2F\xFD", skippable};
    for (size_t i = 0; i < sizeof magics / sizeof *magics; i++) {
        const size_t length = strlen(magics[i]);
        if (!memcmp(head, magics[i], size < length ? size : length))
            return size < length ? FORMAT_UNSURE : i ? FORMAT_ZSTD : FORMAT_GZIP;
    }
    return FORMAT_PLAIN;
}

static void fail(archive *a, enum status status, const char *what, const char *detail) {
    a->fault.status = status;
    (void)snprintf(a->fault.message, sizeof a->fault.message, "the %s data %s%s",
                   a->format == FORMAT_GZIP ? "gzip" : "zstd", what, detail);
}

/* ---- One step of each format. It takes some bytes, makes some, and sees to `place`. ---- */

typedef struct step {
    _Alignas(64) char made[64 << 10]; /* as a buffer is */
    char *at, *end;
    size_t made_size;
} step;

#if !HAVE_ZLIB || !HAVE_ZSTD
static void lack(archive *a, const char *library) {
    fail(a, TROUBLE, "cannot be read: decompress it first, as this ljson was built without ",
         library);
    a->fault.needs_library = true;
}
#endif

static void step_gzip(archive *a, step *s) {
#if HAVE_ZLIB
    z_stream *z = a->gzip;
    if (!z && (!(z = calloc(1, sizeof *z)) || inflateInit2(z, 16 + MAX_WBITS) != Z_OK)) {
        free(z);
        fail(a, TROUBLE, "cannot be read: ", "out of memory");
        return;
    }
    a->gzip = z;
    z->next_in = (Bytef *)s->at;
    z->avail_in = (uInt)(s->end - s->at);
    z->next_out = (Bytef *)s->made;
    z->avail_out = sizeof s->made;
    const int result = inflate(z, Z_NO_FLUSH);
    s->at = (char *)z->next_in;
    s->made_size = sizeof s->made - z->avail_out;
    if (result == Z_STREAM_END && inflateReset(z) == Z_OK)
        a->place = AFTER_MEMBER;
    else if (result == Z_MEM_ERROR)
        fail(a, TROUBLE, "cannot be read: ", "out of memory");
    else if (result != Z_OK && result != Z_BUF_ERROR)
        fail(a, INVALID, "is damaged: ", z->msg ? z->msg : zError(result));
#else
    (void)s;
    lack(a, "zlib");
#endif
}

/* libzstd does not say what it made in a call that fails. So a call gets only as many bytes as
 * it has asked for, which is one block, and none while it still has output. */
static void step_zstd(archive *a, step *s) {
#if HAVE_ZSTD
    if (!a->zstd && !(a->zstd = ZSTD_createDStream())) {
        fail(a, TROUBLE, "cannot be read: ", "out of memory");
        return;
    }
    const size_t left = (size_t)(s->end - s->at), wanted = s->made_size == sizeof s->made ? 0
                                                           : a->zstd_wants ? a->zstd_wants
                                                                           : 1;
    ZSTD_inBuffer in = {s->at, left < wanted ? left : wanted, 0};
    ZSTD_outBuffer out = {s->made, sizeof s->made, 0};
    a->zstd_wants = ZSTD_decompressStream(a->zstd, &out, &in);
    s->at += in.pos;
    s->made_size = out.pos;
    if (ZSTD_getErrorCode(a->zstd_wants) == ZSTD_error_frameParameter_windowTooLarge)
        fail(a, TROUBLE, "needs a window of over 128 MiB: ", "pipe it through zstd -dc --long=31");
    else if (ZSTD_getErrorCode(a->zstd_wants) == ZSTD_error_dictionary_wrong)
        fail(a, INVALID, "needs the dictionary that it was made with: ",
             "pipe it through zstd -dc -D DICTIONARY");
    else if (ZSTD_isError(a->zstd_wants))
        fail(a, INVALID, "is damaged: ", ZSTD_getErrorName(a->zstd_wants));
    else if (!a->zstd_wants)
        a->place = AFTER_MEMBER;
#else
    (void)s;
    lack(a, "libzstd");
#endif
}

/* ---- Members ---- */

/* Finds out what comes next, and returns false if that must wait. As gzip does, it lets zeros pad
 * an archive. */
static bool begin_member(archive *a, step *s, bool is_last) {
    while (a->place == AFTER_MEMBER && s->at < s->end && !*s->at)
        s->at++;
    const enum format format =
        s->at < s->end ? format_of(s->at, (size_t)(s->end - s->at)) : FORMAT_UNSURE;
    if (format == FORMAT_UNSURE && (!is_last || s->at == s->end))
        return false;
    if (format <= FORMAT_UNSURE && a->place == AFTER_MEMBER) {
        fail(a, INVALID, format == FORMAT_UNSURE ? "is cut short" : "has something else after it",
             "");
        return false;
    }
    a->format = format;
    a->place = format <= FORMAT_UNSURE ? IN_PLAIN_DATA : IN_MEMBER;
    s->made_size = 0;
    return true;
}

bool unpack(archive *a, char *data, size_t *size, bool is_last, libjson_sink sink, void *user) {
    step s;
    s.at = data;
    s.end = data + *size;
    s.made_size = 0;
    while (!a->fault.status &&
           (a->place == IN_PLAIN_DATA || a->place == IN_MEMBER || begin_member(a, &s, is_last))) {
        if (a->place == IN_PLAIN_DATA) {
            *size = 0;
            return sink(user, s.at, (size_t)(s.end - s.at));
        }
        if (s.at == s.end && s.made_size < sizeof s.made)
            break;
        (a->format == FORMAT_GZIP ? step_gzip : step_zstd)(a, &s);
        if (!sink(user, s.made, s.made_size))
            return false;
    }
    if (is_last && a->place == IN_MEMBER && !a->fault.status)
        fail(a, INVALID, "is cut short", "");
    *size = (size_t)(s.end - s.at);
    memmove(data, s.at, *size);
    return !a->fault.status;
}

void close_archive(archive *a) {
#if HAVE_ZLIB
    if (a->gzip)
        inflateEnd(a->gzip);
#endif
#if HAVE_ZSTD
    ZSTD_freeDStream(a->zstd);
#endif
    free(a->gzip);
}
