/* spectral-exr: spectral, polarized and bi-spectral images in OpenEXR files.
 * SPDX-License-Identifier: BSD-3-Clause
 * Generated from src/ffi by scripts/update-header; edit the source, not this file.
 *
 * Where to start
 *   sxr_save_spectra   saves a float film[y][x][band] in one call.
 *   sxr_save           saves any header from strided buffers.
 *   sxr_image_load     loads a whole file; sxr_image_samples gives its floats.
 *   sxr_reader_open    reads regions and chosen channels into your memory.
 *   sxr_writer_open    writes rows or tiles as they are rendered.
 *   sxr_texture_load   loads a layer for look-ups while shading.
 *   sxr_texture_open   does the same through a cache, tile by tile.
 *   Then sxr_texture_filter looks up spectra, and sxr_environment_new makes a texture a light.
 *   sxr_texture_from_rgb makes a texture of RGB pixels.
 *
 * Errors
 *   A call that can fail returns an sxr_status: SXR_OK, or an error that sxr_last_error()
 *   explains. Any call gives SXR_ERROR_ARGUMENT for a NULL it needs or an unknown constant, and
 *   may give SXR_ERROR_MEMORY; each function names its other errors. A failed call changes no
 *   handle and no file, and sets the handle or pointer that it would have returned to NULL.
 *   A function that returns a plain value returns 0 or NULL for bad arguments.
 *   Warnings go to the sxr_report in the options, if there is one.
 *   The library never prints, exits or unwinds into its host, and reads no locale.
 *
 * Ownership
 *   A handle that you get through a pointer to a pointer is yours: pass it to its _free function,
 *   which accepts NULL. A const pointer that you get from a handle is borrowed, and lasts until
 *   that handle is changed or freed. Arguments are copied or are used only during the call, unless
 *   a function says otherwise.
 *
 * Threads
 *   Any number of threads may use one handle at once through const pointers. A non-const pointer
 *   needs the handle to itself, except for sxr_writer_write, an sxr_report and an sxr_stream.
 *   Threads that a call starts have ended when it returns.
 *
 * Structs
 *   Begin each with SXR_INIT(type). Zero is the default of every field, and NULL for a whole struct
 *   is every default. Structs grow at their end in later versions, so never embed one or put it in
 *   an array. Callbacks must return normally: no exception or longjmp may leave one.
 *
 * Names and numbers
 *   Text is UTF-8. A path is UTF-8 on Windows, and bytes elsewhere. Wavelengths are nanometres.
 *   Pixels count from the top-left corner of the data window.
 *   A `layer` is a prefix such as "right" or "beauty.diffuse", or the name of a view. "" is the
 *   main layer, which has no prefix; NULL is the main layer if there is one, and else the first.
 *   A slot is one of a pixel's samples in one buffer: a band, a re-radiation pair or a plain channel.
 */

#ifndef SPECTRAL_EXR_H
#define SPECTRAL_EXR_H

#include <stddef.h>
#include <stdint.h>

/** The version of this header. sxr_version() gives that of the library. */
#define SXR_VERSION_MAJOR 1
#define SXR_VERSION_MINOR 1
#define SXR_VERSION_PATCH 0
/** The number in the shared library's name. */
#define SXR_ABI_VERSION 1

/** Marks the library's functions. Nothing is needed to link either library; define SXR_DLL on
 *  Windows to call the DLL without a stub. */
#ifndef SXR_API
#if defined(_WIN32) && defined(SXR_DLL)
#define SXR_API __declspec(dllimport)
#else
#define SXR_API
#endif
#endif

/** Tells GCC that describing memory does not read it, so that it may be uninitialized. */
#if defined(__GNUC__) && __GNUC__ >= 11 && !defined(__clang__)
#define SXR_DATA_UNREAD __attribute__((access(none, 3)))
#else
#define SXR_DATA_UNREAD
#endif

/** Initializes a struct with its size and every default: `sxr_buffer b = SXR_INIT(sxr_buffer);` */
#ifdef __cplusplus
#define SXR_INIT(type) ([]() -> type { type sxr_ = type(); sxr_.struct_size = sizeof sxr_; return sxr_; }())
#else
#define SXR_INIT(type) {.struct_size = sizeof(type)}
#endif

/** String attribute: "W", "W.m^-2", "W.sr^-1" or "W.m^-2.sr^-1". Samples are per nanometre in any case. */
#define SXR_ATTRIBUTE_UNITS "emissiveUnits"
/** String attribute: "left" or "right". */
#define SXR_ATTRIBUTE_HANDEDNESS "polarisationHandedness"
/** String attribute: "1.0". */
#define SXR_ATTRIBUTE_VERSION "spectralLayoutVersion"
/** Spectrum attribute: the transmission of the lens. */
#define SXR_ATTRIBUTE_LENS "lensTransmission"
/** Spectrum attribute: the sensitivity of the camera. */
#define SXR_ATTRIBUTE_CAMERA "cameraResponse"
/** Spectrum attribute: the light on reflective layers in the preview. Default: D65. */
#define SXR_ATTRIBUTE_ILLUMINANT "illuminant"
/** Spectrum attributes: the matching functions of the preview. Default: CIE 1931. */
#define SXR_ATTRIBUTE_X "X"
#define SXR_ATTRIBUTE_Y "Y"
#define SXR_ATTRIBUTE_Z "Z"
/** Float attribute: the preview is scaled by two to this power. */
#define SXR_ATTRIBUTE_EV "EV"

/**
 * The default of any of the enums below.
 */
#define SXR_DEFAULT 0

/**
 * Read flag: clamps a value that does not fit the type in memory, and counts it in the report.
 * The default is SXR_ERROR_OVERFLOW.
 */
#define SXR_READ_CLAMP 1

/**
 * Read flag, at opening: any departure from the layout is SXR_ERROR_LAYOUT, not a report entry.
 */
#define SXR_READ_STRICT 2

/**
 * Read flag, at opening: accepts a file with no spectra.
 */
#define SXR_READ_ALLOW_PLAIN 4

/**
 * Read flag, at opening: accepts a file that is cut short. Its missing pixels read as zero, and
 * sxr_reader_whole_rows says which rows are whole.
 */
#define SXR_READ_ALLOW_INCOMPLETE 8

/**
 * Read flag, at opening: reads the headers and no more. The reader then gives no pixels.
 */
#define SXR_READ_HEADER_ONLY 16

/**
 * Write flag: clamps a finite value that does not fit the type in the file, such as 70000 in half,
 * and counts it in the report. The default is SXR_ERROR_OVERFLOW.
 */
#define SXR_WRITE_CLAMP 256

/**
 * Write flag: writes only the re-radiation pairs that were set. The default adds the rest of the
 * upper triangle as zeros, which the paper's own reader needs.
 */
#define SXR_WRITE_SPARSE 512

/**
 * Write flag: waits for the file to reach the disk before it replaces its target.
 */
#define SXR_WRITE_SYNC 1024

/**
 * Write flag: generates the mip or rip levels of each part whose header has them, from its full
 * resolution; sxr_save_spectra gives its image mip levels. Each pixel is the mean over the area that
 * it covers, by solid angle if the attribute envmap says latitude-longitude; a uint channel takes
 * the nearest sample. sxr_save and the save of a new image do this without the flag.
 */
#define SXR_WRITE_MAKE_LEVELS 2048

/**
 * Write flag: writes the spectra of a compact file in the plain layout. The default keeps them
 * compact for as long as they are unchanged.
 */
#define SXR_WRITE_EXPAND 4096

/**
 * Color flag: takes a spectrum as linear from its first band center to its last, not as constant
 * over each band's gate.
 */
#define SXR_COLOR_LINEAR 1048576

/**
 * Color flag: leaves reflected light as it is. The default scales it so that T = 1 gives Y = 1.
 */
#define SXR_COLOR_UNNORMALIZED 2097152

/**
 * Color flag: sets negative components to zero.
 */
#define SXR_COLOR_CLAMP_NEGATIVE 4194304

/**
 * Stream flag: `read` may be called by several threads at once, as pread may.
 */
#define SXR_STREAM_CONCURRENT 65536

/**
 * Convert flag: stores tiled parts as scan lines.
 */
#define SXR_CONVERT_SCAN_LINES 131072

/**
 * Convert flag: applies sxr_header_conform to each part.
 */
#define SXR_CONVERT_CONFORM 262144

/**
 * Convert flag: makes polarized parts left-handed, as sxr_image_convert_handedness does.
 */
#define SXR_CONVERT_LEFT_HANDED 268435456

/**
 * Convert flag: makes them right-handed.
 */
#define SXR_CONVERT_RIGHT_HANDED 536870912

/**
 * Drop flag: leaves out S1, S2 and S3.
 */
#define SXR_DROP_POLARIZATION 1

/**
 * Drop flag: leaves out the re-radiation pairs. T stays.
 */
#define SXR_DROP_RERADIATION 2

/**
 * Flag of sxr_color_options: looks through a linear polarizer at its `polarizer_angle`.
 */
#define SXR_COLOR_POLARIZER 8388608

/**
 * Texture flag: takes the nearest texel. The default is bilinear.
 */
#define SXR_TEXTURE_NEAREST 16777216

/**
 * Texture flag: spectra are linear between band centers, and flat from the end centers to the edges
 * of their gates. The default is constant over each gate; an edge belongs to the band above it.
 */
#define SXR_TEXTURE_LINEAR_BANDS 33554432

/**
 * Texture flag: beyond the gates, a spectrum has the value of its nearest band. The default is zero.
 */
#define SXR_TEXTURE_EXTEND_BANDS 67108864

/**
 * Texture flag: v = 0 is the bottom of the image.
 */
#define SXR_TEXTURE_BOTTOM_UP 134217728

/**
 * Texture flag: makes mip levels in memory if the source has none. The levels of a file are loaded in any case.
 */
#define SXR_TEXTURE_MAKE_LEVELS 268435456

/**
 * Texture flag: the attribute wrapmodes, which maketx and exrmaketiled write, overrides `wrap_u` and `wrap_v`.
 */
#define SXR_TEXTURE_FILE_WRAP 536870912

/**
 * Holds the tiles of any number of textures, for any number of threads, within a budget. A tile is one chunk of a
 * file. It is decoded when a look-up first touches it, and evicted when memory is short and it has not been used lately.
 */
typedef struct sxr_cache sxr_cache;

/**
 * An emissive texture as a light that is infinitely far away. It never changes.
 *
 * A `direction` is x, y and z in the map's own space, and points from the scene towards the light. It need not have
 * length 1. One that is zero or not finite has no radiance and no density. Results must not overlap inputs.
 *
 * Over a resident texture, no call below sxr_environment_free takes a lock or allocates when it succeeds. Over a cached
 * one, radiance, Stokes vectors and wavelengths read tiles, and can fail as its look-ups do.
 */
typedef struct sxr_environment sxr_environment;

/**
 * Everything about one part of a file but its pixels: size, storage, layers, channels, attributes.
 */
typedef struct sxr_header sxr_header;

/**
 * Every part, level, channel and attribute of a file, in memory. Loading and saving keeps all of
 * it, even parts that cannot be decoded.
 */
typedef struct sxr_image sxr_image;

/**
 * An open file, from which any number of threads may read at once.
 */
typedef struct sxr_reader sxr_reader;

/**
 * Collects the warnings and counts of the calls that have it in their options, on any thread.
 */
typedef struct sxr_report sxr_report;

/**
 * A curve over wavelength that is linear between its points and zero outside them. It never changes.
 */
typedef struct sxr_spectrum sxr_spectrum;

/**
 * Memory or callbacks that stand in for a file. It may be freed while a reader or writer uses it.
 */
typedef struct sxr_stream sxr_stream;

/**
 * One layer, laid out for shading. It never changes.
 *
 * (u, v) runs from (0, 0) at the top-left corner to (1, 1) at the bottom-right one, so the center of
 * column x is at u = (x + 0.5) / width. A NaN coordinate counts as 0, and a NaN wavelength gives 0.
 * The results of a look-up must not overlap its inputs.
 *
 * Unless it is from sxr_texture_open, a texture is resident: it depends on nothing that it was made from,
 * and a look-up that succeeds takes no lock and allocates nothing.
 */
typedef struct sxr_texture sxr_texture;

/**
 * A file being written in pieces: one larger than memory, or with several parts or levels.
 */
typedef struct sxr_writer sxr_writer;

/**
 * SXR_OK, or one of the SXR_ERROR_ codes. Later versions may add codes.
 */
typedef int32_t sxr_status;

/**
 * How much an entry of a report matters: SXR_NOTE, SXR_WARNING or SXR_VIOLATION, in rising order.
 */
typedef int32_t sxr_severity;

/**
 * One array of samples per pixel: SXR_S0 and the following. The default is S0 if the layer has
 * it, and else T.
 */
typedef int32_t sxr_component;

/**
 * The type of a sample: SXR_HALF, SXR_FLOAT (the default), SXR_DOUBLE or SXR_UINT.
 */
typedef int32_t sxr_type;

