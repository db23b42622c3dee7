#include "io/text/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

namespace fs = std::filesystem;

class Descriptor {
public:
    Descriptor(const fs::path& path, int flags) : number_(::open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor() {
        if (number_ >= 0) ::close(number_);
    }
    [[nodiscard]] int number() const { return number_; }

    [[nodiscard]] bool write_all(std::string_view bytes) const {
        while (number_ >= 0 && !bytes.empty()) {
            const ssize_t count = ::write(number_, bytes.data(), bytes.size());
            if (count < 0 && errno != EINTR) return false;
            if (count > 0) bytes.remove_prefix(static_cast<std::size_t>(count));
        }
        return number_ >= 0;
    }

private:
    int number_;
};

[[noreturn]] void throw_file_error(const fs::path& path, std::string_view verb, int code) {
    throw InputError(
        fmt::format("{}: cannot {} it: {}", path.string(), verb, std::generic_category().message(code)));
}

}  // namespace

std::string read_file(const fs::path& path, std::size_t most_bytes) {
    const Descriptor file(path, O_RDONLY);
    if (file.number() < 0) throw_file_error(path, "read", errno);
    std::string bytes;
    std::array<char, 1 << 16> buffer{};
    for (;;) {
        const ssize_t count = ::read(file.number(), buffer.data(), buffer.size());
        if (count == 0) return bytes;
        if (count < 0 && errno != EINTR) throw_file_error(path, "read", errno);
        if (count > 0) bytes.append(buffer.data(), static_cast<std::size_t>(count));
        if (bytes.size() > most_bytes) {
            throw InputError(
                fmt::format("{}: the file is past the limit of {} MB", path.string(), most_bytes >> 20));
        }
    }
}

void write_file(const fs::path& path, std::string_view bytes) {
    std::error_code ignored;
    if (fs::exists(path, ignored) && !fs::is_regular_file(path, ignored)) {
        // A device or a pipe must not be replaced by a file.
        if (!Descriptor(path, O_WRONLY).write_all(bytes)) throw_file_error(path, "write", errno);
        return;
    }
    const fs::path target = fs::exists(path, ignored) ? fs::canonical(path, ignored) : path;
    const fs::path temporary = fmt::format("{}.{}.tmp", target.string(), ::getpid());
    const Descriptor file(temporary, O_WRONLY | O_CREAT | O_TRUNC);
    if (!file.write_all(bytes) || ::fsync(file.number()) != 0 ||
        ::rename(temporary.c_str(), target.c_str()) != 0) {
        const int code = errno;
        fs::remove(temporary, ignored);
        throw_file_error(path, "write", code);
    }
}

}  // namespace tokenrace::core
