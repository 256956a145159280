// An open file: its headers, and any regions and channels of it.
#ifndef SPECTRAL_EXR_READER_HPP
#define SPECTRAL_EXR_READER_HPP

#include "buffer.hpp"
#include "header_view.hpp"
#include "options.hpp"
#include "stream.hpp"

SXR_BEGIN_NAMESPACE

namespace detail {

/// The view of a header that a C call lent, which is null if there is no such part.
inline Result<HeaderView> lent_header(const sxr_header *header, std::size_t part) {
    if (!header) {
        return fail<HeaderView>(Status::not_found, "there is no part " + std::to_string(part));
    }
    return HeaderView(header);
}

} // namespace detail

/// Any number of threads may read at once.
class Reader : public detail::Owner<sxr_reader, sxr_reader_free> {
public:
    using Owner::Owner;

    /// Reads the headers. Each departure from the layout goes to the report.
    static Result<Reader> open(Path path, const ReadOptions &options = {}) {
        return open(sxr_reader_open, path.c_str(), {}, options);
    }
    static Result<Reader> open(const Stream &stream, const ReadOptions &options = {}) {
        return open(sxr_reader_open_stream, stream.get(), stream.link(), options);
    }

    std::size_t part_count() const noexcept { return sxr_reader_part_count(get()); }

    /// The first part that has a layer or a view.
    Result<std::size_t> find_part(Text layer = {}) const {
        std::size_t part = 0;
        return detail::result(sxr_reader_find_part(get(), layer.c_str(), &part), [&] { return part; });
    }

    /// Lends a header for as long as the reader lives. Header::copy makes one that outlasts it.
    Result<HeaderView> header(std::size_t part = 0) const SXR_LIFETIMEBOUND {
        return detail::lent_header(sxr_reader_header(get(), part), part);
    }

    /// Decodes only the chunks that the region touches, and converts only what the buffers hold.
    /// After a failure they may be partly filled.
    Result<void> read(List<MutableBuffer> buffers, const Region &region = {}, const ReadOptions &options = {}) const {
        const sxr_region where = detail::to_c(region);
        detail::Call call(options);
        return detail::Buffers::pass(buffers, [&](const sxr_buffer *const *list, std::size_t count) {
            return call.finish(link_.finish(sxr_reader_read(get(), &where, list, count, call.get())));
        });
    }

    /// All rows, unless the file is cut short and was opened with `allow_incomplete`.
    Result<Rows> whole_rows(std::size_t part = 0) const {
        Rows rows;
        return detail::result(sxr_reader_whole_rows(get(), part, &rows.first, &rows.count), [&] { return rows; });
    }

    /// For the other headers of this library.
    const detail::Link &link() const noexcept { return link_; }

private:
    // The handle alone would lose its stream's callbacks.
    using Owner::release;

    template <class Open, class Source>
    static Result<Reader> open(Open begin, Source source, const detail::Link &link, const ReadOptions &options) {
        detail::Call call(options);
        sxr_reader *made = nullptr;
        const sxr_status status = begin(source, call.get(), &made);
        Reader reader(made);
        reader.link_ = link;
        return detail::result(call.finish(link.finish(status)), [&] { return std::move(reader); });
    }

    detail::Link link_;
};

SXR_END_NAMESPACE

#endif
