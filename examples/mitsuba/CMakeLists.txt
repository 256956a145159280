# Builds the four plugins in plugins/ for the `mitsuba` wheel of the Python that CMake finds.
cmake_minimum_required(VERSION 3.18...4.1)
project(MitsubaPlugins LANGUAGES CXX)

find_package(SpectralExr 1.1 QUIET)
if(NOT SpectralExr_FOUND)
    add_subdirectory(../.. spectral-exr)
endif()

# The wheel's own CMake package does not load, so its folders are named here.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter)
foreach(wheel mitsuba drjit nanobind)
    execute_process(
        COMMAND "${Python_EXECUTABLE}" -c
            "from importlib.util import find_spec; print(find_spec('${wheel}').submodule_search_locations[0])"
        RESULT_VARIABLE status OUTPUT_VARIABLE ${wheel} OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    if(NOT status EQUAL 0)
        message(FATAL_ERROR "${Python_EXECUTABLE} has no ${wheel}. Install the version in scripts/requirements.txt.")
    endif()
endforeach()

# Mitsuba's headers are slow to compile, so the sources are compiled as one.
add_library(mitsuba_plugins MODULE plugins.cpp film.cpp texture.cpp envmap.cpp stokes.cpp)
set_target_properties(mitsuba_plugins PROPERTIES
    PREFIX "" OUTPUT_NAME spectral_exr LIBRARY_OUTPUT_DIRECTORY plugins CXX_VISIBILITY_PRESET hidden UNITY_BUILD ON)
target_compile_features(mitsuba_plugins PRIVATE cxx_std_17)
target_include_directories(mitsuba_plugins SYSTEM PRIVATE
    "${mitsuba}/include" "${drjit}/include" "${nanobind}/include" "${nanobind}/ext/robin_map/include")
target_link_directories(mitsuba_plugins PRIVATE "${mitsuba}" "${drjit}")
target_link_libraries(mitsuba_plugins PRIVATE SpectralExr::static mitsuba drjit-core drjit-extra)

# These must be the wheel's. With another -march the plugin loads and gives wrong values, as vector sizes differ.
target_compile_definitions(mitsuba_plugins PRIVATE
    NDEBUG MI_ENABLE_LLVM=1 MI_ENABLE_CUDA=1 MI_ENABLE_EMBREE=1 MI_ENABLE_AUTODIFF=1)
target_compile_options(mitsuba_plugins PRIVATE -march=haswell -fno-strict-aliasing)

# Mitsuba looks for each plugin in a file of its name.
foreach(name texture envmap stokes)
    add_custom_command(TARGET mitsuba_plugins POST_BUILD
        COMMAND "${CMAKE_COMMAND}" -E create_symlink spectral_exr.so
            "$<TARGET_FILE_DIR:mitsuba_plugins>/spectral_exr_${name}.so")
endforeach()
