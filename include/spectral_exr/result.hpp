// How a call fails: with an exception, or with a value where exceptions are off.
//
// Results are values under -fno-exceptions, or if SXR_NO_EXCEPTIONS is defined. Whatever depends on
// that choice lives in an inline namespace named after it, so that translation units of both sorts
// can share a program: they never share a definition, and passing an owner between them fails to link.
#ifndef SPECTRAL_EXR_RESULT_HPP
#define SPECTRAL_EXR_RESULT_HPP

#include "../spectral_exr.h"

#include <cstdio>
#include <cstdlib>
#include <exception>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#define SXR_CAN_UNWIND 1
#else
#define SXR_CAN_UNWIND 0
#endif

#if !SXR_CAN_UNWIND
#define SXR_THROWS 0
#define SXR_MODE no_unwinding
#elif defined(SXR_NO_EXCEPTIONS)
#define SXR_THROWS 0
#define SXR_MODE returning
#else
#define SXR_THROWS 1
#define SXR_MODE throwing
#endif

// Marks a member whose result points into its object. Clang then warns where that object is a temporary.
#if defined(__has_cpp_attribute)
#if __has_cpp_attribute(clang::lifetimebound)
#define SXR_LIFETIMEBOUND [[clang::lifetimebound]]
#endif
#endif
#ifndef SXR_LIFETIMEBOUND
#define SXR_LIFETIMEBOUND
#endif

// The tag also marks functions that only return one of these types, whose names would not differ otherwise.
#ifdef __GNUC__
#define SXR_BEGIN_NAMESPACE namespace sxr { inline namespace SXR_MODE __attribute__((abi_tag)) {
#else
#define SXR_BEGIN_NAMESPACE namespace sxr { inline namespace SXR_MODE {
#endif
#define SXR_END_NAMESPACE } }

namespace sxr {

/// Why a call failed. Later versions may add values.
enum class Status : sxr_status {
    ok = SXR_OK,
    argument = SXR_ERROR_ARGUMENT,
    io = SXR_ERROR_IO,
    corrupt = SXR_ERROR_CORRUPT,
    truncated = SXR_ERROR_TRUNCATED,
    not_spectral = SXR_ERROR_NOT_SPECTRAL,
    layout = SXR_ERROR_LAYOUT,
    unsupported = SXR_ERROR_UNSUPPORTED,
    not_found = SXR_ERROR_NOT_FOUND,
    overflow = SXR_ERROR_OVERFLOW,
    limit = SXR_ERROR_LIMIT,
    memory = SXR_ERROR_MEMORY,
    cancelled = SXR_ERROR_CANCELLED,
    internal = SXR_ERROR_INTERNAL,
};

/// A few words for a status, such as "not found".
inline const char *status_name(Status status) noexcept { return sxr_status_name(static_cast<sxr_status>(status)); }

/// The version of the library, such as "1.0.0".
inline const char *version() noexcept { return sxr_version(); }

/// A failure. what() names the file, channel or attribute, and the cause.
class Error : public std::runtime_error {
public:
    Error(Status status, const std::string &message) : std::runtime_error(message), status_(status) {}
    Status status() const noexcept { return status_; }

private:
    Status status_;
};

} // namespace sxr

SXR_BEGIN_NAMESPACE

template <class T> class Expected;

/// Success or an Error.
template <> class [[nodiscard]] Expected<void> {
public:
    Expected() = default;
    Expected(Error error) : error_(std::move(error)) {}

    bool has_value() const noexcept { return !error_; }
    explicit operator bool() const noexcept { return has_value(); }
    Status status() const noexcept { return error_ ? error_->status() : Status::ok; }
    /// The failure. There must be one.
    const Error &error() const SXR_LIFETIMEBOUND { return error_.value(); }

    /// Insists on success: after a failure, it prints the message and aborts.
    void value() const noexcept {
        if (error_) {
            std::fprintf(stderr, "spectral-exr: unhandled error: %s\n", error_->what());
            std::abort();
        }
    }

private:
    std::optional<Error> error_;
};

