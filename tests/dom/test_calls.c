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
