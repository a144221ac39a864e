/* Reading gzip through zlib, and zstd through libzstd. Either may be left out of a build. */
#include <libjson/extra.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef HAVE_ZLIB
#define ZLIB_CONST
#include <zlib.h>
#endif
#ifdef HAVE_ZSTD
#include <zstd.h>
#include <zstd_errors.h>
#endif

enum { MAGIC_SIZE = 4, PIECE_SIZE = 64 << 10, LONGEST_STEP = 1 << 30 };

typedef struct span {
    const char *at;
    size_t size;
} span;

struct libjson_unpacker {
    enum { BEFORE_DATA, IN_PLAIN_DATA, IN_MEMBER, AFTER_MEMBER } place;
    libjson_compression format; /* of the latest member */
    void *gzip, *zstd;          /* the libraries' states, once they are needed */
    size_t zstd_wants;          /* how many bytes libzstd has asked for */
    span head, chunk; /* the input: what was taken to tell the format, and then the rest */
    bool has_ended;
    size_t
        made; /* by the last step. If it has filled the piece, more may come with no more input */
    libjson_error error;
    char magic[MAGIC_SIZE], message[160], piece[PIECE_SIZE];
};

libjson_compression libjson_compression_of(const char *data, size_t size) {
    if (!data || !size)
        return LIBJSON_PERHAPS_COMPRESSED;
    /* zstd data may start with a frame that is to be skipped, of which there are sixteen kinds. */
    const char skippable[] = {(char)(0x50 | (*data & 0x0F)), '\x2A', '\x4D', '\x18', '\0'};
    const char *const magics[] = {"\x1F\x8B", "\x28\xB5\x2F\xFD", skippable};
    for (size_t i = 0; i < sizeof magics / sizeof *magics; i++) {
        const size_t length = strlen(magics[i]);
        if (!memcmp(data, magics[i], size < length ? size : length))
            return size < length ? LIBJSON_PERHAPS_COMPRESSED : i ? LIBJSON_ZSTD : LIBJSON_GZIP;
    }
    return LIBJSON_NOT_COMPRESSED;
}

static void fail(libjson_unpacker *u, libjson_status code, const char *what, const char *detail) {
    u->error.code = code;
    (void)snprintf(u->message, sizeof u->message, "the %s data %s%s",
                   u->format == LIBJSON_GZIP ? "gzip" : "zstd", what, detail);
}

static void pass(span *input, size_t size) {
    input->at += size;
    input->size -= size;
}

/* ---- One step of each format. It takes some bytes, makes some, and sees to `place`. ---- */

static void step_gzip(libjson_unpacker *u, span *input) {
#ifdef HAVE_ZLIB
    z_stream *z = u->gzip;
    if (!z && (!(z = calloc(1, sizeof *z)) || inflateInit2(z, 16 + MAX_WBITS) != Z_OK)) {
        free(z);
        fail(u, LIBJSON_ERROR_MEMORY, "cannot be read: ", "out of memory");
        return;
    }
    u->gzip = z;
    z->next_in = (const Bytef *)input->at;
    z->avail_in = input->size < LONGEST_STEP ? (uInt)input->size : LONGEST_STEP;
    z->next_out = (Bytef *)u->piece;
    z->avail_out = PIECE_SIZE;
    const int result = inflate(z, Z_NO_FLUSH);
    pass(input, (size_t)((const char *)z->next_in - input->at));
    u->made = PIECE_SIZE - z->avail_out;
    if (result == Z_STREAM_END && inflateReset(z) == Z_OK)
        u->place = AFTER_MEMBER;
    else if (result == Z_MEM_ERROR)
        fail(u, LIBJSON_ERROR_MEMORY, "cannot be read: ", "out of memory");
    else if (result != Z_OK && result != Z_BUF_ERROR)
        fail(u, LIBJSON_ERROR_SYNTAX, "is damaged: ", z->msg ? z->msg : zError(result));
#else
    (void)input;
    fail(u, LIBJSON_ERROR_MISUSE,
         "cannot be read: ", "decompress it first, as this program was built without zlib");
#endif
}

/* libzstd does not say what it made in a call that fails. So a call gets only as many bytes as
 * it has asked for, which is one block, and none while it still has output. */
static void step_zstd(libjson_unpacker *u, span *input) {
#ifdef HAVE_ZSTD
    if (!u->zstd && !(u->zstd = ZSTD_createDStream())) {
        fail(u, LIBJSON_ERROR_MEMORY, "cannot be read: ", "out of memory");
        return;
    }
    const size_t wanted = u->made == PIECE_SIZE ? 0 : u->zstd_wants ? u->zstd_wants : 1;
    ZSTD_inBuffer in = {input->at, input->size < wanted ? input->size : wanted, 0};
    ZSTD_outBuffer out = {u->piece, PIECE_SIZE, 0};
    u->zstd_wants = ZSTD_decompressStream(u->zstd, &out, &in);
    pass(input, in.pos);
    u->made = out.pos;
    const ZSTD_ErrorCode code = ZSTD_getErrorCode(u->zstd_wants);
    if (code == ZSTD_error_frameParameter_windowTooLarge)
        fail(u, LIBJSON_ERROR_SIZE,
             "needs a window of over 128 MiB: ", "pipe it through zstd -dc --long=31");
    else if (code == ZSTD_error_dictionary_wrong)
        fail(u, LIBJSON_ERROR_SYNTAX, "needs the dictionary that it was made with: ",
             "pipe it through zstd -dc -D DICTIONARY");
    else if (code == ZSTD_error_memory_allocation)
        fail(u, LIBJSON_ERROR_MEMORY, "cannot be read: ", "out of memory");
    else if (code)
        fail(u, LIBJSON_ERROR_SYNTAX, "is damaged: ", ZSTD_getErrorName(u->zstd_wants));
    else if (!u->zstd_wants)
        u->place = AFTER_MEMBER;
#else
    (void)input;
    fail(u, LIBJSON_ERROR_MISUSE,
         "cannot be read: ", "decompress it first, as this program was built without libzstd");
#endif
}