/// A T or an Error, in the manner of std::expected. Asking a failure for its value aborts.
template <class T> class [[nodiscard]] Expected : Expected<void> {
    using Outcome = Expected<void>;

public:
    Expected(T value) : value_(std::move(value)) {}
    Expected(Error error) : Outcome(std::move(error)) {}

    using Outcome::error;
    using Outcome::has_value;
    using Outcome::status;
    using Outcome::operator bool;

    T &value() & SXR_LIFETIMEBOUND { return Outcome::value(), *value_; }
    const T &value() const & SXR_LIFETIMEBOUND { return Outcome::value(), *value_; }
    T value() && { return std::move(value()); }
    T value_or(T other) const & { return value_ ? *value_ : std::move(other); }
    T value_or(T other) && { return std::move(value_ ? *value_ : other); }
    T &operator*() & SXR_LIFETIMEBOUND { return value(); }
    const T &operator*() const & SXR_LIFETIMEBOUND { return value(); }
    T operator*() && { return std::move(value()); }
    T *operator->() SXR_LIFETIMEBOUND { return &value(); }
    const T *operator->() const SXR_LIFETIMEBOUND { return &value(); }

private:
    std::optional<T> value_;
};

/// What a call that can fail returns.
#if SXR_THROWS
template <class T> using Result = T;
#else
template <class T> using Result = Expected<T>;
#endif

namespace detail {

template <class T> Result<T> fail(Status status, const std::string &message) {
#if SXR_THROWS
    throw Error(status, message);
#else
    return Error(status, message);
#endif
}

/// Passes on the failure of the C call that this thread has just made.
template <class T> Result<T> fail(sxr_status status) { return fail<T>(static_cast<Status>(status), sxr_last_error()); }

/// Refuses a list whose length does not suit another's.
template <class T> Result<T> miscounted(const char *what, std::size_t given, std::size_t needed) {
    return fail<T>(Status::argument,
                   "there are " + std::to_string(given) + " " + what + ", not " + std::to_string(needed));
}

/// The C handle of an owner that may be left out.
template <class T> auto handle_of(T *owner) noexcept { return owner ? owner->get() : nullptr; }

inline Result<void> result(sxr_status status) { return status == SXR_OK ? Result<void>() : fail<void>(status); }

/// The value that `make` builds from the outputs of a C call, if that succeeded.
template <class Make, class T = std::invoke_result_t<Make>> Result<T> result(sxr_status status, Make make) {
    if (status != SXR_OK) {
        return fail<T>(status);
    }
    return make();
}

/// The base of the classes that own a C handle.
template <class Handle, void (*Free)(Handle *)> class Owner {
public:
    /// Takes over a handle from the C API.
    explicit Owner(Handle *handle) noexcept : handle_(handle) {}

    /// The C handle; null once it was moved away or released.
    Handle *get() noexcept SXR_LIFETIMEBOUND { return handle_.get(); }
    const Handle *get() const noexcept SXR_LIFETIMEBOUND { return handle_.get(); }
    /// Gives up the C handle, which the caller must free.
    [[nodiscard]] Handle *release() noexcept { return handle_.release(); }

private:
    struct Deleter {
        void operator()(Handle *handle) const noexcept { Free(handle); }
    };
    std::unique_ptr<Handle, Deleter> handle_;
};

/// Keeps an exception from a callback, on any thread, until the C call has returned.
class Trap {
public:
    /// Gives what `call` returns, or `failure` if it throws.
    template <class T, class Call> T run([[maybe_unused]] T failure, Call call) noexcept {
#if SXR_CAN_UNWIND
        try {
            return call();
        } catch (...) {
            const std::lock_guard<std::mutex> lock(mutex_);
            if (!caught_) {
                caught_ = std::current_exception();
            }
            return failure;
        }
#else
        return call();
#endif
    }

    void rethrow() {
        const std::lock_guard<std::mutex> lock(mutex_);
        if (caught_) {
            std::rethrow_exception(std::exchange(caught_, nullptr));
        }
    }

private:
    std::mutex mutex_;
    std::exception_ptr caught_;
};

} // namespace detail

SXR_END_NAMESPACE

#endif
