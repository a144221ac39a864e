/* The model of a document: containers are plain arrays of children, searched from end to end. */
#include "model.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CHILDREN = 24, MOST_THINGS = 2000, HANDS = 6, KEYS = 14, LONGEST_TEXT = 3000 };

typedef struct thing {
    char bracket; /* '[' or '{'; NUL for a number */
    bool editable, entered;
    size_t number, size;
    struct child {
        size_t key;
        struct thing *thing;
    } children[MOST_CHILDREN];
} thing;

/* A value, and what the model has for it. */
typedef struct hand {
    libjson_value value;
    thing *thing;
} hand;

struct value_model {
    libjson_doc *doc;
    hand hands[HANDS];
    size_t used;
    thing things[MOST_THINGS];
};

static thing *new_thing(value_model *m, char bracket, bool editable) {
    thing *t = &m->things[m->used++];
    t->bracket = bracket;
    t->editable = editable;
    t->entered = false;
    t->number = t->size = 0;
    return t;
}

static hand new_number(value_model *m, size_t number) {
    thing *t = new_thing(m, '\0', false);
    t->number = number;
    return (hand){libjson_int64((int64_t)number), t};
}

static void forget_all(value_model *m) {
    m->used = 0;
    for (size_t i = 0; i < HANDS; i++)
        m->hands[i] = new_number(m, i);
}

value_model *new_value_model(void) {
    value_model *m = malloc(sizeof *m);
    m->doc = libjson_doc_new(NULL);
    forget_all(m);
    return m;
}

void free_value_model(value_model *m) {
    libjson_doc_free(m->doc);
    free(m);
}

/* Returns false at a cycle. It stops early if the text grows too long. */
static bool spell(text *json, thing *t) {
    if (!t->bracket)
        return add_format(json, "%zu", t->number), true;
    if (t->entered)
        return false;
    bool fine = t->entered = true;
    add_format(json, "%c", t->bracket);
    for (size_t i = 0; fine && i < t->size && json->size <= LONGEST_TEXT; i++) {
        add(json, i ? "," : "");
        if (t->bracket == '{')
            add_format(json, "\"%zu\":", t->children[i].key);
        fine = spell(json, t->children[i].thing);
    }
    add_format(json, "%c", t->bracket + 2);
    t->entered = false;
    return fine;
}

static hand some_hand(value_model *m, script *s, text *json) {
    hand h = m->hands[choose(s, HANDS)];
    clear(json);
    bool fine = spell(json, h.thing);
    if (json->size > LONGEST_TEXT) {
        static thing zero;
        h = (hand){libjson_int64(0), &zero};
        clear(json);
        add(json, "0");
    } else if (!fine) {
        clear(json);
    }
    return h;
}

libjson_value some_value(value_model *m, script *s, text *json) {
    return some_hand(m, s, json).value;
}

static thing *invent(value_model *m, script *s, size_t depth) {
    size_t kind = choose(s, 4);
    if (!depth || kind == 0)
        return new_number(m, choose(s, 3)).thing;
    thing *t = new_thing(m, kind == 1 ? '[' : '{', false);
    for (size_t size = choose(s, depth == 2 ? 13 : 3); t->size < size; t->size++) {
        t->children[t->size].key = choose(s, KEYS);
        t->children[t->size].thing = invent(m, s, depth - 1);
    }
    return t;
}

/* The place of an element, or of the last member with this key; else the size. */
static size_t find(const thing *t, size_t key) {
    for (size_t i = t->size; t->bracket == '{' && i-- > 0;)
        if (t->children[i].key == key)
            return i;
    return t->bracket == '[' && key < t->size ? key : t->size;
}

static void remove_child(thing *t, size_t at) {
    memmove(t->children + at, t->children + at + 1, (--t->size - at) * sizeof *t->children);
}

/* Leaves one member with the key, in its first place; or with `value` NULL, none. */
static void set_member(thing *t, size_t key, thing *value) {
    size_t first = t->size;
    for (size_t at; (at = find(t, key)) < t->size; first = at)
        remove_child(t, at);
    if (value) {
        memmove(t->children + first + 1, t->children + first,
                (t->size++ - first) * sizeof *t->children);
        t->children[first] = (struct child){key, value};
    }
}

static thing *copy_of(value_model *m, thing *t, bool deep) {
    thing *copy = t->bracket ? new_thing(m, t->bracket, true) : t;
    for (size_t i = 0; t->bracket && i < t->size; i++) {
        copy->children[copy->size++] = t->children[i];
        if (deep)
            copy->children[i].thing = copy_of(m, t->children[i].thing, true);
    }
    return copy;
}

static bool includes(const thing *a, const thing *b);

static bool are_equal(const thing *a, const thing *b) {
    return a->bracket == b->bracket && a->number == b->number && includes(a, b) &&
           (a->bracket == '{' ? includes(b, a) : a->size == b->size);
}

static bool includes(const thing *a, const thing *b) {
    for (size_t i = 0; i < a->size; i++) {
        size_t key = a->bracket == '{' ? a->children[i].key : i, at = find(b, key);
        if (at == b->size || !are_equal(a->children[find(a, key)].thing, b->children[at].thing))
            return false;
    }
    return true;
}

/* ---- Calls ---- */

