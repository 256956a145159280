// The constants and small values of the API. spectral_exr.h explains each constant.
#ifndef SPECTRAL_EXR_TYPES_HPP
#define SPECTRAL_EXR_TYPES_HPP

#include "result.hpp"
#include "views.hpp"

#include <cstdint>
#include <vector>

namespace sxr {

/// What a set of bands describes.
enum class Kind : sxr_kind {
    emissive = SXR_EMISSIVE,
    polarized = SXR_POLARIZED,
    reflective = SXR_REFLECTIVE,
};

/// One array of samples per pixel. `automatic` is S0 if the layer has it, and else T.
enum class Component : sxr_component {
    automatic = SXR_DEFAULT,
    s0 = SXR_S0,
    s1 = SXR_S1,
    s2 = SXR_S2,
    s3 = SXR_S3,
    t = SXR_T,
    reradiation = SXR_RERADIATION,
    reradiation_triangle = SXR_RERADIATION_TRIANGLE,
    reradiation_dense = SXR_RERADIATION_DENSE,
    channels = SXR_CHANNELS, ///< The plain channels of a texture.
};

/// The type of a sample. `float64` is for memory only.
enum class Type : sxr_type {
    automatic = SXR_DEFAULT,
    half = SXR_HALF,
    float32 = SXR_FLOAT,
    float64 = SXR_DOUBLE,
    uint32 = SXR_UINT,
};

/// The sense of circular polarization that has a positive S3.
enum class Handedness : sxr_handedness {
    right = SXR_RIGHT_HANDED,
    left = SXR_LEFT_HANDED,
};

/// A codec.
enum class Compression : sxr_compression {
    automatic = SXR_DEFAULT,
    none = SXR_COMPRESSION_NONE,
    rle = SXR_COMPRESSION_RLE,
    zips = SXR_COMPRESSION_ZIPS,
    zip = SXR_COMPRESSION_ZIP,
    piz = SXR_COMPRESSION_PIZ,
    pxr24 = SXR_COMPRESSION_PXR24,
    b44 = SXR_COMPRESSION_B44,
    b44a = SXR_COMPRESSION_B44A,
    dwaa = SXR_COMPRESSION_DWAA,
    dwab = SXR_COMPRESSION_DWAB,
    zstd = SXR_COMPRESSION_ZSTD,
    htj2k256 = SXR_COMPRESSION_HTJ2K256,
    htj2k32 = SXR_COMPRESSION_HTJ2K32,
    lj2k = SXR_COMPRESSION_LJ2K,
};

/// The order of the chunks in a file.
enum class LineOrder : sxr_line_order {
    automatic = SXR_DEFAULT,
    increasing = SXR_LINE_ORDER_INCREASING,
    decreasing = SXR_LINE_ORDER_DECREASING,
    random = SXR_LINE_ORDER_RANDOM,
};

/// The resolutions of a tiled part.
enum class Levels : sxr_levels {
    one = SXR_LEVELS_ONE,
    mip = SXR_LEVELS_MIP,
    rip = SXR_LEVELS_RIP,
    mip_round_up = SXR_LEVELS_MIP_ROUND_UP,
    rip_round_up = SXR_LEVELS_RIP_ROUND_UP,
};

/// Where each layer's RGB preview comes from. `automatic` takes yours if you give one.
enum class Preview : sxr_preview {
    automatic = SXR_PREVIEW_AUTO,
    generate = SXR_PREVIEW_GENERATE,
    none = SXR_PREVIEW_NONE,
};

/// How hard a codec works.
enum class Effort : sxr_effort {
    fastest = SXR_EFFORT_FASTEST,
    balanced = SXR_EFFORT_BALANCED,
    smallest = SXR_EFFORT_SMALLEST,
};

/// How much an entry of a report matters, in rising order.
enum class Severity : sxr_severity {
    note = SXR_NOTE,
    warning = SXR_WARNING,
    violation = SXR_VIOLATION,
};

/// The names of the layout's attributes.
namespace attribute {
inline constexpr const char *units = SXR_ATTRIBUTE_UNITS;
inline constexpr const char *handedness = SXR_ATTRIBUTE_HANDEDNESS;
inline constexpr const char *version = SXR_ATTRIBUTE_VERSION;
inline constexpr const char *lens = SXR_ATTRIBUTE_LENS;
inline constexpr const char *camera = SXR_ATTRIBUTE_CAMERA;
inline constexpr const char *illuminant = SXR_ATTRIBUTE_ILLUMINANT;
inline constexpr const char *x = SXR_ATTRIBUTE_X;
inline constexpr const char *y = SXR_ATTRIBUTE_Y;
inline constexpr const char *z = SXR_ATTRIBUTE_Z;
inline constexpr const char *ev = SXR_ATTRIBUTE_EV;
} // namespace attribute

struct Size {
    std::size_t width = 0, height = 0;
};

/// A rectangle in OpenEXR's pixel space.
struct Window {
    std::int32_t x = 0, y = 0;
    std::size_t width = 0, height = 0;
};

/// A rectangle of one level of one part, from the corner of its data window. A width or height of
/// zero reaches the edge, so {} is all of part 0 at full resolution.
struct Region {
    std::size_t x = 0, y = 0, width = 0, height = 0;
    std::size_t part = 0;
    std::uint32_t level_x = 0, level_y = 0;
};

struct Tiles {
    std::size_t width = 0, height = 0;
    Levels levels = Levels::one;
};

/// A run of rows.
struct Rows {
    std::size_t first = 0, count = 0;
};

/// The edges of a band, in nanometres.
struct Gate {
    double lower = 0, upper = 0;
};

/// The wavelengths at which re-radiated light arrives and leaves, in nanometres.
struct Pair {
    double incoming = 0, outgoing = 0;
};

} // namespace sxr

SXR_BEGIN_NAMESPACE
namespace detail {

template <class Enum, class = std::enable_if_t<std::is_enum_v<Enum>>> constexpr std::int32_t to_c(Enum value) {
    return static_cast<std::int32_t>(value);
}

inline sxr_region to_c(const Region &region) {
    sxr_region c = SXR_INIT(sxr_region);
    c.x = region.x;
    c.y = region.y;
    c.width = region.width;
    c.height = region.height;
    c.part = region.part;
    c.level_x = region.level_x;
    c.level_y = region.level_y;
    return c;
}

inline std::vector<double> to_c(Span<const Pair> pairs) {
    std::vector<double> flat;
    for (const Pair &pair : pairs) {
        flat.insert(flat.end(), {pair.incoming, pair.outgoing});
    }
    return flat;
}

inline std::vector<const char *> to_c(Span<const std::string> texts) {
    std::vector<const char *> pointers;
    for (const std::string &text : texts) {
        pointers.push_back(text.c_str());
    }
    return pointers;
}

/// The bytes of an array or a contiguous container.
template <class Range> std::size_t byte_size(const Range &range) {
    static_assert(std::is_trivially_copyable_v<std::remove_reference_t<decltype(*std::data(range))>>,
                  "the elements must be plain data, not containers");
    return std::size(range) * sizeof *std::data(range);
}

} // namespace detail
SXR_END_NAMESPACE

#endif
