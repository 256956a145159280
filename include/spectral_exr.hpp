// spectral-exr for C++17: spectral, polarized and bi-spectral images in OpenEXR files.
// SPDX-License-Identifier: BSD-3-Clause
//
// Where to start
//   sxr::save_spectra   saves a float film[y][x][band] in one call.
//   sxr::save           saves any Header from strided Buffers.
//   sxr::Image::load    loads a whole file.
//   sxr::Reader::open   reads regions and chosen channels into your memory.
//   sxr::Writer::open   writes rows or tiles as they are rendered.
//   sxr::Texture::load  loads a layer for look-ups while shading.
//   sxr::Texture::open  does the same through a Cache, tile by tile.
//
// A call that can fail returns a Result<T>: T itself, with sxr::Error thrown on failure, or an
// Expected<T> where exceptions are off (see result.hpp). Owners move and do not copy; what they
// lend lasts until they are changed or destroyed. Const members may be called from any number of
// threads. Each owner's get() gives its C handle, and spectral_exr.h has the details of each call.
#ifndef SPECTRAL_EXR_HPP
#define SPECTRAL_EXR_HPP

#include "spectral_exr/buffer.hpp"
#include "spectral_exr/cache.hpp"
#include "spectral_exr/color.hpp"
#include "spectral_exr/environment.hpp"
#include "spectral_exr/files.hpp"
#include "spectral_exr/header.hpp"
#include "spectral_exr/image.hpp"
#include "spectral_exr/import.hpp"
#include "spectral_exr/options.hpp"
#include "spectral_exr/polarization.hpp"
#include "spectral_exr/reader.hpp"
#include "spectral_exr/report.hpp"
#include "spectral_exr/resample.hpp"
#include "spectral_exr/result.hpp"
#include "spectral_exr/spectrum.hpp"
#include "spectral_exr/stream.hpp"
#include "spectral_exr/texture.hpp"
#include "spectral_exr/types.hpp"
#include "spectral_exr/uplift.hpp"
#include "spectral_exr/views.hpp"
#include "spectral_exr/writer.hpp"

#endif