/**
 * Describes samples in your memory; nothing is copied. Slot `s` of pixel (x, y) of the region is at
 *
 *   (char *)base + origin + x * x_stride + y * y_stride + s * slot_stride
 *
 * Strides may be negative and samples unaligned. Every address is checked against `size`.
 * Buffers may interleave in one allocation, but no two may be read into the same bytes.
 * sxr_buffer_interleaved and sxr_buffer_planar fill in the two common cases.
 */
typedef struct sxr_buffer {
    /**
     * Set by SXR_INIT.
     */
    size_t struct_size;
    /**
     * What the slots hold.
     */
    sxr_component component;
    /**
     * The type in memory, which need not be the type in the file.
     */
    sxr_type sample_type;
    /**
     * The start of the memory. Writing a file only reads it.
     */
    void *base;
    /**
     * The bytes of memory from `base` on.
     */
    size_t size;
    /**
     * The bytes from `base` to slot 0 of the region's top-left pixel.
     */
    size_t origin;
    /**
     * Bytes to the next column. Default: all the slots.
     */
    ptrdiff_t x_stride;
    /**
     * Bytes to the next row. Default: all the columns of the region.
     */
    ptrdiff_t y_stride;
    /**
     * Bytes to the next slot. Default: one sample.
     */
    ptrdiff_t slot_stride;
    /**
     * The slots of one pixel, and the length of `indices`, `pairs` or `channels`.
     * Default: as many as the header has of the component.
     */
    size_t slot_count;
    /**
     * The layer of the component.
     */
    const char *layer;
    /**
     * For each slot, the index of its band or pair in the header. Default: all, in order.
     */
    const size_t *indices;
    /**
     * With SXR_RERADIATION: for each slot, its incoming and its outgoing wavelength. Equal ones
     * mean T. A pair that the header lacks reads as zero, and must be zero to be written.
     */
    const double *pairs;
    /**
     * With SXR_CHANNELS: for each slot, the full name of its channel, such as "A" or "right.R".
     */
    const char *const *channels;
    /**
     * For writing: divides each sample by a weight; a weight of zero gives zero. Only the memory,
     * type and strides of this buffer count, and its `slot_count`: 1 (the default) for a weight
     * per pixel, or that of the samples for a weight per slot.
     */
    const struct sxr_buffer *weights;
    /**
     * For writing: samples to add to these, such as a film's splats, with the same slots. Only its
     * memory, type, strides, `weights` and `scale` count. What is written is
     *
     *   scale * sample / weight + addend->scale * addend's sample / addend's weight
     */
    const struct sxr_buffer *addend;
    /**
     * For writing: a factor for each sample. Default: 1, so leave out an addend whose scale is zero.
     */
    double scale;
} sxr_buffer;

/**
 * What a set of bands describes: SXR_EMISSIVE (the default), SXR_POLARIZED or SXR_REFLECTIVE.
 */
typedef int32_t sxr_kind;

/**
 * Is told the fraction of a call that is done, from 0 to 1, on the thread that made the call.
 * It returns 0 to go on, and anything else to end the call with SXR_ERROR_CANCELLED.
 */
typedef int32_t (*sxr_progress_fn)(void *user, double fraction);

/**
 * A codec: one of SXR_COMPRESSION_. The default is ZIP.
 */
typedef int32_t sxr_compression;

/**
 * Where each layer's RGB preview comes from: one of SXR_PREVIEW_. The default is auto.
 */
typedef int32_t sxr_preview;

/**
 * How hard a codec works: one of SXR_EFFORT_. The default is balanced.
 */
typedef int32_t sxr_effort;

/**
 * Options for writing a file.
 */
typedef struct sxr_write_options {
    /**
     * Set by SXR_INIT.
     */
    size_t struct_size;
    /**
     * SXR_WRITE_ flags, and SXR_COLOR_ flags for a generated preview.
     */
    uint32_t flags;
    /**
     * Threads to use, the caller's included; 1 starts none. Default: every available core.
     * The file has the same bytes at any count.
     */
    uint32_t threads;
    /**
     * Gets warnings and counts.
     */
    struct sxr_report *report;
    /**
     * May cancel the call.
     */
    sxr_progress_fn progress;
    /**
     * Is passed to `progress`.
     */
    void *progress_user;
    /**
     * The codec of every part. Default: as its header says.
     */
    sxr_compression compression;
    /**
     * SXR_HALF or SXR_FLOAT for all spectra and previews. Default: as their header says.
     */
    sxr_type sample_type;
    /**
     * Where the RGB preview comes from.
     */
    sxr_preview preview;
    /**
     * How hard the codec works.
     */
    sxr_effort effort;
    /**
     * Rounds spectra and generated previews to this many mantissa bits, from 1 to 23, so that
     * they compress better. Default: exact.
     */
    size_t mantissa_bits;
    /**
     * Stores compact spectra with this error bound, from 0.001 to 0.5: in every pixel, the error is
     * at most that share of the spectrum, both as Euclidean lengths. Other programs see only the
     * preview. The spectra must be finite and the codec lossless, and a streaming writer gives
     * SXR_ERROR_UNSUPPORTED. Default: plain spectra.
     */
    double compact;
} sxr_write_options;

/**
 * The order of the chunks in a file: one of SXR_LINE_ORDER_. The default is increasing.
 */
typedef int32_t sxr_line_order;

/**
 * The resolutions of a tiled part: one of SXR_LEVELS_. The default is one.
 */
typedef int32_t sxr_levels;

/**
 * Options for opening a file and for reading its pixels. The limits count at opening, and then
 * hold for that reader; past one, a call gives SXR_ERROR_LIMIT.
 */
typedef struct sxr_read_options {
    /**
     * Set by SXR_INIT.
     */
    size_t struct_size;
    /**
     * SXR_READ_ flags.
     */
    uint32_t flags;
    /**
     * Threads to use, the caller's included; 1 starts none. Default: every available core.
     */
    uint32_t threads;
    /**
     * Gets warnings and counts.
     */
    struct sxr_report *report;
    /**
     * May cancel the call.
     */
    sxr_progress_fn progress;
    /**
     * Is passed to `progress`.
     */
    void *progress_user;
    /**
     * Bytes in all the headers of a file. Default: 64 MiB.
     */
    size_t max_header_bytes;
    /**
     * Parts in a file. Default: 4096.
     */
    size_t max_parts;
    /**
     * Channels in a part, or bands in an import. Default: 131072.
     */
    size_t max_channels;
    /**
     * Pixels along either side. Default: 16777216.
     */
    size_t max_dimension;
    /**
     * Decoded bytes in one chunk. Default: 2 GiB.
     */
    size_t max_chunk_bytes;
    /**
     * Decoded bytes that the library holds at once, such as a loaded image. Default: 64 GiB.
     */
    size_t max_decoded_bytes;
    /**
     * Bytes in a text file to import. Default: 256 MiB.
     */
    size_t max_text_bytes;
} sxr_read_options;

/**
 * A rectangle of one level of one part. The default is all of part 0 at full resolution.
 */
typedef struct sxr_region {
    /**
     * Set by SXR_INIT.
     */
    size_t struct_size;
    /**
     * The index of the part.
     */
    size_t part;
    /**
     * The first column.
     */
    size_t x;
    /**
     * The first row.
     */
    size_t y;
    /**
     * Columns. Default: as far as the right edge.
     */
    size_t width;
    /**
     * Rows. Default: as far as the bottom edge.
     */
    size_t height;
    /**
     * How often the width is halved, in a part with mip or rip levels.
     */
    uint32_t level_x;
    /**
     * How often the height is halved. A mip level has both the same.
     */
    uint32_t level_y;
} sxr_region;

/**
 * Reads up to `size` bytes at `offset`. Returns how many it read, 0 at the end, or -1 for an error.
 */
typedef int64_t (*sxr_read_fn)(void *user, uint64_t offset, void *buffer, size_t size);

/**
 * Returns the offset at which the data ends, or -1 for an error.
 */
typedef int64_t (*sxr_size_fn)(void *user);

/**
 * Writes up to `size` bytes at `offset`. Returns how many it wrote, or -1 for an error.
 * Offsets follow one another, except at the end, when the start of the file is filled in.
 */
typedef int64_t (*sxr_write_fn)(void *user, uint64_t offset, const void *buffer, size_t size);

/**
 * Positional input and output. The callbacks are called one at a time, from any thread.
 */
typedef struct sxr_callbacks {
    /**
     * Set by SXR_INIT.
     */
    size_t struct_size;
    /**
     * Is passed to each callback.
     */
    void *user;
    /**
     * Needed for reading.
     */
    sxr_read_fn read;
    /**
     * Needed for reading.
     */
    sxr_size_fn size;
    /**
     * Needed for writing.
     */
    sxr_write_fn write;
} sxr_callbacks;

/**
 * What sxr_convert changes. The default is nothing.
 */
typedef struct sxr_convert_options {
    /**
     * Set by SXR_INIT.
     */
    size_t struct_size;
    /**
     * SXR_CONVERT_ flags.
     */
    uint32_t flags;
    /**
     * The order of the chunks. Default: as it is.
     */
    sxr_line_order line_order;
    /**
     * The codec, the sample type, the preview, threads, report and progress.
     */
    const struct sxr_write_options *write;
    /**
     * Stores the pixels in tiles of this width. Levels stay.
     */
    size_t tile_width;
    /**
     * The height of those tiles. Default: their width.
     */
    size_t tile_height;
    /**
     * Moves every layer onto these bands, as sxr_image_resample does. Default: they stay.
     */
    const double *wavelengths;
    /**
     * The length of `wavelengths`.
     */
    size_t wavelength_count;
    /**
     * Generates these levels from the full resolution; SXR_LEVELS_ONE drops the smaller ones. Scan
     * lines that get levels become tiles of 64 x 64. Default: the levels stay as they are.
     */
    sxr_levels levels;
    /**
     * SXR_DROP_ flags.
     */
    uint32_t drop;
    /**
     * Keeps only this layer or view, with the plain channels of its part. Default: everything.
     */
    const char *keep_layer;
    /**
     * Keeps only the pixels from this column of the data window on. The crop becomes the data window.
     */
    size_t crop_x;
    /**
     * The first row of the crop.
     */
    size_t crop_y;
    /**
     * The columns of the crop. Default, with the other three: no crop.
     */
    size_t crop_width;
    /**
     * The rows of the crop.
     */
    size_t crop_height;
    /**
     * Then makes the image this wide, by area-weighted means as for SXR_WRITE_MAKE_LEVELS. No side may
     * grow. Default, with `resize_height`: its size stays.
     */
    size_t resize_width;
    /**
     * The height to go with `resize_width`.
     */
    size_t resize_height;
} sxr_convert_options;

/**
 * A standard observer of the CIE: SXR_OBSERVER_1931 (the default) or SXR_OBSERVER_1964.
 */
typedef int32_t sxr_observer;

/**
 * A linear color space: one of SXR_COLOR_SPACE_. The default is sRGB.
 */
typedef int32_t sxr_color_space;

/**
 * The white that a Bradford transform moves onto the color space's: one of SXR_ADAPT_. The default is none.
 */
typedef int32_t sxr_adaptation;

/**
 * How spectra become colors. The default gives a generated preview's values, before EV.
 */
typedef struct sxr_color_options {
    /**
     * Set by SXR_INIT.
     */
    size_t struct_size;
    /**
     * SXR_COLOR_ flags.
     */
    uint32_t flags;
    /**
     * The space of the result.
     */
    sxr_color_space space;
    /**
     * What becomes of the white point.
     */
    sxr_adaptation adaptation;
    /**
     * Default: the header's X, Y and Z, or else that of 1931.
     */
    sxr_observer observer;
    /**
     * The light on reflective layers, as for sxr_spectrum_illuminant. Default: the header's, or else D65.
     */
    const char *illuminant_name;
    /**
     * Any light, in the place of `illuminant_name`.
     */
    const struct sxr_spectrum *illuminant;
    /**
     * Any matching functions, in the place of `observer`: all three or none.
     */
    const struct sxr_spectrum *observer_x;
    /**
     * See `observer_x`.
     */
    const struct sxr_spectrum *observer_y;
    /**
     * See `observer_x`.
     */
    const struct sxr_spectrum *observer_z;
    /**
     * For sxr_image_color and sxr_reader_read_color: sensitivity curves. Each pixel then gets one
     * number for each curve, with no color matrix, so `space` and `adaptation` must be the default.
     * Reflected light is scaled by the same factor as for its color.
     */
    const struct sxr_spectrum *const *sensor;
    /**
     * The length of `sensor`, at most 1,024.
     */
    size_t sensor_count;
    /**
     * With SXR_COLOR_POLARIZER: the angle t in radians. What passes is (S0 + S1 cos 2t + S2 sin 2t) / 2.
     */
    double polarizer_angle;
} sxr_color_options;

/**
 * What an RGB color stands for: one of SXR_RGB_. The default is a reflectance.
 */
typedef int32_t sxr_rgb_usage;

/**
 * How stored RGB values relate to linear ones: one of SXR_TRANSFER_. The default is what a PNG or TIFF
 * image says, or else the sRGB curve for integers and linear for all other numbers.
 */
typedef int32_t sxr_transfer;

