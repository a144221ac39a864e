#include "support.h"

#include <dirent.h>
#include <stdatomic.h>
#include <unistd.h>

libjson_doc *doc;
libjson_writer *writer;

void assert_contains(const char *haystack, const char *needle) {
    if (!strstr(haystack, needle))
        fail_msg("\"%s\" lacks \"%s\"", haystack, needle);
}

void assert_fit_for_a_client(const libjson_error *error) {
    static const char *const ours[] = {" --", "ljson", "LIBJSON_", "libjson_", "max_"};
    for (size_t i = 0; i < COUNT(ours); i++)
        if (strstr(error->message, ours[i]) || (i < 2 && strstr(error->hint, ours[i])))
            fail_msg("\"%s\" (\"%s\") has \"%s\"", error->message, error->hint, ours[i]);
}

libjson_value parsed_with(const char *json, uint32_t flags) {
    save_seed(json, strlen(json));
    if (libjson_parse(doc, json, strlen(json), &(libjson_parse_options){.flags = flags}))
        fail_msg("%.200s: %s", json, libjson_doc_error(doc)->message);
    return libjson_root(doc);
}

libjson_value parsed(const char *json) {
    return parsed_with(json, 0);
}

const libjson_error *refused(const char *json, size_t length, uint32_t flags) {
    const libjson_parse_options options = {.flags = flags};
    save_seed(json, length);
    libjson_status by_validating = libjson_validate(doc, json, length, &options);
    size_t offset = libjson_doc_error(doc)->offset;
    libjson_status status = libjson_parse(doc, json, length, &options);
    if (!status)
        fail_msg("accepted: %.*s", (int)length, json);
    assert_int_equal(by_validating, status);
    assert_int_equal(libjson_doc_error(doc)->code, status);
    assert_int_equal(libjson_doc_error(doc)->offset, offset);
    assert_kind(libjson_root(doc), LIBJSON_UNDEFINED);
    assert_fit_for_a_client(libjson_doc_error(doc));
    return libjson_doc_error(doc);
}

const char *json_of(libjson_value value, const libjson_write_options *options) {
    if (libjson_stringify(writer, value, options))
        fail_msg("%s", libjson_writer_error(writer)->message);
    return libjson_writer_text(writer, NULL);
}

static void read_file(text *contents, const char *path) {
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    char buffer[65536];
    clear(contents);
    for (size_t got; (got = fread(buffer, 1, sizeof buffer, file));)
        add_bytes(contents, buffer, got);
    assert_int_equal(fclose(file), 0);
}

bool is_equal(libjson_value a, libjson_value b) {
    bool same = false;
    assert_ok(libjson_equal(doc, a, b, &same));
    return same;
}

libjson_value keep(const libjson_visit *visit) {
    return visit->value;
}

bool emit_raw(void *out, const libjson_record *record) {
    return libjson_emit(record, add_to_text, out, record->raw, record->raw_length);
}

size_t for_each_file(const char *folder, const char *prefix,
                     void (*check)(const char *name, const text *contents)) {
    const char *data = getenv("LIBJSON_TEST_DATA");
    if (!data || !*data)
        skip();
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/%s", data, folder);
    DIR *directory = opendir(path);
    if (!directory)
        return print_error("cannot open %s\n", path), 0;
    text contents = {0};
    size_t count = 0;
    for (const struct dirent *entry; (entry = readdir(directory));) {
        if (entry->d_name[0] == '.' || strncmp(entry->d_name, prefix, strlen(prefix)) != 0)
            continue;
        (void)snprintf(path, sizeof path, "%s/%s/%s", data, folder, entry->d_name);
        DIR *subfolder = opendir(path);
        if (subfolder) {
            closedir(subfolder);
            continue;
        }
        read_file(&contents, path);
        check(entry->d_name, &contents);
        count++;
    }
    closedir(directory);
    release(&contents);
    return count;
}

int temporary_file(const text *contents) {
    FILE *file = open_nameless();
    assert_int_equal(fwrite(contents->data, 1, contents->size, file), contents->size);
    int fd = dup(fileno(file));
    assert_int_equal(fclose(file), 0);
    assert_int_equal(lseek(fd, 0, SEEK_SET), 0);
    return fd;
}

/* ---- The ledger ---- */

/* Each block has its size before it. The header's own size varies, and so does the alignment. */
static size_t header_size(size_t size) {
    return 16 * (1 + size % 3);
}

static void *ledger_allocate(void *user, size_t size) {
    ledger *l = user;
    size_t call = ++l->calls;
    if ((call >= l->refuse_from && call < l->refuse_until) || (l->cap && l->live + size > l->cap))
        return NULL;
    size_t live = atomic_fetch_add(&l->live, size) + size;
    if (live > l->peak)
        l->peak = live;
    char *block = malloc(header_size(size) + size);
    memcpy(block, &size, sizeof size);
    return block + header_size(size);
}

static void ledger_release(void *user, void *block, size_t size) {
    char *start = (char *)block - header_size(size);
    if (memcmp(start, &size, sizeof size) != 0)
        abort();
    ((ledger *)user)->live -= size;
    free(start);
}

libjson_allocator allocator_of(ledger *l) {
    return (libjson_allocator){ledger_allocate, NULL, ledger_release, l};
}

/* ---- main ---- */

static struct CMUnitTest tests[64];
static void (*bodies[COUNT(tests)])(void);
static size_t test_count;

static size_t begun, ended;

static void run_body(void **state) {
    begun++;
    (*(void (**)(void)) * state)();
    ended++;
}

static int set_up(void **state) {
    (void)state;
    doc = libjson_doc_new(NULL);
    writer = libjson_writer_new(NULL);
    return !doc || !writer;
}

static int tear_down(void **state) {
    (void)state;
    libjson_writer_free(writer);
    libjson_doc_free(doc);
    return 0;
}

void register_test(const char *name, void (*test)(void)) {
    if (test_count == COUNT(tests))
        abort();
    bodies[test_count] = test;
    tests[test_count] = (struct CMUnitTest){name, run_body, set_up, tear_down, &bodies[test_count]};
    test_count++;
}

/* An argument is a pattern for the names of the tests to run. The status is 77 if any is
 * skipped. */
int main(int argc, char **argv) {
    const char *wanted = getenv("LIBJSON_KERNEL");
    if (wanted && strcmp(wanted, libjson_kernel(0)) != 0) {
        printf("skipped: this CPU cannot run the kernel %s\n", wanted);
        return 77;
    }
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    if (_cmocka_run_group_tests(argv[0], tests, test_count, NULL, NULL) != 0 || !begun)
        return 1;
    return ended == begun ? 0 : 77; /* a test that did not end, and did not fail, was skipped */
}

void wake_follower(libjson_doc *own) {
    text t = {0};
    add(&t, "[");
    add_repeated(&t, "{\"first\":null,\"second\":null,\"third\":null,\"fourth\":true},", 2500);
    add(&t, "0]");
    libjson_picker *picker = libjson_picker_new(NULL, (const char *[]){"/x"}, 1, NULL);
    (void)libjson_parse(own, t.data, t.size, &(libjson_parse_options){.picker = picker});
    libjson_picker_free(picker);
    release(&t);
}
