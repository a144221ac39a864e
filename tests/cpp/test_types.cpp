// <libjson/types.hpp>, which run.sh compiles without exceptions.
#include "testing.hpp"

#include <libjson/types.hpp>

namespace shop {

enum class speed { standard, next_day, unknown };
LIBJSON_DESCRIBE_ENUM(speed, standard, (next_day, "next-day"), unknown, (unknown, nullptr));

struct item {
    std::string sku;
    std::uint32_t count = 1;
    std::int64_t cents;
    std::optional<std::vector<std::string>> notes;
};
LIBJSON_DESCRIBE(item, sku, (count, .optional()), (cents, .key("price").alias("cost").decimals(2)),
                 notes);

struct order {
    std::uint64_t id;
    speed shipping;
    std::vector<item> items;
    std::map<std::string, std::vector<std::optional<double>>> scores;
    std::unordered_map<int, bool> seats;
    std::array<float, 2> place;
    std::vector<bool> answers;
    std::vector<std::byte> signature;
    std::array<std::uint8_t, 2> trace;
    std::tuple<int, std::string, std::optional<bool>> row;
    libjson_time placed;
    std::unique_ptr<order> replaces;
    libjson::any others;
};
LIBJSON_DESCRIBE(order, (id, .quoted()), shipping, items, scores, seats, place, answers, signature,
                 (trace, .encoding(LIBJSON_HEX)), row, (placed, .since_1970(LIBJSON_MILLISECONDS)),
                 replaces, (others, .rest()));

struct text_block {
    std::string text;
};
struct tool_use;
using block = std::variant<text_block, std::unique_ptr<tool_use>, std::monostate, libjson::any>;
struct tool_use {
    std::string name;
    std::variant<std::string, std::vector<block>> content;
};
LIBJSON_DESCRIBE((text_block, .refuse_unknown()), text);
LIBJSON_DESCRIBE(tool_use, name, content);
LIBJSON_DESCRIBE_VARIANT(block, "type", "text", "tool_use", "ping", nullptr);

struct profile_patch {
    std::optional<std::optional<std::string>> nickname;
};
LIBJSON_DESCRIBE(profile_patch, nickname);

struct clash {
    int a, b;
};
LIBJSON_DESCRIBE(clash, a, (b, .key("a")));

struct nothing {};
LIBJSON_DESCRIBE(nothing);

struct tree {
    std::map<std::string, tree> children;
};
LIBJSON_DESCRIBE(tree, (children, .omit_empty()));

} // namespace shop

// Other people's types, and those of the standard library alone, are described here.
namespace other {
struct point {
    int x, y;
};
} // namespace other
LIBJSON_DESCRIBE((other::point, .tuple()), x, y);

using scalar = std::variant<std::string, std::int64_t, std::monostate>;
LIBJSON_DESCRIBE_VARIANT(scalar, libjson::by_key, "stringValue", "intValue", nullptr);

struct attribute {
    std::string key;
    scalar value;
};
LIBJSON_DESCRIBE(attribute, key, (value, .flatten().quoted()));

struct prices {
    std::variant<std::string, std::vector<std::int64_t>> list;
    std::pair<std::string, std::optional<std::int64_t>> named;
};
LIBJSON_DESCRIBE(prices, (list, .decimals(2)), (named, .decimals(2).quoted()));

struct no_prices {
    std::variant<std::string, bool> either;
};
LIBJSON_DESCRIBE(no_prices, (either, .decimals(2)));

struct settings {
    struct limit {
        int most = 1;
    };
    std::optional<int> given, kept = 5, empty;
    std::variant<int, limit> nested;
};
LIBJSON_DESCRIBE(settings::limit, most);
LIBJSON_DESCRIBE(settings, (given, .default_json("4")), (kept, .optional()), (empty, .optional()),
                 (nested, .optional()));

struct chain;
struct onward {
    std::unique_ptr<chain> next;
};
struct chain {
    onward rest;
};
LIBJSON_DESCRIBE(onward, next);
LIBJSON_DESCRIBE(chain, (rest, .flatten()));

#define TWELVE(p) p##a, p##b, p##c, p##d, p##e, p##f, p##g, p##h, p##i, p##j, p##k, p##l
#define ALL TWELVE(a), TWELVE(b), TWELVE(c), TWELVE(e), TWELVE(f), TWELVE(g), TWELVE(h), TWELVE(j)
struct wide {
    int ALL;
};
LIBJSON_DESCRIBE(wide, ALL);

