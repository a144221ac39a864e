/* A hook for GitHub's push events: says what was pushed, and passes the event on whole. */
#include <libjson/struct.h>
#include <stdio.h>

/* A repository's times are numbers in this event, and dates in the others. */
typedef struct moment {
    enum { AS_NUMBER, AS_DATE } form;
    libjson_time time;
} moment;

typedef struct repository {
    const char *full_name, *description;
    bool has_no_description;
    moment created_at;
    libjson_value rest;
} repository;

typedef struct commit {
    uint8_t id[20];
    const char *message;
    libjson_time timestamp;
    libjson_value rest;
} commit;

typedef struct push {
    const char *ref;
    repository repository;
    commit *commits;
    size_t commit_count;
    libjson_value rest;
} push;

static const libjson_field moment_cases[] = {
    LIBJSON_CASE(moment, time, AS_NUMBER, .since_1970 = LIBJSON_SECONDS),
    LIBJSON_CASE(moment, time, AS_DATE),
};
static const libjson_struct moment_struct = LIBJSON_UNION(moment, form, moment_cases);

static const libjson_field repository_fields[] = {
    LIBJSON_FIELD(repository, full_name),
    LIBJSON_FIELD(repository, description, .null = LIBJSON_PRESENT(repository, has_no_description)),
    LIBJSON_FIELD(repository, created_at, .of = &moment_struct),
    LIBJSON_REST(repository, rest),
};
static const libjson_struct repository_struct = LIBJSON_STRUCT(repository, repository_fields);

static const libjson_field commit_fields[] = {
    LIBJSON_FIELD(commit, id, .encoding = LIBJSON_HEX),
    LIBJSON_FIELD(commit, message),
    LIBJSON_FIELD(commit, timestamp),
    LIBJSON_REST(commit, rest),
};
static const libjson_struct commit_struct = LIBJSON_STRUCT(commit, commit_fields);

static const libjson_field push_fields[] = {
    LIBJSON_FIELD(push, ref),
    LIBJSON_FIELD(push, repository, .of = &repository_struct),
    LIBJSON_LIST(push, commits, commit_count, .of = &commit_struct),
    LIBJSON_REST(push, rest),
};
static const libjson_struct push_struct = LIBJSON_STRUCT(push, push_fields);

int main(void) {
    static char body[1 << 20];
    const size_t length = fread(body, 1, sizeof body, stdin);
    libjson_binding *pushes = libjson_binding_new(NULL, &push_struct, NULL);
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_writer *writer = libjson_writer_new(NULL);

    push p;
    const bool fine = libjson_parse_struct(doc, body, length, pushes, &p, NULL) == LIBJSON_OK &&
                      libjson_stringify_struct(writer, pushes, &p, NULL) == LIBJSON_OK;
    if (fine)
        printf("%zu to %s, which is from %lld\n%s\n", p.commit_count, p.repository.full_name,
               (long long)p.repository.created_at.time.seconds, libjson_writer_text(writer, NULL));
    else
        printf("%s: %s\n", libjson_doc_error(doc)->path, libjson_doc_error(doc)->message);

    libjson_writer_free(writer);
    libjson_doc_free(doc);
    libjson_binding_free(pushes);
    return !fine;
}
