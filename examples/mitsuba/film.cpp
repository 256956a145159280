// A Mitsuba 3 film that sorts each sample into bands of wavelength, and saves a spectral OpenEXR file.

#include "plugins.h"

#include <mitsuba/core/filesystem.h>
#include <mitsuba/render/film.h>
#include <mitsuba/render/imageblock.h>
#include <mitsuba/render/texture.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <mutex>
#include <utility>

namespace mitsuba::spectral_exr {
namespace {

void check(sxr_status status) {
    if (status != SXR_OK) Throw("spectral_exr: %s", sxr_last_error());
}

// The samples that this thread has put in its block. Mitsuba tells a film no sample count, so the film counts.
thread_local uint64_t samples_in_block = 0;

// Whether an integrator computes this AOV from a spectrum: `albedo`, an integrator nested in `aov`, and
// `stokes` all have a red channel, and `moment` adds a second moment for each of its channels.
bool is_color_aov(const std::string &name) {
    return string::ends_with(name, ".R") || ("." + name).find(".m2_") != std::string::npos;
}

// The sensor draws each ray's wavelengths from the film's response, and weights the ray by what this returns.
template <typename Float, typename Spectrum>
class WavelengthSampler final : public Texture<Float, Spectrum> {
public:
    MI_IMPORT_TYPES(Texture)

    WavelengthSampler(Float min, Float max) : Texture(Properties()), m_min(min), m_max(max) {}

    std::pair<Wavelength, UnpolarizedSpectrum> sample_spectrum(const SurfaceInteraction3f &, const Wavelength &sample,
                                                               Mask) const override {
        if (like_hdrfilm) return sample_rgb_spectrum(sample);
        return {m_min + (m_max - m_min) * sample, m_max - m_min};
    }

    MI_DECLARE_CLASS(WavelengthSampler)

    // Mitsuba's color AOVs divide by the density of hdrfilm's wavelengths, so they are right only with
    // that density. Without such AOVs, wavelengths are uniform over the bands.
    bool like_hdrfilm = false;

private:
    Float m_min, m_max;
};

template <typename Float, typename Spectrum>
class SpectralExrFilm final : public Film<Float, Spectrum> {
public:
    MI_IMPORT_BASE(Film, m_size, m_crop_size, m_crop_offset, m_sample_border, m_filter, m_flags, m_srf)
    MI_IMPORT_TYPES(ImageBlock)

    explicit SpectralExrFilm(const Properties &props) : Base(props) {
        m_min = props.get<double>("wavelength_min", 380.0);
        const double max = props.get<double>("wavelength_max", 780.0);
        const int bands = props.get<int>("bands", 40);
        if (!(0 < m_min && m_min < max && std::isfinite(max)))
            Throw("spectral_exr: the range from %g to %g nm must be positive and ascending", m_min, max);
        // A file gives only the centers of bands, and their widths follow from their spacing.
        if (bands < 2) Throw("spectral_exr: \"bands\" is %d, and must be at least 2", bands);
        m_width = (max - m_min) / bands;
        for (int band = 0; band < bands; ++band) m_centers.push_back(m_min + (band + 0.5) * m_width);

        m_alpha = props.get<bool>("alpha", false);
        m_type = choose<sxr_type>(props, "component_format", {{"float32", SXR_FLOAT}, {"float16", SXR_HALF}});
        m_compression = choose<sxr_compression>(props, "compression",
                                                {{"zip", SXR_COMPRESSION_ZIP}, {"piz", SXR_COMPRESSION_PIZ},
                                                 {"zstd", SXR_COMPRESSION_ZSTD}, {"none", SXR_COMPRESSION_NONE}});

        m_sampler = new WavelengthSampler<Float, Spectrum>(Float(m_min), Float(max));
        m_srf = m_sampler.get();
        m_flags = FilmFlags::Spectral | FilmFlags::Special;
    }

    size_t base_channels_count() const override { return band_slot_count(); }

    size_t prepare(const std::vector<std::string> &aovs) override {
        std::lock_guard lock(m_mutex);
        const auto color = std::find_if(aovs.begin(), aovs.end(), is_color_aov);
        if (color != aovs.end() && (m_min < MI_CIE_MIN || m_min + m_width * m_centers.size() > MI_CIE_MAX + 1e-6))
            Throw("spectral_exr: the color AOV \"%s\" needs bands within %g to %g nm; render it with another film",
                  *color, MI_CIE_MIN, MI_CIE_MAX);
        m_sampler->like_hdrfilm = color != aovs.end();
        m_polarized = !aovs.empty() && aovs.back() == stokes_ratio_name(StokesRatioCount - 1);
        m_aovs.assign(aovs.begin(), aovs.end() - ratio_count());
        m_sample_count = 0;
        make_header();  // A name that cannot be saved should fail now, not after the render.
        m_storage = new ImageBlock(m_crop_size, m_crop_offset, slot_count());
        return slot_count();
    }

