/* Every kernel that this CPU can run, against the reference parser. */
#include "support/agreement.h"
#include "support/support.h"

enum { BLOCK = 64, CHUNK = 4096 };

static bool agreed_with(const char *json, size_t length, uint32_t flags, uint32_t max_depth) {
    bool valid;
    const char *difference = kernels_disagree(json, length, flags, max_depth, &valid);
    if (difference)
        fail_msg("%s, for %zu bytes that end: %.*s", difference, length,
                 (int)(length < 300 ? length : 300), json + (length < 300 ? 0 : length - 300));
    return valid;
}

static bool agreed(const text *t) {
    return agreed_with(t->data, t->size, 0, 1024);
}

TEST(generated_documents_and_their_mutations) {
    static const uint32_t flags[] = {0, 0, LIBJSON_KEEP_NUMBERS, LIBJSON_REJECT_SURROGATES};
    rng r = {1};
    text t = {0};
    size_t broken = 0;
    for (size_t round = 0; round < 6000; round++) {
        clear(&t);
        add_random_value(&t, &r, below(&r, round % 16 ? 24 : 1500), true);
        save_seed(t.data, t.size);
        assert_true(agreed(&t));
        agreed_with(t.data, t.size, flags[round % 4], 1 + (uint32_t)below(&r, 8));
        for (size_t i = 0; i < 3; i++) {
            mutate(&t, &r);
            broken += !agreed(&t);
        }
    }
    assert_in_range(broken, 12000, 17900);
    release(&t);
}

TEST(generated_logs_and_their_mutations) {
    rng r = {4};
    text t = {0};
    for (size_t round = 0; round < 600; round++) {
        clear(&t);
        for (size_t lines = 2 + below(&r, round % 4 ? 10 : 300); lines; lines--) {
            add_random_value(&t, &r, below(&r, 8), false);
            add(&t, below(&r, 8) ? "\n" : "\r\n \n");
        }
        assert_false(agreed(&t));
        mutate(&t, &r);
        agreed_with(t.data, t.size, round % 2 ? LIBJSON_REJECT_SURROGATES : 0,
                    1 + (uint32_t)below(&r, 5));
    }
    release(&t);
}

/* Five tokens in every order: as far as any rule of the grammar can see. */
TEST(every_short_sequence_of_tokens) {
    static const char *const tokens[] = {"[", "]", "{", "}", ",", ":", "\"\"", "1 ", "\n"};
    static const char *const frames[][2] = {
        {"", ""}, {"[", "]"}, {"{\"\":", "}"}, {"{\"\":[", "]}"}};
    text t = {0};
    size_t valid = 0;
    for (size_t length = 0, total = 1; length <= 5; length++, total *= COUNT(tokens)) {
        for (size_t code = 0; code < total * COUNT(frames); code++) {
            clear(&t);
            add(&t, frames[code % COUNT(frames)][0]);
            for (size_t i = 0, rest = code / COUNT(frames); i < length; i++, rest /= COUNT(tokens))
                add(&t, tokens[rest % COUNT(tokens)]);
            add(&t, frames[code % COUNT(frames)][1]);
            add(&t, "\n");
            valid += agreed(&t);
        }
    }
    assert_true(valid > 100);
    release(&t);
}

/* Puts `piece` at each place around the ends of a block, of a group of blocks, and of the chunks
 * of the direct reader and the batch parser. */
static void slide(const char *before, const char *filler, const char *piece, const char *after,
                  bool valid) {
    static const size_t boundaries[] = {
        0, BLOCK, 2 * BLOCK, 4 * BLOCK, 8 * BLOCK, CHUNK / 2, CHUNK / 2 + BLOCK, CHUNK, 2 * CHUNK};
    text t = {0};
    size_t reach = strlen(piece) + 2;
    for (size_t b = 0; b < COUNT(boundaries); b++) {
        for (size_t at = boundaries[b] > reach ? boundaries[b] - reach : 0; at < boundaries[b] + 3;
             at++) {
            clear(&t);
            add(&t, before);
            while (t.size + strlen(filler) <= at)
                add(&t, filler);
            add_repeated(&t, " ", at > t.size ? at - t.size : 0);
            add(&t, piece);
            add(&t, after);
            if (agreed(&t) != valid)
                fail_msg("the wrong verdict on %s at %zu", piece, at);
        }
    }
    release(&t);
}

TEST(tokens_across_every_boundary) {
    static const char *const good[] = {"true",
                                       "false",
                                       "null",
                                       "0",
                                       "-12345678",
                                       "-65.613616999999977",
                                       "1.5e+300",
                                       "\"\"",
                                       "123456789012345678901234567890",
                                       "{\"a\":{\"b\":[]},\"c\":1}",
                                       "[[],{}]",
                                       "\"a\\\"b\""};
    static const char *const bad[] = {
        "tru",        "falsee",  "nul l",      "01",          "-",         "1.",       "1.2.3",
        "1 2",        "{\"a\"}", "{\"a\":1,}", "{\"a\":1,2}", "[\"a\":1]", "[1}",      "{\"a\":[]]",
        "\"a\"\"b\"", "1\"a\"",  "1\"\\n\"",   "\\",          "\"\t\"",    "\xdb\x80]"};
    for (size_t i = 0; i < COUNT(good); i++) {
        slide("", " ", good[i], "", true);
        slide("[", "1,", good[i], ",2]", true);
    }
    for (size_t i = 0; i < COUNT(bad); i++) {
        slide("", " ", bad[i], "", false);
        slide("[", "[],", bad[i], ",2]", false);
    }
    slide("[]", " ", "[]", "", false);
    slide("1", " ", ",2", "", false);
}

