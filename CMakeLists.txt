# Builds the library with cargo and presents it as CMake targets. docs/install.md is the manual.
cmake_minimum_required(VERSION 3.16...4.1)

file(STRINGS Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(SpectralExr VERSION ${version} LANGUAGES C DESCRIPTION "Spectral, polarized and bi-spectral OpenEXR images")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS Cargo.toml)

file(STRINGS include/spectral_exr.h abi REGEX "^#define SXR_ABI_VERSION ")
string(REGEX MATCH "[0-9]+" abi "${abi}")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(SPECTRAL_EXR_COMMAND "Build the spectral-exr command" ${top_level})
option(SPECTRAL_EXR_INSTALL "Add spectral-exr's install rules" ${top_level})
set(SPECTRAL_EXR_FEATURES encodings CACHE STRING
    "The library's Cargo features, joined by commas: encodings, numpy, rasters")
set(SPECTRAL_EXR_CARGO_PROFILE release CACHE STRING "Cargo's profile, for every CMake configuration: release or dev")
set(SPECTRAL_EXR_CARGO_DIR "$ENV{CARGO_TARGET_DIR}" CACHE PATH
    "Where cargo keeps compiled dependencies; build trees may share it. Empty: in the build tree")
set(SPECTRAL_EXR_RUST_TARGET "" CACHE STRING "Rust's target triple. Empty: the one that suits the C compiler")

include(cmake/Toolchain.cmake)
include(cmake/Build.cmake)

# The installed package defines its targets with the same file, so both ways of use give the same ones.
configure_file(cmake/SpectralExrTargets.cmake.in SpectralExrTargets.cmake @ONLY)
include("${PROJECT_BINARY_DIR}/SpectralExrTargets.cmake")
_spectral_exr_targets("${PROJECT_SOURCE_DIR}/include" "${lib_dir}" "${bin_dir}" GLOBAL)
add_dependencies(SpectralExr::shared spectral_exr_libraries)
add_dependencies(SpectralExr::static spectral_exr_libraries)
if(SPECTRAL_EXR_COMMAND)
    add_dependencies(SpectralExr::command spectral_exr_command)
endif()

if(SPECTRAL_EXR_INSTALL)
    include(cmake/Install.cmake)
endif()
