# What `pip install` builds: the shared library, and the declarations of its header for cffi.
# The Python files go into the wheel as they are; see pyproject.toml.
cmake_minimum_required(VERSION 3.18...4.1)
project(SpectralExrPython LANGUAGES C)
find_package(Python REQUIRED COMPONENTS Interpreter)

set(SPECTRAL_EXR_FEATURES "encodings,numpy,rasters" CACHE STRING "The library's Cargo features")
# The install rules collect the licenses of the dependencies. The wheel takes only the component below.
set(SPECTRAL_EXR_INSTALL ON)
add_subdirectory(.. library)

set(header "${SpectralExr_SOURCE_DIR}/include/spectral_exr.h")
set(library "$<TARGET_FILE:SpectralExr::shared>")
set(declarations "${PROJECT_BINARY_DIR}/_declarations.py")
add_custom_command(OUTPUT "${declarations}"
    COMMAND Python::Interpreter "${PROJECT_SOURCE_DIR}/declare.py" "${header}" "${library}" "${declarations}"
    DEPENDS declare.py "${header}"
    VERBATIM)
add_custom_target(declarations ALL DEPENDS "${declarations}")

install(FILES "${library}" "${declarations}" DESTINATION spectral_exr COMPONENT Wheel)
install(FILES "${SpectralExr_BINARY_DIR}/THIRD-PARTY" DESTINATION "${SKBUILD_METADATA_DIR}/licenses" COMPONENT Wheel)
