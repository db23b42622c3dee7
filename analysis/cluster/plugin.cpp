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

/// The variables are those of Open MPI's mpirun, of launchers that speak PMI, and of srun with PMIx.
bool is_one_of_several_ranks() {
    if (const auto forced = number_in_environment("TOKENRACE_MPI")) return *forced != 0;
    return number_in_environment("OMPI_COMM_WORLD_SIZE") > 1 || number_in_environment("PMI_SIZE") > 1 ||
           (number_in_environment("PMIX_RANK") && number_in_environment("SLURM_STEP_NUM_TASKS") > 1);
}

}  // namespace

std::unique_ptr<Link> open_link() {
    if (!is_one_of_several_ranks()) return nullptr;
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
