#include "structs.h"

const libjson_binding *bound(const libjson_struct *type) {
    static libjson_binding *binding;
    libjson_binding_free(binding);
    if (!(binding = libjson_binding_new(NULL, type, NULL)) && libjson_check_struct(doc, type))
        fail_msg("%s", libjson_doc_error(doc)->message);
    return binding;
}

libjson_status parse_into(const libjson_struct *type, const char *json, void *result,
                          const libjson_parse_options *options) {
    const libjson_binding *binding = bound(type);
    libjson_doc_free(doc);
    doc = libjson_doc_new(NULL);
    libjson_status status = LIBJSON_OK;
    text first = {0}, latest = {0};
    for (size_t round = 0; round < 5; round++) {
        if (round == 2)
            wake_follower(doc);
        char *input = memcpy(malloc(strlen(json) + 1), json, strlen(json));
        status = libjson_parse_struct(doc, input, strlen(json), binding,
                                      memset(result, 0xA5, type->size), options);
        free(input);
        const libjson_error *e = libjson_doc_error(doc);
        assert_int_equal(e->code, status);
        text *outcome = round ? &latest : &first;
        clear(outcome);
        add_format(outcome, "%d %zu %s %s ", status, e->offset, e->path, e->message);
        for (size_t i = 0; status && i < type->size; i++)
            assert_int_equal(((const char *)result)[i], 0);
        if (!status && !libjson_stringify_struct(writer, binding, result, NULL))
            add(outcome, libjson_writer_text(writer, NULL));
        assert_string_equal(outcome->data, first.data);
    }
    release(&first);
    release(&latest);
    return status;
}

const char *text_of_struct(const libjson_struct *type, const void *object,
                           const libjson_write_options *options) {
    if (libjson_stringify_struct(writer, bound(type), object, options))
        fail_msg("%s", libjson_writer_error(writer)->message);
    return libjson_writer_text(writer, NULL);
}

const char *rewritten(const libjson_struct *type, const char *json) {
    static text result;
    void *object = malloc(type->size);
    clear(&result);
    if (parse_into(type, json, object, NULL)) {
        assert_fit_for_a_client(libjson_doc_error(doc));
        add_format(&result, "%s: %s", libjson_doc_error(doc)->path,
                   libjson_doc_error(doc)->message);
    } else {
        add(&result, text_of_struct(type, object, NULL));
    }
    free(object);
    return result.data;
}

static libjson_status read_address(void *user, libjson_doc *in, libjson_value value, void *member) {
    (void)user, (void)in;
    const char *at = NULL;
    if (!libjson_as_string(value, &at, NULL))
        return LIBJSON_ERROR_SHAPE;
    for (int part = 0; part < 4; part++) {
        char *end = NULL;
        const unsigned long number = strtoul(at, &end, 10);
        if (end == at || number > 255 || *end != (part < 3 ? '.' : '\0'))
            return LIBJSON_ERROR_SHAPE;
        *(uint32_t *)member = *(uint32_t *)member << 8 | (uint32_t)number;
        at = end + 1;
    }
    return LIBJSON_OK;
}

static libjson_value write_address(void *user, libjson_doc *in, const void *member) {
    (void)user;
    const uint32_t a = *(const uint32_t *)member;
    char dotted[16];
    (void)snprintf(dotted, sizeof dotted, "%u.%u.%u.%u", a >> 24, a >> 16 & 255, a >> 8 & 255,
                   a & 255);
    return libjson_string(in, dotted);
}

static const libjson_codec address_codec = {read_address, write_address,
                                            .expected = "an IPv4 address", .size = 4};
static const libjson_name colours[] = {
    {"red", RED}, {"green", GREEN}, {"blue", BLUE}, {"verde", GREEN}};

static const libjson_field medley_fields[] = {
    LIBJSON_FIELD(medley, flag),
    LIBJSON_FIELD(medley, tiny),
    LIBJSON_FIELD(medley, huge),
    LIBJSON_FIELD(medley, narrow),
    LIBJSON_FIELD(medley, string),
    LIBJSON_FIELD(medley, text),
    LIBJSON_FIELD(medley, code),
    LIBJSON_FIELD(medley, colour, .names = LIBJSON_NAMES(colours)),
    LIBJSON_FIELD(medley, time),
    LIBJSON_FIELD(medley, free_form),
    LIBJSON_FIELD(medley, address, .codec = &address_codec),
    LIBJSON_FIXED_LIST(medley, pair),
    LIBJSON_MAP(medley, scores, score_count, score),
    LIBJSON_FIELD(medley, retries, .default_json = "3",
                  .present = LIBJSON_PRESENT(medley, has_retries)),
    LIBJSON_FIELD(medley, next, .of = &medley_struct),
    LIBJSON_LIST(medley, children, child_count, .of = &medley_struct, .omit_empty = true),
};
const libjson_struct medley_struct = LIBJSON_STRUCT(medley, medley_fields);