/**
 * How RGB becomes spectra. The color of such a spectrum, with SXR_ADAPT_D65, is the RGB again.
 *
 * A component that is negative or NaN counts as 0, and an infinite one as 65504. A color that no spectrum
 * has gets the nearest spectrum. The report counts these colors, under the subjects "negative",
 * "not finite" and "out of gamut".
 */
typedef struct sxr_uplift_options {
    /**
     * Set by SXR_INIT.
     */
    size_t struct_size;
    /**
     * What the colors stand for.
     */
    sxr_rgb_usage usage;
    /**
     * Any but XYZ. Default: as a file is labeled, or else sRGB. A label that is not known is an error.
     */
    sxr_color_space space;
    /**
     * How the values are encoded.
     */
    sxr_transfer transfer;
    /**
     * Zero: no flag is defined.
     */
    uint32_t flags;
    /**
     * Multiplies a light or an unbounded value. Default: 1, with which a white light has Y = 1 by
     * the layout's equation 7. A renderer that divides Y by the integral of y-bar wants 106.857.
     */
    double scale;
    /**
     * The ascending centers of the bands. Default: 380 to 780 nm in steps of 10.
     */
    const double *wavelengths;
    /**
     * The length of `wavelengths`, at most 32,767.
     */
    size_t wavelength_count;
} sxr_uplift_options;

/**
 * What lies outside the unit square: one of SXR_WRAP_. The default is clamp.
 */
typedef int32_t sxr_wrap;

/**
 * What a texture is made of, and how it is filtered.
 */
typedef struct sxr_texture_options {
    /**
     * Set by SXR_INIT.
     */
    size_t struct_size;
    /**
     * SXR_TEXTURE_ flags.
     */
    uint32_t flags;
    /**
     * SXR_HALF or SXR_FLOAT. Default: half if all of the texture's channels are.
     */
    sxr_type storage;
    /**
     * What lies to the left and to the right.
     */
    sxr_wrap wrap_u;
    /**
     * What lies above and below.
     */
    sxr_wrap wrap_v;
    /**
     * The layer.
     */
    const char *layer;
    /**
     * A part, a level or a rectangle. Default: all of the first part that has the layer, with its levels.
     */
    const struct sxr_region *region;
    /**
     * Threads, report, limits, and SXR_READ_CLAMP for values that are too large for half.
     */
    const struct sxr_read_options *read;
    /**
     * The full names of plain channels to hold beside the spectra, such as "A". Look them up with SXR_CHANNELS.
     * An alpha channel that the source lacks is 1.
     */
    const char *const *channels;
    /**
     * The length of `channels`.
     */
    size_t channel_count;
    /**
     * For sxr_texture_filter: how many times longer than wide a footprint may be before it is blurred across.
     * From 1, which is trilinear filtering, to 32, which is the default.
     */
    size_t max_anisotropy;
    /**
     * Makes an RGB texture of a source that has no spectra. It holds the layer's R, G and B, or a gray Y, and filters
     * those. A look-up gives the smooth spectrum of the filtered color, at any wavelength; its slots are the bands in
     * these options. The first such texture fills a table, in a fraction of a second. Default: RGB is an error.
     */
    const struct sxr_uplift_options *rgb;
    /**
     * Makes plain spectra compact in memory, with this error bound, as in sxr_write_options. It is not for a cached
     * texture. The spectra of a compact file stay compact without it, unless `storage` is set.
     */
    double compact;
} sxr_texture_options;

/**
 * Which wavelength of a pair is drawn: SXR_SAMPLE_OUTGOING (the default) or SXR_SAMPLE_INCOMING.
 */
typedef int32_t sxr_direction;

/**
 * A result of sxr_texture_sample. It never grows, and needs no SXR_INIT.
 */
typedef struct sxr_wavelength_sample {
    /**
     * The wavelength that was drawn. If the event is elastic it is the known one, bit for bit.
     */
    float wavelength;
    /**
     * What to multiply the path's throughput by: T / `probability` if the event is elastic, and else
     * f / `probability`.
     */
    float weight;
    /**
     * If the event is elastic, its probability, from 0 to 1. If not, the density per nanometre of
     * `wavelength`, which includes the chance of not being elastic.
     */
    float probability;
    /**
     * 1 for the delta, and 0 for the density.
     */
    int32_t is_elastic;
} sxr_wavelength_sample;

/**
 * The size of a cache.
 */
typedef struct sxr_cache_options {
    /**
     * Set by SXR_INIT.
     */
    size_t struct_size;
    /**
     * The budget: bytes in all decoded tiles. Default: 1 GiB.
     */
    size_t max_bytes;
    /**
     * Files that are open at once. Default: 32.
     */
    size_t max_open_files;
} sxr_cache_options;

/**
 * What a cache holds now, and what it has done since it was made.
 */
typedef struct sxr_cache_statistics {
    /**
     * Set by SXR_INIT.
     */
    size_t struct_size;
    /**
     * Bytes of the budget that are in use.
     */
    size_t bytes;
    /**
     * The most that they have been.
     */
    size_t peak_bytes;
    /**
     * How often look-ups have asked for texels. Each point asks at least once.
     */
    size_t accesses;
    /**
     * Tiles that were decoded. Many more of these than fit in the budget mean that it is too small.
     */
    size_t tiles_loaded;
    /**
     * Tiles that were dropped to stay within the budget.
     */
    size_t tiles_evicted;
    /**
     * Tiles that could not be decoded.
     */
    size_t failed_loads;
    /**
     * Files that are open now.
     */
    size_t open_files;
    /**
     * How often a file was opened.
     */
    size_t files_opened;
} sxr_cache_statistics;

/**
 * How an image covers the sphere: one of SXR_MAPPING_.
 */
typedef int32_t sxr_mapping;

/**
 * How a light is made.
 */
typedef struct sxr_environment_options {
    /**
     * Set by SXR_INIT.
     */
    size_t struct_size;
    /**
     * Zero: no flag is defined.
     */
    uint32_t flags;
    /**
     * Default: SXR_MAPPING_LAT_LONG if the attribute envmap says so, and else _LAT_LONG_PERIODIC if the image is twice
     * as wide as high. Any other image needs a mapping.
     */
    sxr_mapping mapping;
    /**
     * Threads, progress, and the limit on decoded bytes, which applies to the light's table of 8 bytes a texel.
     */
    const struct sxr_read_options *read;
} sxr_environment_options;

/**
 * A result of sxr_environment_sample. It never grows, and needs no SXR_INIT.
 */
typedef struct sxr_direction_sample {
    /**
     * With `y` and `z`, the direction towards the light. It has length 1.
     */
    float x;
    float y;
    float z;
    /**
     * Per steradian. It is zero only if the whole map is black.
     */
    float density;
} sxr_direction_sample;

/**
 * A number that describes polarization: one of SXR_POLARIZATION_. The default is the total degree.
 * A degree is zero where S0 is not positive, and is not limited to 1.
 */
typedef int32_t sxr_polarization;

/**
 * The sense of circular polarization that has a positive S3: SXR_RIGHT_HANDED (the default) or SXR_LEFT_HANDED.
 */
typedef int32_t sxr_handedness;

/**
 * The unit in which another format gives its wavelengths: one of SXR_UNIT_. The default is what the file says.
 */
typedef int32_t sxr_unit;

/**
 * The decimal mark of a text file: one of SXR_DECIMAL_. The default is what its numbers show.
 */
typedef int32_t sxr_decimal;

/**
 * What a file in another format may not say of itself. Messages name each field as the
 * spectral-exr command does: --wavelengths is `wavelengths`.
 */
typedef struct sxr_import_options {
    /**
     * Set by SXR_INIT.
     */
    size_t struct_size;
    /**
     * The channels, bands or columns to take: names with * and ?, joined by commas. Bands and
     * columns may also go by number from 1, as in "1-30,33". Default: all.
     */
    const char *channels;
    /**
     * The ascending wavelength of each band that is taken. Default: from the file.
     */
    const double *wavelengths;
    /**
     * The length of `wavelengths`.
     */
    size_t wavelength_count;
    /**
     * Multiplies the stored samples. Default: as the file asks, such as 0.01 for percentages.
     */
    double scale;
    /**
     * SXR_EMISSIVE or SXR_REFLECTIVE. Default: as the file says, else emissive with a warning.
     */
    sxr_kind kind;
    /**
     * The unit of the file's own wavelengths.
     */
    sxr_unit unit;
    /**
     * For text in which 1,234 could be either.
     */
    sxr_decimal decimal;
    /**
     * The part of an OpenEXR file. Default: the first that has the channels.
     */
    uint32_t part;
    /**
     * The path of a cube of the camera's counts with no light, which are subtracted. Default: none.
     */
    const char *dark;
    /**
     * The path of a cube of its counts for a white target. The image is then (counts - dark) /
     * (white - dark), and reflective. A reference of the image's size applies pixel by pixel; of any
     * other height, the mean of its lines applies. Default: none.
     */
    const char *white;
} sxr_import_options;

/**
 * Success.
 */
#define SXR_OK 0

/**
 * An argument makes no sense.
 */
#define SXR_ERROR_ARGUMENT 1

/**
 * The operating system or a stream callback failed.
 */
#define SXR_ERROR_IO 2

/**
 * The data is damaged, or is not in the format expected.
 */
#define SXR_ERROR_CORRUPT 3

/**
 * The file ends before its pixels do.
 */
#define SXR_ERROR_TRUNCATED 4

/**
 * A sound OpenEXR file that holds no spectra.
 */
#define SXR_ERROR_NOT_SPECTRAL 5

/**
 * The file breaks a rule of the spectral layout.
 */
#define SXR_ERROR_LAYOUT 6

/**
 * A feature that this library does not have.
 */
#define SXR_ERROR_UNSUPPORTED 7

/**
 * There is no such part, level, layer, component, channel or attribute.
 */
#define SXR_ERROR_NOT_FOUND 8

/**
 * A value does not fit the type that should hold it.
 */
#define SXR_ERROR_OVERFLOW 9

/**
 * One of the limits in sxr_read_options was passed.
 */
#define SXR_ERROR_LIMIT 10

/**
 * An allocation failed.
 */
#define SXR_ERROR_MEMORY 11

/**
 * The progress callback asked to stop.
 */
#define SXR_ERROR_CANCELLED 12

/**
 * A fault in this library.
 */
#define SXR_ERROR_INTERNAL 13

/**
 * sxr_kind: light, in the component S0.
 */
#define SXR_EMISSIVE 101

/**
 * sxr_kind: light and its polarization, in S0 to S3.
 */
#define SXR_POLARIZED 102

/**
 * sxr_kind: a surface or a filter, in T.
 */
#define SXR_REFLECTIVE 103

/**
 * sxr_component: emitted power per nanometre, for each band.
 */
#define SXR_S0 201

/**
 * sxr_component: linear polarization at 0 against 90 degrees.
 */
#define SXR_S1 202

/**
 * sxr_component: linear polarization at 45 against 135 degrees.
 */
#define SXR_S2 203

/**
 * sxr_component: circular polarization.
 */
#define SXR_S3 204

/**
 * sxr_component: reflectance for each band, which is the diagonal of a re-radiation matrix.
 */
#define SXR_T 205

/**
 * sxr_component: for each of the layer's pairs, the fraction of the power in its incoming band
 * that leaves in its outgoing band.
 */
#define SXR_RERADIATION 206

/**
 * sxr_component, in a buffer only: re-radiation as the paper packs it. With T bands i < o,
 * the pair (i, o) is slot o * (o - 1) / 2 + i.
 */
#define SXR_RERADIATION_TRIANGLE 207

/**
 * sxr_component, in a buffer only: T and re-radiation as one square matrix. With n T bands,
 * the pair (i, o) is slot i * n + o.
 */
#define SXR_RERADIATION_DENSE 208

/**
 * sxr_component, in a buffer only: the channels that the buffer names.
 */
#define SXR_CHANNELS 209

/**
 * sxr_type: 16-bit floating point.
 */
#define SXR_HALF 301

/**
 * sxr_type: 32-bit floating point.
 */
#define SXR_FLOAT 302

/**
 * sxr_type, in memory only: 64-bit floating point.
 */
#define SXR_DOUBLE 303

/**
 * sxr_type: 32-bit unsigned integer.
 */
#define SXR_UINT 304

/**
 * sxr_compression: stored as is.
 */
#define SXR_COMPRESSION_NONE 401

/**
 * sxr_compression: run lengths; lossless.
 */
#define SXR_COMPRESSION_RLE 402

/**
 * sxr_compression: deflate, a line at a time; lossless.
 */
#define SXR_COMPRESSION_ZIPS 403

/**
 * sxr_compression: deflate, 16 lines at a time; lossless.
 */
#define SXR_COMPRESSION_ZIP 404

/**
 * sxr_compression: wavelet and Huffman; lossless.
 */
#define SXR_COMPRESSION_PIZ 405

/**
 * sxr_compression: rounds floats to 24 bits, then deflates.
 */
#define SXR_COMPRESSION_PXR24 406

/**
 * sxr_compression: a fixed rate; lossy for half.
 */
#define SXR_COMPRESSION_B44 407

/**
 * sxr_compression: B44, with flat areas smaller.
 */
