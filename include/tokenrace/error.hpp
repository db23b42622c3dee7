#pragma once

#include <stdexcept>

namespace tokenrace {

/// Base of every error that tokenrace throws. `what()` is a sentence for the user.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A file, a model or an option is wrong. The program exits with status 2.
class InputError : public Error {
public:
    using Error::Error;
};

/// The question is valid and has no answer: the goal is out of reach or a limit was hit. Status 1.
class NoAnswer : public Error {
public:
    using Error::Error;
};

}  // namespace tokenrace
