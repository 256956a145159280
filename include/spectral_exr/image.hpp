// A whole file in memory.
#ifndef SPECTRAL_EXR_IMAGE_HPP
#define SPECTRAL_EXR_IMAGE_HPP

#include "reader.hpp"

SXR_BEGIN_NAMESPACE

/// Every part, level, channel and attribute of a file; loading and saving keeps all of it. What it
/// lends lasts until it is destroyed or gets another header.
class Image : public detail::Owner<sxr_image, sxr_image_free> {
public:
    using Owner::Owner;

    /// An image of one part, with zero for every sample.
    static Result<Image> create(HeaderView header) {
        sxr_image *made = nullptr;
        return detail::result(sxr_image_new(header.get(), &made), [&] { return Image(made); });
    }

    static Result<Image> load(Path path, const ReadOptions &options = {}) {
        return load(sxr_image_load, path.c_str(), {}, options);
    }
    /// Loads all of a file that is open, such as a stream.
    static Result<Image> load(const Reader &reader, const ReadOptions &options = {}) {
        return load(sxr_image_read, reader.get(), reader.link(), options);
    }

    /// Replaces `path` atomically.
    Result<void> save(Path path, const WriteOptions &options = {}) const {
        detail::Call call(options);
        return detail::result(call.finish(sxr_image_save(get(), path.c_str(), call.get())));
    }
    Result<void> save(Stream &stream, const WriteOptions &options = {}) const {
        detail::Call call(options);
        const sxr_status status = sxr_image_save_stream(get(), stream.get(), call.get());
        return detail::result(call.finish(stream.link().finish(status)));
    }

    std::size_t part_count() const noexcept { return sxr_image_part_count(get()); }

    /// The first part that has a layer or a view.
    Result<std::size_t> find_part(Text layer = {}) const {
        std::size_t part = 0;
        return detail::result(sxr_image_find_part(get(), layer.c_str(), &part), [&] { return part; });
    }

    /// Lends a header. Header::copy makes one that outlasts the image.
    Result<HeaderView> header(std::size_t part = 0) const SXR_LIFETIMEBOUND {
        return detail::lent_header(sxr_image_header(get(), part), part);
    }

    /// Changes attributes, storage, layers or plain channels. What both headers have keeps its samples.
    Result<void> set_header(HeaderView to, std::size_t part = 0) {
        return detail::result(sxr_image_set_header(get(), part, to.get()));
    }

    /// Lends a component at full resolution.
    Result<Samples<const float>> samples(Component component = {}, Text layer = {}, std::size_t part = 0) const & {
        const float *data = nullptr;
        return detail::result(sxr_image_samples(get(), part, layer.c_str(), detail::to_c(component), &data),
                              [&] { return shape(data, part, view(part).slot_count(component, layer)); });
    }

    /// As samples(), for changing them. A save then generates the layer's preview anew.
    Result<Samples<float>> edit_samples(Component component = {}, Text layer = {}, std::size_t part = 0) & {
        float *data = nullptr;
        return detail::result(sxr_image_edit_samples(get(), part, layer.c_str(), detail::to_c(component), &data),
                              [&] { return shape(data, part, view(part).slot_count(component, layer)); });
    }

    /// Lends a plain channel at full resolution. T is std::uint32_t for a uint channel, and else float.
    template <class T = float> Result<Samples<const T>> channel(Text name, std::size_t part = 0) const & {
        const void *data = nullptr;
        return detail::result(sxr_image_channel(get(), part, name.c_str(), channel_type<T>(), &data),
                              [&] { return shape(static_cast<const T *>(data), part, 1); });
    }

    /// As channel(), for changing it. A preview whose R, G or B is taken this way is saved as it is.
    template <class T = float> Result<Samples<T>> edit_channel(Text name, std::size_t part = 0) & {
        void *data = nullptr;
        return detail::result(sxr_image_edit_channel(get(), part, name.c_str(), channel_type<T>(), &data),
                              [&] { return shape(static_cast<T *>(data), part, 1); });
    }

    // The samples of a temporary would be gone at the end of the statement.
    void samples(Component = {}, Text = {}, std::size_t = 0) const && = delete;
    template <class T = float> void channel(Text, std::size_t = 0) const && = delete;

private:
    template <class Load, class Source>
    static Result<Image> load(Load fetch, Source source, const detail::Link &link, const ReadOptions &options) {
        detail::Call call(options);
        sxr_image *made = nullptr;
        const sxr_status status = fetch(source, call.get(), &made);
        Image image(made);
        return detail::result(call.finish(link.finish(status)), [&] { return std::move(image); });
    }

    template <class T> static constexpr sxr_type channel_type() {
        static_assert(std::is_same_v<T, float> || std::is_same_v<T, std::uint32_t>, "an image holds no other types");
        return detail::to_c(type_of<T>);
    }

    HeaderView view(std::size_t part) const noexcept { return HeaderView(sxr_image_header(get(), part)); }

    template <class T> Samples<T> shape(T *data, std::size_t part, std::size_t slots) const noexcept {
        return {data, view(part).width(), view(part).height(), slots};
    }
};

SXR_END_NAMESPACE

#endif