TEST(backslash_runs_across_every_boundary) {
    static const size_t lengths[] = {1, 2, 3, 4, 63, 64, 65, 128, 129, 577};
    text run = {0};
    for (size_t i = 0; i < COUNT(lengths); i++) {
        clear(&run);
        add_repeated(&run, "\\", lengths[i]);
        slide("[\"", "x", run.data, "\",\"y\"]", lengths[i] % 2 == 0);
        slide("[\"", "x", run.data, "\"\",\"y\"]", lengths[i] % 2 == 1);
    }
    release(&run);
}

TEST(characters_and_escapes_across_every_boundary) {
    static const char *const good[] = {"\xc2\x80",         "\xdf\xbf",       "\xe0\xa0\x80",
                                       "\xed\x9f\xbf",     "\xef\xbf\xbf",   "\xf0\x90\x80\x80",
                                       "\xf4\x8f\xbf\xbf", "\\u00e9\\u00E9", "\\ud83d\\ude00",
                                       "\\ud83d\\u0041",   "\\n\\/\\u0000"};
    static const char *const bad[] = {"\x80",
                                      "\xc2",
                                      "\xc1\xbf",
                                      "\xe0\x9f\xbf",
                                      "\xe2\x82",
                                      "\xed\xa0\x80",
                                      "\xf0\x8f\xbf\xbf",
                                      "\xf0\x9f\x98",
                                      "\xf4\x90\x80\x80",
                                      "\xf5\x80\x80\x80",
                                      "\xc2\x80\x80",
                                      "\xff",
                                      "\\u12",
                                      "\\u00g0",
                                      "\\ud83d\\ude0",
                                      "\\x",
                                      "\n"};
    text tail = {0};
    add_repeated(&tail, "y", 70);
    add(&tail, "\"");
    for (size_t i = 0; i < COUNT(good) + COUNT(bad); i++) {
        const char *piece = i < COUNT(good) ? good[i] : bad[i - COUNT(good)];
        slide("\"", "x", piece, "\"", i < COUNT(good));
        slide("\"", "é\\t", piece, tail.data, i < COUNT(good));
    }
    release(&tail);
}

TEST(every_pair_of_bytes_in_a_string_and_out_of_one) {
    for (unsigned pair = 0; pair < 0x10000; pair++) {
        char first = (char)(pair >> 8), second = (char)pair;
        agreed_with((const char[]){'"', first, second, '\x80', '\x80', '"'}, pair % 3 ? 6 : 5, 0,
                    8);
        agreed_with((const char[]){'"', first, second, '"'}, 4, 0, 8);
        agreed_with((const char[]){'[', first, second, ']'}, 4, 0, 8);
    }
}

TEST(numbers_of_every_shape_in_every_lane) {
    rng r = {2};
    text t = {0}, number = {0};
    for (size_t round = 0; round < 6000; round++) {
        size_t longest = 4 + below(&r, 30), count = 1 + below(&r, 40),
               spoiled = below(&r, 2 * count);
        clear(&t);
        for (size_t i = 0; i < count; i++) {
            do {
                clear(&number);
                add_random_number(&number, &r);
            } while (number.size > longest);
            if (i == spoiled)
                number.data[below(&r, number.size)] = ".-0e+/:"[below(&r, 7)];
            add_format(&t, "%c%s", i ? ',' : '[', number.data);
        }
        add(&t, "]");
        assert_true(agreed(&t) || spoiled < count);
    }
    release(&t);
    release(&number);
}

TEST(nesting_that_spans_many_chunks) {
    text t = {0};
    add_repeated(&t, "[1,{\"a\":[],\"b\":", 3000);
    add(&t, "0");
    add_repeated(&t, "},[2]]", 3000);
    assert_true(agreed_with(t.data, t.size, 0, 6001));
    assert_false(agreed_with(t.data, t.size, 0, 6000));
    t.data[t.size - 6] = ']';
    assert_false(agreed_with(t.data, t.size, 0, 6001));
    release(&t);
}

TEST(input_that_touches_an_unmapped_page) {
    const size_t size = 16 << 10;
    char *start = map_guarded(size);
    rng r = {3};
    text t = {0};
    for (size_t round = 0; round < 3000; round++) {
        clear(&t);
        add_random_value(&t, &r, below(&r, round % 32 ? 3 : 300), true);
        if (round % 3 == 0)
            mutate(&t, &r);
        size_t length = t.size < size ? t.size : size;
        char *at = round % 2 ? start : start + size - length;
        set_writable(start, size, true);
        memcpy(at, t.data, length);
        set_writable(start, size, false);
        bool valid = agreed_with(at, length, 0, 1024);
        assert_int_equal(libjson_parse(doc, at, length, NULL) == LIBJSON_OK, valid);
    }
    unmap_guarded(start, size);
    release(&t);
}

static void check_file(const char *name, const text *contents) {
    if (agreed(contents) != (name[0] != 'n' || name[1] != '_') && strncmp(name, "i_", 2) != 0)
        fail_msg("the wrong verdict on %s", name);
}

TEST(the_public_test_files) {
    assert_int_equal(for_each_file("parsing", "", check_file), 318);
    assert_true(for_each_file("corpus", "", check_file) > 0);
}
