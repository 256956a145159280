// sxr_image_load, which is the C call under the Python package's `load`.
#include "driver.hpp"

#include <spectral_exr.h>

#include <stdexcept>

void run(const Job &job) {
    sxr_read_options options = SXR_INIT(sxr_read_options);
    options.threads = uint32_t(job.threads);
    sxr_image *image = nullptr;
    const float *samples = nullptr;
    // In a virtual machine, memory that has lain unused is slow to touch. A first load takes that cost.
    sxr_image_load(job.path.c_str(), &options, &image);
    sxr_image_free(image);
    measure([&] {
        if (sxr_image_load(job.path.c_str(), &options, &image) != SXR_OK ||
            sxr_image_samples(image, 0, nullptr, SXR_DEFAULT, &samples) != SXR_OK)
            throw std::runtime_error(sxr_last_error());
    });
    compare(job, Film(samples, samples + job.width * job.height * job.bands));
    sxr_image_free(image);
}