#define SXR_COMPRESSION_B44A 408

/**
 * sxr_compression: lossy for R, G, B and Y, and exact for spectra; 32 lines at a time.
 */
#define SXR_COMPRESSION_DWAA 409

/**
 * sxr_compression: DWAA, 256 lines at a time.
 */
#define SXR_COMPRESSION_DWAB 410

/**
 * sxr_compression: Zstandard; lossless. Other programs need OpenEXR 3.5 to read it.
 */
#define SXR_COMPRESSION_ZSTD 411

/**
 * sxr_compression: high-throughput JPEG 2000, 256 lines at a time; read and copied, but not encoded.
 */
#define SXR_COMPRESSION_HTJ2K256 412

/**
 * sxr_compression: HTJ2K256, 32 lines at a time.
 */
#define SXR_COMPRESSION_HTJ2K32 413

/**
 * sxr_compression: recognized in a header, but not decoded or encoded.
 */
#define SXR_COMPRESSION_LJ2K 414

/**
 * sxr_line_order: the top row first.
 */
#define SXR_LINE_ORDER_INCREASING 501

/**
 * sxr_line_order: the bottom row first.
 */
#define SXR_LINE_ORDER_DECREASING 502

/**
 * sxr_line_order: tiles in any order. A writer sets it by itself when tiles come out of order.
 */
#define SXR_LINE_ORDER_RANDOM 503

/**
 * sxr_levels: full resolution alone.
 */
#define SXR_LEVELS_ONE 601

/**
 * sxr_levels: each level halves both sides, rounding down.
 */
#define SXR_LEVELS_MIP 602

/**
 * sxr_levels: each side is halved on its own, rounding down.
 */
#define SXR_LEVELS_RIP 603

/**
 * sxr_levels: as SXR_LEVELS_MIP, rounding up.
 */
#define SXR_LEVELS_MIP_ROUND_UP 604

/**
 * sxr_levels: as SXR_LEVELS_RIP, rounding up.
 */
#define SXR_LEVELS_RIP_ROUND_UP 605

/**
 * sxr_preview: from your buffers if they hold the layer's R, G and B, and else from the spectra.
 * A rewrite keeps what the file had, unless the spectra or the color pipeline changed.
 */
#define SXR_PREVIEW_AUTO 701

/**
 * sxr_preview: from the spectra, in the place of any other. Attributes that name a color space other
 * than sRGB are removed, unless the file has other RGB layers; the preview is then in their space.
 */
#define SXR_PREVIEW_GENERATE 702

/**
 * sxr_preview: the file has none.
 */
#define SXR_PREVIEW_NONE 703

/**
 * sxr_effort: compresses only what is cheap to compress.
 */
#define SXR_EFFORT_FASTEST 801

/**
 * sxr_effort: within a few percent of OpenEXR's size, in a fraction of its time.
 */
#define SXR_EFFORT_BALANCED 802

/**
 * sxr_effort: no larger than OpenEXR's default, and slower.
 */
#define SXR_EFFORT_SMALLEST 803

/**
 * sxr_severity: legal, but worth a look.
 */
#define SXR_NOTE 901

/**
 * sxr_severity: the call went on, and its result may not be what you wanted.
 */
#define SXR_WARNING 902

/**
 * sxr_severity: the file breaks a rule of the spectral layout.
 */
#define SXR_VIOLATION 903

/**
 * sxr_color_space: linear sRGB, as in a preview. Its white is D65.
 */
#define SXR_COLOR_SPACE_SRGB 1001

/**
 * sxr_color_space: CIE XYZ. As the target of an adaptation its white is D65.
 */
#define SXR_COLOR_SPACE_XYZ 1002

/**
 * sxr_color_space: linear ITU-R BT.2020. Its white is D65.
 */
#define SXR_COLOR_SPACE_REC2020 1003

/**
 * sxr_color_space: ACEScg (AP1), with the ACES white.
 */
#define SXR_COLOR_SPACE_ACESCG 1004

/**
 * sxr_color_space: ACES2065-1 (AP0), with the ACES white.
 */
#define SXR_COLOR_SPACE_ACES2065_1 1005

/**
 * sxr_adaptation: the same XYZ in other coordinates. A warm light looks warm, and D65 is slightly blue in ACES.
 */
#define SXR_ADAPT_NONE 1101

/**
 * sxr_adaptation: D65, as when sRGB material is brought into ACES. It changes only the ACES spaces.
 */
#define SXR_ADAPT_D65 1102

/**
 * sxr_adaptation: the illuminant's, so that T = 1 is neutral under any light.
 */
#define SXR_ADAPT_ILLUMINANT 1103

/**
 * sxr_observer: 2 degrees.
 */
#define SXR_OBSERVER_1931 1201

/**
 * sxr_observer: 10 degrees.
 */
#define SXR_OBSERVER_1964 1202

/**
 * sxr_rgb_usage: a surface under D65, as T from 0 to 1. White is 1 at every wavelength.
 */
#define SXR_RGB_REFLECTANCE 2701

/**
 * sxr_rgb_usage: a quantity of any size, such as absorption, as T. Gray is the same at every wavelength.
 */
#define SXR_RGB_UNBOUNDED 2702

/**
 * sxr_rgb_usage: emitted light, as S0. Gray has the shape of D65.
 */
#define SXR_RGB_LIGHT 2703

/**
 * sxr_transfer: they are linear.
 */
#define SXR_TRANSFER_LINEAR 2801

/**
 * sxr_transfer: they follow the sRGB curve. Alpha is always linear.
 */
#define SXR_TRANSFER_SRGB 2802

/**
 * sxr_wrap: the nearest edge.
 */
#define SXR_WRAP_CLAMP 1301

/**
 * sxr_wrap: the image again.
 */
#define SXR_WRAP_REPEAT 1302

/**
 * sxr_wrap: the image reflected at each edge.
 */
#define SXR_WRAP_MIRROR 1303

/**
 * sxr_wrap: zero, in every component and channel.
 */
#define SXR_WRAP_BLACK 1304

/**
 * sxr_type, for sxr_texture_from_rgb only: 8-bit unsigned integer, in which 255 is 1.
 */
#define SXR_UINT8 308

/**
 * sxr_type, for sxr_texture_from_rgb only: 16-bit unsigned integer, in which 65535 is 1.
 */
#define SXR_UINT16 316

/**
 * sxr_direction: the outgoing one, given the incoming one, as on a path from a light.
 */
#define SXR_SAMPLE_OUTGOING 1601

/**
 * sxr_direction: the incoming one, given the outgoing one, as on a path from a camera.
 */
#define SXR_SAMPLE_INCOMING 1602

/**
 * sxr_mapping: latitude and longitude as in OpenEXR. The first and the last row are centered on +Y and -Y. From left to
 * right come -Z, +X, +Z, -X and -Z again, on which the first and the last column are both centered.
 */
#define SXR_MAPPING_LAT_LONG 2501

/**
 * sxr_mapping: latitude and longitude as in Mitsuba. It differs in that -Z lies between the last column and the first.
 */
#define SXR_MAPPING_LAT_LONG_PERIODIC 2502

/**
 * sxr_mapping: the equal-area square of pbrt-v4. +Z is at the center, -Z at the corners, +X right and +Y down.
 */
#define SXR_MAPPING_OCTAHEDRAL 2503

/**
 * sxr_handedness: as ART and Mitsuba have it.
 */
#define SXR_RIGHT_HANDED 1401

/**
 * sxr_handedness: the other.
 */
#define SXR_LEFT_HANDED 1402

/**
 * sxr_polarization: sqrt(S1^2 + S2^2 + S3^2) / S0.
 */
#define SXR_POLARIZATION_TOTAL 1501

/**
 * sxr_polarization: sqrt(S1^2 + S2^2) / S0.
 */
#define SXR_POLARIZATION_LINEAR 1502

/**
 * sxr_polarization: |S3| / S0.
 */
#define SXR_POLARIZATION_CIRCULAR 1503

/**
 * sxr_polarization: atan2(S2, S1) / 2, in radians from -pi/2 to pi/2; zero if both are zero.
 */
#define SXR_POLARIZATION_ANGLE 1504

/**
 * sxr_unit: nm.
 */
#define SXR_UNIT_NANOMETERS 1701

/**
 * sxr_unit: 1000 nm.
 */
#define SXR_UNIT_MICROMETERS 1702

/**
 * sxr_unit: 0.1 nm.
 */
#define SXR_UNIT_ANGSTROMS 1703

/**
 * sxr_unit: mm.
 */
#define SXR_UNIT_MILLIMETERS 1704

/**
 * sxr_unit: m.
 */
#define SXR_UNIT_METERS 1705

/**
 * sxr_unit: waves per cm. As with the next two, the values are not rescaled.
 */
#define SXR_UNIT_WAVENUMBERS 1706

/**
 * sxr_unit: the photon's energy in eV.
 */
#define SXR_UNIT_ELECTRONVOLTS 1707

/**
 * sxr_unit: the frequency in THz.
 */
#define SXR_UNIT_TERAHERTZ 1708

/**
 * sxr_decimal: 1,234.5
 */
#define SXR_DECIMAL_POINT 1801

/**
 * sxr_decimal: 1.234,5
 */
#define SXR_DECIMAL_COMMA 1802

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The version of the library, such as "1.0.0". The text is static.
 */
SXR_API const char *sxr_version(void);

/**
 * Explains the last failure on this thread: the file, channel or attribute, and the cause.
 * Never NULL. The text lasts until the next failure on this thread.
 */
SXR_API const char *sxr_last_error(void);

/**
 * A few static words for a status, such as "not found". Never NULL.
 */
SXR_API const char *sxr_status_name(sxr_status status);

/**
 * Makes an empty report.
 */
SXR_API sxr_status sxr_report_new(struct sxr_report **report);

/**
 * Frees a report. A writer that was opened with it may go on.
 */
SXR_API void sxr_report_free(struct sxr_report *report);

/**
 * Forgets every entry and count. The texts that the report gave out end here, and not before.
 */
SXR_API void sxr_report_clear(struct sxr_report *report);

/**
 * How many entries there are. An entry that is there already is not added again.
 */
SXR_API size_t sxr_report_count(const struct sxr_report *report);

/**
 * An entry, as a sentence that stands alone.
 */
SXR_API const char *sxr_report_message(const struct sxr_report *report, size_t index);

/**
 * How much an entry matters.
 */
SXR_API sxr_severity sxr_report_severity(const struct sxr_report *report, size_t index);

/**
 * The channel, attribute or layer that an entry is about; "" for the whole file.
 */
SXR_API const char *sxr_report_subject(const struct sxr_report *report, size_t index);

/**
 * How many samples, pixels or chunks an entry is about; 0 if it counts nothing.
 */
SXR_API uint64_t sxr_report_occurrences(const struct sxr_report *report, size_t index);

/**
 * How many samples in all were clamped under SXR_WRITE_CLAMP or SXR_READ_CLAMP.
 */
SXR_API uint64_t sxr_report_clamped(const struct sxr_report *report);

/**
 * Describes `data[height][width][slots]` in a buffer that began with SXR_INIT. The fields from
 * `layer` on stay as they are. To read into `data`, it must be writable.
 */
SXR_API SXR_DATA_UNREAD
sxr_status sxr_buffer_interleaved(struct sxr_buffer *buffer,
                                  sxr_component component,
                                  const void *data,
                                  sxr_type sample_type,
                                  size_t width,
                                  size_t height,
                                  size_t slots);

/**
 * As sxr_buffer_interleaved, for `data[slots][height][width]`.
 */
SXR_API SXR_DATA_UNREAD
sxr_status sxr_buffer_planar(struct sxr_buffer *buffer,
                             sxr_component component,
                             const void *data,
                             sxr_type sample_type,
                             size_t width,
                             size_t height,
                             size_t slots);

/**
 * Saves `samples[height][width][band_count]`, with a generated RGB preview. With SXR_POLARIZED it
 * is `samples[height][width][4][band_count]`: S0 to S3 for each pixel. `wavelengths` ascend.
 * With SXR_WRITE_MAKE_LEVELS the file is a texture: tiles of 64 x 64, with mip levels.
 * Errors: as sxr_save.
 */
SXR_API
sxr_status sxr_save_spectra(const char *path,
                            sxr_kind kind,
                            const float *samples,
                            size_t width,
                            size_t height,
                            const double *wavelengths,
                            size_t band_count,
                            const struct sxr_write_options *options);

/**
 * Saves a file of one part straight from your memory. It replaces `path` atomically: after any
 * error the old file is still there.
 *
 * The buffers hold each channel of the header once. Two things may be left out: a layer's R, G
 * and B, which are then generated (and which the header need not list); and some of a layer's
 * pairs, which are then zero. Mip or rip levels are generated.
 * Errors: SXR_ERROR_IO, _OVERFLOW, _NOT_FOUND, _UNSUPPORTED, _CANCELLED.
 */
SXR_API
sxr_status sxr_save(const char *path,
                    const struct sxr_header *header,
                    const struct sxr_buffer *const *buffers,
                    size_t buffer_count,
                    const struct sxr_write_options *options);

/**
 * As sxr_save, into a stream.
 */
