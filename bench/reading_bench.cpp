// CPU time to read large files, and to refuse those past a limit, under a cap of 4 GB of address space.
#include <fmt/format.h>
#include <sys/resource.h>

#include <ctime>

#include "engine/support/limits.hpp"
#include "io/formats/load.hpp"
#include "tokenrace/error.hpp"

namespace {

using namespace tokenrace;
using namespace tokenrace::core;

/// `count` copies of `pattern`, in which {0} is the copy's number and {1} the next one, around a ring.
std::string copies(std::string_view pattern, std::size_t count) {
    std::string text;
    for (std::size_t i = 0; i < count; ++i) text += fmt::format(fmt::runtime(pattern), i, (i + 1) % count);
    return text;
}

/// `head`, copies of `pattern` up to the limit on a file's size, and `tail`.
std::string filled(std::string head, std::string_view pattern, std::string_view tail = "") {
    const bool numbered = pattern.find("{0}") != std::string_view::npos;
    for (std::size_t i = 0; head.size() < kMaxFileBytes - 1000; ++i) {
        head += numbered ? fmt::format(fmt::runtime(pattern), i) : std::string(pattern);
    }
    return head.append(tail);
}

void time_reading(std::string_view label, std::string bytes) {
    const double megabytes = static_cast<double>(bytes.size()) / (1 << 20);
    const std::clock_t start = std::clock();
    std::string outcome;
    try {
        outcome =
            fmt::format("{} places", read_model(decode_source("f", std::move(bytes))).model.places.size());
    } catch (const InputError& error) {
        outcome = std::string(error.what()).substr(0, 80);
    }
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    fmt::print("{:<24}{:6.1f} MB{:7.2f} s  {}\n", label, megabytes, seconds, outcome);
    std::fflush(stdout);
}

void time_rings(std::size_t n) {
    time_reading("TOML", "[places]\n" + copies("p{0} = 1\n", n) + "[transitions]\n" +
                             copies("t{0} = {{ in = 'p{0}', out = 'p{1}', delay = 2 }}\n", n));
    time_reading("PNML",
                 "<pnml><net>" +
                     copies("<place id='p{0}'/><transition id='t{0}'/>\n<arc source='p{0}' target='t{0}'/>"
                            "<arc source='t{0}' target='p{1}'/>\n",
                            n) +
                     "</net></pnml>");
    time_reading(
        "GreatSPN",
        "<project><gspn><nodes>" + copies("<place name='p{0}'/><transition name='t{0}' type='EXP'/>\n", n) +
            "</nodes><edges>" +
            copies(
                "<arc tail='p{0}' head='t{0}' kind='INPUT'/><arc tail='t{0}' head='p{1}' kind='OUTPUT'/>\n",
                n) +
            "</edges></gspn></project>");
    time_reading("TINA", copies("tr t{0} [2,2] p{0} -> p{1}\n", n));
}

void time_extremes() {
    const std::string toml = "[places]\np = 1\n[transitions]\nt = { ";
    time_reading("TOML places", filled("[places]\n", "p{0}=1\n"));
    time_reading("TOML places, 1.9M", "[places]\n" + copies("p{0}=1\n", 1'900'000));
    time_reading("TOML list", filled("a = [", "1,", "]"));
    time_reading("TOML nesting", filled("a = ", "["));
    time_reading("TOML dotted key", filled("", "a.", "a = 1"));
    time_reading("TOML dotted keys", copies("a{0}.x = 1\n", 50'000) + copies("a{0}.y = 1\n", 50'000));
    time_reading("TOML table arrays", copies("[[a{0}]]\n", 125'000) + copies("[[a{0}]]\n", 125'000));
    time_reading("TOML blank lines", filled("", "\n", "a = 1"));
    time_reading("TOML brackets in text", filled(toml + "delay = '", "(", "' }"));
    time_reading("TOML long sum", filled(toml + "in = '", "p+", "p' }"));
    time_reading("TOML long name", filled(toml + "in = '", "q", "' }"));
    time_reading("PNML places", filled("<pnml><net>", "<place id='p{0}'/>", "</net></pnml>"));
    time_reading("PNML nesting", filled("<pnml>", "<a>"));
    time_reading("PNML unclosed", filled("<pnml><net>", "<a/>x\n"));
    time_reading("PNML unknown labels", filled("<pnml><net>", "<a/>", "</net></pnml>"));
    time_reading("PNML pages", filled("<pnml><net>", "<page/>", "</net></pnml>"));
    time_reading("PNML parallel arcs", filled("<pnml><net><place id='p'/><transition id='t'/>",
                                              "<arc source='p' target='t'/>", "</net></pnml>"));
    time_reading("PNML colour list", filled("<pnml><net><place id='p'><initialMarking>", "a,0,",
                                            "a,0</initialMarking></place></net></pnml>"));
    time_reading("GreatSPN constants", filled("<project><gspn><nodes>", "<constant name='c{0}' value='1'/>",
                                              "</nodes></gspn></project>"));
    time_reading("TINA transitions", filled("", "tr t{0}\n"));
    time_reading("TINA priorities", filled("", "pr a>b\n"));
    time_reading("TINA parallel arcs", filled("tr t ", "p ", "->"));
    time_reading("CSV rows", filled("job,operation,machine,duration\n", "j{0},cut,saw,1\n"));
    time_reading("job shop", filled("1000000 10\n", "0 1 1 1 2 1 3 1 4 1 5 1 6 1 7 1 8 1 9 1\n"));
}

}  // namespace

int main() {
    const rlimit cap{rlim_t{4} << 30, rlim_t{4} << 30};
    if (setrlimit(RLIMIT_AS, &cap) != 0) return 1;
    for (const std::size_t nodes : {25'000, 50'000, 100'000}) time_rings(nodes);
    time_extremes();
}
