// What can be asked of a header, whoever owns it.
#ifndef SPECTRAL_EXR_HEADER_VIEW_HPP
#define SPECTRAL_EXR_HEADER_VIEW_HPP

#include "spectrum.hpp"

SXR_BEGIN_NAMESPACE

/// Everything about one part of a file but its pixels. It borrows from a Header, a Reader or an Image.
class HeaderView {
public:
    struct Channel {
        std::string name;
        Type type;
        bool is_spectral;
    };

    struct Attribute {
        std::string name;
        std::string type; ///< OpenEXR's name for it.
    };

    explicit HeaderView(const sxr_header *header) noexcept : header_(header) {}
    const sxr_header *get() const noexcept { return header_; }

    // Size and storage

    std::size_t width() const noexcept { return sxr_header_width(header_); }
    std::size_t height() const noexcept { return sxr_header_height(header_); }
    /// The pixels that are stored.
    Window data_window() const noexcept { return window(sxr_header_data_window); }
    /// The whole frame, of which the data window may be a crop.
    Window display_window() const noexcept { return window(sxr_header_display_window); }
    Compression compression() const noexcept { return static_cast<Compression>(sxr_header_compression(header_)); }
    /// The error bound of the spectra if the header is that of a compact file, and else 0.
    double compact_bound() const noexcept { return sxr_header_compact_bound(header_); }
    LineOrder line_order() const noexcept { return static_cast<LineOrder>(sxr_header_line_order(header_)); }

    /// Nothing for scan lines.
    std::optional<Tiles> tiles() const noexcept {
        Size size;
        sxr_levels levels = 0;
        sxr_header_tiles(header_, &size.width, &size.height, &levels);
        if (size.width == 0) {
            return std::nullopt;
        }
        return Tiles{size.width, size.height, static_cast<Levels>(levels)};
    }

    /// Nothing past the last level.
    std::optional<Size> level_size(std::uint32_t level_x, std::uint32_t level_y) const noexcept {
        Size size;
        if (sxr_header_level_size(header_, level_x, level_y, &size.width, &size.height) != SXR_OK) {
            return std::nullopt;
        }
        return size;
    }

    // Channels and layers

    /// Every channel, spectral and plain.
    std::vector<Channel> channels() const {
        std::vector<Channel> all;
        for (std::size_t index = 0, count = sxr_header_channel_count(header_); index < count; ++index) {
            all.push_back(*channel(sxr_header_channel_name(header_, index)));
        }
        return all;
    }

    std::optional<Channel> channel(Text name) const {
        const sxr_type type = sxr_header_channel_type(header_, name.c_str());
        if (type == 0) {
            return std::nullopt;
        }
        return Channel{name.c_str(), static_cast<Type>(type),
                       sxr_header_channel_is_spectral(header_, name.c_str()) != 0};
    }

    /// The names of the spectral layers. The first is the one that {} stands for.
    std::vector<std::string> layers() const {
        std::vector<std::string> names;
        for (std::size_t index = 0, count = sxr_header_layer_count(header_); index < count; ++index) {
            names.emplace_back(sxr_header_layer_name(header_, index));
        }
        return names;
    }

    /// How many bands or pairs a layer has of a component; 0 if it lacks the component.
    std::size_t slot_count(Component component = {}, Text layer = {}) const noexcept {
        return sxr_header_slot_count(header_, layer.c_str(), detail::to_c(component));
    }

    bool has(Component component, Text layer = {}) const noexcept {
        return slot_count(component, std::move(layer)) != 0;
    }

    /// Lends the ascending band centers, in nanometres.
    Result<Span<const double>> wavelengths(Component component = {}, Text layer = {}) const {
        const double *values = nullptr;
        std::size_t count = 0;
        return detail::result(sxr_header_wavelengths(header_, layer.c_str(), detail::to_c(component), &values, &count),
                              [&] { return Span<const double>(values, count); });
    }

