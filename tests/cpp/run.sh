#!/usr/bin/env bash
# Tests the C++ header with gcc and clang: what it does, what it refuses, and what it costs.
# usage: run.sh SOURCE_FOLDER BUILD_FOLDER
set -euo pipefail
source=$1 build=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
flags=(-I"$source/include" -fno-exceptions -fno-rtti -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror)
library=(-L"$build" -ljson "-Wl,-rpath,$build")

# compiles STATEMENT
compiles() {
    "$compiler" -std=c++17 "${flags[@]}" -Wold-style-cast -fsyntax-only -x c++ - 2>errors <<END
#include <libjson/${header:-json}.hpp>
#include <set>
#include <string>
struct a { int n, list[2], *pointer; };
struct b { int n; std::string text; };
struct c { a inner, *list; int n; std::string_view view; };
constexpr libjson_field fields[] = {LIBJSON_FIELD(a, n)};
constexpr auto a_struct = LIBJSON_STRUCT(a, fields);
${declarations-}
void use([[maybe_unused]] libjson::document &doc) { $1; }
END
}

# instructions FUNCTION
instructions() {
    valgrind -q --tool=callgrind --callgrind-out-file=counts --toggle-collect="$1" ./cost
    sed -n 's/^summary: //p' counts
}

for compiler in g++ clang++; do
    for standard in 17 20; do
        for test in test_header test_types; do
            "$compiler" -std=c++$standard "${flags[@]}" -fsanitize=address,undefined -fno-sanitize-recover=all \
                "$source/tests/cpp/$test.cpp" "${library[@]}" -lcmocka -o $test
            ./$test >log 2>&1 || { cat log && exit 1; }
            echo "$compiler, C++$standard, $test: $(grep PASSED log)"
        done
    done

    "$compiler" -std=c++17 "${flags[@]}" "$source/docs/examples/basket.cpp" "${library[@]}" -o basket
    ./basket | diff - <(printf '%s\n' '3 items' '{"items":[{"sku":"tea","count":1},{"sku":"cup","count":2}]}')

    "$compiler" -std=c++17 "${flags[@]}" "$source/docs/examples/chat.cpp" "${library[@]}" -o chat
    ./chat | diff - <(printf '%s' '{"messages":[{"role":"user","content":[{"type":"text","text":"Hi."}]},' \
        '{"role":"assistant","content":"Hello."}],"max_tokens":1024,"model":"m"}' $'\n')

    compiles 'libjson::binding<a> good(a_struct); (void)doc.root(); (void)LIBJSON_FIELD(c, inner).of(a_struct)' || { cat errors && exit 1; }
    for mistake in '(void)libjson::document().root()' 'libjson::document copy = doc' 'doc.parse("1")' \
        '(void)doc.root().as<float>()' 'libjson::binding<int> wrong(a_struct)' '(void)LIBJSON_FIELD(b, text)' \
        '(void)LIBJSON_LIST(a, list, n)' '(void)LIBJSON_FIXED_LIST(a, pointer)' '(void)LIBJSON_PRESENT(a, n)' \
        '(void)LIBJSON_FIELD(c, view)' '(void)LIBJSON_FIELD(c, n).of(a_struct)' 'LIBJSON_FIELD(a, n).optional()' \
        '(void)LIBJSON_FIELD(c, inner).of(a_struct.bare())' '(void)LIBJSON_FIELD(a, n).present(true)' \
        '(void)libjson::document().error()' '(void)doc.root()[true]' '(void)(doc.root() == &doc)' \
        'for (auto [key, value] : doc.root()) (void)key, (void)value'; do
        ! compiles "$mistake" || { echo "FAILED: $compiler accepts $mistake" && exit 1; }
    done

    # A type that is not supported gets one error, which names it.
    for type in 'std::set<int>' 'const char *' b; do
        if header=types declarations="struct d { std::vector<$type> e; }; LIBJSON_DESCRIBE(d, e);" \
            compiles 'd object; (void)libjson::parse(doc, "", object)' ||
            [[ $(grep -c error: errors) != 1 ]] || ! tr -d ' ' <errors | grep -qF "mirror<${type// /}"; then
            cat errors && echo "FAILED: $compiler does not refuse $type clearly" && exit 1
        fi
    done

    # The counts differ a little either way, with the registers that the compiler picks.
    "$compiler" -std=c++17 "${flags[@]}" -O2 "$source/tests/cpp/cost.cpp" "${library[@]}" -Wl,-z,now -o cost
    cpp=$(instructions with_cpp) c=$(instructions with_c)
    echo "$compiler: $cpp instructions through the C++ header, and $c through the C calls"
    ((c > 100000 && cpp * 100 <= c * 103))
done

# Users run their programs under valgrind, which does not know every form of every instruction.
for ((i = 0; i < 4000; i++)); do
    printf '{"id": %d, "tags": ["a\\n", 1.5e3, null], "ok": true},\n' "$i"
done | sed '1s/^/[/; $s/,$/]/' >long.json
for command in format 'lines --framing array' 'lines --framing array --select /id'; do
    # shellcheck disable=SC2086 # the command has several words
    valgrind -q --tool=none "$build/ljson" $command long.json >/dev/null
done
echo "valgrind can run the readers"