    ref<ImageBlock> create_block(const ScalarVector2u &size, bool normalize, bool border) override {
        samples_in_block = 0;
        const bool whole = dr::all(size == 0u);
        return new ImageBlock(whole ? m_crop_size : size, whole ? m_crop_offset : ScalarPoint2u(0), slot_count(),
                              m_filter.get(), border, normalize, /* coalesce */ false, /* warn_negative */ false);
    }

    void prepare_sample(const UnpolarizedSpectrum &values, const Wavelength &wavelengths, Float *slots, Float weight,
                        Float alpha, Mask) const override {
        std::fill_n(slots, FirstAov, 0.f);
        slots[Weight] = weight;
        slots[Alpha] = alpha;
        ++samples_in_block;
        Float *bands = slots + first_band();
        const Float *ratios = bands - ratio_count();
        std::fill_n(bands, band_slot_count(), 0.f);
        // Each value estimates the integral over the range; a band holds the mean per nanometre.
        const double scale = 1 / (m_width * Wavelength::Size);
        for (size_t i = 0; i < Wavelength::Size; ++i) {
            const double position = (wavelengths[i] - m_min) / m_width;
            if (m_sampler->like_hdrfilm && (position < 0 || position >= m_centers.size())) continue;
            Float *band = bands + size_t(std::fmin(std::fmax(position, 0), m_centers.size() - 1));
            const Float s0 = Float(values[i] * scale);
            band[0] += s0;
            for (size_t component = 1; component < component_count(); ++component)
                band[component * m_centers.size()] += s0 * ratios[(component - 1) * Wavelength::Size + i];
        }
    }

    void put_block(const ImageBlock *block) override {
        std::lock_guard lock(m_mutex);
        storage().put_block(block);
        m_sample_count += std::exchange(samples_in_block, 0);
    }

    void clear() override {
        std::lock_guard lock(m_mutex);
        if (m_storage) m_storage->clear();
        m_sample_count = 0;
    }

    void schedule_storage() override {}

    TensorXf develop(bool raw) const override {
        std::lock_guard lock(m_mutex);
        return raw ? storage().tensor() : rearranged(true);
    }

    // The wheel lacks headers that Bitmap needs, so a stock film with the same channels makes it.
    ref<Bitmap> bitmap(bool raw) const override {
        std::lock_guard lock(m_mutex);
        Properties props("specfilm");
        props.set("width", storage().width());
        props.set("height", storage().height());
        for (size_t slot = 0; slot < band_slot_count(); ++slot) {
            // The channels have their names in the layout, whose decimal mark is a comma.
            std::string nm = tfm::format("%.9g", m_centers[slot % m_centers.size()]);
            std::replace(nm.begin(), nm.end(), '.', ',');
            props.set(tfm::format("S%d.%snm", slot / m_centers.size(), nm),
                      Properties::Spectrum({1.0, 1.0}, m_min, m_min + m_width));
        }
        ref<Base> stock = PluginManager::instance()->create_object<Base>(props);
        stock->prepare(m_aovs);
        ref<ImageBlock> block = new ImageBlock(rearranged(false), ScalarPoint2i(0), nullptr, /* border */ false);
        stock->put_block(block);
        return stock->bitmap(raw);
    }

    // Saves straight from the running sums: the library divides by the weights as it goes.
    void write(const fs::path &path) const override {
        fs::path file = path;
        if (string::to_lower(file.extension().string()) != ".exr") file.replace_extension(".exr");

        std::lock_guard lock(m_mutex);
        const sxr_buffer weights = slots(SXR_DEFAULT, Weight, 1, nullptr);
        sxr_buffer alpha = slots(SXR_CHANNELS, Alpha, 1, &weights);
        sxr_buffer aovs = slots(SXR_CHANNELS, FirstAov, m_aovs.size(), &weights);
        const char *alpha_name = "A";
        alpha.channels = &alpha_name;
        std::vector<const char *> names;
        for (const std::string &name : m_aovs) names.push_back(name.c_str());
        aovs.channels = names.data();
        const sxr_component components[] = {SXR_S0, SXR_S1, SXR_S2, SXR_S3};
        sxr_buffer bands[4];
        std::vector<const sxr_buffer *> buffers;
        for (size_t nth = 0; nth < component_count(); ++nth) {
            bands[nth] = slots(components[nth], first_band() + nth * m_centers.size(), m_centers.size(), &weights);
            buffers.push_back(&bands[nth]);
        }
        if (m_alpha) buffers.push_back(&alpha);
        if (!m_aovs.empty()) buffers.push_back(&aovs);

        sxr_write_options options = SXR_INIT(sxr_write_options);
        options.flags = SXR_WRITE_CLAMP;  // One firefly too bright for half must not cost the frame.
        check(sxr_report_new(&options.report));
        const std::unique_ptr<sxr_report, decltype(&sxr_report_free)> report(options.report, sxr_report_free);
        check(sxr_save(file.string().c_str(), make_header().get(), buffers.data(), buffers.size(), &options));
        log_warnings(report.get());
    }

    std::string to_string() const override {
        return tfm::format("SpectralExrFilm[size = %s, crop_size = %s, crop_offset = %s, %d bands of %g nm from %g nm]",
                           m_size, m_crop_size, m_crop_offset, m_centers.size(), m_width, m_min);
    }

