// The limits of docs/limits.md.
#pragma once

#include <cstddef>
#include <cstdint>

namespace tokenrace::core {

inline constexpr std::size_t kMaxFileBytes = std::size_t{64} << 20;
inline constexpr int kMaxNesting = 200;
inline constexpr std::size_t kMaxPlaces = 100'000;
inline constexpr std::size_t kMaxTransitions = 100'000;
inline constexpr std::int64_t kMaxTokens = 2'147'483'647;
inline constexpr std::size_t kDefaultMaxStates = 5'000'000;
/// A search also stops when its stored states take this much, however few they are.
inline constexpr std::size_t kMaxSearchBytes = std::size_t{1} << 30;

}  // namespace tokenrace::core
