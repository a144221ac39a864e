/* When the follower is used. The policy is only arithmetic, so these tests need no clock. */
#include "support/support.h"

#include "parse/parse.h"

static bool offer(lj_policy *policy, const char *json) {
    return policy_follows(policy, (const uint8_t *)json, strlen(json));
}

/* How many bytes go by before the follower is to take one of these texts, up to `most`. */
static size_t bytes_until_followed(lj_policy *policy, const char *const *texts, size_t count,
                                   size_t most) {
    rng r = {1};
    size_t size = 0;
    for (const char *json; size < most && !offer(policy, json = texts[below(&r, count)]);)
        size += strlen(json);
    return size;
}

static const char *const alike[] = {"{\"id\":7,\"name\":\"a,b\",\"tags\":[]}",
                                    "{\"id\":-1.5e3,\"name\":\"\\\":\",\"tags\":[]}"};

TEST(it_wakes_after_a_rest_if_texts_differ_only_in_their_values) {
    assert_in_range(bytes_until_followed(&(lj_policy){0}, alike, 2, SIZE_MAX), SHORTEST_REST,
                    2 * SHORTEST_REST);
}

TEST(two_kinds_of_text_may_take_turns) {
    static const char *const kinds[] = {"{\"a\":1,\"b\":2}", "{\"c\":[1],\"d\":2}"};
    assert_in_range(bytes_until_followed(&(lj_policy){0}, kinds, 2, SIZE_MAX), SHORTEST_REST,
                    2 * SHORTEST_REST);
}

TEST(it_never_wakes_if_keys_or_white_space_do_not_repeat) {
    for (size_t kind = 0; kind < 2; kind++) {
        lj_policy policy = {0};
        rng r = {2};
        char json[64];
        for (size_t i = 0; i < 100000; i++) {
            (void)snprintf(json, sizeof json, "{\"k%zu\":1,                \"b\":2}", kind ? 0 : i);
            for (size_t at = 8; kind && at < 24; at++)
                json[at] = " \t\r\n"[below(&r, 4)];
            assert_false(offer(&policy, json));
        }
    }
}

static text long_text(bool repeats) {
    text t = {0};
    for (size_t i = 0; t.size < SHORTEST_REST; i++)
        add_format(&t, "%c{\"k%zu\":%zu}", i ? ',' : '[', repeats ? i % 3 : i, i);
    add(&t, "]");
    return t;
}

TEST(one_long_text_is_followed_only_if_it_repeats_itself) {
    for (size_t repeats = 0; repeats < 2; repeats++) {
        text t = long_text(repeats);
        assert_int_equal(offer(&(lj_policy){0}, t.data), repeats);
        release(&t);
    }
}

TEST(a_frugal_document_wakes_only_for_its_first_text) {
    text t = long_text(true);
    assert_true(offer(&(lj_policy){.is_frugal = true}, t.data));
    lj_policy policy = {.is_frugal = true};
    assert_true(bytes_until_followed(&policy, alike, 2, 2 << 20) >= 2 << 20);
    for (size_t i = 0; i < 10; i++)
        assert_false(offer(&policy, t.data));
    release(&t);
}

TEST(each_failure_doubles_the_rest_up_to_a_limit_and_doing_well_undoes_that) {
    lj_policy policy = {0};
    bytes_until_followed(&policy, alike, 2, SIZE_MAX);
    for (size_t round = 0, rest = SHORTEST_REST; round < 9; round++) {
        if (round == 8)
            policy_settle(&policy, MOST_CREDIT);
        rest = round == 8 ? 2 * SHORTEST_REST : min_size(2 * rest, LONGEST_REST);
        policy_settle(&policy, -1);
        assert_in_range(bytes_until_followed(&policy, alike, 2, SIZE_MAX), rest,
                        rest + SHORTEST_REST);
    }
}

