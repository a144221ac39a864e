// <libjson/json.hpp>, which run.sh compiles without exceptions.
#include "testing.hpp"

#include <algorithm>
#include <cstdlib>
#include <vector>

namespace {

void look_ups_chain_and_conversions_are_exact(void **) {
    libjson::document doc;
    assert_ok(doc.parse(R"({"a":[true,300,-1,0.5,"x\u0000y",18446744073709551615],"":7})"));
    const libjson::value a = doc.root()["a"];
    assert_true(a[0].as<bool>() == true);
    assert_true(a[1].as<int>() == 300 && a[1].as<std::uint16_t>() == 300);
    assert_false(a[1].as<std::uint8_t>() || a[1].as<std::int8_t>() || a[1].as<bool>());
    assert_true(a[2].as<std::int8_t>() == -1);
    assert_false(a[2].as<unsigned>() || a[2].as<std::uint64_t>());
    assert_true(a[3].as<double>() == 0.5 && !a[3].as<int>());
    assert_true(a[4].as<std::string_view>() == std::string_view("x\0y", 3));
    assert_true(a[5].as<std::uint64_t>() == UINT64_MAX && !a[5].as<std::int64_t>());
    assert_true(doc.root()[std::string_view()].as<int>() == 7);
    assert_true(doc.root().at_pointer("/a/1").as<int>() == 300);
    assert_false(doc.root()[std::string("b")][3]["c"].exists() || a[6].exists());
    assert_int_equal(doc.parse({}), LIBJSON_ERROR_EMPTY);
    assert_int_equal(doc.error().code, LIBJSON_ERROR_EMPTY);
}

void range_for_gives_elements_and_members(void **) {
    libjson::document doc;
    std::string json = R"({"k":1,"list":[0)", seen;
    for (int i = 1; i < 40; i++) // more than the iterator fetches at once
        json += "," + std::to_string(i);
    assert_ok(doc.parse(json + "]}"));
    int next = 0;
    for (libjson::value element : doc.root()["list"])
        assert_true(element.as<int>() == next++);
    assert_int_equal(next, 40);
    for (auto [key, value] : doc.root().members())
        seen += std::string(key) + std::to_string(value.size());
    assert_text(seen, "k0list40");
    assert_true(doc.root()["k"].begin() == doc.root()["k"].end());
    assert_true(doc.root()["list"].members().begin() == doc.root()["list"].members().end());
}

// The header has a walk of its own, which must give what libjson_get_at and libjson_get do.
void range_for_gives_every_kind_and_stops_when_the_document_is_reset(void **) {
    libjson::document doc;
    assert_ok(
        doc.parse(R"({"a":"","b\n":"\ud800","c":[[1],{}],"d":1e400,"e":-1.5,"f":true,"g":false,)"
                  R"("h":null,"i":18446744073709551615,"j":{"k":[]},"l":7})"));
    const auto are_equal = [&](libjson::value a, libjson::value b) {
        bool equal = false;
        return libjson_equal(doc.get(), a, b, &equal) == LIBJSON_OK && equal;
    };
    for (const libjson::value object : {doc.root(), doc.copy(doc.root())}) {
        std::string keys;
        auto plain = object.begin();
        for (auto [key, value] : object.members()) {
            keys += key;
            assert_true(value.kind() == object[key].kind() && are_equal(value, object[key]));
            assert_true(plain != object.end() && are_equal(*plain, value));
            ++plain;
        }
        assert_text(keys, "ab\ncdefghijl");
        assert_true(plain == object.end());
    }
    const libjson::value root = doc.root();
    int seen = 0;
    for ([[maybe_unused]] libjson::value child : root) {
        seen++;
        assert_ok(doc.parse("[1,2,3]"));
    }
    assert_int_equal(seen, 1);
    assert_true(root.begin() == root.end());
}

void values_are_built_edited_and_written(void **) {
    libjson::document doc;
    libjson::writer writer;
    assert_ok(doc.parse(R"({"a":1,"b":2})"));
    const libjson::value object = doc.edit(doc.root()), list = doc.array();
    assert_ok(list.append(doc.string("é")));
    assert_ok(list.append(doc.object()));
    for (libjson::value each :
         std::initializer_list<libjson::value>{nullptr, true, -4, {4}, 0.1F, UINT64_MAX})
        assert_ok(list.append(each));
    assert_ok(object.set("c", doc.copy(list)));
    assert_ok(object.remove("a"));
    assert_int_equal(list.append(doc.string("\xFF")), LIBJSON_ERROR_ENCODING);
    assert_int_equal(doc.root().set("c", list), LIBJSON_ERROR_READ_ONLY);
    assert_ok(writer.stringify(object));
    assert_text(writer.text(), R"({"b":2,"c":["é",{},null,true,-4,4,0.1,18446744073709551615]})");
    assert_int_equal(writer.stringify(libjson::value()), LIBJSON_NO_TEXT);
    assert_true(writer.text().empty());
    doc.reset();
    assert_false(doc.root().exists());
    assert_ok(doc.parse("1"));
}

void strings_are_set_and_taken_out(void **) {
    libjson::document doc;
    libjson::writer writer;
    const libjson::value object = doc.object(), list = doc.array();
    const char *pointer = "p", *none = nullptr;
    assert_ok(object.set("a", "b"));
    assert_ok(object.set("c", std::string("d\0e", 3)));
    assert_ok(object.set("f", nullptr));
    assert_ok(object.set("g", 0));
    assert_ok(list.append(pointer));
    assert_ok(list.append(std::string_view()));
    assert_ok(object.set("h", list));
    assert_int_not_equal(list.append(none), LIBJSON_OK);
    assert_int_equal(list.append("\xFF"), LIBJSON_ERROR_ENCODING);
    assert_ok(writer.stringify(object));
    assert_text(writer.text(), R"({"a":"b","c":"d\u0000e","f":null,"g":0,"h":["p",""]})");
    const std::optional<std::string> kept = object["c"].as<std::string>();
    assert_true(!object["g"].as<std::string>());
    assert_ok(doc.parse("{}"));
    assert_true(kept == std::string("d\0e", 3));
    assert_int_equal(doc.root().set("a", "b"), LIBJSON_ERROR_READ_ONLY);
}

void a_value_equals_only_what_it_is(void **) {
    libjson::document doc;
    assert_ok(doc.parse(R"(["a",1,1.5,true,null,9007199254740993,-1,0.1,[1],[1.0]])"));
    const libjson::value v = doc.root();
    assert_true(v[0] == "a" && "a" == v[0] && v[0] == std::string("a") && v[0] != "ab" &&
                v[1] != "1");
    assert_true(v[1] == 1 && v[1] == 1.0 && 1U == v[1] && v[1] != true && v[2] == 1.5 && v[2] != 1);
    assert_true(v[3] == true && v[3] != 1 && v[4] == nullptr && v[4] != 0 && v[99] != nullptr);
    assert_true(v[5] == 9007199254740993 && v[5] != 9007199254740992 && v[6] != UINT64_MAX);
    assert_true(libjson::value(1e300) != std::numeric_limits<float>::infinity() &&
                v[1] == libjson_int64(1));
    assert_true(v[7] == 0.1F && v[7] == 0.1 && v[8] == v[9] && v[8] != v[1] && v[99] != "");
    assert_true(v[0] != static_cast<const char *>(nullptr));
}

void arrays_and_objects_are_standard_ranges(void **) {
    libjson::document doc;
    std::string json = R"({"k":"v","list":[0)";
    for (int i = 1; i < 40; i++)
        json += "," + std::to_string(i == 30 ? 99 : i);
    assert_ok(doc.parse(json + "]}"));
    for (const libjson::value root : {doc.root(), doc.copy(doc.root())}) {
        const libjson::value list = root["list"];
        const std::vector<libjson::value> all(list.begin(), list.end());
        assert_true(all.size() == 40 && all[39] == 39);
        const auto most =
            std::max_element(list.begin(), list.end(), [](libjson::value a, libjson::value b) {
                return a.as<int>() < b.as<int>();
            });
        assert_true(most == std::find(list.begin(), list.end(), 99) && most->as<int>() == 99);
        assert_int_equal(std::distance(list.begin(), most), 30);
        const auto members = root.members();
        auto member = members.begin();
        assert_true(member++->key == "k" && member->key == "list" && ++member == members.end());
#ifdef __cpp_lib_ranges
        static_assert(std::ranges::forward_range<libjson::value>);
        static_assert(std::ranges::forward_range<decltype(members)>);
        static_assert(std::ranges::input_range<libjson::stream>);
        assert_true(*std::ranges::find_if(root["list"], [](libjson::value v) { return v == 7; }) ==
                    7);
#endif
    }
}

void owners_free_and_move(void **) {
    std::size_t live = 0;
    const libjson_allocator counting = {[](void *count, std::size_t size) {
                                            return ++*static_cast<std::size_t *>(count),
                                                   malloc(size);
                                        },
                                        nullptr,
                                        [](void *count, void *block, std::size_t) {
                                            --*static_cast<std::size_t *>(count), free(block);
                                        },
                                        &live};
    {
        libjson::document first(&counting), second(&counting);
        const libjson::writer writer(&counting);
        const libjson::stream stream(&counting);
        const libjson::search search(&counting);
        const libjson::query query(libjson_query_new(first.get(), "$", nullptr));
        const libjson::picker picker(libjson_picker_new(&counting, nullptr, 0, nullptr));
        assert_ok(first.parse("[1]"));
        second = std::move(first);
        assert_int_equal(second.root().size(), 1);
        assert_true(live >= 7);
    }
    assert_int_equal(live, 0);
    static_assert(sizeof(libjson::document) == sizeof(void *));
    static_assert(sizeof(libjson::value) == sizeof(libjson_value));
}

// ---- Structs ----

enum class colour : std::uint8_t { red, green };

struct entry {
    const char *key;
    int value;
};

struct node {
    libjson::text name;
    libjson_text text;
    char code[3];
    colour shade;
    bool has_shade;
    float point[2];
    const double *weight;
    libjson_time at;
    libjson::value extra;
    const node *children;
    std::uint8_t child_count;
    entry *counts;
    std::size_t count_count;
};

extern const libjson::description<node> node_struct;
constexpr libjson_name colours[] = {{"red", 0}, {"green", 1}};
constexpr libjson_field node_fields[] = {
    LIBJSON_FIELD(node, name),
    LIBJSON_FIELD(node, text).key("the text").optional(),
    LIBJSON_FIELD(node, code).default_json("\"NO\""),
    LIBJSON_FIELD(node, shade).names(colours).present(LIBJSON_PRESENT(node, has_shade)),
    LIBJSON_FIXED_LIST(node, point).optional(),
    LIBJSON_FIELD(node, weight),
    LIBJSON_FIELD(node, at).optional(),
    LIBJSON_FIELD(node, extra).optional(),
    LIBJSON_LIST(node, children, child_count).of(node_struct).omit_empty(),
    LIBJSON_MAP(node, counts, count_count, entry).omit_empty(),
};
const libjson::description<node> node_struct = LIBJSON_STRUCT(node, node_fields).refuse_unknown();

void structs_are_read_and_written(void **) {
    const char json[] =
        R"({"name":"a\nb","the text":"t","code":"SE","shade":"green","point":[0.1,2],"weight":1.5,)"
        R"("at":"2026-01-02T03:04:05Z","extra":[null],"children":[{"name":"c","code":"NO",)"
        R"("point":[0,0]}],"counts":{"x":-1}})";
    const libjson::binding nodes(node_struct);
    libjson::document doc;
    libjson::writer writer;
    node n{};
    for (int round = 0; round < 5; round++) { // the later ones use what has been learned
        std::string text = json;
        assert_ok(doc.parse(text, nodes, n));
        text.assign(text.size(), ' ');
        assert_text(n.name, "a\nb");
        assert_text({n.text.data, n.text.length}, "t");
        assert_true(n.shade == colour::green && n.has_shade && !n.children[0].has_shade);
        assert_true(*n.weight == 1.5 && n.counts[0].value == -1 && n.extra.size() == 1);
        assert_ok(writer.stringify(nodes, n));
        assert_text(writer.text(), json);
    }
    const libjson::value as_value = doc.from_struct(nodes, n);
    assert_ok(as_value.set("name", doc.string("z")));
    assert_ok(doc.to_struct(as_value, nodes, n));
    assert_text(n.name, "z");
    assert_text(n.children[0].name, "c");
    assert_int_equal(doc.parse(R"({"name":1})", nodes, n), LIBJSON_ERROR_SHAPE);
    assert_string_equal(doc.error().path, "/name");
    assert_int_equal(doc.parse(R"({"name":"","other":1})", nodes, n), LIBJSON_ERROR_SHAPE);

    const libjson::binding<entry> wrong(static_cast<const libjson_struct &>(node_struct));
    entry e{};
    assert_null(wrong.get());
    assert_int_not_equal(doc.parse("{}", wrong, e), LIBJSON_OK);
}

struct payment {
    enum class method { cash, card, other } kind;
    union {
        entry card;
        libjson_value other;
    } as;
};

struct bill {
    std::int64_t cents;
    bool has_cents, cents_is_null;
    libjson_bytes receipt;
    payment paid;
    libjson::value rest;
};

constexpr libjson_field entry_fields[] = {LIBJSON_FIELD(entry, value).quoted().alias("number")};
constexpr auto entry_struct = LIBJSON_STRUCT(entry, entry_fields);
constexpr libjson_field payment_cases[] = {
    LIBJSON_EMPTY_CASE(payment::method::cash).key("cash"),
    LIBJSON_CASE(payment, as.card, payment::method::card).key("card").of(entry_struct),
};
constexpr auto payment_struct = LIBJSON_UNION(payment, kind, payment_cases).tag("by");
constexpr libjson_field bill_fields[] = {
    LIBJSON_FIELD(bill, cents)
        .decimals(2)
        .present(LIBJSON_PRESENT(bill, has_cents))
        .null(LIBJSON_PRESENT(bill, cents_is_null)),
    LIBJSON_FIELD(bill, receipt).encoding(LIBJSON_HEX),
    LIBJSON_FIELD(bill, paid).of(payment_struct).flatten(),
    LIBJSON_REST(bill, rest),
};
constexpr auto bill_struct = LIBJSON_STRUCT(bill, bill_fields);

void the_tables_have_unions_and_wire_forms(void **) {
    const libjson::binding bills(bill_struct);
    libjson::document doc;
    libjson::writer writer;
    bill b{};
    assert_ok(doc.parse(R"({"x":1,"cents":null,"receipt":"AB","number":7,"by":"card"})", bills, b));
    assert_true(b.cents_is_null && b.paid.kind == payment::method::card &&
                b.paid.as.card.value == 7);
    assert_ok(writer.stringify(bills, b));
    assert_text(writer.text(), R"({"by":"card","cents":null,"receipt":"ab","value":"7","x":1})");
}

void streams_and_searches_are_ranges(void **) {
    const std::string_view log = "{\"name\":\"a\"}\n[\n{\"name\":\"b\"}\n";
    const libjson::binding nodes(node_struct);
    libjson_stream_options options{};
    options.binding = nodes.get();
    libjson::stream stream;
    std::string seen;
    assert_ok(libjson_stream_open_buffer(stream.get(), log.data(), log.size(), &options));
    for (const libjson_record &record : stream)
        seen += record.error ? "!" : nodes.object(record)->name.view();
    assert_text(seen, "a!b");
    assert_int_equal(stream.status(), LIBJSON_END);
    assert_ok(libjson_stream_open(stream.get(), nullptr));
    assert_true(stream.begin() == stream.end());
    assert_int_equal(stream.status(), LIBJSON_NEED_INPUT);

    libjson::document doc;
    libjson::search search;
    assert_ok(doc.parse("[1,5,7]"));
    const libjson::query query(libjson_query_new(doc.get(), "$[?@ > 1]", nullptr)), none;
    int sum = 0;
    for (libjson::value match : search.matches(query, doc.root()))
        sum += match.as<int>().value_or(0);
    assert_int_equal(sum, 12);
    assert_ok(search.error().code);
    assert_true(search.matches(none, doc.root()).begin() == doc.root().end());
    assert_int_equal(search.error().code, LIBJSON_ERROR_MISUSE);
}

} // namespace

int main() {
    const CMUnitTest tests[] = {
        cmocka_unit_test(look_ups_chain_and_conversions_are_exact),
        cmocka_unit_test(range_for_gives_elements_and_members),
        cmocka_unit_test(range_for_gives_every_kind_and_stops_when_the_document_is_reset),
        cmocka_unit_test(values_are_built_edited_and_written),
        cmocka_unit_test(strings_are_set_and_taken_out),
        cmocka_unit_test(a_value_equals_only_what_it_is),
        cmocka_unit_test(arrays_and_objects_are_standard_ranges),
        cmocka_unit_test(owners_free_and_move),
        cmocka_unit_test(the_tables_have_unions_and_wire_forms),
        cmocka_unit_test(structs_are_read_and_written),
        cmocka_unit_test(streams_and_searches_are_ranges),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
