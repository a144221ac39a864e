// Stringifying parsed documents and built values. The rival is yyjson.
#include "bench.h"

#if HAVE_YYJSON

#include <random>

namespace {

// The two spell some doubles differently, so what they wrote is compared as simdjson reads it.
template <typename Write>
Contender writer(const char *name, Write write) {
    return {name, [write] { return write().size(); },
            [write] {
                simdjson::dom::parser dom;
                return digest(dom.parse(Text(write())).value());
            }};
}

template <typename Write>
Race against(const Doc &doc, libjson_value root, int indent, Write write_with_yyjson) {
    const auto ours = [doc, root, indent, writer = new_writer()] {
        libjson_write_options options{};
        options.indent = indent;
        require(libjson_stringify(writer.get(), root, &options) == LIBJSON_OK, "libjson failed");
        size_t size = 0;
        const char *text = libjson_writer_text(writer.get(), &size);
        return std::string_view(text, size);
    };
    const size_t bytes = ours().size();
    const auto theirs = [=, pool = std::make_shared<Pool>(24 * bytes)] {
        size_t size = 0;
        const char *text = write_with_yyjson(pool->allocator(), &size);
        require(text != nullptr, "yyjson failed");
        return std::string_view(text, size);
    };
    return {bytes, {writer("libjson", ours), writer("yyjson", theirs)}};
}

Race parsed(const Input &input, int indent) {
    const Doc doc = new_doc();
    const std::shared_ptr<yyjson_doc> theirs(
        parse(static_cast<const yyjson_alc *>(nullptr), input.parts[0]), yyjson_doc_free);
    const yyjson_write_flag flags = indent ? YYJSON_WRITE_PRETTY_TWO_SPACES : 0;
    return against(doc, parse(doc.get(), input.parts[0]), indent,
                   [=](auto allocator, size_t *size) {
                       return yyjson_write_opts(theirs.get(), flags, allocator, size, nullptr);
                   });
}

using MutableDoc = std::shared_ptr<yyjson_mut_doc>;

Race copied(const Input &input) {
    const Doc source = new_doc(), doc = new_doc();
    const std::shared_ptr<yyjson_doc> read(
        parse(static_cast<const yyjson_alc *>(nullptr), input.parts[0]), yyjson_doc_free);
    const MutableDoc theirs(yyjson_doc_mut_copy(read.get(), nullptr), yyjson_mut_doc_free);
    return against(doc, libjson_copy(doc.get(), parse(source.get(), input.parts[0])), 0,
                   [=](auto allocator, size_t *size) {
                       return yyjson_mut_write_opts(theirs.get(), 0, allocator, size, nullptr);
                   });
}

// Both reuse their memory. They agree on the number of the root's children.
Race copying(const Input &input) {
    const Doc source = new_doc();
    const auto ours = [source, root = parse(source.get(), input.parts[0]), doc = new_doc()] {
        libjson_doc_reset(doc.get());
        return libjson_size(libjson_copy(doc.get(), root));
    };
    const std::shared_ptr<yyjson_doc> read(
        parse(static_cast<const yyjson_alc *>(nullptr), input.parts[0]), yyjson_doc_free);
    const auto theirs = [read, pool = std::make_shared<Pool>(48 * input.bytes())] {
        return yyjson_mut_get_len(
            yyjson_mut_doc_get_root(yyjson_doc_mut_copy(read.get(), pool->allocator())));
    };
    return {input.bytes(), {{"libjson", ours}, {"yyjson", theirs}}};
}

// Builds the same values in both libraries.
class Builder {
  public:
    struct Pair {
        libjson_value ours;
        yyjson_mut_val *theirs;
    };

    unsigned below(unsigned limit) { return random_() % limit; }
    Pair string(const std::string &text) {
        return {libjson_string_n(doc_.get(), text.data(), text.size()),
                yyjson_mut_strncpy(theirs_.get(), text.data(), text.size())};
    }
    Pair integer(int64_t number) {
        return {libjson_int64(number), yyjson_mut_sint(theirs_.get(), number)};
    }
    Pair real(double number) {
        return {libjson_double(number), yyjson_mut_real(theirs_.get(), number)};
    }
    Pair object(const std::vector<std::pair<const char *, Pair>> &members) {
        const Pair made{libjson_object(doc_.get()), yyjson_mut_obj(theirs_.get())};
        for (const auto &[key, value] : members) {
            libjson_set(made.ours, key, value.ours);
            yyjson_mut_obj_add_val(theirs_.get(), made.theirs, key, value.theirs);
        }
        return made;
    }