namespace {

// The document is gone before the object is written. After a failure, it gives "PATH: MESSAGE".
template <class T>
std::string rewritten(std::string_view json, T &object) {
    {
        libjson::document doc;
        for (int round = 0; round < 3; round++)
            if (libjson::parse(doc, json, object) != LIBJSON_OK)
                return std::string(doc.error().path) + ": " + doc.error().message;
    }
    libjson::writer writer;
    assert_ok(libjson::stringify(writer, object));
    return std::string(writer.text());
}

template <class T>
std::string rewritten(std::string_view json) {
    T object{};
    return rewritten(json, object);
}

template <class T>
void assert_kept(const char *json) {
    assert_text(rewritten<T>(json), json);
}

#define ORDER                                                                                                          \
    R"("id":"18446744073709551615","shipping":"next-day",)"                                                            \
    R"("items":[{"sku":"a tea whose name is too long for a short string","count":2,"price":19.90,"notes":["é\n"]}],)" \
    R"("scores":{"a":[0.5,null],"b":[]},"seats":{"-7":true},"place":[0.1,2],"answers":[true,false],)"                  \
    R"("signature":"Zm9vYg==","trace":"00ff","row":[1,"x",null],"placed":1500.5)"

void a_struct_owns_all_that_it_holds(void **) {
    const char *json = "{" ORDER ",\"replaces\":{" ORDER "},\"extra\":[1,{\"a\":\"b\"}]}";
    shop::order o{};
    assert_text(rewritten(json, o), json);
    assert_true(o.id == UINT64_MAX && o.shipping == shop::speed::next_day &&
                o.items[0].cents == 1990);
    assert_true(o.items[0].notes->at(0) == "é\n" && o.scores["a"][0] == 0.5 && !o.scores["a"][1]);
    assert_true(o.seats[-7] && o.answers[0] && o.signature.size() == 4 &&
                o.signature[3] == std::byte{'b'});
    assert_true(o.trace[1] == 255 && std::get<1>(o.row) == "x" &&
                o.placed.nanoseconds == 500500000);
    const libjson::any copy = o.others;
    assert_ok(o.others.get().set("more", "text"));
    assert_true(copy != o.others && copy.get()["extra"][1]["a"] == "b" && !o.replaces->replaces);
}

void an_object_that_is_used_again_keeps_nothing_of_the_last_text(void **) {
    std::vector<shop::item> items;
    rewritten(R"([{"sku":"a","count":5,"price":1,"notes":[]},{"sku":"b","price":2}])", items);
    assert_text(rewritten(R"([{"sku":"c","cost":0.05,"notes":null}])", items),
                R"([{"sku":"c","count":1,"price":0.05}])");
    assert_text(rewritten(R"([{"sku":"d","price":1},{"sku":7}])", items),
                "/1/sku: expected a string, found 7");
    assert_true(items.size() == 1 && items[0].sku == "c");
}

void absent_null_and_a_value_are_three_states(void **) {
    shop::profile_patch patch;
    assert_text(rewritten(R"({"nickname":"x"})", patch), R"({"nickname":"x"})");
    assert_true(**patch.nickname == "x");
    assert_text(rewritten(R"({"nickname":null})", patch), R"({"nickname":null})");
    assert_true(patch.nickname && !*patch.nickname);
    assert_text(rewritten("{}", patch), "{}");
    assert_true(!patch.nickname);
}

void variants_go_by_a_tag_by_a_key_or_by_what_fits(void **) {
    using blocks = std::vector<shop::block>;
    assert_kept<blocks>(
        R"([{"type":"tool_use","name":"a","content":[{"type":"text","text":"b"}]},)"
        R"({"type":"tool_use","name":"c","content":"d"},{"type":"ping"},{"x":[1],"type":"new"}])");
    assert_text(rewritten<blocks>(R"([{"text":"a","type":"text"}])"),
                R"([{"type":"text","text":"a"}])");
    assert_text(rewritten<blocks>(
                    R"([{"type":"tool_use","name":"a","content":[{"type":"text","text":7}]}])"),
                "/0/content/0/text: expected a string, found 7");
    assert_kept<std::vector<attribute>>(
        R"([{"key":"a","stringValue":"1"},{"key":"b","intValue":"1"},{"key":"c"}])");
    std::vector<std::variant<std::monostate, std::uint8_t, double, std::string>> mixed;
    assert_text(rewritten(R"([null,255,256,"a"])", mixed), R"([null,255,256,"a"])");
    for (std::size_t i = 0; i < mixed.size(); i++)
        assert_int_equal(mixed[i].index(), i);
}

void any_supported_type_can_be_the_root(void **) {
    assert_kept<int>("-1");
    assert_kept<std::string>(R"("a\u0000b")");
    assert_kept<std::optional<int>>("null");
    assert_kept<std::vector<std::byte>>(R"("")");
    assert_kept<std::vector<std::uint8_t>>("[1,2]");
    assert_kept<std::vector<std::unique_ptr<std::vector<int>>>>("[null,[],[1]]");
    assert_kept<std::pair<other::point, std::array<std::optional<short>, 3>>>("[[1,2],[3,null,4]]");
    assert_kept<shop::nothing>("{}");
    assert_kept<shop::tree>(R"({"children":{"a":{"children":{"b":{}}}}})");
    assert_kept<libjson::any>("[1e400,\"a\"]");
    assert_text(rewritten<shop::speed>(R"("by pigeon")"), R"("unknown")");
    std::string many = "[\"\"";
    for (int i = 0; i < 1000; i++)
        many += ",\"" + std::to_string(i) + "\"";
    assert_kept<std::vector<std::string>>((many + "]").c_str());
    libjson::document doc;
    assert_int_equal(libjson::from_struct(doc, wide{}).size(), 96);
}

void options_reach_the_leaves_that_they_suit(void **) {
    prices p;
    assert_text(rewritten(R"({"list":[19,19.9],"named":["a",19]})", p),
                R"({"list":[19.00,19.90],"named":["a","19.00"]})");
    assert_true(std::get<1>(p.list)[1] == 1990 && p.named.second == 1900);
    libjson::document doc;
    assert_int_equal(libjson::check<no_prices>(doc.get()), LIBJSON_ERROR_MISUSE);
}

void an_optional_that_has_a_default_is_null_when_it_is_empty(void **) {
    assert_text(rewritten<settings>("{}"), R"({"given":4,"kept":5,"nested":0})");
    assert_text(
        rewritten<settings>(R"({"given":null,"kept":null,"empty":null,"nested":{"most":2}})"),
        R"({"given":null,"kept":null,"nested":{"most":2}})");
}

void a_tuple_has_all_its_elements(void **) {
    using row = std::tuple<int, std::unique_ptr<int>, std::unique_ptr<int>>;
    assert_kept<row>("[1,null,null]");
    assert_kept<row>("[1,2,3]");
    assert_text(rewritten<row>("[1]"),
                ": expected an array of 3 elements, found an array of 1 element");
}

void an_object_that_is_too_deep_is_refused_before_the_stack_runs_out(void **) {
    chain first, *last = &first;
    libjson::writer writer;
    for (std::size_t depth = 1; depth < 200000; depth++) {
        if (depth == 1024 || depth == 1025) {
            assert_int_equal(libjson::stringify(writer, first),
                             depth == 1024 ? LIBJSON_OK : LIBJSON_ERROR_DEPTH);
            assert_int_equal(writer.text().size(), depth == 1024 ? 1023 * 9 + 2 : 0);
        }
        last = (last->rest.next = std::make_unique<chain>()).get();
    }
    assert_int_equal(libjson::stringify(writer, first), LIBJSON_ERROR_DEPTH);
    while (first.rest.next)
        first.rest.next = std::move(first.rest.next->rest.next);
}

void a_case_that_was_kept_can_become_its_own_variant(void **) {
    libjson::document doc;
    assert_ok(doc.parse(R"({"type":"text","text":"a text that is too long for a short string"})"));
    shop::block block = libjson::any(doc.root());
    assert_ok(libjson::to_struct(doc, std::get<3>(block).get(), block));
    assert_text(std::get<0>(block).text, "a text that is too long for a short string");
}

void values_and_records_become_objects_too(void **) {
    libjson::document doc;
    shop::item item{"tea", 2, 150, {}};
    const libjson::value value = libjson::from_struct(doc, item);
    assert_ok(value.set("sku", "cup"));
    assert_ok(libjson::to_struct(doc, value, item));
    assert_true(item.sku == "cup" && item.cents == 150);

    const std::string_view log = "{\"sku\":\"a\",\"price\":1}\n{}\n{\"sku\":\"b\",\"price\":1}\n";
    libjson_stream_options options{};
    options.binding = libjson::binding_of<shop::item>();
    libjson::stream stream;
    std::string seen;
    assert_ok(libjson_stream_open_buffer(stream.get(), log.data(), log.size(), &options));
    for (const libjson_record &record : stream)
        seen += libjson::load(record, item) == LIBJSON_ERROR_SHAPE ? "!" : item.sku;
    assert_text(seen, "a!b");
}

void a_wrong_description_is_named_and_fails_closed(void **) {
    assert_text(rewritten<shop::clash>("{}"), R"(: clash.b: "a" is given twice)");
    libjson::writer writer;
    assert_int_equal(libjson::stringify(writer, shop::clash{}), LIBJSON_ERROR_MISUSE);
    libjson_stream_options options{};
    options.binding = libjson::binding_of<shop::clash>();
    const libjson::stream stream;
    assert_int_equal(libjson_stream_open(stream.get(), &options), LIBJSON_ERROR_MISUSE);
}

} // namespace

int main() {
    const CMUnitTest tests[] = {
        cmocka_unit_test(a_struct_owns_all_that_it_holds),
        cmocka_unit_test(an_object_that_is_used_again_keeps_nothing_of_the_last_text),
        cmocka_unit_test(absent_null_and_a_value_are_three_states),
        cmocka_unit_test(variants_go_by_a_tag_by_a_key_or_by_what_fits),
        cmocka_unit_test(any_supported_type_can_be_the_root),
        cmocka_unit_test(options_reach_the_leaves_that_they_suit),
        cmocka_unit_test(an_optional_that_has_a_default_is_null_when_it_is_empty),
        cmocka_unit_test(a_tuple_has_all_its_elements),
        cmocka_unit_test(an_object_that_is_too_deep_is_refused_before_the_stack_runs_out),
        cmocka_unit_test(a_case_that_was_kept_can_become_its_own_variant),
        cmocka_unit_test(values_and_records_become_objects_too),
        cmocka_unit_test(a_wrong_description_is_named_and_fails_closed),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
