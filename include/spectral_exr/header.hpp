// A header of one's own, and how to change it.
#ifndef SPECTRAL_EXR_HEADER_HPP
#define SPECTRAL_EXR_HEADER_HPP

#include "header_view.hpp"

SXR_BEGIN_NAMESPACE

/// Describes a file to be written. It passes for a HeaderView.
class Header : public HeaderView {
public:
    /// A header with no channels yet, for float scan lines under ZIP.
    static Result<Header> create(std::size_t width, std::size_t height) {
        sxr_header *made = nullptr;
        return detail::result(sxr_header_new(width, height, &made), [&] { return Header(made); });
    }

    static Result<Header> copy(HeaderView header) {
        sxr_header *made = nullptr;
        return detail::result(sxr_header_copy(header.get(), &made), [&] { return Header(made); });
    }

    /// Takes over a handle from the C API.
    explicit Header(sxr_header *handle) noexcept : HeaderView(handle), owner_(handle) {}
    Header(Header &&other) noexcept : Header(other.release()) {}
    Header &operator=(Header &&other) noexcept {
        owner_ = Owner(other.release());
        HeaderView::operator=(HeaderView(owner_.get()));
        return *this;
    }

    const sxr_header *get() const noexcept SXR_LIFETIMEBOUND { return owner_.get(); }
    sxr_header *get() noexcept SXR_LIFETIMEBOUND { return owner_.get(); }
    /// Gives up the C handle, which the caller must free.
    [[nodiscard]] sxr_header *release() noexcept {
        HeaderView::operator=(HeaderView(nullptr));
        return owner_.release();
    }

    // A Header owns what these lend. A HeaderView does not, so there the result may outlast the view.
    Result<Span<const double>> wavelengths(Component component = {}, Text layer = {}) const SXR_LIFETIMEBOUND {
        return HeaderView::wavelengths(component, std::move(layer));
    }
    Result<Span<const std::byte>> raw(Text name) const SXR_LIFETIMEBOUND { return HeaderView::raw(std::move(name)); }

    // Size and storage

    /// Moves or resizes the pixels that are stored, as for a crop. The display window stays.
    Result<void> set_data_window(const Window &to) {
        return change(sxr_header_set_data_window, to.x, to.y, to.width, to.height);
    }
    Result<void> set_display_window(const Window &to) {
        return change(sxr_header_set_display_window, to.x, to.y, to.width, to.height);
    }
    Result<void> set_compression(Compression codec) { return change(sxr_header_set_compression, detail::to_c(codec)); }
    Result<void> set_line_order(LineOrder order) { return change(sxr_header_set_line_order, detail::to_c(order)); }
    /// A save generates the levels; for a Writer, see WriteOptions::make_levels.
    Result<void> set_tiles(const Tiles &to) {
        return change(sxr_header_set_tiles, to.width, to.height, detail::to_c(to.levels));
    }
    Result<void> set_scan_lines() { return set_tiles({}); }
    /// Half or float, for every spectral and preview channel, present and to come.
    Result<void> set_sample_type(Type type) { return change(sxr_header_set_sample_type, detail::to_c(type)); }

    // Channels and layers

    /// Adds a plain channel such as "A", or changes the type in the file of any one channel.
    Result<void> set_channel(Text name, Type type = Type::float32) {
        return change(sxr_header_set_channel, name.c_str(), detail::to_c(type));
    }
    Result<void> remove_channel(Text name) { return change(sxr_header_remove_channel, name.c_str()); }

    /// Gives a layer its ascending bands, and adds the layer if it is new. Call it twice for a
    /// layer that both emits and reflects.
    Result<void> set_bands(Kind kind, List<double> centers, Text layer = {}) {
        return change(sxr_header_set_bands, layer.c_str(), detail::to_c(kind), centers.data(), centers.size());
    }
    /// Makes a reflective layer bi-spectral, with a slot for each pair. None removes the re-radiation.
    Result<void> set_pairs(List<Pair> slots, Text layer = {}) {
        return change(sxr_header_set_pairs, layer.c_str(), detail::to_c(slots).data(), slots.size());
    }
    /// As set_pairs, with every pair whose light leaves at a longer wavelength.
    Result<void> set_triangle(Text layer = {}) { return change(sxr_header_set_triangle, layer.c_str()); }
    Result<void> remove_layer(Text layer) { return change(sxr_header_remove_layer, layer.c_str()); }

    Result<void> set_filter(std::size_t band, const Spectrum &response, Component component = {}, Text layer = {}) {
        return change(sxr_header_set_filter, layer.c_str(), detail::to_c(component), band, response.get());
    }
    Result<void> remove_filter(std::size_t band, Component component = {}, Text layer = {}) {
        return change(sxr_header_set_filter, layer.c_str(), detail::to_c(component), band, nullptr);
    }

    /// Gives the channels of other programs' dialects the layout's names, and adds what the layout requires.
    Result<void> conform() { return change(sxr_header_conform); }

    // Attributes. Each setter adds or replaces.

    Result<void> set_string(Text name, Text value) {
        return change(sxr_header_set_string, name.c_str(), value.c_str());
    }
    Result<void> set_strings(Text name, List<std::string> values) {
        return change(sxr_header_set_strings, name.c_str(), detail::to_c(values).data(), values.size());
    }
    Result<void> set_int(Text name, std::int32_t value) { return change(sxr_header_set_int, name.c_str(), value); }
    Result<void> set_float(Text name, float value) { return change(sxr_header_set_float, name.c_str(), value); }
    Result<void> set_double(Text name, double value) { return change(sxr_header_set_double, name.c_str(), value); }
    /// `type` is OpenEXR's name, such as "v3f", "m44f", "box2i" or "chromaticities".
    Result<void> set_numbers(Text name, Text type, List<double> values) {
        return change(sxr_header_set_numbers, name.c_str(), type.c_str(), values.data(), values.size());
    }
    Result<void> set_spectrum(Text name, const Spectrum &curve) {
        return change(sxr_header_set_spectrum, name.c_str(), curve.get());
    }
    /// `bytes` is an array or a container with what the file will hold, little-endian.
    template <class Range> Result<void> set_raw(Text name, Text type, const Range &bytes) {
        return change(sxr_header_set_raw, name.c_str(), type.c_str(), std::data(bytes), detail::byte_size(bytes));
    }
    Result<void> remove_attribute(Text name) { return change(sxr_header_remove_attribute, name.c_str()); }

private:
    using Owner = detail::Owner<sxr_header, sxr_header_free>;

    template <class Setter, class... Arguments> Result<void> change(Setter set, Arguments... arguments) {
        return detail::result(set(get(), arguments...));
    }

    Owner owner_;
};

SXR_END_NAMESPACE

#endif
