// Work on whole files: probing, validating, rewriting and combining.
#ifndef SPECTRAL_EXR_FILES_HPP
#define SPECTRAL_EXR_FILES_HPP

#include "reader.hpp"

SXR_BEGIN_NAMESPACE

/// What convert() changes. The default is nothing.
struct ConvertOptions {
    WriteOptions write = {};
    LineOrder line_order = LineOrder::automatic;
    Size tiles = {};         ///< Stores the pixels in tiles of this size. Levels stay.
    bool scan_lines = false; ///< Stores tiled parts as scan lines.
    bool conform = false;    ///< Applies Header::conform to each part.
    /// Resamples every layer onto these bands.
    std::vector<double> wavelengths = {};
    /// Converts polarized parts to this handedness.
    std::optional<Handedness> handedness = {};
    /// Generates these levels; Levels::one drops the smaller ones. Scan lines that get levels become 64 x 64 tiles.
    std::optional<Levels> levels = {};
    bool drop_polarization = false; ///< Leaves out S1, S2 and S3.
    bool drop_reradiation = false;  ///< Leaves out the re-radiation pairs.
    /// Keeps only this layer or view, with the plain channels of its part.
    std::optional<std::string> keep_layer = {};
    /// Keeps only these pixels, which count from the corner of the data window and become the new one.
    Window crop = {};
    Size resize = {}; ///< Then shrinks the image to this size, by area-weighted means.
};

namespace detail {

template <class Convert, class Target>
Result<void> convert(Convert rewrite, const Reader &reader, Target target, const Link &link,
                     const ConvertOptions &options) {
    Call call(options.write);
    sxr_convert_options c = SXR_INIT(sxr_convert_options);
    c.flags = flag(options.scan_lines, SXR_CONVERT_SCAN_LINES) | flag(options.conform, SXR_CONVERT_CONFORM) |
              flag(options.handedness == Handedness::left, SXR_CONVERT_LEFT_HANDED) |
              flag(options.handedness == Handedness::right, SXR_CONVERT_RIGHT_HANDED);
    c.line_order = to_c(options.line_order);
    c.write = call.get();
    c.tile_width = options.tiles.width;
    c.tile_height = options.tiles.height;
    c.wavelengths = options.wavelengths.empty() ? nullptr : options.wavelengths.data();
    c.wavelength_count = options.wavelengths.size();
    c.levels = options.levels ? to_c(*options.levels) : SXR_DEFAULT;
    c.drop = flag(options.drop_polarization, SXR_DROP_POLARIZATION) |
             flag(options.drop_reradiation, SXR_DROP_RERADIATION);
    c.keep_layer = options.keep_layer ? options.keep_layer->c_str() : nullptr;
    c.crop_x = static_cast<std::size_t>(options.crop.x);
    c.crop_y = static_cast<std::size_t>(options.crop.y);
    c.crop_width = options.crop.width;
    c.crop_height = options.crop.height;
    c.resize_width = options.resize.width;
    c.resize_height = options.resize.height;
    return result(call.finish(link.finish(reader.link().finish(rewrite(reader.get(), target, &c)))));
}

template <class Validate, class Source>
Result<void> validate(Validate check, Source source, const Link &link, const ReadOptions &options) {
    Call call(options);
    return result(call.finish(link.finish(check(source, call.get()))));
}

/// Gives the result of `write(handles, options)`, which makes a C call that reads all of `readers`.
template <class Write> Result<void> combine(List<Reader> readers, const WriteOptions &options, Write write) {
    std::vector<const sxr_reader *> handles;
    for (const Reader &reader : readers) {
        handles.push_back(reader.get());
    }
    Call call(options);
    sxr_status status = write(handles.data(), call.get());
    for (const Reader &reader : readers) {
        status = reader.link().finish(status);
    }
    return result(call.finish(status));
}

} // namespace detail

/// Says from its header alone whether a file is a spectral image. Reader::open tells why not.
inline bool is_spectral(Path path) noexcept { return sxr_probe(path.c_str()) == SXR_OK; }

/// Rewrites a file a strip at a time, and keeps all that no option changes. `path` is replaced
/// atomically, and may be the file that `reader` has open.
inline Result<void> convert(const Reader &reader, Path path, const ConvertOptions &options = {}) {
    return detail::convert(sxr_convert, reader, path.c_str(), {}, options);
}

inline Result<void> convert(const Reader &reader, Stream &stream, const ConvertOptions &options = {}) {
    return detail::convert(sxr_convert_stream, reader, stream.get(), stream.link(), options);
}

/// Writes the weighted mean of renders of one frame. Without `weights`, each counts by its attribute samplesPerPixel.
inline Result<void> average(List<Reader> readers, Path path, List<double> weights = {},
                            const WriteOptions &options = {}) {
    if (weights.size() != 0 && weights.size() != readers.size()) {
        return detail::miscounted<void>("weights", weights.size(), readers.size());
    }
    return detail::combine(readers, options, [&](const sxr_reader *const *handles, const sxr_write_options *c) {
        return sxr_average(handles, weights.size() != 0 ? weights.data() : nullptr, readers.size(), path.c_str(), c);
    });
}

/// Joins crops of one frame by their data windows. A gap warns, and an overlap that disagrees fails.
inline Result<void> assemble(List<Reader> readers, Path path, const WriteOptions &options = {}) {
    return detail::combine(readers, options, [&](const sxr_reader *const *handles, const sxr_write_options *c) {
        return sxr_assemble(handles, readers.size(), path.c_str(), c);
    });
}

/// Checks a file, and fails with Status::layout if it breaks a rule. The report in the options gets
/// a violation for each broken rule, and a note for each oddity of the samples.
inline Result<void> validate(Path path, const ReadOptions &options = {}) {
    return detail::validate(sxr_validate, path.c_str(), {}, options);
}

inline Result<void> validate(const Stream &stream, const ReadOptions &options = {}) {
    return detail::validate(sxr_validate_stream, stream.get(), stream.link(), options);
}

SXR_END_NAMESPACE

#endif
