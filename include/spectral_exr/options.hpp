// The options of reading and writing.
#ifndef SPECTRAL_EXR_OPTIONS_HPP
#define SPECTRAL_EXR_OPTIONS_HPP

#include "report.hpp"

#include <functional>

SXR_BEGIN_NAMESPACE

/// Is told the fraction that is done, from 0 to 1, and returns whether to go on. If it throws, the
/// call is cancelled and then throws the same exception.
using Progress = std::function<bool(double fraction)>;

/// What a file may ask for; zero is the default that sxr_read_options gives. They count at opening.
struct Limits {
    std::size_t max_header_bytes = 0;
    std::size_t max_parts = 0;
    std::size_t max_channels = 0;
    std::size_t max_dimension = 0;
    std::size_t max_chunk_bytes = 0;
    std::size_t max_decoded_bytes = 0;
    std::size_t max_text_bytes = 0;
};

struct ReadOptions {
    std::uint32_t threads = 0;     ///< The caller's included; 0 is every core.
    Report *report = nullptr;      ///< Gets warnings and counts.
    Progress progress = {};
    bool clamp = false;            ///< Clamps what does not fit the type in memory, where the default is to fail.
    bool strict = false;           ///< Fails on any departure from the layout.
    bool allow_plain = false;      ///< Accepts a file with no spectra.
    bool allow_incomplete = false; ///< Accepts a file that is cut short; see Reader::whole_rows.
    bool header_only = false;      ///< Reads the headers and no more.
    Limits limits = {};
};

struct WriteOptions {
    std::uint32_t threads = 0;                        ///< The caller's included; 0 is every core.
    Report *report = nullptr;                         ///< Gets warnings and counts.
    Progress progress = {};
    Compression compression = Compression::automatic; ///< By default as the header says.
    Type sample_type = Type::automatic;               ///< Of spectra and previews; by default as the header says.
    Effort effort = Effort::balanced;
    std::size_t mantissa_bits = 0;                    ///< Rounds spectra to so many bits; 0 is exact.
    bool clamp = false;                               ///< Clamps what does not fit the type in the file.
    bool sparse = false;                              ///< Writes only the re-radiation pairs that were set.
    bool sync = false;                                ///< Waits for the disk before replacing the target.
    Preview preview = Preview::automatic;
    bool preview_linear = false;                      ///< Takes spectra as linear between band centers.
    bool preview_unnormalized = false;                ///< Does not scale so that T = 1 gives Y = 1.
    bool preview_clamp_negative = false;
    /// Generates mip or rip levels from the full resolution, which is then all that a Writer takes.
    /// save() and the save of a new Image do so anyway.
    bool make_levels = false;
    double compact = 0;                               ///< The error bound of compact spectra, such as 0.01; 0 is plain.
    bool expand = false;                              ///< Writes the spectra of a compact file plain.
};

namespace detail {

constexpr std::uint32_t flag(bool is_set, std::uint32_t bit) { return is_set ? bit : 0; }

inline sxr_read_options to_c(const ReadOptions &options) {
    sxr_read_options c = SXR_INIT(sxr_read_options);
    c.flags = flag(options.clamp, SXR_READ_CLAMP) | flag(options.strict, SXR_READ_STRICT) |
              flag(options.allow_plain, SXR_READ_ALLOW_PLAIN) |
              flag(options.allow_incomplete, SXR_READ_ALLOW_INCOMPLETE) |
              flag(options.header_only, SXR_READ_HEADER_ONLY);
    c.max_header_bytes = options.limits.max_header_bytes;
    c.max_parts = options.limits.max_parts;
    c.max_channels = options.limits.max_channels;
    c.max_dimension = options.limits.max_dimension;
    c.max_chunk_bytes = options.limits.max_chunk_bytes;
    c.max_decoded_bytes = options.limits.max_decoded_bytes;
    c.max_text_bytes = options.limits.max_text_bytes;
    return c;
}

inline sxr_write_options to_c(const WriteOptions &options) {
    sxr_write_options c = SXR_INIT(sxr_write_options);
    c.flags = flag(options.clamp, SXR_WRITE_CLAMP) | flag(options.sparse, SXR_WRITE_SPARSE) |
              flag(options.sync, SXR_WRITE_SYNC) | flag(options.preview_linear, SXR_COLOR_LINEAR) |
              flag(options.preview_unnormalized, SXR_COLOR_UNNORMALIZED) | flag(options.expand, SXR_WRITE_EXPAND) |
              flag(options.preview_clamp_negative, SXR_COLOR_CLAMP_NEGATIVE) |
              flag(options.make_levels, SXR_WRITE_MAKE_LEVELS);
    c.compression = to_c(options.compression);
    c.sample_type = to_c(options.sample_type);
    c.preview = to_c(options.preview);
    c.effort = to_c(options.effort);
    c.mantissa_bits = options.mantissa_bits;
    c.compact = options.compact;
    return c;
}

/// Options in their C form for as long as a call lasts: `call.finish(sxr_something(..., call.get()))`.
template <class Options> class Call {
public:
    explicit Call(const Options &options) : c_(to_c(options)), progress_(options.progress) {
        c_.threads = options.threads;
        c_.report = options.report ? options.report->get() : nullptr;
        if (progress_) {
            c_.progress = tell;
            c_.progress_user = this;
        }
    }

    auto *get() noexcept { return &c_; }

    /// Throws what the progress callback threw, if anything; else passes `status` on.
    sxr_status finish(sxr_status status) {
        trap_.rethrow();
        return status;
    }

private:
    static std::int32_t tell(void *user, double fraction) noexcept {
        Call &call = *static_cast<Call *>(user);
        return call.trap_.run(false, [&] { return call.progress_(fraction); }) ? 0 : 1;
    }

    decltype(to_c(std::declval<const Options &>())) c_;
    Progress progress_;
    Trap trap_;
};

} // namespace detail

SXR_END_NAMESPACE

#endif
