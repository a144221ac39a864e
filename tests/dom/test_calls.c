/* Seeded sequences of public calls, against a model. */
#include "support/model.h"
#include "support/support.h"

TEST(any_sequence_of_calls_does_what_the_model_does) {
    rng r = {1};
    uint64_t script[500];
    for (size_t round = 0; round < 300; round++) {
        for (size_t i = 0; i < COUNT(script); i++)
            script[i] = next_random(&r);
        save_seed((const char *)script, sizeof script);
        play_script((const uint8_t *)script, sizeof script);
    }
}

/* As docs/abi.md tells other languages to declare it. */
typedef struct two_words {
    uint64_t first, second;
} two_words;

typedef two_words (*foreign_double)(double);
typedef libjson_status (*foreign_stringify)(libjson_writer *, two_words, const void *);

TEST(a_value_can_be_passed_as_a_struct_of_two_words) {
    volatile foreign_double make = (foreign_double)(void (*)(void))libjson_double;
    volatile foreign_stringify write = (foreign_stringify)(void (*)(void))libjson_stringify;
    libjson_writer *own = libjson_writer_new(NULL);
    assert_ok(write(own, make(2.5), NULL));
    assert_string_equal(libjson_writer_text(own, NULL), "2.5");
    libjson_writer_free(own);
}
