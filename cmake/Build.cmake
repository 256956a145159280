# The rules that run cargo and put its results, under the platform's names, into lib_dir and bin_dir.

set(lib_dir "${PROJECT_BINARY_DIR}/lib")
set(bin_dir "${PROJECT_BINARY_DIR}/bin")
file(MAKE_DIRECTORY "${lib_dir}" "${bin_dir}")

# `cargo_shared` is cargo's name for the shared library, and `shared_links` are the links to ours.
set(static_name libspectral_exr.a)
set(import_name "")
set(soname "")
set(shared_links "")
set(command_name spectral-exr${CMAKE_EXECUTABLE_SUFFIX})
if(WIN32)
    set(cargo_shared spectral_exr.dll)
    set(shared_name spectral_exr.dll)
    set(shared_file "${bin_dir}/${shared_name}")
    set(import_name libspectral_exr.dll.a)
    if(rust_target MATCHES "-msvc$")
        set(static_name spectral_exr.lib)
        set(import_name spectral_exr.dll.lib)
    endif()
elseif(APPLE)
    set(cargo_shared libspectral_exr.dylib)
    set(shared_name libspectral_exr.${PROJECT_VERSION}.dylib)
    set(shared_file "${lib_dir}/${shared_name}")
    set(soname @rpath/libspectral_exr.${abi}.dylib)
    set(shared_links libspectral_exr.${abi}.dylib ${cargo_shared})
else()
    set(cargo_shared libspectral_exr.so)
    set(shared_name libspectral_exr.so.${PROJECT_VERSION})
    set(shared_file "${lib_dir}/${shared_name}")
    set(soname libspectral_exr.so.${abi})
    set(shared_links ${soname} ${cargo_shared})
endif()

# Only cargo's intermediate files go to the folder that may be shared. Its results stay in this build
# tree, where no other build can replace them before they are copied.
set(cargo_results "${PROJECT_BINARY_DIR}/cargo")
set(cargo_cache "${cargo_results}")
if(SPECTRAL_EXR_CARGO_DIR)
    get_filename_component(cargo_cache "${SPECTRAL_EXR_CARGO_DIR}" ABSOLUTE BASE_DIR "${CMAKE_BINARY_DIR}")
endif()
# Make names a job server that it does not hand on, and cargo would warn of that.
set(cargo_environment --unset=MAKEFLAGS --unset=MFLAGS --unset=CARGO_BUILD_TARGET
    "CARGO_BUILD_BUILD_DIR=${cargo_cache}" "RUSTC=${rustc}")
set(cargo_options --locked --no-default-features --profile ${SPECTRAL_EXR_CARGO_PROFILE}
    --target-dir "${cargo_results}")

if(NOT rust_target STREQUAL rust_host)
    list(APPEND cargo_options --target ${rust_target})
    string(APPEND cargo_results "/${rust_target}")
    # Rust finds Microsoft's and Apple's tools for another processor by itself.
    if(CMAKE_CROSSCOMPILING AND NOT MSVC AND NOT CMAKE_HOST_APPLE)
        string(MAKE_C_IDENTIFIER "${rust_target}" key)
        string(TOUPPER "${key}" upper_key)
        list(APPEND cargo_environment "CC_${key}=${CMAKE_C_COMPILER}" "AR_${key}=${CMAKE_AR}"
            "CARGO_TARGET_${upper_key}_LINKER=${CMAKE_C_COMPILER}")
    endif()
endif()
if(APPLE AND CMAKE_OSX_DEPLOYMENT_TARGET)
    list(APPEND cargo_environment "MACOSX_DEPLOYMENT_TARGET=${CMAKE_OSX_DEPLOYMENT_TARGET}")
endif()
if(SPECTRAL_EXR_CARGO_PROFILE STREQUAL "dev")
    string(APPEND cargo_results "/debug")
else()
    string(APPEND cargo_results "/${SPECTRAL_EXR_CARGO_PROFILE}")
endif()
set(cargo "${CMAKE_COMMAND}" -E env ${cargo_environment} "${SPECTRAL_EXR_CARGO}")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/*")
list(APPEND sources Cargo.toml Cargo.lock build.rs)

set(outputs "${shared_file}" "${lib_dir}/${static_name}")
set(steps COMMAND "${CMAKE_COMMAND}" -E copy "${cargo_results}/${cargo_shared}" "${shared_file}")
set(link_target ${shared_name})
foreach(link IN LISTS shared_links)
    list(APPEND outputs "${lib_dir}/${link}")
    list(APPEND steps COMMAND "${CMAKE_COMMAND}" -E create_symlink ${link_target} "${lib_dir}/${link}")
    set(link_target ${link})
endforeach()
if(WIN32)
    # A DLL exports only what asks for it, so the archive serves as it is.
    list(APPEND outputs "${lib_dir}/${import_name}")
    list(APPEND steps COMMAND "${CMAKE_COMMAND}" -E copy
        "${cargo_results}/${import_name}" "${cargo_results}/${static_name}" "${lib_dir}")
else()
    include("${CMAKE_CURRENT_LIST_DIR}/Prelink.cmake")
    _spectral_exr_prelink(steps "${cargo_results}/${static_name}" "${lib_dir}/${static_name}")
endif()

set(features "${SPECTRAL_EXR_FEATURES}")
if(SPECTRAL_EXR_COMMAND)
    string(APPEND features ",cli-dependencies")
endif()

# Cargo tells two copies of the source apart by file times alone, so in a shared folder it could take
# the library of another version for this one.
string(MD5 source_id "${PROJECT_SOURCE_DIR}")
add_custom_command(OUTPUT ${outputs}
    COMMAND ${cargo} rustc ${cargo_options} "--features=${features}" --lib --crate-type cdylib,staticlib
        -- -C metadata=${source_id}
    ${steps}
    DEPENDS ${sources} include/spectral_exr.h
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    COMMENT "Building the spectral-exr libraries with cargo"
    USES_TERMINAL VERBATIM)
add_custom_target(spectral_exr_libraries ALL DEPENDS ${outputs})

if(SPECTRAL_EXR_COMMAND)
    add_custom_command(OUTPUT "${bin_dir}/${command_name}"
        COMMAND ${cargo} build ${cargo_options} --features cli --bin spectral-exr
        COMMAND "${CMAKE_COMMAND}" -E copy "${cargo_results}/${command_name}" "${bin_dir}"
        DEPENDS ${sources}
        WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
        COMMENT "Building the spectral-exr command with cargo"
        USES_TERMINAL VERBATIM)
    add_custom_target(spectral_exr_command ALL DEPENDS "${bin_dir}/${command_name}")
    # This build overwrites cargo's files of the other.
    add_dependencies(spectral_exr_command spectral_exr_libraries)
endif()
