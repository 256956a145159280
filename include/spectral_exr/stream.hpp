// Memory, lambdas or standard streams in the place of a file.
#ifndef SPECTRAL_EXR_STREAM_HPP
#define SPECTRAL_EXR_STREAM_HPP

#include "types.hpp"

#include <algorithm>
#include <functional>
#include <istream>
#include <ostream>

SXR_BEGIN_NAMESPACE

/// Positional input and output, called one at a time from any thread. Each returns -1 for an error,
/// or throws, and the call that it served then throws the same exception.
struct Callbacks {
    /// Reads some bytes, and returns how many; 0 at the end.
    std::function<std::int64_t(std::uint64_t offset, Span<std::byte> bytes)> read = {};
    /// Returns the offset at which the data ends. Needed with `read`.
    std::function<std::int64_t()> size = {};
    /// Writes some bytes, and returns how many. Offsets ascend, but the start of a file comes last.
    std::function<std::int64_t(std::uint64_t offset, Span<const std::byte> bytes)> write = {};
    std::uint64_t start = 0; ///< Where the file begins; it is added to every offset.
    bool concurrent = false; ///< `read` may be called by several threads at once, as pread may.
};

namespace detail {

/// Keeps the callbacks of a stream, if it has any, alive for the readers and writers that use them.
class Link {
public:
    Link() = default;
    explicit Link(Callbacks callbacks) : shared_(std::make_shared<Shared>()) { shared_->calls = std::move(callbacks); }

    sxr_callbacks to_c() const {
        sxr_callbacks c = SXR_INIT(sxr_callbacks);
        c.user = shared_.get();
        c.read = shared_->calls.read ? read : nullptr;
        c.size = shared_->calls.size ? size : nullptr;
        c.write = shared_->calls.write ? write : nullptr;
        return c;
    }

    /// Throws what a callback threw, if that is why a call failed; else passes `status` on.
    sxr_status finish(sxr_status status) const {
        if (shared_ && status != SXR_OK) {
            shared_->trap.rethrow();
        }
        return status;
    }

private:
    struct Shared {
        Callbacks calls;
        Trap trap;
    };

    template <class Callback, class... Arguments>
    static std::int64_t run(void *user, Callback Callbacks::*callback, Arguments... arguments) noexcept {
        Shared &shared = *static_cast<Shared *>(user);
        return shared.trap.run(std::int64_t{-1}, [&] { return (shared.calls.*callback)(arguments...); });
    }
    static std::int64_t read(void *user, std::uint64_t offset, void *bytes, std::size_t count) noexcept {
        return run(user, &Callbacks::read, offset, Span<std::byte>(static_cast<std::byte *>(bytes), count));
    }
    static std::int64_t size(void *user) noexcept { return run(user, &Callbacks::size); }
    static std::int64_t write(void *user, std::uint64_t offset, const void *bytes, std::size_t count) noexcept {
        const Span<const std::byte> span(static_cast<const std::byte *>(bytes), count);
        return run(user, &Callbacks::write, offset, span);
    }

    std::shared_ptr<Shared> shared_;
};

} // namespace detail

/// Stands in for a file. It may be destroyed while a Reader or a Writer uses it.
class Stream : public detail::Owner<sxr_stream, sxr_stream_free> {
public:
    using Owner::Owner;

    /// A stream with memory of its own, to save into and to read back.
    static Result<Stream> create() {
        sxr_stream *made = nullptr;
        return detail::result(sxr_stream_new(&made), [&] { return Stream(made); });
    }

    /// Reads the file in an array or a container, which is not copied and must outlast its readers.
    template <class Range> static Result<Stream> from_memory(Range &&bytes) {
        static_assert(std::is_lvalue_reference_v<Range> || std::is_trivially_destructible_v<Range>,
                      "a temporary container would be gone before it is read");
        sxr_stream *made = nullptr;
        return detail::result(sxr_stream_from_memory(std::data(bytes), detail::byte_size(bytes), &made),
                              [&] { return Stream(made); });
    }

    static Result<Stream> from_callbacks(Callbacks callbacks) {
        const std::uint64_t start = callbacks.start;
        const std::uint32_t flags = callbacks.concurrent ? SXR_STREAM_CONCURRENT : 0;
        const detail::Link link(std::move(callbacks));
        const sxr_callbacks c = link.to_c();
        sxr_stream *made = nullptr;
        return detail::result(sxr_stream_from_callbacks(&c, start, flags, &made), [&] { return Stream(made, link); });
    }

    /// Reads the file that begins at the position of `input`, which must be binary and outlast its readers.
    static Result<Stream> from_istream(std::istream &input) {
        Callbacks calls;
        calls.size = [&input] { return static_cast<std::int64_t>(input.seekg(0, std::ios::end).tellg()); };
        calls.read = [&input](std::uint64_t offset, Span<std::byte> bytes) {
            input.seekg(static_cast<std::streamoff>(offset));
            input.read(reinterpret_cast<char *>(bytes.data()), static_cast<std::streamsize>(bytes.size()));
            return input ? static_cast<std::int64_t>(bytes.size()) : -1;
        };
        return from_position(input.tellg(), std::move(calls));
    }

    /// Writes a file from the position of `output`, which must be binary, not in append mode, and
    /// outlast its writers. It is left at the end of the file; flush it to learn of the last errors.
    static Result<Stream> from_ostream(std::ostream &output) {
        Callbacks calls;
        calls.write = [&output, end = std::streamoff{0}](std::uint64_t offset, Span<const std::byte> bytes) mutable {
            const auto at = static_cast<std::streamoff>(offset);
            const auto count = static_cast<std::streamsize>(bytes.size());
            // A string stream that is still empty cannot seek, not even to where it is.
            if (output.tellp() != std::streampos(at)) {
                output.seekp(at);
            }
            output.write(reinterpret_cast<const char *>(bytes.data()), count);
            if (at + count < end) {
                output.seekp(end);
            }
            end = (std::max)(end, at + count);
            return output ? static_cast<std::int64_t>(count) : -1;
        };
        return from_position(output.tellp(), std::move(calls));
    }

    /// Lends the bytes of a stream in memory, until another file is finished in it.
    Result<Span<const std::byte>> bytes() const SXR_LIFETIMEBOUND {
        const void *data = nullptr;
        std::size_t size = 0;
        return detail::result(sxr_stream_bytes(get(), &data, &size),
                              [&] { return Span<const std::byte>(static_cast<const std::byte *>(data), size); });
    }

    /// For the other headers of this library.
    const detail::Link &link() const noexcept { return link_; }

private:
    // The handle alone would lose its callbacks.
    using Owner::release;

    Stream(sxr_stream *handle, detail::Link link) : Owner(handle), link_(std::move(link)) {}

    static Result<Stream> from_position(std::streamoff position, Callbacks calls) {
        if (position < 0) {
            return detail::fail<Stream>(Status::io, "the standard stream has failed, or cannot seek");
        }
        calls.start = static_cast<std::uint64_t>(position);
        return from_callbacks(std::move(calls));
    }

    detail::Link link_;
};

SXR_END_NAMESPACE

#endif