    /// The slots of Component::reradiation; none if the layer is not bi-spectral.
    Result<std::vector<Pair>> pairs(Text layer = {}) const {
        const double *values = nullptr;
        std::size_t count = 0;
        return detail::result(sxr_header_pairs(header_, layer.c_str(), &values, &count), [&] {
            std::vector<Pair> all;
            for (std::size_t index = 0; index < count; ++index) {
                all.push_back({values[2 * index], values[2 * index + 1]});
            }
            return all;
        });
    }

    /// The default gate of a band: halfway to its neighbors.
    Result<Gate> gate(std::size_t band, Component component = {}, Text layer = {}) const {
        Gate found;
        return detail::result(
            sxr_header_gate(header_, layer.c_str(), detail::to_c(component), band, &found.lower, &found.upper),
            [&] { return found; });
    }

    /// The filter through which a band was captured; nothing if it has its default gate.
    Result<std::optional<Spectrum>> filter(std::size_t band, Component component = {}, Text layer = {}) const {
        sxr_spectrum *made = nullptr;
        sxr_status status = sxr_header_filter(header_, layer.c_str(), detail::to_c(component), band, &made);
        if (status == SXR_ERROR_NOT_FOUND) {
            // A band that does not exist stays an error.
            status = sxr_header_gate(header_, layer.c_str(), detail::to_c(component), band, nullptr, nullptr);
        }
        return detail::result(status, [&] { return made ? std::optional<Spectrum>(Spectrum(made)) : std::nullopt; });
    }

    // Attributes. A getter fails with Status::not_found, or with Status::argument for another type.

    /// Every attribute, apart from those that describe the file's structure.
    std::vector<Attribute> attributes() const {
        std::vector<Attribute> all;
        for (std::size_t index = 0, count = sxr_header_attribute_count(header_); index < count; ++index) {
            const char *name = sxr_header_attribute_name(header_, index);
            all.push_back({name, sxr_header_attribute_type(header_, name)});
        }
        return all;
    }

    bool has_attribute(Text name) const noexcept { return sxr_header_attribute_type(header_, name.c_str()) != nullptr; }

    Result<std::string> string(Text name) const {
        const char *value = nullptr;
        return detail::result(sxr_header_string(header_, name.c_str(), &value), [&] { return std::string(value); });
    }

    Result<std::vector<std::string>> strings(Text name) const {
        return list<std::string>(sxr_header_strings, name.c_str());
    }

    /// An int, float or double attribute.
    Result<double> number(Text name) const {
        double value = 0;
        return detail::result(sxr_header_number(header_, name.c_str(), &value), [&] { return value; });
    }

    /// The numbers of an attribute of any numeric type, such as a matrix row by row.
    Result<std::vector<double>> numbers(Text name) const { return list<double>(sxr_header_numbers, name.c_str()); }

    Result<Spectrum> spectrum(Text name) const {
        sxr_spectrum *made = nullptr;
        return detail::result(sxr_header_spectrum(header_, name.c_str(), &made), [&] { return Spectrum(made); });
    }

    /// Lends the bytes of an attribute of any type.
    Result<Span<const std::byte>> raw(Text name) const {
        const void *bytes = nullptr;
        std::size_t size = 0;
        return detail::result(sxr_header_raw(header_, name.c_str(), &bytes, &size),
                              [&] { return Span<const std::byte>(static_cast<const std::byte *>(bytes), size); });
    }

private:
    Window window(decltype(sxr_header_data_window) *ask) const noexcept {
        Window found;
        ask(header_, &found.x, &found.y, &found.width, &found.height);
        return found;
    }

    template <class T, class Item>
    Result<std::vector<T>> list(sxr_status (*ask)(const sxr_header *, const char *, Item *, size_t, size_t *),
                                const char *name) const {
        std::size_t count = 0;
        sxr_status status = ask(header_, name, nullptr, 0, &count);
        std::vector<Item> items(count);
        if (status == SXR_OK) {
            status = ask(header_, name, items.data(), items.size(), nullptr);
        }
        return detail::result(status, [&] { return std::vector<T>(items.begin(), items.end()); });
    }

    const sxr_header *header_;
};

SXR_END_NAMESPACE

#endif