SXR_API
sxr_status sxr_save_stream(struct sxr_stream *stream,
                           const struct sxr_header *header,
                           const struct sxr_buffer *const *buffers,
                           size_t buffer_count,
                           const struct sxr_write_options *options);

/**
 * Makes a header with no channels yet, for float scan lines under ZIP. Both windows begin at (0, 0).
 */
SXR_API sxr_status sxr_header_new(size_t width, size_t height, struct sxr_header **header);

/**
 * Copies a header, such as one borrowed from a reader or an image, so that it can be changed.
 */
SXR_API sxr_status sxr_header_copy(const struct sxr_header *header, struct sxr_header **copy);

/**
 * Frees a header from sxr_header_new or sxr_header_copy.
 */
SXR_API void sxr_header_free(struct sxr_header *header);

/**
 * The columns of the data window.
 */
SXR_API size_t sxr_header_width(const struct sxr_header *header);

/**
 * The rows of the data window.
 */
SXR_API size_t sxr_header_height(const struct sxr_header *header);

/**
 * Gives the pixels that are stored, in OpenEXR's pixel space. Any result may be NULL.
 */
SXR_API
sxr_status sxr_header_data_window(const struct sxr_header *header,
                                  int32_t *x,
                                  int32_t *y,
                                  size_t *width,
                                  size_t *height);

/**
 * Moves or resizes the pixels that are stored, as for a crop. The display window stays.
 */
SXR_API
sxr_status sxr_header_set_data_window(struct sxr_header *header,
                                      int32_t x,
                                      int32_t y,
                                      size_t width,
                                      size_t height);

/**
 * Gives the whole frame, of which the data window may be a crop. Any result may be NULL.
 */
SXR_API
sxr_status sxr_header_display_window(const struct sxr_header *header,
                                     int32_t *x,
                                     int32_t *y,
                                     size_t *width,
                                     size_t *height);

/**
 * Sets the whole frame.
 */
SXR_API
sxr_status sxr_header_set_display_window(struct sxr_header *header,
                                         int32_t x,
                                         int32_t y,
                                         size_t width,
                                         size_t height);

/**
 * The codec.
 */
SXR_API sxr_compression sxr_header_compression(const struct sxr_header *header);

/**
 * The error bound of the spectra if the header is that of a compact file, and else 0.
 */
SXR_API double sxr_header_compact_bound(const struct sxr_header *header);

/**
 * Chooses the codec. Errors: SXR_ERROR_UNSUPPORTED.
 */
SXR_API sxr_status sxr_header_set_compression(struct sxr_header *header, sxr_compression compression);

/**
 * The order of the chunks.
 */
SXR_API sxr_line_order sxr_header_line_order(const struct sxr_header *header);

/**
 * Chooses the order of the chunks. It does not flip the image.
 */
SXR_API sxr_status sxr_header_set_line_order(struct sxr_header *header, sxr_line_order order);

/**
 * Gives the size of a tile, which is 0 x 0 for scan lines, and the levels. Any result may be NULL.
 */
SXR_API
sxr_status sxr_header_tiles(const struct sxr_header *header,
                            size_t *width,
                            size_t *height,
                            sxr_levels *levels);

/**
 * Chooses tiles, or scan lines with 0 x 0. For how levels are filled, see SXR_WRITE_MAKE_LEVELS.
 */
SXR_API
sxr_status sxr_header_set_tiles(struct sxr_header *header,
                                size_t width,
                                size_t height,
                                sxr_levels levels);

/**
 * Gives the size of a level. Either result may be NULL. Errors: SXR_ERROR_NOT_FOUND past the last level.
 */
SXR_API
sxr_status sxr_header_level_size(const struct sxr_header *header,
                                 uint32_t level_x,
                                 uint32_t level_y,
                                 size_t *width,
                                 size_t *height);

/**
 * Sets SXR_HALF or SXR_FLOAT for every spectral and preview channel, present and to come.
 */
SXR_API sxr_status sxr_header_set_sample_type(struct sxr_header *header, sxr_type sample_type);

/**
 * How many channels there are, spectral and plain.
 */
SXR_API size_t sxr_header_channel_count(const struct sxr_header *header);

/**
 * The full name of a channel.
 */
SXR_API const char *sxr_header_channel_name(const struct sxr_header *header, size_t index);

/**
 * The type of a channel in the file; 0 if there is no such channel.
 */
SXR_API sxr_type sxr_header_channel_type(const struct sxr_header *header, const char *name);

/**
 * 1 if a channel is in a spectral layer; 0 if it is plain, like R or A, or if there is no such channel.
 */
SXR_API int32_t sxr_header_channel_is_spectral(const struct sxr_header *header, const char *name);

/**
 * Adds a plain channel such as "A" or "Z", or changes the type in the file of any one channel.
 */
SXR_API sxr_status sxr_header_set_channel(struct sxr_header *header, const char *name, sxr_type sample_type);

/**
 * Removes a plain channel. Errors: SXR_ERROR_NOT_FOUND.
 */
SXR_API sxr_status sxr_header_remove_channel(struct sxr_header *header, const char *name);

/**
 * Gives a layer its emissive or its reflective bands, and adds the layer if it is new; NULL is the
 * main layer here. Call it twice for a layer that both emits and reflects.
 *
 * `wavelengths` ascend, and are rounded to the nine digits that a channel name holds. Bands of that
 * sort that the layer had are replaced, and their filters and pairs go with them. Where the layout
 * requires them and they are missing, SXR_ATTRIBUTE_UNITS becomes "W.m^-2.sr^-1" and
 * SXR_ATTRIBUTE_HANDEDNESS "right".
 * Errors: SXR_ERROR_UNSUPPORTED for more channels than OpenEXR reads.
 */
SXR_API
sxr_status sxr_header_set_bands(struct sxr_header *header,
                                const char *layer,
                                sxr_kind kind,
                                const double *wavelengths,
                                size_t count);

/**
 * Makes a layer with reflective bands bi-spectral. `pairs` holds an incoming and an outgoing
 * wavelength for each of `count` slots. Each is a T band, or lies beyond either end of them; the
 * two differ. A count of 0 removes the re-radiation.
 * Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED.
 */
SXR_API
sxr_status sxr_header_set_pairs(struct sxr_header *header,
                                const char *layer,
                                const double *pairs,
                                size_t count);

/**
 * As sxr_header_set_pairs, with every pair whose light leaves at a longer wavelength, in the order
 * of SXR_RERADIATION_TRIANGLE.
 */
SXR_API sxr_status sxr_header_set_triangle(struct sxr_header *header, const char *layer);

/**
 * Removes a layer's spectra, filters and preview. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL.
 */
SXR_API sxr_status sxr_header_remove_layer(struct sxr_header *header, const char *layer);

/**
 * Gives the channels of other programs' dialects the layout's names, and adds the attributes and
 * Stokes channels that the layout requires and the header lacks.
 */
SXR_API sxr_status sxr_header_conform(struct sxr_header *header);

/**
 * How many spectral layers there are.
 */
SXR_API size_t sxr_header_layer_count(const struct sxr_header *header);

/**
 * The name of a layer. Layer 0 is the one that NULL stands for.
 */
SXR_API const char *sxr_header_layer_name(const struct sxr_header *header, size_t index);

/**
 * How many bands or pairs a layer has of a component; 0 if it lacks the component.
 */
SXR_API
size_t sxr_header_slot_count(const struct sxr_header *header,
                             const char *layer,
                             sxr_component component);

/**
 * Lends the ascending band centers of a component; re-radiation has those of T. `count` may be NULL.
 * Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL.
 */
SXR_API
sxr_status sxr_header_wavelengths(const struct sxr_header *header,
                                  const char *layer,
                                  sxr_component component,
                                  const double **wavelengths,
                                  size_t *count);

/**
 * Lends a layer's pairs: an incoming and an outgoing wavelength for each of `count` slots, which
 * is 0 without re-radiation. Those of a file are sorted by outgoing, then incoming wavelength.
 * `count` may be NULL. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL.
 */
SXR_API
sxr_status sxr_header_pairs(const struct sxr_header *header,
                            const char *layer,
                            const double **pairs,
                            size_t *count);

/**
 * Gives the edges of a band's default gate: halfway to its neighbors, and as far again at either
 * end. A lone band is 1 nm wide. Either result may be NULL. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL.
 */
SXR_API
sxr_status sxr_header_gate(const struct sxr_header *header,
                           const char *layer,
                           sxr_component component,
                           size_t band,
                           double *lower,
                           double *upper);

/**
 * Adds or replaces a string attribute. Every setter refuses a value that OpenEXR or the layout does
 * not allow under that name, and the names that describe the file's structure, such as "channels".
 */
SXR_API sxr_status sxr_header_set_string(struct sxr_header *header, const char *name, const char *value);

/**
 * Adds or replaces a list of strings, such as "multiView" with "left" and "right".
 */
SXR_API
sxr_status sxr_header_set_strings(struct sxr_header *header,
                                  const char *name,
                                  const char *const *values,
                                  size_t count);

/**
 * Adds or replaces an int attribute.
 */
SXR_API sxr_status sxr_header_set_int(struct sxr_header *header, const char *name, int32_t value);

/**
 * Adds or replaces a float attribute.
 */
SXR_API sxr_status sxr_header_set_float(struct sxr_header *header, const char *name, float value);

/**
 * Adds or replaces a double attribute.
 */
SXR_API sxr_status sxr_header_set_double(struct sxr_header *header, const char *name, double value);

/**
 * Adds or replaces an attribute of several numbers. `type_name` is OpenEXR's: "v2i", "v2f", "v2d",
 * "v3i", "v3f", "v3d", "m33f", "m33d", "m44f", "m44d" (row by row), "box2i", "box2f" (the minimum,
 * then the maximum), "chromaticities" (x and y of red, green, blue and white), "rational",
 * "timecode", "keycode" or "floatvector".
 */
SXR_API
sxr_status sxr_header_set_numbers(struct sxr_header *header,
                                  const char *name,
                                  const char *type_name,
                                  const double *values,
                                  size_t count);

/**
 * Adds or replaces an attribute of any type, from the little-endian bytes that the file will hold.
 */
SXR_API
sxr_status sxr_header_set_raw(struct sxr_header *header,
                              const char *name,
                              const char *type_name,
                              const void *bytes,
                              size_t size);

/**
 * Removes an attribute if it is there. Those that OpenEXR requires are refused.
 */
SXR_API sxr_status sxr_header_remove_attribute(struct sxr_header *header, const char *name);

/**
 * How many attributes there are, apart from those that describe the file's structure.
 */
SXR_API size_t sxr_header_attribute_count(const struct sxr_header *header);

/**
 * The name of an attribute.
 */
SXR_API const char *sxr_header_attribute_name(const struct sxr_header *header, size_t index);

/**
 * OpenEXR's name for the type of an attribute; NULL if there is no such attribute.
 */
SXR_API const char *sxr_header_attribute_type(const struct sxr_header *header, const char *name);

/**
 * Lends a string attribute as the file has it, ended by a NUL. Every getter gives
 * SXR_ERROR_NOT_FOUND for a missing attribute, and SXR_ERROR_ARGUMENT for one of another type.
 */
SXR_API sxr_status sxr_header_string(const struct sxr_header *header, const char *name, const char **value);

/**
 * Lends the first `capacity` items of a list of strings, and gives the `count` of all of them.
 * `count` may be NULL, and so may `values` if `capacity` is 0.
 */
SXR_API
sxr_status sxr_header_strings(const struct sxr_header *header,
                              const char *name,
                              const char **values,
                              size_t capacity,
                              size_t *count);

/**
 * Gives an int, float or double attribute.
 */
SXR_API sxr_status sxr_header_number(const struct sxr_header *header, const char *name, double *value);

/**
 * Gives the numbers of an attribute of any numeric type, and their count. `count` may be NULL.
 * A `capacity` of 0 asks for the count alone; any other must be enough.
 */
SXR_API
sxr_status sxr_header_numbers(const struct sxr_header *header,
                              const char *name,
                              double *values,
                              size_t capacity,
                              size_t *count);

/**
 * Lends the bytes of an attribute of any type. `size` may be NULL.
 */
SXR_API
sxr_status sxr_header_raw(const struct sxr_header *header,
                          const char *name,
                          const void **bytes,
                          size_t *size);

/**
 * Makes a curve through finite `values` at ascending `wavelengths`.
 */
SXR_API
sxr_status sxr_spectrum_new(const double *wavelengths,
                            const double *values,
                            size_t count,
                            struct sxr_spectrum **spectrum);

/**
 * Frees a curve.
 */
SXR_API void sxr_spectrum_free(struct sxr_spectrum *spectrum);

/**
 * How many points a curve has.
 */
SXR_API size_t sxr_spectrum_count(const struct sxr_spectrum *spectrum);

/**
 * The wavelengths of the points.
 */
SXR_API const double *sxr_spectrum_wavelengths(const struct sxr_spectrum *spectrum);

/**
 * The values of the points.
 */
SXR_API const double *sxr_spectrum_values(const struct sxr_spectrum *spectrum);

/**
 * The value of a curve at any wavelength.
 */
SXR_API double sxr_spectrum_value_at(const struct sxr_spectrum *spectrum, double wavelength);