    // Random ones of `pieces`, to at least `size` bytes.
    Pair text(const std::vector<const char *> &pieces, size_t size) {
        std::string joined;
        while (joined.size() < size)
            joined += pieces[below(pieces.size())];
        return string(joined);
    }

    // An array of `count` values from `make`.
    template <typename Make>
    Race race(size_t count, Make make) {
        const Pair root{libjson_array(doc_.get()), yyjson_mut_arr(theirs_.get())};
        while (count--) {
            const Pair element = make(*this);
            libjson_append(root.ours, element.ours);
            yyjson_mut_arr_append(root.theirs, element.theirs);
        }
        return against(doc_, root.ours, 0, [root, keep = theirs_](auto allocator, size_t *size) {
            return yyjson_mut_val_write_opts(root.theirs, 0, allocator, size, nullptr);
        });
    }

  private:
    Doc doc_ = new_doc();
    std::shared_ptr<yyjson_mut_doc> theirs_{yyjson_mut_doc_new(nullptr), yyjson_mut_doc_free};
    std::mt19937 random_{1}; // NOLINT(cert-msc32-c,cert-msc51-cpp): the same input on every run
};

template <typename Make>
void add_built(const char *name, size_t count, Make make) {
    add_race("stringify_built", name, [=] { return Builder().race(count, make); });
}

} // namespace

void add_writing(const Files &files) {
    for (const Input &input : files.documents) {
        add_race("stringify", input.name, [=] { return parsed(input, 0); });
        add_race("stringify_indented", input.name, [=] { return parsed(input, 2); });
        add_race("stringify_copy", input.name, [=] { return copied(input); });
        add_race("copy", input.name, [=] { return copying(input); });
    }
    add_built("short_keys", 5000, [](Builder &b) {
        return b.object({{"id", b.integer(b.below(1000000))},
                         {"name", b.text({"an", "be", "cor", "di"}, 4 + b.below(8))},
                         {"x", b.integer(b.below(100))},
                         {"y", b.integer(b.below(100))},
                         {"tag", b.text({"red", "green", "blue"}, 1)},
                         {"count", b.integer(b.below(5000))}});
    });
    add_built("long_text", 300, [](Builder &b) {
        return b.text({"The quick brown fox jumps over the lazy dog, and then it does so again. ",
                       "Nothing in this sentence needs to be escaped before it is written out. ",
                       "Most prose goes on for a good while without any special character. ",
                       "A paragraph ends here, though, and the next one starts on a new line.\n"},
                      500 + b.below(3000));
    });
    add_built("dense_escapes", 2000, [](Builder &b) {
        return b.text({"\"key\"", ":", "\n", "\t", "C:\\dir", "value", " ", "12,"},
                      50 + b.below(300));
    });
    add_built("non_latin_text", 2000, [](Builder &b) {
        const std::vector<std::vector<const char *>> scripts = {
            {"данные ", "приходят ", "каждую ", "секунду ", "из ", "многих ", "источников, ",
             "и всё.\n"},
            {"日本語の", "文章は", "単語の", "間に", "空白を", "入れずに", "書かれます", "。\n"},
            {"한국어 ", "문장은 ", "단어 ", "사이에 ", "공백을 ", "넣어서 ", "씁니다 ", "🙂\n"}};
        return b.text(scripts[b.below(3)], 50 + b.below(500));
    });
    add_built("doubles", 50000, [](Builder &b) {
        const double scale = std::pow(10, b.below(7));
        return b.real(b.below(2) ? b.below(1000000) / 100.0 : b.below(~0U) / 4294967295.0 * scale);
    });
}

#else

void add_writing(const Files & /*files*/) {}

#endif