/* ---- Members ---- */

/* Finds out what comes next, and returns false if that must wait. As gzip does, it lets zeros pad
 * an archive. */
static bool begin_member(libjson_unpacker *u) {
    while (u->place == AFTER_MEMBER && !u->head.size && u->chunk.size && !*u->chunk.at)
        pass(&u->chunk, 1);
    libjson_compression format;
    u->head.at = u->magic;
    while ((format = libjson_compression_of(u->magic, u->head.size)) ==
               LIBJSON_PERHAPS_COMPRESSED &&
           u->chunk.size) {
        u->magic[u->head.size++] = *u->chunk.at;
        pass(&u->chunk, 1);
    }
    if (format == LIBJSON_PERHAPS_COMPRESSED && (!u->has_ended || !u->head.size))
        return false;
    if (format >= LIBJSON_GZIP)
        u->format = format;
    else if (u->place == AFTER_MEMBER)
        fail(u, format ? LIBJSON_ERROR_TRUNCATED : LIBJSON_ERROR_SYNTAX,
             format ? "is cut short" : "has something else after it", "");
    u->place = format >= LIBJSON_GZIP ? IN_MEMBER : IN_PLAIN_DATA;
    u->made = 0;
    return !u->error.code;
}

/* Empty if there is no more for now. */
static span next_piece(libjson_unpacker *u) {
    while (!u->error.code &&
           (u->place == IN_PLAIN_DATA || u->place == IN_MEMBER || begin_member(u))) {
        span *input = u->head.size ? &u->head : &u->chunk;
        if (u->place == IN_PLAIN_DATA) {
            const span all = *input;
            pass(input, all.size);
            return all;
        }
        if (!input->size && u->made < PIECE_SIZE) {
            if (u->has_ended)
                fail(u, LIBJSON_ERROR_TRUNCATED, "is cut short", "");
            break;
        }
        (u->format == LIBJSON_GZIP ? step_gzip : step_zstd)(u, input);
        if (u->made)
            return (span){u->piece, u->made};
    }
    return (span){"", 0};
}

/* ---- The calls ---- */

#define NO_DETAILS .excerpt = "", .hint = "", .path = "", .schema_path = "", .keyword_path = ""

libjson_unpacker *libjson_unpacker_new(void) {
    libjson_unpacker *u = calloc(1, sizeof *u);
    if (u) {
        u->chunk.at = "";
        u->error = (libjson_error){LIBJSON_OK, strcpy(u->message, "no error"),
                                   NO_DETAILS}; /* NOLINT(*.strcpy) */
    }
    return u;
}

void libjson_unpacker_free(libjson_unpacker *unpacker) {
    if (!unpacker)
        return;
#ifdef HAVE_ZLIB
    if (unpacker->gzip)
        inflateEnd(unpacker->gzip);
#endif
#ifdef HAVE_ZSTD
    ZSTD_freeDStream(unpacker->zstd);
#endif
    free(unpacker->gzip);
    free(unpacker);
}

const libjson_error *libjson_unpacker_error(const libjson_unpacker *unpacker) {
    static const libjson_error no_object = {LIBJSON_ERROR_MEMORY, "out of memory", NO_DETAILS};
    return unpacker ? &unpacker->error : &no_object;
}

libjson_status libjson_unpacker_feed(libjson_unpacker *unpacker, const char *data, size_t size) {
    if (!unpacker || unpacker->error.code)
        return libjson_unpacker_error(unpacker)->code;
    if (unpacker->chunk.size || unpacker->has_ended || (!data && size)) {
        (void)snprintf(unpacker->message, sizeof unpacker->message,
                       "it was fed NULL, or before it asked for more, or after the end");
        return unpacker->error.code = LIBJSON_ERROR_MISUSE;
    }
    unpacker->chunk = (span){data ? data : "", size};
    return LIBJSON_OK;
}

libjson_status libjson_unpacker_feed_end(libjson_unpacker *unpacker) {
    if (unpacker)
        unpacker->has_ended = true;
    return libjson_unpacker_error(unpacker)->code;
}

libjson_status libjson_unpacker_next(libjson_unpacker *unpacker, const char **data, size_t *size) {
    const span piece = unpacker ? next_piece(unpacker) : (span){"", 0};
    const libjson_status fault = libjson_unpacker_error(unpacker)->code;
    *data = piece.at;
    *size = piece.size;
    return piece.size            ? LIBJSON_OK
           : fault || !unpacker  ? fault
           : unpacker->has_ended ? LIBJSON_END
                                 : LIBJSON_NEED_INPUT;
}