/**
 * Stores a curve in an attribute, such as SXR_ATTRIBUTE_LENS or SXR_ATTRIBUTE_ILLUMINANT.
 */
SXR_API
sxr_status sxr_header_set_spectrum(struct sxr_header *header,
                                   const char *name,
                                   const struct sxr_spectrum *spectrum);

/**
 * Makes the curve that an attribute holds; free it.
 * Errors: SXR_ERROR_NOT_FOUND; SXR_ERROR_LAYOUT if the attribute is no curve.
 */
SXR_API
sxr_status sxr_header_spectrum(const struct sxr_header *header,
                               const char *name,
                               struct sxr_spectrum **spectrum);

/**
 * Sets the response of the filter through which a band was captured. S0 to S3 share theirs.
 * A NULL `filter` goes back to the default gate. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL.
 */
SXR_API
sxr_status sxr_header_set_filter(struct sxr_header *header,
                                 const char *layer,
                                 sxr_component component,
                                 size_t band,
                                 const struct sxr_spectrum *filter);

/**
 * Makes the filter of a band; free it.
 * Errors: SXR_ERROR_NOT_FOUND if the band has its default gate; SXR_ERROR_LAYOUT, _NOT_SPECTRAL.
 */
SXR_API
sxr_status sxr_header_filter(const struct sxr_header *header,
                             const char *layer,
                             sxr_component component,
                             size_t band,
                             struct sxr_spectrum **filter);

/**
 * Makes an image of one part, with zero for every sample. Errors: SXR_ERROR_UNSUPPORTED.
 */
SXR_API sxr_status sxr_image_new(const struct sxr_header *header, struct sxr_image **image);

/**
 * Loads a whole file. Errors: those of sxr_reader_open and sxr_reader_read.
 */
SXR_API
sxr_status sxr_image_load(const char *path,
                          const struct sxr_read_options *options,
                          struct sxr_image **image);

/**
 * Loads all of a file that is open, such as a stream. Errors: those of sxr_reader_read.
 */
SXR_API
sxr_status sxr_image_read(const struct sxr_reader *reader,
                          const struct sxr_read_options *options,
                          struct sxr_image **image);

/**
 * Saves an image, and replaces `path` atomically. The mip or rip levels of a new image are
 * generated. Errors: as sxr_save.
 */
SXR_API
sxr_status sxr_image_save(const struct sxr_image *image,
                          const char *path,
                          const struct sxr_write_options *options);

/**
 * As sxr_image_save, into a stream.
 */
SXR_API
sxr_status sxr_image_save_stream(const struct sxr_image *image,
                                 struct sxr_stream *stream,
                                 const struct sxr_write_options *options);

/**
 * Frees an image and its samples.
 */
SXR_API void sxr_image_free(struct sxr_image *image);

/**
 * How many parts an image has. Most have one.
 */
SXR_API size_t sxr_image_part_count(const struct sxr_image *image);

/**
 * As sxr_reader_find_part.
 */
SXR_API sxr_status sxr_image_find_part(const struct sxr_image *image, const char *layer, size_t *part);

/**
 * The header of a part. It lasts until the image is freed or gets another header.
 */
SXR_API const struct sxr_header *sxr_image_header(const struct sxr_image *image, size_t part);

/**
 * Replaces the header of a part, to change its attributes, storage, layers or plain channels.
 * What both headers have keeps its samples, and what is new is zero. The size, the levels and the
 * wavelengths of a component that stays must not change. Errors: SXR_ERROR_NOT_FOUND, _UNSUPPORTED.
 */
SXR_API
sxr_status sxr_image_set_header(struct sxr_image *image,
                                size_t part,
                                const struct sxr_header *header);

/**
 * Lends a component at full resolution, as `samples[height][width][slots]`. It lasts until the
 * image is freed or gets another header. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED.
 */
SXR_API
sxr_status sxr_image_samples(const struct sxr_image *image,
                             size_t part,
                             const char *layer,
                             sxr_component component,
                             const float **samples);

/**
 * As sxr_image_samples, for changing them. Once S0, T or re-radiation is taken this way, a save
 * generates the layer's preview anew. Smaller levels from a file stay as they are, and a save warns
 * of that unless SXR_WRITE_MAKE_LEVELS has it generate them anew.
 */
SXR_API
sxr_status sxr_image_edit_samples(struct sxr_image *image,
                                  size_t part,
                                  const char *layer,
                                  sxr_component component,
                                  float **samples);

/**
 * Lends a plain channel at full resolution, as `samples[height][width]`. `sample_type` says what
 * you expect: SXR_UINT for a uint channel, and SXR_FLOAT for any other. Otherwise as sxr_image_samples.
 */
SXR_API
sxr_status sxr_image_channel(const struct sxr_image *image,
                             size_t part,
                             const char *name,
                             sxr_type sample_type,
                             const void **samples);

/**
 * As sxr_image_channel, for changing it. Once a layer's R, G or B is taken this way, that preview
 * is yours, and is saved as it is.
 */
SXR_API
sxr_status sxr_image_edit_channel(struct sxr_image *image,
                                  size_t part,
                                  const char *name,
                                  sxr_type sample_type,
                                  void **samples);

/**
 * Says from its header alone whether a file is a spectral image: SXR_OK if it is, and else an
 * error of sxr_reader_open.
 */
SXR_API sxr_status sxr_probe(const char *path);

/**
 * Opens a file and reads its headers. Each departure from the layout goes to the report.
 * Errors: SXR_ERROR_IO, _CORRUPT, _TRUNCATED, _NOT_SPECTRAL, _LAYOUT, _UNSUPPORTED, _LIMIT.
 */
SXR_API
sxr_status sxr_reader_open(const char *path,
                           const struct sxr_read_options *options,
                           struct sxr_reader **reader);

/**
 * As sxr_reader_open, from a stream. The stream's memory or callbacks must last as long as the reader.
 */
SXR_API
sxr_status sxr_reader_open_stream(const struct sxr_stream *stream,
                                  const struct sxr_read_options *options,
                                  struct sxr_reader **reader);

/**
 * Closes a file and frees its headers.
 */
SXR_API void sxr_reader_free(struct sxr_reader *reader);

/**
 * How many parts a file has. Most have one.
 */
SXR_API size_t sxr_reader_part_count(const struct sxr_reader *reader);

/**
 * Finds the first part that has a layer or a view. With NULL: the first that has a main layer, or
 * else the first that has any. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL.
 */
SXR_API sxr_status sxr_reader_find_part(const struct sxr_reader *reader, const char *layer, size_t *part);

/**
 * The header of a part.
 */
SXR_API const struct sxr_header *sxr_reader_header(const struct sxr_reader *reader, size_t part);

/**
 * Reads a region straight into your buffers. It decodes only the chunks that the region touches,
 * and converts only the channels that the buffers hold. After an error they may be partly filled.
 * Errors: SXR_ERROR_IO, _CORRUPT, _NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED, _OVERFLOW, _LIMIT, _CANCELLED.
 */
SXR_API
sxr_status sxr_reader_read(const struct sxr_reader *reader,
                           const struct sxr_region *region,
                           const struct sxr_buffer *const *buffers,
                           size_t buffer_count,
                           const struct sxr_read_options *options);

/**
 * Gives the longest run of whole rows in a part: all of them, unless the file is cut short and was
 * opened with SXR_READ_ALLOW_INCOMPLETE. Either result may be NULL. Errors: SXR_ERROR_NOT_FOUND.
 */
SXR_API
sxr_status sxr_reader_whole_rows(const struct sxr_reader *reader,
                                 size_t part,
                                 size_t *first,
                                 size_t *count);

/**
 * Begins a file with one part for each header. `path` stays as it is until sxr_writer_finish.
 * The progress callback must last as long as the writer; it hears of the whole file, from each
 * thread that writes. Errors: SXR_ERROR_IO, _UNSUPPORTED.
 */
SXR_API
sxr_status sxr_writer_open(const char *path,
                           const struct sxr_header *const *headers,
                           size_t header_count,
                           const struct sxr_write_options *options,
                           struct sxr_writer **writer);

/**
 * As sxr_writer_open, into a stream. The stream's callbacks must last as long as the writer.
 */
SXR_API
sxr_status sxr_writer_open_stream(struct sxr_stream *stream,
                                  const struct sxr_header *const *headers,
                                  size_t header_count,
                                  const struct sxr_write_options *options,
                                  struct sxr_writer **writer);

/**
 * Writes one region from buffers that hold its channels, as for sxr_save. Any number of threads
 * may call it at once. Each pixel is written once.
 *
 * Memory stays at a few chunks per thread when rows come in the file's line order, or tiles come
 * whole in any order. Any other rectangles are fine too, and wait in memory for their neighbors.
 *
 * With SXR_WRITE_MAKE_LEVELS, write the full resolution alone. Its rows then wait in memory, as floats,
 * until all that come before them in the line order are written. Without it, write every level.
 *
 * A call that is refused for its region or its buffers' descriptions changes nothing. One that
 * fails on a value, on the disk or by cancellation fails the file, and every later call says so.
 * Errors: as sxr_save.
 */
SXR_API
sxr_status sxr_writer_write(struct sxr_writer *writer,
                            const struct sxr_region *region,
                            const struct sxr_buffer *const *buffers,
                            size_t buffer_count);

/**
 * Completes the file, puts it in the place of its target and reports the counts. If pixels are
 * missing it gives SXR_ERROR_ARGUMENT, and they may still be written. Free the writer in any case.
 * Errors: SXR_ERROR_IO, or that of an earlier write.
 */
SXR_API sxr_status sxr_writer_finish(struct sxr_writer *writer);

/**
 * Frees a writer. One that is not finished leaves its target as it was, and no other file.
 */
SXR_API void sxr_writer_free(struct sxr_writer *writer);

/**
 * Makes a stream with memory of its own, to save into and to read back. Each finished file
 * replaces the one before; a failed save leaves it.
 */
SXR_API sxr_status sxr_stream_new(struct sxr_stream **stream);

/**
 * Makes a read-only stream over a file in your memory, which is not copied and must not change
 * while a reader uses it.
 */
SXR_API sxr_status sxr_stream_from_memory(const void *bytes, size_t size, struct sxr_stream **stream);

/**
 * Makes a stream over callbacks. The file begins at `start`, which is added to every offset that
 * they see. `stream_flags` is 0 or SXR_STREAM_CONCURRENT. A failed save may leave part of a file there.
 */
SXR_API
sxr_status sxr_stream_from_callbacks(const struct sxr_callbacks *callbacks,
                                     uint64_t start,
                                     uint32_t stream_flags,
                                     struct sxr_stream **stream);

/**
 * Lends the bytes of a stream in memory, until another file is finished in it or it is freed.
 * `size` may be NULL.
 */
SXR_API sxr_status sxr_stream_bytes(const struct sxr_stream *stream, const void **bytes, size_t *size);

/**
 * Frees a stream.
 */
SXR_API void sxr_stream_free(struct sxr_stream *stream);

/**
 * Rewrites a file a strip at a time, and keeps all that no option changes. `path` is replaced
 * atomically, and may be the file that `reader` has open. A part without spectra that cannot be
 * decoded is copied as it is. Errors: those of sxr_reader_read and sxr_save.
 */
SXR_API
sxr_status sxr_convert(const struct sxr_reader *reader,
                       const char *path,
                       const struct sxr_convert_options *options);

/**
 * As sxr_convert, into a stream.
 */
SXR_API
sxr_status sxr_convert_stream(const struct sxr_reader *reader,
                              struct sxr_stream *stream,
                              const struct sxr_convert_options *options);

/**
 * Writes the weighted mean of renders of one frame, a strip at a time. They must have the same
 * data window, channels, bands, units and handedness. `path` may be one of them, but no file of
 * another format.
 *
 * `weights` has one for each reader. A NULL `weights` takes each file's attribute samplesPerPixel,
 * or equal weights with a warning if any lacks it. The result has the sum of those attributes, and
 * the other attributes, the storage and the plain uint channels of the first file.
 * Errors: those of sxr_reader_read and sxr_save.
 */
SXR_API
sxr_status sxr_average(const struct sxr_reader *const *readers,
                       const double *weights,
                       size_t reader_count,
                       const char *path,
                       const struct sxr_write_options *options);

/**
 * Joins crops of one frame by their data windows, and is otherwise as sxr_average. A gap between
 * them is zero, with a warning. An overlap in which two disagree is SXR_ERROR_ARGUMENT.
 */
SXR_API
sxr_status sxr_assemble(const struct sxr_reader *const *readers,
                        size_t reader_count,
                        const char *path,
                        const struct sxr_write_options *options);

/**
 * Checks a file. The report gets an SXR_VIOLATION for each broken rule of the layout, and an
 * SXR_NOTE for samples that are not finite, Stokes vectors polarized beyond 100%, matrix rows that
 * sum above 1, a preview that disagrees with its spectra, and smaller levels that disagree with the
 * full resolution. SXR_READ_HEADER_ONLY skips the samples.
 * Errors: SXR_ERROR_LAYOUT if any rule is broken; those of sxr_reader_open and sxr_reader_read.
 */
