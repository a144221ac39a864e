// The method. A race is one google-benchmark whose every iteration is a round: each contender in
// turn makes one pass to warm the caches, and then is timed for about two milliseconds. Noise thus
// falls on all alike. A ratio is the median over the rounds.
#include "bench.h"

#include <algorithm>
#include <chrono>
#include <cstdarg>
#include <fstream>

namespace {

constexpr double slice_seconds = 0.002;

struct Result {
    std::string row, input;
    Figure figure;
};

std::vector<Result> results;
bool any_failed = false;

double median(std::vector<double> samples) {
    std::sort(samples.begin(), samples.end());
    return samples[samples.size() / 2];
}

double time_slice(const Work &work) {
    const int passes = 1 + static_cast<int>(slice_seconds / seconds_of(work));
    double total = 0;
    for (int i = 0; i < passes; i++)
        total += seconds_of(work);
    return total / passes;
}

void check_agreement(const Race &race) {
    const auto digest_of = [](const Contender &c) { return c.digest ? c.digest() : c.work(); };
    const uint64_t ours = digest_of(race.contenders[0]);
    for (const Contender &contender : race.contenders)
        if (contender.is_rival && digest_of(contender) != ours)
            throw std::runtime_error(contender.name + " got other values");
}

Figure run_race(benchmark::State &state, const Race &race) {
    check_agreement(race);
    const size_t count = race.contenders.size();
    std::vector<std::vector<double>> times(count);
    for (size_t round = 0; state.KeepRunning(); round++) {
        for (size_t turn = 0; turn < count; turn++) {
            const size_t i = (round + turn) % count;
            const Contender &c = race.contenders[i];
            times[i].push_back(c.own_timing ? c.own_timing() : time_slice(c.work));
        }
        state.SetIterationTime(times[0].back());
    }

    Figure figure{INFINITY, ""};
    for (size_t i = 0; i < count; i++) {
        const Contender &contender = race.contenders[i];
        std::vector<double> ratios;
        for (size_t round = 0; round < times[i].size(); round++)
            ratios.push_back(times[i][round] / times[0][round]);
        figure.details += format("%s%s %.2f GB/s", i ? ", " : "", contender.name.c_str(),
                                 static_cast<double>(race.bytes) / median(times[i]) / 1e9);
        if (i && count > 2)
            figure.details += format(" (%.2fx)", median(ratios));
        if (i && contender.is_rival)
            figure.ratio = std::min(figure.ratio, median(ratios));
    }
    return figure;
}

using Measure = std::function<Figure(benchmark::State &)>;

void add(const std::string &row, const std::string &input, int iterations, const Measure &measure) {
    const auto run = [=](benchmark::State &state) {
        try {
            const Figure figure = measure(state);
            if (std::isinf(figure.ratio))
                return state.SetLabel("no peer can do it");
            results.push_back({row, input, figure});
            state.counters["ratio"] = figure.ratio;
        } catch (const std::exception &error) {
            state.SkipWithError(error.what());
            any_failed = true;
        }
    };
    benchmark::RegisterBenchmark((row + "/" + input).c_str(), run)
        ->Iterations(iterations)
        ->UseManualTime()
        ->Unit(benchmark::kMicrosecond);
}

} // namespace

double seconds_of(const Work &work) {
    const auto start = std::chrono::steady_clock::now();
    benchmark::DoNotOptimize(work());
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// NOLINTNEXTLINE(cert-dcl50-cpp)
std::string format(const char *pattern, ...) {
    char text[256];
    va_list values;
    va_start(values, pattern);
    (void)std::vsnprintf(text, sizeof text, pattern, values);
    va_end(values);
    return text;
}

void add_race(const std::string &row, const std::string &input, std::function<Race()> prepare,
              int rounds) {
    add(row, input, rounds, [prepare = std::move(prepare)](benchmark::State &state) {
        return run_race(state, prepare());
    });
}

void add_figure(const std::string &row, const std::string &input, std::function<Figure()> measure) {
    add(row, input, 1, [measure = std::move(measure)](benchmark::State &state) {
        Figure figure{};
        while (state.KeepRunning())
            state.SetIterationTime(seconds_of([&] { return figure = measure(), 0; }));
        return figure;
    });
}

bool print_table(const std::string &tsv) {
    std::vector<std::string> rows;
    for (const Result &result : results)
        if (std::find(rows.begin(), rows.end(), result.row) == rows.end())
            rows.push_back(result.row);

    std::ofstream file(tsv, std::ios::app);
    for (const std::string &row : rows) {
        double log_sum = 0, count = 0;
        std::string lines;
        for (const auto &[in_row, input, figure] : results) {
            if (in_row != row)
                continue;
            log_sum += std::log(figure.ratio);
            count++;
            lines +=
                format("  %-22s %5.2fx  ", input.c_str(), figure.ratio) + figure.details + "\n";
            file << libjson_kernel(0) << '\t' << row << '\t' << input << '\t' << figure.ratio
                 << '\t' << figure.details << '\n';
        }
        std::printf("\n%-24s %5.2fx  geometric mean, %s\n%s", row.c_str(),
                    std::exp(log_sum / count), libjson_kernel(0), lines.c_str());
    }
    return !any_failed;
}
