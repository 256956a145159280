# The install rules, the files that find_package and pkg-config read, and the CPack archive.
# No installed file holds the prefix, so an installation may be moved.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(runtime COMPONENT SpectralExr_Runtime)
set(development COMPONENT SpectralExr_Development)

if(WIN32)
    install(PROGRAMS "${shared_file}" TYPE BIN ${runtime})
    install(FILES "${lib_dir}/${import_name}" TYPE LIB ${development})
else()
    list(GET shared_links 0 loader_link)
    install(PROGRAMS "${shared_file}" "${lib_dir}/${loader_link}" TYPE LIB ${runtime})
    install(FILES "${lib_dir}/${cargo_shared}" TYPE LIB ${development})
endif()
install(FILES "${lib_dir}/${static_name}" TYPE LIB ${development})
install(DIRECTORY include/ TYPE INCLUDE ${development})
if(SPECTRAL_EXR_COMMAND)
    install(PROGRAMS "${bin_dir}/${command_name}" TYPE BIN COMPONENT SpectralExr_Command)
endif()

set(notices "${PROJECT_BINARY_DIR}/THIRD-PARTY")
set(features "${SPECTRAL_EXR_FEATURES}")
if(SPECTRAL_EXR_COMMAND)
    set(features cli)
endif()
add_custom_command(OUTPUT "${notices}"
    COMMAND "${CMAKE_COMMAND}" -E env ${cargo_environment} "${CMAKE_COMMAND}" "-Dcargo=${SPECTRAL_EXR_CARGO}"
        -Dtarget=${rust_target} -Dfeatures=${features} "-Doutput=${notices}" -P cmake/Notices.cmake
    DEPENDS Cargo.lock cmake/Notices.cmake
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    COMMENT "Collecting the licenses of spectral-exr's dependencies"
    VERBATIM)
add_custom_target(spectral_exr_notices ALL DEPENDS "${notices}")
add_dependencies(spectral_exr_notices spectral_exr_libraries)
set(doc_dir "${CMAKE_INSTALL_DATAROOTDIR}/doc/spectral-exr")
install(FILES LICENSE "${notices}" DESTINATION "${doc_dir}" ${runtime})
install(FILES README.md DESTINATION "${doc_dir}" ${development})
# The `run` script of the Mitsuba example needs a checkout.
install(DIRECTORY docs examples DESTINATION "${doc_dir}" ${development} REGEX "/(run|__pycache__)$" EXCLUDE)

set(config_dir "${CMAKE_INSTALL_LIBDIR}/cmake/SpectralExr")
# In a folder of its own, since find_package would take it in the build tree for an installation.
set(staged "${PROJECT_BINARY_DIR}/package")
configure_package_config_file(cmake/SpectralExrConfig.cmake.in "${staged}/SpectralExrConfig.cmake"
    INSTALL_DESTINATION "${config_dir}"
    PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_BINDIR
    NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file("${staged}/SpectralExrConfigVersion.cmake" COMPATIBILITY SameMajorVersion)
install(FILES "${staged}/SpectralExrConfig.cmake" "${staged}/SpectralExrConfigVersion.cmake"
    "${PROJECT_BINARY_DIR}/SpectralExrTargets.cmake" DESTINATION "${config_dir}" ${development})

if(IS_ABSOLUTE "${CMAKE_INSTALL_LIBDIR}")
    set(pc_prefix "${CMAKE_INSTALL_PREFIX}")
else()
    file(RELATIVE_PATH up "${staged}/${CMAKE_INSTALL_LIBDIR}/pkgconfig" "${staged}")
    string(REGEX REPLACE "/$" "" pc_prefix "\${pcfiledir}/${up}")
endif()
foreach(folder LIBDIR INCLUDEDIR)
    set(pc_${folder} "${CMAKE_INSTALL_${folder}}")
    if(NOT IS_ABSOLUTE "${pc_${folder}}")
        string(PREPEND pc_${folder} "\${prefix}/")
    endif()
endforeach()
set(pc_library spectral_exr)
if(rust_target MATCHES "-msvc$")
    set(pc_library spectral_exr.dll)
endif()
list(JOIN native_libraries " " pc_private)
configure_file(cmake/spectral-exr.pc.in "${staged}/spectral-exr.pc" @ONLY)
install(FILES "${staged}/spectral-exr.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig" ${development})

if(top_level)
    set(CPACK_GENERATOR TGZ)
    if(WIN32)
        set(CPACK_GENERATOR ZIP)
    endif()
    set(CPACK_PACKAGE_NAME spectral-exr)
    set(CPACK_PACKAGE_FILE_NAME spectral-exr-${PROJECT_VERSION}-${rust_target})
    # `cargo package` makes the source archive.
    set(CPACK_SOURCE_GENERATOR "")
    include(CPack)
endif()