SXR_API sxr_status sxr_validate(const char *path, const struct sxr_read_options *options);

/**
 * As sxr_validate, from a stream.
 */
SXR_API
sxr_status sxr_validate_stream(const struct sxr_stream *stream,
                               const struct sxr_read_options *options);

/**
 * Makes a CIE illuminant: "A", "D50", "D65", "E", or "F1" to "F12" (also "FL1"), in any case; free it.
 * Errors: SXR_ERROR_NOT_FOUND.
 */
SXR_API sxr_status sxr_spectrum_illuminant(const char *name, struct sxr_spectrum **spectrum);

/**
 * Makes one matching function of an observer; free it. `axis` is 0 for X, 1 for Y and 2 for Z.
 */
SXR_API sxr_status sxr_spectrum_observer(sxr_observer observer, size_t axis, struct sxr_spectrum **spectrum);

/**
 * Fills `color[3]` from one spectrum, which has a value for each of `count` ascending band centers.
 * With SXR_POLARIZED the values are S0. `report` may be NULL.
 * Errors: SXR_ERROR_NOT_FOUND for the illuminant's name.
 */
SXR_API
sxr_status sxr_color_of_bands(sxr_kind kind,
                              const double *wavelengths,
                              const double *values,
                              size_t count,
                              const struct sxr_color_options *options,
                              struct sxr_report *report,
                              double *color);

/**
 * Fills `weights[slot_count][3]` with what one unit in each band or pair of a component adds to the
 * color, for use in your own loop or shader. Those of S1 to S3 are zero without a polarizer.
 * `report` may be NULL.
 * Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL.
 */
SXR_API
sxr_status sxr_header_color_weights(const struct sxr_header *header,
                                    const char *layer,
                                    sxr_component component,
                                    const struct sxr_color_options *options,
                                    struct sxr_report *report,
                                    double *weights,
                                    size_t slot_count);

/**
 * Computes the color of each pixel of a region from its spectra, before EV.
 *
 * `colors` has three slots of half, float or double, or one for each curve of a sensor, and names
 * the layer; its component does not count. A value too large for its type is clamped and reported.
 * Of `read`, the threads, the progress and the report apply.
 * Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED, _CANCELLED.
 */
SXR_API
sxr_status sxr_image_color(const struct sxr_image *image,
                           const struct sxr_region *region,
                           const struct sxr_color_options *options,
                           const struct sxr_buffer *colors,
                           const struct sxr_read_options *read);

/**
 * As sxr_image_color, from a file. Only a strip of its spectra is in memory at a time.
 * Errors: those of sxr_reader_read.
 */
SXR_API
sxr_status sxr_reader_read_color(const struct sxr_reader *reader,
                                 const struct sxr_region *region,
                                 const struct sxr_color_options *options,
                                 const struct sxr_buffer *colors,
                                 const struct sxr_read_options *read);

/**
 * Makes the spectrum of the color `rgb[3]`; free it. It has a point at every nanometre from 360 to 830,
 * or else the value of each band in the options. `report` may be NULL.
 */
SXR_API
sxr_status sxr_spectrum_uplift(const double *rgb,
                               const struct sxr_uplift_options *options,
                               struct sxr_report *report,
                               struct sxr_spectrum **spectrum);

/**
 * Writes the RGB image at `input` to `output` as spectra, a strip at a time, and keeps its alpha.
 * The input is an OpenEXR file, of which `layer` is the prefix of R, G and B; a build with the `rasters`
 * feature also reads PNG and TIFF. Counts of bad colors go to the report of `read`.
 * Errors: those of sxr_reader_read and sxr_save.
 */
SXR_API
sxr_status sxr_uplift_file(const char *input,
                           const char *layer,
                           const char *output,
                           const struct sxr_uplift_options *options,
                           const struct sxr_read_options *read,
                           const struct sxr_write_options *write);

/**
 * Loads one layer of a file straight into a texture. Errors: those of sxr_reader_open and sxr_reader_read.
 */
SXR_API
sxr_status sxr_texture_load(const char *path,
                            const struct sxr_texture_options *options,
                            struct sxr_texture **texture);

/**
 * As sxr_texture_load, from a file that is open. Errors: those of sxr_reader_read.
 */
SXR_API
sxr_status sxr_texture_read(const struct sxr_reader *reader,
                            const struct sxr_texture_options *options,
                            struct sxr_texture **texture);

/**
 * Copies one layer of an image into a texture. If the image has levels, the texture makes its own.
 * Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED, _OVERFLOW.
 */
SXR_API
sxr_status sxr_texture_new(const struct sxr_image *image,
                           const struct sxr_texture_options *options,
                           struct sxr_texture **texture);

/**
 * Copies one layer from your buffers into a texture. They hold the channels of `header` as they would for sxr_save,
 * and the header's types apply. While it runs, it needs room for a second copy. Errors: those of sxr_save.
 */
SXR_API
sxr_status sxr_texture_from_buffers(const struct sxr_header *header,
                                    const struct sxr_buffer *const *buffers,
                                    size_t buffer_count,
                                    const struct sxr_texture_options *options,
                                    struct sxr_texture **texture);

/**
 * Frees a texture. A light that was made from it stays usable, and the memory goes with the last such light.
 */
SXR_API void sxr_texture_free(struct sxr_texture *texture);

/**
 * The header of the part that a texture came from, for its bands, pairs and attributes.
 */
SXR_API const struct sxr_header *sxr_texture_header(const struct sxr_texture *texture);

/**
 * The name of a texture's layer in that header.
 */
SXR_API const char *sxr_texture_layer(const struct sxr_texture *texture);

/**
 * Gives the size of a texture in texels. Either result may be NULL.
 */
SXR_API sxr_status sxr_texture_size(const struct sxr_texture *texture, size_t *width, size_t *height);

/**
 * SXR_HALF or SXR_FLOAT.
 */
SXR_API sxr_type sxr_texture_storage(const struct sxr_texture *texture);

/**
 * Fills `values[count]` with S0, S1, S2, S3 or T at one point, for `wavelengths[count]` in any order.
 * Errors: SXR_ERROR_NOT_FOUND if the texture lacks the component.
 */
SXR_API
sxr_status sxr_texture_lookup(const struct sxr_texture *texture,
                              sxr_component component,
                              float u,
                              float v,
                              const float *wavelengths,
                              size_t count,
                              float *values);

/**
 * As sxr_texture_lookup, and quicker, for `uv[point_count][2]`. Each point has wavelengths of its own:
 * `wavelengths` and `values` are `[point_count][count]`.
 */
SXR_API
sxr_status sxr_texture_lookup_batch(const struct sxr_texture *texture,
                                    sxr_component component,
                                    const float *uv,
                                    size_t point_count,
                                    const float *wavelengths,
                                    size_t count,
                                    float *values);

/**
 * Fills `stokes[count][4]` with S0 to S3 at one point, in the frame and the handedness of the image.
 * A texture that has only S0 gives unpolarized light. Errors: SXR_ERROR_NOT_FOUND if it has no S0.
 */
SXR_API
sxr_status sxr_texture_stokes(const struct sxr_texture *texture,
                              float u,
                              float v,
                              const float *wavelengths,
                              size_t count,
                              float *stokes);

/**
 * As sxr_texture_stokes, for points as in sxr_texture_lookup_batch. `stokes` is `[point_count][count][4]`.
 */
SXR_API
sxr_status sxr_texture_stokes_batch(const struct sxr_texture *texture,
                                    const float *uv,
                                    size_t point_count,
                                    const float *wavelengths,
                                    size_t count,
                                    float *stokes);

/**
 * Fills `values[slot_count]` with every band or pair of a component at one point, for a renderer that
 * works on the texture's own bands. With SXR_CHANNELS it gives the plain channels that the options name. Errors: SXR_ERROR_NOT_FOUND.
 */
SXR_API
sxr_status sxr_texture_slots(const struct sxr_texture *texture,
                             sxr_component component,
                             float u,
                             float v,
                             float *values,
                             size_t slot_count);

/**
 * Copies `pixels[height][width][slot_count]`, as image libraries give them, into an RGB texture.
 *
 * A pixel has 1 to 4 samples: gray, or red, green and blue, and then perhaps alpha. To keep alpha, name "A" in the
 * options' `channels`. `sample_type` is SXR_FLOAT, _HALF, _UINT8 or _UINT16. Without `rgb` in the options the pixels
 * are reflectances in sRGB. Bytes and halves are stored as half by default. For other layouts of memory, give
 * sxr_texture_from_buffers a header with the channels R, G and B. Errors: SXR_ERROR_NOT_FOUND, _OVERFLOW.
 */
SXR_API
sxr_status sxr_texture_from_rgb(const void *pixels,
                                sxr_type sample_type,
                                size_t width,
                                size_t height,
                                size_t slot_count,
                                const struct sxr_texture_options *options,
                                struct sxr_texture **texture);

/**
 * Gives the density f(incoming, outgoing) at one point, per nanometre of outgoing wavelength.
 *
 * With spectra per nanometre, a texel turns the light Li into
 *
 *   Lo(o) = T(o) Li(o) + integral of f(i, o) Li(i) di
 *
 * The elastic part is a Dirac delta of weight T, which sxr_texture_lookup gives; it is never part of
 * f, even when the two wavelengths are equal. The rest is a density: f is the value of the pair whose
 * gates hold i and o, divided by the width of its outgoing gate, and zero where there is no pair.
 * A gate holds its lower edge only. SXR_TEXTURE_LINEAR_BANDS and _EXTEND_BANDS act on T alone.
 * Errors, here and in the four functions below: SXR_ERROR_NOT_FOUND if the texture has no T.
 */
SXR_API
sxr_status sxr_texture_pair_density(const struct sxr_texture *texture,
                                    float u,
                                    float v,
                                    float incoming,
                                    float outgoing,
                                    float *density);

/**
 * Draws the other wavelength of a pair at one point, with one uniform `random` number from 0 to 1.
 *
 * It picks the delta or a wavelength of f in proportion to their magnitudes, so the mean of
 * `weight` g(`wavelength`) is T(known) g(known) plus the integral of f g over the other wavelength, for any g.
 * The weight is negative where the texel is. Where nothing is reflected, as from a black texel or
 * beyond the bands, the event is elastic with zero weight and zero probability.
 */
SXR_API
sxr_status sxr_texture_sample(const struct sxr_texture *texture,
                              sxr_direction direction,
                              float u,
                              float v,
                              float known,
                              float random,
                              struct sxr_wavelength_sample *sample);

/**
 * Says how sxr_texture_sample goes on from `known`, for multiple importance sampling: the probability
 * that the event is `elastic`, and the `density` per nanometre of drawing `other`. Either result may be NULL.
 */
SXR_API
sxr_status sxr_texture_sample_probability(const struct sxr_texture *texture,
                                          sxr_direction direction,
                                          float u,
                                          float v,
                                          float known,
                                          float other,
                                          float *elastic,
                                          float *density);

/**
 * Lends the ascending wavelengths of a texture's matrices: its T bands, and any that its pairs have
 * beyond them, such as ultraviolet ones. `count` may be NULL.
 */
SXR_API
sxr_status sxr_texture_matrix_wavelengths(const struct sxr_texture *texture,
                                          const double **wavelengths,
                                          size_t *count);

/**
 * Applies the whole matrix at one point, T included. `incoming[count]` and `outgoing[count]` are per
 * nanometre, and constant over the gates of sxr_texture_matrix_wavelengths.
 */
SXR_API
sxr_status sxr_texture_reradiate(const struct sxr_texture *texture,
                                 float u,
                                 float v,
                                 const float *incoming,
                                 size_t count,
                                 float *outgoing);

/**
 * As sxr_texture_lookup_batch, with each result averaged over a pixel's footprint. `point_count` may be 1.
 *
 * `footprints` is `[point_count][6]`: u, v, du/dx, dv/dx, du/dy and dv/dy, where x and y count pixels of the screen.
 * Derivatives of zero give the bilinear look-up. One that is NaN counts as zero, and one beyond 4 as 4.
 *
 * The filter is anisotropic, or trilinear if the texture's `max_anisotropy` is 1. It needs mip levels: see
 * sxr_texture_level_count. Each sxr_texture_filter_ function is the same filter for another kind of look-up.
 */
SXR_API
sxr_status sxr_texture_filter(const struct sxr_texture *texture,
                              sxr_component component,
                              const float *footprints,
                              size_t point_count,
                              const float *wavelengths,
                              size_t count,
                              float *values);

/**
 * As sxr_texture_stokes_batch, filtered.
 */
SXR_API
sxr_status sxr_texture_filter_stokes(const struct sxr_texture *texture,
                                     const float *footprints,
                                     size_t point_count,
                                     const float *wavelengths,
                                     size_t count,
                                     float *stokes);

/**
 * As sxr_texture_slots, filtered. `values` is `[point_count][slot_count]`. With SXR_CHANNELS it gives the plain
 * channels that the texture's options name, such as alpha.
 */
SXR_API
sxr_status sxr_texture_filter_slots(const struct sxr_texture *texture,
                                    sxr_component component,
                                    const float *footprints,
                                    size_t point_count,
                                    float *values,
                                    size_t slot_count);