static void start_again(value_model *m, script *s) {
    forget_all(m);
    text json = {0};
    thing *root = invent(m, s, 2);
    spell(&json, root);
    size_t way = choose(s, 8);
    if (way == 0)
        libjson_doc_reset(m->doc);
    else if (way == 1)
        EXPECT(libjson_validate(m->doc, json.data, json.size, NULL) == LIBJSON_OK);
    else
        EXPECT(!libjson_parse(m->doc, json.data, json.size - (way == 2), NULL) == (way != 2));
    EXPECT((libjson_kind_of(libjson_root(m->doc)) != LIBJSON_UNDEFINED) == (way > 2));
    if (way > 2)
        m->hands[0] = m->hands[1] = (hand){libjson_root(m->doc), root};
    release(&json);
}

static void change(hand h, hand child, size_t key, const char *name, size_t call) {
    thing *t = h.thing;
    const bool removes = call % 2, exists = find(t, key) < t->size;
    libjson_status actual = call == 0   ? libjson_set(h.value, name, child.value)
                            : call == 1 ? libjson_remove(h.value, name)
                            : call == 2 ? libjson_set_at(h.value, key, child.value)
                            : call == 3 ? libjson_remove_at(h.value, key)
                                        : libjson_insert_at(h.value, key, child.value);
    libjson_status expected = t->bracket != (call < 2 ? '{' : '[') ? LIBJSON_ERROR_MISUSE
                              : !t->editable                       ? LIBJSON_ERROR_READ_ONLY
                              : exists || call == 0 || (call == 4 && key == t->size)
                                  ? LIBJSON_OK
                                  : LIBJSON_ERROR_NOT_FOUND;
    EXPECT(actual == expected);
    if (expected)
        return;
    if (call < 2) {
        set_member(t, key, removes ? NULL : child.thing);
    } else if (removes) {
        remove_child(t, key);
    } else {
        if (call == 4)
            memmove(t->children + key + 1, t->children + key,
                    (t->size++ - key) * sizeof *t->children);
        t->children[key].thing = child.thing;
    }
}

/* Goes through the children, and removes some members as they are handed out. */
static void iterate(hand h, script *s) {
    thing *t = h.thing;
    size_t at = 0;
    libjson_value key, item;
    for (libjson_iter it = libjson_iterate(h.value); libjson_next(&it, &key, &item);) {
        const char *name = NULL;
        EXPECT(at < t->size && libjson_size(item) == t->children[at].thing->size);
        EXPECT(libjson_as_string(key, &name, NULL) == (t->bracket == '{'));
        size_t number = t->children[at++].key;
        EXPECT(!name || strtoul(name, NULL, 10) == number);
        if (!name || !t->editable || choose(s, 3) != 1)
            continue;
        EXPECT(libjson_remove(h.value, name) == LIBJSON_OK);
        for (size_t i = at; i-- > 0;)
            at -= t->children[i].key == number;
        set_member(t, number, NULL);
    }
    EXPECT(at == t->size);
}

void call_on_document(value_model *m, script *s) {
    size_t call = choose(s, 32), key = choose(s, KEYS);
    if (call == 0 || m->used + LONGEST_TEXT / 2 + 1 > MOST_THINGS) {
        start_again(m, s);
        return;
    }
    text json = {0}, other_json = {0};
    hand h = some_hand(m, s, &json), other = some_hand(m, s, &other_json);
    hand *result = &m->hands[choose(s, HANDS)];
    char pointer[24];
    (void)snprintf(pointer, sizeof pointer, "/%zu", key);
    if (call < 3) {
        *result = (hand){(call == 1 ? libjson_array : libjson_object)(m->doc),
                         new_thing(m, call == 1 ? '[' : '{', true)};
    } else if (call < 6) {
        libjson_value edited = libjson_edit(m->doc, h.value);
        EXPECT(libjson_status_of(edited) == (h.thing->bracket ? LIBJSON_OK : LIBJSON_ERROR_MISUSE));
        if (h.thing->bracket)
            *result = (hand){edited, h.thing->editable ? h.thing : copy_of(m, h.thing, false)};
    } else if (call == 6) {
        libjson_value copy = libjson_copy(m->doc, h.value);
        EXPECT(libjson_status_of(copy) == (json.size ? LIBJSON_OK : LIBJSON_ERROR_CYCLE));
        if (json.size)
            *result = (hand){copy, copy_of(m, h.thing, true)};
    } else if (call == 7) {
        libjson_value child = libjson_get_pointer(h.value, pointer);
        size_t at = find(h.thing, key);
        EXPECT((libjson_kind_of(child) != LIBJSON_UNDEFINED) == (at < h.thing->size));
        if (at < h.thing->size)
            *result = (hand){child, h.thing->children[at].thing};
    } else if (call < 10 && json.size && other_json.size) {
        bool equal = false;
        EXPECT(libjson_equal(m->doc, h.value, other.value, &equal) == LIBJSON_OK);
        EXPECT(equal == are_equal(h.thing, other.thing));
    } else if (call < 13) {
        iterate(h, s);
    } else if (h.thing->size < MOST_CHILDREN) {
        change(h, call % 4 ? new_number(m, call) : other, key, pointer + 1,
               call < 20 ? 0 : call % 5);
    }
    EXPECT(libjson_size(h.value) == h.thing->size);
    release(&json);
    release(&other_json);
}