    MI_DECLARE_CLASS(SpectralExrFilm)

private:
    // The slots of a pixel. Integrators put their AOVs at 4 whatever the film, so the bands come last:
    // those of S0, and under spectral_exr_stokes, whose ratios follow the other AOVs, those of S1, S2 and S3.
    enum : size_t { Weight = 0, Alpha = 1, FirstAov = 4 };
    size_t ratio_count() const { return m_polarized ? StokesRatioCount : 0; }
    size_t component_count() const { return m_polarized ? 4 : 1; }
    size_t first_band() const { return FirstAov + m_aovs.size() + ratio_count(); }
    size_t band_slot_count() const { return component_count() * m_centers.size(); }
    uint32_t slot_count() const { return uint32_t(first_band() + band_slot_count()); }

    // The mean over the pixels that were sampled, which is less than was asked for if the render was cut short.
    int32_t samples_per_pixel() const {
        const ScalarVector2u sampled = m_crop_size + (m_sample_border ? 2 * m_filter->border_size() : 0);
        return int32_t(std::lround(double(m_sample_count) / sampled.x() / sampled.y()));
    }

    ImageBlock &storage() const {
        if (!m_storage) Throw("spectral_exr: nothing has been rendered yet");
        return *m_storage;
    }

    // Describes `count` slots of every pixel, from `first` on.
    sxr_buffer slots(sxr_component component, size_t first, size_t count, const sxr_buffer *weights) const {
        sxr_buffer buffer = SXR_INIT(sxr_buffer);
        buffer.component = component;
        buffer.base = storage().tensor().data();
        buffer.size = storage().tensor().size() * sizeof(Float);
        buffer.origin = first * sizeof(Float);
        buffer.x_stride = slot_count() * sizeof(Float);
        buffer.slot_count = count;
        buffer.weights = weights;
        return buffer;
    }

    auto make_header() const {
        sxr_header *header = nullptr;
        check(sxr_header_new(m_size.x(), m_size.y(), &header));
        std::unique_ptr<sxr_header, decltype(&sxr_header_free)> owner(header, sxr_header_free);
        check(sxr_header_set_data_window(header, m_crop_offset.x(), m_crop_offset.y(), m_crop_size.x(),
                                         m_crop_size.y()));
        check(sxr_header_set_compression(header, m_compression));
        check(sxr_header_set_sample_type(header, m_type));
        check(sxr_header_set_bands(header, nullptr, m_polarized ? SXR_POLARIZED : SXR_EMISSIVE, m_centers.data(),
                                   m_centers.size()));
        if (samples_per_pixel() > 0) check(sxr_header_set_int(header, "samplesPerPixel", samples_per_pixel()));
        // Mitsuba gives Y = 1 to a radiance of 1 per nanometre. This exposure gives the preview that scale.
        check(sxr_header_set_float(header, SXR_ATTRIBUTE_EV, float(std::log2(MI_CIE_Y_NORMALIZATION))));
        if (m_alpha) check(sxr_header_set_channel(header, "A", m_type));
        for (const std::string &name : m_aovs) {
            if (sxr_header_channel_type(header, name.c_str()))
                Throw("spectral_exr: two channels are named \"%s\"", name);
            check(sxr_header_set_channel(header, name.c_str(), SXR_FLOAT));
        }
        return owner;
    }

    // The film in Mitsuba's own order: the bands, the AOVs, and the weight unless they are divided by it.
    TensorXf rearranged(bool divide) const {
        const ImageBlock &film = storage();
        const size_t shape[3] = {film.height(), film.width(), band_slot_count() + m_aovs.size() + !divide};
        auto values = dr::empty<typename TensorXf::Array>(shape[0] * shape[1] * shape[2]);
        Float *out = values.data();
        for (size_t pixel = 0; pixel < shape[0] * shape[1]; ++pixel) {
            const Float *in = film.tensor().data() + pixel * slot_count();
            const Float weight = divide ? in[Weight] : 1.f;
            const auto divided = [weight](Float sum) { return weight == 0 ? 0 : sum / weight; };
            out = std::transform(in + first_band(), in + slot_count(), out, divided);
            out = std::transform(in + FirstAov, in + FirstAov + m_aovs.size(), out, divided);
            if (!divide) *out++ = in[Weight];
        }
        return TensorXf(std::move(values), 3, shape);
    }

    double m_min, m_width;
    std::vector<double> m_centers;
    ref<WavelengthSampler<Float, Spectrum>> m_sampler;
    bool m_alpha, m_polarized = false;
    uint64_t m_sample_count = 0;
    sxr_type m_type;
    sxr_compression m_compression;
    std::vector<std::string> m_aovs;
    mutable ref<ImageBlock> m_storage;
    mutable std::mutex m_mutex;
};

}  // namespace

void register_film(std::string_view name, PluginRegisterFn add) { register_spectral_variants<SpectralExrFilm>(name, add); }

}  // namespace mitsuba::spectral_exr