/**
 * As sxr_texture_pair_density, filtered. Each array has `point_count` elements.
 */
SXR_API
sxr_status sxr_texture_filter_pair_density(const struct sxr_texture *texture,
                                           const float *footprints,
                                           size_t point_count,
                                           const float *incoming,
                                           const float *outgoing,
                                           float *densities);

/**
 * As sxr_texture_sample, filtered. Each array has `point_count` elements.
 */
SXR_API
sxr_status sxr_texture_filter_sample(const struct sxr_texture *texture,
                                     sxr_direction direction,
                                     const float *footprints,
                                     size_t point_count,
                                     const float *known,
                                     const float *random,
                                     struct sxr_wavelength_sample *samples);

/**
 * As sxr_texture_sample_probability, filtered. `known` and `other` have `point_count` elements. `probabilities` is
 * `[point_count][2]`: the probability that the event is elastic, and the density at `other`.
 */
SXR_API
sxr_status sxr_texture_filter_sample_probability(const struct sxr_texture *texture,
                                                 sxr_direction direction,
                                                 const float *footprints,
                                                 size_t point_count,
                                                 const float *known,
                                                 const float *other,
                                                 float *probabilities);

/**
 * As sxr_texture_reradiate, filtered. `incoming` and `outgoing` are `[point_count][count]`.
 */
SXR_API
sxr_status sxr_texture_filter_reradiate(const struct sxr_texture *texture,
                                        const float *footprints,
                                        size_t point_count,
                                        const float *incoming,
                                        size_t count,
                                        float *outgoing);

/**
 * Fills `means[slot_count]` with the mean over the texture of each band or pair of a component, or with SXR_CHANNELS
 * of each plain channel. It reads the smallest level, or else every texel. A latitude-longitude map is weighted by
 * solid angle. Errors: SXR_ERROR_NOT_FOUND, and those of a look-up in a cached texture.
 */
SXR_API
sxr_status sxr_texture_mean(const struct sxr_texture *texture,
                            sxr_component component,
                            float *means,
                            size_t slot_count);

/**
 * How many mip levels a texture has, its full resolution included. With only one, it is filtered at full size.
 */
SXR_API
size_t sxr_texture_level_count(const struct sxr_texture *texture);

/**
 * Lends a component of one level, or with SXR_CHANNELS its plain channels, to upload to a GPU. `texels` is
 * `[height][width][slot_count]` in the type of sxr_texture_storage, with the image's top row first. Level 0 is the
 * full resolution. `width` may be NULL, `height` may be NULL, and `slot_count` may be NULL.
 * The three slots of an RGB texture are linear R, G and B, in the space of its source.
 * Errors: SXR_ERROR_NOT_FOUND, and _UNSUPPORTED for a cached texture.
 */
SXR_API
sxr_status sxr_texture_texels(const struct sxr_texture *texture,
                              sxr_component component,
                              size_t level,
                              const void **texels,
                              size_t *width,
                              size_t *height,
                              size_t *slot_count);

/**
 * Makes an empty cache.
 */
SXR_API sxr_status sxr_cache_new(const struct sxr_cache_options *options, struct sxr_cache **cache);

/**
 * Frees a cache. Its textures stay usable, and its memory goes with the last of them.
 */
SXR_API void sxr_cache_free(struct sxr_cache *cache);

/**
 * Fills in `statistics`, which began with SXR_INIT. Other threads may be shading meanwhile.
 */
SXR_API
sxr_status sxr_cache_get_statistics(const struct sxr_cache *cache,
                                    struct sxr_cache_statistics *statistics);

/**
 * Makes a texture of one layer of a file, whose tiles go through `cache`. It reads no pixels yet.
 *
 * The texture answers every look-up as one from sxr_texture_load does, bit for bit. But a look-up that needs a tile
 * from the file takes a lock and allocates, and can fail with an error of sxr_reader_read. If the file has been
 * changed, replaced or removed since this call, a look-up gives the original texels or SXR_ERROR_IO.
 *
 * The region may choose a part, but no level or rectangle. The file must hold what SXR_TEXTURE_MAKE_LEVELS or `compact`
 * would make, so these only insist on that. Without the flag, a file that has no mip levels gives a warning.
 * Errors: those of sxr_reader_open, and _LIMIT if one chunk is larger than the budget.
 */
SXR_API
sxr_status sxr_texture_open(const struct sxr_cache *cache,
                            const char *path,
                            const struct sxr_texture_options *options,
                            struct sxr_texture **texture);

/**
 * Makes a light of the full resolution of `texture`, reading each texel once. The light keeps the texture alive and
 * copies none of it, so the two may be freed in either order.
 *
 * The texture's SXR_TEXTURE_NEAREST and its flags for bands apply. Its wrap modes and SXR_TEXTURE_BOTTOM_UP do not.
 * Errors: SXR_ERROR_NOT_FOUND if it has no S0, _OVERFLOW if a sample of S0 is NaN or infinite, _UNSUPPORTED for a cube
 * map, _LIMIT, _CANCELLED, and those of a look-up in a cached texture.
 */
SXR_API
sxr_status sxr_environment_new(const struct sxr_texture *texture,
                               const struct sxr_environment_options *options,
                               struct sxr_environment **environment);

/**
 * Frees a light.
 */
SXR_API void sxr_environment_free(struct sxr_environment *environment);

/**
 * Fills `values[count]` with S0 of the light that comes from `direction`, for `wavelengths[count]` in any order.
 */
SXR_API
sxr_status sxr_environment_radiance(const struct sxr_environment *environment,
                                    const float *direction,
                                    const float *wavelengths,
                                    size_t count,
                                    float *values);

/**
 * Fills `stokes[count][4]` with S0 to S3 of the light that comes from `direction`. S0 alone is unpolarized.
 *
 * The frame is that of someone who looks along `direction`. S1 is positive along `axis`, whose part along `direction`
 * is ignored, and S2 at 45 degrees counter-clockwise from it. S3 is right-handed: that of a left-handed file is negated.
 *
 * A NULL `axis` is the one that the map's texels are taken to have: the cross product of `direction` with +Y, or in an
 * octahedral map with +Z. That is to the right along the horizon. At a pole it is -X, or in an octahedral map -Y.
 * Errors: SXR_ERROR_ARGUMENT if `axis` is zero, not finite, or parallel to `direction`.
 */
SXR_API
sxr_status sxr_environment_stokes(const struct sxr_environment *environment,
                                  const float *direction,
                                  const float *axis,
                                  const float *wavelengths,
                                  size_t count,
                                  float *stokes);

/**
 * Draws a direction with two uniform numbers from 0 to 1, nearly in proportion to the magnitude of the filtered radiance,
 * summed over wavelengths. The density is positive wherever any wavelength has radiance.
 */
SXR_API
sxr_status sxr_environment_sample(const struct sxr_environment *environment,
                                  float random_u,
                                  float random_v,
                                  struct sxr_direction_sample *sample);

/**
 * Gives the density per steradian with which sxr_environment_sample draws `direction`.
 */
SXR_API
sxr_status sxr_environment_density(const struct sxr_environment *environment,
                                   const float *direction,
                                   float *density);

/**
 * Draws a wavelength for each of the uniform numbers `random[count]`, in proportion to the magnitude of the spectrum that
 * comes from `direction`, and within the gates of the bands. It fills `wavelengths[count]`, and `densities[count]` with
 * their densities per nanometre. Those are zero if that direction is black.
 */
SXR_API
sxr_status sxr_environment_sample_wavelengths(const struct sxr_environment *environment,
                                              const float *direction,
                                              const float *random,
                                              size_t count,
                                              float *wavelengths,
                                              float *densities);

/**
 * Fills `values[count]` with S0 at `wavelengths[count]`, integrated over all directions, and gives the integral of that
 * over the gates of all bands as `total`. Times pi r^2, they are the power that enters a sphere of radius r.
 * `count` may be 0, and `total` may be NULL.
 */
SXR_API
sxr_status sxr_environment_power(const struct sxr_environment *environment,
                                 const float *wavelengths,
                                 size_t count,
                                 float *values,
                                 double *total);

/**
 * Moves one spectrum onto other bands. Each new value is the mean of the old ones over its gate,
 * so power is conserved wherever the new gates cover the old. Outside the old gates the spectrum
 * counts as zero, with a warning. `report` may be NULL, and `new_values` may be `values`.
 */
SXR_API
sxr_status sxr_resample_bands(const double *wavelengths,
                              const double *values,
                              size_t count,
                              const double *new_wavelengths,
                              double *new_values,
                              size_t new_count,
                              struct sxr_report *report);

/**
 * Moves all of a layer onto other bands, at every level. The image gets another header.
 *
 * S0 to S3 and T go as in sxr_resample_bands. A pair is averaged over incoming gates and summed over
 * outgoing ones, and what then stays inside one band joins T. Pairs at wavelengths beyond the old
 * bands, such as ultraviolet excitation, are kept. Re-radiation of bands that the new ones leave out
 * is cut off, and per-band filters are removed, each with a warning. Of `options`, the threads and
 * the report apply. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED.
 */
SXR_API
sxr_status sxr_image_resample(struct sxr_image *image,
                              size_t part,
                              const char *layer,
                              const double *wavelengths,
                              size_t count,
                              const struct sxr_read_options *options);

/**
 * Makes the effective response of a band; free it. It is the band's filter or else its gate, times
 * SXR_ATTRIBUTE_LENS and SXR_ATTRIBUTE_CAMERA where the header has them, with enough points to stay
 * within 1e-5 of its peak. Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL; _LAYOUT if one of those is no curve.
 */
SXR_API
sxr_status sxr_header_band_response(const struct sxr_header *header,
                                    const char *layer,
                                    sxr_component component,
                                    size_t band,
                                    struct sxr_spectrum **response);

/**
 * Fills `values[count]` with a quantity of each of `stokes[count][4]`. The two must not overlap.
 */
SXR_API
sxr_status sxr_stokes_polarization(const float *stokes,
                                   size_t count,
                                   sxr_polarization quantity,
                                   float *values);

/**
 * Turns the reference frame of `stokes[count][4]` by `radians` towards positive angles. With t twice
 * that angle, S1 becomes S1 cos t + S2 sin t, and S2 becomes S2 cos t - S1 sin t.
 */
SXR_API sxr_status sxr_stokes_rotate(float *stokes, size_t count, double radians);

/**
 * Puts `stokes[count][4]` in the other handedness, which negates S3 and nothing else.
 */
SXR_API sxr_status sxr_stokes_flip_handedness(float *stokes, size_t count);

/**
 * Computes a quantity for each band of each pixel of a region of a polarized layer. `values` has a
 * slot for each band; otherwise it and `read` are as for sxr_image_color, and so are the errors.
 */
SXR_API
sxr_status sxr_image_polarization(const struct sxr_image *image,
                                  const struct sxr_region *region,
                                  sxr_polarization quantity,
                                  const struct sxr_buffer *values,
                                  const struct sxr_read_options *read);

/**
 * As sxr_stokes_rotate, for every level of a polarized layer.
 * Errors: SXR_ERROR_NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED.
 */
SXR_API
sxr_status sxr_image_rotate_frame(struct sxr_image *image,
                                  size_t part,
                                  const char *layer,
                                  double radians);

/**
 * Gives a part another header that states this handedness, and negates S3 in all its layers if it had
 * the other. One that stated none counts as right-handed, with a warning. `report` may be NULL.
 * Errors: SXR_ERROR_NOT_FOUND if nothing is polarized; _UNSUPPORTED.
 */
SXR_API
sxr_status sxr_image_convert_handedness(struct sxr_image *image,
                                        size_t part,
                                        sxr_handedness handedness,
                                        struct sxr_report *report);

/**
 * Loads a file in another format as an image; free it. The content tells the format:
 * - text spectra, of which N become N x 1 pixels;
 * - a Labsphere BFC matrix, as one bi-spectral pixel;
 * - an ENVI cube, by the name of its header or of its data file;
 * - an ARTRAW file, plain or polarized;
 * - a NumPy array or a TIFF image, in a library built with the Cargo feature `numpy` or `rasters`;
 * - an OpenEXR file whose channels carry no wavelengths.
 *
 * Whatever was assumed goes to the report of `read`. Errors: SXR_ERROR_CORRUPT or _TRUNCATED for a
 * broken or ambiguous file, with the line or key; _ARGUMENT if it needs other `options`;
 * _NOT_FOUND, _NOT_SPECTRAL, _UNSUPPORTED, _OVERFLOW, _LAYOUT, _IO, _LIMIT, _CANCELLED.
 */
SXR_API
sxr_status sxr_image_import(const char *path,
                            const struct sxr_import_options *options,
                            const struct sxr_read_options *read,
                            struct sxr_image **image);

/**
 * Reads a curve from a text file, such as a spectrometer's export; free it. Of several spectra,
 * `channels` must choose one. Errors: as sxr_image_import.
 */
SXR_API
sxr_status sxr_spectrum_import(const char *path,
                               const struct sxr_import_options *options,
                               const struct sxr_read_options *read,
                               struct sxr_spectrum **spectrum);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* SPECTRAL_EXR_H */
