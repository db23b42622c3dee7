#include "analysis/campaign/tally_text.hpp"

#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

// A number is a string of letters that hold five bits each, least significant first. Its last letter comes
// from the 32 that start at kLastLetter, and the others from the 32 that start at kFirstLetter. JSON escapes
// none of them.
constexpr char kFirstLetter = ';';
constexpr char kLastLetter = '^';
constexpr unsigned kLetterValues = 32;
constexpr std::size_t kMostArms = 10'000;

void require_sound(bool holds) {
    if (!holds) throw InputError("its tallies are not consistent");
}

class TallyWriter {
public:
    void number(std::uint64_t value) {
        for (; value >= kLetterValues; value /= kLetterValues) {
            text += static_cast<char>(kFirstLetter + value % kLetterValues);
        }
        text += static_cast<char>(kLastLetter + value);
    }
    template <class Item>
    void size(const std::vector<Item>& items, std::size_t = 0) {
        number(items.size());
    }
    void limit(const Histogram& histogram) { number(histogram.limit()); }
    void histogram(const Histogram& histogram, std::optional<std::uint64_t>) {
        const std::vector<Histogram::Bucket> buckets = histogram.buckets();
        size(buckets);
        Time previous = 0;
        for (const Histogram::Bucket& bucket : buckets) {
            number(bucket.count);
            number(bucket.least - previous);
            number(bucket.most - bucket.least);
            previous = bucket.most;
        }
    }

    std::string text;
};

class TallyReader {
public:
    explicit TallyReader(std::string_view text) : rest_(text) {}

    [[nodiscard]] bool at_end() const { return rest_.empty(); }

    std::uint64_t next() {
        std::uint64_t value = 0;
        for (int shift = 0;; shift += 5) {
            require_sound(!rest_.empty() && shift < 64);
            const bool is_last = rest_.front() >= kLastLetter;
            const auto bits = static_cast<unsigned>(rest_.front() - (is_last ? kLastLetter : kFirstLetter));
            require_sound(bits < kLetterValues);
            rest_.remove_prefix(1);
            value |= std::uint64_t{bits} << shift;
            if (is_last) return value;
        }
    }
    void number(std::uint64_t& value) { value = next(); }
    template <class Items>
    void size(Items& items, std::size_t most = std::numeric_limits<std::size_t>::max()) {
        const std::uint64_t count = next();
        require_sound(count <= std::min(most, rest_.size()));
        items.resize(count);
    }
    void limit(Histogram& histogram) {
        const std::uint64_t limit = next();
        require_sound(limit != 1 && limit <= Histogram::kGreatestLimit);
        histogram = Histogram(static_cast<std::uint32_t>(limit));
    }
    void histogram(Histogram& histogram, std::optional<std::uint64_t> count) {
        std::uint64_t total = count.value_or(std::numeric_limits<std::uint64_t>::max());
        Time previous = 0;
        for (std::uint64_t left = next(); left > 0; --left) {
            Histogram::Bucket bucket;
            bucket.count = next();
            require_sound(bucket.count > 0 && bucket.count <= total);
            total -= bucket.count;
            bucket.least = after(previous);
            previous = bucket.most = after(bucket.least);
            histogram.add(bucket);
        }
        require_sound(!count || total == 0);
    }

    /// Firings as single numbers, then the wide sums of the places and of the time.
    Totals usage_of_format_1() {
        Totals totals;
        size(totals.sums);
        for (WideSum& firings : totals.sums) number(firings.words[0]);
        std::vector<WideSum> times;
        size(times);
        times.emplace_back();
        for (WideSum& wide : times) {
            for (std::uint64_t& word : wide.words) number(word);
        }
        if (times.size() > 1) totals.sums.insert(totals.sums.end(), times.begin(), times.end());
        return totals;
    }

private:
    Time after(Time start) {
        const std::uint64_t step = next();
        require_sound(step <= static_cast<std::uint64_t>(2 * kNever - start));
        return start + static_cast<Time>(step);
    }

    std::string_view rest_;
};

/// The one list of the fields, which both directions follow.
template <class Coder, class Sums>
void code_tallies(Coder& coder, Sums& tally, int format) {
    const auto sum = [&](auto& wide) {
        for (auto& word : wide.words) coder.number(word);
    };
    const auto moments = [&](auto& of) {
        coder.number(of.count);
        sum(of.sum);
        sum(of.squares);
    };
    coder.size(tally.arms, kMostArms);
    for (auto& arm : tally.arms) {
        for (auto* count : {&arm.runs, &arm.deviated, &arm.late, &arm.firings, &arm.guesses})
            coder.number(*count);
        for (auto& count : arm.outcomes) coder.number(count);
        moments(arm.durations);
        coder.histogram(arm.histogram, arm.durations.count);
        if constexpr (std::is_same_v<Coder, TallyReader>) {
            if (format == 1) {
                arm.totals = coder.usage_of_format_1();
                continue;
            }
        }
        coder.number(arm.undecided);
        moments(arm.objective);
        coder.size(arm.totals.sums);
        for (auto& wide : arm.totals.sums) sum(wide);
        coder.size(arm.totals.histograms);
        for (auto& histogram : arm.totals.histograms) {
            coder.limit(histogram);
            coder.histogram(histogram, std::nullopt);
        }
    }
    coder.size(tally.pairs, kMostArms);
    for (auto& pair : tally.pairs) {
        for (auto* figure : {&pair.durations, &pair.objective}) {
            moments(figure->first);
            moments(figure->second);
            sum(figure->products);
            if (format == 1) break;
        }
    }
}

}  // namespace

std::string tally_text(const BatchTally& tally) {
    TallyWriter writer;
    code_tallies(writer, tally, kCheckpointFormat);
    for (const auto& [arm, failure] : tally.failures) {
        writer.number(arm);
        writer.number(failure.run);
        writer.number(failure.reason.size());
        for (const char letter : failure.reason) writer.number(static_cast<unsigned char>(letter));
    }
    return std::move(writer.text);
}

BatchTally parse_tally(std::string_view text, int format) {
    TallyReader reader(text);
    BatchTally tally;
    code_tallies(reader, tally, format);
    while (!reader.at_end()) {
        const std::uint64_t arm = reader.next();
        require_sound(arm < tally.arms.size());
        RunFailure& failure = tally.failures[arm];
        reader.number(failure.run);
        reader.size(failure.reason);
        for (char& letter : failure.reason) letter = static_cast<char>(reader.next());
    }
    for (const Tally& arm : tally.arms) {
        std::uint64_t left = arm.runs;
        for (const std::uint64_t count : arm.outcomes) {
            require_sound(count <= left);
            left -= count;
        }
        require_sound(left == 0 && arm.durations.count == arm.count(Outcome::reached) &&
                      arm.deviated <= arm.runs && arm.late <= arm.runs);
    }
    return tally;
}

}  // namespace tokenrace::core
