// Files from the caller's memory: in one call, or piece by piece.
#ifndef SPECTRAL_EXR_WRITER_HPP
#define SPECTRAL_EXR_WRITER_HPP

#include "buffer.hpp"
#include "header_view.hpp"
#include "options.hpp"
#include "stream.hpp"

SXR_BEGIN_NAMESPACE

/// Saves `samples[height][width][band]` with a generated RGB preview, and replaces `path`
/// atomically. With Kind::polarized it is `samples[height][width][4][band]`.
inline Result<void> save_spectra(Path path, Kind kind, Span<const float> samples, std::size_t width,
                                 std::size_t height, List<double> wavelengths, const WriteOptions &options = {}) {
    const std::size_t slots = wavelengths.size() * (kind == Kind::polarized ? 4 : 1);
    // By division, since the product could wrap around. The C call refuses sizes of zero.
    if (width != 0 && height != 0 && slots != 0 &&
        (samples.size() / width / height != slots || samples.size() != width * height * slots)) {
        return detail::fail<void>(Status::argument, "there are " + std::to_string(samples.size()) + " samples, not " +
                                                        std::to_string(width) + " x " + std::to_string(height) +
                                                        " pixels of " + std::to_string(slots));
    }
    detail::Call call(options);
    return detail::result(call.finish(sxr_save_spectra(path.c_str(), detail::to_c(kind), samples.data(), width, height,
                                                       wavelengths.data(), wavelengths.size(), call.get())));
}

/// Saves a file of one part, and replaces `path` atomically. The buffers hold each channel of the
/// header once; a preview that they leave out is generated, and pairs that they leave out are zero.
inline Result<void> save(Path path, HeaderView header, List<Buffer> buffers, const WriteOptions &options = {}) {
    detail::Call call(options);
    return detail::Buffers::pass(buffers, [&](const sxr_buffer *const *list, std::size_t count) {
        return call.finish(sxr_save(path.c_str(), header.get(), list, count, call.get()));
    });
}

inline Result<void> save(Stream &stream, HeaderView header, List<Buffer> buffers, const WriteOptions &options = {}) {
    detail::Call call(options);
    return detail::Buffers::pass(buffers, [&](const sxr_buffer *const *list, std::size_t count) {
        return call.finish(stream.link().finish(sxr_save_stream(stream.get(), header.get(), list, count, call.get())));
    });
}

/// A file written in pieces: one larger than memory, or with several parts or levels. Destroying
/// it before finish() leaves its target as it was.
class Writer {
public:
    /// Begins a file with a part for each header. The progress callback hears from each thread that writes.
    static Result<Writer> open(Path path, List<HeaderView> headers, const WriteOptions &options = {}) {
        return open(sxr_writer_open, path.c_str(), {}, headers, options);
    }
    static Result<Writer> open(Stream &stream, List<HeaderView> headers, const WriteOptions &options = {}) {
        return open(sxr_writer_open_stream, stream.get(), stream.link(), headers, options);
    }

    /// Writes one region from buffers as for save(). Any number of threads may call it at once.
    Result<void> write(List<Buffer> buffers, const Region &region = {}) {
        const sxr_region where = detail::to_c(region);
        return detail::Buffers::pass(buffers, [&](const sxr_buffer *const *list, std::size_t count) {
            return settle(sxr_writer_write(get(), &where, list, count));
        });
    }

    /// Puts the file in the place of its target. If pixels are missing it fails, and they may still be written.
    Result<void> finish() { return detail::result(settle(sxr_writer_finish(get()))); }

    /// The C handle; null once it was moved away.
    sxr_writer *get() noexcept SXR_LIFETIMEBOUND { return state_ ? state_->handle.get() : nullptr; }

private:
    // On the heap, since the C writer points to `call`. The handle is last, and so is freed first.
    struct State {
        State(const WriteOptions &options, detail::Link stream) : call(options), link(std::move(stream)) {}
        detail::Call<WriteOptions> call;
        detail::Link link;
        detail::Owner<sxr_writer, sxr_writer_free> handle{nullptr};
    };

    explicit Writer(std::unique_ptr<State> state) : state_(std::move(state)) {}

    template <class Open, class Target>
    static Result<Writer> open(Open begin, Target target, const detail::Link &link, List<HeaderView> headers,
                               const WriteOptions &options) {
        std::vector<const sxr_header *> parts;
        for (const HeaderView &header : headers) {
            parts.push_back(header.get());
        }
        Writer writer(std::make_unique<State>(options, link));
        sxr_writer *made = nullptr;
        const sxr_status status = begin(target, parts.data(), parts.size(), writer.state_->call.get(), &made);
        writer.state_->handle = decltype(State::handle)(made);
        return detail::result(writer.settle(status), [&] { return std::move(writer); });
    }

    sxr_status settle(sxr_status status) { return state_ ? state_->call.finish(state_->link.finish(status)) : status; }

    std::unique_ptr<State> state_;
};

SXR_END_NAMESPACE

#endif
