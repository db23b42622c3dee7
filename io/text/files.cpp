#include "io/text/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <charconv>
#include <climits>
#include <cstdio>
#include <iostream>
#include <system_error>

#include "engine/support/interrupt.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

namespace fs = std::filesystem;

constexpr int kMostLinks = 40;  // as in Linux
/// How long a pipe may stay full after Ctrl-C, which still lets a partial result through to a live reader.
constexpr int kGraceMilliseconds = 1000;

class Descriptor {
public:
    Descriptor(const fs::path& path, int flags, mode_t mode = 0666)
        : number_(::open(path.c_str(), flags | O_CLOEXEC, mode)) {}
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor() {
        if (number_ >= 0) ::close(number_);
    }
    [[nodiscard]] int number() const { return number_; }

private:
    int number_;
};

/// False, with `errno` set, when that fails or `descriptor` is the -1 of a failed open.
bool write_all(int descriptor, std::string_view bytes) {
    while (descriptor >= 0 && !bytes.empty()) {
        pollfd ready{descriptor, POLLOUT, 0};
        const bool is_stopping = interrupt_requested.load();
        if (is_stopping && ::poll(&ready, 1, kGraceMilliseconds) == 0) {
            errno = EINTR;
            return false;
        }
        // A pipe that is ready takes PIPE_BUF bytes without blocking.
        const std::string_view part = is_stopping ? bytes.substr(0, PIPE_BUF) : bytes;
        const ssize_t count = ::write(descriptor, part.data(), part.size());
        if (count >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(count));
        } else if (errno == EAGAIN) {  // an inherited pipe may be non-blocking
            ::poll(&ready, 1, kGraceMilliseconds);
        } else if (errno != EINTR) {
            return false;
        }
    }
    return descriptor >= 0;
}

[[noreturn]] void throw_file_error(const fs::path& path, std::string_view verb, int code) {
    if (code == EINTR && interrupt_requested.load()) throw Interrupted();
    throw InputError(
        fmt::format("{}: cannot {} it: {}", path.string(), verb, std::generic_category().message(code)));
}

fs::path folder_of(const fs::path& path) {
    return path.has_parent_path() ? path.parent_path() : ".";
}

/// The descriptor of this process that `path` names directly, as /dev/fd/3 does; else -1.
int descriptor_named(const fs::path& path) {
    std::error_code ignored;
    if (!fs::equivalent(folder_of(path), "/proc/self/fd", ignored)) return -1;
    const std::string name = path.filename().string();
    int number = -1;
    return std::from_chars(name.data(), name.data() + name.size(), number).ptr == name.data() + name.size()
               ? number
               : -1;
}

/// Where symbolic links lead, whether or not a file is there yet. Stops at the name of a descriptor.
fs::path end_of_links(const fs::path& path) {
    fs::path end = path;
    for (int links = 0; descriptor_named(end) < 0; ++links) {
        std::error_code is_no_link;
        const fs::path next = fs::read_symlink(end, is_no_link);
        if (is_no_link) break;
        if (links == kMostLinks) throw_file_error(path, "write", ELOOP);
        end = folder_of(end) / next;
    }
    return end;
}

/// Standard output or standard error, when it goes to that file; else -1.
int stream_into(const struct stat& file) {
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
        struct stat open {};
        if (::fstat(stream, &open) == 0 && open.st_dev == file.st_dev && open.st_ino == file.st_ino)
            return stream;
    }
    return -1;
}

/// Only root may give a file away, and some file systems keep no modes: neither is a reason to fail.
void copy_access(const struct stat& old, int descriptor) {
    [[maybe_unused]] const bool owned = ::fchown(descriptor, old.st_uid, old.st_gid) == 0 ||
                                        ::fchown(descriptor, static_cast<uid_t>(-1), old.st_gid) == 0;
    ::fchmod(descriptor, old.st_mode & 07777);
}

/// Returns 0, or the `errno` of the failure. `old` describes the file that is there, if one is.
int replace_file(const fs::path& target, const struct stat* old, std::string_view bytes) {
    static std::atomic<unsigned> serial{0};
    const fs::path temporary = folder_of(target) / fmt::format(".tokenrace.{}.{}.tmp", ::getpid(), serial++);
    ::unlink(temporary.c_str());  // a killed process with the same id may have left it
    const Descriptor file(temporary, O_WRONLY | O_CREAT | O_EXCL, old != nullptr ? 0600 : 0666);
    const bool written = write_all(file.number(), bytes);
    if (written && old != nullptr) copy_access(*old, file.number());
    if (!written || ::fsync(file.number()) != 0 || ::rename(temporary.c_str(), target.c_str()) != 0) {
        const int code = errno;
        ::unlink(temporary.c_str());
        return code;
    }
    // The new name outlasts a power cut only once its folder is on disk. Not every folder can be synced.
    const Descriptor folder(folder_of(target), O_RDONLY | O_DIRECTORY);
    return folder.number() >= 0 && ::fsync(folder.number()) != 0 && errno == EIO ? EIO : 0;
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
        if (count < 0 && (errno != EINTR || interrupt_requested.load()))
            throw_file_error(path, "read", errno);
        if (count > 0) bytes.append(buffer.data(), static_cast<std::size_t>(count));
        if (bytes.size() > most_bytes) {
            throw InputError(
                fmt::format("{}: the file is past the limit of {} MB", path.string(), most_bytes >> 20));
        }
    }
}

void write_file(const fs::path& path, std::string_view bytes) {
    const fs::path target = end_of_links(path);
    struct stat old {};
    const bool exists = ::stat(path.c_str(), &old) == 0;
    int stream = descriptor_named(target);
    if (stream < 0 && exists) stream = stream_into(old);
    if (stream >= 0) {
        // Opened anew, it would have an offset of its own, and the two writers would overwrite each other.
        std::cout.flush();
        std::fflush(stdout);
        if (!write_all(stream, bytes)) throw_file_error(path, "write", errno);
    } else if (exists && !S_ISREG(old.st_mode)) {
        const Descriptor file(path, O_WRONLY);
        if (!write_all(file.number(), bytes)) throw_file_error(path, "write", errno);
    } else if (const int code = replace_file(target, exists ? &old : nullptr, bytes); code != 0) {
        throw_file_error(path, "write", code);
    }
}

}  // namespace tokenrace::core