TEST(it_goes_on_while_it_has_credit_but_cannot_hoard_any) {
    lj_policy policy = {0};
    bytes_until_followed(&policy, alike, 2, SIZE_MAX);
    policy_settle(&policy, INT64_MAX);
    assert_int_equal(policy.credit, MOST_CREDIT);
    policy_settle(&policy, 0);
    assert_true(offer(&policy, "anything"));
    policy_settle(&policy, -1);
    assert_false(offer(&policy, alike[0]));
}

/* Each try loses all its credit, and runs into a debt of any size. */
TEST(what_it_loses_is_bounded_by_the_bytes_that_it_rests_for) {
    lj_policy policy = {0};
    rng r = {3};
    int64_t lost = 0, rested = 0;
    for (size_t round = 0; round < 12; round++) {
        rested += (int64_t)bytes_until_followed(&policy, alike, 2, SIZE_MAX);
        lost += policy.credit;
        assert_true(lost <= rested / BYTES_FOR_A_CYCLE + SHORTEST_REST / BYTES_FOR_A_FIRST_CYCLE);
        const int64_t debt = 1 + (int64_t)below(&r, (size_t)1 << below(&r, 18));
        policy_settle(&policy, -debt);
        lost += debt;
    }
}

/* ---- With the follower's own accounts ---- */

/* How many of so many texts the follower is given. `make` adds one. */
static size_t count_followed(void (*make)(text *, rng *), size_t count) {
    libjson_picker *picker = libjson_picker_new(NULL, (const char *[]){"/i"}, 1, NULL);
    text t = {0};
    rng r = {4};
    size_t followed = 0;
    for (size_t i = 0; i < count; i++) {
        clear(&t);
        make(&t, &r);
        const bool was_following = doc->policy.is_following;
        const uint8_t setbacks = doc->policy.setbacks;
        assert_ok(libjson_parse(doc, t.data, t.size, &(libjson_parse_options){.picker = picker}));
        followed += was_following || setbacks != doc->policy.setbacks;
    }
    libjson_picker_free(picker);
    release(&t);
    return followed;
}

static void add_log_line(text *t, rng *r) {
    add_format(t,
               "{\"time\":%zu,\"level\":\"info\",\"user\":{\"id\":%zu,\"role\":null},\"i\":true}",
               below(r, 1000), below(r, 1000));
}

/* It begins in the same way each time, so it passes for input that repeats. */
static void add_random_white_space(text *t, rng *r) {
    add(t, "[0,0,0,0,0,0,0");
    for (size_t i = 0; i < 10; i++) {
        add(t, ",");
        for (size_t j = 0; j < 100; j++)
            add(t, below(r, 2) ? "\t" : "\r");
        add_format(t, "\"%0250d\"", 0);
    }
    add(t, "]");
}

static void add_numbers(text *t, rng *r) {
    for (size_t i = 0; i < 40; i++)
        add_format(t, "%c%zu", i ? ',' : '[', below(r, 10));
    add(t, "]");
}

/* The follower gives up at the very end. */
static void add_repeated_key(text *t, rng *r) {
    add_log_line(t, r);
    t->size--;
    add(t, ",\"i\":2}");
}

static bool has_follower(void) {
    return lj_active_kernel()->follow_to_shapes != NULL;
}

TEST(a_log_is_followed) {
    assert_true(!has_follower() || count_followed(add_log_line, 20000) > 16000);
}

TEST(what_it_loses_on_is_seldom_followed) {
    static void (*const makers[])(text *, rng *) = {add_random_white_space, add_numbers,
                                                    add_repeated_key};
    for (size_t i = 0; i < COUNT(makers); i++) {
        const size_t count = i ? 50000 : 1000;
        libjson_doc_free(doc);
        doc = libjson_doc_new(NULL);
        assert_in_range(count_followed(makers[i], count), has_follower(), count / 20);
    }
}

TEST(the_tests_can_wake_it_through_the_public_calls) {
    wake_follower(doc);
    assert_int_equal(doc->policy.is_following, has_follower());
}

TEST(a_short_tape_never_takes_its_memory) {
    for (size_t i = 0; i < 20000; i++)
        parsed(alike[0]);
    assert_null(doc->follower.state);
}
