#include "analysis/cluster/plugin.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>

#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

std::optional<double> number_in_environment(const char* name) {
    const char* text = std::getenv(name);
    return text == nullptr ? std::nullopt : parse_number(text);
}

}  // namespace

// The variables are those of Open MPI's mpirun, of launchers that speak PMI, and of srun. The first that
// is set decides, since mpirun may itself start through srun.
std::optional<std::string> announcement_of_ranks() {
    for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
        const std::optional<double> ranks = number_in_environment(name);
        if (ranks) return *ranks > 1 ? std::optional(fmt::format("{}={}", name, *ranks)) : std::nullopt;
    }
    return std::nullopt;
}

void refuse_lone_rank(const std::string& announcement) {
    throw InputError(fmt::format(
        "the launcher announces several ranks ({}), but MPI sees only one, so each process would do all the "
        "work. "
        "Use the launcher of the MPI that tokenrace was built with, or srun --mpi=pmix. To let each process "
        "work alone, set TOKENRACE_MPI=0.",
        announcement));
}

std::unique_ptr<Link> open_link() {
    const std::optional<std::string> announcement = announcement_of_ranks();
    const std::optional<double> forced = number_in_environment("TOKENRACE_MPI");
    if (forced ? *forced == 0 : !announcement) return nullptr;
    // Under an srun that offers no process manager, MPI's start would fail with no word of the remedy.
    if (!forced && announcement->starts_with("SLURM") && !number_in_environment("PMIX_RANK"))
        refuse_lone_rank(*announcement);
    std::error_code ignored;
    const std::filesystem::path folder =
        std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
    Dl_info self{};  // the shared library, when a user's program calls it
    dladdr(reinterpret_cast<void*>(&open_link), &self);
    const std::filesystem::path beside =
        std::filesystem::canonical(self.dli_fname == nullptr ? "" : self.dli_fname, ignored).parent_path();
    for (const auto& stem :
         {folder, folder / "../lib/tokenrace", beside, beside / "tokenrace", beside / "../tokenrace"}) {
        const std::filesystem::path path = stem / "tokenrace_mpi.so";
        if (!path.is_absolute() || !std::filesystem::exists(path, ignored)) continue;
        // Global, since Open MPI's own components look for its symbols there.
        void* plugin = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
        void* open = plugin == nullptr ? nullptr : dlsym(plugin, kOpenLinkSymbol);
        if (open == nullptr) throw InputError(fmt::format("cannot load the MPI plugin: {}", dlerror()));
        return std::unique_ptr<Link>(reinterpret_cast<OpenLink*>(open)());
    }
    throw InputError(
        "this tokenrace was built without MPI. Install libopenmpi-dev and build it again, or set "
        "TOKENRACE_MPI=0 to let each process work alone.");
}

}  // namespace tokenrace::core
